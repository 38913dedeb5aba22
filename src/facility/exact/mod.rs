//! The optimum of a facility instance, by either of two MILPs. Both see only the instance.

pub mod model;
mod shape;

pub use shape::{Counts, Shape, full_size};

use super::{Checked, Instance, Solved, check, obstacle};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::graph::Cost;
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
    solve_shape(instance, &shape, start, None, settings)
}

/// A limited look for something better.
#[derive(Clone, Copy)]
pub struct Turn {
    pub nodes: u32,
    /// Only a lower cost is of interest, and no higher bound.
    pub beaten: Cost,
}

/// The result is about the shape's pairs, and has a note only where a solver finished without a proof.
pub fn solve_shape(
    instance: &Instance,
    shape: &Shape,
    start: Option<&Checked>,
    turn: Option<Turn>,
    settings: &Settings,
) -> Result<Solved> {
    let solve = |settings: &Settings| solve_once(instance, shape, start, turn, settings);
    milp::on_chosen_solver(settings, solve, |it| it.bounds(instance))
}

fn solve_once(
    instance: &Instance,
    shape: &Shape,
    start: Option<&Checked>,
    turn: Option<Turn>,
    settings: &Settings,
) -> Result<Solved> {
    let (mut model, variables) = model::build(instance, shape, false)?;
    model.start = start.map(|start| variables.values(&shape.counts(start.solution())));
    model.node_limit = turn.map(|turn| turn.nodes);
    model.cutoff = turn.map(|turn| variables.objective_below(turn.beaten));
    let outcome = milp::solve(model, settings)?;
    // The solver's answer is mended where its tolerance shows. Without one, first fit stands in.
    let answer = outcome.values.map(|values| variables.counts_where_open(&values));
    let mended = (answer.into_iter().chain([Counts::new()]))
        .filter_map(|counts| check(instance, shape.solution(instance, &shape.fit(&counts))).ok());
    let best = mended.chain(start.cloned()).min_by_key(|it| it.cost());
    let cost = best.as_ref().map_or(Cost::MAX, |best| best.cost());
    let ceiling = turn.map_or(Cost::MAX, |turn| turn.beaten);
    let lower_bound = match outcome.bound {
        _ if outcome.infeasible => ceiling,
        bound => shape.least_cost().max(bound.map_or(0, |bound| variables.cost(bound))),
    };
    if lower_bound > cost {
        return Err(Error::wrong_answer(settings.solver, "it rules out a solution that passes the checker"));
    }
    if lower_bound == Cost::MAX {
        return Ok(Solved::infeasible(NO_PACKING));
    }
    let note = (outcome.finished && lower_bound < cost.min(ceiling)).then(|| milp::BEYOND_PRECISION.into());
    Ok(Solved { note, ..Solved::bounded(best, lower_bound) })
}

#[cfg(test)]
mod tests;
