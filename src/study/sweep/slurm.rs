//! Submits the shards that still lack runs as one Slurm job array.
//!
//! The jobs read a frozen copy of the plan, so editing the study while they wait changes nothing.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use super::Sweep;
use super::plan::hash_json;
use crate::base::error::{Result, advise, invalid};
use crate::base::text::counted;
use crate::formats::json;

/// The states of a task that will store no more runs.
const ENDED: [&str; 10] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "COMPLETING",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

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
        let own = Path::new("slurm").join(&name);
        // The queue is read first: a job that ends in between has then stored its runs.
        let earlier = std::fs::read_to_string(store.folder.join(own.with_extension("job"))).ok();
        let waiting = at_work(earlier.as_deref(), &name)?;
        let units = self.missing(plan.units());
        let (count, runs) =
            (usize::from(request.tasks).min(units.len()), units.iter().map(|unit| unit.runs.len()).sum());
        let shards: BTreeSet<usize> =
            (0..units.len()).filter(|&at| !units[at].runs.is_empty()).map(|at| at % count + 1).collect();
        if shards.is_empty() {
            return Ok(Submission::NothingMissing);
        }
        if let Some(job) = waiting {
            return Ok(Submission::Waiting(job));
        }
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
        // With `--wait`, sbatch prints the id long before it ends.
        let (mut sbatch, mut receipt) = (start(Command::new("sbatch").args(arguments))?, String::new());
        let printed = sbatch.stdout.as_mut().map(|out| BufReader::new(out).read_line(&mut receipt));
        if printed.is_some_and(|it| it.is_ok_and(|bytes| bytes > 0)) {
            store.write(&own.with_extension("job"), &|out| out.write_all(receipt.as_bytes()))?;
        }
        finish("sbatch", sbatch)?;
        let job = receipt.trim().split(';').next().unwrap_or_default().into();
        Ok(Submission::Submitted(job, runs, shards.len()))
    }
}

fn for_shell(path: &Path) -> Result<String> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted
        .map(String::from)
        .ok_or_else(|| invalid!("{}: this path cannot be written into a job script", path.display()))
}

/// The earlier array, if any of its tasks has yet to end. `receipt` is sbatch's "id" or "id;cluster",
/// which finds a job however it was renamed. Folders of version 0.1 have none, and only the name is known.
fn at_work(receipt: Option<&str>, name: &str) -> Result<Option<String>> {
    let mut squeue = Command::new("squeue");
    // The user's own defaults, such as SQUEUE_PARTITION, would hide jobs.
    for (variable, _) in std::env::vars_os().filter(|it| it.0.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(variable);
    }
    squeue.args(["--noheader", "--all", "--states=all", "--format=%F %T"]);
    match receipt.map(str::trim).map(|receipt| receipt.split_once(';').ok_or(receipt)) {
        Some(Ok((job, cluster))) => squeue.args([format!("--jobs={job}"), format!("--clusters={cluster}")]),
        Some(Err(job)) => squeue.arg(format!("--jobs={job}")),
        None => squeue.arg(format!("--name={name}")),
    };
    let queue = match finish("squeue", start(&mut squeue)?) {
        // Slurm forgets a job some minutes after it has ended.
        Err(error) if error.to_string().contains("Invalid job id") => return Ok(None),
        queue => queue?,
    };
    let mut tasks = queue.lines().filter_map(|line| line.split_once(' '));
    Ok(tasks
        .find(|(job, state)| job.parse::<u64>().is_ok() && !ENDED.contains(state))
        .map(|(job, _)| job.into()))
}

fn start(command: &mut Command) -> Result<Child> {
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(|error| {
        let program = command.get_program().display();
        advise!(
            ["slurm", "shard"],
            "cannot run {program}: {error}. `slurm` needs Slurm; `shard` I/N serves any scheduler"
        )
    })
}

/// What the program printed, if it ended well.
fn finish(program: &str, child: Child) -> Result<String> {
    let output = child.wait_with_output().map_err(|error| invalid!("{program}: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(invalid!("{program} ended with {}: {}", output.status, complaint.trim()));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}
