//! Work over many instances: the paper's scenario, sweeps, and hunts for a worst case.

pub(crate) mod hunt;
mod scenario;
pub(crate) mod sweep;

pub use hunt::{Catch, Extension, Hunt, Sizes, Target, Witness};
pub use scenario::Scenario;
pub use sweep::slurm::{SlurmRequest, Submission};
pub use sweep::{Overrides, Plan, Results, Shard, Sweep, Tally, definition};

pub use crate::base::span::Span;
