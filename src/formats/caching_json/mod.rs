//! A caching instance as JSON. Format 1 is the paper's model; format 2 adds sizes, costs, resources and rates.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::{read, read_in_one_pass, read_parsed};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
pub use write::{format_of, write};

use super::json::{Capacity, Count, Entries, Lazy, Name, Number, Point, nested};
use crate::caching::Objective;

/// The newest format of caching instances and of their solutions.
pub const GENERAL: u64 = 2;

/// Small stations, and the users who ask them for files.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "CachingInstance")]
pub struct File<'a, F, S, U> {
    /// The version of the format: 1 for the paper's model, or 2.
    format: Option<Count>,
    /// The file's stem, if left out.
    #[serde(borrow)]
    name: Option<Name<'a>>,
    /// What the cost counts; "requests" if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<Objective>,
    /// Requests are routed in whole multiples of this. If left out, a power of ten that suits the rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<Number>,
    /// The size of a file that has none of its own, in the unit of storage and bandwidth; 1 if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    file_size: Option<Number>,
    files: Files<'a, F>,
    stations: S,
    users: U,
}

/// A file as it is read, with its users as a `U`.
type Opened<'a, U> = File<'a, Lazy<'a, FileEntry<'a>>, Vec<Lazy<'a, StationEntry<'a>>>, U>;
pub type Parsed<'a> = Opened<'a, Vec<Lazy<'a, UserEntry<'a>>>>;

/// A list of files, or a count n for the ids "1" to "n".
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Files<'a, F> {
    Numbered(Count),
    Listed(Vec<Listed<'a, F>>),
}

impl<'de: 'a, 'a, F: Deserialize<'de>> Deserialize<'de> for Files<'a, F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        if raw.starts_with('[') { nested(raw).map(Self::Listed) } else { nested(raw).map(Self::Numbered) }
    }
}

/// An id, or an object that says more.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
enum Listed<'a, F> {
    Id(Name<'a>),
    Described(F),
}

impl<'de: 'a, 'a, F: Deserialize<'de>> Deserialize<'de> for Listed<'a, F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        if raw.starts_with('{') { nested(raw).map(Self::Described) } else { nested(raw).map(Self::Id) }
    }
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FileEntry<'a> {
    #[serde(borrow)]
    id: Name<'a>,
    /// The storage that it takes, and the bandwidth that one request takes; `file_size` if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<Number>,
    /// A factor on the cost of each request; 1 if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<Number>,
    /// What one request takes of each resource; 0 if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    uses: Option<Entries<'a, Number>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StationEntry<'a> {
    #[serde(borrow)]
    id: Name<'a>,
    /// The size of the cache.
    storage: Number,
    /// What the station can send in the period; null is unlimited.
    bandwidth: Capacity,
    /// What it has of other resources; unlimited if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    resources: Option<Entries<'a, Capacity>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<Point>,
    /// In metres. A distance equal to it is in range.
    #[serde(skip_serializing_if = "Option::is_none", default, deserialize_with = "super::json::real")]
    range: Option<f64>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct UserEntry<'a> {
    #[serde(borrow)]
    id: Name<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<Point>,
    /// The stations that cover the user, nearest first. If left out, positions and ranges decide.
    in_range: Option<Vec<Name<'a>>>,
    /// What a request costs at each station in range; 0 if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    costs: Option<Entries<'a, Number>>,
    /// What a request costs at the MBS; 1 if left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    mbs_cost: Option<Number>,
    /// How often each file is asked for: a count or, in format 2, an expected rate.
    requests: Entries<'a, Number>,
}
