use std::sync::atomic::{AtomicUsize, Ordering};

use good_lp::{Expression, constraint, variable};
use rand::Rng;

use super::*;
use crate::base::settings::random;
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
        assert_eq!(solve(knapsack(1e12).0, &settings).unwrap().bound, Some(-25));
    }
}

#[test]
fn a_cutoff_keeps_what_reaches_it_and_proves_no_more_than_itself() {
    for settings in solvers() {
        let with_cutoff = |cutoff| {
            let mut model = knapsack(7.0).0;
            model.cutoff = Some(cutoff);
            solve(model, &settings).unwrap()
        };
        assert_eq!(with_cutoff(-9).bound, Some(-9));
        let beyond = with_cutoff(-12);
        assert!(beyond.infeasible || beyond.bound == Some(-11), "{beyond:?}");
    }
}

/// Knapsacks of counted items whose sizes are a few units off round numbers, against brute force.
#[test]
fn rows_of_any_magnitude_are_kept_to_the_last_unit() {
    for seed in 0..40 {
        let mut random = random(seed, 0);
        let unit = 10_i64.pow(random.random_range(3..=14));
        let mut near = |most: i64| unit * random.random_range(1..=most) + random.random_range(0..3);
        let (sizes, room): ([i64; 5], _) = (std::array::from_fn(|_| near(4)), near(12));
        let items = sizes.map(|size| (size, random.random_range(1..20_i64), random.random_range(1..=3_i64)));
        let packings = items.iter().fold(vec![(0, 0)], |packings, &(size, worth, most)| {
            let more = |(load, value)| (0..=most).map(move |n| (load + n * size, value + n * worth));
            packings.into_iter().flat_map(more).filter(|packing| packing.0 <= room).collect()
        });
        let optimum = packings.iter().map(|packing| packing.1).max().unwrap();
        for settings in solvers() {
            let mut model = Model::new(false);
            let counts = items.map(|(_, worth, most)| {
                model.variable(variable().integer().clamp(0, most as f64), -worth as f64, String::new)
            });
            let load: Expression = counts.iter().zip(sizes).map(|(&x, size)| size as f64 * x).sum();
            model.require(constraint!(load <= room as f64), String::new);
            let outcome = solve(model, &settings).unwrap();
            let values = outcome.values.unwrap();
            let taken = counts.iter().map(|&x| values.count(x) as i64).zip(items);
            let packing = taken.fold((0, 0), |sum, (n, item)| (sum.0 + n * item.0, sum.1 + n * item.1));
            assert!(packing.0 <= room, "{seed} {settings:?}");
            assert_eq!(
                (packing.1, outcome.bound),
                (optimum, Some(-i128::from(optimum))),
                "{seed} {settings:?}"
            );
        }
    }
}

/// A market split, which no solver finishes: come as near as can be to half of each of six random rows.
fn market_split() -> (Model, Vec<Variable>) {
    let (mut model, mut random) = (Model::new(false), random(1, 0));
    let items: Vec<_> = (0..50).map(|_| model.variable(variable().binary(), 0.0, String::new)).collect();
    let misses: Vec<_> =
        (0..6).map(|_| model.variable(variable().clamp(0, 1250), 1.0, String::new)).collect();
    for &missed in &misses {
        let sum: Expression = items.iter().map(|&x| f64::from(random.random_range(0..100)) * x).sum();
        model.require(constraint!(sum + missed == 1250), String::new);
    }
    (model, misses)
}

#[test]
fn a_node_limit_stops_a_solve() {
    for settings in solvers() {
        let mut model = market_split().0;
        model.node_limit = Some(5);
        let outcome = solve(model, &settings).unwrap();
        assert!(!outcome.finished && outcome.bound >= Some(0));
    }
}

#[test]
fn a_cancelled_solve_keeps_its_bound_and_leaves_no_thread() {
    for mut settings in solvers() {
        let (model, misses) = market_split();
        let (handle, lines) = (settings.clone(), AtomicUsize::new(0));
        settings.on_progress(move |line| {
            if !line.ends_with("bound none") && lines.fetch_add(1, Ordering::Relaxed) > 2 {
                handle.cancel();
            }
        });
        let outcome = solve(model, &settings).unwrap();
        let best = outcome.values.map_or(u64::MAX, |it| misses.iter().map(|&missed| it.count(missed)).sum());
        assert!(
            !outcome.finished && (0..best.into()).contains(&outcome.bound.unwrap()),
            "{best} {:?}",
            outcome.bound
        );
        assert!(wait_for_solvers(std::time::Duration::from_secs(60)));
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
