use good_lp::{constraint, variable};

use super::*;
use crate::testing::solvers;

/// Minimise −3x − 2y over whole x, y ≤ 5 with 2x + 2y ≤ `side`.
fn knapsack(side: f64) -> (Model, Variable) {
    let mut model = Model::new(false);
    let y = model.variable(variable().integer().clamp(0, 5), -2.0, String::new);
    let x = model.variable(variable().integer().clamp(0, 5), -3.0, String::new);
    model.require(constraint!(2 * x + 2 * y <= side), String::new);
    (model, x)
}

#[test]
fn each_solver_gives_values_bound_and_infeasibility() {
    for settings in solvers() {
        let (model, x) = knapsack(7.0);
        let outcome = solve(model, &settings).unwrap();
        assert_eq!((outcome.values.unwrap().count(x), outcome.bound, outcome.finished), (3, Some(-9), true));
        assert!(solve(knapsack(-1.0).0, &settings).unwrap().infeasible);
        assert_eq!(solve(Model::new(false), &settings).unwrap().bound, Some(0));
        assert!(matches!(solve(knapsack(1e12).0, &settings), Err(Error::TooLarge(_))));
    }
}

#[test]
fn a_cancelled_solve_proves_nothing() {
    let settings = Settings::default();
    settings.cancel();
    let outcome = solve(knapsack(7.0).0, &settings).unwrap();
    assert!(!outcome.finished && !outcome.infeasible && outcome.bound.is_none());
}

#[test]
fn solvers_that_contradict_each_other_are_an_error() {
    let both = Settings::default().with_solver(Solver::Both);
    let between = |lower: u64, upper: u64| Some(Bounds::between(lower, upper).map(crate::base::exact::whole));
    let run = |highs: Option<Bounds>, scip: Option<Bounds>| {
        let solve = |it: &Settings| Ok(if it.solver == Solver::Highs { &highs } else { &scip }.clone());
        on_chosen_solver(&both, solve, Clone::clone)
    };
    assert_eq!(run(between(3, 9), between(5, 5)), Ok(between(5, 5)));
    for highs in [between(4, 4), between(6, 9), None] {
        assert!(matches!(run(highs, between(5, 5)), Err(Error::Solver(_))));
    }
}
