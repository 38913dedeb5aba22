//! The comparison of a caching instance.

use serde::Serialize;

use super::rows::{FacilityModel, Known, Row};
use super::{CompareOptions, TieLoads, Uhcmfl, passes, share_of_time, side_by_side, ties};
use crate::base::error::{Error, Result};
use crate::base::exact::{Decimal, whole};
use crate::base::settings::{Settings, Solver};
use crate::base::status::{Proof, Status};
use crate::caching::{Instance, Solution, Solved, check};
use crate::claims::{Claim, Evidence};
use crate::formats::json::FORMAT;
use crate::formats::{Measures, Rounding};
use crate::methods::{Methods, Parameters, Run, Task, run, run_for_claims};
use crate::reduction::{Reduction, Variant};

/// What [`compare`](crate::compare()) found. It serialises to the JSON of `workbench compare`.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    format: u64,
    pub(crate) instance: Facts,
    /// The best solution and the best bound that any method has.
    #[serde(serialize_with = "serialize_optimum")]
    pub(crate) optimum: Solved,
    pub(crate) exact: Models,
    methods: Vec<Row>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) ties: Option<TieLoads>,
    claims: Vec<Claim>,
    /// Why the paper's claims are missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) note: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Facts {
    pub name: String,
    pub stations: usize,
    pub users: usize,
    pub files: usize,
    pub requests: Decimal,
    pub uncovered_requests: Decimal,
    #[serde(flatten)]
    pub rounding: Rounding,
    #[serde(skip)]
    pub cost_is_load: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Models {
    pub jrc_ur: Option<CachingModel>,
    pub uhcmfl: Option<FacilityModel>,
}

#[derive(Clone, Debug, Serialize)]
pub struct CachingModel {
    pub status: Status,
    pub solver: Solver,
    pub cost: Option<Decimal>,
    pub mbs_load: Option<Decimal>,
    pub lower_bound: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    pub seconds: f64,
}

impl Comparison {
    /// The least cost, if it was proven within the time limit.
    pub fn least_cost(&self) -> Option<Decimal> {
        self.optimum.cost_bound().filter(|_| self.optimum.status() == Status::Optimal)
    }

    /// The proven range of the least cost.
    pub fn cost_bounds(&self) -> std::ops::RangeInclusive<Decimal> {
        self.optimum.cost_bound().unwrap_or_default()..=self.optimum.checked.cost()
    }

    /// The least MBS load, if that is the objective and was proven within the time limit.
    pub fn optimum(&self) -> Option<u64> {
        self.optimum.lower_bound().filter(|_| self.optimum.status() == Status::Optimal)
    }

    /// The proven range of the least MBS load.
    pub fn bounds(&self) -> std::ops::RangeInclusive<u64> {
        self.optimum.lower_bound().unwrap_or(0)..=self.optimum.checked.mbs_load()
    }

    /// One row for each method, in order.
    pub fn methods(&self) -> &[Row] {
        &self.methods
    }

    /// The paper's claims, then each method's.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// Whether no claim is violated, and no method broke or gave an infeasible answer.
    pub fn passes(&self) -> bool {
        passes(&self.claims, self.methods.iter().map(|row| &row.remarks))
    }
}

fn serialize_optimum<S: serde::Serializer>(optimum: &Solved, serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Optimum {
        status: Status,
        #[serde(flatten)]
        measures: Measures,
        lower_bound: Option<Decimal>,
        proof: Option<Proof>,
    }
    let measures = Measures::of(Some(&optimum.checked));
    Optimum { status: optimum.status(), measures, lower_bound: optimum.cost_bound(), proof: optimum.proof() }
        .serialize(serializer)
}

/// [`compare`](crate::compare()) with options.
pub fn compare_with(
    instance: &Instance,
    methods: &Methods,
    options: &CompareOptions,
    settings: &Settings,
) -> Result<Comparison> {
    settings.check()?;
    if options.methods_only {
        return compare_methods(instance, methods, options.parameters, settings);
    }
    let CompareOptions { parameters, uhcmfl, conjecture, .. } = options;
    let note =
        instance.departure().map(|why| format!("The reduction and the paper's claims do not apply: {why}"));
    let reduction = match Reduction::new(instance, parameters.c, Variant::General) {
        Ok(reduction) => Ok(reduction),
        Err(error) if note.is_some() => Err(error.to_string()),
        Err(error) => Err(uhcmfl.excuse(error)?),
    };
    let reduction = reduction.as_ref().map_err(String::as_str);
    let form = reduction.map_or(Ok(None), |reduction| uhcmfl.form(&reduction.instance))?;
    let solve_reduced = |settings: &Settings| {
        reduction.ok().zip(form).map(|(it, form)| uhcmfl.solve(&it.instance, form, settings)).transpose()
    };
    // `milp` is the first of the two models, and `optimal` has the best bounds on a large instance.
    let all = methods.after(["milp", "optimal"])?;
    let (model, mut runs) = side_by_side(settings, solve_reduced, &all, |method, settings| {
        run_for_claims(method, &Task::new(instance, *parameters, settings), true)
    })?;
    let reduced =
        reduction.and(model.as_ref().ok_or("the facility MILP is switched off")).and_then(|(it, _)| {
            it.note.as_deref().filter(|_| it.status() == Status::Unknown).map_or(Ok(it), Err)
        });
    let optimum = optimum(instance, &runs)?;
    let (direct, solver) = (runs[0].result.as_ref(), settings.solver);
    let jrc_ur = CachingModel {
        status: direct.map_or(Status::Unknown, Solved::status),
        solver,
        cost: direct.ok().map(|it| it.checked.cost()),
        mbs_load: direct.ok().map(|it| it.checked.figures().mbs_load),
        lower_bound: direct.ok().and_then(Solved::cost_bound),
        note: direct.map_or_else(|failure| Some(failure.to_string()), |it| it.note.clone()),
        seconds: runs[0].seconds,
    };
    let place = |run: &Run| methods.names().position(|name| name == run.method);
    runs.sort_by_key(place);
    // Of several optima take that of `optimal`, which does not depend on the solver.
    let own = runs.iter().find(|run| run.method == "optimal").and_then(|run| run.result.as_ref().ok());
    let best = own.filter(|it| it.checked.cost_ticks() == optimum.checked.cost_ticks()).unwrap_or(&optimum);
    let (best, share) = (&best.checked.solution().placement, share_of_time(&all, settings));
    let ties = ties::measure(instance, &all, &runs, best, options, &settings.within(share))?;
    let (in_ticks, conjecture) = (optimum.bounds_in_ticks().map(whole), conjecture.as_ref());
    let evidence = Evidence { instance, optimum: in_ticks, reduction, reduced, runs: &runs, conjecture };
    let mut claims = evidence.judge_all();
    claims.retain(|claim| claim.method().is_none_or(|method| methods.names().any(|name| name == method)));
    let solved = reduction.and_then(|reduction| Ok((&reduction.instance, Some(reduction.offset), reduced?)));
    let facility_optimum = solved.ok().and_then(|(instance, _, solved)| solved.bounds(instance));
    let (shown, seconds) =
        (runs.into_iter().filter(|run| place(run).is_some()), model.as_ref().map_or(0.0, |it| it.1));
    let bounds = optimum.bounds();
    Ok(Comparison {
        format: FORMAT,
        instance: Facts::new(instance),
        exact: Models {
            jrc_ur: Some(jrc_ur),
            uhcmfl: (*uhcmfl != Uhcmfl::Off && note.is_none())
                .then(|| FacilityModel::new(solved, form, solver, seconds)),
        },
        methods: rows(
            shown,
            methods,
            &Known { instance, optimum: bounds, facility_optimum, claims: &claims },
        ),
        ties,
        optimum,
        claims,
        note,
    })
}

/// The optimum is known only as far as one of the methods proves it.
fn compare_methods(
    instance: &Instance,
    methods: &Methods,
    parameters: Parameters,
    settings: &Settings,
) -> Result<Comparison> {
    let runs = settings.in_parallel(methods.0.iter().collect(), |method, settings| {
        run(&**method, &Task::new(instance, parameters, settings))
    });
    let runs: Vec<Run> = runs.into_iter().collect::<Result<_>>()?;
    let optimum = optimum(instance, &runs)?;
    let known = Known { instance, optimum: optimum.bounds(), facility_optimum: None, claims: &[] };
    Ok(Comparison {
        ties: None,
        format: FORMAT,
        instance: Facts::new(instance),
        exact: Models { jrc_ur: None, uhcmfl: None },
        methods: rows(runs.into_iter(), methods, &known),
        optimum,
        claims: Vec::new(),
        note: None,
    })
}

/// The runs are in the order of the methods.
fn rows(runs: impl Iterator<Item = Run>, methods: &Methods, known: &Known<'_>) -> Vec<Row> {
    runs.zip(&methods.0).map(|(run, method)| Row::new(run, &method.profile(), known)).collect()
}

/// A bound above any checked cost is a wrong answer, whichever two methods they come from.
fn optimum(instance: &Instance, runs: &[Run]) -> Result<Solved> {
    let solved = || runs.iter().filter_map(|run| Some((&run.method, run.result.as_ref().ok()?)));
    let best = solved().map(|(_, it)| &it.checked).min_by_key(|it| it.cost_ticks());
    let uncached =
        || check(instance, Solution::default()).map_err(|all| Error::wrong_answer("the checker", &all[0]));
    let best = best.cloned().map_or_else(uncached, Ok)?;
    let bounds = solved().filter_map(|(method, it)| Some((method, it.bound?)));
    let (prover, bound) =
        bounds.max_by_key(|&(_, (bound, proof))| (bound, proof == Proof::Certificate)).unzip();
    if let Some((method, (bound, _))) = prover.zip(bound).filter(|it| it.1.0 > best.cost_ticks()) {
        let cause = format!(
            "its bound of {} is above a checked cost of {}",
            instance.in_cost_units(bound),
            best.cost()
        );
        return Err(Error::wrong_answer(method, cause));
    }
    Ok(Solved { bound, ..Solved::new(best) })
}

impl Facts {
    fn new(instance: &Instance) -> Self {
        Self {
            name: instance.name().into(),
            stations: instance.stations().len(),
            users: instance.users().len(),
            files: instance.files().len(),
            requests: instance.in_requests(instance.total_requests()),
            uncovered_requests: instance.in_requests(instance.uncovered_requests()),
            rounding: Rounding::of(instance),
            cost_is_load: instance.cost_is_load(),
        }
    }
}
