use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use workbench::formats::{write, write_submission};
use workbench::report::{Format, Render};
use workbench::{
    AnyInstance, Error, Failure, Input, Method, Problem, ProofWanted, Result, Run, Settings, Task, run,
};

use super::arguments::{Externals, Pipeline, Printing, Running, Source, seconds};
use super::console::Console;
use super::{Exit, usage};

/// Run one method on a caching or a facility instance
///
/// On a terminal it prints a summary; into a pipe or a file it writes the solution as JSON, which `verify` reads.
/// With --output, a line of summary goes to standard error.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench solve fixtures/paper.json --time-limit 10 --output solution.json"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// A name from `workbench methods` [default: optimal, or your only --external]
    #[arg(long)]
    method: Option<String>,
    #[command(flatten)]
    externals: Externals,
    /// A solution for `optimal`, `milp`, `local-search` or your own method to start from
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Stop with the best solution and bound so far; reading counts [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Let `optimal` on a caching instance stop once (cost − bound) / cost is this small
    #[arg(long, default_value_t = 0.0)]
    gap: f64,
    /// The proof that `optimal` on a caching instance must find
    #[arg(long, value_enum, default_value_t)]
    proof: ProofWanted,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
    /// Also write the placement as a Hash Code submission
    #[arg(long, value_name = "FILE")]
    submission: Option<PathBuf>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let method = self.externals.one(self.method.as_deref(), "optimal")?;
        let settings = self.running.settings(console, self.time_limit)?.start(method.name());
        let inputs = Vec::from_iter(
            self.start.iter().chain([&self.source.instance]).cloned().chain(self.externals.files()),
        );
        self.printing.destination.check(&inputs)?;
        if self.start.is_some() && !method.profile().takes_a_start {
            return Err(usage(format!("{} cannot start from a solution", method.name())));
        }
        self.printing.destination.check_beside(self.submission.as_deref(), &inputs)?;
        let instance = self.source.read(&self.printing.destination, self.running.threads)?;
        let can_certify = method.name() == "optimal" && matches!(instance, AnyInstance::Caching(_));
        if self.proof == ProofWanted::Certificate && !can_certify {
            return Err(super::usage(
                "--proof certificate is for the method `optimal` on a caching instance",
            ));
        }
        match instance {
            AnyInstance::Caching(instance) => self.solve(console, &*method, &instance, settings, |solved| {
                let placement = &solved.checked().solution().placement;
                self.submission
                    .iter()
                    .try_for_each(|path| write(path, &|out| write_submission(out, placement)))
            }),
            AnyInstance::Facility(_) if self.submission.is_some() => {
                Err(usage("--submission is for a caching instance, and this is a facility instance"))
            }
            AnyInstance::Facility(instance) => self.solve(console, &*method, &instance, settings, |_| Ok(())),
        }
    }

    fn solve<P: Problem>(
        &self,
        console: &Console,
        method: &dyn Method,
        instance: &P,
        settings: Settings,
        also_write: impl Fn(&P::Solved) -> Result<()>,
    ) -> Result<Exit>
    where
        for<'a> (&'a P, &'a Run<P>): Render,
    {
        let (start, settings) =
            (self.start.as_deref().map(Input::read).transpose()?, console.watch(settings));
        let mut task = Task::new(instance, self.pipeline.parameters(), &settings);
        (task.parameters.gap, task.parameters.proof) = (self.gap, self.proof);
        if let Some(input) = start {
            task = task
                .starting_from(instance.read_solution(&input)?)
                .map_err(|error| error.at(input.name()))?;
        }
        let run = run(method, &task)?;
        let is_read = std::io::stdout().is_terminal() && self.printing.destination.path().is_none();
        let print = || {
            self.printing.print(
                console,
                if is_read { Format::Table } else { Format::Json },
                &(instance, &run),
            )
        };
        match &run.result {
            Ok(solved) => {
                also_write(solved).and_then(|()| print())?;
                if self.printing.destination.path().is_some() {
                    (instance, &run).headline().iter().for_each(|line| console.say(line));
                }
                Ok(Exit::Done)
            }
            Err(Failure::TooLarge(reason)) => Err(Error::TooLarge(reason.clone())),
            // A summary on the terminal says by itself why the method gave up.
            Err(Failure::GaveUp(_)) if is_read => print().map(|()| Exit::Done),
            Err(failure) => {
                // A method that broke writes nothing, so that an earlier result stays.
                matches!(failure, Failure::GaveUp(_)).then(print).transpose()?;
                console.say_lines(format_args!("{}: {failure}", run.method));
                Ok(failure.into())
            }
        }
    }
}
