use std::path::PathBuf;

use workbench::Result;
use workbench::report::{self, Format, Render};
use workbench::study::Results;

use super::Exit;
use super::console::Console;

/// Write a study's page, PDF and SVG figures, CSV files and LaTeX tables from its stored runs
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench sweep fig8 --seeds 3 --output results && workbench report results"
)]
pub struct Command {
    /// The --output folder of a sweep
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Add tables and figures of running time; only they differ between two sweeps of one study
    #[arg(long)]
    timings: bool,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        publish(console, &Results::open(&self.folder)?, self.timings)
    }
}

/// Writes the report's files, and prints its main table.
pub fn publish(console: &Console, results: &Results, timings: bool) -> Result<Exit> {
    let published = report::publish(results, timings)?;
    if results.missing > 0 {
        console.say(format_args!("warning: the study lacks {}", runs(results.missing)));
    }
    console.deliver(None, &|out| published.render(Format::Table, out)).map(|()| Exit::Done)
}

pub fn runs(count: usize) -> String {
    format!("{count} run{}", if count == 1 { "" } else { "s" })
}
