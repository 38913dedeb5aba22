use std::path::PathBuf;
use std::time::Duration;

use workbench::report::Format;
use workbench::{AnyInstance, Problem, Result, verify, verify_facility};

use super::Exit;
use super::arguments::{Printing, Running, Source, seconds};
use super::console::Console;

/// Check and score a solution, and its certificate if it has one, with no solver
///
/// A solution without `routing` gets the best one. Only where that is NP-hard to find does a solver look for it.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench solve fixtures/fig2.json | workbench verify fixtures/fig2.json -"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// Our JSON, a Hash Code submission, or a solver's .sol file for a model from `export`
    solution: PathBuf,
    /// Exit with status 1 unless the certificate proves the solution optimal
    #[arg(long)]
    optimal: bool,
    /// For finding an NP-hard routing
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.printing.destination.check([&self.source.instance, &self.solution])?;
        let (instance, input) = (
            self.source.read(&self.printing.destination, self.running.threads)?,
            self.printing.destination.read(&self.solution)?,
        );
        let (feasible, optimal) = match instance {
            AnyInstance::Caching(instance) => {
                let settings = self.running.settings(console, Some(self.time_limit))?;
                let it = verify(&instance, instance.read_solution(&input)?, &settings)?;
                it.misstatements
                    .iter()
                    .for_each(|line| console.say(format_args!("warning: {} {line}", input.name())));
                self.printing.print(console, Format::Table, &it)?;
                (it.feasible, it.optimal)
            }
            AnyInstance::Facility(instance) => {
                let it = verify_facility(&instance, instance.read_solution(&input)?);
                self.printing.print(console, Format::Table, &it)?;
                (it.feasible, it.optimal)
            }
        };
        if self.optimal && feasible && !optimal {
            console.say(format_args!("{} has no certificate that proves it optimal", input.name()));
        }
        Ok(if feasible && (optimal || !self.optimal) { Exit::Done } else { Exit::CheckFailed })
    }
}
