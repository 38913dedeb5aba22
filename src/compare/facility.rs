//! The comparison of a facility instance, where opening costs make Table II's α mean something.

use serde::Serialize;

use super::rows::{FacilityModel, Factors, Gap, Remarks};
use super::{CompareOptions, Uhcmfl, passes, side_by_side};
use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::exact::{Rational, float};
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::claims::{Claim, Finding, Premises, Statement, Verdict, judge_table_2};
use crate::facility::{Form, Instance, Solved, metric, optimal};
use crate::formats::json::{Exact, FORMAT};
use crate::methods::{Methods, Parameters, Run, Task, run_for_claims, timed};
use crate::milp::BEYOND_PRECISION;

/// What [`compare_facility`] found. It serialises to the JSON of `workbench compare`.
#[derive(Clone, Debug, Serialize)]
pub struct FacilityComparison {
    format: u64,
    pub(crate) instance: Facts,
    pub(crate) exact: Models,
    pub(crate) methods: Vec<Row>,
    claims: Vec<Claim>,
    /// `None` where no solution exists.
    #[serde(skip)]
    pub(crate) optimum: Option<Bounds>,
}

impl FacilityComparison {
    /// Whether the costs are a metric, then Table II for each of its algorithms.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// Whether no claim is violated, and no method broke or gave an infeasible answer.
    pub fn passes(&self) -> bool {
        passes(&self.claims, self.methods.iter().map(|row| &row.remarks))
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Facts {
    pub name: String,
    pub facilities: usize,
    pub clients: u64,
    pub demand: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Models {
    pub uhcmfl: Option<FacilityModel>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Row {
    pub method: String,
    pub status: Status,
    pub cost: Option<Exact>,
    /// Below 0 where an overload buys a cost under the optimum.
    #[serde(flatten)]
    pub gap: Gap,
    pub max_overload: Option<f64>,
    #[serde(flatten)]
    pub factors: Option<Factors>,
    #[serde(flatten)]
    pub remarks: Remarks,
    pub seconds: f64,
}

/// Finds the optimum, runs the methods beside it, and judges Table II.
pub fn compare_facility(
    instance: &Instance,
    methods: &Methods,
    uhcmfl: Uhcmfl,
    settings: &Settings,
) -> Result<FacilityComparison> {
    compare_facility_with(
        instance,
        methods,
        &CompareOptions { uhcmfl, ..CompareOptions::default() },
        settings,
    )
}

/// [`compare_facility`] with options, of which `uhcmfl` and `methods_only` concern it.
pub fn compare_facility_with(
    instance: &Instance,
    methods: &Methods,
    options: &CompareOptions,
    settings: &Settings,
) -> Result<FacilityComparison> {
    settings.check()?;
    let judges = !options.methods_only;
    let uhcmfl = if judges { options.uhcmfl } else { Uhcmfl::Off };
    let form = uhcmfl.form(instance)?;
    let solve =
        |settings: &Settings| form.map(|form| optimum_of(instance, uhcmfl, form, settings)).transpose();
    let unless_metric = judges.then(|| unless_metric(instance, settings)).flatten();
    let (model, runs) = side_by_side(settings, solve, methods, |method, settings| {
        run_for_claims(
            method,
            &Task::new(instance, Parameters::default(), settings),
            judges && unless_metric.is_none(),
        )
    })?;
    let optimum = tightest(instance, model.as_ref().map(|it| &it.0), &runs)?;
    let model = model.map(|(it, form, seconds)| {
        FacilityModel::new(Ok((instance, None, &it)), form, settings.solver, seconds)
    });
    let claims = if judges { claims(&runs, optimum.as_ref(), unless_metric) } else { Vec::new() };
    Ok(FacilityComparison {
        format: FORMAT,
        instance: Facts {
            name: instance.name.clone(),
            facilities: instance.facilities.len(),
            clients: instance.client_count(),
            demand: instance.total_demand(),
        },
        exact: Models { uhcmfl: model },
        methods: runs.iter().map(|run| row(instance, run, optimum.as_ref(), &claims)).collect(),
        claims,
        optimum,
    })
}

/// The result, the model that gave it, and the seconds. There is no reduction to check here, so `auto`
/// leaves to `optimal` all that the full model does not settle at once.
fn optimum_of(
    instance: &Instance,
    uhcmfl: Uhcmfl,
    form: Form,
    settings: &Settings,
) -> Result<(Solved, Option<Form>, f64)> {
    let settings = settings.start("UHCMFL");
    if uhcmfl != Uhcmfl::Auto || form == Form::Full {
        let (solved, seconds) = uhcmfl.solve(instance, form, &settings)?;
        if uhcmfl != Uhcmfl::Auto || solved.note() != Some(BEYOND_PRECISION) {
            return Ok((solved, Some(form), seconds));
        }
    }
    let (solved, seconds) = timed(|| optimal::solve(instance, None, 0.0, &settings));
    Ok((solved.or_else(|error| uhcmfl.excused(error))?, None, seconds))
}

/// The verdict on every guarantee, unless the costs are a metric.
fn unless_metric(instance: &Instance, settings: &Settings) -> Option<Finding> {
    match metric::defect(instance, &settings.start("metric")) {
        Ok(None) => None,
        Ok(Some(defect)) => {
            Some(Verdict::NotApplicable.because(format!("the costs are not a metric: {defect}")))
        }
        Err(metric::Stopped) => {
            Some(Verdict::Undecided.because("a limit stopped the test of the triangle inequality"))
        }
    }
}

fn claims(runs: &[Run<Instance>], optimum: Option<&Bounds>, unless_metric: Option<Finding>) -> Vec<Claim> {
    let premises = Premises {
        optimum: optimum.cloned().ok_or("the instance has no solution, so there is no Q*"),
        idle: None,
    };
    let algorithms = runs.iter().filter_map(|run| {
        let trials = Vec::from_iter(run.draws.as_ref()?);
        let judged = || judge_table_2(&premises, &trials, run.randomised);
        Some(unless_metric.clone().unwrap_or_else(judged).about(Statement::Table2, Some(&run.method)))
    });
    let metric =
        unless_metric.clone().unwrap_or(Verdict::Holds.because("no detour is cheaper than a listed cost"));
    [metric.about(Statement::Metric, None)].into_iter().chain(algorithms).collect()
}

/// The best bound, with the cheapest answer within capacity, that the model or any method has.
fn tightest(instance: &Instance, model: Option<&Solved>, runs: &[Run<Instance>]) -> Result<Option<Bounds>> {
    let all = runs.iter().filter_map(|run| run.result.as_ref().ok()).chain(model);
    let upper = all.clone().filter_map(Solved::checked).map(|it| instance.money(it.cost())).min();
    let mut lowers = all.map(|it| Some(it.bounds(instance)?.lower));
    let lower = lowers.try_fold(Rational::default(), |best, lower| Some(best.max(lower?)));
    if upper.as_ref().is_some_and(|upper| lower.as_ref().is_none_or(|lower| upper < lower)) {
        return Err(Error::wrong_answer("the solver", "a checked solution beats its bound"));
    }
    Ok(lower.map(|lower| Bounds { lower, upper }))
}

fn row(instance: &Instance, run: &Run<Instance>, optimum: Option<&Bounds>, claims: &[Claim]) -> Row {
    let claims = claims.iter().filter(|claim| claim.method() == Some(&run.method));
    let solved = run.result.as_ref();
    let measured = solved.ok().and_then(Solved::measured);
    let cost = measured.map(|it| instance.money(it.cost()));
    Row {
        method: run.method.clone(),
        status: solved.map_or(Status::Unknown, Solved::status),
        gap: cost.as_ref().zip(optimum).map(|(cost, optimum)| Gap::new(cost, optimum)).unwrap_or_default(),
        cost: cost.map(Exact),
        max_overload: measured.and_then(|it| it.max_overload(instance)).as_ref().map(float),
        factors: run.steps().map(|trial| Factors::new(trial, optimum, claims)),
        remarks: Remarks::new(solved.map(|it| it.note.as_ref())),
        seconds: run.seconds,
    }
}
