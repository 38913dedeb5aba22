use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::arguments::{Externals, seconds, threads};
use super::console::Console;
use super::{Exit, report};
use crate::base::error::{Result, invalid};
use crate::base::settings::Solver;
use crate::base::text::counted;
use crate::formats::{Input, output};
use crate::study::sweep::slurm::{self, Request, Submission};
use crate::study::sweep::{self, Overrides, Plan, Results, Shard, Source, Store, paper};

/// Run a study on all cores, or on Slurm, and write its report
///
/// Each finished run is stored at once, so the same command goes on where it stopped, and a study with more seeds
/// or methods runs only what is new.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench sweep fig7 --seeds 5 --output results")]
pub struct Command {
    /// A TOML file; or `paper`, or one of its figures: fig5, fig6a, fig6b, fig6c, fig7, fig8
    study: PathBuf,
    /// The folder for the runs and the report
    #[arg(long, short, value_name = "DIR", required_unless_present = "print")]
    output: Option<PathBuf>,
    /// Print the study, as a starting point for your own, and run nothing
    #[arg(long, conflicts_with_all = ["output", "methods", "external", "seeds", "time_limit", "solver"])]
    print: bool,
    /// In place of the study's methods
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    methods: Option<Vec<String>>,
    #[command(flatten)]
    externals: Externals,
    /// Seeds 1 to N, in place of the study's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    seeds: Option<u64>,
    /// For each run, in place of the study's
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// In place of the study's
    #[arg(long, value_enum)]
    solver: Option<Solver>,
    /// The most threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<NonZeroUsize>,
    /// Run again what is stored as failed
    #[arg(long)]
    retry_failed: bool,
    /// Run only part I of N, counted from 1; the last part to finish writes the report
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    shard: Option<Shard>,
    #[command(flatten)]
    cluster: Cluster,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Slurm")]
struct Cluster {
    /// Submit what is missing as a job array
    #[arg(long)]
    slurm: bool,
    /// The most tasks in the array
    #[arg(long, value_name = "N", default_value_t = 16, requires = "slurm", value_parser = clap::value_parser!(u16).range(1..=1000))]
    tasks: u16,
    /// Passed to sbatch
    #[arg(long, requires = "slurm")]
    partition: Option<String>,
    /// Passed to sbatch
    #[arg(long, requires = "slurm")]
    time: Option<String>,
    /// Any other options for sbatch, such as `-- --mem=4G --wait`
    #[arg(last = true, value_name = "SBATCH_OPTIONS", requires = "slurm")]
    sbatch: Vec<String>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let Some(folder) = &self.output else {
            let text = self.definition()?.text;
            return console.deliver(None, &|out| out.write_all(text.as_bytes())).map(|()| Exit::Done);
        };
        // A job of the array gets the plan itself, and leaves the folder's own copy alone.
        let is_frozen = self.study.extension().is_some_and(|it| it == "json");
        let plan = if is_frozen { Store::read_plan(&self.study)? } else { self.plan()? };
        crate::milp::check_available(plan.conditions.solver)?;
        let store = Store::create(folder)?;
        if !is_frozen || !store.plan_path().exists() {
            let files = plan.experiments.iter().flat_map(|it| &it.points).filter_map(|it| {
                if let Source::File { path, .. } = &it.source { Some(&**path) } else { None }
            });
            output::check_writable(&store.plan_path(), files)?;
            store.put_plan(&plan)?;
        }
        if self.cluster.slurm && self.submit(console, &plan, &store)? {
            return Ok(Exit::Done);
        }
        let mut settings = console.settings();
        settings.threads = self.threads;
        let tally = sweep::run(
            &plan,
            &store,
            self.shard.unwrap_or(Shard::WHOLE),
            self.retry_failed,
            &console.watch(settings),
        )?;
        console.say(format_args!("{} done, {} stored already", counted(tally.ran, "run"), tally.reused));
        let results = Results::load(plan, &store);
        if results.missing > 0 {
            let next = if self.shard.is_some() {
                "the last shard writes the report"
            } else {
                "the same command goes on from here"
            };
            console.say(format_args!("{} of the study still to do; {next}", counted(results.missing, "run")));
            return Ok(Exit::Done);
        }
        report::publish(console, &results, &store, false)
    }

    fn definition(&self) -> Result<Input> {
        let built_in = self.study.to_str().and_then(paper::study).filter(|_| !self.study.is_file());
        built_in.map_or_else(|| Input::read(&self.study), Ok)
    }

    fn plan(&self) -> Result<Plan> {
        let here = std::env::current_dir().map_err(|error| invalid!("the current folder: {error}"))?;
        let overrides = Overrides {
            methods: self.methods.clone(),
            externals: self.externals.programs(Some(&here)),
            seeds: self.seeds,
            time_limit: self.time_limit.map(|limit| limit.as_secs_f64()),
            solver: self.solver,
        };
        sweep::plan(&self.definition()?, &here.join(self.study.parent().unwrap_or(Path::new(""))), &overrides)
    }

    /// Tells whether runs are left to the cluster.
    fn submit(&self, console: &Console, plan: &Plan, store: &Store) -> Result<bool> {
        let Cluster { tasks, partition, time, sbatch, .. } = &self.cluster;
        let named = [("partition", partition), ("time", time)]
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)));
        let request = Request {
            tasks: (*tasks).into(),
            sbatch: named.chain(sbatch.iter().cloned()).collect(),
            retry_failed: self.retry_failed,
        };
        let line = match slurm::submit(plan, store, &request)? {
            Submission::NothingMissing => return Ok(false),
            Submission::Waiting(job) => {
                format!("job {job} is still at work on this study; nothing submitted")
            }
            Submission::Submitted { job, tasks, runs } => {
                format!(
                    "submitted job {job}: {} in {}; the last to finish writes the report",
                    counted(runs, "run"),
                    counted(tasks, "task")
                )
            }
        };
        console.deliver(None, &|out| writeln!(out, "{line}")).map(|()| true)
    }
}
