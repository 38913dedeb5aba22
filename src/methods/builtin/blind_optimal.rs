//! What ignoring bandwidth and other resources costs even a perfect planner.

use super::Builtin;
use crate::base::error::Result;
use crate::formats::Proposal;
use crate::methods::{Answer, Task};
use crate::search;

pub static METHODS: &[Builtin] = &[Builtin::new(
    "blind-optimal",
    "the best placement without bandwidth (5), routed optimally with it",
    run,
)];

fn run(task: &Task<'_>) -> Result<Answer> {
    let blind = search::solve(&task.instance.without_bandwidth(), None, 0.0, task.settings)?;
    let gap = blind.checked.cost_ticks() - blind.bound_ticks().unwrap_or(0);
    let note = (gap > 0).then(|| {
        let gap = task.instance.in_cost_units(gap);
        format!("stopped with its placement proven only within {gap} of the blind optimum")
    });
    Ok(Answer::new(Proposal { note, ..blind.checked.solution().placement.clone().into() }))
}
