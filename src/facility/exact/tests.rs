use super::*;
use crate::base::bounds::Bounds;
use crate::base::exact::show;
use crate::base::status::Status;
use crate::testing::{
    cheapest_assignment, facility_fixture, facility_json, line, magnitude_text, metric_instances, near_ties,
    solvers,
};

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

/// The bounds in ticks, with `Cost::MAX` for "no solution".
fn bracket(solved: &Solved) -> (Cost, Cost) {
    (solved.lower_bound.unwrap_or(Cost::MAX), solved.checked().map_or(Cost::MAX, |it| it.cost()))
}

#[test]
fn at_any_magnitude_the_bounds_hold_and_a_gap_is_explained() {
    let (mut proven, mut open) = (0, 0);
    for instance in near_ties(60) {
        let optimum = cheapest_assignment(&instance).unwrap_or(Cost::MAX);
        for (settings, form) in solvers().iter().flat_map(|it| [(it, Form::Full), (it, Form::Compact)]) {
            let bounded = solve(&instance, form, None, settings).unwrap();
            let (lower, upper) = bracket(&bounded);
            assert!(
                lower <= optimum && optimum <= upper,
                "{settings:?} {form} {bounded:?} {optimum} {instance:?}"
            );
            // Near ties in the capacities cost nothing; only the objective's digits leave a gap.
            assert!(upper - lower <= lower / 100_000_000, "{settings:?} {form} {bounded:?} {instance:?}");
            assert_eq!(lower < upper, bounded.note() == Some(milp::BEYOND_PRECISION));
            *(if lower == upper { &mut proven } else { &mut open }) += 1;
        }
    }
    assert!(proven > 0 && open > 0, "{proven} {open}");
}

#[test]
fn a_solver_is_not_believed_past_its_precision() {
    for (name, optimum) in [("scip-false-optimum", "300000000048"), ("wide-scale", "20000000.0265")] {
        let instance = facility_json(&magnitude_text(name));
        let cheapest = cheapest_assignment(&instance).unwrap();
        assert_eq!(show(&instance.money(cheapest)), optimum);
        for settings in solvers() {
            let bounded = solve(&instance, Form::Full, None, &settings).unwrap();
            assert_eq!(bounded.status(), Status::Feasible);
            assert!(bracket(&bounded).0 <= cheapest);
        }
    }
}

#[test]
fn one_unit_too_many_is_an_overload() {
    let instance = facility_fixture("facility-millions");
    for settings in solvers() {
        assert_eq!(bracket(&solve(&instance, Form::Full, None, &settings).unwrap()), (1001, 1001));
    }
}

#[test]
fn a_prohibitive_cost_does_not_hide_the_others() {
    let instance = line(&[(0, 2, 7), (3, 2, 5), (1, 9, 10_u64.pow(18))], &[(0, 1), (1, 1), (4, 1)]);
    for settings in solvers() {
        assert_eq!(bracket(&solve(&instance, Form::Full, None, &settings).unwrap()), (14, 14));
    }
}

#[test]
fn billions_of_clients_get_a_checked_answer_within_a_few_millionths() {
    let instance = facility_json(
        r#"{"facilities": [{"id": "f", "capacity": 3000000001, "opening_cost": 50}, {"id": "g", "capacity": 9e9, "opening_cost": 70},
                           {"id": "h", "capacity": 9e9, "opening_cost": 1e11}],
            "clients": [{"id": "a", "demand": 2, "count": 2e9, "unit_costs": {"f": 1, "g": 2, "h": 0}}]}"#,
    );
    let optimum = 120 + 3_000_000_000 + 2 * 1_000_000_000;
    for settings in solvers() {
        let (lower, upper) = bracket(&solve(&instance, Form::Compact, None, &settings).unwrap());
        assert!(lower <= optimum && optimum <= upper && upper - lower < optimum / 10_000, "{lower} {upper}");
    }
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
