//! A caching instance: valid once it exists, and counted in whole numbers.
//!
//! A [`Draft`] collects decimals, and scales them once: requests to *steps*, costs to *ticks*, and sizes
//! and each resource to the largest unit that divides what the files take. In the paper's model all
//! three are 1. This file has what the paper's model needs, and `terms` has the rest.

mod builder;
mod column;
mod draft;
mod enlarged;
mod scale;
mod stated;
mod terms;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

pub use builder::InstanceBuilder;
pub use draft::Draft;
pub use enlarged::Asset;
pub use stated::Stated;
pub use terms::{Amount, Objective, Paper, ResourceId, Routing};
use terms::{Capacity, Terms};

use crate::base::error::{Result, invalid};
use crate::base::geo::{Coverage, Disc, Position};
use crate::base::ids::{IdVec, Lists, id_type, ids};
use crate::base::names::Names;
use crate::base::text::quoted;
pub use crate::graph::Cost;

id_type! {
    /// A small station of one instance.
    StationId
}
id_type! {
    /// A user class of one instance.
    UserId
}
id_type! {
    /// A file of one instance.
    FileId
}

/// A station as the paper's model sees it, in whole files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Station {
    pub storage: u64,
    pub bandwidth: u64,
    pub position: Option<Position>,
    pub range: Option<f64>,
}

impl Station {
    pub fn disc(&self) -> Option<Disc> {
        Some(Disc { centre: self.position?, range: self.range? })
    }
}

/// Stations, users and their requests. Read one with [`read_instance`](crate::read_instance), or
/// build one:
///
/// ```
/// let mut builder = workbench::Instance::builder("one cell", ["news", "film"])?;
/// builder.station("n1", 1, 5)?.user("k1", &["n1"], &[("news", 2), ("film", 7)])?;
/// assert_eq!(builder.build().total_requests(), 9);
/// # Ok::<(), workbench::Error>(())
/// ```
///
/// For sizes, costs, resources or expected rates, start from a [`Draft`]. Requests are counted in
/// whole [steps](Self::step); a step is one request unless the instance has decimal rates.
#[derive(Clone, Debug)]
pub struct Instance {
    name: String,
    pub(crate) file_names: Names<FileId>,
    pub(crate) station_names: Names<StationId>,
    pub(crate) user_names: Names<UserId>,
    stations: IdVec<StationId, Station>,
    positions: IdVec<UserId, Option<Position>>,
    in_range: Lists<UserId, StationId>,
    requests: Lists<UserId, (FileId, u64)>,
    total_requests: u64,
    link_count: u64,
    terms: Terms,
}

impl Instance {
    /// Starts an instance of the paper's model with the given files.
    pub fn builder<S: AsRef<str>>(name: &str, files: impl IntoIterator<Item = S>) -> Result<InstanceBuilder> {
        Draft::new(name, files).map(InstanceBuilder)
    }

    /// The name that reports show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The small stations, in input order.
    pub fn stations(&self) -> impl ExactSizeIterator<Item = StationId> + Clone + use<> {
        ids(self.stations.len())
    }

    /// The user classes, in input order.
    pub fn users(&self) -> impl ExactSizeIterator<Item = UserId> + Clone + use<> {
        ids(self.requests.len())
    }

    /// The files, in input order.
    pub fn files(&self) -> impl ExactSizeIterator<Item = FileId> + Clone + use<> {
        ids(self.file_names.len())
    }

    /// S_n: the files that the station can hold, at most the number that exist. Where sizes differ,
    /// any so many fit; [`Self::stated`] has the storage itself.
    pub fn storage(&self, station: StationId) -> u64 {
        self.stations[station].storage
    }

    /// B_n: the steps of requests that the station can serve, whatever files they ask for.
    pub fn bandwidth(&self, station: StationId) -> u64 {
        self.stations[station].bandwidth
    }

    /// The stations that cover the user, nearest first.
    pub fn in_range(&self, user: UserId) -> &[StationId] {
        &self.in_range[user]
    }

    /// λ_ki: the user's positive requests in steps, in the order of the files.
    pub fn requests(&self, user: UserId) -> &[(FileId, u64)] {
        &self.requests[user]
    }

    /// Λ: all requests, in steps.
    pub fn total_requests(&self) -> u64 {
        self.total_requests
    }

    /// The station's id in files and reports.
    pub fn station_name(&self, station: StationId) -> Cow<'_, str> {
        self.station_names.name(station)
    }

    /// The user's id in files and reports.
    pub fn user_name(&self, user: UserId) -> Cow<'_, str> {
        self.user_names.name(user)
    }

    /// The file's id in files and reports.
    pub fn file_name(&self, file: FileId) -> Cow<'_, str> {
        self.file_names.name(file)
    }

    /// Where the station stands, if that is known.
    pub fn station_position(&self, station: StationId) -> Option<Position> {
        self.stations[station].position
    }

    /// How many metres the station reaches, if that is known.
    pub fn station_range(&self, station: StationId) -> Option<f64> {
        self.stations[station].range
    }

    /// Where the user is, if that is known.
    pub fn user_position(&self, user: UserId) -> Option<Position> {
        self.positions[user]
    }

    pub(crate) fn station(&self, station: StationId) -> &Station {
        &self.stations[station]
    }

    /// An index of the stations' discs. Every station must have one.
    pub(crate) fn coverage(&self) -> Result<Coverage<StationId>> {
        let disc = |id: StationId| {
            let missing = || {
                invalid!("the station {} needs a `position` and a `range`", quoted(&self.station_name(id)))
            };
            Ok((id, self.stations[id].disc().ok_or_else(missing)?))
        };
        Ok(Coverage::new(self.stations().map(disc).collect::<Result<Vec<_>>>()?.into_iter()))
    }

    /// A station without storage or without bandwidth serves nothing.
    pub(crate) fn can_serve(&self, station: StationId) -> bool {
        let has_bandwidth = match self.routing() {
            Routing::Packing => self.capacity(station, ResourceId::BANDWIDTH) >= self.smallest_size(),
            Routing::Free | Routing::Flow => self.bandwidth(station) > 0,
        };
        has_bandwidth && self.room(station) >= self.smallest_size()
    }

    /// Every positive λ_ki, by user and then file. A position in this order is an *entry*.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (UserId, FileId, u64)> + Clone {
        self.requests
            .iter()
            .flat_map(|(user, asked)| asked.iter().map(move |&(file, count)| (user, file, count)))
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.requests.flat().len()
    }

    pub(crate) fn entry_steps(&self, entry: usize) -> u64 {
        self.requests.flat()[entry].1
    }

    /// The entry of a user and file, with its count.
    pub(crate) fn entry(&self, user: UserId, file: FileId) -> Option<(usize, u64)> {
        let at = self.requests[user].binary_search_by_key(&file, |&(file, _)| file).ok()?;
        Some((self.requests.span(user).start + at, self.requests[user][at].1))
    }

    /// The pairs of an entry and a station in range: the size of every model and flow.
    pub(crate) fn link_count(&self) -> u64 {
        self.link_count
    }

    /// The requests from users out of every range.
    pub(crate) fn uncovered_requests(&self) -> u64 {
        self.entries().filter(|&(user, ..)| self.in_range(user).is_empty()).map(|(.., count)| count).sum()
    }

    /// The same instance with unlimited bandwidth and resources.
    pub(crate) fn without_bandwidth(&self) -> Self {
        let mut blind = self.clone();
        blind
            .terms
            .capacities
            .values_mut()
            .flat_map(IdVec::values_mut)
            .for_each(|it| *it = Capacity::UNLIMITED);
        blind.classify();
        blind
    }
}
