//! JRC-UR: joint routing and caching with unsplittable requests. Numbers in brackets are the
//! paper's equations.

mod certificate;
mod check;
pub mod enumerate;
mod instance;
pub mod model;
mod reach;
mod routing;
mod solution;

pub use certificate::{Certificate, Cut};
pub use check::{Checked, Violation, check};
pub use instance::{
    Amount, Draft, FileId, Instance, InstanceBuilder, Objective, Paper, ResourceId, Routing, Stated, Station,
    StationId, UserId,
};
pub use reach::{Reach, Wish};
pub use solution::{Placement, Route, Solution};

use crate::milp::Bracket;

/// What an exact method knows when it ends or is stopped.
#[derive(Clone, Debug)]
pub struct Bounded {
    pub best: Checked,
    /// No solution has a lower MBS load.
    pub lower_bound: u64,
    pub certificate: Option<Certificate>,
}

impl Bounded {
    pub fn bracket(&self) -> Bracket {
        (self.lower_bound.into(), self.best.mbs_load().into())
    }
}
