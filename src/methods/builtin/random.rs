//! The floor for any method that looks at the requests.

use super::Builtin;
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::settings::random;
use crate::caching::{FileId, Placement};
use crate::methods::{Answer, Task};

pub static METHODS: &[Builtin] =
    &[Builtin::new("random", "every station caches files drawn uniformly; routed optimally", run)];

/// Apart from the streams that draw a scenario from the same seed.
const STREAM: u64 = 100;

fn run(task: &Task<'_>) -> Result<Answer> {
    let (instance, mut random, mut placement) =
        (task.instance, random(task.settings.seed, STREAM), Placement::default());
    limits::SLOTS.check(instance.stations().map(|station| instance.storage(station)).sum::<u64>())?;
    for station in instance.stations() {
        let drawn =
            rand::seq::index::sample(&mut random, instance.files().len(), instance.storage(station) as usize);
        placement.fill(instance, station, drawn.into_iter().map(FileId::new));
    }
    task.routed_optimally(placement)
}
