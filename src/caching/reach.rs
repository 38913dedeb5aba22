//! The requests in each station's range, by file.

use std::cmp::Reverse;

use super::{FileId, Instance, StationId};
use crate::base::ids::IdVec;

/// One user's requests for one file.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    pub file: FileId,
    /// The position among the instance's entries.
    pub entry: u32,
    pub requests: u64,
}

pub struct Reach(IdVec<StationId, Vec<Wish>>);

impl Reach {
    pub fn new(instance: &Instance) -> Self {
        let links = instance.entries().zip(0..).flat_map(|((user, file, requests), entry)| {
            instance.in_range(user).iter().map(move |&station| (station, Wish { file, entry, requests }))
        });
        let mut wishes = IdVec::filled(instance.stations().len(), Vec::new());
        links.for_each(|(station, wish)| wishes[station].push(wish));
        wishes.values_mut().for_each(|own| own.sort_by_key(|wish: &Wish| wish.file));
        Self(wishes)
    }

    /// The wishes for each file that is asked for in range, in the order of the files.
    pub fn by_file(&self, station: StationId) -> impl Iterator<Item = &[Wish]> {
        self.0[station].chunk_by(|a, b| a.file == b.file)
    }

    /// [`Self::by_file`], by falling `worth`; ties go to the earlier file.
    pub fn ranked(&self, station: StationId, worth: impl Fn(&Wish) -> u64) -> Vec<&[Wish]> {
        let mut files: Vec<&[Wish]> = self.by_file(station).collect();
        files.sort_by_cached_key(|wishes| Reverse(wishes.iter().map(&worth).sum::<u64>()));
        files
    }

    pub fn most_asked(&self, station: StationId) -> impl Iterator<Item = FileId> {
        self.ranked(station, |wish| wish.requests).into_iter().map(|wishes| wishes[0].file)
    }

    pub fn total(&self, station: StationId) -> u64 {
        self.0[station].iter().map(|wish| wish.requests).sum()
    }
}
