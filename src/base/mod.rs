//! What every layer uses and that knows neither problem.

pub mod bounds;
pub mod components;
pub mod crew;
mod decimal;
pub mod error;
pub mod exact;
pub mod geo;
pub mod ids;
pub mod limits;
pub mod names;
pub mod settings;
pub mod span;
pub mod statistics;
pub mod status;
pub mod text;
pub mod zipf;
