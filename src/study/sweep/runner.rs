//! Runs what a plan still lacks, on all cores.

use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use super::plan::{Unit, VERSION};
use super::{Plan, Record, Score, Store};
use crate::base::error::{Error, Result, invalid};
use crate::base::settings::{Settings, time_limit};
use crate::base::status::Status;
use crate::base::text::quoted;
use crate::compare::timed;
use crate::formats::json::FORMAT;
use crate::milp;
use crate::reduction::Mapping;

/// Part `number` of `count`, from 1: every `count`-th instance of the plan.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };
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

#[derive(Clone, Copy, Debug)]
pub struct Tally {
    /// The runs that were stored already.
    pub reused: usize,
    pub ran: usize,
}

/// The plan's units in order, each with only the runs that are still to do.
pub(super) fn missing<'a>(mut units: Vec<Unit<'a>>, store: &Store, retry_failed: bool) -> Vec<Unit<'a>> {
    let is_done = |key: &str| store.get(key).is_some_and(|record| record.error.is_none() || !retry_failed);
    units.iter_mut().for_each(|unit| unit.runs.retain(|_, key| !is_done(key)));
    units
}

pub fn run(
    plan: &Plan,
    store: &Store,
    shard: Shard,
    retry_failed: bool,
    settings: &Settings,
) -> Result<Tally> {
    if plan.conditions.version != VERSION {
        return Err(invalid!(
            "the plan is from workbench {}, and this is {VERSION}; sweep its study again",
            plan.conditions.version
        ));
    }
    milp::check_available(plan.conditions.solver)?;
    let count = |units: &[Unit<'_>]| units.iter().map(|unit| unit.runs.len()).sum::<usize>();
    let own: Vec<_> = plan.units().into_iter().skip(shard.number - 1).step_by(shard.count).collect();
    let (all, mut units) = (count(&own), missing(own, store, retry_failed));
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
    for (&method, key) in &unit.runs {
        let entry = plan.entry(method)?;
        let (result, seconds) = timed(|| entry.solve(&instance, &parameters, &settings.start(method)));
        if settings.is_cancelled() {
            break;
        }
        let result = result
            .map_err(|error| error.to_string())
            .and_then(|result| result.map_err(|failure| failure.to_string()));
        let solved = result.as_ref().ok();
        let stage_two =
            solved.and_then(|it| it.stage_two.as_ref()).filter(|_| parameters.mapping != Mapping::Literal);
        store.put(&Record {
            format: FORMAT,
            key: key.clone(),
            version: VERSION.into(),
            solver: settings.solver,
            seed: unit.seed,
            method: method.into(),
            instance_hash: instance_hash.clone(),
            requests: instance.total_requests(),
            uncovered_requests: instance.uncovered_requests(),
            status: solved.map_or(Status::Unknown, |it| it.status()),
            score: solved.map(|it| Score::new(&instance, it.checked())),
            literal: stage_two.map(|it| Score::new(&instance, &it.literal)),
            lower_bound: solved.and_then(|it| it.lower_bound()),
            error: result.as_ref().err().cloned(),
            note: solved.and_then(|it| it.note.clone()),
            seconds,
        })?;
        finished();
    }
    Ok(())
}
