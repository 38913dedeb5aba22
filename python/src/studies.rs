//! Calls on many instances.

use std::path::PathBuf;

use pyo3::prelude::*;
use workbench::Error;
use workbench::report::publish;
use workbench::study::{Hunt, Overrides, Plan, Results, Scenario, Sizes, Sweep, Target};

use crate::call::{Call, Job};
use crate::fault::Fallible;
use crate::problem::{Bind, Forms, Shared, Source, forms};

/// Draws an instance of a scenario, which comes as JSON.
#[pyfunction]
pub fn generate(py: Python<'_>, scenario: &str, call: Call) -> Fallible<Shared> {
    let value: serde_json::Value = serde_json::from_str(scenario).map_err(std::io::Error::from)?;
    let scenario: Scenario =
        serde_path_to_error::deserialize(value).map_err(|it| Error::Input(it.to_string()))?;
    call.perform(py, move |job| Ok(scenario.generate(job.settings.seed)?.shared()))
}

/// The catch, and its witness.
#[pyfunction]
pub fn hunt(py: Python<'_>, method: String, call: Call) -> Fallible<(Forms, Option<Shared>)> {
    call.perform(py, move |Job { keywords, settings, own }| {
        let target = match (keywords.choice("claim")?, keywords.conjecture()?) {
            (Some(_), Some(_)) => return Err(Error::Input("give `claim` or `ratio`, not both".into()).into()),
            (Some(claim), None) => Target::Claim(claim),
            (None, Some(conjecture)) => Target::Conjecture(conjecture),
            (None, None) => Target::Worst(keywords.choice("measure")?.unwrap_or_default()),
        };
        let mut hunt = Hunt::new(own.find(&method)?, target);
        (hunt.parameters, hunt.tries) = (keywords.parameters()?, keywords.get("tries")?);
        hunt.with = keywords.choices("with_")?;
        let most = |name| keywords.get(name).map(Option::unwrap_or_default);
        hunt.sizes = Sizes::new(most("stations")?, most("files")?, most("users")?, most("requests")?)?;
        let catch = hunt.run(&settings)?;
        Ok((forms(&catch)?, catch.witness.map(|witness| witness.instance.shared())))
    })
}

/// Runs what a study lacks in `folder`, and writes its report there.
#[pyfunction]
pub fn sweep(
    py: Python<'_>,
    study: Source,
    names: Option<Vec<String>>,
    folder: PathBuf,
    call: Call,
) -> Fallible<Forms> {
    call.perform(py, move |Job { keywords, settings, own }| {
        let mut overrides = Overrides::default();
        (overrides.methods, overrides.own, overrides.time_limit) = (names, own, settings.time_limit);
        (overrides.seeds, overrides.solver) = (keywords.get("seeds")?, keywords.choice("solver")?);
        overrides.command = keywords.get("command")?;
        let mut sweep = match &study {
            Source::File(path) => Sweep::of_study(path, &folder, &overrides)?,
            Source::Memory(..) => {
                Sweep::new(Plan::new(&study.read()?, &std::env::current_dir()?, &overrides)?, &folder)?
            }
        };
        sweep.retry_failed = keywords.get("retry_failed")?.unwrap_or_default();
        sweep.run(&settings)?;
        forms(&publish(&sweep.results(), false)?)
    })
}

/// Writes the report of a study's folder again.
#[pyfunction]
pub fn report(py: Python<'_>, folder: PathBuf, call: Call) -> Fallible<Forms> {
    call.perform(py, move |_| forms(&publish(&Results::open(&folder)?, false)?))
}
