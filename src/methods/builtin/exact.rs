//! The methods that prove a lower bound.

use super::{Builtin, Job};
use crate::base::error::{Error, Result};
use crate::base::status::Proof;
use crate::caching::{Bounded, model};
use crate::search;
use crate::facility::exact::Form;
use crate::methods::Solved;

pub static METHODS: &[Builtin] = &[
    Builtin::new(
        "optimal",
        "the fastest exact way: prices, local search, and a solver for what is left",
        |job| {
            proven(
                job,
                search::solve(job.instance, job.parameters.start.as_ref(), job.parameters.gap, job.settings)?,
            )
        },
    )
    .bounding(Some(Form::Compact)),
    Builtin::new("milp", "equations (3) to (10) as written, handed to the solver", |job| {
        proven(job, model::solve(job.instance, job.parameters.start.as_ref(), job.settings)?)
    })
    .bounding(Some(Form::Full)),
    Builtin::new(
        "local-search",
        "the first round of `optimal`: prices and a short local search, no solver",
        |job| proven(job, search::first_round(job.instance, job.parameters.start.as_ref(), job.settings)?),
    )
    .bounding(None),
];

/// A bound counts as certified only once the code that `verify` uses has computed it.
fn proven(job: &Job<'_>, Bounded { best, lower_bound, certificate }: Bounded) -> Result<Solved> {
    let certified = certificate.as_ref().map(|certificate| certificate.lower_bound(job.instance));
    if certified > Some(best.mbs_load()) {
        return Err(Error::wrong_answer(
            job.name,
            "its certificate proves more than the load of its solution",
        ));
    }
    let bound = certified
        .filter(|&it| it >= lower_bound)
        .map_or((lower_bound, Proof::BranchAndBound), |it| (it, Proof::Certificate));
    Ok(Solved { bound: Some(bound), certificate, ..Solved::new(best) })
}
