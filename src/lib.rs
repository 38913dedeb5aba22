//! Check an edge-caching algorithm against the proven optimum.
//!
//! The problem is JRC-UR, of Poularakis, Iosifidis and Tassiulas (2014): small stations with limited
//! storage and bandwidth cache files and serve requests, so that few are left to the macro station
//! (MBS). Build an [`Instance`], [`solve`] it, implement [`Method`] for an algorithm of your own, and
//! [`compare()`] it with the optimum and the literature:
//!
//! ```
#![doc = include_str!("../examples/own_method.rs")]
//! ```
//!
//! Every solution passes [`check`], which shares no code with what made it, and
//! [`Status::Optimal`] means that a proven bound meets a checked solution.

#![deny(missing_docs, unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

// The command line names the library as any other program does.
extern crate self as workbench;

mod base;
mod caching;
mod claims;
#[doc(hidden)]
pub mod cli;
mod compare;
mod facility;
mod formats;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzz;
mod graph;
mod methods;
mod milp;
mod reduction;
mod report;
mod search;
mod study;
#[cfg(test)]
mod testing;

pub use base::error::{Advice, Error, Result};
pub use base::exact::Decimal;
pub use base::geo::Position;
pub use base::settings::{Settings, Solver};
pub use base::status::{Proof, Status};
pub use caching::{
    Checked, Draft, FileId, Instance, InstanceBuilder, Objective, Placement, ResourceId, Route, Solution,
    Stated, StationId, UserId, Violation, check,
};
pub use claims::{Claim, Verdict};
pub use compare::{Comparison, Row, compare};
pub use formats::{Input, import, read_instance};
pub use methods::{Guarantee, Method, Methods, Solved, solve};
