use std::path::PathBuf;

use serde::Serialize;

use super::Exit;
use super::arguments::{Format, Printing, Source, flat_forms};
use super::console::Console;
use crate::base::error::Result;
use crate::base::exact::{float, show};
use crate::base::status::Proof;
use crate::formats::json::Exact;
use crate::formats::{Input, Problem, facility_solution, solution};
use crate::report::{Block, comparison::tell_bounds};
use crate::{caching, facility};

/// Check and score a solution, and its certificate if it has one, with no solver
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench solve fixtures/fig2.json | workbench verify fixtures/fig2.json -"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// Our JSON, or a solver's .sol file for a model from `export`
    solution: PathBuf,
    #[command(flatten)]
    printing: Printing,
}

#[derive(Serialize)]
struct CachingResult {
    feasible: bool,
    mbs_load: Option<u64>,
    violations: Vec<String>,
    certified_lower_bound: Option<u64>,
}

#[derive(Serialize)]
struct FacilityResult {
    feasible: bool,
    cost: Option<Exact>,
    max_overload: Option<f64>,
    violations: Vec<String>,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        self.printing.destination.check([&self.source.instance, &self.solution])?;
        let (problem, input) = (self.source.read()?, Input::read(&self.solution)?);
        match problem {
            Problem::Caching(instance) => {
                let result = verify_caching(console, &instance, &input)?;
                let score = result.mbs_load.map(|load| match result.certified_lower_bound {
                    Some(bound) => format!("MBS load {}", tell_bounds(load, bound, Some(Proof::Certificate))),
                    None => format!("MBS load {load}"),
                });
                self.print(console, &result, score, &result.violations)
            }
            Problem::Facility(instance) => {
                let checked = facility::check(&instance, facility_solution::read(&input, &instance)?);
                let violations = checked.as_ref().map_or_else(Vec::clone, |it| it.overloads(&instance));
                let (cost, overload) =
                    checked.ok().map(|it| (instance.money(it.cost()), it.max_overload(&instance))).unzip();
                let score = cost.as_ref().map(|cost| format!("cost {}", show(cost)));
                let result = FacilityResult {
                    feasible: violations.is_empty(),
                    cost: cost.map(Exact),
                    max_overload: overload.flatten().as_ref().map(float),
                    violations,
                };
                self.print(console, &result, score, &result.violations)
            }
        }
    }

    fn print(
        &self,
        console: &Console,
        result: &impl Serialize,
        score: Option<String>,
        violations: &[String],
    ) -> Result<Exit> {
        let (word, exit) =
            if violations.is_empty() { ("feasible", Exit::Done) } else { ("infeasible", Exit::CheckFailed) };
        let first = score.map_or(word.into(), |score| format!("{word}: {score}"));
        let text = || {
            [first.clone()]
                .into_iter()
                .chain(violations.iter().map(|it| format!("  {it}")))
                .map(Block::Line)
                .collect()
        };
        flat_forms(result, &text, |forms| self.printing.print(console, Format::Table, forms)).map(|()| exit)
    }
}

/// What the file says of itself counts for nothing, but a difference is worth a warning.
fn verify_caching(console: &Console, instance: &caching::Instance, input: &Input) -> Result<CachingResult> {
    let stated = solution::read(input, instance)?;
    let certified = stated.certificate.map(|certificate| certificate.lower_bound(instance));
    let checked = caching::check(instance, stated.solution);
    let mbs_load = checked.as_ref().ok().map(caching::Checked::mbs_load);
    if let Some((said, load)) = stated.mbs_load.zip(mbs_load).filter(|(said, load)| said != load) {
        console.say(format_args!("warning: {} states a load of {said}, but its load is {load}", input.name));
    }
    if let Some(said) = stated.lower_bound.filter(|&said| said > certified.unwrap_or(0)) {
        console.say(format_args!(
            "warning: {} states a lower bound of {said}, which no certificate in it proves",
            input.name
        ));
    }
    let violations = checked.err().iter().flatten().map(ToString::to_string).collect();
    Ok(CachingResult { feasible: mbs_load.is_some(), mbs_load, violations, certified_lower_bound: certified })
}
