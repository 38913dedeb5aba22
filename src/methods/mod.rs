//! Every way to answer an instance, and the checked result of running one.

mod builtin;
mod external;
mod guarantee;
mod list;
mod outcome;
mod pipeline;
mod run;

pub use external::External;
pub use guarantee::{Guarantee, Measure};
pub use list::{Entry, Methods};
pub use outcome::{Assigned, Failure, Solved, StageTwo, Trial};

use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::settings::Settings;
use crate::caching::{Checked, Instance, Solution};
use crate::reduction::{DEFAULT_C, Mapping};

/// A caching algorithm of one's own. Its answers pass the same checker as every other method's.
/// The [crate's first page](crate) has an example.
pub trait Method: Send + Sync {
    /// The name that reports show.
    fn name(&self) -> &str;

    /// An error or a panic is recorded as this method's failure, and a comparison goes on.
    fn solve(&self, instance: &Instance, settings: &Settings) -> Result<Solution>;

    /// What the method promises on this instance. A comparison checks it as the claim `guarantee`.
    fn guarantee(&self, _instance: &Instance) -> Option<Guarantee> {
        None
    }
}

/// The parameters of the built-in methods.
#[derive(Clone, Debug)]
pub struct Parameters {
    pub c: Decimal,
    pub mapping: Mapping,
    /// `optimal` stops once (load − bound) / load is this small.
    pub gap: f64,
    pub start: Option<Checked>,
}

impl Default for Parameters {
    fn default() -> Self {
        Self { c: DEFAULT_C, mapping: Mapping::default(), gap: 0.0, start: None }
    }
}

/// Runs one built-in method, by the name that `workbench methods` lists.
///
/// ```
/// use workbench::{Settings, Status};
///
/// let instance = workbench::read_instance("fixtures/fig2.json")?;
/// let solved = workbench::solve(&instance, "optimal", &Settings::default())?;
/// assert_eq!((solved.status(), solved.checked().mbs_load()), (Status::Optimal, 2));
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn solve(instance: &Instance, method: &str, settings: &Settings) -> Result<Solved> {
    let entry = Entry::named(method, &[])?;
    let result = entry.solve(instance, &Parameters::default(), &settings.start(entry.name()))?;
    result.map_err(|failure| Error::Method(format!("{method}: {failure}")))
}

#[cfg(test)]
mod tests;
