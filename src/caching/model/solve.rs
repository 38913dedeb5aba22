//! The model on a solver. Whatever comes back is mended where a tolerance broke it, and then checked.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::{Purpose, build};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::caching::{
    Checked, FileId, Instance, Placement, Route, Routing, Solution, Solved, StationId, check,
};
use crate::milp::{self, Values};

/// The positive x_ni of an optimum of the LP relaxation, unless it was stopped.
pub fn relaxed_placement(
    instance: &Instance,
    settings: &Settings,
) -> Result<Option<BTreeMap<(StationId, FileId), f64>>> {
    let (relaxed, variables) = build(instance, Purpose::Relax)?;
    let outcome = milp::solve(relaxed, settings)?;
    let shares = |values: Values| {
        let all = variables.cached.iter().map(|(&pair, &x)| (pair, values.real(x).min(1.0)));
        all.filter(|&(_, share)| share > 0.0).collect()
    };
    Ok(outcome.values.filter(|_| outcome.finished).map(shares))
}

/// Hands the model to the solver. At a limit with no solution, the answer is `start`, or to cache nothing.
pub fn solve(instance: &Instance, start: Option<&Checked>, settings: &Settings) -> Result<Solved> {
    let solve_once = |settings: &Settings| {
        let (mut model, variables) = build(instance, Purpose::Solve)?;
        model.start = start.map(|start| variables.values(instance, start.solution()));
        let outcome = milp::solve(model, settings)?;
        let wrong = |what: String| Error::wrong_answer(settings.solver, what);
        if outcome.infeasible {
            return Err(wrong("it calls JRC-UR infeasible, yet the MBS can serve everything".into()));
        }
        let solution = outcome.values.map(|values| mended(instance, variables.solution(&values)));
        let found = check(instance, solution.unwrap_or_default())
            .map_err(|violations| wrong(violations[0].to_string()))?;
        let best = start.filter(|start| start.cost_ticks() < found.cost_ticks()).cloned().unwrap_or(found);
        let bound = outcome.bound.unwrap_or(0).max(instance.cost_floor());
        if bound > best.cost_ticks() {
            let bound = instance.in_cost_units(bound);
            return Err(wrong(format!("its bound of {bound} is above a checked cost of {}", best.cost())));
        }
        let note = (outcome.finished && bound < best.cost_ticks()).then(|| milp::BEYOND_PRECISION.into());
        Ok(Solved { note, ..Solved::bounded(best, bound) })
    };
    milp::on_chosen_solver(settings, solve_once, |it| Some(it.bounds()))
}

/// Within its tolerance a solver may overfill a cache by a hair, or route a request too many or too few.
fn mended(instance: &Instance, Solution { placement, routing }: Solution) -> Solution {
    let mut served = HashMap::<(StationId, FileId), u64>::new();
    for &Route { station, file, requests, .. } in &routing {
        *served.entry((station, file)).or_default() += requests;
    }
    let mut fitting = Placement::default();
    for station in instance.stations() {
        let mut files: Vec<FileId> = placement.files(station).collect();
        files.sort_by_key(|&file| Reverse(served.get(&(station, file))));
        fitting.fill(instance, station, files);
    }
    match instance.routing() {
        Routing::Packing => Solution::with_feasible_routes(instance, fitting, &routing).topped_up(instance),
        Routing::Free | Routing::Flow => Solution::routed_optimally(instance, fitting),
    }
}
