//! qLRU-Lazy (Leonardi and Neglia, 2018). A user asks every station in range. After a miss one of them,
//! drawn at random, stores the file with probability q. A hit refreshes a copy only if it is the only
//! one in range, so that a copy which adds nothing ages out.

use rand::Rng;

use super::{Lookup, Policy};
use crate::base::settings::{Random, random};
use crate::replay::cache::{Caches, Queue};
use crate::replay::online::Setup;

pub struct QLruLazy {
    q: f64,
    random: Random,
}

impl Policy for QLruLazy {
    const NAME: &str = "q-lru-lazy";
    const ASKS_ALL: bool = true;
    type Order = Queue;

    fn new(setup: &Setup<'_>) -> Self {
        // Stream 0 deals out the requests.
        Self { q: setup.q, random: random(setup.seed, 1) }
    }

    fn update(&mut self, caches: &mut Caches<Queue>, lookup: &Lookup<'_>) {
        match lookup.holders {
            [] if self.random.random_bool(self.q) => {
                let drawn = self.random.random_range(0..lookup.stations.len() as u32);
                caches.store(lookup.stations[drawn as usize], lookup.file, lookup.size);
            }
            &[only] => caches.touch(only, lookup.file),
            _ => {}
        }
    }
}
