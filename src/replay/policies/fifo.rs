//! First in, first out. The nearest station stores each file that it misses, and evicts the one that
//! it has held longest.

use super::{Lookup, Policy};
use crate::replay::cache::{Caches, Queue};
use crate::replay::online::Setup;

pub struct Fifo;

impl Policy for Fifo {
    const NAME: &str = "fifo";
    const ASKS_ALL: bool = false;
    type Order = Queue;

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn update(&mut self, caches: &mut Caches<Queue>, lookup: &Lookup<'_>) {
        if lookup.holders.is_empty() {
            caches.store(lookup.stations[0], lookup.file, lookup.size);
        }
    }
}
