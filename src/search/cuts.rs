//! Odd cuts: what the relaxation misses when it puts half a file at each station of an odd ring.
//! The certificate's module derives the inequality.
//!
//! A group is *tight* where its fractional items add up to one and all serve it. An odd number of
//! tight groups that use each item an even number of times break their cut by one half. Such a set
//! is a linear dependency modulo 2, and Gaussian elimination finds it.

use std::collections::{BTreeMap, BTreeSet};

use super::network::{Group, Item, Network};
use crate::caching::Cut;

/// Less than this counts as zero.
const NEGLIGIBLE: f32 = 0.02;
/// A cut must be broken by this much.
const VIOLATION: f32 = 0.1;
/// Longer cuts are weak, and slow every step.
const MOST_SETS: usize = 25;
const MOST_FOR_A_FILE: usize = 60;

/// Σ over the sets of the share that its items serve of its group ≤ constant + Σ coefficient·x.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OddCut {
    pub sets: Vec<(Group, Vec<Item>)>,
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
        let uses = count(self.sets.iter().flat_map(|(_, items)| items.iter().copied()));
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

/// Broken cuts among the groups of one file.
pub fn separate(groups: impl Iterator<Item = (Group, impl Iterator<Item = Share> + Clone)>) -> Vec<OddCut> {
    let mut tight: Vec<Tight> = groups
        .filter_map(|(group, links)| {
            let serving = links.clone().filter(|link| link.served > NEGLIGIBLE);
            let slack = 1.0 + serving.clone().map(|link| link.cached - 2.0 * link.served).sum::<f32>();
            let is_tight = serving.clone().nth(1).is_some() && slack < 1.0 - 2.0 * VIOLATION;
            is_tight.then(|| Tight {
                group,
                support: serving.map(|link| link.item).collect(),
                links: links.collect(),
                slack,
            })
        })
        .collect();
    tight.sort_by_key(|row| ((row.slack / NEGLIGIBLE).round() as i32, row.support.len()));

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
    OddCut { sets }
}
