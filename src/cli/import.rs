use std::path::PathBuf;

use workbench::import::{Length, Options, Size, import};
use workbench::study::Span;
use workbench::{Objective, Problem, Result};

use super::Exit;
use super::arguments::Destination;
use super::console::Console;
use super::reading::{ReadingFlags, tell};

/// Make an instance from tables of stations, users and requests
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench import --stations examples/town/sites.csv --users examples/town/users.csv \
                        --requests examples/town/requests.csv --file-size 500MB --output town.json"
)]
pub struct Command {
    #[command(flatten)]
    destination: Destination,
    /// A table of stations, with latitude and longitude or with x and y in metres; or GeoJSON points
    #[arg(long, value_name = "FILE")]
    stations: PathBuf,
    /// The users, likewise [default: the log's clients, spread over the stations' area]
    #[arg(long, value_name = "FILE")]
    users: Option<PathBuf>,
    /// A table of user, file and count, an access log, or a trace with one request a line [default: a Zipf law]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["files", "zipf", "requests_per_user"])]
    requests: Option<PathBuf>,
    /// Every station's range, such as 80 or 1.5km, in place of a column
    #[arg(long, value_name = "METRES", conflicts_with = "range_column")]
    range: Option<Length>,
    /// Every station's storage, such as 30 or 2GiB, in place of a column
    #[arg(long, value_name = "SIZE", conflicts_with = "storage_column")]
    storage: Option<Size>,
    /// What every station can send in the period, or `unlimited`, in place of a column
    #[arg(long, value_name = "SIZE", conflicts_with = "bandwidth_column")]
    bandwidth: Option<Size>,
    /// The size of every file; with --size-column, of those that have none there [default: 1]
    #[arg(long, value_name = "SIZE")]
    file_size: Option<Size>,
    /// Turn costs on: the delay at a station, from its foot to the edge of its range [with costs: 10..50]
    #[arg(long, value_name = "SPAN")]
    delay: Option<Span>,
    /// Turn costs on: the delay at the MBS, from the stations' centre to as far as they reach [with costs: 100..200]
    #[arg(long, value_name = "SPAN")]
    mbs_delay: Option<Span>,
    /// What the cost counts
    #[arg(long, value_enum, default_value_t)]
    objective: Objective,
    /// The files of the Zipf law
    #[arg(long, default_value_t = Options::default().files)]
    files: u64,
    /// Its shape
    #[arg(long, default_value_t = Options::default().zipf)]
    zipf: f64,
    /// The requests that each user draws from it
    #[arg(long, value_name = "N", default_value_t = Options::default().requests_per_user)]
    requests_per_user: u64,
    /// The number of users, where no input names any
    #[arg(long, value_name = "N", default_value_t = Options::default().clients, conflicts_with = "users")]
    clients: u64,
    /// The seed of the Zipf draws, of the clients' places, and of dealing out a log that names no users
    #[arg(long, default_value_t = Options::default().seed)]
    seed: u64,
    /// The instance's name [default: the stem of the stations' file]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    reading: ReadingFlags<true>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.destination.check([&self.stations].into_iter().chain(&self.users).chain(&self.requests))?;
        let mut options = Options::default();
        (options.range, options.storage, options.bandwidth) = (self.range, self.storage, self.bandwidth);
        (options.file_size, options.files, options.zipf) = (self.file_size, self.files, self.zipf);
        (options.requests_per_user, options.seed) = (self.requests_per_user, self.seed);
        (options.delay, options.mbs_delay, options.objective) = (self.delay, self.mbs_delay, self.objective);
        (options.clients, options.name, options.reading) = (self.clients, self.name, self.reading.reading());
        let stations = self.destination.read(&self.stations)?;
        let users = self.users.as_deref().map(|path| self.destination.read(path)).transpose()?;
        let requests = self.requests.as_deref().map(|path| self.destination.stream(path)).transpose()?;
        let (instance, account) = import(&stations, users.as_ref(), requests, &options)?;
        tell(&account, console);
        let write = |out: &mut dyn std::io::Write| instance.write_json(out);
        console.deliver(self.destination.path(), &write).map(|()| Exit::Done)
    }
}
