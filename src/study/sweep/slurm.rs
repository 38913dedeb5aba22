//! Submits the shards that still lack runs as one Slurm job array.
//!
//! The jobs read a frozen copy of the plan, so editing the study while they wait changes nothing.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use super::plan::hash_json;
use super::{Plan, Store, runner};
use crate::base::error::{Result, invalid};
use crate::formats::json;

pub struct Request {
    /// The most tasks in the array.
    pub tasks: usize,
    /// Passed to sbatch as they are, after ours, so that they win.
    pub sbatch: Vec<String>,
    pub retry_failed: bool,
}

pub enum Submission {
    NothingMissing,
    /// An earlier array for this plan and folder, with this id, is still queued or running.
    Waiting(String),
    Submitted {
        job: String,
        tasks: usize,
        runs: usize,
    },
}

pub fn submit(plan: &Plan, store: &Store, request: &Request) -> Result<Submission> {
    let name = format!("workbench-{}", &hash_json(&(plan, &store.folder))[..12]);
    // The queue is read first: a job that ends in between has then stored its runs.
    let queue = call(
        "squeue",
        &[
            "--noheader",
            "--format=%F",
            "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED",
            &format!("--name={name}"),
        ],
    )?;
    let units = runner::missing(plan.units(), store, request.retry_failed);
    let (count, runs) = (request.tasks.min(units.len()), units.iter().map(|unit| unit.runs.len()).sum());
    let shards: BTreeSet<usize> =
        (0..units.len()).filter(|&at| !units[at].runs.is_empty()).map(|at| at % count + 1).collect();
    if shards.is_empty() {
        return Ok(Submission::NothingMissing);
    }
    if let Some(job) = queue.split_whitespace().next() {
        return Ok(Submission::Waiting(job.into()));
    }
    let own = Path::new("slurm").join(&name);
    let frozen = store.write(&own.with_extension("json"), &|out| json::write(out, plan))?;
    let program = std::env::current_exe()
        .map_err(|error| invalid!("cannot find this program for the jobs to run: {error}"))?;
    let script = format!(
        "#!/bin/sh\nexec {} sweep {} --output {} --shard \"$SLURM_ARRAY_TASK_ID/{count}\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"{}\n",
        for_shell(&program)?,
        for_shell(&frozen)?,
        for_shell(&store.folder)?,
        if request.retry_failed { " --retry-failed" } else { "" }
    );
    let script = store.write(&own.with_extension("sh"), &|out| out.write_all(script.as_bytes()))?;
    let array = shards.iter().map(ToString::to_string).collect::<Vec<_>>().join(",");
    let ours = [
        "--parsable".into(),
        format!("--job-name={name}"),
        format!("--array={array}"),
        // The log's name is relative because Slurm reads % in it as a pattern.
        format!("--chdir={}", store.folder.display()),
        "--output=slurm/%A_%a.log".into(),
    ];
    let arguments: Vec<String> = ours
        .into_iter()
        .chain(request.sbatch.iter().cloned())
        .chain([script.display().to_string()])
        .collect();
    let job = call("sbatch", &arguments)?.trim().split(';').next().unwrap_or_default().into();
    Ok(Submission::Submitted { job, tasks: shards.len(), runs })
}

fn for_shell(path: &Path) -> Result<String> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted
        .map(String::from)
        .ok_or_else(|| invalid!("{}: this path cannot be written into a job script", path.display()))
}

fn call(program: &str, arguments: &[impl AsRef<std::ffi::OsStr>]) -> Result<String> {
    let output = Command::new(program).args(arguments).output();
    let output = output.map_err(|error| {
        invalid!("cannot run {program}: {error}. --slurm needs Slurm; --shard I/N serves any scheduler")
    })?;
    if !output.status.success() {
        return Err(invalid!(
            "{program} ended with {}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr).trim()
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}
