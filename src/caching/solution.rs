//! A placement and a routing. Either may break constraints; the checker says which.

use std::collections::BTreeSet;

use super::instance::{Amount, FileId, Instance, StationId, UserId};
use crate::base::ids::Id;

/// x: the files that each station caches. All caches start empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Placement(BTreeSet<(StationId, FileId)>);

impl Placement {
    /// Caches `file` at `station`, and tells whether it was new there.
    pub fn insert(&mut self, station: StationId, file: FileId) -> bool {
        self.0.insert((station, file))
    }

    /// Whether `station` caches `file`.
    pub fn holds(&self, station: StationId, file: FileId) -> bool {
        self.0.contains(&(station, file))
    }

    /// The cache of one station, in the order of the files.
    pub fn files(&self, station: StationId) -> impl Iterator<Item = FileId> {
        self.0.range((station, FileId::new(0))..).take_while(move |pair| pair.0 == station).map(|pair| pair.1)
    }

    /// Caches `files` at `station`, in order, until its storage (4) is full. A file that does not fit is skipped.
    pub fn fill(&mut self, instance: &Instance, station: StationId, files: impl IntoIterator<Item = FileId>) {
        let mut free = instance.room(station).saturating_sub(self.held(instance, station));
        let mut files = files.into_iter();
        while free >= instance.smallest_size()
            && let Some(file) = files.next()
        {
            if instance.size(file) <= free && self.insert(station, file) {
                free -= instance.size(file);
            }
        }
    }

    /// The storage that one station's cache takes.
    pub(crate) fn held(&self, instance: &Instance, station: StationId) -> Amount {
        self.files(station).map(|file| instance.size(file)).sum()
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (StationId, FileId)> {
        self.0.iter().copied()
    }
}

impl FromIterator<(StationId, FileId)> for Placement {
    fn from_iter<T: IntoIterator<Item = (StationId, FileId)>>(pairs: T) -> Self {
        Self(pairs.into_iter().collect())
    }
}

/// y: some of one user's requests for one file, sent to one station.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Route {
    /// Who asks.
    pub user: UserId,
    /// For what.
    pub file: FileId,
    /// Who serves.
    pub station: StationId,
    /// How many requests, in [steps](Instance::step).
    pub requests: u64,
}

impl Route {
    /// Sends `requests` of the user's requests for `file` to `station`.
    pub fn new(user: UserId, file: FileId, station: StationId, requests: u64) -> Self {
        Self { user, file, station, requests }
    }
}

/// A placement with its routing. Requests that no route lists go to the macro station (MBS).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// What is cached where.
    pub placement: Placement,
    /// Which requests small stations serve.
    pub routing: Vec<Route>,
}

impl Solution {
    /// A solution with a routing of one's own. [`Solution::routed_optimally`] finds the best one.
    pub fn new(placement: Placement, routing: Vec<Route>) -> Self {
        Self { placement, routing }
    }
}
