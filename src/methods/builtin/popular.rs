//! The same most requested files everywhere.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Builtin;
use crate::base::error::Result;
use crate::base::limits;
use crate::caching::{FileId, Placement};
use crate::methods::{Answer, Task};

pub static METHODS: &[Builtin] = &[Builtin::new(
    "popular",
    "every station caches the globally most requested files; routed optimally",
    run,
)];

fn run(task: &Task<'_>) -> Result<Answer> {
    let (instance, mut asked) = (task.instance, BTreeMap::<FileId, u64>::new());
    instance.entries().for_each(|(_, file, requests)| *asked.entry(file).or_default() += requests);
    let mut files: Vec<FileId> = asked.keys().copied().collect();
    files.sort_by_key(|file| Reverse(asked[file]));
    limits::SLOTS
        .check(instance.stations().map(|n| instance.storage(n).min(files.len() as u64)).sum::<u64>())?;
    let mut placement = Placement::default();
    instance.stations().for_each(|station| placement.fill(instance, station, files.iter().copied()));
    task.routed_optimally(placement)
}
