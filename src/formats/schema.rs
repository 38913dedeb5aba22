//! JSON Schemas, generated from the types that read the files.

use schemars::{Schema, schema_for};

use super::{caching_json, facility_json, facility_solution, solution};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Kind {
    /// A caching instance
    Instance,
    /// A caching solution
    Solution,
    /// A facility instance
    FacilityInstance,
    /// A facility solution
    FacilitySolution,
}

impl Kind {
    pub fn schema(self) -> Schema {
        match self {
            Self::Instance => schema_for!(caching_json::Parsed<'_>),
            Self::Solution => schema_for!(solution::Parsed<'_>),
            Self::FacilityInstance => schema_for!(facility_json::Parsed<'_>),
            Self::FacilitySolution => schema_for!(facility_solution::File<'_>),
        }
    }
}
