//! The variables of an instance, and the sets of stations that share none.
//!
//! A *link* is a user's requests for a file at a station that saves something on them, has room for
//! the file and could carry one step. Its variable y is the steps routed over it. An *item* is a
//! station and a file with a link. Its variable x is 1 if the file is cached there. Taking all other
//! routes and files out of a solution leaves it feasible and costs nothing, so a bound on these
//! variables is a bound on all solutions.

use std::collections::BTreeMap;
use std::iter::repeat;
use std::ops::Range;

use num_integer::Integer;

use super::{Cut, FileId, Instance, StationId, UserId};
use crate::base::components::Components;
use crate::base::ids::{Id, IdVec, Lists, id_type};

id_type!(Item);
id_type!(Link);

pub struct Candidate {
    pub station: StationId,
    pub file: FileId,
    /// The steps of the file that the station could carry.
    pub most_steps: u64,
}

pub struct Path {
    pub item: Item,
    /// The steps that the user asks for.
    pub steps: u64,
}

pub struct Model<'a> {
    pub instance: &'a Instance,
    pub items: IdVec<Item, Candidate>,
    pub links: IdVec<Link, Path>,
    /// In the order of the files.
    pub items_at: Lists<StationId, Item>,
    pub links_to: Lists<Item, Link>,
    links_of_entry: Vec<Range<u32>>,
    /// Stations are in one set if a user's requests for a file, or a cut, join them. Its first station names it.
    pub set_of: IdVec<StationId, StationId>,
    pub sets: BTreeMap<StationId, Vec<StationId>>,
    /// What each set saves is a multiple of this: the gcd of its links' savings, or 0 if it has none.
    pub unit: IdVec<StationId, i128>,
}

impl<'a> Model<'a> {
    /// The model, and the ticks that a step saves on each link.
    pub fn new(instance: &'a Instance, cuts: &[Cut]) -> (Self, IdVec<Link, i128>) {
        let count = instance.stations().len();
        // Growing would hold two copies of the largest lists at once.
        let most = instance.link_count() as usize;
        let (mut items, mut links, mut savings) =
            (IdVec::with_capacity(most), IdVec::with_capacity(most), IdVec::with_capacity(most));
        let mut links_of_entry = vec![0..0; instance.entry_count()];
        let mut components = Components::new(count);
        let mut unit = IdVec::<StationId, i128>::filled(count, 0);
        // Going file by file, a station's item for this file is the last one that it was given.
        let entries = instance.entries().zip(0_u32..).map(|((user, file, _), entry)| (file, (entry, user)));
        let entries = Lists::grouped(instance.files().len(), entries);
        let mut latest = IdVec::<StationId, Option<(FileId, Option<Item>)>>::filled(count, None);
        for (file, &(entry, user)) in entries.iter().flat_map(|(file, own)| repeat(file).zip(own)) {
            let (entry, weight) = (entry as usize, instance.weight(file));
            let (start, steps, mut first) = (links.len() as u32, instance.entry_steps(entry), None);
            for (station, saving) in instance.savings(user).filter(|_| weight > 0) {
                if latest[station].is_none_or(|(latest, _)| latest != file) {
                    let most_steps = most_steps(instance, station, file);
                    let item = (most_steps > 0).then(|| items.push(Candidate { station, file, most_steps }));
                    latest[station] = Some((file, item));
                }
                if let Some((_, Some(item))) = latest[station] {
                    let saving = saving * weight;
                    links.push(Path { item, steps });
                    savings.push(saving);
                    unit[station] = gcd(unit[station], saving);
                    components.join(*first.get_or_insert(station), station);
                }
            }
            links_of_entry[entry] = start..links.len() as u32;
        }
        for cut in cuts {
            let stations = || cut.sets.iter().flat_map(|(stations, _)| stations);
            stations().zip(stations().skip(1)).for_each(|(&a, &b)| components.join(a, b));
        }

        let set_of: IdVec<StationId, StationId> = instance.stations().map(|n| components.root(n)).collect();
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for (station, &set) in set_of.iter() {
            sets.entry(set).or_default().push(station);
            unit[set] = unit[set].gcd(&unit[station]);
        }
        let items_at = Lists::grouped(count, items.iter().map(|(item, it)| (it.station, item)));
        let links_to = Lists::grouped(items.len(), links.iter().map(|(link, it)| (it.item, link)));
        (Self { instance, items, links, items_at, links_to, links_of_entry, set_of, sets, unit }, savings)
    }

    pub fn item(&self, station: StationId, file: FileId) -> Option<Item> {
        let items = &self.items_at[station];
        items.binary_search_by_key(&file, |&item| self.items[item].file).ok().map(|at| items[at])
    }

    /// The links of a user's requests for a file.
    pub fn links_of(&self, user: UserId, file: FileId) -> impl ExactSizeIterator<Item = Link> + use<> {
        let span = self.instance.entry(user, file).map(|(entry, _)| self.links_of_entry[entry].clone());
        span.unwrap_or_default().map(|link| Link::new(link as usize))
    }

    pub fn station_of(&self, link: Link) -> StationId {
        self.items[self.links[link].item].station
    }

    pub fn size(&self, item: Item) -> i128 {
        self.instance.size(self.items[item].file) as i128
    }
}

/// The steps of a file that a station could carry if it served nothing else.
fn most_steps(instance: &Instance, station: StationId, file: FileId) -> u64 {
    if instance.size(file) > instance.room(station) {
        return 0;
    }
    let steps = |resource| instance.capacity(station, resource).checked_div(instance.usage(file, resource));
    instance.resources().filter_map(steps).fold(instance.total_requests().into(), u128::min) as u64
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
