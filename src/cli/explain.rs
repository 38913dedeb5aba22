use std::path::{Path, PathBuf};
use std::time::Duration;

use workbench::formats::{self, check_writable};
use workbench::report::{Format, explanation_page};
use workbench::study::{Explanation, Upgrades, explain};
use workbench::{Instance, Problem, Result};

use super::arguments::{Printing, Running, Source, seconds};
use super::console::Console;
use super::{Exit, usage};

/// Say why requests go to the MBS, and where more storage or bandwidth helps most
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench explain fixtures/paper.json --html why.html")]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// The solution to explain [default: the best that is found]
    solution: Option<PathBuf>,
    /// The share that an upgrade adds; it adds at least one file or one request
    #[arg(long, value_name = "SHARE", default_value_t = Upgrades::default().more)]
    more: f64,
    /// How many upgrades to solve; the rest are only estimated
    #[arg(long, value_name = "N", default_value_t = Upgrades::default().solved)]
    upgrades: usize,
    /// Write the best upgrade's instance and solution into this folder, for `verify`
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// For the whole command
    #[arg(long, value_name = "SECONDS", default_value = "8", value_parser = seconds)]
    time_limit: Duration,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
    /// Also write a page with a map of the causes
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let settings = self.running.settings(console, Some(self.time_limit))?.start("explain");
        let (destination, inputs) =
            (&self.printing.destination, self.solution.iter().chain([&self.source.instance]));
        destination.check(inputs.clone())?;
        destination.check_beside(self.html.as_deref(), inputs.clone())?;
        let kept = self.keep.as_deref().map(files_in).transpose()?;
        kept.iter()
            .flatten()
            .try_for_each(|path| check_writable(path, inputs.clone().map(PathBuf::as_path)))?;
        let instance = self.source.read_caching(destination, self.running.threads)?;
        let accept = |path: &PathBuf| {
            let input = destination.read(path)?;
            let solved = instance.accept(instance.read_solution(&input)?, &settings);
            solved
                .map(|it| it.checked().clone())
                .map_err(|failure| usage(format!("{}: {failure}", input.name())))
        };
        let solution = self.solution.as_ref().map(accept).transpose()?;
        let mut upgrades = Upgrades::default();
        (upgrades.more, upgrades.solved) = (self.more, self.upgrades);
        let explanation = explain(&instance, solution.as_ref(), upgrades, &console.watch(settings))?;
        self.printing.print(console, Format::Table, &explanation)?;
        if let Some(path) = &self.html {
            formats::write(path, &|out| out.write_all(explanation_page(&instance, &explanation).as_bytes()))?;
        }
        kept.map_or(Ok(()), |paths| keep(console, &instance, &explanation, paths)).map(|()| Exit::Done)
    }
}

fn files_in(folder: &Path) -> Result<[PathBuf; 2]> {
    std::fs::create_dir_all(folder).map_err(|error| usage(format!("{}: {error}", folder.display())))?;
    Ok(["instance.json", "solution.json"].map(|name| folder.join(name)))
}

fn keep(
    console: &Console,
    instance: &Instance,
    explanation: &Explanation,
    paths: [PathBuf; 2],
) -> Result<()> {
    let Some((best, solved)) = explanation.upgrades().first().and_then(|it| Some((it, it.solved()?))) else {
        console.say("warning: no upgrade has a checked gain, so nothing is kept");
        return Ok(());
    };
    let upgraded = best.applied_to(instance)?;
    formats::write(&paths[0], &|out| upgraded.write_json(out))?;
    formats::write(&paths[1], &|out| formats::write_solution(out, &upgraded, "optimal", solved))
}
