use std::path::PathBuf;
use std::time::Duration;

use workbench::formats::NamedPlacement;
use workbench::report::Format;
use workbench::study::evaluate;
use workbench::{Result, read_instance};

use super::Exit;
use super::arguments::{Printing, Running, Source, seconds};
use super::console::Console;

/// Score a placement that was made for other demand, beside this demand's optimum
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench generate --zipf 1 | workbench solve - | workbench evaluate fixtures/paper.json -"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// A solution whose stations and files are matched by id; its routing is not used
    solution: PathBuf,
    /// The instance that it was made for, so that new files and users are counted exactly
    #[arg(long, value_name = "INSTANCE")]
    made_for: Option<PathBuf>,
    /// For the routing, and again for the optimum
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let (settings, destination) =
            (self.running.settings(console, Some(self.time_limit))?, &self.printing.destination);
        destination.check(self.made_for.iter().chain([&self.source.instance, &self.solution]))?;
        let (instance, input) =
            (self.source.read_caching(destination, self.running.threads)?, destination.read(&self.solution)?);
        let earlier = self.made_for.as_ref().map(read_instance).transpose()?;
        let mut placement = NamedPlacement::read(&input, earlier.as_ref().unwrap_or(&instance))?;
        if let Some(earlier) = &earlier {
            placement = placement.made_for(earlier);
        }
        let evaluation =
            evaluate(&instance, &placement, &console.watch(settings)).map_err(|it| it.at(input.name()))?;
        self.printing.print(console, Format::Table, &evaluation)?;
        Ok(if evaluation.checked().is_some() { Exit::Done } else { Exit::CheckFailed })
    }
}
