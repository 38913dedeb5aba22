//! Presolve: the instance as independent cells of stations, groups and items.
//!
//! Stations that serve nothing and requests that nobody covers are dropped. A *group* is all requests
//! for one file from users with the same stations in range. An *item* is a file that a station might
//! cache. A *link* joins a group to an item. A *cell* is a connected set of stations.

use std::collections::HashMap;

use crate::base::components::Components;
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::caching::{FileId, Instance, StationId, UserId};
use crate::graph::Network;

id_type!(Site);
id_type!(Group);
id_type!(Item);
id_type!(Class);

/// A station of a cell, with its bandwidth capped at the demand in range.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub station: StationId,
    pub storage: usize,
    pub bandwidth: i64,
    /// There is more demand in range than bandwidth.
    pub congested: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub site: Site,
    pub file: FileId,
    /// The requests for the file in the station's range.
    pub reach: i64,
}

/// Groups and items are in the order of their files, so that a pass over the links stays in cache.
#[derive(Clone, Default)]
pub struct Cell {
    pub sites: IdVec<Site, Capacity>,
    pub items: IdVec<Item, Offer>,
    pub demand: IdVec<Group, i64>,
    pub links: Lists<Group, Item>,
    pub items_at: Lists<Site, Item>,
    pub users: Lists<Group, UserId>,
}

/// Which items are cached.
pub type Choice = IdVec<Item, bool>;

/// The cells of an instance, largest first.
pub fn split(instance: &Instance) -> Vec<Cell> {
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

    let mut cells = HashMap::<StationId, Cell>::new();
    let mut sites = IdVec::<StationId, Option<Site>>::filled(instance.stations().len(), None);
    let mut latest = IdVec::<StationId, Option<Item>>::filled(instance.stations().len(), None);
    for group in wanted.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (file, stations) = (group[0].0, &classes[group[0].1]);
        let demand = group.iter().map(|entry| entry.3).sum::<u64>() as i64;
        let cell = cells.entry(components.root(stations[0])).or_default();
        cell.demand.push(demand);
        cell.users.push(group.iter().map(|entry| entry.2));
        cell.links.push(stations.iter().map(|&station| {
            let (storage, bandwidth) =
                (instance.storage(station) as usize, instance.bandwidth(station) as i64);
            let site = *sites[station].get_or_insert_with(|| {
                cell.sites.push(Capacity { station, storage, bandwidth, congested: false })
            });
            let item = latest[station].filter(|&item| cell.items[item].file == file);
            let item = item.unwrap_or_else(|| cell.items.push(Offer { site, file, reach: 0 }));
            latest[station] = Some(item);
            cell.items[item].reach += demand;
            item
        }));
    }
    let mut cells: Vec<Cell> = cells.into_values().map(Cell::indexed).collect();
    cells.sort_by_key(|cell| (std::cmp::Reverse(cell.links.flat().len()), cell.sites[Site::new(0)].station));
    cells
}

impl Cell {
    fn indexed(mut self) -> Self {
        self.items_at =
            Lists::grouped(self.sites.len(), self.items.iter().map(|(item, offer)| (offer.site, item)));
        for (site, items) in self.items_at.iter() {
            let reach = items.iter().map(|&item| self.items[item].reach).sum();
            let capacity = &mut self.sites[site];
            capacity.congested = capacity.bandwidth < reach;
            capacity.bandwidth = capacity.bandwidth.min(reach);
            capacity.storage = capacity.storage.min(items.len());
        }
        self
    }

    pub fn file(&self, group: Group) -> FileId {
        self.items[self.links[group][0]].file
    }

    /// At each station, the `count(storage)` items of the highest score; ties go to the larger reach.
    pub fn best_items(&self, count: impl Fn(usize) -> usize, score: impl Fn(Item) -> f64) -> Choice {
        let mut choice = Choice::filled(self.items.len(), false);
        for (site, items) in self.items_at.iter() {
            let mut ranked: Vec<_> =
                items.iter().map(|&item| (score(item), self.items[item].reach, item)).collect();
            let count = count(self.sites[site].storage);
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
        let mut network = Network::default();
        let sites: IdVec<Site, _> =
            self.sites.values().map(|site| network.add_node(-site.bandwidth)).collect();
        let mut arcs = Vec::new();
        for (group, items) in self.links.iter() {
            let (demand, mut source) = (self.demand[group], None);
            for &item in items.iter().filter(|&&item| choice[item]) {
                let source = *source.get_or_insert_with(|| network.add_node(demand));
                arcs.push(network.add_arc(source, sites[self.items[item].site], demand));
            }
        }
        network.maximise();
        arcs.into_iter().map(|arc| network.flow(arc)).sum()
    }
}
