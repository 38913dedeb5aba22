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

use super::{Cut, FileId, Instance, StationId, UserId};
use crate::base::components::Components;
use crate::base::ids::{Id, IdVec, Lists, id_type};

id_type!(Item);
id_type!(Link);
id_type!(Entry);

pub struct Candidate {
    pub station: StationId,
    pub file: FileId,
    /// The steps of the file that the station could carry.
    pub most_steps: u64,
    links: Range<u32>,
}

pub struct Path {
    pub station: StationId,
    /// The steps that the user asks for.
    pub steps: u64,
}

/// Items and links are numbered by station and then by file, so a station's knapsack reads them in a row.
pub struct Model<'a> {
    pub instance: &'a Instance,
    pub items: IdVec<Item, Candidate>,
    pub links: IdVec<Link, Path>,
    /// In the order of the files.
    pub items_at: Lists<StationId, Item>,
    links_of_entry: Lists<Entry, Link>,
    /// Stations are in one set if a user's requests for a file, or a cut, join them. Its first station names it.
    pub set_of: IdVec<StationId, StationId>,
    pub sets: BTreeMap<StationId, Vec<StationId>>,
    /// What each set saves is a multiple of this: the gcd of its links' savings, or 0 if it has none.
    pub unit: IdVec<StationId, i128>,
}

impl<'a> Model<'a> {
    /// The model without cuts, and the ticks that a step saves on each link.
    pub fn new(instance: &'a Instance) -> (Self, IdVec<Link, i128>) {
        let count = instance.stations().len();
        let (mut components, mut links_of_entry) = (Components::new(count), Lists::<Entry, Link>::default());
        // For each station's links: the file, the place among the links of all entries, the steps and the saving.
        let mut found: IdVec<StationId, Vec<(FileId, u32, u64, i128)>> =
            entries_in_range(instance).into_iter().map(Vec::with_capacity).collect();
        for (user, file, steps) in instance.entries() {
            let (weight, mut first) = (instance.weight(file), None);
            let useful = instance.savings(user).filter(|&(n, _)| weight > 0 && can_serve(instance, n, file));
            links_of_entry.push(useful.zip(links_of_entry.flat().len() as u32..).map(
                |((station, saving), place)| {
                    found[station].push((file, place, steps, saving * weight));
                    components.join(*first.get_or_insert(station), station);
                    Link::new(0)
                },
            ));
        }
        // Growing would hold two copies of the largest lists at once.
        let most = links_of_entry.flat().len();
        let (mut items, mut links, mut savings) =
            (IdVec::with_capacity(most), IdVec::with_capacity(most), IdVec::with_capacity(most));
        let (mut items_at, mut unit) = (Lists::default(), IdVec::<StationId, i128>::filled(count, 0));
        for (station, mut own) in instance.stations().zip(found) {
            own.sort_unstable_by_key(|&(file, place, ..)| (file.index() as u64) << 32 | u64::from(place));
            items_at.push(own.chunk_by(|a, b| a.0 == b.0).map(|of_file| {
                let (file, start) = (of_file[0].0, links.len() as u32);
                for &(_, place, steps, saving) in of_file {
                    links_of_entry.flat_mut()[place as usize] = links.push(Path { station, steps });
                    savings.push(saving);
                    unit[station] = gcd(unit[station], saving);
                }
                let most_steps = most_steps(instance, station, file);
                items.push(Candidate { station, file, most_steps, links: start..links.len() as u32 })
            }));
        }
        let (set_of, sets) = (IdVec::default(), BTreeMap::new());
        let model = Self { instance, items, links, items_at, links_of_entry, set_of, sets, unit };
        (model.divided(components), savings)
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

    pub fn item(&self, station: StationId, file: FileId) -> Option<Item> {
        let items = &self.items_at[station];
        items.binary_search_by_key(&file, |&item| self.items[item].file).ok().map(|at| items[at])
    }

    /// The links of a user's requests for a file.
    pub fn links_of(&self, user: UserId, file: FileId) -> &[Link] {
        self.instance.entry(user, file).map_or(&[], |(entry, _)| &self.links_of_entry[Entry::new(entry)])
    }

    pub fn links_to(&self, item: Item) -> impl ExactSizeIterator<Item = Link> + use<> {
        self.items[item].links.clone().map(|link| Link::new(link as usize))
    }

    pub fn station_of(&self, link: Link) -> StationId {
        self.links[link].station
    }

    pub fn size(&self, item: Item) -> i128 {
        self.instance.size(self.items[item].file) as i128
    }
}

/// Whether a station has room for the file, and could carry one step of it.
fn can_serve(instance: &Instance, station: StationId, file: FileId) -> bool {
    let carries = |resource| instance.usage(file, resource) <= instance.capacity(station, resource);
    instance.size(file) <= instance.room(station) && instance.resources().all(carries)
}

/// The steps of a file that a station could carry if it served nothing else.
fn most_steps(instance: &Instance, station: StationId, file: FileId) -> u64 {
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
