//! Stations, dealt into networks that share no group.

use super::network::{Network, Station};
use crate::base::components::Components;
use crate::base::ids::{Id, IdVec};

pub struct Partition<I> {
    components: Components<I>,
    is_used: IdVec<I, bool>,
}

/// A station's network, and its id there.
#[derive(Clone, Copy)]
pub struct Place {
    pub part: usize,
    pub station: Station,
}

impl<I: Id> Partition<I> {
    pub fn new(stations: usize) -> Self {
        Self { components: Components::new(stations), is_used: IdVec::filled(stations, false) }
    }

    /// The stations of one group.
    pub fn join(&mut self, stations: impl Iterator<Item = I>) {
        let mut first = None;
        for station in stations {
            self.is_used[station] = true;
            self.components.join(*first.get_or_insert(station), station);
        }
    }

    /// A copy of `empty` for each component, to which `add` adds its stations. A station without a group
    /// is left out, and its place lies past the last network.
    pub fn deal(
        mut self,
        empty: &Network,
        add: impl Fn(&mut Network, I) -> Station,
    ) -> (Vec<Network>, IdVec<I, Place>) {
        let nowhere = Place { part: usize::MAX, station: Station::new(0) };
        let (mut networks, mut places) = (Vec::new(), IdVec::filled(self.is_used.len(), nowhere));
        for station in self.is_used.ids().filter(|&station| self.is_used[station]) {
            // A component's root is its first station.
            let root = self.components.root(station);
            let part = if root == station { networks.len() } else { places[root].part };
            networks.extend((root == station).then(|| empty.clone()));
            places[station] = Place { part, station: add(&mut networks[part], station) };
        }
        (networks, places)
    }
}
