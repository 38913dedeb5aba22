//! The steps that the algorithms share.

pub mod embedding;
pub mod relaxation;
pub mod rounding;
pub mod search;
pub mod transport;
