//! Runs what a plan still lacks, on all cores.

use std::path::Path;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use super::plan::{Unit, VERSION};
use super::{Overrides, Plan, Record, Results, Score, Store, definition};
use crate::base::error::{Error, Result, invalid};
use crate::base::settings::{Settings, time_limit};
use crate::base::status::Status;
use crate::base::text::{counted, quoted};
use crate::formats::json::FORMAT;
use crate::formats::output;
use crate::methods::{Task, run};
use crate::reduction::Mapping;

/// A plan with the folder for its runs. Each finished run is stored at once, so a sweep goes on
/// where an earlier one stopped.
#[non_exhaustive]
pub struct Sweep {
    pub(super) plan: Plan,
    pub(super) store: Store,
    /// The part to run; the whole by default.
    pub shard: Shard,
    /// Runs again what is stored as failed.
    pub retry_failed: bool,
}

/// Every N-th instance of a plan, from the I-th. It is parsed from "I/N".
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => Ok(Self { number, count }),
            _ => Err(invalid!("{} is not I/N with I from 1 to N", quoted(text))),
        }
    }
}

/// What a sweep did. It displays as a sentence.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("{} done, {reused} stored already", counted(*ran, "run"))]
#[non_exhaustive]
pub struct Tally {
    /// The runs that were stored already.
    pub reused: usize,
    /// The runs that it added.
    pub ran: usize,
}

impl Sweep {
    /// Makes the folder, and stores the plan there as its latest.
    pub fn new(plan: Plan, folder: &Path) -> Result<Self> {
        let sweep = Self::join(plan, folder)?;
        let points = sweep.plan.experiments.iter().flat_map(|it| &it.points);
        let files = points.flat_map(|point| point.source.files());
        output::check_writable(&sweep.store.plan_path(), files)?;
        sweep.store.put_plan(&sweep.plan).map(|()| sweep)
    }

    /// The same for a study by its [`definition`], or for a plan stored as JSON. A job of a Slurm
    /// array gets the latter, and leaves the folder's own plan alone.
    pub fn of_study(study: &Path, folder: &Path, overrides: &Overrides) -> Result<Self> {
        if study.extension().is_some_and(|it| it == "json") {
            let sweep = Self::join(Store::read_plan(study)?, folder)?;
            return if sweep.store.plan_path().exists() { Ok(sweep) } else { Self::new(sweep.plan, folder) };
        }
        let file = std::path::absolute(study).map_err(|error| output::failure(study, error))?;
        Self::new(Plan::new(&definition(study)?, file.parent().unwrap_or(&file), overrides)?, folder)
    }

    fn join(plan: Plan, folder: &Path) -> Result<Self> {
        Settings::default().with_solver(plan.conditions.solver).check()?;
        Ok(Self {
            plan,
            store: Store::create(folder)?,
            shard: Shard { number: 1, count: 1 },
            retry_failed: false,
        })
    }

    /// The runs that are stored by now.
    pub fn results(&self) -> Results {
        Results::load(self.plan.clone(), self.store.clone())
    }

    /// Leaves in each unit only the runs that are still to do.
    pub(super) fn missing<'a>(&self, mut units: Vec<Unit<'a>>) -> Vec<Unit<'a>> {
        let is_done =
            |key: &str| self.store.get(key).is_some_and(|it| it.error.is_none() || !self.retry_failed);
        units.iter_mut().for_each(|unit| unit.runs.retain(|_, key| !is_done(key)));
        units
    }

    /// Runs what is missing. `settings` gives the threads, progress and cancellation; the plan gives the rest.
    pub fn run(&self, settings: &Settings) -> Result<Tally> {
        let Self { plan, store, shard, .. } = self;
        if plan.conditions.version != VERSION {
            return Err(invalid!(
                "the plan is from workbench {}, and this is {VERSION}; sweep its study again",
                plan.conditions.version
            ));
        }
        let count = |units: &[Unit<'_>]| units.iter().map(|unit| unit.runs.len()).sum::<usize>();
        let own: Vec<_> = plan.units().into_iter().skip(shard.number - 1).step_by(shard.count).collect();
        let (all, mut units) = (count(&own), self.missing(own));
        units.retain(|unit| !unit.runs.is_empty());
        let (todo, done, began, broken) =
            (count(&units), AtomicUsize::new(0), Instant::now(), AtomicBool::new(false));
        let progress = settings.start("sweep");
        let finished = || {
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            let left = began.elapsed().as_secs_f64() * (todo - done) as f64 / done as f64;
            progress.report(format_args!(
                "{done} of {todo} runs, about {}:{:02} left",
                left as u64 / 60,
                left as u64 % 60
            ));
        };
        let results = settings.in_parallel(units, |unit, settings| {
            // After one failure to store, such as a full disk, more runs would only be lost.
            if broken.load(Ordering::Relaxed) || settings.is_cancelled() {
                return Ok(());
            }
            run_unit(plan, store, &unit, settings, &finished)
                .inspect_err(|_| broken.store(true, Ordering::Relaxed))
        });
        results.into_iter().collect::<Result<()>>()?;
        Ok(Tally { reused: all - todo, ran: done.into_inner() })
    }
}

fn run_unit(
    plan: &Plan,
    store: &Store,
    unit: &Unit<'_>,
    settings: &Settings,
    finished: &(dyn Fn() + Sync),
) -> Result<()> {
    let ((instance, instance_hash), parameters) = (unit.source.load(unit.seed)?, plan.parameters()?);
    let mut settings = settings.silent().with_seed(unit.seed).with_solver(plan.conditions.solver);
    settings.time_limit = Some(time_limit(plan.conditions.time_limit)?);
    let (own, task) = (plan.own_methods()?, Task::new(&instance, parameters, &settings));
    for (&method, key) in &unit.runs {
        let run = run(&*own.find(method)?, &task);
        if settings.is_cancelled() {
            break;
        }
        let run = run.as_ref().map_err(ToString::to_string);
        let result = run.clone().and_then(|run| run.result.as_ref().map_err(ToString::to_string));
        let (run, solved) = (run.ok(), result.as_ref().ok());
        let stage_two = run.and_then(|it| it.steps()).filter(|_| parameters.mapping != Mapping::Literal);
        store.put(&Record {
            format: FORMAT,
            key: key.clone(),
            version: VERSION.into(),
            solver: settings.solver,
            seed: unit.seed,
            method: method.into(),
            instance_hash: instance_hash.clone(),
            requests: instance.in_requests(instance.total_requests()),
            uncovered_requests: instance.in_requests(instance.uncovered_requests()),
            has_costs: !instance.cost_is_load(),
            status: solved.map_or(Status::Unknown, |it| it.status()),
            score: solved.map(|it| Score::new(&instance, it.checked())),
            literal: stage_two.map(|it| Score::new(&instance, &it.literal)),
            lower_bound: solved.and_then(|it| it.cost_bound()),
            proof: solved.and_then(|it| it.proof()),
            error: result.as_ref().err().cloned(),
            note: solved.and_then(|it| it.note.clone()),
            seconds: run.map_or(0.0, |it| it.seconds),
        })?;
        finished();
    }
    Ok(())
}
