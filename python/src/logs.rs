//! Tables and timed logs.

use std::path::PathBuf;

use pyo3::prelude::*;
use workbench::formats;
use workbench::import::{self, Account};
use workbench::replay::{self, Traffic};

use crate::caching::Caching;
use crate::call::{Call, Job};
use crate::fault::Fallible;
use crate::problem::{Bind, Forms, Shared, Source, forms};

/// What was understood, and what looks wrong.
type Told = (Vec<String>, Vec<String>);

fn told(account: Account) -> Told {
    (account.facts, account.warnings.iter().map(ToString::to_string).collect())
}

#[pyfunction]
pub fn import_tables(
    py: Python<'_>,
    stations: Source,
    users: Option<Source>,
    requests: Option<Source>,
    flags: Vec<(String, String)>,
    call: Call,
) -> Fallible<(Shared, Told)> {
    call.perform(py, move |_| {
        let mut options = import::Options::default();
        flags.iter().try_for_each(|(name, text)| options.set(name, text))?;
        let (stations, users) = (stations.read()?, users.as_ref().map(Source::read).transpose()?);
        let requests = requests.as_ref().map(Source::stream).transpose()?;
        let (instance, account) = import::import(&stations, users.as_ref(), requests, &options)?;
        Ok((instance.shared(), told(account)))
    })
}

#[pyfunction]
#[pyo3(name = "replay")]
pub fn replay_log(
    py: Python<'_>,
    instance: Caching,
    log: Source,
    policies: Vec<String>,
    flags: Vec<(String, String)>,
    call: Call,
) -> Fallible<(Forms, Told)> {
    call.perform(py, move |Job { keywords, settings, own }| {
        let mut options = replay::Options::default();
        flags.iter().try_for_each(|(name, text)| options.set(name, text))?;
        (options.policies, options.methods, options.parameters) = (policies, own, keywords.parameters()?);
        let result = replay::replay(&instance.0, log.stream()?, &options, &settings)?;
        Ok((forms(&result)?, told(result.account)))
    })
}

#[pyfunction]
pub fn generate_log(py: Python<'_>, instance: Caching, path: PathBuf, call: Call) -> Fallible<()> {
    call.perform(py, move |Job { keywords, settings, .. }| {
        let mut traffic = Traffic::default();
        traffic.log_requests = keywords.get("requests")?.unwrap_or(traffic.log_requests);
        traffic.days = keywords.get("days")?.unwrap_or(traffic.days);
        traffic.zipf = keywords.get("zipf")?.unwrap_or(traffic.zipf);
        traffic.drift = keywords.get("drift")?.unwrap_or(traffic.drift);
        Ok(formats::write(&path, &traffic.log(&instance.0, settings.seed)?)?)
    })
}
