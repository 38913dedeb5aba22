//! What the two problems have in common, so that one piece of code runs a method on either.

use std::io::{self, Write};

use super::{Answer, Failure, Guarantee, Method, StageTwo, Task, Trial};
use crate::base::error::Result;
use crate::base::settings::Settings;
use crate::caching;
use crate::facility::{self, Assignment};
use crate::formats::{Input, Proposal, Summary, caching_json, facility_json, facility_solution, solution};

/// A caching [`Instance`](crate::Instance) or a [`facility::Instance`]. No other type can implement it.
pub trait Problem: Sync + Internal {
    /// A solution as a file or a method states it, not yet checked.
    type Proposal;
    /// A checked solution, with what is proven about it.
    type Solved: Clone + Send;

    /// Writes the instance as JSON.
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Reads our JSON, or another solver's solution of an exported model.
    fn read_solution(&self, input: &Input) -> Result<Self::Proposal>;

    /// Checks a solution and its certificate, or lists every constraint that it breaks. The settings
    /// are for routing a placement that comes alone.
    fn accept(&self, proposal: Self::Proposal, settings: &Settings) -> Result<Self::Solved, Failure>;
}

pub trait Internal: Sized {
    /// What an algorithm of Table II did on its way.
    type Steps: Clone + Send;
    const IS_FACILITY: bool;

    fn ask(method: &dyn Method, task: &Task<'_, Self>) -> Result<Answer<Self>>
    where
        Self: Problem;
    fn promise(&self, method: &dyn Method) -> Option<Guarantee>;
    fn read_reply(&self, output: &Input) -> Result<Self::Proposal>
    where
        Self: Problem;
    fn write_solution(&self, out: &mut dyn Write, summary: &Summary<'_, Self::Solved>) -> io::Result<()>
    where
        Self: Problem;
}

impl Problem for caching::Instance {
    type Proposal = Proposal;
    type Solved = caching::Solved;

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        caching_json::write(out, self)
    }

    fn read_solution(&self, input: &Input) -> Result<Proposal> {
        solution::read(input, self)
    }

    fn accept(&self, mut proposal: Proposal, settings: &Settings) -> Result<Self::Solved, Failure> {
        let routing_bound =
            proposal.route(self, settings).map_err(|error| Failure::Broke(error.to_string()))?;
        let Proposal { solution, certificate, lower_bound: stated_bound, note, .. } = proposal;
        let checked = caching::check(self, solution);
        let checked =
            checked.map_err(|all| Failure::Rejected(all.iter().map(ToString::to_string).collect()))?;
        let unproven = routing_bound.filter(|&bound| bound < checked.cost_ticks()).map(|bound| {
            format!(
                "its routing is not proven best; no routing costs less than {}",
                self.in_cost_units(bound)
            )
        });
        let note = note.into_iter().chain(unproven).reduce(|first, second| format!("{first}; {second}"));
        let solved = caching::Solved { stated_bound, routing_bound, note, ..caching::Solved::new(checked) };
        let Some(certificate) = certificate else { return Ok(solved) };
        let alone = &settings.with_threads(1);
        solved
            .certified(caching::Auditor::new(self, alone).audited(certificate, alone))
            .map_err(|error| Failure::Rejected(vec![error.to_string()]))
    }
}

impl Internal for caching::Instance {
    type Steps = StageTwo;
    const IS_FACILITY: bool = false;

    fn ask(method: &dyn Method, task: &Task<'_>) -> Result<Answer> {
        method.answer(task)
    }

    fn promise(&self, method: &dyn Method) -> Option<Guarantee> {
        method.guarantee(self)
    }

    fn read_reply(&self, output: &Input) -> Result<Proposal> {
        solution::read_json(output, self)
    }

    fn write_solution(&self, out: &mut dyn Write, summary: &Summary<'_, caching::Solved>) -> io::Result<()> {
        solution::write(out, self, summary)
    }
}

impl Problem for facility::Instance {
    type Proposal = facility::Proposal;
    type Solved = facility::Solved;

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        facility_json::write(out, self)
    }

    fn read_solution(&self, input: &Input) -> Result<Self::Proposal> {
        facility_solution::read(input, self)
    }

    fn accept(&self, proposal: Self::Proposal, _: &Settings) -> Result<Self::Solved, Failure> {
        let checked = facility::check(self, proposal.solution).map_err(Failure::Rejected)?;
        let solved = facility::Solved::new(Assignment::Feasible(checked), None);
        let Some(certificate) = proposal.certificate else { return Ok(solved) };
        solved.certified(certificate, self).map_err(|error| Failure::Rejected(vec![error.to_string()]))
    }
}

impl Internal for facility::Instance {
    type Steps = Trial;
    const IS_FACILITY: bool = true;

    fn ask(method: &dyn Method, task: &Task<'_, Self>) -> Result<Answer<Self>> {
        method.assign(task)
    }

    fn promise(&self, _: &dyn Method) -> Option<Guarantee> {
        None
    }

    fn read_reply(&self, output: &Input) -> Result<<Self as Problem>::Proposal> {
        facility_solution::read_json(output, self)
    }

    fn write_solution(&self, out: &mut dyn Write, summary: &Summary<'_, facility::Solved>) -> io::Result<()> {
        facility_solution::write(out, self, summary)
    }
}
