//! The methods that prove a lower bound.

use super::Builtin;
use crate::caching::{Solved, model};
use crate::facility::{self, exact, exact::Form};
use crate::methods::{Answer, Task};
use crate::search;

pub static METHODS: &[Builtin] = &[
    Builtin::new(
        "optimal",
        "the fastest exact way: prices, local search, and a solver for what is left",
        |task| {
            let start = task.start().map(Solved::checked);
            let search = if task.parameters.proof.is_any() { search::solve } else { search::certify };
            search(task.instance, start, task.parameters.gap, task.settings).map(Answer::checked)
        },
    )
    .bounding(Some(|task| {
        facility::optimal::solve(task.instance, start(task), task.parameters.gap, task.settings)
            .map(Answer::checked)
    })),
    Builtin::new("milp", "equations (3) to (10) as written, handed to the solver", |task| {
        model::solve(task.instance, task.start().map(Solved::checked), task.settings).map(Answer::checked)
    })
    .bounding(Some(|task| {
        exact::solve(task.instance, Form::Full, start(task), task.settings).map(Answer::checked)
    })),
    Builtin::new(
        "local-search",
        "the first round of `optimal`: prices and a short local search, no solver",
        |task| {
            search::first_round(task.instance, task.start().map(Solved::checked), task.settings)
                .map(Answer::checked)
        },
    )
    .bounding(None),
];

fn start<'a>(task: &'a Task<'_, facility::Instance>) -> Option<&'a facility::Checked> {
    task.start().and_then(facility::Solved::checked)
}
