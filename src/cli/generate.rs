use workbench::study::{Scenario, Span};
use workbench::{Problem, Result};

use super::Exit;
use super::arguments::Destination;
use super::console::Console;

/// Draw an instance of the paper's scenario; a seed gives the same file on every platform
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  workbench generate --storage 10 --zipf 1.2 --seed 7 --output cell.json"
)]
pub struct Command {
    /// Small stations
    #[arg(long, default_value_t = Scenario::default().stations)]
    stations: u64,
    /// Users
    #[arg(long, default_value_t = Scenario::default().users)]
    users: u64,
    /// Files, all of size 1
    #[arg(long, default_value_t = Scenario::default().files)]
    files: u64,
    /// The files that a station holds
    #[arg(long, default_value_t = Scenario::default().storage)]
    storage: u64,
    /// The requests that a station serves
    #[arg(long, default_value_t = Scenario::default().bandwidth)]
    bandwidth: u64,
    /// The shape of the files' popularity; 0 is uniform
    #[arg(long, default_value_t = Scenario::default().zipf)]
    zipf: f64,
    /// The radius of the macro cell in metres
    #[arg(long, default_value_t = Scenario::default().radius)]
    radius: f64,
    /// The range of a station in metres
    #[arg(long, default_value_t = Scenario::default().range)]
    range: f64,
    /// The requests of each user: a number, or uniform in a span such as 1..10
    #[arg(long, default_value_t = Scenario::default().requests)]
    requests: Span,
    /// Add users until there are this many requests
    #[arg(long, conflicts_with = "users")]
    total_requests: Option<u64>,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    destination: Destination,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([])?;
        let mut it = Scenario::default();
        (it.stations, it.users, it.files, it.zipf) = (self.stations, self.users, self.files, self.zipf);
        (it.storage, it.bandwidth, it.radius, it.range) =
            (self.storage, self.bandwidth, self.radius, self.range);
        (it.requests, it.total_requests) = (self.requests, self.total_requests);
        let instance = it.generate(self.seed)?;
        console.deliver(self.destination.path(), &|out| instance.write_json(out)).map(|()| Exit::Done)
    }
}
