//! Studies: a TOML definition becomes a plan, each run of the plan becomes a stored record, and the
//! records become statistics.

mod definition;
pub mod paper;
mod plan;
mod record;
mod results;
mod runner;
pub mod slurm;
mod statistics;
mod store;

pub use definition::Overrides;
pub use paper::definition;
pub use plan::{Experiment, Plan, Plot, Point, Source};
pub use record::{Record, Score, USE_STEPS};
pub use results::{Results, Series};
pub use runner::{Shard, Sweep, Tally};
pub use statistics::Estimate;
pub use store::Store;
