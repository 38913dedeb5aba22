//! Text in, validated types out, and back again.

pub(crate) mod benchmark;
pub(crate) mod caching_json;
mod certificate;
pub(crate) mod export;
pub(crate) mod facility_json;
pub(crate) mod facility_solution;
mod hashcode;
pub mod import;
mod input;
pub(crate) mod json;
mod named_placement;
pub(crate) mod output;
pub(crate) mod schema;
pub(crate) mod solution;
mod solver_file;
mod stream;
mod summary;

use std::path::Path;

pub use benchmark::{Layout, ReadOptions};
pub use export::{ExportedModel, Syntax};
pub use hashcode::write_submission;
pub use input::Input;
pub(crate) use input::{excerpt, place};
pub use named_placement::NamedPlacement;
pub use output::{Content, check_writable, write};
pub use schema::Kind;
pub use solution::{Proposal, write_solution};
pub use stream::Stream;
pub(crate) use summary::{Measures, Rounding, Summary};

use crate::base::error::{Result, advise, invalid};
use crate::{caching, facility};
use json::Document;

/// An instance of either problem.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a command holds one, and moves it once")]
pub enum AnyInstance {
    /// JRC-UR.
    Caching(caching::Instance),
    /// UHCMFL.
    Facility(facility::Instance),
}

impl AnyInstance {
    /// JSON of either problem, or a benchmark file in the given layout.
    pub fn parse(input: &Input, options: ReadOptions) -> Result<Self> {
        input.parse(|text| {
            if options.input_format == Some(Layout::Hashcode) {
                if options.capacity.is_some() {
                    return Err(advise!(["capacity"], "`capacity` is given, but the file states its own"));
                }
                return hashcode::read(text, &input.stem).map(Self::Caching);
            }
            if let Some(layout) = options.input_format {
                return benchmark::read(text, &input.stem, layout, options.capacity).map(Self::Facility);
            }
            if text.trim_start().starts_with(|first: char| first.is_ascii_digit()) {
                return Err(advise!(
                    ["input_format"],
                    "this is not JSON. The numbers of a benchmark file do not tell its layout, so name it: \
                     `input_format` holmberg, orlib, diaz, tbed or hashcode"
                ));
            }
            let document = Document::of_any_format(text);
            // A caching instance may be huge, so it takes no pass to find out that it is one.
            if let Some(instance) = caching_json::read_in_one_pass(&document, &input.stem, options.threads) {
                return instance.map(Self::Caching);
            }
            match document.root() {
                Ok(file) if text.trim_start().starts_with('{') => {
                    caching_json::read_parsed(&document, &file, &input.stem).map(Self::Caching)
                }
                _ if document.has(&["facilities", "clients"])? => {
                    document.check_format(json::FORMAT)?;
                    facility_json::read(&document, &input.stem).map(Self::Facility)
                }
                _ => caching_json::read(&document, &input.stem).map(Self::Caching),
            }
        })
    }

    /// The caching instance, or an error for a facility instance.
    pub fn into_caching(self) -> Result<caching::Instance> {
        match self {
            Self::Caching(instance) => Ok(instance),
            Self::Facility(_) => Err(invalid!("this is a facility instance; a caching instance is needed")),
        }
    }
}

/// Reads a caching instance from a JSON file, which may be gzipped.
///
/// ```
/// assert_eq!(workbench::read_instance("fixtures/fig2.json")?.total_requests(), 13);
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn read_instance(path: impl AsRef<Path>) -> Result<caching::Instance> {
    let input = Input::read(path.as_ref())?;
    AnyInstance::parse(&input, ReadOptions::default())?.into_caching().map_err(|error| error.at(&input.name))
}
