//! The counts of the patterns that a station's searches have found. Filling known counts anew at other prices
//! is far quicker than a search, and mostly almost as good.

use super::menu::{Counts, Place};
use crate::base::ids::{Lists, id_type};

id_type!(Entry);

/// With more entries, the older half is forgotten.
const MOST_ENTRIES: usize = 4_000;

#[derive(Clone, Default)]
pub struct Pool(Lists<Entry, (Place, u32)>);

impl Pool {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn entries(&self) -> impl Iterator<Item = &Counts> {
        self.0.iter().map(|(_, counts)| counts)
    }

    pub fn add(&mut self, counts: &Counts) {
        if self.len() >= MOST_ENTRIES {
            std::mem::take(self).entries().skip(MOST_ENTRIES / 2).for_each(|counts| self.add(counts));
        }
        self.0.push(counts.iter().copied());
    }
}
