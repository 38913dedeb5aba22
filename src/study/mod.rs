//! Work over many instances: the paper's scenario, sweeps, hunts for a worst case, upgrades and other demand.

mod evaluate;
pub(crate) mod explain;
pub(crate) mod hunt;
mod scenario;
pub(crate) mod sweep;

pub use evaluate::{Evaluation, evaluate};
pub use explain::{Explanation, Upgrade, Upgrades, explain};
pub use hunt::{Catch, Extension, Hunt, Sizes, Target, Witness};
pub use scenario::Scenario;
pub use sweep::slurm::{SlurmRequest, Submission};
pub use sweep::{Overrides, Plan, Results, Shard, Sweep, Tally, definition};

pub use crate::base::span::Span;
