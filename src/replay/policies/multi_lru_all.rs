//! Multi-LRU-All (Giovanidis and Avranas, 2016). A user asks every station in range. A hit refreshes the file
//! in all that hold it, and after a miss all of them store it.

use super::{Lookup, Policy};
use crate::replay::cache::{Caches, Queue};
use crate::replay::online::Setup;

pub struct MultiLruAll;

impl Policy for MultiLruAll {
    const NAME: &str = "multi-lru-all";
    const ASKS_ALL: bool = true;
    type Order = Queue;

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn update(&mut self, caches: &mut Caches<Queue>, lookup: &Lookup<'_>) {
        if lookup.holders.is_empty() {
            lookup.stations.iter().for_each(|&station| caches.store(station, lookup.file, lookup.size));
        }
        lookup.holders.iter().for_each(|&holder| caches.touch(holder, lookup.file));
    }
}
