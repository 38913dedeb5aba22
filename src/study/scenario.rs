//! The paper's scenario: stations and users uniform in a disc, and Zipf requests.
//!
//! Stations, users, request counts and files each have their own random stream. So along a sweep a
//! seed keeps its geometry: more stations or users are added to those that were there. Only exactly
//! rounded arithmetic and `libm` are used, so a seed gives the same bytes on every platform.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result, invalid};
use crate::base::geo::{Position, check_range};
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::names::Names;
use crate::base::settings::{Random, random};
use crate::base::text::quoted;
use crate::base::zipf::Zipf;
use crate::caching::{FileId, Instance, InstanceBuilder, Station};

const PAPER: Scenario = Scenario {
    stations: 16,
    users: 1000,
    files: 1000,
    storage: 30,
    bandwidth: 50,
    zipf: 0.8,
    radius: 350.0,
    range: 80.0,
    requests: Span { least: 1, most: 1 },
    total_requests: None,
};

/// The parameters of a drawn instance. The default is the paper's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    /// Small stations
    pub stations: u64,
    /// Users
    pub users: u64,
    /// Files, all of size 1
    pub files: u64,
    /// The files that a station holds
    pub storage: u64,
    /// The requests that a station serves
    pub bandwidth: u64,
    /// The shape of the files' popularity; 0 is uniform
    pub zipf: f64,
    /// The radius of the macro cell in metres
    pub radius: f64,
    /// The range of a station in metres
    pub range: f64,
    /// The requests of each user: a number, or uniform in a span such as 1..10
    pub requests: Span,
    /// Add users until there are this many requests
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total_requests: Option<u64>,
}

impl Default for Scenario {
    fn default() -> Self {
        PAPER
    }
}

impl Scenario {
    pub(crate) fn check(&self) -> Result<()> {
        let Span { least, most } = self.requests;
        if self.total_requests.is_some_and(|total| total > 0 && most == 0) {
            return Err(invalid!("users with no requests never add up to a total"));
        }
        check_range(self.range)?;
        check_range(self.radius)
            .map_err(|_| invalid!("the radius {} is outside 0 to 10^9 m", self.radius))?;
        limits::STATIONS.check(self.stations)?;
        limits::CAPACITY.check(self.bandwidth)?;
        limits::DRAWS
            .check(self.total_requests.map_or(u128::from(self.users) * u128::from(most), u128::from))?;
        let users =
            self.total_requests.map_or(self.users, |total| 2 * total / least.saturating_add(most).max(1));
        limits::USERS.check(users)?;
        let covered_share = if self.range >= self.radius { 1.0 } else { (self.range / self.radius).powi(2) };
        limits::COVERAGE.check((users as f64 * self.stations as f64 * covered_share) as u128)?;
        Zipf::check(self.files, self.zipf)
    }

    /// Λ, on average.
    pub(crate) fn expected_requests(&self) -> f64 {
        let each = (self.requests.least as f64 + self.requests.most as f64) / 2.0;
        self.total_requests.map_or(self.users as f64 * each, |total| total as f64)
    }

    /// Draws an instance. A seed gives the same one on every platform.
    pub fn generate(&self, seed: u64) -> Result<Instance> {
        self.check()?;
        let [mut sites, mut homes, mut counts, mut files] = [1, 2, 3, 4].map(|stream| random(seed, stream));
        let mut builder = InstanceBuilder::new(
            &format!("scenario, seed {seed}"),
            Names::numbered("file", self.files as usize),
        )?;
        for n in 1..=self.stations {
            let station = Station {
                storage: self.storage,
                bandwidth: self.bandwidth,
                position: Some(self.point(&mut sites)),
                range: Some(self.range),
            };
            builder.add_station(&format!("n{n}"), station)?;
        }
        let (coverage, law) = (builder.partial().coverage()?, Zipf::new(self.files, self.zipf)?);
        for k in 1.. {
            let left = self.total_requests.map(|total| total - builder.partial().total_requests());
            if left.map_or(k > self.users, |left| left == 0) {
                break;
            }
            let mut asked = BTreeMap::<FileId, u64>::new();
            for _ in
                0..counts.random_range(self.requests.least..=self.requests.most).min(left.unwrap_or(u64::MAX))
            {
                *asked.entry(FileId::new(law.draw(&mut files))).or_default() += 1;
            }
            let position = self.point(&mut homes);
            builder.add_user(
                &format!("k{k}"),
                Some(position),
                &coverage.at(position),
                asked.into_iter().collect(),
            )?;
        }
        Ok(builder.build())
    }

    /// Uniform in the disc, cut to a millimetre towards the centre.
    fn point(&self, random: &mut Random) -> Position {
        loop {
            let [x, y] = [(); 2].map(|()| 2.0 * random.random::<f64>() - 1.0);
            if x * x + y * y <= 1.0 {
                let [x, y] = [x, y].map(|unit| (unit * self.radius * 1000.0).trunc() / 1000.0);
                return Position::Plane { x, y };
            }
        }
    }
}

/// The whole numbers from `least` to `most`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    least: u64,
    most: u64,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_keeps_its_geometry_along_a_sweep() {
        let small = PAPER.generate(5).unwrap();
        let large =
            Scenario { stations: 30, users: 1500, zipf: 2.0, requests: "1..9".parse().unwrap(), ..PAPER }
                .generate(5)
                .unwrap();
        assert!(small.stations().all(|n| small.station(n).position == large.station(n).position));
        assert!(small.users().all(|k| small.user_position(k) == large.user_position(k)));
    }

    #[test]
    fn users_are_added_until_the_total_is_met() {
        let instance = Scenario { requests: "1..100".parse().unwrap(), total_requests: Some(1000), ..PAPER }
            .generate(1)
            .unwrap();
        assert_eq!(instance.total_requests(), 1000);
        assert!((10..40).contains(&instance.users().len()));
    }
}
