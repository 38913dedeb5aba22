//! A station's choice: its best few items where they have one size, and a knapsack where they do not.

use std::cmp::Reverse;

use super::network::{Cache, Choice, Item, Network, Station, approximately};
use crate::base::ids::IdVec;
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

    /// Each station's items of a score above 0, in order, but for some that `storages` times its slots
    /// of better ones leave no chance. It reads the items once, in the order in which they are stored.
    pub fn shortlists(
        &self,
        storages: f64,
        score: impl Fn(Item) -> i128,
    ) -> IdVec<Station, Vec<(Item, i128)>> {
        let mut lists = IdVec::<Station, Vec<(Item, i128)>>::filled(self.stations.len(), Vec::new());
        let mut thresholds = IdVec::<Station, i128>::filled(self.stations.len(), 0);
        for (item, candidate) in self.items.iter() {
            let (station, score) = (candidate.station, score(item));
            if score > thresholds[station] || (candidate.is_pinned && score > 0) {
                let list = &mut lists[station];
                list.push((item, score));
                let kept = self.stations[station].slots.map(|slots| (storages * slots as f64) as usize);
                if let Some(kept) = kept.filter(|&kept| list.len() > 2 * kept && list.len().is_power_of_two())
                {
                    let open = list.iter().filter(|&&(item, _)| self.size(item) > 0);
                    let mut scores: Vec<_> = open.map(|&(_, score)| Reverse(score)).collect();
                    if kept < scores.len() {
                        thresholds[station] = scores.select_nth_unstable(kept).1.0;
                    }
                }
            }
        }
        lists
    }

    /// At each station, the items of the highest score for their size, until `storages` times its
    /// storage is taken. An item whose score is not above 0 is left out, unless it is pinned.
    pub fn densest(&self, storages: f64, score: impl Fn(Item) -> f32) -> Choice {
        let mut choice: Choice = self.items.values().map(|candidate| candidate.is_pinned).collect();
        // Positive floats are ordered as their bits are.
        let density = |item| match score(item) {
            score if score > 0.0 && !choice[item] => {
                (score / approximately(self.size(item))).to_bits().into()
            }
            _ => 0,
        };
        for (cache, mut ranked) in self.stations.values().zip(self.shortlists(storages, density)) {
            ranked.sort_unstable_by_key(|&(item, density)| (Reverse(density), item));
            let mut room = cache.storage + ((storages - 1.0) * cache.storage as f64) as i128;
            for (item, _) in ranked {
                choice[item] = self.size(item) <= room;
                room -= if choice[item] { self.size(item) } else { 0 };
            }
        }
        choice
    }
}
