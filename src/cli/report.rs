use std::path::PathBuf;

use super::Exit;
use super::console::Console;
use crate::base::error::{Result, invalid};
use crate::base::text::counted;
use crate::report::study::{Report, beside_the_paper, failures, loads};
use crate::report::{Block, write_text};
use crate::study::sweep::{Plot, Results, Store};

/// Write a study's page, SVG figures, CSV files and LaTeX tables from its stored runs
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench sweep fig8 --seeds 3 --output results && workbench report results"
)]
pub struct Command {
    /// The --output folder of a sweep
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Add each run's seconds to runs.csv; only they differ between two sweeps of one study
    #[arg(long)]
    timings: bool,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let (store, plan) = Store::open(&self.folder)?;
        publish(console, &Results::load(plan, &store), &store, self.timings)
    }
}

/// Writes the report's files, and prints its main table.
pub fn publish(console: &Console, results: &Results, store: &Store, timings: bool) -> Result<Exit> {
    let (report, lock) = (Report::new(results, timings).map_err(|error| invalid!("{error}"))?, store.lock());
    for (path, bytes) in &report.files {
        store.write(path, &|out| out.write_all(bytes))?;
    }
    drop(lock);
    if results.missing > 0 {
        console.say(format_args!("warning: the study lacks {}", counted(results.missing, "run")));
    }
    let mut tables = vec![beside_the_paper(results), failures(results)];
    if let [only] = &results.plan.experiments[..]
        && only.plot != Plot::RatioBound
    {
        tables.insert(0, loads(results, only));
    }
    let tables = tables.into_iter().filter(|table| !table.is_empty()).map(Block::Table);
    let blocks: Vec<Block> = tables
        .chain([Block::Line(format!("Report: {}", store.folder.join("report.html").display()))])
        .collect();
    console.deliver(None, &|out| write_text(out, &blocks)).map(|()| Exit::Done)
}
