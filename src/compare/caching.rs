//! The comparison of a caching instance.

use serde::Serialize;

use super::rows::{FacilityModel, Row};
use super::{Options, Uhcmfl, excusing_size, further_seeds, side_by_side, timed};
use crate::base::error::{Error, Result};
use crate::base::settings::{Settings, Solver};
use crate::base::status::{Proof, Status};
use crate::caching::Instance;
use crate::claims::{Claim, Evidence, Range, Run};
use crate::facility::exact;
use crate::formats::json::FORMAT;
use crate::methods::{Entry, Methods, Parameters, Solved};
use crate::milp;
use crate::reduction::{Reduction, Variant};

/// What [`compare`](crate::compare()) found. It serialises to the JSON of `workbench compare`.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    format: u64,
    pub(crate) instance: Facts,
    pub(crate) optimum: Optimum,
    pub(crate) exact: Models,
    methods: Vec<Row>,
    claims: Vec<Claim>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Facts {
    pub name: String,
    pub stations: usize,
    pub users: usize,
    pub files: usize,
    pub requests: u64,
    pub uncovered_requests: u64,
}

/// The best solution and the best bound that any method has for JRC-UR.
#[derive(Clone, Debug, Serialize)]
pub struct Optimum {
    pub status: Status,
    pub mbs_load: u64,
    pub lower_bound: u64,
    pub proof: Option<Proof>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Models {
    pub jrc_ur: CachingModel,
    pub uhcmfl: Option<FacilityModel>,
}

#[derive(Clone, Debug, Serialize)]
pub struct CachingModel {
    pub status: Status,
    pub solver: Solver,
    pub mbs_load: Option<u64>,
    pub lower_bound: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    pub seconds: f64,
}

impl Comparison {
    /// The least MBS load, if it was proven within the time limit.
    pub fn optimum(&self) -> Option<u64> {
        (self.optimum.status == Status::Optimal).then_some(self.optimum.mbs_load)
    }

    /// The proven range of the least MBS load.
    pub fn bounds(&self) -> std::ops::RangeInclusive<u64> {
        self.optimum.lower_bound..=self.optimum.mbs_load
    }

    /// One row for each method, in order.
    pub fn methods(&self) -> &[Row] {
        &self.methods
    }

    /// The paper's claims, then each method's.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }
}

/// Runs a method within the time limit; if it `repeats`, also with the further seeds that its claims need.
pub fn run_method(
    entry: &Entry,
    instance: &Instance,
    parameters: &Parameters,
    repeats: bool,
    settings: &Settings,
) -> Result<Run> {
    let (settings, randomised) = (settings.start(entry.name()), entry.is_judged_on_average());
    let (result, seconds) = timed(|| excusing_size(entry.solve(instance, parameters, &settings)));
    let result = result?;
    let mut draws = Vec::from_iter(result.as_ref().ok().and_then(|solved| solved.stage_two.clone()));
    for settings in further_seeds(&settings).filter(|_| repeats && randomised && result.is_ok()) {
        draws.extend(entry.solve(instance, parameters, &settings)?.ok().and_then(|solved| solved.stage_two));
    }
    let draws = matches!(entry, Entry::Table(_)).then_some(draws);
    Ok(Run {
        method: entry.name().into(),
        result,
        seconds,
        guarantee: entry.guarantee(instance),
        draws,
        randomised,
    })
}

pub fn compare_with(
    instance: &Instance,
    methods: &Methods,
    options: &Options,
    settings: &Settings,
) -> Result<Comparison> {
    milp::check_available(settings.solver)?;
    let Options { parameters, uhcmfl, conjecture } = options;
    let reduction = uhcmfl.excusing(Reduction::new(instance, parameters.c, Variant::General))?;
    let reduction = reduction.as_ref().map_err(String::as_str);
    let form = reduction.map_or(Ok(None), |reduction| uhcmfl.form(&reduction.instance))?;
    let solve_reduced = |settings: &Settings| match (reduction, form) {
        (Err(why), _) => Ok((Err(why.to_owned()), 0.0)),
        (_, None) => Ok((Err("the facility MILP is switched off".to_owned()), 0.0)),
        (Ok(reduction), Some(form)) => {
            let (result, seconds) = timed(|| exact::solve(&reduction.instance, form, None, settings));
            Ok((uhcmfl.excusing(result)?, seconds))
        }
    };
    // `milp` is the first of the two models, and `optimal` has the best bounds on a large instance.
    let all = Methods::select(["milp", "optimal"], &[])?.0.into_iter();
    let entries: Vec<Entry> =
        all.chain(methods.0.iter().filter(|it| !matches!(it.name(), "milp" | "optimal")).cloned()).collect();
    let ((reduced, seconds), mut runs) =
        side_by_side(settings, solve_reduced, &entries, |entry, settings| {
            run_method(entry, instance, parameters, true, settings)
        })?;
    let (reduced, optimum) = (reduced.as_ref().map_err(String::as_str), optimum(instance, &runs)?);
    let (direct, solver) = (runs[0].result.as_ref(), settings.solver);
    let jrc_ur = CachingModel {
        status: direct.map_or(Status::Unknown, Solved::status),
        solver,
        mbs_load: direct.ok().map(|it| it.checked.mbs_load()),
        lower_bound: direct.ok().and_then(Solved::lower_bound),
        note: direct.err().map(ToString::to_string),
        seconds: runs[0].seconds,
    };
    let place = |run: &Run| methods.names().position(|name| name == run.method);
    runs.sort_by_key(place);
    let bounds = (optimum.lower_bound, optimum.mbs_load);
    let mut claims = Evidence {
        instance,
        optimum: bounds,
        reduction,
        reduced,
        runs: &runs,
        conjecture: conjecture.as_ref(),
    }
    .judge_all();
    claims.retain(|claim| claim.method().is_none_or(|method| methods.names().any(|name| name == method)));
    let solved = reduction.and_then(|reduction| Ok((&reduction.instance, Some(reduction.offset), reduced?)));
    let facility_optimum =
        solved.ok().and_then(|(instance, _, bounded)| Range::of_costs(instance, bounded, 0));
    let shown = runs.into_iter().filter(|run| place(run).is_some());
    Ok(Comparison {
        format: FORMAT,
        instance: Facts::new(instance),
        exact: Models {
            jrc_ur,
            uhcmfl: (*uhcmfl != Uhcmfl::Off).then(|| FacilityModel::new(solved, form, solver, seconds)),
        },
        methods: shown
            .map(|run| Row::new(run, &Range::of_counts(bounds), facility_optimum.as_ref()))
            .collect(),
        optimum,
        claims,
    })
}

/// A bound above any checked load is a wrong answer, whichever two methods they come from.
fn optimum(instance: &Instance, runs: &[Run]) -> Result<Optimum> {
    let solved = || runs.iter().filter_map(|run| Some((&run.method, run.result.as_ref().ok()?)));
    let mbs_load = solved().map(|(_, it)| it.checked.mbs_load()).min().unwrap_or(instance.total_requests());
    let bounds = solved().filter_map(|(method, it)| Some((method, it.bound?)));
    let best = bounds.max_by_key(|&(_, (bound, proof))| (bound, proof == Proof::Certificate));
    if let Some((method, (bound, _))) = best.filter(|best| best.1.0 > mbs_load) {
        return Err(Error::wrong_answer(
            method,
            format!("its bound of {bound} is above a checked load of {mbs_load}"),
        ));
    }
    let lower_bound = best.map_or(0, |best| best.1.0);
    Ok(Optimum {
        status: Status::of(Some(mbs_load), Some(lower_bound)),
        mbs_load,
        lower_bound,
        proof: best.map(|best| best.1.1),
    })
}

impl Facts {
    fn new(instance: &Instance) -> Self {
        Self {
            name: instance.name().into(),
            stations: instance.stations().len(),
            users: instance.users().len(),
            files: instance.files().len(),
            requests: instance.total_requests(),
            uncovered_requests: instance.uncovered_requests(),
        }
    }
}
