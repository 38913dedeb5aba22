use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use workbench::report::{Format, Render};
use workbench::{AnyInstance, Error, Failure, Input, Method, Problem, Result, Run, Settings, Task, run};

use super::Exit;
use super::arguments::{Externals, Pipeline, Printing, Running, Source, seconds};
use super::console::Console;

/// Run one method on a caching or a facility instance
///
/// On a terminal it prints a summary; into a pipe or a file it writes the solution as JSON, which `verify` reads.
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
    /// Let `optimal` on a caching instance stop once (load − bound) / load is this small
    #[arg(long, default_value_t = 0.0)]
    gap: f64,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let method = self.externals.one(self.method.as_deref(), "optimal")?;
        let settings = self.running.settings(console, self.time_limit)?.start(method.name());
        self.printing
            .destination
            .check(self.start.iter().chain([&self.source.instance]).chain(&self.externals.files()))?;
        if self.start.is_some() && !method.profile().takes_a_start {
            return Err(super::usage(format!("{} cannot start from a solution", method.name())));
        }
        match self.source.read(&self.printing.destination)? {
            AnyInstance::Caching(instance) => self.solve(console, &*method, &instance, settings),
            AnyInstance::Facility(instance) => self.solve(console, &*method, &instance, settings),
        }
    }

    fn solve<P: Problem>(
        &self,
        console: &Console,
        method: &dyn Method,
        instance: &P,
        settings: Settings,
    ) -> Result<Exit>
    where
        for<'a> (&'a P, &'a Run<P>): Render,
    {
        let (start, settings) =
            (self.start.as_deref().map(Input::read).transpose()?, console.watch(settings));
        let mut task = Task::new(instance, self.pipeline.parameters(), &settings);
        task.parameters.gap = self.gap;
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
            Ok(_) => print().map(|()| Exit::Done),
            Err(Failure::TooLarge(reason)) => Err(Error::TooLarge(reason.clone())),
            // A summary on the terminal says by itself why the method gave up.
            Err(Failure::GaveUp(_)) if is_read => print().map(|()| Exit::Done),
            Err(failure) => {
                // A method that broke writes nothing, so that an earlier result stays.
                matches!(failure, Failure::GaveUp(_)).then(print).transpose()?;
                console.say(format_args!("{}: {failure}", run.method));
                Ok(failure.into())
            }
        }
    }
}
