//! Parts that both instance formats have.

use std::fmt;

use schemars::JsonSchema;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Count, Name};
use crate::base::error::{Result, invalid};
use crate::base::geo::Position;
use crate::base::ids::{Id, ids};
use crate::base::limits::Limit;
use crate::base::names::Names;

/// A list of ids, or a count n for the ids "1" to "n".
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum Ids<'a> {
    Numbered(Count),
    Listed(Vec<Name<'a>>),
}

impl<'de: 'a, 'a> Deserialize<'de> for Ids<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        if raw.starts_with('[') { nested(raw).map(Self::Listed) } else { nested(raw).map(Self::Numbered) }
    }
}

/// Parses a value whose type has been told from its first character.
pub fn nested<'a, T: Deserialize<'a>, E: de::Error>(raw: &'a str) -> Result<T, E> {
    serde_json::from_str(raw).map_err(|error| E::custom(super::cause(&error)))
}

impl<'a> Ids<'a> {
    pub fn of<I: Id>(names: &'a Names<I>) -> Self {
        if names.is_numbered() {
            return Self::Numbered(Count(names.len() as u64));
        }
        Self::Listed(ids(names.len()).map(|id| Name(names.name(id))).collect())
    }

    pub fn names<I: Id>(&self, noun: &'static str, limit: Limit) -> Result<Names<I>> {
        match self {
            Self::Numbered(count) => limit.check(count.0).map(|()| Names::numbered(noun, count.0 as usize)),
            Self::Listed(listed) => {
                limit.check(listed.len())?;
                let mut names = Names::new(noun);
                listed.iter().try_for_each(|name| names.add(name).map(drop))?;
                Ok(names)
            }
        }
    }
}

/// x and y in metres, or lat and lon in degrees (WGS84).
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(transparent)]
pub struct Point(pub Position);

impl<'de> Deserialize<'de> for Point {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(PointVisitor)
    }
}

/// Takes only an object, since a bare pair does not say which number is which.
struct PointVisitor;

impl<'de> Visitor<'de> for PointVisitor {
    type Value = Point;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with x and y, or with lat and lon")
    }

    fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<Point, M::Error> {
        #[derive(Default, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        struct Coordinates {
            #[serde(deserialize_with = "super::real")]
            x: Option<f64>,
            #[serde(deserialize_with = "super::real")]
            y: Option<f64>,
            #[serde(deserialize_with = "super::real")]
            lat: Option<f64>,
            #[serde(deserialize_with = "super::real")]
            lon: Option<f64>,
        }
        let position = match Coordinates::deserialize(de::value::MapAccessDeserializer::new(map))? {
            Coordinates { x: Some(x), y: Some(y), lat: None, lon: None } => Position::plane(x, y),
            Coordinates { x: None, y: None, lat: Some(lat), lon: Some(lon) } => Position::globe(lat, lon),
            _ => Err(invalid!("a position needs x and y, or lat and lon")),
        };
        position.map(Point).map_err(de::Error::custom)
    }
}
