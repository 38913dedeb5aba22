//! Presolve: the instance as independent networks of stations, groups and items.
//!
//! Stations that serve nothing and requests that nobody covers are dropped. A *group* is all requests
//! for one file from users with the same stations in range. An *item* is a file that a station might
//! cache. A *link* joins a group to an item. A *network* is a connected set of stations.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::base::components::Components;
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::caching::{FileId, Instance, StationId, UserId};
use crate::graph;

id_type!(Station);
id_type!(Group);
id_type!(Item);
id_type!(Class);

/// A station of a network, with its bandwidth capped at the demand in range.
#[derive(Clone, Copy, Debug)]
pub struct Cache {
    pub id: StationId,
    pub storage: usize,
    pub bandwidth: i64,
    /// There is more demand in range than bandwidth.
    pub congested: bool,
}

/// A file that a station might cache.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub station: Station,
    pub file: FileId,
    /// The requests for the file in the station's range.
    pub reach: i64,
}

/// Groups and items are in the order of their files, so that a pass over the links stays in cache.
#[derive(Clone, Default)]
pub struct Network {
    pub stations: IdVec<Station, Cache>,
    pub items: IdVec<Item, Candidate>,
    pub demand: IdVec<Group, i64>,
    pub links: Lists<Group, Item>,
    pub items_at: Lists<Station, Item>,
    pub users: Lists<Group, UserId>,
}

/// Which items are cached.
pub type Choice = IdVec<Item, bool>;

/// The networks of an instance, largest first.
pub fn split(instance: &Instance) -> Vec<Network> {
    let mut classes = Lists::<Class, StationId>::default();
    let mut known = HashMap::<Vec<StationId>, Class>::new();
    let mut components = Components::new(instance.stations().len());
    let mut wanted: Vec<(FileId, Class, UserId, u64)> = Vec::new();
    let mut covering = Vec::new();
    for user in instance.users() {
        let requests = instance.requests(user);
        covering.clear();
        covering.extend(instance.in_range(user).iter().filter(|&&station| instance.can_serve(station)));
        covering.sort_unstable();
        if !covering.is_empty() && !requests.is_empty() {
            let class = known.get(&covering).copied().unwrap_or_else(|| {
                covering.iter().for_each(|&station| components.join(covering[0], station));
                *known.entry(covering.clone()).or_insert(classes.push(covering.iter().copied()))
            });
            wanted.extend(requests.iter().map(|&(file, count)| (file, class, user, count)));
        }
    }
    wanted.sort_unstable();

    let mut networks = HashMap::<StationId, Network>::new();
    let mut local = IdVec::<StationId, Option<Station>>::filled(instance.stations().len(), None);
    let mut latest = IdVec::<StationId, Option<Item>>::filled(instance.stations().len(), None);
    for group in wanted.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (file, covering) = (group[0].0, &classes[group[0].1]);
        let demand = group.iter().map(|entry| entry.3).sum::<u64>() as i64;
        let network = networks.entry(components.root(covering[0])).or_default();
        network.demand.push(demand);
        network.users.push(group.iter().map(|entry| entry.2));
        network.links.push(covering.iter().map(|&id| {
            let (storage, bandwidth) = (instance.storage(id) as usize, instance.bandwidth(id) as i64);
            let cache = Cache { id, storage, bandwidth, congested: false };
            let station = *local[id].get_or_insert_with(|| network.stations.push(cache));
            let item = latest[id].filter(|&item| network.items[item].file == file);
            let item = item.unwrap_or_else(|| network.items.push(Candidate { station, file, reach: 0 }));
            latest[id] = Some(item);
            network.items[item].reach += demand;
            item
        }));
    }
    let mut networks: Vec<Network> = networks.into_values().map(Network::indexed).collect();
    networks.sort_by_key(|it| (Reverse(it.links.flat().len()), it.stations[Station::new(0)].id));
    networks
}

impl Network {
    fn indexed(mut self) -> Self {
        let located = self.items.iter().map(|(item, candidate)| (candidate.station, item));
        self.items_at = Lists::grouped(self.stations.len(), located);
        for (station, items) in self.items_at.iter() {
            let reach = items.iter().map(|&item| self.items[item].reach).sum();
            let cache = &mut self.stations[station];
            cache.congested = cache.bandwidth < reach;
            cache.bandwidth = cache.bandwidth.min(reach);
            cache.storage = cache.storage.min(items.len());
        }
        self
    }

    pub fn file(&self, group: Group) -> FileId {
        self.items[self.links[group][0]].file
    }

    /// An item in the instance's terms.
    pub fn pair(&self, item: Item) -> (StationId, FileId) {
        (self.stations[self.items[item].station].id, self.items[item].file)
    }

    /// At each station, the `count(storage)` items of the highest score; ties go to the larger reach.
    pub fn best_items(&self, count: impl Fn(usize) -> usize, score: impl Fn(Item) -> f64) -> Choice {
        let mut choice = Choice::filled(self.items.len(), false);
        for (station, items) in self.items_at.iter() {
            let mut ranked: Vec<_> =
                items.iter().map(|&item| (score(item), self.items[item].reach, item)).collect();
            let count = count(self.stations[station].storage);
            if count < ranked.len() {
                ranked.select_nth_unstable_by(count, |a, b| {
                    b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)).then(a.2.cmp(&b.2))
                });
            }
            ranked.iter().take(count).for_each(|&(.., item)| choice[item] = true);
        }
        choice
    }

    /// The requests that a choice serves, by maximum flow.
    pub fn served(&self, choice: &Choice) -> i64 {
        let mut flow = graph::Network::default();
        let stations: IdVec<Station, _> =
            self.stations.values().map(|station| flow.add_node(-station.bandwidth)).collect();
        let mut arcs = Vec::new();
        for (group, items) in self.links.iter() {
            let (demand, mut source) = (self.demand[group], None);
            for &item in items.iter().filter(|&&item| choice[item]) {
                let source = *source.get_or_insert_with(|| flow.add_node(demand));
                arcs.push(flow.add_arc(source, stations[self.items[item].station], demand));
            }
        }
        flow.maximise();
        arcs.into_iter().map(|arc| flow.flow(arc)).sum()
    }
}
