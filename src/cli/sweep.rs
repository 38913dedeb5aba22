use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use workbench::study::{Overrides, Shard, SlurmRequest, Submission, Sweep, definition};
use workbench::{Result, Solver};

use super::arguments::{Externals, seconds, threads};
use super::console::Console;
use super::{Exit, report, usage};

/// Run a study on all cores, or on Slurm, and write its report
///
/// Each finished run is stored at once, so the same command goes on where it stopped, and a study with more seeds
/// or methods runs only what is new.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench sweep fig7 --seeds 5 --output results")]
pub struct Command {
    /// A TOML file; or `paper`, or one of its figures: fig5, fig6a, fig6b, fig6c, fig7, fig8, ties, readings; or delay, bytes or services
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
    #[arg(long, value_name = "N")]
    seeds: Option<NonZeroU64>,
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
    /// Add tables and figures of running time to the report
    #[arg(long)]
    timings: bool,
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
    #[arg(long, value_name = "N", default_value_t = 16, requires = "slurm")]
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
    pub fn run(self, console: &Console, program: Option<PathBuf>) -> Result<Exit> {
        let Some(folder) = &self.output else {
            let study = definition(&self.study)?;
            return console.deliver(None, &|out| out.write_all(study.text().as_bytes())).map(|()| Exit::Done);
        };
        let mut settings = console.settings();
        settings.threads = self.threads;
        settings.check()?;
        let mut sweep = Sweep::of_study(&self.study, folder, &self.overrides()?)?;
        (sweep.shard, sweep.retry_failed) = (self.shard.unwrap_or(sweep.shard), self.retry_failed);
        let submission =
            self.cluster.slurm.then(|| sweep.submit(&self.cluster.request(program)?)).transpose()?;
        if let Some(submission) = submission.filter(|it| *it != Submission::NothingMissing) {
            return console.deliver(None, &|out| writeln!(out, "{submission}")).map(|()| Exit::Done);
        }
        console.say(sweep.run(&console.watch(settings))?);
        let results = sweep.results();
        if results.missing == 0 {
            return report::publish(console, &results, self.timings);
        }
        let next =
            self.shard.map_or("the same command goes on from here", |_| "the last shard writes the report");
        console.say(format_args!("{} of the study still to do; {next}", report::runs(results.missing)));
        Ok(Exit::Done)
    }

    fn overrides(&self) -> Result<Overrides> {
        let here = std::env::current_dir().map_err(|error| usage(format!("the current folder: {error}")))?;
        let mut it = Overrides::default();
        (it.methods, it.externals) = (self.methods.clone(), self.externals.programs().collect());
        (it.seeds, it.time_limit, it.solver) = (self.seeds, self.time_limit, self.solver);
        it.externals.iter_mut().for_each(|program| program.folder = Some(here.clone()));
        it.command = Some(self.as_typed());
        Ok(it)
    }

    /// The command with the flags that the results depend on.
    fn as_typed(&self) -> String {
        let flags = [
            ("--methods", self.methods.as_ref().map(|names| names.join(","))),
            ("--seeds", self.seeds.map(|count| count.to_string())),
            ("--time-limit", self.time_limit.map(|limit| limit.as_secs_f64().to_string())),
            ("--solver", self.solver.map(|solver| solver.to_string())),
        ];
        let externals =
            self.externals.programs().map(|it| ("--external", Some(format!("{}={}", it.name, it.command))));
        let given =
            flags.into_iter().chain(externals).filter_map(|(flag, value)| Some([flag.into(), value?]));
        let words: Vec<String> =
            [self.study.display().to_string()].into_iter().chain(given.flatten()).collect();
        let words =
            words.iter().map(String::as_str).chain(self.externals.keep_running.then_some("--keep-running"));
        format!("workbench sweep {} --output DIR", shlex::try_join(words).unwrap_or_default())
    }
}

impl Cluster {
    fn request(&self, program: Option<PathBuf>) -> Result<SlurmRequest> {
        let program = program
            .map_or_else(std::env::current_exe, Ok)
            .map_err(|error| usage(format!("cannot find this program: {error}")))?;
        let mut request = SlurmRequest::new(program, self.tasks);
        let named = [("partition", &self.partition), ("time", &self.time)].into_iter();
        request
            .sbatch
            .extend(named.filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?))));
        request.sbatch.extend_from_slice(&self.sbatch);
        Ok(request)
    }
}
