//! The variables of an instance, and the sets of stations that share none.
//!
//! A *link* is a user's requests for a file at a station that saves something on them, has room for
//! the file and could carry one step. Its variable y is the steps routed over it. An *item* is a
//! station and a file with a link. Its variable x is 1 if the file is cached there. Taking all other
//! routes and files out of a solution leaves it feasible and costs nothing, so a bound on these
//! variables is a bound on all solutions.

use std::collections::BTreeMap;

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
id_type!(Saving);

/// A link. A large instance has millions, so its numbers are looked up.
#[derive(Clone, Copy)]
pub struct Path {
    pub entry: Entry,
    pub saving: Saving,
}

/// The ticks that a step saves on a file of weight 1.
type Savings = IdVec<Saving, i128>;

/// One station's variables, in the order of their files and then of their entries.
#[derive(Default)]
pub struct Variables {
    pub files: IdVec<Item, FileId>,
    /// A [`Link`] is a place among all of them.
    pub paths: Lists<Item, Path>,
    /// The gcd of the links' savings, and the largest.
    unit: i128,
    pub most_saving: i128,
}

impl Variables {
    fn new(instance: &Instance, savings: &Savings, mut links: Vec<(FileId, Path)>) -> Self {
        links.sort_unstable_by_key(|(file, path)| (file.index() as u64) << 32 | path.entry.index() as u64);
        let (items, mut new) = (links.chunk_by(|a, b| a.0 == b.0), Self::default());
        let count = items.clone().count();
        new.files.reserve(count);
        new.paths.reserve(count, links.len());
        for own in items {
            new.files.push(own[0].0);
            new.paths.push(own.iter().map(|link| link.1));
            for saving in own.iter().map(|&(file, path)| savings[path.saving] * instance.weight(file)) {
                (new.unit, new.most_saving) = (gcd(new.unit, saving), saving.max(new.most_saving));
            }
        }
        new
    }

    pub fn item(&self, file: FileId) -> Option<Item> {
        self.files.values().as_slice().binary_search(&file).ok().map(Item::new)
    }

    pub fn link(&self, file: FileId, entry: Entry) -> Option<Link> {
        let item = self.item(file)?;
        let nth = self.paths[item].binary_search_by_key(&entry, |path| path.entry).ok()?;
        Some(Link::new(self.paths.span(item).start + nth))
    }
}

pub struct Model<'a> {
    pub instance: &'a Instance,
    pub at: IdVec<StationId, Variables>,
    pub savings: Savings,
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
        let Links { at, savings, stations_of } = Links::of(instance);
        let variables = |links| Variables::new(instance, &savings, links);
        let (at, components) = crew::join(
            settings,
            || crew::map(settings, at.into_iter().collect(), variables),
            || components(instance, &stations_of),
        );
        let (unit, at) = (at.iter().map(|it| it.unit).collect(), at.into_iter().collect());
        Self { instance, at, savings, stations_of, set_of: IdVec::default(), sets: BTreeMap::new(), unit }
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

/// All links, by station and by entry.
struct Links {
    at: IdVec<StationId, Vec<(FileId, Path)>>,
    savings: Savings,
    stations_of: Lists<Entry, StationId>,
}

impl Links {
    fn of(instance: &Instance) -> Self {
        let mut at: IdVec<_, _> = entries_in_range(instance).into_iter().map(Vec::with_capacity).collect();
        let (mut savings, mut stations_of, mut in_range) = (Savings::default(), Lists::default(), Vec::new());
        stations_of.reserve(instance.entry_count(), instance.link_count() as usize);
        for user in instance.users() {
            in_range.clear();
            for (station, ticks) in instance.savings(user) {
                let same = savings.ids().next_back().filter(|&last| savings[last] == ticks);
                in_range.push((station, same.unwrap_or_else(|| savings.push(ticks))));
            }
            for &(file, _) in instance.requests(user) {
                let (entry, is_weighed) = (Entry::new(stations_of.len()), instance.weight(file) > 0);
                let own = in_range.iter().filter(|link| is_weighed && can_serve(instance, link.0, file));
                stations_of.push(own.map(|&(station, saving)| {
                    at[station].push((file, Path { entry, saving }));
                    station
                }));
            }
        }
        Self { at, savings, stations_of }
    }
}

/// The sets of stations that the entries join.
fn components(instance: &Instance, stations_of: &Lists<Entry, StationId>) -> Components<StationId> {
    let mut components = Components::new(instance.stations().len());
    let pairs = stations_of.iter().flat_map(|(_, stations)| stations.windows(2));
    pairs.for_each(|pair| components.join(pair[0], pair[1]));
    components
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
