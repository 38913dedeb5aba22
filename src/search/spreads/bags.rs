//! A tree decomposition of the stations, where two are neighbours if they share a group.
//!
//! The stations leave one by one, and the neighbours that one leaves behind become neighbours of each other. Its *bag*
//! is itself and those neighbours. A *cell* of a bag says which of its stations cache a file: bit k of its number is
//! for the k-th station. Stations in a plane mostly have small bags.

use crate::base::ids::{Id, IdVec, id_type, ids};
use crate::search::network::Station;

// A bag's turn to leave. Its parent's comes later.
id_type!(Turn);

/// Some of at most [`Set::MOST`] stations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(u64);

impl Set {
    pub const MOST: usize = u64::BITS as usize;

    pub fn has(self, station: Station) -> bool {
        self.0 >> station.index() & 1 == 1
    }

    pub fn covers(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn among(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The stations in just one of the two.
    pub fn differences(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    pub fn stations(mut self) -> impl Iterator<Item = Station> {
        std::iter::from_fn(move || {
            let first = (!self.is_empty()).then(|| Station::new(self.0.trailing_zeros() as usize));
            self.0 &= self.0.wrapping_sub(1);
            first
        })
    }
}

impl From<Station> for Set {
    fn from(station: Station) -> Self {
        Self(1 << station.index())
    }
}

impl FromIterator<Station> for Set {
    fn from_iter<I: IntoIterator<Item = Station>>(stations: I) -> Self {
        stations.into_iter().map(Self::from).fold(Self::default(), Self::with)
    }
}

pub struct Bag {
    /// The one that leaves is first. At a root it is alone.
    pub stations: Vec<Station>,
    /// The stations that cache in each cell.
    pub cells: Vec<Set>,
    /// Each child, with the [`Bag::pair`] that it takes in each cell.
    pub children: Vec<(Turn, Vec<u16>)>,
}

impl Bag {
    /// Cells 2k and 2k + 1 differ only in the station that leaves. This is the k that agrees with the `cached` ones.
    pub fn pair(&self, cached: Set) -> usize {
        self.stations[1..].iter().rev().fold(0, |pair, &it| 2 * pair + usize::from(cached.has(it)))
    }
}

pub struct Bags {
    pub bags: IdVec<Turn, Bag>,
    turns: IdVec<Station, Turn>,
}

impl Bags {
    /// A bag has at most so many stations.
    const LARGEST: usize = 12;

    /// Each of the `cliques` will lie in one bag. The next station to leave makes the fewest new neighbours.
    pub fn new(stations: usize, cliques: impl Iterator<Item = Set>) -> Option<Self> {
        let mut near: IdVec<Station, Set> = ids::<Station>(stations).map(Set::from).collect();
        for clique in cliques {
            clique.stations().for_each(|it| near[it] = near[it].with(clique));
        }
        let (mut left, mut bags) = (near.ids().collect::<Set>(), IdVec::<Turn, Bag>::default());
        let mut turns = IdVec::filled(stations, Turn::new(0));
        let strangers = |near: &IdVec<Station, Set>, bag: Set| -> usize {
            bag.stations().map(|it| bag.without(near[it]).len()).sum()
        };
        while let Some(own) = left.stations().min_by_key(|&it| (strangers(&near, near[it]), near[it].len())) {
            let others = near[own].without(own.into());
            if others.len() >= Self::LARGEST {
                return None;
            }
            others.stations().for_each(|it| near[it] = near[it].with(others).without(own.into()));
            let stations: Vec<Station> = [own].into_iter().chain(others.stations()).collect();
            let mut cells = vec![Set::default()];
            for &station in &stations {
                cells.extend(cells.clone().into_iter().map(|cell| cell.with(station.into())));
            }
            turns[own] = bags.push(Bag { stations, cells, children: Vec::new() });
            left = left.without(own.into());
        }
        let mut tree = Self { bags, turns };
        for child in tree.bags.ids() {
            let Some(parent) = tree.holding(tree.bags[child].stations[1..].iter().copied().collect()) else {
                continue;
            };
            let pairs =
                tree.bags[parent].cells.iter().map(|&cell| tree.bags[child].pair(cell) as u16).collect();
            tree.bags[parent].children.push((child, pairs));
        }
        Some(tree)
    }

    /// The bag of the first of these neighbours to leave, which holds them all.
    pub fn holding(&self, clique: Set) -> Option<Turn> {
        clique.stations().map(|it| self.turns[it]).min()
    }
}
