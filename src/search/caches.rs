//! A station's choice: its best few items where they have one size, and a knapsack where they do not.

use super::network::{Cache, Candidate, Choice, Item, Network, Station, approximately};
use crate::base::ids::{Id, Lists};
use crate::graph::knapsack::{self, Packing};

/// The states that all knapsacks of one pass share: enough for a hard one of 10,000 items.
const KNAPSACK_STATES: u64 = 1 << 22;

impl Network {
    /// The states that one station's knapsack may visit.
    pub fn knapsack_effort(&self) -> u64 {
        KNAPSACK_STATES / self.stations.len() as u64
    }

    /// A station's best cache among `items`, each with its worth.
    pub fn pack(&self, station: Station, items: &[(Item, i128)], effort: u64) -> Packing {
        let sized = |&(item, value): &(Item, i128)| knapsack::Item { value, size: self.size(item) };
        let items: Vec<_> = items.iter().map(sized).collect();
        match self.stations[station] {
            Cache { slots: Some(slots), .. } => knapsack::best_few(&items, slots),
            Cache { storage, .. } => knapsack::solve(&items, storage, effort),
        }
    }

    /// A station's items of a score above 0, in order, each with its score.
    pub fn scored(&self, station: Station, score: impl Fn(Item) -> i128) -> Vec<(Item, i128)> {
        // The items lie far apart. A loop without a branch fetches many at once.
        let mut scored: Vec<_> = self.items_at[station].iter().map(|&item| (item, score(item))).collect();
        scored.retain(|&(_, score)| score > 0);
        scored
    }

    /// At each station, the items of the highest score for their size, until `storages` times its
    /// storage is taken. An item whose score is not above 0 is left out, unless it is pinned.
    pub fn densest(&self, storages: f64, score: impl Fn(Item) -> f32) -> Choice {
        let mut choice: Choice = self.items.values().map(|candidate| candidate.is_pinned).collect();
        // Positive floats are ordered as their bits are.
        let ranked = |(item, candidate): (Item, &Candidate)| {
            let score = Some(score(item)).filter(|&score| score > 0.0 && !candidate.is_pinned)?;
            let density = (score / approximately(self.size(item))).to_bits();
            Some((candidate.station, (item, density))).filter(|_| density > 0)
        };
        let mut ranked = Lists::grouped(self.stations.len(), self.items.iter().filter_map(ranked));
        let rank = |&(item, density): &(Item, u32)| u64::from(!density) << 32 | item.index() as u64;
        for (cache, mut ranked) in self.stations.values().zip(ranked.lists_mut()) {
            let most = cache.slots.map_or(usize::MAX, |slots| (storages * slots as f64) as usize + 1);
            if most < ranked.len() {
                ranked = ranked.select_nth_unstable_by_key(most, rank).0;
            }
            ranked.sort_unstable_by_key(rank);
            let mut room = cache.storage + ((storages - 1.0) * cache.storage as f64) as i128;
            for &mut (item, _) in ranked {
                choice[item] = self.size(item) <= room;
                room -= if choice[item] { self.size(item) } else { 0 };
            }
        }
        choice
    }
}
