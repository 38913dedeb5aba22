//! Divides stations among independent networks. Two are in one network if groups connect them.

use super::network::Station;
use crate::base::components::Components;
use crate::base::ids::{Id, IdVec};

pub struct Division<S> {
    components: Components<S>,
    is_used: IdVec<S, bool>,
}

/// A station's network, and its id there.
#[derive(Clone, Copy)]
pub struct Place {
    pub network: usize,
    pub station: Station,
}

impl<S: Id> Division<S> {
    pub fn new(stations: usize) -> Self {
        Self { components: Components::new(stations), is_used: IdVec::filled(stations, false) }
    }

    /// Notes the stations of a group.
    pub fn connect(&mut self, stations: impl Iterator<Item = S>) {
        let mut first = None;
        for station in stations {
            self.is_used[station] = true;
            self.components.join(*first.get_or_insert(station), station);
        }
    }

    /// The number of networks, and the place of each station that has a group. Both follow the `order` of all stations.
    pub fn places(mut self, order: impl Iterator<Item = S>) -> (usize, IdVec<S, Option<Place>>) {
        let count = self.is_used.len();
        let (mut sizes, mut of_root) = (Vec::new(), IdVec::filled(count, None));
        let mut places = IdVec::filled(count, None);
        for station in order.filter(|&station| self.is_used[station]) {
            let network = *of_root[self.components.root(station)].get_or_insert(sizes.len());
            sizes.resize(sizes.len().max(network + 1), 0);
            places[station] = Some(Place { network, station: Station::new(sizes[network]) });
            sizes[network] += 1;
        }
        (sizes.len(), places)
    }
}
