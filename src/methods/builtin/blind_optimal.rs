//! What ignoring bandwidth costs even a perfect planner.

use super::{Builtin, Job};
use crate::base::error::Result;
use crate::search;
use crate::methods::Solved;

pub static METHODS: &[Builtin] = &[Builtin::new(
    "blind-optimal",
    "the best placement without bandwidth (5), routed optimally with it",
    run,
)];

fn run(job: &Job<'_>) -> Result<Solved> {
    let blind = search::solve(&job.instance.without_bandwidth(), None, 0.0, job.settings)?;
    let gap = blind.best.mbs_load() - blind.lower_bound;
    let note = (gap > 0)
        .then(|| format!("stopped with its placement proven only within {gap} of the blind optimum"));
    Ok(Solved { note, ..job.routed_optimally(blind.best.solution().placement.clone())? })
}
