use super::*;
use crate::base::bounds::Bounds;
use crate::base::ids::Id;
use crate::testing::{cheapest_assignment, facility_fixture, metric_instances, solvers};

#[test]
fn both_models_equal_brute_force_on_both_solvers() {
    let mut infeasible = 0;
    for instance in metric_instances(60, false).chain(metric_instances(40, true)) {
        let optimum = cheapest_assignment(&instance);
        infeasible += usize::from(optimum.is_none());
        for (settings, form) in solvers().iter().flat_map(|it| [(it, Form::Full), (it, Form::Compact)]) {
            let solved = solve(&instance, form, None, settings).unwrap();
            let expected = optimum.map(|cost| Bounds::between(cost, cost).map(|it| instance.money(it)));
            assert_eq!(solved.bounds(&instance), expected, "{form} {instance:?}");
        }
    }
    assert!((1..50).contains(&infeasible), "{infeasible}");
}

#[test]
fn an_excluded_load_cannot_come_back() {
    let instance = facility_fixture("facility-whole-demand");
    let shape = Shape::new(&instance, Form::Compact, &Settings::default()).unwrap().unwrap();
    let solvable = |excluded: &[shape::Counts]| {
        !milp::solve(model::build(&instance, &shape, excluded, false).unwrap().0, &Settings::default())
            .unwrap()
            .infeasible
    };
    assert!(solvable(&[]));
    assert!(!solvable(&[shape.first_fit()]));
}

#[test]
fn one_unit_too_many_is_an_overload() {
    let instance = facility_fixture("facility-millions");
    let shape = Shape::new(&instance, Form::Full, &Settings::default()).unwrap().unwrap();
    let together: shape::Counts = (0..2).map(|class| ((Id::new(0), Id::new(class)), 1)).collect();
    assert_eq!(shape.overloads(&together), std::slice::from_ref(&together));
    assert!(shape.overloads(&shape.first_fit()).is_empty());
}

#[test]
fn a_start_survives_a_cancelled_solve() {
    for instance in metric_instances(20, false) {
        let Some(start) =
            solve(&instance, Form::Compact, None, &Settings::default()).unwrap().checked().cloned()
        else {
            continue;
        };
        let warm = solve(&instance, Form::Full, Some(&start), &Settings::default()).unwrap();
        assert_eq!((warm.lower_bound, warm.checked().unwrap().cost()), (Some(start.cost()), start.cost()));
        let cancelled = Settings::default();
        cancelled.cancel();
        assert_eq!(
            solve(&instance, Form::Full, Some(&start), &cancelled).unwrap().checked().unwrap().cost(),
            start.cost()
        );
    }
}
