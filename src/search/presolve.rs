//! An instance as independent networks.
//!
//! Requests merge into groups. A link is dropped if it saves nothing, if its file does not fit, or if
//! its station could not carry one step; a limit, if it cannot run out. The certificate's checker gets
//! all of this from prices of 0, so a network's prices are a certificate as they stand.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;

use super::network::{Candidate, Item, Network, Shape, Station, Value};
use super::restrict::{Fixing, Fixings};
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::caching::{Certificate, FileId, Instance, StationId, UserId};

// Users with the same savings at the same stations.
id_type!(Class);

/// One user's requests for one file.
#[derive(Clone, Copy)]
struct Entry {
    file: FileId,
    class: Class,
    user: UserId,
    steps: u64,
}

/// The networks of an instance, largest first.
pub fn split(instance: &Instance) -> Vec<Network> {
    let whole = whole(instance);
    let parts = whole.restrict(&Fixings::filled(whole.items.len(), Fixing::Free), None);
    let mut networks: Vec<Network> = parts.into_iter().map(|part| part.network).collect();
    networks.sort_by_key(|network| Reverse(network.link_count()));
    networks
}

/// The entries by file and class, and each class's stations by falling saving.
fn classify(instance: &Instance) -> (Vec<Entry>, Lists<Class, (StationId, Value)>) {
    let (mut classes, mut known) = (Lists::default(), HashMap::<Vec<_>, Class>::default());
    let (mut entries, mut savings) = (Vec::with_capacity(instance.entry_count()), Vec::new());
    for user in instance.users() {
        savings.clear();
        savings.extend(instance.savings(user));
        savings.sort_unstable_by_key(|&(station, saving)| (Reverse(saving), station));
        if !savings.is_empty() {
            let class = known.get(&savings).copied();
            let class = class
                .unwrap_or_else(|| *known.entry(savings.clone()).or_insert(classes.push(savings.clone())));
            let requests = instance.requests(user).iter().filter(|&&(file, _)| instance.weight(file) > 0);
            entries.extend(requests.map(|&(file, steps)| Entry { file, class, user, steps }));
        }
    }
    entries.sort_by_key(|entry| (entry.file.index() as u64) << 32 | entry.class.index() as u64);
    (entries, classes)
}

/// All of the instance as one network, which is not indexed.
fn whole(instance: &Instance) -> Network {
    let (entries, classes) = classify(instance);
    let files = || entries.chunk_by(|a, b| a.file == b.file);
    let (mut shapes, mut known) = (Lists::default(), HashMap::<Vec<i128>, Shape>::default());
    let shape_of = |file: &[Entry]| {
        let uses = instance.resources().map(|resource| instance.usage(file[0].file, resource) as i128);
        *known.entry(uses.collect()).or_insert_with_key(|uses| shapes.push(uses.iter().copied()))
    };
    let shape_of: Vec<Shape> = files().map(shape_of).collect();

    let mut network = Network::empty(Arc::new(shapes), 1 << Certificate::precision_for(instance));
    for id in instance.stations() {
        let limits = instance.limits(id).map(|(resource, amount)| (resource, amount as i128));
        network.add_station(id, instance.room(id) as i128, limits);
    }
    let mut latest = IdVec::<StationId, Option<(FileId, Item)>>::filled(instance.stations().len(), None);
    let mut links = Vec::new();
    for (entries, shape) in files().zip(shape_of) {
        let (file, weight) = (entries[0].file, instance.weight(entries[0].file));
        for group in entries.chunk_by(|a, b| a.class == b.class) {
            links.clear();
            for &(id, saving) in &classes[group[0].class] {
                let candidate = Candidate {
                    station: Station::new(id.index()),
                    file,
                    shape,
                    is_pinned: false,
                    reach: 0.0,
                };
                let known = latest[id].filter(|latest| latest.0 == file);
                let (_, item) =
                    *latest[id].insert(known.unwrap_or_else(|| (file, network.items.push(candidate))));
                links.push((item, weight * saving));
            }
            let demand = group.iter().map(|entry| entry.steps).sum::<u64>() as i64;
            network.add_group(demand, &links, group.iter().map(|entry| entry.user));
        }
    }
    network
}
