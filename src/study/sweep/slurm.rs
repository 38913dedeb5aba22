//! Submits the shards that still lack runs as one Slurm job array.
//!
//! The jobs read a frozen copy of the plan, so editing the study while they wait changes nothing.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Sweep;
use super::plan::hash_json;
use crate::base::error::{Result, advise, invalid};
use crate::base::text::counted;
use crate::formats::json;

/// How to submit a sweep to Slurm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmRequest {
    /// The `workbench` program that the jobs run.
    pub program: PathBuf,
    /// The most tasks in the array.
    pub tasks: u16,
    /// Passed to sbatch as they are, after ours, so that they win.
    pub sbatch: Vec<String>,
}

impl SlurmRequest {
    /// An array of at most `tasks` tasks, from 1 to Slurm's usual limit of 1,000.
    pub fn new(program: PathBuf, tasks: u16) -> Self {
        Self { program, tasks, sbatch: Vec::new() }
    }
}

/// What became of a request. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Submission {
    /// Every run is stored.
    #[error("every run is stored; nothing submitted")]
    NothingMissing,
    /// An earlier array for this plan and folder, with this id, is still queued or running.
    #[error("job {0} is still at work on this study; nothing submitted")]
    Waiting(String),
    /// The job's id, its runs, and its tasks.
    #[error("submitted job {0}: {runs} in {tasks}; the last to finish writes the report", runs = counted(*.1, "run"), tasks = counted(*.2, "task"))]
    Submitted(String, usize, usize),
}

impl Sweep {
    /// Submits the missing runs as one job array.
    pub fn submit(&self, request: &SlurmRequest) -> Result<Submission> {
        let Self { plan, store, .. } = self;
        if !(1..=1000).contains(&request.tasks) || !plan.versions.is_empty() {
            return Err(advise!(
                ["tasks"],
                "`tasks` must be from 1 to 1000, and each method built in or a program"
            ));
        }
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
        let units = self.missing(plan.units());
        let (count, runs) =
            (usize::from(request.tasks).min(units.len()), units.iter().map(|unit| unit.runs.len()).sum());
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
        let script = format!(
            "#!/bin/sh\nexec {} sweep {} --output {} --shard \"$SLURM_ARRAY_TASK_ID/{count}\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"{}\n",
            for_shell(&request.program)?,
            for_shell(&frozen)?,
            for_shell(&store.folder)?,
            if self.retry_failed { " --retry-failed" } else { "" }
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
        Ok(Submission::Submitted(job, runs, shards.len()))
    }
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
        advise!(
            ["slurm", "shard"],
            "cannot run {program}: {error}. `slurm` needs Slurm; `shard` I/N serves any scheduler"
        )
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
