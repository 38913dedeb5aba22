//! What ignoring bandwidth costs even a perfect planner.

use super::Builtin;
use crate::base::error::Result;
use crate::caching::Solution;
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
    let gap = blind.checked.mbs_load() - blind.lower_bound().unwrap_or(0);
    let note = (gap > 0)
        .then(|| format!("stopped with its placement proven only within {gap} of the blind optimum"));
    let solution = Solution::routed_optimally(task.instance, blind.checked.solution().placement.clone());
    Ok(Answer::new(Proposal { note, ..solution.into() }))
}
