use std::path::PathBuf;

use workbench::replay::Traffic;
use workbench::study::{Scenario, Span};
use workbench::{Objective, Problem, Result, formats};

use super::Exit;
use super::arguments::Destination;
use super::console::Console;

/// Under a name of its own, so that clap does not take it for a flag that may be missing.
type Bandwidth = Option<u64>;

/// Draw an instance of the paper's scenario, or of a later paper's; a seed gives the same file on every platform
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    group(clap::ArgGroup::new("resources").multiple(true)),
    after_help = "Example:\n  workbench generate --storage 10 --zipf 1.2 --seed 7 --output cell.json"
)]
pub struct Command {
    /// Small stations
    #[arg(long, default_value_t = Scenario::default().stations)]
    stations: u64,
    /// Users
    #[arg(long, default_value_t = Scenario::default().users)]
    users: u64,
    /// Files, of size 1 on average
    #[arg(long, default_value_t = Scenario::default().files)]
    files: u64,
    /// The files that a station holds
    #[arg(long, default_value_t = Scenario::default().storage)]
    storage: u64,
    /// The requests that a station serves, or `unlimited`
    #[arg(long, default_value = "50", value_parser = Scenario::parse_bandwidth)]
    bandwidth: Bandwidth,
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
    /// Let every user ask for every file at its expected rate, and draw no requests
    #[arg(long)]
    rates: bool,
    /// Draw log-normal sizes with this standard deviation of their logarithm; 0.8 is usual
    #[arg(long, value_name = "SIGMA", default_value_t = 0.0)]
    size_spread: f64,
    /// What the cost counts
    #[arg(long, value_enum, default_value_t)]
    objective: Objective,
    /// Turn costs on: the delay at a station, from its foot to the edge of its range [with costs: 10..50]
    #[arg(long, value_name = "SPAN")]
    delay: Option<Span>,
    /// Turn costs on: the delay at the MBS, from the centre of the cell to its rim [with costs: 100..200]
    #[arg(long, value_name = "SPAN")]
    mbs_delay: Option<Span>,
    /// Turn costs on, and let a station fetch from the cache of another within this distance
    #[arg(long, value_name = "METRES")]
    cooperation: Option<f64>,
    /// What such a fetch adds to the delay [default: 20]
    #[arg(long, value_name = "N", requires = "cooperation")]
    hop_delay: Option<u64>,
    /// Give each station so much of a resource `compute`
    #[arg(long, value_name = "N", group = "resources")]
    compute: Option<u64>,
    /// Give each station so much of a resource `uplink`
    #[arg(long, value_name = "N", group = "resources")]
    uplink: Option<u64>,
    /// What a request takes of each of the two, drawn for each file [default: 1..5]
    #[arg(long, value_name = "SPAN", requires = "resources")]
    uses: Option<Span>,
    /// Also write a timed log of these users' requests, whose popularity drifts, for `replay`
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The requests in that log
    #[arg(long, value_name = "N", default_value_t = Traffic::default().log_requests, requires = "log")]
    log_requests: u64,
    /// How long it lasts
    #[arg(long, default_value_t = Traffic::default().days, requires = "log")]
    days: f64,
    /// How often in a day a file changes its rank in popularity
    #[arg(long, default_value_t = Traffic::default().drift, requires = "log")]
    drift: f64,
    /// The seed
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    destination: Destination,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([])?;
        self.destination.check_beside(self.log.as_deref(), [])?;
        let mut it = Scenario::default();
        (it.stations, it.users, it.files, it.zipf) = (self.stations, self.users, self.files, self.zipf);
        (it.storage, it.bandwidth, it.radius, it.range) =
            (self.storage, self.bandwidth, self.radius, self.range);
        (it.requests, it.total_requests) = (self.requests, self.total_requests);
        (it.rates, it.size_spread, it.objective) = (self.rates, self.size_spread, self.objective);
        (it.delay, it.mbs_delay) = (self.delay, self.mbs_delay);
        (it.cooperation, it.hop_delay) = (self.cooperation, self.hop_delay);
        (it.compute, it.uplink, it.uses) = (self.compute, self.uplink, self.uses);
        let instance = it.generate(self.seed)?;
        if let Some(path) = &self.log {
            let mut traffic = Traffic::default();
            (traffic.log_requests, traffic.days) = (self.log_requests, self.days);
            (traffic.zipf, traffic.drift) = (self.zipf, self.drift);
            formats::write(path, &traffic.log(&instance, self.seed)?)?;
        }
        console.deliver(self.destination.path(), &|out| instance.write_json(out)).map(|()| Exit::Done)
    }
}
