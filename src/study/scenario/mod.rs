//! The paper's scenario, stations and users uniform in a disc with Zipf requests, and what later
//! papers add to it: sizes, delays, cooperation, resources and expected rates.
//!
//! Each kind of draw has its own random stream. So along a sweep a seed keeps its geometry: more
//! stations or users are added to those that were there. Only exactly rounded arithmetic and `libm`
//! are used, so a seed gives the same bytes on every platform.

mod draw;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::error::{Result, invalid};
use crate::base::geo::check_range;
use crate::base::limits;
use crate::base::span::Span;
use crate::base::text::quoted;
use crate::base::zipf::Zipf;
use crate::caching::Objective;
use crate::formats::json;

/// The largest `size_spread`. One file in a thousand is then a hundred times the mean.
const WIDEST_SPREAD: f64 = 3.0;

const PAPER: Scenario = Scenario {
    stations: 16,
    users: 1000,
    files: 1000,
    storage: 30,
    bandwidth: Some(50),
    zipf: 0.8,
    radius: 350.0,
    range: 80.0,
    requests: Span { least: 1, most: 1 },
    total_requests: None,
    rates: false,
    size_spread: 0.0,
    objective: Objective::Requests,
    delay: None,
    mbs_delay: None,
    cooperation: None,
    hop_delay: None,
    compute: None,
    uplink: None,
    uses: None,
};

/// The parameters of a drawn instance. The default is the paper's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    /// Small stations
    #[serde(deserialize_with = "json::whole")]
    pub stations: u64,
    /// Users
    #[serde(deserialize_with = "json::whole")]
    pub users: u64,
    /// Files, of size 1 on average
    #[serde(deserialize_with = "json::whole")]
    pub files: u64,
    /// The files that a station holds
    #[serde(deserialize_with = "json::whole")]
    pub storage: u64,
    /// The requests that a station serves; `None` is written "unlimited"
    #[serde(serialize_with = "write_bandwidth", deserialize_with = "read_bandwidth")]
    pub bandwidth: Option<u64>,
    /// The shape of the files' popularity; 0 is uniform
    #[serde(deserialize_with = "json::real")]
    pub zipf: f64,
    /// The radius of the macro cell in metres
    #[serde(deserialize_with = "json::real")]
    pub radius: f64,
    /// The range of a station in metres
    #[serde(deserialize_with = "json::real")]
    pub range: f64,
    /// The requests of each user: a number, or uniform in a span such as 1..10
    pub requests: Span,
    /// Add users until there are this many requests
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "json::whole")]
    pub total_requests: Option<u64>,
    /// Every user asks for every file at its expected rate, and no requests are drawn
    #[serde(skip_serializing_if = "is_default")]
    pub rates: bool,
    /// Sizes are log-normal with mean 1, and this is the standard deviation of their logarithm
    #[serde(skip_serializing_if = "is_default", deserialize_with = "json::real")]
    pub size_spread: f64,
    /// What the cost counts
    #[serde(skip_serializing_if = "is_default")]
    pub objective: Objective,
    /// What a request costs at a station, from its foot to the edge of its range. This or any of the
    /// next three turns costs on; it is then 10..50 by default
    #[serde(skip_serializing_if = "is_default")]
    pub delay: Option<Span>,
    /// What a request costs at the MBS, from the centre of the cell to its rim; 100..200
    #[serde(skip_serializing_if = "is_default")]
    pub mbs_delay: Option<Span>,
    /// A station may fetch from the cache of another within this many metres
    #[serde(skip_serializing_if = "is_default", deserialize_with = "json::real")]
    pub cooperation: Option<f64>,
    /// What such a fetch adds to the cost; 20
    #[serde(skip_serializing_if = "is_default", deserialize_with = "json::whole")]
    pub hop_delay: Option<u64>,
    /// What a station has of the resource `compute`
    #[serde(skip_serializing_if = "is_default", deserialize_with = "json::whole")]
    pub compute: Option<u64>,
    /// What a station has of the resource `uplink`
    #[serde(skip_serializing_if = "is_default", deserialize_with = "json::whole")]
    pub uplink: Option<u64>,
    /// What a request takes of each of the two, drawn for each file; 1..5
    #[serde(skip_serializing_if = "is_default")]
    pub uses: Option<Span>,
}

/// Stored runs are keyed by a scenario's JSON, so a parameter that is not in use must not show there.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn write_bandwidth<S: Serializer>(bandwidth: &Option<u64>, serializer: S) -> Result<S::Ok, S::Error> {
    match bandwidth {
        Some(count) => count.serialize(serializer),
        None => "unlimited".serialize(serializer),
    }
}

fn read_bandwidth<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
    let value = serde_json::Value::deserialize(deserializer)?;
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    Scenario::parse_bandwidth(&text).map_err(serde::de::Error::custom)
}

impl Default for Scenario {
    fn default() -> Self {
        PAPER
    }
}

impl Scenario {
    /// A [`bandwidth`](Self::bandwidth) from text: a count, or `unlimited`.
    pub fn parse_bandwidth(text: &str) -> Result<Option<u64>> {
        if ["unlimited", "inf", "null"].iter().any(|word| text.trim().eq_ignore_ascii_case(word)) {
            return Ok(None);
        }
        text.trim()
            .parse()
            .map(Some)
            .map_err(|_| invalid!("{} is neither a count nor \"unlimited\"", quoted(text)))
    }

    /// Whether its instances are the paper's model, with a limit on bandwidth.
    pub(crate) fn is_the_papers(&self) -> bool {
        let has_resources = self.compute.or(self.uplink).is_some();
        self.bandwidth.is_some()
            && self.size_spread == 0.0
            && !(self.rates || self.has_costs() || has_resources)
    }

    fn has_costs(&self) -> bool {
        self.delay.or(self.mbs_delay).is_some() || self.cooperation.is_some() || self.hop_delay.is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Span { least, most } = self.requests;
        if self.total_requests.is_some_and(|total| total > 0 && most == 0) {
            return Err(invalid!("users with no requests never add up to a total"));
        }
        check_range(self.range)?;
        check_range(self.radius)
            .map_err(|_| invalid!("the radius {} is outside 0 to 10^9 m", self.radius))?;
        let reach = self.range
            + self.cooperation.map_or(Ok(0.0), check_range).map_err(|it| it.in_option("cooperation"))?;
        if !(0.0..=WIDEST_SPREAD).contains(&self.size_spread) {
            return Err(
                invalid!("{} is outside 0 to {WIDEST_SPREAD}", self.size_spread).in_option("size_spread")
            );
        }
        limits::STATIONS.check(self.stations)?;
        limits::CAPACITY.check(self.bandwidth.unwrap_or(0))?;
        limits::DRAWS
            .check(self.total_requests.map_or(u128::from(self.users) * u128::from(most), u128::from))?;
        let users =
            self.total_requests.map_or(self.users, |total| 2 * total / least.saturating_add(most).max(1));
        limits::USERS.check(users)?;
        let covered_share = if reach >= self.radius { 1.0 } else { (reach / self.radius).powi(2) };
        limits::COVERAGE.check((users as f64 * self.stations as f64 * covered_share) as u128)?;
        if self.rates {
            let rates = u128::from(users) * u128::from(self.files);
            limits::RATES.check(rates)?;
            limits::LINKS.check((rates as f64 * self.stations as f64 * covered_share) as u128)?;
        }
        Zipf::check(self.files, self.zipf)
    }

    /// Λ, on average.
    pub(crate) fn expected_requests(&self) -> f64 {
        let each = (self.requests.least as f64 + self.requests.most as f64) / 2.0;
        self.total_requests.map_or(self.users as f64 * each, |total| total as f64)
    }
}
