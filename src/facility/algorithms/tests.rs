use super::parts::relaxation;
use super::*;
use crate::base::exact::whole;
use crate::graph::Cost;
use crate::testing::{cheapest_assignment, facility_json, line, magnitude_text, metric_instances, solvers};

fn placed(number: usize, instance: &Instance, settings: &Settings) -> Placed {
    match ALL[number - 1].place(instance, settings).unwrap() {
        Outcome::Placed(placed) => placed,
        other => panic!("{other:?} from {number} on {instance:?}"),
    }
}

/// The cost, and the measured β.
fn result(number: usize, instance: &Instance) -> (Cost, Rational) {
    let checked = placed(number, instance, &Settings::default()).measured;
    (checked.cost(), checked.max_overload(instance).unwrap())
}

#[test]
fn each_algorithm_keeps_its_proven_factors() {
    let mut judged = [0; 9];
    for instance in metric_instances(400, true).chain(metric_instances(200, false)) {
        let Some(optimum) = cheapest_assignment(&instance) else { continue };
        for (number, algorithm) in (1..).zip(ALL) {
            if algorithm.uniform && instance.unequal_capacities().is_some() {
                // Outside its preconditions it must still end with a checked answer or a reason.
                assert!(!matches!(
                    algorithm.place(&instance, &Settings::default()).unwrap(),
                    Outcome::Infeasible
                ));
                continue;
            }
            let [alpha, beta] = algorithm.proven.map(|factor| factor.at(instance.size()));
            let seeds = if algorithm.randomised { 4 } else { 1 };
            let runs: Vec<Placed> = (0..seeds)
                .map(|seed| placed(number, &instance, &Settings::default().with_seed(seed)))
                .collect();
            let mean = fraction(runs.iter().map(|run| run.measured.cost()).sum::<Cost>(), seeds);
            assert!(mean <= alpha * whole(optimum), "α of {number} on {instance:?}");
            for run in runs.iter().filter(|run| run.misfit.is_none()) {
                assert!(
                    run.measured.max_overload(&instance).unwrap() <= beta,
                    "β of {number} on {instance:?}"
                );
            }
            judged[number - 1] += 1;
        }
    }
    assert!(judged.iter().all(|&count| count > 200), "{judged:?}");
}

#[test]
fn the_unit_of_money_changes_no_answer() {
    for (name, power) in [("tiny-costs", "e-9"), ("huge-costs", "e18")] {
        let text = magnitude_text(name);
        for (number, settings) in (1..=9).flat_map(|number| solvers().into_iter().map(move |it| (number, it)))
        {
            let answers = ["e-20", "e-9", "", "e18"]
                .map(|other| placed(number, &facility_json(&text.replace(power, other)), &settings).measured);
            assert!(answers.iter().all(|it| it.solution() == answers[0].solution()), "{name} {number}");
        }
    }
}

#[test]
fn the_relaxation_sees_small_costs_beside_a_prohibitive_one() {
    let facilities = [(900, 9, 1), (0, 9, 1), (500, 9, 1), (0, 9, 10_u64.pow(19))];
    let instance = line(&facilities, &[(1, 1), (899, 1), (501, 1)]);
    for settings in solvers() {
        assert_eq!(placed(1, &instance, &settings).measured.cost(), 6);
    }
}

#[test]
fn filtering_and_rounding_cost_at_most_their_bound_on_the_relaxation() {
    for (instance, settings) in metric_instances(150, true).zip(solvers().iter().cycle()) {
        let Ok(cohorts) = relaxation::solve(&instance, settings) else { continue };
        let connecting = |cohorts: &[parts::rounding::Cohort]| -> Rational {
            let each = cohorts.iter().flat_map(|g| {
                g.portions.iter().map(|it| &it.share * whole(it.cost) * g.total_demand(&instance))
            });
            each.sum()
        };
        let rounded = filter_round::round_facilities(&instance, cohorts.clone(), &fraction(2, 3));
        assert!(connecting(&rounded) <= whole(9) * connecting(&cohorts), "{instance:?}");
        let mut whole_clients = Solution::new(parts::rounding::round(&instance, &rounded).unwrap());
        let fees: Cost = std::mem::take(&mut whole_clients.open)
            .iter()
            .map(|&it| instance.facilities[it].opening_cost)
            .sum();
        let cost = measure(&instance, Solution::new(whole_clients.shares().to_vec())).unwrap().cost();
        assert!(whole(cost - fees) <= connecting(&rounded), "{instance:?}");
    }
}

// Below, a facility is (place on a line, capacity, opening cost) and a client is (place, demand).

#[test]
fn algorithm_1_filters_out_a_far_share_of_a_third() {
    let instance = line(&[(0, 9, 1), (10, 9, 1)], &[(0, 3)]);
    let client = instance.clients.ids().next().unwrap();
    let shares = instance.facilities.ids().zip([(2, 0), (1, 10)]);
    let portions = shares.map(|(facility, (thirds, cost))| parts::rounding::Portion {
        facility,
        share: fraction(thirds, 3),
        cost,
    });
    let split = parts::rounding::Cohort { client, count: 1, portions: portions.collect() };
    let rounded = filter_round::round_facilities(&instance, vec![split], &fraction(2, 3));
    // The far facility has y = ½ after scaling and would open, so only the filter removes its share.
    assert_eq!(
        rounded[0].portions.iter().map(|it| (it.cost, it.share.clone())).collect::<Vec<_>>(),
        [(0, whole(1))]
    );
}

#[test]
fn algorithm_1_opens_the_cheapest_of_a_cluster_of_fractional_facilities() {
    // Each of four facilities holds a quarter of the client, so each has y = 3/8 after scaling.
    let instance = line(&[(0, 8, 5), (1, 8, 2), (1, 8, 7), (0, 8, 3)], &[(0, 4)]);
    let portion = |facility| parts::rounding::Portion { facility, share: fraction(1, 4), cost: 1 };
    let client = instance.clients.ids().next().unwrap();
    let spread = parts::rounding::Cohort {
        client,
        count: 1,
        portions: instance.facilities.ids().map(portion).collect(),
    };
    let rounded = filter_round::round_facilities(&instance, vec![spread], &fraction(2, 3));
    // ⌈3/2⌉ = 2 open, those of cost 2 and 3; the nearer one takes the client.
    let used: Vec<_> = rounded[0]
        .portions
        .iter()
        .map(|it| (instance.facilities[it.facility].opening_cost, it.share.clone()))
        .collect();
    assert_eq!(used, [(3, whole(1))]);
}

#[test]
fn algorithm_2_filters_at_a_level_that_depends_on_the_seed() {
    let differs = |instance: &Instance| {
        let cost = |seed| placed(2, instance, &Settings::default().with_seed(seed)).measured.cost();
        cheapest_assignment(instance).is_some() && (2..6).any(|seed| cost(seed) != cost(1))
    };
    assert!(metric_instances(400, true).any(|instance| differs(&instance)));
}

#[test]
fn algorithm_3_ignores_a_gain_below_its_threshold_and_5_takes_it() {
    // Closing the first facility saves 1 of 10,003.
    let instance = line(&[(0, 9, 3), (2, 9, 10_000), (100_000, 9, 0)], &[(0, 1), (2, 1), (2, 1), (2, 1)]);
    assert_eq!(result(3, &instance).0, 9);
    let instance = line(&[(0, 9, 3), (2, 9, 0)], &[(0, 1), (10_002, 1)]);
    assert_eq!((result(3, &instance).0, result(5, &instance).0), (10_003, 10_002));
}

#[test]
fn algorithm_4_opens_one_facility_to_close_several() {
    // The large facility goes first. No swap brings it back, but it replaces all three small ones.
    let instance = line(&[(0, 3, 25), (0, 1, 10), (0, 1, 10), (0, 1, 10)], &[(0, 1), (0, 1), (0, 1)]);
    assert_eq!((result(3, &instance).0, result(4, &instance).0), (30, 25));
}

#[test]
fn algorithm_4_closes_one_facility_to_open_several() {
    let instance = line(&[(0, 1, 5), (0, 1, 5), (0, 1, 5), (0, 3, 25)], &[(0, 1), (0, 1), (0, 1)]);
    assert_eq!((result(3, &instance).0, result(4, &instance).0), (25, 15));
}

#[test]
fn algorithm_4_admits_a_client_split_onto_a_facility_too_small() {
    let instance = line(&[(0, 1, 0), (5, 9, 0)], &[(0, 4)]);
    assert!(placed(4, &instance, &Settings::default()).misfit.is_some());
}

#[test]
fn algorithms_6_and_7_round_demands_down_by_different_steps() {
    // For 7, demands of 4 and 6 are one class and share a facility; for 6 they are two.
    let instance = line(&[(0, 8, 0), (10, 8, 0)], &[(0, 4), (0, 6)]);
    assert_eq!((result(6, &instance), result(7, &instance)), ((40, fraction(3, 4)), (0, fraction(5, 4))));
}

#[test]
fn algorithm_6_pools_small_clients_as_a_fluid() {
    // Whole, only four clients of 2 fit into 9; as a fluid the fifth is split, then rounded in.
    let instance = line(&[(0, 9, 0), (10, 9, 0)], &[(0, 2); 5]);
    assert_eq!((result(6, &instance), result(7, &instance)), ((0, fraction(10, 9)), (20, fraction(8, 9))));
}

#[test]
fn the_tree_programs_model_too_many_states_or_refuse_them() {
    let clients: Vec<(u64, u64)> = (0..21).map(|power| (0, 1 << power)).collect();
    assert_eq!(result(7, &line(&[(0, 1 << 22, 5)], &clients)).0, 5);
    let outcome = ALL[6].place(&line(&[(0, 1 << 22, 0); 24], &clients), &Settings::default()).unwrap();
    assert!(matches!(outcome, Outcome::Unknown(reason) if reason.contains("2,097,152 states")));
}

#[test]
fn algorithm_8_keeps_large_clients_apart() {
    let instance = line(&[(0, 10, 0), (10, 10, 0)], &[(0, 6), (0, 6)]);
    assert_eq!((result(5, &instance), result(8, &instance)), ((0, fraction(6, 5)), (60, fraction(3, 5))));
}

#[test]
fn algorithm_9_puts_two_medium_clients_together_but_never_three() {
    assert_eq!(result(9, &line(&[(0, 10, 0), (10, 10, 0)], &[(0, 6), (0, 6)])), (0, fraction(6, 5)));
    let three = line(&[(0, 11, 0), (10, 11, 0)], &[(0, 4); 3]);
    assert_eq!((result(8, &three), result(9, &three)), ((0, fraction(12, 11)), (40, fraction(8, 11))));
}

#[test]
fn only_a_failed_flow_means_infeasible() {
    let outcome =
        |number: usize, instance: &Instance| ALL[number - 1].place(instance, &Settings::default()).unwrap();
    let short = line(&[(0, 3, 1)], &[(0, 2), (0, 2)]);
    assert!([1, 3, 4, 5, 8].iter().all(|&number| matches!(outcome(number, &short), Outcome::Infeasible)));
    assert!(matches!(outcome(8, &line(&[(0, 10, 1), (0, 10, 1)], &[(0, 6); 3])), Outcome::Unknown(_)));
}
