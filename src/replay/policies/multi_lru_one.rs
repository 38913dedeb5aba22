//! Multi-LRU-One (Giovanidis and Avranas, 2016). A user asks every station in range, and one cache changes
//! as in LRU: after a hit the one that served it, and after a miss the nearest.

use super::{Lookup, Policy};
use crate::replay::cache::{Caches, Queue};
use crate::replay::online::Setup;

pub struct MultiLruOne;

impl Policy for MultiLruOne {
    const NAME: &str = "multi-lru-one";
    const ASKS_ALL: bool = true;
    type Order = Queue;

    fn new(_: &Setup<'_>) -> Self {
        Self
    }

    fn update(&mut self, caches: &mut Caches<Queue>, lookup: &Lookup<'_>) {
        super::lru::Lru.update(caches, lookup);
    }
}
