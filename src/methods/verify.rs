//! Checks and scores a stated solution and its certificate, with no solver. Only a placement that
//! comes without its routing may need one.

use serde::Serialize;

use crate::base::error::Result;
use crate::base::exact::{Decimal, float};
use crate::base::settings::Settings;
use crate::caching::Checked;
use crate::formats::{Measures, Proposal, Rounding, json::Exact};
use crate::{caching, facility};

/// What [`verify`] found. It serialises to the JSON of `workbench verify`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// It breaks no constraint.
    pub feasible: bool,
    /// The solution with its routing and its cost, if it is feasible.
    #[serde(flatten, serialize_with = "serialize_measures")]
    pub checked: Option<Checked>,
    /// A sentence for each broken constraint.
    pub violations: Vec<String>,
    /// The bound on the least cost that its certificate proves, if it has one.
    pub certified_lower_bound: Option<Decimal>,
    /// It is feasible, and its cost meets that bound.
    pub optimal: bool,
    /// For a placement alone, where its best routing is NP-hard to find: whether the one found is proven best.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routing_optimal: Option<bool>,
    /// In the same case: no routing of the placement costs less.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routing_lower_bound: Option<Decimal>,
    #[serde(flatten)]
    pub(crate) rounding: Rounding,
    #[serde(skip)]
    pub(crate) cost_is_load: bool,
    /// What the solution says of itself counts for nothing, but a difference is worth telling.
    #[serde(skip)]
    pub misstatements: Vec<String>,
}

fn serialize_measures<S: serde::Serializer>(
    checked: &Option<Checked>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    Measures::of(checked.as_ref()).serialize(serializer)
}

/// Checks a caching solution or a placement, from memory or [from a file](crate::Problem::read_solution).
/// The settings are for routing a placement, where that is NP-hard; only that can fail.
pub fn verify(
    instance: &caching::Instance,
    solution: impl Into<Proposal>,
    settings: &Settings,
) -> Result<Verification> {
    let mut proposal = solution.into();
    let routing_bound = proposal.route(instance, &settings.within(settings.time_limit))?;
    let audit = proposal.certificate.map(|it| it.audit(instance));
    let certified = audit.map(|it| instance.in_cost_units(it.lower_bound));
    let checked = caching::check(instance, proposal.solution);
    let violations = checked.as_ref().err().into_iter().flatten().map(ToString::to_string).collect();
    let (checked, mut misstatements) = (checked.ok(), Vec::new());
    let Measures { cost, mbs_load, .. } = Measures::of(checked.as_ref());
    let stated_cost =
        proposal.cost.filter(|_| !instance.cost_is_load() || proposal.cost != proposal.mbs_load);
    for (noun, said, found) in [("load", proposal.mbs_load, mbs_load), ("cost", stated_cost, cost)] {
        let wrong = said.zip(found).filter(|(said, found)| said != found);
        misstatements.extend(
            wrong.map(|(said, found)| format!("states a {noun} of {said}, but its {noun} is {found}")),
        );
    }
    let flaw = audit.and_then(|it| it.flaw);
    misstatements.extend(flaw.map(|flaw| format!("has a certificate that does not count in full: {flaw}")));
    let unproven = proposal.lower_bound.filter(|&said| said > certified.unwrap_or_default());
    misstatements.extend(
        unproven.map(|said| format!("states a lower bound of {said}, which no certificate in it proves")),
    );
    let routing_lower_bound = routing_bound.map(|bound| instance.in_cost_units(bound));
    Ok(Verification {
        feasible: checked.is_some(),
        checked,
        violations,
        certified_lower_bound: certified,
        optimal: cost.is_some() && cost == certified,
        routing_optimal: routing_lower_bound.map(|bound| Some(bound) == cost),
        routing_lower_bound,
        rounding: Rounding::of(instance),
        cost_is_load: instance.cost_is_load(),
        misstatements,
    })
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
    /// What its certificate proves, if it has one.
    pub(crate) certified_lower_bound: Option<Exact>,
    /// It is feasible, and its cost meets that bound.
    pub optimal: bool,
}

/// Checks a facility solution and its certificate. One that only overloads is still scored.
pub fn verify_facility(
    instance: &facility::Instance,
    solution: impl Into<facility::Proposal>,
) -> FacilityVerification {
    let facility::Proposal { solution, certificate } = solution.into();
    let certified_lower_bound = certificate.map(|it| Exact(instance.money(it.lower_bound(instance))));
    let measured = facility::measure(instance, solution);
    let cost = measured.as_ref().ok().map(|it| Exact(instance.money(it.cost())));
    let max_overload = measured.as_ref().ok().and_then(|it| it.max_overload(instance)).as_ref().map(float);
    let violations = measured.and_then(|it| it.checked(instance)).err().unwrap_or_default();
    FacilityVerification {
        feasible: violations.is_empty(),
        optimal: violations.is_empty() && cost == certified_lower_bound,
        cost,
        max_overload,
        violations,
        certified_lower_bound,
    }
}
