//! The optimum of a tiny instance by brute force, with no solver and no flow code.
//!
//! By the max-flow min-cut theorem a placement serves the least, over all sets T of stations, of
//! Σ_{n∈T} B_n plus the requests that some station outside T could serve.

use super::Instance;
use crate::base::ids::Id;

const MOST_STATIONS: usize = 8;
const MOST_FILES: usize = 12;
const MOST_PLACEMENTS: usize = 1_000_000;

/// The least MBS load, or `None` where there are too many placements to try.
pub fn optimum(instance: &Instance) -> Option<u64> {
    let (stations, files) = (instance.stations().len(), instance.files().len());
    if stations > MOST_STATIONS || files > MOST_FILES {
        return None;
    }
    // A full cache is never worse than one with room left.
    let full = |station| {
        (0..1_usize << files).filter(move |set| u64::from(set.count_ones()) == instance.storage(station))
    };
    let caches: Vec<Vec<usize>> = instance.stations().map(|station| full(station).collect()).collect();
    caches
        .iter()
        .try_fold(1, |count, options| Some(count * options.len()).filter(|&n| n <= MOST_PLACEMENTS))?;

    // reach[i][H]: the requests for file i that the set H of stations covers.
    let mut reach = vec![vec![0; 1 << stations]; files];
    for (user, file, requests) in instance.entries() {
        let covering: usize = instance.in_range(user).iter().map(|station| 1 << station.index()).sum();
        let sets = reach[file.index()].iter_mut().enumerate();
        sets.filter(|(set, _)| set & covering != 0).for_each(|(_, total)| *total += requests);
    }
    let bandwidth = |set: usize| {
        instance.stations().filter(|n| set >> n.index() & 1 == 1).map(|n| instance.bandwidth(n)).sum()
    };
    let mut search =
        Search { caches, reach, bandwidth: (0..1 << stations).map(bandwidth).collect(), most: 0 };
    search.extend(0, &mut vec![0; files]);
    Some(instance.total_requests() - search.most)
}

struct Search {
    caches: Vec<Vec<usize>>,
    reach: Vec<Vec<u64>>,
    bandwidth: Vec<u64>,
    most: u64,
}

impl Search {
    /// Tries every cache for `station` and those after it; `holders` is each file's set of stations.
    fn extend(&mut self, station: usize, holders: &mut [usize]) {
        if station == self.caches.len() {
            let cut = |set: usize| {
                self.bandwidth[set]
                    + holders.iter().zip(&self.reach).map(|(h, reach)| reach[h & !set]).sum::<u64>()
            };
            let cuts = (0..self.bandwidth.len()).map(cut);
            if cuts.clone().all(|cut| cut > self.most) {
                self.most = cuts.min().unwrap_or(0);
            }
            return;
        }
        for option in 0..self.caches[station].len() {
            let cache = self.caches[station][option];
            for (file, set) in holders.iter_mut().enumerate() {
                *set = *set & !(1 << station) | (cache >> file & 1) << station;
            }
            self.extend(station + 1, holders);
        }
    }
}
