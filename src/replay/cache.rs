//! The stations' caches, as an online policy changes them.

use hashlink::LinkedHashMap;

use crate::base::ids::IdVec;
use crate::caching::{Amount, FileId, StationId};

/// The files of one cache, in the order in which they will leave it.
pub trait Order: Default {
    fn holds(&self, file: FileId) -> bool;
    /// Adds a file that it does not hold.
    fn admit(&mut self, file: FileId, size: Amount);
    /// Notes a request for a file that it holds.
    fn touch(&mut self, file: FileId);
    /// Removes the first to go, and returns its size.
    fn evict(&mut self) -> Option<Amount>;
}

/// A file enters at the back, goes there again when it is touched, and leaves at the front.
#[derive(Default)]
pub struct Queue(LinkedHashMap<FileId, Amount>);

impl Order for Queue {
    fn holds(&self, file: FileId) -> bool {
        self.0.contains_key(&file)
    }

    fn admit(&mut self, file: FileId, size: Amount) {
        self.0.insert(file, size);
    }

    fn touch(&mut self, file: FileId) {
        self.0.to_back(&file);
    }

    fn evict(&mut self) -> Option<Amount> {
        self.0.pop_front().map(|(_, size)| size)
    }
}

struct Cache<O> {
    room: Amount,
    free: Amount,
    order: O,
}

/// No policy can overfill one, since it stores only through [`Self::store`].
pub struct Caches<O> {
    caches: IdVec<StationId, Cache<O>>,
    /// The sizes of the files that were stored.
    pub fetched: Amount,
}

impl<O: Order> Caches<O> {
    pub fn new(rooms: impl Iterator<Item = Amount>) -> Self {
        Self {
            caches: rooms.map(|room| Cache { room, free: room, order: O::default() }).collect(),
            fetched: 0,
        }
    }

    pub fn holds(&self, station: StationId, file: FileId) -> bool {
        self.caches[station].order.holds(file)
    }

    pub fn touch(&mut self, station: StationId, file: FileId) {
        self.caches[station].order.touch(file);
    }

    /// Evicts files until a new one fits. One that is larger than the whole cache changes nothing.
    pub fn store(&mut self, station: StationId, file: FileId, size: Amount) {
        let cache = &mut self.caches[station];
        if size <= cache.room {
            while cache.free < size {
                cache.free += cache.order.evict().expect("an empty cache has room for the file");
            }
            cache.order.admit(file, size);
            cache.free -= size;
            self.fetched = self.fetched.saturating_add(size);
        }
    }
}
