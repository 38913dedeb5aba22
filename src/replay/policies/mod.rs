//! The online policies: one file each, and one line in [`ALL`].

mod fifo;
mod lfu;
mod lru;
mod multi_lru_all;
mod multi_lru_one;
mod q_lru_lazy;

use super::cache::{Caches, Order};
use super::online::{Network, Online, Setup};
use crate::caching::{Amount, FileId, StationId};

/// A request, after the caches have been searched for it.
pub struct Lookup<'a> {
    pub file: FileId,
    pub size: Amount,
    /// The stations that were asked, nearest first; at least one.
    pub stations: &'a [StationId],
    /// Those that hold the file. The one that served it comes first, unless none had the bandwidth.
    pub holders: &'a [StationId],
}

/// A rule for changing the caches after each request.
pub trait Policy: 'static {
    const NAME: &'static str;
    /// Whether a user asks every station in range, and not the nearest alone.
    const ASKS_ALL: bool;
    type Order: Order;

    fn new(setup: &Setup<'_>) -> Self;
    fn update(&mut self, caches: &mut Caches<Self::Order>, lookup: &Lookup<'_>);
}

pub struct Entry {
    pub name: &'static str,
    pub asks_all: bool,
    pub start: fn(&Setup<'_>) -> Box<dyn Online>,
}

const fn entry<P: Policy>() -> Entry {
    Entry { name: P::NAME, asks_all: P::ASKS_ALL, start: |setup| Box::new(Network::<P>::new(setup)) }
}

pub static ALL: [Entry; 6] = [
    entry::<lru::Lru>(),
    entry::<lfu::Lfu>(),
    entry::<fifo::Fifo>(),
    entry::<multi_lru_one::MultiLruOne>(),
    entry::<multi_lru_all::MultiLruAll>(),
    entry::<q_lru_lazy::QLruLazy>(),
];
