//! Least frequently used. The nearest station stores each file that it misses, and evicts the one with the
//! fewest requests since it was stored; of several, the one that was asked for longest ago.

use std::collections::{BTreeMap, HashMap};

use super::{Lookup, Policy};
use crate::caching::{Amount, FileId};
use crate::replay::cache::{Caches, Order};
use crate::replay::online::Setup;

pub struct Lfu;

impl Policy for Lfu {
    const NAME: &str = "lfu";
    const ASKS_ALL: bool = false;
    type Order = Frequencies;

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn update(&mut self, caches: &mut Caches<Frequencies>, lookup: &Lookup<'_>) {
        match lookup.holders.first() {
            Some(&holder) => caches.touch(holder, lookup.file),
            None => caches.store(lookup.stations[0], lookup.file, lookup.size),
        }
    }
}

/// A file's requests since it was stored, and the number of the last among all of its cache.
type Rank = (u64, u64);

#[derive(Default)]
pub struct Frequencies {
    ranks: HashMap<FileId, Rank>,
    by_rank: BTreeMap<Rank, (FileId, Amount)>,
    requests: u64,
}

impl Frequencies {
    fn place(&mut self, file: FileId, size: Amount, count: u64) {
        self.requests += 1;
        self.ranks.insert(file, (count, self.requests));
        self.by_rank.insert((count, self.requests), (file, size));
    }
}

impl Order for Frequencies {
    fn holds(&self, file: FileId) -> bool {
        self.ranks.contains_key(&file)
    }

    fn admit(&mut self, file: FileId, size: Amount) {
        self.place(file, size, 1);
    }

    fn touch(&mut self, file: FileId) {
        let rank = self.ranks[&file];
        let (_, size) = self.by_rank.remove(&rank).expect("each file stands at its rank");
        self.place(file, size, rank.0 + 1);
    }

    fn evict(&mut self) -> Option<Amount> {
        let (_, (file, size)) = self.by_rank.pop_first()?;
        self.ranks.remove(&file);
        Some(size)
    }
}
