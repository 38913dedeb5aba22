use std::time::Duration;

use workbench::report::{Format, Render};
use workbench::study::{Extension, Hunt, Sizes, Target};
use workbench::{Problem, Result, Statement};

use super::arguments::{Conjecture, Destination, Externals, Pipeline, Running, seconds};
use super::console::Console;
use super::{Exit, usage};

/// Search small instances for a counterexample or a worst case, and shrink what is found
///
/// With --claim it looks for a violation of that claim, with --ratio for one of your conjecture, and with neither
/// for the method's worst ratio. The witness is an ordinary instance, on which `compare` shows the same.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  workbench hunt --method greedy --ratio 2 --output witness.json")]
pub struct Command {
    /// The claim to refute
    #[arg(long, value_enum, conflicts_with = "ratio")]
    claim: Option<Statement>,
    /// The method [default: your only --external; with --claim, facility-1]
    #[arg(long)]
    method: Option<String>,
    #[command(flatten)]
    externals: Externals,
    #[command(flatten)]
    conjecture: Conjecture,
    /// For the search; shrinking comes after it
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    time_limit: Duration,
    /// Stop after this many instances, which makes a hunt repeatable
    #[arg(long, value_name = "N")]
    tries: Option<u64>,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    destination: Destination,
    /// The form of the summary. Without this and --output, the witness alone goes to standard output
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The most stations in an instance
    #[arg(long, default_value_t = 3)]
    stations: u64,
    /// The most files
    #[arg(long, default_value_t = 4)]
    files: u64,
    /// The most users
    #[arg(long, default_value_t = 4)]
    users: u64,
    /// The most requests of one user for one file
    #[arg(long, default_value_t = 9)]
    requests: u64,
    /// What the instances may have beyond the paper's model
    #[arg(long, value_enum, value_name = "A,B", value_delimiter = ',')]
    with: Vec<Extension>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let settings = self.running.settings(console, Some(self.time_limit))?;
        self.destination.check(&self.externals.files())?;
        if self.claim.is_none() && self.method.is_none() && self.externals.programs().next().is_none() {
            return Err(usage("say what to hunt: --claim CLAIM, or --method NAME with or without --ratio"));
        }
        let target = self.claim.map(Target::Claim).or(self.conjecture.guarantee()?.map(Target::Conjecture));
        let method = self.externals.one(self.method.as_deref(), "facility-1")?;
        let mut hunt = Hunt::new(method, target.unwrap_or(Target::Worst(self.conjecture.measure)));
        (hunt.parameters, hunt.tries) = (self.pipeline.parameters(), self.tries);
        hunt.with = self.with;
        hunt.sizes = Sizes::new(self.stations, self.files, self.users, self.requests)?;
        let catch = hunt.run(&console.watch(settings))?;
        let (witness, path) = (catch.witness.as_ref(), self.destination.path());
        let deliver_witness =
            || witness.map_or(Ok(()), |it| console.deliver(path, &|out| it.instance.write_json(out)));
        let summarise =
            || console.deliver(None, &|out| catch.render(self.format.unwrap_or(Format::Table), out));
        match (path, self.format) {
            (None, None) if witness.is_some() => deliver_witness().map(|()| console.say_lines(&catch))?,
            (None, Some(Format::Table)) => summarise().and_then(|()| deliver_witness())?,
            (None, _) => summarise()?,
            (Some(_), _) => deliver_witness().and_then(|()| summarise())?,
        }
        if catch.is_cut_short {
            let is_restarted = self.externals.programs().any(|it| !it.keep_running);
            let advice =
                if is_restarted { ", or spare your program its start-up with --keep-running" } else { "" };
            console.say(format_args!("For more tries, raise --time-limit{advice}."));
        }
        Ok(witness.and_then(|it| it.failure.as_ref()).map_or(Exit::Done, Exit::from))
    }
}
