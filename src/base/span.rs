//! A range of whole numbers, as flags and studies write it.

use std::fmt;
use std::str::FromStr;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::error::{Error, Result, invalid};
use super::exact::Decimal;
use super::settings::Random;
use super::text::quoted;

/// The whole numbers from `least` to `most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub(crate) least: u64,
    pub(crate) most: u64,
}

impl Span {
    /// The usual costs of a request at a station and at the MBS, from near to far.
    pub(crate) const DELAY: Self = Self { least: 10, most: 50 };
    pub(crate) const MBS_DELAY: Self = Self { least: 100, most: 200 };

    /// The whole number nearest to this share of the way from `least` to `most`.
    pub(crate) fn at(self, share: f64) -> Decimal {
        let width = self.most - self.least;
        (self.least + ((width as f64 * share).round() as u64).min(width)).into()
    }

    pub(crate) fn draw(self, random: &mut Random) -> u64 {
        random.random_range(self.least..=self.most)
    }
}

impl FromStr for Span {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        let (least, most) = text.split_once("..").unwrap_or((text, text));
        match (least.trim().parse(), most.trim().parse()) {
            (Ok(least), Ok(most)) if least <= most => Ok(Self { least, most }),
            _ => Err(invalid!("{} is neither a count nor a rising span such as 1..10", quoted(text))),
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.least, self.most)
    }
}

impl Serialize for Span {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Span {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        value.as_str().map_or_else(|| value.to_string().parse(), str::parse).map_err(serde::de::Error::custom)
    }
}
