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
#[cfg(all(feature = "cli", not(test)))]
#[doc(hidden)]
pub mod cli;
mod compare;
pub mod facility;
pub mod formats;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;
mod graph;
mod methods;
mod milp;
mod reduction;
pub mod replay;
pub mod report;
mod search;
pub mod study;
#[cfg(test)]
mod testing;

pub use base::error::{Advice, Error, Result};
pub use base::exact::Decimal;
pub use base::geo::Position;
pub use base::settings::{Settings, Solver, time_limit};
pub use base::status::{Proof, ProofWanted, Status};
pub use caching::{
    Checked, Draft, Figures, FileId, Instance, InstanceBuilder, Objective, Placement, ResourceId, Route,
    Solution, Solved, Stated, StationId, UserId, Violation, check,
};
pub use claims::{Claim, Fault, Statement, Verdict};
pub use compare::{
    CompareOptions, Comparison, FacilityComparison, Row, Uhcmfl, compare, compare_facility,
    compare_facility_with, compare_with,
};
pub use formats::{AnyInstance, Input, Proposal, Stream, import, read_instance};
pub use methods::{
    Answer, External, FacilityVerification, Failure, Guarantee, Measure, Method, Methods, Parameters,
    Problem, Profile, Run, Saved, Task, Verification, run, solve, verify, verify_facility,
};
pub use milp::{solvers_are_busy, wait_for_solvers};
pub use reduction::{Mapping, Reduction, Variant};
#[doc(hidden)]
pub use search::measure;
