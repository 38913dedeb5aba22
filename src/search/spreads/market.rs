//! A network as files that each choose a spread at given prices. Values count in the network's unit.

use std::cmp::Reverse;
use std::ops::Range;

use foldhash::HashMap;

use super::bags::{Bags, Set, Turn};
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::search::lanes::WIDTH;
use crate::search::network::{Group, Item, Network, Station, Value};

// The network's files, by falling reach.
id_type!(File);
// Groups with the same stations and savings.
id_type!(Class);

/// With more units to save, the error of floats would hide the last one.
const MOST_UNITS: Value = 1 << 36;

/// A number for each file of a batch.
pub type Block = [f64; WIDTH];

/// All that happens to one file: where it is cached, and what those stations serve.
pub struct Spread {
    pub file: File,
    pub stations: Set,
    pub saved: f64,
    /// The steps that each of those stations serves.
    pub loads: Box<[f64]>,
}

/// The stations that must cache a file, and those that may.
#[derive(Clone, Copy)]
pub struct Scope {
    pub must: Set,
    pub may: Set,
}

impl Scope {
    pub fn allows(self, stations: Set) -> bool {
        stations.covers(self.must) && self.may.covers(stations)
    }
}

pub struct Tariff {
    /// For a slot, and for a step.
    pub rents: IdVec<Station, f64>,
    pub tolls: IdVec<Station, f64>,
    /// What a file pays if all of some neighbours cache it. It may be below 0.
    pub fees: Vec<(Set, f64)>,
}

impl Tariff {
    pub fn gain(&self, spread: &Spread) -> f64 {
        let own = spread.stations.stations().zip(&spread.loads);
        let paid = own.map(|(it, load)| self.rents[it] + self.tolls[it] * load);
        let fees = self.fees.iter().filter(|it| spread.stations.covers(it.0)).map(|it| it.1);
        spread.saved - paid.chain(fees).sum::<f64>()
    }
}

/// As many files in a row as vector instructions take at a time.
pub struct Batch {
    pub demand: IdVec<Class, Block>,
    /// The most steps that any of them could bring each station.
    pub most_steps: IdVec<Station, f64>,
}

pub struct Market {
    pub tree: Bags,
    /// Each class's stations and savings, and each bag's classes.
    pub links: Lists<Class, (Station, f64)>,
    pub classes: IdVec<Turn, Range<usize>>,
    pub batches: Vec<Batch>,
    pub items: Lists<File, Item>,
    pub best_savings: IdVec<Station, f64>,
    /// The neighbours that share a group.
    pub pairs: Vec<Set>,
    /// The additions that a survey takes for one file.
    pub additions: usize,
}

impl Market {
    /// There is none if the stations are too many or too entangled, or if a survey would take more than so many
    /// additions for each link. Every item must take one slot.
    pub fn new(network: &Network, most_surveying: usize) -> Option<Self> {
        let stations = network.stations.len();
        if stations > Set::MOST || network.total / network.unit > MOST_UNITS {
            return None;
        }
        let mut groups_of = HashMap::<Vec<(Station, Value)>, Vec<Group>>::default();
        for group in network.demand.ids() {
            let links =
                network.links_of(group).map(|(link, it)| (network.items[it].station, network.saving(link)));
            groups_of.entry(links.collect()).or_default().push(group);
        }
        let set = |links: &[(Station, Value)]| links.iter().map(|link| link.0).collect::<Set>();
        let tree = Bags::new(stations, groups_of.keys().map(|links| set(links)))?;
        let mut kinds = Vec::from_iter(groups_of);
        kinds.sort_by_cached_key(|(links, groups)| (tree.holding(set(links)), groups[0]));
        let before = |turn| kinds.partition_point(|it| tree.holding(set(&it.0)) < Some(Turn::new(turn)));
        let classes: IdVec<Turn, Range<usize>> = (0..stations).map(|it| before(it)..before(it + 1)).collect();
        let own =
            tree.bags.iter().map(|(it, bag)| bag.cells.len() * (1 + classes[it].len() + bag.children.len()));
        let (additions, items) = (own.sum::<usize>(), by_falling_reach(network));
        if additions * items.len() / network.link_count() > most_surveying {
            return None;
        }

        let in_units = |saving: Value| (saving / network.unit) as f64;
        let (mut links, mut pairs) = (Lists::default(), Vec::new());
        for (own, _) in &kinds {
            links.push(own.iter().map(|&(station, saving)| (station, in_units(saving))));
            pairs.extend((0..own.len()).flat_map(|a| (0..a).map(move |b| set(&[own[a], own[b]]))));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let batches = batches(network, &items, &kinds.into_iter().map(|it| it.1).collect());
        let best_savings = network.best_savings().into_iter().map(in_units).collect();
        Some(Self { tree, links, classes, batches, items, best_savings, pairs, additions })
    }

    /// The spread of these stations that gains most.
    pub fn spread(&self, file: File, stations: Set, tariff: &Tariff) -> Spread {
        let (mut saved, mut loads) = (0.0, [0.0; Set::MOST]);
        for (class, demand) in self.batches[file.index() / WIDTH].demand.iter() {
            let (demand, mut best) = (demand[file.index() % WIDTH], (0.0, None));
            for &(station, saving) in self.links[class].iter().filter(|link| stations.has(link.0)) {
                if saving - tariff.tolls[station] > best.0 {
                    best = (saving - tariff.tolls[station], Some((station, saving)));
                }
            }
            if let Some((station, saving)) = best.1 {
                saved += demand * saving;
                loads[station.index()] += demand;
            }
        }
        Spread { file, stations, saved, loads: stations.stations().map(|it| loads[it.index()]).collect() }
    }
}

/// Each file's items.
fn by_falling_reach(network: &Network) -> Lists<File, Item> {
    let items = Vec::from_iter(network.items.ids());
    let mut files = Vec::from_iter(items.chunk_by(|&a, &b| network.items[a].file == network.items[b].file));
    let reach = |items: &[Item]| items.iter().map(|&it| network.items[it].reach).sum::<f32>();
    // Positive floats are ordered as their bits are.
    files.sort_by_cached_key(|items| Reverse(reach(items).to_bits()));
    let mut lists = Lists::default();
    files.into_iter().for_each(|items| _ = lists.push(items.iter().copied()));
    lists
}

fn batches(network: &Network, items: &Lists<File, Item>, groups_of: &IdVec<Class, Vec<Group>>) -> Vec<Batch> {
    let empty = |_| Batch {
        demand: IdVec::filled(groups_of.len(), [0.0; WIDTH]),
        most_steps: IdVec::filled(network.stations.len(), 0.0),
    };
    let mut batches = Vec::from_iter((0..items.len().div_ceil(WIDTH)).map(empty));
    let (mut files, mut steps) =
        (IdVec::filled(network.items.len(), 0), IdVec::filled(network.items.len(), 0.0));
    items.iter().for_each(|(file, items)| items.iter().for_each(|&item| files[item] = file.index()));
    for (class, groups) in groups_of.iter() {
        for &group in groups {
            let (file, demand) = (files[network.links[group][0]], network.demand[group] as f64);
            let batch = &mut batches[file / WIDTH];
            batch.demand[class][file % WIDTH] += demand;
            for &item in &network.links[group] {
                steps[item] += demand;
                let most = &mut batch.most_steps[network.items[item].station];
                *most = most.max(steps[item]);
            }
        }
    }
    batches
}
