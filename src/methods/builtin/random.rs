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
    // Where sizes differ, any file may be the last that fits.
    let files = instance.files().len();
    let draws = |station| if instance.has_equal_sizes() { instance.storage(station) as usize } else { files };
    limits::SLOTS.check(instance.stations().map(draws).sum::<usize>())?;
    for station in instance.stations() {
        let drawn = rand::seq::index::sample(&mut random, files, draws(station));
        placement.fill(instance, station, drawn.into_iter().map(FileId::new));
    }
    Ok(Answer::new(placement))
}
