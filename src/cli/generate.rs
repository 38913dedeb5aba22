use super::Exit;
use super::arguments::Destination;
use super::console::Console;
use crate::base::error::Result;
use crate::formats::caching_json;
use crate::study::Scenario;

/// Draw an instance of the paper's scenario; a seed gives the same file on every platform
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  workbench generate --storage 10 --zipf 1.2 --seed 7 --output cell.json"
)]
pub struct Command {
    #[command(flatten)]
    scenario: Scenario,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    destination: Destination,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([])?;
        let instance = self.scenario.generate(self.seed)?;
        console
            .deliver(self.destination.path(), &|out| caching_json::write(out, &instance))
            .map(|()| Exit::Done)
    }
}
