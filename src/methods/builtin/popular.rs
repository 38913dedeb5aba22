//! The same files everywhere: those whose requests cost most at the MBS, for a unit of size.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Builtin;
use crate::base::error::Result;
use crate::base::limits;
use crate::caching::{Amount, Density, FileId, Placement};
use crate::graph::Cost;
use crate::methods::{Answer, Task};

pub static METHODS: &[Builtin] = &[Builtin::new(
    "popular",
    "every station caches the globally most requested files; routed optimally",
    run,
)];

fn run(task: &Task<'_>) -> Result<Answer> {
    let (instance, mut worth) = (task.instance, BTreeMap::<FileId, Cost>::new());
    for (user, file, steps) in instance.entries() {
        *worth.entry(file).or_default() +=
            Cost::from(steps) * instance.weight(file) * instance.mbs_cost(user);
    }
    let mut files: Vec<FileId> = worth.keys().copied().collect();
    files.sort_by_cached_key(|&file| Reverse(Density::new(instance, file, worth[&file])));
    let slots = |station| (instance.room(station) / instance.smallest_size()).min(files.len() as Amount);
    limits::SLOTS.check(instance.stations().map(slots).sum::<Amount>())?;
    let mut placement = Placement::default();
    instance.stations().for_each(|station| placement.fill(instance, station, files.iter().copied()));
    Ok(Answer::new(placement))
}
