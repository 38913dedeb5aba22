//! An instance as independent networks.
//!
//! Requests merge into groups. A link is dropped if it saves nothing, if its file does not fit, or if
//! its station could not carry one step; a limit, if it cannot run out. The certificate's checker gets
//! all of this from prices of 0, so a network's prices are a certificate as they stand.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;

use super::division::{Division, Place};
use super::network::{Candidate, Item, Network, Shape, Value};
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

/// Each class's stations, by falling saving.
type Classes = Lists<Class, (StationId, Value)>;

/// The networks of an instance, largest first.
pub fn split(instance: &Instance) -> Vec<Network> {
    let (entries, classes) = classify(instance);
    let (mut shapes, mut known) = (Lists::default(), HashMap::<Vec<i128>, Shape>::default());
    let shaped = |entries| {
        let entries: &[Entry] = entries;
        let uses = instance.resources().map(|resource| instance.usage(entries[0].file, resource) as i128);
        (entries, *known.entry(uses.collect()).or_insert_with_key(|uses| shapes.push(uses.iter().copied())))
    };
    let files: Vec<_> = entries.chunk_by(|a, b| a.file == b.file).map(shaped).collect();
    let empty = Network::empty(Arc::new(shapes), 1 << Certificate::precision_for(instance));
    let networks = build(instance, &files, &classes, &empty);
    let mut networks: Vec<Network> = networks.into_iter().map(Network::indexed).collect();
    networks.sort_by_key(|network| Reverse(network.link_count()));
    networks
}

/// The entries by file and class, and the classes.
fn classify(instance: &Instance) -> (Vec<Entry>, Classes) {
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

fn divide(instance: &Instance, files: &[(&[Entry], Shape)], classes: &Classes) -> Division<StationId> {
    let mut division = Division::new(instance.stations().len());
    // For files of one shape, a class connects the same stations.
    let mut latest = IdVec::<Class, Option<Shape>>::filled(classes.len(), None);
    for &(entries, shape) in files {
        for &Entry { file, class, .. } in entries {
            if latest[class].replace(shape) != Some(shape) {
                let stations = classes[class].iter().map(|link| link.0);
                division.connect(stations.filter(|&id| instance.most_steps(id, file) > 0));
            }
        }
    }
    division
}

/// The networks of each file's entries, which are not indexed.
fn build(
    instance: &Instance,
    files: &[(&[Entry], Shape)],
    classes: &Classes,
    empty: &Network,
) -> Vec<Network> {
    let (count, places) = divide(instance, files, classes).places();
    let mut networks = vec![empty.clone(); count];
    for (id, place) in places.iter().filter_map(|(id, place)| Some((id, (*place)?))) {
        let limits = instance.limits(id).map(|(resource, amount)| (resource, amount as i128));
        networks[place.network].add_station(id, instance.room(id) as i128, limits);
    }
    // Each station's latest item, and whether it can serve the shape that it last saw.
    let mut latest = IdVec::<StationId, Option<(FileId, Item)>>::filled(places.len(), None);
    let mut serves = IdVec::<StationId, (Option<Shape>, bool)>::filled(places.len(), (None, false));
    let mut links = Vec::new();
    for &(entries, shape) in files {
        let (file, weight) = (entries[0].file, instance.weight(entries[0].file));
        for group in entries.chunk_by(|a, b| a.class == b.class) {
            let mut own = None;
            links.clear();
            for &(id, saving) in &classes[group[0].class] {
                if serves[id].0 != Some(shape) {
                    serves[id] = (Some(shape), instance.most_steps(id, file) > 0);
                }
                let Some(Place { network, station }) = places[id].filter(|_| serves[id].1) else { continue };
                let candidate = Candidate { station, file, shape, is_pinned: false, reach: 0.0 };
                let known = latest[id].filter(|latest| latest.0 == file);
                let new = || (file, networks[network].items.push(candidate));
                links.push((latest[id].insert(known.unwrap_or_else(new)).1, weight * saving));
                own = Some(network);
            }
            if let Some(network) = own {
                let demand = group.iter().map(|entry| entry.steps).sum::<u64>() as i64;
                networks[network].add_group(demand, &links, group.iter().map(|entry| entry.user));
            }
        }
    }
    networks
}
