use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use super::Exit;
use super::arguments::{Externals, Format, Forms, Pipeline, Printing, Running, Source, real, seconds};
use super::console::Console;
use crate::base::error::{Result, invalid};
use crate::base::settings::{Settings, check_gap};
use crate::base::status::Status;
use crate::compare::timed;
use crate::formats::{Input, Problem, facility_solution, solution};
use crate::methods::{Assigned, Entry, Failure, Parameters};
use crate::report::solution as report;
use crate::{caching, facility};

/// Run one method on a caching or a facility instance
///
/// On a terminal it prints a summary; into a pipe or a file it writes the solution as JSON, which `verify` reads.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  workbench solve fixtures/paper.json --time-limit 10 --output solution.json"
)]
pub struct Command {
    #[command(flatten)]
    source: Source,
    /// A name from `workbench methods` [default: optimal, or your only --external]
    #[arg(long)]
    method: Option<String>,
    #[command(flatten)]
    externals: Externals,
    /// A solution for `optimal`, `milp` or `local-search` to start from
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Stop with the best solution and bound so far; reading counts [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Let `optimal` on a caching instance stop once (load − bound) / load is this small
    #[arg(long, default_value_t = 0.0, value_parser = |text: &str| check_gap(real(text)?))]
    gap: f64,
    #[command(flatten)]
    pipeline: Pipeline,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    printing: Printing,
}

impl Command {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let entry = self.externals.one(self.method.as_deref(), "optimal")?;
        let settings = self.running.settings(console, self.time_limit)?.start(entry.name());
        self.printing.destination.check(self.start.iter().chain([&self.source.instance]))?;
        if self.start.is_some() && !entry.takes_a_start() {
            return Err(invalid!("{} cannot start from a solution", entry.name()));
        }
        let start = self.start.as_deref().map(Input::read).transpose()?;
        let failure = match self.source.read()? {
            Problem::Caching(instance) => {
                self.caching(console, &entry, &instance, start.as_ref(), settings)?
            }
            Problem::Facility(instance) => {
                self.facility(console, &entry, &instance, start.as_ref(), settings)?
            }
        };
        Ok(match failure {
            None => Exit::Done,
            Some(failure) => {
                console.say(format_args!("{}: {failure}", entry.name()));
                failure.into()
            }
        })
    }

    fn caching(
        &self,
        console: &Console,
        entry: &Entry,
        instance: &caching::Instance,
        start: Option<&Input>,
        settings: Settings,
    ) -> Result<Option<Failure>> {
        let checked = |input: &Input| {
            caching::check(instance, solution::read(input, instance)?.solution)
                .map_err(|all| infeasible_start(input, &all[0]))
        };
        let parameters = Parameters {
            gap: self.gap,
            start: start.map(checked).transpose()?,
            ..self.pipeline.parameters()
        };
        let (result, seconds) = timed(|| entry.solve(instance, &parameters, &console.watch(settings)));
        let result = result?;
        let (solved, nothing) = (result.as_ref().ok(), caching::Solution::default());
        let checked = solved.map(|it| it.checked());
        let summary = solution::Summary {
            method: entry.name().into(),
            status: solved.map_or(Status::Unknown, |it| it.status()),
            mbs_load: checked.map(caching::Checked::mbs_load),
            lower_bound: solved.and_then(|it| it.lower_bound()),
            proof: solved.and_then(|it| it.proof()),
            literal_mbs_load: solved.and_then(|it| it.stage_two.as_ref()).map(|it| it.literal.mbs_load()),
            note: result.as_ref().map_or_else(|failure| Some(failure.to_string()), |it| it.note.clone()),
            seconds,
        };
        let (answer, certificate) = (
            checked.map_or(&nothing, caching::Checked::solution),
            solved.and_then(|it| it.certificate.as_ref()),
        );
        let json =
            |out: &mut dyn std::io::Write| solution::write(out, instance, &summary, answer, certificate);
        let forms = Forms {
            text: &|| report::caching_text(instance, &summary, checked),
            json: &json,
            csv: &|| report::caching_csv(&summary),
        };
        self.print(console, &forms, result.as_ref().err())
    }

    fn facility(
        &self,
        console: &Console,
        entry: &Entry,
        instance: &facility::Instance,
        start: Option<&Input>,
        settings: Settings,
    ) -> Result<Option<Failure>> {
        let checked = |input: &Input| {
            let checked = facility::check(instance, facility_solution::read(input, instance)?)
                .map_err(|all| infeasible_start(input, &all[0]))?;
            checked
                .overloads(instance)
                .first()
                .map_or(Ok(checked), |overload| Err(infeasible_start(input, overload)))
        };
        let start = start.map(checked).transpose()?;
        let (result, seconds) = timed(|| entry.assign(instance, start.as_ref(), &console.watch(settings)));
        let result = result?;
        let it = result
            .clone()
            .unwrap_or_else(|failure| Assigned::without_solution(Status::Unknown, failure.to_string()));
        let (checked, note) = (it.checked.as_ref(), it.note.as_deref());
        let summary = facility_solution::Summary {
            method: entry.name(),
            status: it.status,
            checked,
            lower_bound: it.lower_bound,
            note,
            seconds,
        };
        let json = |out: &mut dyn std::io::Write| facility_solution::write(out, instance, &summary);
        let forms = Forms {
            text: &|| report::facility_text(instance, &summary),
            json: &json,
            csv: &|| report::facility_csv(instance, &summary),
        };
        self.print(console, &forms, result.as_ref().err())
    }

    /// A method that broke writes nothing, so that an earlier result stays.
    fn print(
        &self,
        console: &Console,
        forms: &Forms<'_>,
        failure: Option<&Failure>,
    ) -> Result<Option<Failure>> {
        let is_read = std::io::stdout().is_terminal() && self.printing.destination.path().is_none();
        if matches!(failure, None | Some(Failure::GaveUp(_))) {
            self.printing.print(console, if is_read { Format::Table } else { Format::Json }, forms)?;
        }
        // A summary on the terminal has already said why the method gave up.
        Ok(failure.filter(|failure| !(is_read && matches!(failure, Failure::GaveUp(_)))).cloned())
    }
}

fn infeasible_start(input: &Input, violation: &dyn std::fmt::Display) -> crate::base::error::Error {
    invalid!("{}: a start must be feasible, but {violation}", input.name)
}

impl From<Failure> for Exit {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::GaveUp(_) => Self::Done,
            Failure::Rejected(_) => Self::CheckFailed,
            Failure::Broke(_) => Self::Broken,
        }
    }
}
