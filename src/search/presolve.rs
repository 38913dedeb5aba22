//! An instance as independent networks.
//!
//! Requests merge into groups. A link is dropped if it saves nothing, if its file does not fit, or if
//! its station could not carry one step; a limit, if it cannot run out. The certificate's checker gets
//! all of this from prices of 0, so a network's prices are a certificate as they stand.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use prefetch_index::prefetch_index;

use super::division::{Division, Place};
use super::network::{Candidate, Item, Network, Shape, Value};
use super::regions::{self, REGION};
use crate::base::crew;
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::base::settings::Settings;
use crate::caching::{Certificate, FileId, Instance, StationId, UserId};

// Users with the same savings at the same stations.
id_type!(Class);
// Some files in a row, whose entries are sorted apart from the others.
id_type!(Band);

/// Dealing entries out to more bands would leave the cache.
const MOST_BANDS: usize = 1_024;

/// A file's classes lie far apart, so each is fetched so many entries early.
const AHEAD: usize = 6;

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

/// Numbers the classes as they first appear.
#[derive(Default)]
struct Register {
    classes: Classes,
    known: HashMap<Box<[(StationId, Value)]>, Class>,
}

impl Register {
    fn class(&mut self, links: &[(StationId, Value)]) -> Class {
        let Self { classes, known } = self;
        let class = known.get(links).copied();
        class.unwrap_or_else(|| *known.entry(links.into()).or_insert(classes.push(links.iter().copied())))
    }
}

/// The networks of an instance, largest first.
pub fn split(instance: &Instance, settings: &Settings) -> Vec<Network> {
    split_beside(instance, settings, || ()).0
}

/// The same, with some other `work` beside the part that takes one thread.
pub fn split_beside<T: Send>(
    instance: &Instance,
    settings: &Settings,
    work: impl FnOnce() -> T + Send,
) -> (Vec<Network>, T) {
    let (class_of, classes) = classify(instance, settings);
    crew::join(settings, || split_classified(instance, class_of, classes, settings), work)
}

fn split_classified(
    instance: &Instance,
    mut class_of: IdVec<UserId, Option<Class>>,
    mut classes: Classes,
    settings: &Settings,
) -> Vec<Network> {
    let stations = order_by_region(instance, &mut class_of, &mut classes);
    let entries = sorted_entries(instance, class_of, settings);
    let (mut shapes, mut known) = (Lists::default(), HashMap::<Vec<i128>, Shape>::default());
    let shaped = |entries| {
        let entries: &[Entry] = entries;
        let uses = instance.resources().map(|resource| instance.usage(entries[0].file, resource) as i128);
        (entries, *known.entry(uses.collect()).or_insert_with_key(|uses| shapes.push(uses.iter().copied())))
    };
    let files: Vec<_> = entries.flat().chunk_by(|a, b| a.file == b.file).map(shaped).collect();
    let empty = Network::empty(Arc::new(shapes), 1 << Certificate::precision_for(instance));
    let networks = build(instance, &stations, &files, &classes, &empty);
    let mut networks = crew::map(settings, networks, Network::indexed);
    networks.sort_by_key(|network| Reverse(network.link_count()));
    networks
}

/// Each user's class, if any station saves something, and the classes.
fn classify(instance: &Instance, settings: &Settings) -> (IdVec<UserId, Option<Class>>, Classes) {
    let classify_some = |users: Range<usize>| {
        let (mut register, mut savings) = (Register::default(), Vec::new());
        let class_of = |user| {
            savings.clear();
            savings.extend(instance.savings(UserId::new(user)));
            savings.sort_unstable_by_key(|&(station, saving)| (Reverse(saving), station));
            (!savings.is_empty()).then(|| register.class(&savings))
        };
        (users.map(class_of).collect::<Vec<_>>(), register)
    };
    let shares = crew::map(settings, crew::shares(settings, instance.users().len()), classify_some);
    let merged = shares.into_iter().reduce(|(mut class_of, mut register), (later, theirs)| {
        let own: IdVec<Class, Class> = theirs.classes.iter().map(|it| register.class(it.1)).collect();
        class_of.extend(later.into_iter().map(|class| Some(own[class?])));
        (class_of, register)
    });
    let (class_of, register) = merged.unwrap_or_default();
    (class_of.into_iter().collect(), register.classes)
}

/// Returns the stations by region, and numbers the classes to match. A single region keeps the instance's order.
fn order_by_region(
    instance: &Instance,
    class_of: &mut IdVec<UserId, Option<Class>>,
    classes: &mut Classes,
) -> Vec<StationId> {
    if instance.stations().len() <= REGION {
        return instance.stations().collect();
    }
    let (stations, order) = regions::walk(instance.stations().len(), classes);
    let (old, mut new) = (std::mem::take(classes), IdVec::filled(order.len(), None));
    classes.reserve(old.len(), old.flat().len());
    order.into_iter().for_each(|class| new[class] = Some(classes.push(old[class].iter().copied())));
    class_of.values_mut().for_each(|class| *class = class.and_then(|it| new[it]));
    stations
}

/// The entries on which something could be saved, by file, class and user.
fn sorted_entries(
    instance: &Instance,
    class_of: IdVec<UserId, Option<Class>>,
    settings: &Settings,
) -> Lists<Band, Entry> {
    let files = instance.files().len();
    let shift = (files / MOST_BANDS + 1).next_power_of_two().ilog2();
    let weighed = instance.entries().filter(|&(_, file, _)| instance.weight(file) > 0);
    let entries =
        weighed.filter_map(|(user, file, steps)| Some(Entry { file, class: class_of[user]?, user, steps }));
    let banded = entries.map(|entry| (Band::new(entry.file.index() >> shift), entry));
    let mut bands = Lists::grouped((files >> shift) + 1, banded);
    crew::each(settings, &mut Vec::from_iter(bands.lists_mut()), |entries| {
        entries.sort_by_key(|entry| (entry.file.index() as u64) << 32 | entry.class.index() as u64);
    });
    bands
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
    stations: &[StationId],
    files: &[(&[Entry], Shape)],
    classes: &Classes,
    empty: &Network,
) -> Vec<Network> {
    let (count, places) = divide(instance, files, classes).places(stations.iter().copied());
    let mut networks = vec![empty.clone(); count];
    for (id, place) in stations.iter().filter_map(|&id| Some((id, places[id]?))) {
        let limits = instance.limits(id).map(|(resource, amount)| (resource, amount as i128));
        networks[place.network].add_station(id, instance.room(id) as i128, limits);
    }
    // Growing would copy the largest lists. Memory that is reserved and never used costs nothing.
    if let Some(network) = networks.iter_mut().max_by_key(|network| network.stations.len()) {
        network.reserve(instance.entry_count(), instance.link_count() as usize);
    }
    // Each station's latest item, and whether it can serve the shape that it last saw.
    let mut latest = IdVec::<StationId, Option<(FileId, Item)>>::filled(places.len(), None);
    let mut serves = IdVec::<StationId, (Option<Shape>, bool)>::filled(places.len(), (None, false));
    let mut links = Vec::new();
    for &(entries, shape) in files {
        let (file, weight) = (entries[0].file, instance.weight(entries[0].file));
        let mut ahead = entries.iter().skip(AHEAD);
        for group in entries.chunk_by(|a, b| a.class == b.class) {
            if let Some(coming) = ahead.nth(group.len() - 1) {
                let first = classes.span(coming.class).start;
                [0, 2, 4].into_iter().for_each(|at| prefetch_index(classes.flat(), first + at));
            }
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
