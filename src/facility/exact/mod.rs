//! The optimum of a facility instance, by either of two MILPs. Both see only the instance.

pub mod model;
mod shape;

pub use shape::{Shape, full_size};

use super::{Checked, Instance, Solved, check, obstacle};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::milp;

/// Which MILP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// One binary for each client and facility
    Full,
    /// The same optimum from merged clients and facilities, fewer pairs and stronger rows
    Compact,
}

impl Form {
    /// How the names of its assignment variables begin; a solver's solution file is recognised by it.
    pub(crate) fn prefix(self) -> &'static str {
        match self {
            Self::Full => "goes_",
            Self::Compact => "count_",
        }
    }
}

pub fn solve(
    instance: &Instance,
    form: Form,
    start: Option<&Checked>,
    settings: &Settings,
) -> Result<Solved> {
    if let Some(reason) = obstacle::find(instance) {
        return Ok(Solved::infeasible(reason));
    }
    let Some(shape) = Shape::new(instance, form, settings)? else {
        return Ok(Solved::bounded(start.cloned(), 0));
    };
    milp::on_chosen_solver(
        settings,
        |settings| solve_shape(instance, &shape, start, settings),
        |it| it.bounds(instance),
    )
}

/// A solver's tolerance can let a facility pass its capacity by one part in a million. Each such
/// load is then excluded, and the model solved again.
fn solve_shape(
    instance: &Instance,
    shape: &Shape,
    start: Option<&Checked>,
    settings: &Settings,
) -> Result<Solved> {
    let wrong = |what: &str| Error::wrong_answer(settings.solver, what);
    let fallback = check(instance, shape.solution(instance, &shape.first_fit())).ok();
    let mut best = start.cloned().into_iter().chain(fallback).min_by_key(|it| it.cost());
    let (mut excluded, mut lower_bound) = (Vec::new(), shape.least_cost());
    loop {
        let (mut model, variables) = model::build(instance, shape, &excluded, false)?;
        model.start = start.map(|start| variables.values(&shape.counts(start.solution())));
        let outcome = milp::solve(model, settings)?;
        if outcome.infeasible {
            return match best {
                Some(_) => Err(wrong("it calls an instance infeasible that has a checked solution")),
                None => Ok(Solved::infeasible(
                    "the clients cannot be packed whole into the facilities that they may use",
                )),
            };
        }
        lower_bound = lower_bound.max(outcome.bound.map_or(0, |bound| variables.cost(bound)));
        let Some(counts) = outcome.values.map(|values| variables.counts(&values)) else { break };
        let overloads = shape.overloads(&counts);
        if overloads.is_empty() {
            let found = check(instance, shape.solution(instance, &counts))
                .map_err(|violations| wrong(&violations[0]))?;
            best = [found].into_iter().chain(best).min_by_key(|it| it.cost());
            break;
        }
        if overloads.iter().all(|load| excluded.contains(load)) {
            return Err(wrong("it returns an overload that the model excludes"));
        }
        excluded.extend(overloads);
    }
    match &best {
        Some(best) if lower_bound > best.cost() => {
            Err(wrong("its bound is above the cost of a checked solution"))
        }
        _ => Ok(Solved::bounded(best, lower_bound)),
    }
}

#[cfg(test)]
mod tests;
