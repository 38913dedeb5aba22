//! The rows of a comparison. Their field names are the keys of its JSON.

use num_traits::Signed;
use serde::Serialize;

use crate::base::bounds::Bounds;
use crate::base::exact::{Decimal, Rational, float};
use crate::base::settings::Solver;
use crate::base::status::Status;
use crate::caching::{Checked, Instance, Routing, Solution, Solved, check};
use crate::claims::{Claim, Statement, Verdict};
use crate::facility;
use crate::facility::Form;
use crate::formats::Measures;
use crate::formats::json::Exact;
use crate::graph::Cost;
use crate::methods::{Failure, Profile, Run, Trial};

/// The load difference (26), (value − optimum) / optimum. It is undefined where the optimum is 0.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Gap {
    /// Only against a proven optimum.
    pub gap: Option<f64>,
    /// Otherwise against the best solution, and against the bound if that is positive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_range: Option<(f64, Option<f64>)>,
}

impl Gap {
    pub fn new(value: &Rational, optimum: &Bounds) -> Self {
        let against = |base: &Rational| base.is_positive().then(|| float(&((value - base) / base)));
        match optimum.exact() {
            Some(optimum) => Self { gap: against(optimum), gap_range: None },
            None => Self {
                gap: None,
                gap_range: optimum
                    .upper
                    .as_ref()
                    .and_then(against)
                    .map(|least| (least, against(&optimum.lower))),
            },
        }
    }
}

/// Promised and measured (α, β) of an algorithm of Table II.
#[derive(Clone, Debug, Serialize)]
pub struct Factors {
    pub promised_alpha: f64,
    pub promised_beta: f64,
    /// Cost / Q*, where Q* is proven and positive.
    pub measured_alpha: Option<f64>,
    pub measured_beta: Option<f64>,
    /// The instance meets the promise's conditions, and no limit stopped the algorithm.
    pub promise_applies: bool,
}

impl Factors {
    /// `claims` are those about this algorithm's run.
    pub fn new<'a>(
        trial: &Trial,
        optimum: Option<&Bounds>,
        mut claims: impl Iterator<Item = &'a Claim>,
    ) -> Self {
        let is_inapplicable =
            claims.any(|it| it.statement == Statement::Table2 && it.verdict() == Verdict::NotApplicable);
        let optimum = optimum.and_then(Bounds::exact).filter(|optimum| optimum.is_positive());
        Self {
            promised_alpha: float(&trial.promised[0]),
            promised_beta: float(&trial.promised[1]),
            measured_alpha: optimum.map(|optimum| float(&(&trial.cost / optimum))),
            measured_beta: trial.overload.as_ref().map(float),
            promise_applies: trial.unmet.is_none() && !trial.stopped && !is_inapplicable,
        }
    }
}

/// Why a row has no value, or what else to know of it.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Remarks {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub violations: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    /// The method broke or gave an infeasible answer. A stated limit is no fault.
    #[serde(skip)]
    pub is_faulty: bool,
}

impl Remarks {
    pub fn new(note: Result<Option<&String>, &Failure>) -> Self {
        match note {
            Ok(note) => Self { note: note.cloned(), ..Self::default() },
            Err(Failure::Rejected(violations)) => Self {
                error: Some("its answer is infeasible".into()),
                violations: violations.clone(),
                note: None,
                is_faulty: true,
            },
            Err(failure) => Self {
                error: Some(failure.to_string()),
                is_faulty: matches!(failure, Failure::Broke(_)),
                ..Self::default()
            },
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = &String> {
        self.error.iter().chain(&self.violations).chain(&self.note)
    }
}

/// How a method's requests found their stations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
pub enum Routed {
    /// No routing of its placement costs less.
    Best,
    /// It left the routing to us, which is NP-hard here, and ours is not proven best.
    BestFound,
    Nearest,
    Own,
}

impl Routed {
    /// With the cost of a better routing of the same placement, if one is found without a solver.
    fn of(instance: &Instance, solved: &Solved, profile: &Profile) -> (Self, Option<Decimal>) {
        let cost = solved.checked.cost_ticks();
        match solved.routing_bound {
            _ if solved.status() == Status::Optimal => return (Self::Best, None),
            Some(bound) => return (if bound < cost { Self::BestFound } else { Self::Best }, None),
            None => {}
        }
        let rerouted = Solution::routed_optimally(instance, solved.checked.solution().placement.clone());
        let better = check(instance, rerouted).ok().filter(|it| it.cost_ticks() < cost).map(|it| it.cost());
        let kind = match better {
            _ if profile.routes_to_nearest => Self::Nearest,
            None if instance.routing() != Routing::Packing => Self::Best,
            _ => Self::Own,
        };
        (kind, better)
    }
}

/// One method's result in a [`Comparison`](crate::Comparison).
#[derive(Clone, Debug, Serialize)]
pub struct Row {
    method: String,
    pub(crate) status: Status,
    #[serde(flatten)]
    pub(crate) measures: Measures,
    #[serde(flatten)]
    pub(crate) gap: Gap,
    pub(crate) lower_bound: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) routing: Option<Routed>,
    /// The cost of its placement under a better routing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rerouted_cost: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    routing_lower_bound: Option<Decimal>,
    /// What the method says of the optimum without proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    stated_lower_bound: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) literal_mbs_load: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) repaired_mbs_load: Option<u64>,
    #[serde(flatten)]
    pub(crate) factors: Option<Factors>,
    #[serde(flatten)]
    pub(crate) remarks: Remarks,
    pub(crate) seconds: f64,
    /// The method is for this kind of instance.
    #[serde(skip)]
    pub(crate) applies: bool,
    #[serde(skip)]
    checked: Option<Checked>,
}

/// What a row is measured against.
pub struct Known<'a> {
    pub instance: &'a Instance,
    /// In the user's units.
    pub optimum: Bounds,
    pub facility_optimum: Option<Bounds>,
    pub claims: &'a [Claim],
}

impl Row {
    pub(super) fn new(run: Run, profile: &Profile, known: &Known<'_>) -> Self {
        let (solved, Known { instance, optimum, facility_optimum, claims }) =
            (run.result.as_ref().ok(), known);
        let claims = claims.iter().filter(|claim| claim.method() == Some(&run.method));
        let (routing, rerouted_cost) = solved.map(|it| Routed::of(instance, it, profile)).unzip();
        let (measures, stage_two) = (Measures::of(solved.map(|it| &it.checked)), run.steps());
        let stated_lower_bound = solved.and_then(|it| it.stated_bound);
        let refuted = stated_lower_bound.filter(|&bound| optimum.is_below(&bound.rational()));
        let refuted =
            refuted.map(|bound| format!("it states a lower bound of {bound}, but the optimum is {optimum}"));
        Self {
            stated_lower_bound,
            method: run.method.clone(),
            status: solved.map_or(Status::Unknown, |it| it.status()),
            measures,
            gap: measures.cost.map(|cost| Gap::new(&cost.rational(), optimum)).unwrap_or_default(),
            lower_bound: solved.and_then(|it| it.cost_bound()),
            routing,
            rerouted_cost: rerouted_cost.flatten(),
            routing_lower_bound: solved.and_then(|it| it.routing_bound()),
            literal_mbs_load: stage_two.map(|it| it.literal.mbs_load()),
            repaired_mbs_load: stage_two.map(|it| it.repaired_load),
            factors: stage_two.map(|it| Factors::new(&it.trial, facility_optimum.as_ref(), claims)),
            remarks: Remarks::new(run.result.as_ref().map(|it| refuted.as_ref().or(it.note.as_ref()))),
            seconds: run.seconds,
            applies: !matches!(run.result, Err(Failure::NotApplicable(_))),
            checked: run.result.ok().map(|it| it.checked),
        }
    }

    /// The method's name.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// `None` where the method failed.
    pub fn cost(&self) -> Option<Decimal> {
        self.measures.cost
    }

    /// In [steps](crate::Instance::step); `None` where the method failed.
    pub fn mbs_load(&self) -> Option<u64> {
        self.checked().map(Checked::mbs_load)
    }

    /// (cost − optimum) / optimum, where the optimum is proven and positive.
    pub fn gap(&self) -> Option<f64> {
        self.gap.gap
    }

    /// The method's solution, unless it failed.
    pub fn checked(&self) -> Option<&Checked> {
        self.checked.as_ref()
    }

    /// Why the method failed, with every constraint that its answer breaks.
    pub fn failure(&self) -> Option<String> {
        self.remarks.error.as_ref().map(|_| self.remarks.lines().cloned().collect::<Vec<_>>().join("; "))
    }
}

/// The facility MILP's result.
#[derive(Clone, Debug, Serialize)]
pub struct FacilityModel {
    pub status: Status,
    pub solver: Solver,
    pub model: Option<Form>,
    pub cost: Option<Exact>,
    pub lower_bound: Option<Exact>,
    /// D·h, for a reduced instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<Exact>,
    /// The cost less the offset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mbs_load: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    pub seconds: f64,
}

impl FacilityModel {
    /// `solved` is the instance, its offset and its result, or why there is none.
    pub fn new(
        solved: Result<(&facility::Instance, Option<Cost>, &facility::Solved), &str>,
        model: Option<Form>,
        solver: Solver,
        seconds: f64,
    ) -> Self {
        let blank = Self {
            status: Status::Unknown,
            solver,
            model,
            cost: None,
            lower_bound: None,
            offset: None,
            mbs_load: None,
            note: None,
            seconds,
        };
        let (instance, offset, solved) = match solved {
            Ok(solved) => solved,
            Err(why) => return Self { note: Some(why.into()), ..blank },
        };
        let (money, cost) = (|ticks| Exact(instance.money(ticks)), solved.checked().map(|it| it.cost()));
        Self {
            status: solved.status(),
            cost: cost.map(money),
            lower_bound: solved.lower_bound.map(money),
            offset: offset.map(money),
            mbs_load: cost.zip(offset).map(|(cost, offset)| money(cost - offset)),
            note: solved.note.clone(),
            ..blank
        }
    }
}
