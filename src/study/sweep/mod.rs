//! Studies: a TOML definition becomes a plan, each run of the plan becomes a stored record, and the
//! records become statistics.

mod changes;
mod definition;
mod imported;
mod look;
pub mod paper;
mod plan;
mod points;
pub mod readings;
mod record;
mod results;
mod runner;
mod series;
mod shipped;
pub mod slurm;
mod source;
mod store;

pub use crate::base::statistics::Estimate;
pub use definition::Overrides;
pub use look::{Look, Scale};
pub use plan::{Experiment, Plan, Plot, Point};
pub use record::{Record, Score, USE_STEPS};
pub use results::Results;
pub use runner::{Shard, Sweep, Tally};
pub use series::{Observation, Series};
pub use shipped::definition;
pub use source::Source;
pub use store::Store;
