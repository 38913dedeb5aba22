use std::time::Duration;

use serde::Serialize;

use super::Exit;
use super::arguments::{Conjecture, Destination, Externals, Format, Pipeline, Running, flat_forms, seconds};
use super::console::Console;
use crate::base::error::{Result, invalid};
use crate::base::text::{counted, grouped};
use crate::claims::Statement;
use crate::compare::timed;
use crate::formats::caching_json;
use crate::report::Block;
use crate::study::hunt::{Bounds, Catch, Hunt, Target};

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
    #[command(flatten)]
    bounds: Bounds,
}

#[derive(Serialize)]
struct Summary {
    found: bool,
    tried: u64,
    seconds: f64,
    /// `null` also where it is infinite.
    ratio: Option<f64>,
    detail: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<serde_json::Value>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let settings = self.running.settings(console, Some(self.time_limit))?;
        self.destination.check([])?;
        if self.claim.is_none() && self.method.is_none() && self.externals.entries().is_empty() {
            return Err(invalid!(
                "say what to hunt: --claim CLAIM, or --method NAME with or without --ratio"
            ));
        }
        let target = self.claim.map(Target::Claim).or(self.conjecture.guarantee()?.map(Target::Conjecture));
        let hunt = Hunt {
            target: target.unwrap_or(Target::Worst(self.conjecture.measure)),
            method: self.externals.one(self.method.as_deref(), "facility-1")?,
            parameters: self.pipeline.parameters(),
            bounds: self.bounds,
            tries: self.tries,
        };
        let (catch, seconds) = timed(|| hunt.run(&console.watch(settings)));
        let catch = catch?;
        let (witness, path, mut json) = (catch.witness.as_ref(), self.destination.path(), Vec::new());
        if let Some(witness) = witness {
            caching_json::write(&mut json, &witness.instance).map_err(|error| invalid!("{error}"))?;
            if path.is_some() || self.format.is_none() {
                console.deliver(path, &|out| out.write_all(&json))?;
            }
        }
        let (detail, instance) = (tell(&catch), serde_json::from_slice(&json).ok());
        let summary = Summary {
            found: witness.is_some(),
            tried: catch.tried,
            seconds,
            ratio: witness.and_then(|it| it.ratio),
            detail,
            instance,
        };
        if witness.is_some() && path.is_none() && self.format.is_none() {
            console.say(&summary.detail);
        } else {
            let shown = if path.is_none() { String::from_utf8_lossy(&json) } else { "".into() };
            let text = || {
                [&*summary.detail]
                    .into_iter()
                    .chain(shown.lines())
                    .map(|line| Block::Line(line.into()))
                    .collect()
            };
            flat_forms(&summary, &text, |forms| {
                forms.print(self.format.unwrap_or(Format::Table), None, console)
            })?;
        }
        Ok(witness.and_then(|it| it.failure.clone()).map_or(Exit::Done, Exit::from))
    }
}

fn tell(catch: &Catch) -> String {
    let tried = counted(catch.tried, "instance");
    let Some(witness) = &catch.witness else {
        let verdicts: Vec<String> =
            catch.verdicts.iter().map(|(verdict, &count)| format!("{} {verdict}", grouped(count))).collect();
        let verdicts =
            if verdicts.is_empty() { String::new() } else { format!(" ({})", verdicts.join(", ")) };
        return format!("Nothing found in {tried}{verdicts}. That is evidence, not a proof.");
    };
    match witness.ratio {
        Some(ratio) => {
            format!("Worst ratio in {tried}: {ratio:.3}; {}. A worse one may exist.", witness.detail)
        }
        None => format!("Found after {tried}: {}", witness.detail),
    }
}
