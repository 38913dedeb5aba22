//! The variables of an instance, and the sets of stations that share none.
//!
//! A *link* is a user's requests for a file at a station that saves something on them, has room for
//! the file and could carry one step. Its variable y is the steps routed over it. An *item* is a
//! station and a file with a link. Its variable x is 1 if the file is cached there. Taking all other
//! routes and files out of a solution leaves it feasible and costs nothing, so a bound on these
//! variables is a bound on all solutions.

use std::collections::BTreeMap;
use std::ops::Range;

use num_integer::Integer;

use super::{Cut, FileId, Flaw, Instance, StationId, UserId};
use crate::base::components::Components;
use crate::base::crew;
use crate::base::ids::{Id, IdVec, Lists, id_type};
use crate::base::settings::Settings;

id_type!(Entry);
// Each station numbers its own.
id_type!(Item);
id_type!(Link);

pub struct Candidate {
    pub file: FileId,
    links: Range<u32>,
}

impl Candidate {
    pub fn links(&self) -> impl ExactSizeIterator<Item = Link> + use<> {
        self.links.clone().map(|link| Link::new(link as usize))
    }
}

pub struct Path {
    file: FileId,
    pub entry: Entry,
    /// The steps that the user asks for, and the ticks that each saves.
    pub steps: u64,
    pub saving: i128,
}

/// One station's variables, in the order of their files and then of their entries.
pub struct Variables {
    pub items: IdVec<Item, Candidate>,
    pub links: IdVec<Link, Path>,
    /// The gcd of the links' savings, and the largest.
    unit: i128,
    pub most_saving: i128,
}

impl Variables {
    /// The `links` are in the order of their entries.
    fn new(mut links: Vec<Path>) -> Self {
        links.sort_by_cached_key(|link| link.file);
        let (mut items, mut start) = (IdVec::default(), 0);
        items.reserve(links.len());
        for own in links.chunk_by(|a, b| a.file == b.file) {
            let (file, end) = (own[0].file, start + own.len() as u32);
            items.push(Candidate { file, links: start..end });
            start = end;
        }
        let savings = links.iter().map(|link| link.saving);
        Self {
            items,
            unit: savings.clone().fold(0, gcd),
            most_saving: savings.fold(0, i128::max),
            links: links.into_iter().collect(),
        }
    }

    pub fn item(&self, file: FileId) -> Option<Item> {
        self.items.values().as_slice().binary_search_by_key(&file, |item| item.file).ok().map(Item::new)
    }

    pub fn link(&self, file: FileId, entry: Entry) -> Option<Link> {
        let links = self.links.values().as_slice();
        links.binary_search_by_key(&(file, entry), |link| (link.file, link.entry)).ok().map(Link::new)
    }
}

pub struct Model<'a> {
    pub instance: &'a Instance,
    pub at: IdVec<StationId, Variables>,
    /// Where each entry has links.
    pub stations_of: Lists<Entry, StationId>,
    /// Stations are in one set if a user's requests for a file, or a cut, join them. Its first station names it.
    pub set_of: IdVec<StationId, StationId>,
    pub sets: BTreeMap<StationId, Vec<StationId>>,
    /// What each set saves is a multiple of this: the gcd of its links' savings, or 0 if it has none.
    pub unit: IdVec<StationId, i128>,
}

impl<'a> Model<'a> {
    /// The model without cuts.
    pub fn new(instance: &'a Instance, settings: &Settings) -> Self {
        let counts = entries_in_range(instance);
        // Each thread reads all entries, and keeps the links of its share of the stations.
        let variables = || {
            let share = counts.len().div_ceil(settings.thread_count()).max(1);
            let shares = counts.values().as_slice().chunks(share).zip((0..).step_by(share)).collect();
            let links = crew::map(settings, shares, |(counts, first)| links_at(instance, first, counts));
            crew::map(settings, links.into_iter().flatten().collect(), Variables::new)
        };
        let (at, (stations_of, components)) = crew::join(settings, variables, || connections(instance));
        let (unit, at) = (at.iter().map(|it| it.unit).collect(), at.into_iter().collect());
        Self { instance, at, stations_of, set_of: IdVec::default(), sets: BTreeMap::new(), unit }
            .divided(components)
    }

    /// The same with the sets that the cuts join.
    pub fn joined_by(self, cuts: &[Cut]) -> Self {
        let mut components = Components::new(self.set_of.len());
        self.set_of.iter().for_each(|(station, &set)| components.join(station, set));
        for cut in cuts {
            let stations = || cut.sets.iter().flat_map(|(stations, _)| stations);
            stations().zip(stations().skip(1)).for_each(|(&a, &b)| components.join(a, b));
        }
        self.divided(components)
    }

    fn divided(mut self, mut components: Components<StationId>) -> Self {
        self.set_of = self.instance.stations().map(|n| components.root(n)).collect();
        self.sets.clear();
        for (station, &set) in self.set_of.iter() {
            self.sets.entry(set).or_default().push(station);
            self.unit[set] = self.unit[set].gcd(&self.unit[station]);
        }
        self
    }

    /// A user's requests for a file, with their steps.
    pub fn entry(&self, user: UserId, file: FileId) -> Option<(Entry, u64)> {
        self.instance.entry(user, file).map(|(entry, steps)| (Entry::new(entry), steps))
    }

    /// An item that a tree on the stations of `set` names.
    pub fn item_in(&self, set: StationId, station: StationId, file: FileId) -> Result<Item, Flaw> {
        self.at[station].item(file).filter(|_| self.set_of[station] == set).ok_or(Flaw::UnknownVariable)
    }

    pub fn link_count(&self) -> usize {
        self.stations_of.flat().len()
    }
}

/// The links of a user's requests for a file, at the stations that are `wanted`, each with what a step saves.
fn links_of(
    instance: &Instance,
    (user, file): (UserId, FileId),
    wanted: impl Fn(StationId) -> bool,
) -> impl Iterator<Item = (StationId, i128)> {
    let weight = instance.weight(file);
    let links =
        instance.savings(user).filter(move |&(n, _)| wanted(n) && weight > 0 && can_serve(instance, n, file));
    links.map(move |(station, saving)| (station, saving * weight))
}

/// The links of some stations in a row, which have at most these `counts` of them.
fn links_at(instance: &Instance, first: usize, counts: &[usize]) -> Vec<Vec<Path>> {
    let mut links: Vec<_> = counts.iter().copied().map(Vec::with_capacity).collect();
    let wanted = |station: StationId| (first..first + counts.len()).contains(&station.index());
    for (entry, (user, file, steps)) in instance.entries().enumerate() {
        for (station, saving) in links_of(instance, (user, file), wanted) {
            links[station.index() - first].push(Path { file, entry: Entry::new(entry), steps, saving });
        }
    }
    links
}

/// The stations of each entry's links, and the sets that they join.
fn connections(instance: &Instance) -> (Lists<Entry, StationId>, Components<StationId>) {
    let (mut stations_of, mut components) = (Lists::default(), Components::new(instance.stations().len()));
    stations_of.reserve(instance.entry_count(), instance.link_count() as usize);
    for (user, file, _) in instance.entries() {
        let entry = stations_of.push(links_of(instance, (user, file), |_| true).map(|link| link.0));
        stations_of[entry].windows(2).for_each(|pair| components.join(pair[0], pair[1]));
    }
    (stations_of, components)
}

/// Whether a station has room for the file, and could carry one step of it.
fn can_serve(instance: &Instance, station: StationId, file: FileId) -> bool {
    let carries = |resource| instance.usage(file, resource) <= instance.capacity(station, resource);
    instance.size(file) <= instance.room(station) && instance.resources().all(carries)
}

/// The steps of a file that a station could carry if it served nothing else.
pub fn most_steps(instance: &Instance, station: StationId, file: FileId) -> u64 {
    let steps = |resource| instance.capacity(station, resource).checked_div(instance.usage(file, resource));
    instance.resources().filter_map(steps).fold(instance.total_requests().into(), u128::min) as u64
}

/// No station has more links.
fn entries_in_range(instance: &Instance) -> IdVec<StationId, usize> {
    let mut counts = IdVec::filled(instance.stations().len(), 0);
    for user in instance.users() {
        instance.in_range(user).iter().for_each(|&station| counts[station] += instance.requests(user).len());
    }
    counts
}

/// The most of `capacity` that whole numbers of these amounts could fill: a multiple of their gcd.
pub fn usable(capacity: i128, amounts: impl Iterator<Item = i128>) -> i128 {
    let unit = amounts.fold(0, gcd);
    if unit == 0 { 0 } else { capacity - capacity % unit }
}

/// Mostly the two are equal, or the first is already 1, and a gcd in 128 bits is slow.
fn gcd(a: i128, b: i128) -> i128 {
    if a == b || a == 1 { a } else { a.gcd(&b) }
}
