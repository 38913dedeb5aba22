//! The optimum of a facility instance, by either of two MILPs. Both see only the instance.

pub mod model;
mod shape;

pub use shape::{Counts, Shape, full_size};

use super::{Checked, Instance, Solved, check, obstacle};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::milp;

pub(super) const NO_PACKING: &str =
    "the clients cannot be packed whole into the facilities that they may use";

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

fn solve_shape(
    instance: &Instance,
    shape: &Shape,
    start: Option<&Checked>,
    settings: &Settings,
) -> Result<Solved> {
    let wrong = |what: &str| Error::wrong_answer(settings.solver, what);
    let (mut model, variables) = model::build(instance, shape, false)?;
    model.start = start.map(|start| variables.values(&shape.counts(start.solution())));
    let outcome = milp::solve(model, settings)?;
    // The solver's answer is mended where its tolerance shows. Without one, first fit stands in.
    let answer = outcome.values.map(|values| variables.counts_where_open(&values));
    let mended = (answer.into_iter().chain([Counts::new()]))
        .filter_map(|counts| check(instance, shape.solution(instance, &shape.fit(&counts))).ok());
    let best = mended.chain(start.cloned()).min_by_key(|it| it.cost());
    let lower_bound = shape.least_cost().max(outcome.bound.map_or(0, |bound| variables.cost(bound)));
    match best.as_ref().map(|best| best.cost()) {
        None if outcome.infeasible => Ok(Solved::infeasible(NO_PACKING)),
        Some(_) if outcome.infeasible => {
            Err(wrong("it calls an instance infeasible that has a checked solution"))
        }
        Some(cost) if lower_bound > cost => Err(wrong("its bound is above the cost of a checked solution")),
        cost => {
            let note = (outcome.finished && cost != Some(lower_bound)).then(|| milp::BEYOND_PRECISION.into());
            Ok(Solved { note, ..Solved::bounded(best, lower_bound) })
        }
    }
}

#[cfg(test)]
mod tests;
