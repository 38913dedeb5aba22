//! Least recently used. The nearest station stores each file that it misses, and evicts the one that
//! was asked for longest ago.

use super::{Lookup, Policy};
use crate::replay::cache::{Caches, Queue};
use crate::replay::online::Setup;

pub struct Lru;

impl Policy for Lru {
    const NAME: &str = "lru";
    const ASKS_ALL: bool = false;
    type Order = Queue;

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn update(&mut self, caches: &mut Caches<Queue>, lookup: &Lookup<'_>) {
        match lookup.holders.first() {
            Some(&holder) => caches.touch(holder, lookup.file),
            None => caches.store(lookup.stations[0], lookup.file, lookup.size),
        }
    }
}
