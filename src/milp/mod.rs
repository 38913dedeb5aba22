//! One way to solve a good_lp model on HiGHS or SCIP.
//!
//! Floating point ends here. Every model minimises an objective that is a whole number at its
//! optimum, so a dual bound is rounded up, and a gap below 1 is no gap. Callers round the values,
//! check the solution and compute its cost again; no solver's status is ever passed on as "optimal".

pub mod export;
#[allow(unsafe_code)]
mod highs;
mod model;
#[cfg(feature = "scip")]
#[allow(unsafe_code)]
mod scip;
mod worker;

use std::collections::HashMap;

use good_lp::Variable;

pub use model::{Model, label};
pub use worker::solvers_are_busy;

use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::settings::{Settings, Solver};

/// The absolute gap at which a solver stops: less than the objective's step of 1.
const CLOSED_GAP: f64 = 0.99;
/// How far a solver's dual bound is distrusted before it is rounded up.
const BOUND_TOLERANCE: f64 = 0.005;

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

    pub fn set(&mut self, variable: Variable, value: f64) {
        self.0.insert(variable, value);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The best point found, if any.
    pub values: Option<Values>,
    /// No solution has a lower objective.
    pub bound: Option<i64>,
    pub infeasible: bool,
    /// The solver ran to its end; no limit stopped it.
    pub finished: bool,
}

/// Solves the model, and returns what is known within a fraction of a second of a limit or a cancellation.
pub fn solve(model: Model, settings: &Settings) -> Result<Outcome> {
    settings.check()?;
    model.check_numbers()?;
    let variables: Vec<Variable> = model.columns().map(|(variable, _)| variable).collect();
    if variables.is_empty() {
        // Neither crate copes with an empty model. Its rows are constants.
        let infeasible = model.rows.iter().any(|row| !model::holds_at_zero(row));
        let (values, bound) = (!infeasible).then(|| (Values::default(), 0)).unzip();
        return Ok(Outcome { values, bound, infeasible, finished: true });
    }
    if settings.should_stop() {
        return Ok(Outcome::default());
    }
    let backend = match settings.solver {
        #[cfg(feature = "scip")]
        Solver::Scip => scip::solve,
        _ => highs::solve,
    };
    let state = worker::run(backend, model, settings)?;
    Ok(Outcome {
        values: state.point.map(|point| Values(variables.into_iter().zip(point).collect())),
        bound: state.bound.map(|bound| (bound - BOUND_TOLERANCE).ceil() as i64),
        infeasible: state.end == worker::End::Infeasible,
        finished: state.end != worker::End::Stopped,
    })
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
