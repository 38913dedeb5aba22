//! JSON Schemas, generated from the types that read the files.

use schemars::schema_for;

use super::{caching_json, facility_json, facility_solution, solution};

/// A kind of file that has a schema.
#[derive(Clone, Copy, Debug)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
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
    /// The JSON Schema.
    pub fn schema(self) -> String {
        let schema = match self {
            Self::Instance => schema_for!(caching_json::Parsed<'_>),
            Self::Solution => schema_for!(solution::Parsed<'_>),
            Self::FacilityInstance => schema_for!(facility_json::Parsed<'_>),
            Self::FacilitySolution => schema_for!(facility_solution::File<'_>),
        };
        format!("{:#}", schema.as_value())
    }
}
