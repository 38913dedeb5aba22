//! Text in, validated types out, and back again.

pub mod benchmark;
pub mod caching_json;
pub mod export;
mod facility_draft;
pub mod facility_json;
pub mod facility_solution;
pub mod import;
mod input;
pub mod json;
pub mod output;
pub mod schema;
pub mod solution;
mod solver_file;

use std::path::Path;

pub use input::{Input, excerpt, place};

use crate::base::error::{Result, invalid};
use crate::{caching, facility};
use json::Document;

/// An instance of either problem.
pub enum Problem {
    Caching(caching::Instance),
    Facility(facility::Instance),
}

impl Problem {
    /// JSON of either problem, or a benchmark file in the given layout.
    pub fn parse(input: &Input, benchmark: benchmark::Options) -> Result<Self> {
        input.parse(|text| {
            if let Some(layout) = benchmark.layout {
                return benchmark::read(text, &input.stem, layout, benchmark.capacity).map(Self::Facility);
            }
            if text.trim_start().starts_with(|first: char| first.is_ascii_digit()) {
                return Err(invalid!(
                    "this is not JSON. The numbers of a benchmark file do not tell its layout, so name it: \
                     --input-format holmberg, orlib, diaz or tbed"
                ));
            }
            let document = Document::of_any_format(text)?;
            if document.has("facilities") || document.has("clients") {
                document.format(json::FORMAT)?;
                facility_json::read(&document, &input.stem).map(Self::Facility)
            } else {
                caching_json::read(&document, &input.stem).map(Self::Caching)
            }
        })
    }

    pub fn into_caching(self, input: &Input) -> Result<caching::Instance> {
        match self {
            Self::Caching(instance) => Ok(instance),
            Self::Facility(_) => {
                Err(invalid!("{}: this is a facility instance; a caching instance is needed", input.name))
            }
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
    Problem::parse(&input, benchmark::Options::default())?.into_caching(&input)
}
