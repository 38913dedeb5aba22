use std::path::PathBuf;
use std::time::Duration;

use workbench::import::Size;
use workbench::replay::{Options, Stretch, replay};
use workbench::report::{Format, ReplayFigure, replay_plot};
use workbench::{Result, formats};

use super::Exit;
use super::arguments::{Externals, Pipeline, Printing, Running, Source, seconds};
use super::console::Console;
use super::reading::{ReadingFlags, tell};

/// Run a log of requests through the network: LRU and its kin, planned placements, and hindsight
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench replay fixtures/fig2.json --requests examples/town/access.log --policies lru,hindsight"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// A table, an access log, or a trace with one request a line; `-` is standard input
    #[arg(long, value_name = "LOG")]
    requests: PathBuf,
    /// Online: lru, lfu, fifo, multi-lru-one, multi-lru-all, q-lru-lazy. Yardsticks: hindsight, period-optimal. Planned
    /// from the period before: any name from `workbench methods` [default: the online ones, the yardsticks and optimal]
    #[arg(long, alias = "policy", value_name = "A,B", value_delimiter = ',')]
    policies: Vec<String>,
    #[command(flatten)]
    externals: Externals,
    /// A time such as 1h or 1d, or a number of requests; bandwidth holds for each [default: the whole log]
    #[arg(long, value_name = "LENGTH")]
    period: Option<Stretch>,
    /// So much of the log fills the caches and is not counted
    #[arg(long, value_name = "LENGTH")]
    warm_up: Option<Stretch>,
    /// Run each policy with each of these at every station, such as 10,20,40 or 1GB,2GB
    #[arg(long, value_name = "SIZES", value_delimiter = ',')]
    storage: Vec<Size>,
    /// The chance that q-lru-lazy stores a file after a miss
    #[arg(long, default_value_t = Options::default().q)]
    q: f64,
    /// Put the log in the order of time first, in memory
    #[arg(long)]
    sort: bool,
    /// For each placement that is computed
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
    /// Also draw an SVG: against the storage if there are several, and else against the period
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// What the plot shows
    #[arg(long, value_name = "FIGURE", default_value_t, requires = "plot")]
    plot_of: ReplayFigure,
    #[command(flatten)]
    reading: ReadingFlags<false>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let (settings, destination) =
            (self.running.settings(console, Some(self.time_limit))?, &self.printing.destination);
        let inputs: Vec<PathBuf> = [self.source.instance.clone(), self.requests.clone()]
            .into_iter()
            .chain(self.externals.files())
            .collect();
        destination.check(&inputs)?;
        destination.check_beside(self.plot.as_deref(), &inputs)?;
        let mut options = Options::default();
        (options.policies, options.methods) = (self.policies, self.externals.methods()?);
        (options.period, options.warm_up, options.storage) = (self.period, self.warm_up, self.storage);
        (options.q, options.sort) = (self.q, self.sort);
        (options.parameters, options.reading) = (self.pipeline.parameters(), self.reading.reading());
        let (instance, log) = (
            self.source.read_caching(destination, self.running.threads)?,
            destination.stream(&self.requests)?,
        );
        let result = replay(&instance, log, &options, &console.watch(settings))?;
        tell(&result.account, console);
        self.printing.print(console, Format::Table, &result)?;
        let plot =
            |out: &mut dyn std::io::Write| out.write_all(replay_plot(&result, self.plot_of).as_bytes());
        self.plot.iter().try_for_each(|path| formats::write(path, &plot)).map(|()| Exit::Done)
    }
}
