//! The comparison of a facility instance, where opening costs make Table II's α mean something.

use serde::Serialize;

use super::rows::{FacilityModel, Factors, Gap, Remarks};
use super::{Uhcmfl, excusing_size, further_seeds, side_by_side, timed};
use crate::base::error::{Error, Result};
use crate::base::exact::float;
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::claims::{Claim, Premises, Range, Statement, Verdict, judge_table_2};
use crate::facility::exact::{self, Bounded};
use crate::facility::{Instance, metric};
use crate::formats::json::{Exact, FORMAT};
use crate::methods::{Assigned, Entry, Failure, Methods, Trial};
use crate::milp;

#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    format: u64,
    pub instance: Facts,
    pub exact: Models,
    pub methods: Vec<Row>,
    pub claims: Vec<Claim>,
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

struct Run {
    result: Result<Assigned, Failure>,
    seconds: f64,
    trials: Vec<Trial>,
}

fn run_method(entry: &Entry, instance: &Instance, settings: &Settings) -> Result<Run> {
    let settings = settings.start(entry.name());
    let (result, seconds) = timed(|| excusing_size(entry.assign(instance, None, &settings)));
    let result = result?;
    let mut trials = Vec::from_iter(result.as_ref().ok().and_then(|assigned| assigned.trial.clone()));
    let repeats = entry.is_judged_on_average() && !trials.is_empty();
    for settings in further_seeds(&settings).filter(|_| repeats) {
        trials.extend(entry.assign(instance, None, &settings)?.ok().and_then(|assigned| assigned.trial));
    }
    Ok(Run { result, seconds, trials })
}

pub fn compare(
    instance: &Instance,
    methods: &Methods,
    uhcmfl: Uhcmfl,
    settings: &Settings,
) -> Result<Comparison> {
    milp::check_available(settings.solver)?;
    let form = uhcmfl.form(instance)?;
    let solve = |settings: &Settings| {
        let (result, seconds) = timed(|| {
            form.map(|form| uhcmfl.excusing(exact::solve(instance, form, None, settings))).transpose()
        });
        Ok((result?, seconds))
    };
    let ((solved, seconds), runs) =
        side_by_side(settings, solve, &methods.0, |entry, settings| run_method(entry, instance, settings))?;
    let bounded = tightest(instance, solved.as_ref().and_then(|it| it.as_ref().ok()), &runs)?;
    let optimum = Range::of_costs(instance, &bounded, 0);
    let claims = claims(instance, methods, &runs, optimum.as_ref(), settings);
    let model = |solved: &Result<Bounded, String>| {
        FacilityModel::new(
            solved.as_ref().map(|it| (instance, None, it)).map_err(String::as_str),
            form,
            settings.solver,
            seconds,
        )
    };
    Ok(Comparison {
        format: FORMAT,
        instance: Facts {
            name: instance.name.clone(),
            facilities: instance.facilities.len(),
            clients: instance.client_count(),
            demand: instance.total_demand(),
        },
        exact: Models { uhcmfl: solved.as_ref().map(model) },
        methods: methods
            .names()
            .zip(&runs)
            .map(|(name, run)| row(instance, name, run, optimum.as_ref()))
            .collect(),
        claims,
    })
}

fn claims(
    instance: &Instance,
    methods: &Methods,
    runs: &[Run],
    optimum: Option<&Range>,
    settings: &Settings,
) -> Vec<Claim> {
    let unless_metric = match metric::defect(instance, &settings.start("metric")) {
        Ok(None) => None,
        Ok(Some(defect)) => {
            Some(Verdict::NotApplicable.because(format!("the costs are not a metric: {defect}")))
        }
        Err(metric::Stopped) => {
            Some(Verdict::Undecided.because("a limit stopped the test of the triangle inequality"))
        }
    };
    let premises = Premises {
        optimum: optimum.cloned().ok_or("the instance has no solution, so there is no Q*"),
        idle: None,
    };
    let algorithms = methods.0.iter().zip(runs).filter(|(entry, _)| matches!(entry, Entry::Table(_))).map(
        |(entry, run)| {
            let judged =
                || judge_table_2(&premises, &Vec::from_iter(&run.trials), entry.is_judged_on_average());
            unless_metric.clone().unwrap_or_else(judged).about(Statement::Table2, Some(entry.name()))
        },
    );
    let metric =
        unless_metric.clone().unwrap_or(Verdict::Holds.because("no detour is cheaper than a listed cost"));
    [metric.about(Statement::Metric, None)].into_iter().chain(algorithms).collect()
}

/// The model's bounds, with the cheapest answer within capacity that any method found.
fn tightest(instance: &Instance, model: Option<&Bounded>, runs: &[Run]) -> Result<Bounded> {
    let found = runs
        .iter()
        .filter_map(|run| run.result.as_ref().ok()?.checked.as_ref())
        .filter(|it| it.is_feasible(instance));
    let best = model.and_then(Bounded::best).into_iter().chain(found).min_by_key(|it| it.cost()).cloned();
    let lower_bound = model.map_or(0, |model| model.bracket().0);
    match model {
        _ if best.as_ref().is_some_and(|best| best.cost() < lower_bound) => {
            Err(Error::wrong_answer("the solver", "a checked solution beats its bound"))
        }
        Some(infeasible @ Bounded::Infeasible(_)) => Ok(infeasible.clone()),
        _ => Ok(Bounded::Between { lower_bound, best }),
    }
}

fn row(instance: &Instance, method: &str, run: &Run, optimum: Option<&Range>) -> Row {
    let assigned = run.result.as_ref();
    let checked = assigned.ok().and_then(|it| it.checked.as_ref());
    let cost = checked.map(|it| instance.money(it.cost()));
    Row {
        method: method.into(),
        status: assigned.map_or(Status::Unknown, |it| it.status),
        gap: cost.as_ref().zip(optimum).map(|(cost, optimum)| Gap::new(cost, optimum)).unwrap_or_default(),
        cost: cost.map(Exact),
        max_overload: checked.and_then(|it| it.max_overload(instance)).as_ref().map(float),
        factors: run.trials.first().map(|trial| Factors::new(trial, optimum)),
        remarks: Remarks::new(assigned.map(|it| it.note.as_ref())),
        seconds: run.seconds,
    }
}
