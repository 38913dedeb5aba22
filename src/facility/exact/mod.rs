//! The optimum of a facility instance, by either of two MILPs. Both see only the instance.

pub mod model;
mod shape;

pub use shape::{Shape, full_size};

use super::{Checked, Instance, check, obstacle};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::base::text::display_as_serialized;
use crate::graph::Cost;
use crate::milp::{self, Bracket};

/// Which MILP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    /// One binary for each client and facility
    Full,
    /// The same optimum from merged clients and facilities, fewer pairs and stronger rows
    Compact,
}

impl Form {
    /// How the names of its assignment variables begin; a solver's solution file is recognised by it.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Full => "goes_",
            Self::Compact => "count_",
        }
    }
}

display_as_serialized!(Form);

/// What the search knows when it ends or is stopped.
#[derive(Clone, Debug)]
pub enum Bounded {
    /// With the reason.
    Infeasible(String),
    /// No solution costs less than `lower_bound`; `best` is within every capacity.
    Between { lower_bound: Cost, best: Option<Checked> },
}

impl Bounded {
    pub fn best(&self) -> Option<&Checked> {
        match self {
            Self::Between { best, .. } => best.as_ref(),
            Self::Infeasible(_) => None,
        }
    }

    pub fn lower_bound(&self) -> Option<Cost> {
        match self {
            Self::Between { lower_bound, .. } => Some(*lower_bound),
            Self::Infeasible(_) => None,
        }
    }

    pub fn status(&self) -> Status {
        self.lower_bound()
            .map_or(Status::Infeasible, |bound| Status::of(self.best().map(Checked::cost), Some(bound)))
    }

    pub fn bracket(&self) -> Bracket {
        (self.lower_bound().unwrap_or(Cost::MAX), self.best().map_or(Cost::MAX, Checked::cost))
    }
}

pub fn solve(
    instance: &Instance,
    form: Form,
    start: Option<&Checked>,
    settings: &Settings,
) -> Result<Bounded> {
    if let Some(reason) = obstacle::find(instance) {
        return Ok(Bounded::Infeasible(reason));
    }
    let Some(shape) = Shape::new(instance, form, settings)? else {
        return Ok(Bounded::Between { lower_bound: 0, best: start.cloned() });
    };
    milp::on_chosen_solver(
        settings,
        |settings| solve_shape(instance, &shape, start, settings),
        Bounded::bracket,
    )
}

/// A solver's tolerance can let a facility pass its capacity by one part in a million. Each such
/// load is then excluded, and the model solved again.
fn solve_shape(
    instance: &Instance,
    shape: &Shape,
    start: Option<&Checked>,
    settings: &Settings,
) -> Result<Bounded> {
    let wrong = |what: &str| Error::wrong_answer(settings.solver, what);
    let fallback = check(instance, shape.solution(instance, &shape.first_fit())).ok();
    let mut best = start.cloned().into_iter().chain(fallback).min_by_key(Checked::cost);
    let (mut excluded, mut lower_bound) = (Vec::new(), shape.least_cost());
    loop {
        let (mut model, variables) = model::build(instance, shape, &excluded, false)?;
        model.start = start.map(|start| variables.values(&shape.counts(start.solution())));
        let outcome = milp::solve(model, settings)?;
        if outcome.infeasible {
            return match best {
                Some(_) => Err(wrong("it calls an instance infeasible that has a checked solution")),
                None => Ok(Bounded::Infeasible(
                    "the clients cannot be packed whole into the facilities that they may use".into(),
                )),
            };
        }
        lower_bound = lower_bound.max(outcome.bound.map_or(0, |bound| variables.cost(bound)));
        let Some(counts) = outcome.values.map(|values| variables.counts(&values)) else { break };
        let overloads = shape.overloads(&counts);
        if overloads.is_empty() {
            let found = check(instance, shape.solution(instance, &counts))
                .map_err(|violations| wrong(&violations[0]))?;
            best = [found].into_iter().chain(best).min_by_key(Checked::cost);
            break;
        }
        if overloads.iter().all(|load| excluded.contains(load)) {
            return Err(wrong("it returns an overload that the model excludes"));
        }
        excluded.extend(overloads);
    }
    match &best {
        Some(best) if !best.is_feasible(instance) => Err(wrong(&best.overloads(instance)[0])),
        Some(best) if lower_bound > best.cost() => {
            Err(wrong("its bound is above the cost of a checked solution"))
        }
        _ => Ok(Bounded::Between { lower_bound, best }),
    }
}

#[cfg(test)]
mod tests;
