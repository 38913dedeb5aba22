//! The requests that each station could serve for less than the MBS, by file.

use std::cmp::Reverse;

use super::{FileId, Instance, StationId, UserId};
use crate::base::ids::IdVec;
use crate::graph::Cost;

/// One user's requests for one file, as one station sees them.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    pub file: FileId,
    pub user: UserId,
    /// The position among the instance's entries.
    entry: u32,
    /// The station's position in the user's range.
    link: u32,
}

impl Wish {
    pub fn entry(&self) -> usize {
        self.entry as usize
    }

    pub fn steps(&self, instance: &Instance) -> u64 {
        instance.entry_steps(self.entry())
    }

    /// What the station saves on each step.
    pub fn saving(&self, instance: &Instance) -> Cost {
        let cost = instance.link_cost(self.user, self.link as usize);
        instance.weight(self.file) * (instance.mbs_cost(self.user) - cost)
    }

    /// What the station saves on all of them.
    pub fn worth(&self, instance: &Instance) -> Cost {
        Cost::from(self.steps(instance)) * self.saving(instance)
    }
}

/// Worth for a unit of size, as a key to sort by. Among equal sizes it is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Density([u64; 2]);

impl Density {
    /// `worth` is not negative, so a quotient is ordered as its bits are.
    pub fn new(instance: &Instance, file: FileId, worth: Cost) -> Self {
        if instance.has_equal_sizes() {
            return Self([(worth >> u64::BITS) as u64, worth as u64]);
        }
        Self([(worth as f64 / instance.size(file) as f64).to_bits(), 0])
    }
}

pub struct Reach<'a> {
    instance: &'a Instance,
    wishes: IdVec<StationId, Vec<Wish>>,
}

impl<'a> Reach<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let mut wishes = IdVec::filled(instance.stations().len(), Vec::new());
        for ((user, file, _), entry) in instance.entries().zip(0..) {
            let links =
                instance.links(user).zip(0..).filter(|&((_, cost), _)| cost < instance.mbs_cost(user));
            links.for_each(|((station, _), link)| wishes[station].push(Wish { file, user, entry, link }));
        }
        wishes.values_mut().for_each(|own| own.sort_by_key(|wish: &Wish| wish.file));
        Self { instance, wishes }
    }

    /// The wishes for each file that is asked for in range, in the order of the files.
    pub fn by_file(&self, station: StationId) -> impl Iterator<Item = &[Wish]> {
        self.wishes[station].chunk_by(|a, b| a.file == b.file)
    }

    /// [`Self::by_file`], by falling `worth` for a unit of size; ties go to the earlier file.
    pub fn ranked(&self, station: StationId, worth: impl Fn(&Wish) -> Cost) -> Vec<&[Wish]> {
        let mut files: Vec<&[Wish]> = self.by_file(station).collect();
        let density =
            |wishes: &[Wish]| Density::new(self.instance, wishes[0].file, wishes.iter().map(&worth).sum());
        files.sort_by_cached_key(|wishes| Reverse(density(wishes)));
        files
    }

    /// The files by what the station alone would save on them. In the paper's model that is their requests.
    pub fn most_asked(&self, station: StationId) -> impl Iterator<Item = FileId> + Clone {
        self.ranked(station, |wish| wish.worth(self.instance)).into_iter().map(|wishes| wishes[0].file)
    }
}
