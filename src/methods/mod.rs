//! Every way to answer an instance, and the checked result of running one.

mod builtin;
mod external;
mod guarantee;
mod list;
mod problem;
mod run;
mod table_2;
mod task;
pub(crate) mod ties;
mod verify;

pub use external::{External, Saved};
pub use guarantee::{Guarantee, Measure};
pub use list::Methods;
pub use problem::Problem;
pub use run::{Failure, Run, run, run_for_claims, solve, timed};
pub use table_2::{StageTwo, Trial};
pub use task::{Answer, Parameters, Task};
pub use verify::{FacilityVerification, Verification, verify, verify_facility};

use std::sync::{Arc, Mutex};

use crate::base::error::{Result, invalid};
use crate::base::settings::Settings;
use crate::caching::{Instance, Solution};
use crate::facility;
use crate::facility::algorithms::Algorithm;

/// An algorithm: built in, written by you in Rust, or an [`External`] program. All answers pass the
/// same checker. The [crate's first page](crate) has an example.
///
/// Implement [`solve`](Self::solve) for a plain heuristic, or [`answer`](Self::answer) to take a
/// start or to state a bound. An error or a panic is recorded as this method's failure, and a
/// comparison goes on.
pub trait Method: Send + Sync {
    /// The name that reports show.
    fn name(&self) -> &str;

    /// A solution of a caching instance.
    fn solve(&self, _instance: &Instance, _settings: &Settings) -> Result<Solution> {
        Err(invalid!("{} does not implement `solve`", self.name()))
    }

    /// The same, with all that a task holds and all that an answer can say.
    fn answer(&self, task: &Task<'_>) -> Result<Answer> {
        self.solve(task.instance, task.settings).map(Answer::new)
    }

    /// An answer to a facility instance, for a method whose [`Profile`] offers one.
    fn assign(&self, _task: &Task<'_, facility::Instance>) -> Result<Answer<facility::Instance>> {
        Err(invalid!("{} does not implement `assign`", self.name()))
    }

    /// What the method promises on this instance. A comparison checks it as the claim `guarantee`.
    fn guarantee(&self, _instance: &Instance) -> Option<Guarantee> {
        None
    }

    /// What the method can do.
    fn profile(&self) -> Profile {
        Profile::default()
    }
}

/// What a [`Method`] says of itself.
#[derive(Clone, Default)]
pub struct Profile {
    /// One line on what it does.
    pub summary: String,
    /// It uses [`Task::start`].
    pub takes_a_start: bool,
    /// It implements [`Method::assign`].
    pub solves_facility_instances: bool,
    /// Any text that changes with the method's code. A sweep reuses only the runs stored under the same.
    pub version: String,
    /// It sends each request to the nearest station that has the file, and not by the best routing.
    pub routes_to_nearest: bool,
    /// Methods that share this lock run one at a time, and the wait is not counted as their time.
    pub turn: Option<Arc<Mutex<()>>>,
    /// A fault of ours is an error, and not a result.
    is_built_in: bool,
    /// The algorithm of Table II that it runs.
    pub(crate) algorithm: Option<&'static Algorithm>,
}

#[cfg(test)]
mod tests;
