//! Checks and scores a stated solution and its certificate, with no solver.

use serde::Serialize;

use crate::base::exact::float;
use crate::formats::{Proposal, json::Exact};
use crate::{caching, facility};

/// What [`verify`] found. It serialises to the JSON of `workbench verify`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// It breaks no constraint.
    pub feasible: bool,
    /// Its objective, if it is feasible.
    pub mbs_load: Option<u64>,
    /// A sentence for each broken constraint.
    pub violations: Vec<String>,
    /// What its certificate proves, if it has one.
    pub certified_lower_bound: Option<u64>,
    /// What the solution says of itself counts for nothing, but a difference is worth telling.
    #[serde(skip)]
    pub misstatements: Vec<String>,
}

/// Checks a caching solution, from memory or [from a file](crate::Problem::read_solution).
pub fn verify(instance: &caching::Instance, solution: impl Into<Proposal>) -> Verification {
    let proposal = solution.into();
    let certified = proposal.certificate.map(|certificate| certificate.lower_bound(instance) as u64);
    let checked = caching::check(instance, proposal.solution);
    let mbs_load = checked.as_ref().ok().map(caching::Checked::mbs_load);
    let wrong_load = proposal.mbs_load.zip(mbs_load).filter(|(said, load)| said != load);
    let unproven = proposal.lower_bound.filter(|&said| said > certified.unwrap_or(0));
    let misstatements = [
        wrong_load.map(|(said, load)| format!("states a load of {said}, but its load is {load}")),
        unproven.map(|said| format!("states a lower bound of {said}, which no certificate in it proves")),
    ];
    Verification {
        feasible: checked.is_ok(),
        mbs_load,
        violations: checked.err().iter().flatten().map(ToString::to_string).collect(),
        certified_lower_bound: certified,
        misstatements: misstatements.into_iter().flatten().collect(),
    }
}

/// What [`verify_facility`] found. It serialises to the JSON of `workbench verify`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FacilityVerification {
    /// It breaks no constraint.
    pub feasible: bool,
    pub(crate) cost: Option<Exact>,
    /// The largest load / capacity.
    pub max_overload: Option<f64>,
    /// A sentence for each broken constraint.
    pub violations: Vec<String>,
}

/// Checks a facility solution. One that only overloads is still scored.
pub fn verify_facility(instance: &facility::Instance, solution: facility::Solution) -> FacilityVerification {
    let measured = facility::measure(instance, solution);
    let cost = measured.as_ref().ok().map(|it| Exact(instance.money(it.cost())));
    let max_overload = measured.as_ref().ok().and_then(|it| it.max_overload(instance)).as_ref().map(float);
    let violations = measured.and_then(|it| it.checked(instance)).err().unwrap_or_default();
    FacilityVerification { feasible: violations.is_empty(), cost, max_overload, violations }
}
