//! Calls on one instance.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use indexmap::IndexMap;
use pyo3::prelude::*;
use serde_json::value::RawValue;
use strum::VariantArray;
use workbench::report::{Format, Render, comparison_page, facility_comparison_page};
use workbench::{
    Answer, CompareOptions, Error, Failure, Method, Methods, Profile, Proposal, Result, Run, Settings,
    Solver, Task, compare_facility_with, compare_with, facility, run, verify_facility,
};

use crate::arrays::{Table, table};
use crate::call::{Call, Job};
use crate::fault::Fallible;
use crate::problem::{Bind, Forms, Shared, Stated, forms, rendered};

/// In the paper's model, so many requests are routed by one small flow.
const QUICK_REQUESTS: u64 = 20_000;

/// One method's run.
#[derive(IntoPyObject)]
pub struct Outcome {
    /// The solution file.
    document: String,
    /// The same without its lists, which are quicker to read from the tables.
    summary: String,
    violations: Vec<String>,
    tables: Vec<Table>,
    /// Seconds, best cost and lower bound, at each change.
    history: Table,
}

/// Records the bounds that a run reports.
fn record(settings: &mut Settings) -> Arc<Mutex<Vec<[f64; 3]>>> {
    let (history, began) = (Arc::<Mutex<Vec<[f64; 3]>>>::default(), Instant::now());
    let shared = Arc::clone(&history);
    settings.on_bounds(move |best, bound| {
        let row = [began.elapsed().as_secs_f64(), best.unwrap_or(f64::INFINITY), bound.unwrap_or(0.0)];
        let mut rows = shared.lock().unwrap_or_else(PoisonError::into_inner);
        if rows.last().is_none_or(|last| last[1..] != row[1..]) {
            rows.push(row);
        }
    });
    history
}

fn outcome<P: Bind>(
    instance: &P,
    method: &dyn Method,
    start: Option<&Stated>,
    mut job: Job,
) -> Fallible<Outcome>
where
    for<'a> (&'a P, &'a Run<P>): Render,
{
    let history = record(&mut job.settings);
    let mut task = Task::new(instance, job.keywords.parameters()?, &job.settings);
    if let Some(start) = start {
        task = task.starting_from(instance.proposal(start)?)?;
    }
    let run = run(method, &task)?;
    let (tables, violations) = match &run.result {
        Ok(solved) => (instance.tables(solved), Vec::new()),
        Err(Failure::Rejected(violations)) => (Vec::new(), violations.clone()),
        Err(Failure::GaveUp(_)) => Default::default(),
        Err(failure @ Failure::Broke(_)) => {
            return Err(Error::Method(format!("{}: {failure}", run.method)).into());
        }
        Err(failure) => return Err(Error::Input(format!("{}: {failure}", run.method)).into()),
    };
    let document = rendered(&(instance, &run), Format::Json)?;
    let summary = without_lists(&document).map_err(std::io::Error::from)?;
    let history = table(history.lock().unwrap_or_else(PoisonError::into_inner).iter().copied());
    Ok(Outcome { document, summary, violations, tables, history })
}

fn without_lists(json: &str) -> serde_json::Result<String> {
    let mut object: IndexMap<&str, &RawValue> = serde_json::from_str(json)?;
    object.retain(|_, value| !value.get().starts_with(['[', '{']));
    serde_json::to_string(&object)
}

#[pyfunction]
pub fn solve(
    py: Python<'_>,
    instance: Shared,
    method: String,
    start: Option<Stated>,
    call: Call,
) -> Fallible<Outcome> {
    call.perform(py, move |job| {
        let method = job.own.find(&method)?;
        match instance {
            Shared::Caching(it) => outcome(&*it.0, &*method, start.as_ref(), job),
            Shared::Facility(it) => outcome(&*it.0, &*method, start.as_ref(), job),
        }
    })
}

/// A stated solution, as a method that answers with it.
enum Given {
    Caching(Box<Proposal>),
    Facility(Box<facility::Proposal>),
}

impl Method for Given {
    fn name(&self) -> &str {
        "given"
    }

    fn answer(&self, _: &Task<'_>) -> Result<Answer> {
        let Self::Caching(proposal) = self else { unreachable!("it is made for its instance") };
        Ok(Answer::new(Proposal::clone(proposal)))
    }

    fn assign(&self, _: &Task<'_, facility::Instance>) -> Result<Answer<facility::Instance>> {
        let Self::Facility(proposal) = self else { unreachable!("it is made for its instance") };
        Ok(Answer::new(facility::Proposal::clone(proposal)))
    }

    fn profile(&self) -> Profile {
        let mut profile = Profile::default();
        profile.solves_facility_instances = true;
        profile
    }
}

#[pyfunction]
pub fn evaluate(py: Python<'_>, instance: Shared, solution: Stated, call: Call) -> Fallible<Outcome> {
    let is_quick = matches!(&instance, Shared::Caching(it) if it.0.departure().is_none() && it.0.total_requests() <= QUICK_REQUESTS);
    let work = move |job| match instance {
        Shared::Caching(it) => outcome(&*it.0, &Given::Caching(it.0.proposal(&solution)?.into()), None, job),
        Shared::Facility(it) => {
            outcome(&*it.0, &Given::Facility(it.0.proposal(&solution)?.into()), None, job)
        }
    };
    if is_quick { call.perform_here(py, work) } else { call.perform(py, work) }
}

/// The verification, and what the solution wrongly says of itself.
#[pyfunction]
pub fn verify(
    py: Python<'_>,
    instance: Shared,
    solution: Stated,
    call: Call,
) -> Fallible<(Forms, Vec<String>)> {
    call.perform(py, move |job| match instance {
        Shared::Caching(it) => {
            let verification = workbench::verify(&it.0, it.0.proposal(&solution)?, &job.settings)?;
            Ok((forms(&verification)?, verification.misstatements))
        }
        Shared::Facility(it) => Ok((forms(&verify_facility(&it.0, it.0.proposal(&solution)?))?, Vec::new())),
    })
}

/// The comparison, and its HTML page.
#[pyfunction]
pub fn compare(
    py: Python<'_>,
    instance: Shared,
    names: Option<Vec<String>>,
    call: Call,
) -> Fallible<(Forms, String)> {
    call.perform(py, move |Job { keywords, settings, own }| {
        let mut options = CompareOptions::default();
        options.parameters = keywords.parameters()?;
        options.uhcmfl = keywords.choice("uhcmfl")?.unwrap_or_default();
        options.methods_only = keywords.get("methods_only")?.unwrap_or_default();
        options.ties = keywords.get("ties")?.unwrap_or_default();
        options.conjecture = keywords.conjecture()?;
        match instance {
            Shared::Caching(it) => {
                let methods = own.to_compare(names.as_deref(), &it.0)?;
                let comparison = compare_with(&it.0, &methods, &options, &settings)?;
                Ok((forms(&comparison)?, comparison_page(&it.0, &comparison)))
            }
            Shared::Facility(_) if options.conjecture.is_some() => {
                Err(Error::Input("`ratio` is for caching instances, and this is a facility instance".into())
                    .into())
            }
            Shared::Facility(it) => {
                let methods = own.to_compare_facility(names.as_deref())?;
                let comparison = compare_facility_with(&it.0, &methods, &options, &settings)?;
                Ok((forms(&comparison)?, facility_comparison_page(&comparison)))
            }
        }
    })
}

/// The name and the summary of each built-in method.
#[pyfunction]
pub fn methods() -> Fallible<Vec<(String, String)>> {
    let all = Methods::built_in();
    all.names().map(|name| Ok((name.into(), all.find(name)?.profile().summary))).collect()
}

/// The values of `solver` that this build has.
#[pyfunction]
pub fn solvers() -> Vec<String> {
    let works = |&&solver: &&Solver| {
        let mut settings = Settings::default();
        settings.solver = solver;
        settings.check().is_ok()
    };
    Solver::VARIANTS.iter().filter(works).map(Solver::to_string).collect()
}
