//! One way to solve a good_lp model on HiGHS or SCIP.
//!
//! Floating point ends here. A model may have numbers of any size, and minimises an objective that is a
//! whole number at its optimum. What comes back is a bound and an "infeasible" that can be trusted (see
//! [`scaling`]), and values that cannot: callers round them, check the solution, repair it if need be,
//! and compute its cost again. No solver's status is ever passed on as "optimal".

mod cover;
pub mod export;
#[allow(unsafe_code)]
mod highs;
mod model;
mod problem;
mod scaling;
#[cfg(feature = "scip")]
#[allow(unsafe_code)]
mod scip;
#[allow(unsafe_code)]
pub mod simplex;
mod worker;

use std::collections::HashMap;

use good_lp::Variable;

pub use model::{Model, label};
use problem::Problem;
pub use worker::{solvers_are_busy, wait_for_solvers};

use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::settings::{Settings, Solver};

/// Why a solver that ran to its end may leave a gap.
pub const BEYOND_PRECISION: &str = "the solver finished, but the numbers have more digits than its \
    floating point can be trusted with, so the last of the gap is not proven";

/// How often a model is solved again with sharper numbers or further cuts.
const MOST_ROUNDS: usize = 40;

/// The values that a solver, or a solution file, gives the variables.
#[derive(Clone, Debug, Default)]
pub struct Values(HashMap<Variable, f64>);

impl Values {
    pub fn real(&self, variable: Variable) -> f64 {
        self.0.get(&variable).copied().unwrap_or(0.0)
    }

    /// The nearest count; solvers return 53.00000000000004.
    pub fn count(&self, variable: Variable) -> u64 {
        self.real(variable).round() as u64
    }

    /// The count below, for a variable that may have been continuous.
    pub fn count_down(&self, variable: Variable) -> u64 {
        (self.real(variable) + 1e-6) as u64
    }

    pub fn set(&mut self, variable: Variable, value: f64) {
        self.0.insert(variable, value);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The best point found, if any. With numbers past a million, it may break a row by a few millionths.
    pub values: Option<Values>,
    /// No solution has a lower objective.
    pub bound: Option<i128>,
    pub infeasible: bool,
    /// The solver ran to its end; no limit stopped it.
    pub finished: bool,
}

/// Solves the model, and returns what is known within a fraction of a second of a limit or a cancellation.
pub fn solve(model: Model, settings: &Settings) -> Result<Outcome> {
    settings.check()?;
    let (cutoff, offset, step) = (model.cutoff, model.offset, model.step);
    let (mut problem, variables) = Problem::new(model);
    if variables.is_empty() {
        // Neither crate copes with an empty model. Its rows are constants.
        let infeasible = problem.rows.iter().any(|row| row.least > 0.0 || row.most < 0.0)
            || cutoff.is_some_and(|it| it < 0);
        let (values, bound) = (!infeasible).then(|| (Values::default(), 0)).unzip();
        return Ok(Outcome { values, bound, infeasible, finished: true });
    }
    let backend = match settings.solver {
        #[cfg(feature = "scip")]
        Solver::Scip => scip::solve,
        _ => highs::solve,
    };
    // Each round solves a relaxation, so the best of their bounds holds. Ordinary numbers need one.
    let mut outcome = Outcome::default();
    for _ in 0..MOST_ROUNDS {
        if settings.should_stop() {
            return Ok(Outcome { finished: false, ..outcome });
        }
        let (scaled, units) = scaling::scale(&problem);
        let state = worker::run(backend, scaled, settings, |value| offset + step * units.objective * value)?;
        if state.end == worker::End::Infeasible {
            return Ok(Outcome { infeasible: true, finished: true, ..Outcome::default() });
        }
        outcome.finished = state.end == worker::End::Solved;
        // A solver does not look past the cutoff, whatever it says of a point that it met there.
        let ceiling = cutoff.map_or(i128::MAX, |cutoff| cutoff + 1);
        outcome.bound = outcome.bound.max(state.bound.map(|bound| units.trusted_bound(bound).min(ceiling)));
        let Some(point) = state.point.map(|point| units.point(&point)) else { break };
        outcome.values = Some(Values(variables.iter().copied().zip(point.iter().copied()).collect()));
        let again = outcome.finished
            && (cover::cut_off(&mut problem, &point) || scaling::cap_costs(&mut problem, &point));
        if !again {
            break;
        }
    }
    Ok(outcome)
}

/// Runs `solve` on the chosen solver. For [`Solver::Both`] it runs on each, at once, fails if their
/// checked results contradict each other, and returns the tighter one. `bounds` is in the user's
/// units, and `None` for an infeasible instance.
pub fn on_chosen_solver<T: Send>(
    settings: &Settings,
    solve: impl Fn(&Settings) -> Result<T> + Sync,
    bounds: impl Fn(&T) -> Option<Bounds>,
) -> Result<T> {
    if settings.solver != Solver::Both {
        return solve(settings);
    }
    let runs = settings
        .with_threads(settings.thread_count().max(2))
        .in_parallel(vec![Solver::Highs, Solver::Scip], |solver, settings| {
            solve(&settings.with_solver(solver))
        });
    let mut runs = runs.into_iter().collect::<Result<Vec<T>>>()?;
    let both = [bounds(&runs[0]), bounds(&runs[1])];
    let disagree = match &both {
        [Some(highs), Some(scip)] => highs.contradicts(scip),
        _ => both.iter().flatten().any(|other| other.upper.is_some()),
    };
    if disagree {
        let [highs, scip] =
            both.map(|it| it.map_or("finds no solution possible".into(), |it| format!("gives {it}")));
        return Err(Error::Solver(format!(
            "the solvers disagree on the optimum: HiGHS {highs}, SCIP {scip}"
        )));
    }
    let [highs, scip] =
        both.map(|bounds| bounds.map(|it| (it.upper.is_none(), it.upper.unwrap_or_default() - it.lower)));
    Ok(runs.swap_remove(usize::from(scip < highs)))
}

#[cfg(test)]
mod tests;
