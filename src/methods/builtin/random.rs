//! The floor for any method that looks at the requests.

use super::{Builtin, Job};
use crate::base::error::Result;
use crate::base::ids::Id;
use crate::base::limits;
use crate::base::settings::random;
use crate::caching::{FileId, Placement};
use crate::methods::Solved;

pub static METHODS: &[Builtin] =
    &[Builtin::new("random", "every station caches files drawn uniformly; routed optimally", run)];

/// Apart from the streams that draw a scenario from the same seed.
const STREAM: u64 = 100;

fn run(job: &Job<'_>) -> Result<Solved> {
    let (instance, mut random, mut placement) =
        (job.instance, random(job.settings.seed, STREAM), Placement::default());
    limits::SLOTS.check(instance.stations().map(|station| instance.storage(station)).sum::<u64>())?;
    for station in instance.stations() {
        let drawn =
            rand::seq::index::sample(&mut random, instance.files().len(), instance.storage(station) as usize);
        placement.fill(instance, station, drawn.into_iter().map(FileId::new));
    }
    job.routed_optimally(placement)
}
