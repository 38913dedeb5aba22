//! UHCMFL: unsplittable hard-capacitated metric facility location. Nothing here knows of caching,
//! which is what makes it a fair judge of the reduction.

pub(crate) mod algorithms;
pub(crate) mod builder;
mod certificate;
mod check;
mod costs;
pub(crate) mod exact;
mod instance;
pub(crate) mod metric;
pub(crate) mod obstacle;
pub(crate) mod optimal;
mod solution;
mod solved;
mod split;

pub use builder::InstanceBuilder;
pub(crate) use certificate::Certificate;
pub(crate) use check::measure;
pub use check::{Checked, Measured, check};
pub(crate) use costs::{Costs, Roads};
pub use exact::Form;
pub(crate) use instance::{Client, Facility, Parts};
pub use instance::{ClientId, FacilityId, Instance};
pub use solution::{Share, Solution};
pub(crate) use solved::Assignment;
pub use solved::{Proposal, Solved};
