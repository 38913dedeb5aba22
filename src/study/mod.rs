//! Work over many instances: the paper's scenario, sweeps, and hunts for a worst case.

pub mod hunt;
mod scenario;
pub mod sweep;

pub use scenario::Scenario;
