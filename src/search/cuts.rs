//! Odd cuts: what the relaxation misses when it puts half a file at each station of an odd ring.
//! The certificate's module derives the inequality.
//!
//! A group is *tight* where its fractional items add up to one and all serve it. An odd number of
//! tight groups that use each item an even number of times break their cut by one half. Such a set
//! is a linear dependency modulo 2, and Gaussian elimination finds it. A cut is still broken if the groups'
//! slacks and the shares of the items left odd add up to less than one, and greedy walks find short ones.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::network::{Group, Item, Network};
use crate::base::crew;
use crate::base::settings::Settings;
use crate::caching::Cut;

/// Less than this counts as zero.
const NEGLIGIBLE: f32 = 0.02;
/// A cut must be broken by this much.
const VIOLATION: f32 = 0.1;
/// Longer cuts are weak, and slow every step.
const MOST_SETS: usize = 25;
const MOST_FOR_A_FILE: usize = 60;
/// A walk takes so many rows, and tries so many for each odd item, the tightest first.
const LONGEST_WALK: usize = 7;
const MOST_OPTIONS: usize = 24;
/// So many walks are worth a thread's waking. The most popular file often has most of the rows.
const WALKS: usize = 32;

/// Σ over the sets of the share that its items serve of its group ≤ constant + Σ coefficient·x.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OddCut {
    pub sets: Arc<[(Group, Vec<Item>)]>,
}

impl OddCut {
    /// In the instance's terms, for the certificate.
    pub fn written(&self, network: &Network, price: i128) -> Cut {
        let set = |(group, items): &(Group, Vec<Item>)| {
            (items.iter().map(|&item| network.pair(item).0).collect(), network.users[*group].to_vec())
        };
        Cut {
            file: network.file(self.sets[0].0),
            price: price as u128,
            sets: self.sets.iter().map(set).collect(),
        }
    }

    pub fn constant(&self) -> u32 {
        self.sets.len() as u32 / 2
    }

    pub fn coefficients(&self) -> impl Iterator<Item = (Item, u32)> + use<> {
        let mut uses: Vec<_> =
            self.sets.iter().flat_map(|(_, items)| items).map(|&item| (item, 1_u32)).collect();
        uses.sort_unstable();
        uses.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += 1).is_some());
        uses.into_iter().map(|(item, times)| (item, times.div_ceil(2)))
    }
}

fn count(items: impl Iterator<Item = Item>) -> BTreeMap<Item, u32> {
    let mut uses = BTreeMap::new();
    items.for_each(|item| *uses.entry(item).or_default() += 1);
    uses
}

/// The relaxation's values on one link.
#[derive(Clone, Copy)]
pub struct Share {
    pub item: Item,
    pub cached: f32,
    pub served: f32,
}

struct Tight {
    group: Group,
    links: Vec<Share>,
    /// The items that serve the group.
    support: BTreeSet<Item>,
    /// By how much it falls short of tight.
    slack: f32,
}

/// Whether several of a group's links serve it. No other group is in a cut.
pub fn may_be_tight(links: impl Iterator<Item = Share>) -> bool {
    links.filter(|link| link.served > NEGLIGIBLE).nth(1).is_some()
}

/// Broken cuts among the groups of one file.
pub fn separate(
    groups: impl Iterator<Item = (Group, impl Iterator<Item = Share> + Clone)>,
    settings: &Settings,
) -> Vec<OddCut> {
    let mut tight: Vec<Tight> = groups
        .filter_map(|(group, links)| {
            let serving = links.clone().filter(|link| link.served > NEGLIGIBLE);
            let slack = 1.0 + serving.clone().map(|link| link.cached - 2.0 * link.served).sum::<f32>();
            let is_tight = may_be_tight(links.clone()) && slack < 1.0 - 2.0 * VIOLATION;
            is_tight.then(|| Tight {
                group,
                support: serving.map(|link| link.item).collect(),
                links: links.collect(),
                slack,
            })
        })
        .collect();
    tight.sort_by_key(|row| ((row.slack / NEGLIGIBLE).round() as i32, row.support.len()));

    let settings = &settings.with_threads(settings.thread_count().min(tight.len() / WALKS + 1));
    let (mut cuts, dependent) =
        crew::join(settings, || by_walks(&tight, settings), || by_elimination(&tight));
    cuts.extend(dependent);
    cuts.sort_unstable();
    cuts.dedup();
    cuts
}

fn by_elimination(tight: &[Tight]) -> Vec<OddCut> {
    // For each pivot item: the items left odd by a sum of rows, and those rows.
    let mut basis = BTreeMap::<Item, (BTreeSet<Item>, BTreeSet<usize>)>::new();
    let mut cuts = Vec::new();
    for (at, row) in tight.iter().enumerate() {
        let (mut odd, mut rows) = (row.support.clone(), BTreeSet::from([at]));
        while let Some((items, others)) = odd.first().and_then(|pivot| basis.get(pivot)) {
            (odd, rows) = (&odd ^ items, &rows ^ others);
        }
        if let Some(&pivot) = odd.first() {
            basis.insert(pivot, (odd, rows));
        } else if rows.len() % 2 == 1 && rows.len() <= MOST_SETS && cuts.len() < MOST_FOR_A_FILE {
            let rows: Vec<&Tight> = rows.iter().map(|&at| &tight[at]).collect();
            if 1.0 - rows.iter().map(|row| row.slack).sum::<f32>() >= 2.0 * VIOLATION {
                cuts.push(lifted(&rows));
            }
        }
    }
    cuts
}

/// The most broken cuts that a walk from some row finds.
fn by_walks(tight: &[Tight], settings: &Settings) -> Vec<OddCut> {
    let graph = Graph::new(tight);
    let firsts = Vec::from_iter(0..tight.len());
    let walk_from = |firsts: &[usize]| {
        let mut is_odd = vec![false; graph.shares.len()];
        firsts.iter().filter_map(|&first| graph.walk(first, &mut is_odd)).collect::<Vec<_>>()
    };
    let mut found = crew::map(settings, firsts.chunks(WALKS).collect(), walk_from).concat();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let cut = |(_, rows): &(f32, Vec<usize>)| lifted(&rows.iter().map(|&at| &tight[at]).collect::<Vec<_>>());
    found.iter().take(MOST_FOR_A_FILE).map(cut).collect()
}

/// The tight rows and the items that serve them, which are numbered from 0.
struct Graph<'a> {
    tight: &'a [Tight],
    supports: Vec<Vec<usize>>,
    shares: Vec<f32>,
    rows_of: Vec<Vec<usize>>,
}

impl<'a> Graph<'a> {
    fn new(tight: &'a [Tight]) -> Self {
        let mut shares = BTreeMap::<Item, (f32, Vec<usize>)>::new();
        for (at, row) in tight.iter().enumerate() {
            for link in row.links.iter().filter(|link| row.support.contains(&link.item)) {
                shares.entry(link.item).or_insert((link.cached, Vec::new())).1.push(at);
            }
        }
        let places: BTreeMap<Item, usize> = shares.keys().copied().zip(0..).collect();
        let supports =
            tight.iter().map(|row| row.support.iter().map(|item| places[item]).collect()).collect();
        let (shares, rows_of) = shares.into_values().unzip();
        Self { tight, supports, shares, rows_of }
    }

    /// Adds the row that cancels an odd item at the least cost, until the cut is broken. Returns its cost and its
    /// rows. No item `is_odd` before or after.
    fn walk(&self, first: usize, is_odd: &mut [bool]) -> Option<(f32, Vec<usize>)> {
        let Self { tight, supports, shares, rows_of } = self;
        let added = |is_odd: &[bool], row: usize| {
            let change = |&item: &usize| if is_odd[item] { -shares[item] } else { shares[item] };
            tight[row].slack + supports[row].iter().map(change).sum::<f32>()
        };
        let (mut rows, mut cost, mut slack, mut row) = (Vec::new(), 0.0, 0.0, first);
        let is_broken = loop {
            (cost, slack) = (cost + added(is_odd, row), slack + tight[row].slack);
            supports[row].iter().for_each(|&item| is_odd[item] ^= true);
            rows.push(row);
            let is_broken = rows.len() % 2 == 1 && rows.len() > 1 && cost < 1.0 - 2.0 * VIOLATION;
            if is_broken || rows.len() == LONGEST_WALK || slack >= 1.0 {
                break is_broken;
            }
            let odd = rows.iter().flat_map(|&row| &supports[row]).filter(|&&item| is_odd[item]);
            let options = odd
                .flat_map(|&item| rows_of[item].iter().take(MOST_OPTIONS))
                .filter(|row| !rows.contains(row));
            // An even number of rows that leave nothing odd is a dead end.
            let is_alive = |&(added, row): &(f32, usize)| {
                rows.len() % 2 == 0 || cost + added > slack + tight[row].slack + VIOLATION
            };
            let options = options.map(|&row| (added(is_odd, row), row)).filter(is_alive);
            let Some(best) = options.min_by(|a, b| a.0.total_cmp(&b.0)) else { break false };
            row = best.1;
        };
        rows.iter().flat_map(|&row| &supports[row]).for_each(|&item| is_odd[item] = false);
        is_broken.then_some((cost, rows))
    }
}

/// The cut of these rows. An uncached item that several of them could use joins for free.
fn lifted(rows: &[&Tight]) -> OddCut {
    let unused = |link: &Share| link.cached <= NEGLIGIBLE;
    let uses =
        count(rows.iter().flat_map(|row| &row.links).filter(|link| unused(link)).map(|link| link.item));
    let set = |row: &&Tight| {
        let joins =
            |link: &&Share| row.support.contains(&link.item) || (unused(link) && uses[&link.item] > 1);
        (row.group, row.links.iter().filter(joins).map(|link| link.item).collect())
    };
    let mut sets: Vec<_> = rows.iter().map(set).collect();
    sets.sort_unstable();
    OddCut { sets: sets.into() }
}
