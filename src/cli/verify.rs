use std::path::PathBuf;

use workbench::report::Format;
use workbench::{AnyInstance, Problem, Result, verify, verify_facility};

use super::Exit;
use super::arguments::{Printing, Source};
use super::console::Console;

/// Check and score a solution, and its certificate if it has one, with no solver
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench solve fixtures/fig2.json | workbench verify fixtures/fig2.json -"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// Our JSON, or a solver's .sol file for a model from `export`
    solution: PathBuf,
    #[command(flatten)]
    printing: Printing,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.printing.destination.check([&self.source.instance, &self.solution])?;
        let (instance, input) =
            (self.source.read(&self.printing.destination)?, self.printing.destination.read(&self.solution)?);
        let feasible = match instance {
            AnyInstance::Caching(instance) => {
                let it = verify(&instance, instance.read_solution(&input)?);
                it.misstatements
                    .iter()
                    .for_each(|line| console.say(format_args!("warning: {} {line}", input.name())));
                self.printing.print(console, Format::Table, &it).map(|()| it.feasible)?
            }
            AnyInstance::Facility(instance) => {
                let it = verify_facility(&instance, instance.read_solution(&input)?);
                self.printing.print(console, Format::Table, &it).map(|()| it.feasible)?
            }
        };
        Ok(if feasible { Exit::Done } else { Exit::CheckFailed })
    }
}
