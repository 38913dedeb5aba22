//! UHCMFL: unsplittable hard-capacitated metric facility location. Nothing here knows of caching,
//! which is what makes it a fair judge of the reduction.

pub mod algorithms;
mod check;
mod costs;
pub mod exact;
mod instance;
pub mod metric;
pub mod obstacle;
mod solution;
mod split;

pub use check::{Checked, check};
pub use costs::{Costs, Roads};
pub use instance::{Client, ClientId, Facility, FacilityId, Instance, Parts};
pub use solution::{Share, Solution};
