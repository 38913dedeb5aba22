//! JRC-UR: joint routing and caching with unsplittable requests. Numbers in brackets are the
//! paper's equations.

mod best_routing;
pub mod certificate;
mod check;
pub mod enumerate;
mod instance;
pub mod model;
mod reach;
mod routing;
mod solution;
mod solved;

pub use best_routing::route;
pub use certificate::{Auditor, Certificate, Cut};
pub use check::{Checked, Figures, Violation, check};
pub use instance::{
    Amount, Asset, Draft, FileId, Instance, InstanceBuilder, Objective, Paper, ResourceId, Routing, Stated,
    StationId, UserId,
};
pub use reach::{Density, Reach, Wish};
pub use routing::Headroom;
pub use solution::{Placement, Route, Solution};
pub use solved::Solved;
