use rand::Rng;

use super::*;
use crate::base::settings::random;
use crate::testing::{
    cheapest_assignment, facility_json, line, magnitude_text, metric_instances, near_ties, solvers,
};

fn optimal(instance: &Instance) -> Solved {
    solve(instance, None, 0.0, &Settings::default()).unwrap()
}

/// Tight capacities and costs with no structure, so that the tree has to branch.
fn packed(seed: u64, sites: usize, clients: usize) -> Instance {
    let mut random = random(seed, 3);
    let mean = 36 * clients as u64 / sites as u64;
    let facilities: Vec<_> = (0..sites)
        .map(|_| {
            (
                random.random_range(0..99),
                random.random_range(mean / 3..3 * mean / 2),
                random.random_range(0..2_000),
            )
        })
        .collect();
    let clients: Vec<_> =
        (0..clients).map(|_| (random.random_range(0..99), random.random_range(5..40))).collect();
    line(&facilities, &clients)
}

#[test]
fn the_tree_equals_brute_force_at_any_magnitude() {
    let (mut infeasible, mut past_the_certificate) = (0, 0);
    let tight = (0..300).map(|seed| packed(seed, 4, 8));
    for instance in metric_instances(300, false).chain(near_ties(400)).chain(tight) {
        let optimum = cheapest_assignment(&instance);
        let solved = match obstacle::find(&instance) {
            None => search(&instance, Solved::bounded(None, 0), 0.0, &Settings::default()).unwrap(),
            Some(_) => continue,
        };
        assert_eq!(
            (solved.checked().map(|it| it.cost()), solved.lower_bound),
            (optimum, optimum),
            "{instance:?}"
        );
        assert_eq!(solved.status() == Status::Infeasible, optimum.is_none());
        infeasible += usize::from(optimum.is_none());
        past_the_certificate += usize::from(solved.certificate.is_some_and(|it| Some(it.1) < optimum));
    }
    assert!(infeasible > 5 && past_the_certificate > 100, "{infeasible} {past_the_certificate}");
}

#[test]
fn it_equals_the_plain_model_past_brute_force() {
    for (seed, settings) in (0..12).zip(solvers().iter().cycle()) {
        let instance = packed(seed, 6, 14);
        let plain = exact::solve(&instance, Form::Full, None, settings).unwrap();
        assert_eq!(optimal(&instance).bounds(&instance), plain.bounds(&instance), "{seed}");
    }
}

#[test]
fn the_solver_finishes_a_core_at_the_optimum() {
    for (seed, settings) in (0..24).zip(solvers().iter().cycle()) {
        let instance = packed(seed, 5, 12);
        let Some(optimum) = optimal(&instance).checked().map(|it| it.cost()) else { continue };
        let network = Network::new(&instance, settings).unwrap();
        // An incumbent that is a little off, or that cannot be beaten.
        let cost = network.fine(optimum) + Cost::from(seed % 3) * 20 * network.step;
        let tree = Tree::new(&network, Incumbent { assignment: None, cost });
        let mut run = Run { instance: &instance, network: &network, tree, best: None, solver_bound: 0 };
        run.ask_solver(100_000, settings).unwrap();
        assert_eq!([run.solver_bound, run.tree.incumbent.cost], [network.fine(optimum); 2], "{seed}");
    }
}

#[test]
fn it_proves_what_has_too_many_digits_for_a_solver() {
    let cases = [
        ("scip-false-optimum", "300000000048"),
        ("solvers-disagree", "1600000000040"),
        ("wide-scale", "20000000.0265"),
    ];
    for (name, optimum) in cases {
        let instance = facility_json(&magnitude_text(name));
        let solved = optimal(&instance);
        assert_eq!(solved.status(), Status::Optimal);
        assert_eq!(solved.lower_bound(&instance).unwrap().to_string(), optimum);
    }
}

#[test]
fn a_start_survives_a_cancelled_search_and_a_gap_is_explained() {
    let instance = packed(1, 12, 40);
    let rough = solve(&instance, None, 0.5, &Settings::default()).unwrap();
    assert_eq!((rough.status(), rough.note().is_some()), (Status::Feasible, true));
    let cancelled = Settings::default();
    cancelled.cancel();
    let stopped = solve(&instance, rough.checked(), 0.0, &cancelled).unwrap();
    assert_eq!(stopped.checked().map(|it| it.cost()), rough.checked().map(|it| it.cost()));
}

#[test]
fn no_prices_prove_more_than_the_optimum_and_the_checker_matches_the_search() {
    let mut random = random(4, 0);
    for instance in
        metric_instances(150, false).chain(near_ties(100)).chain((0..100).map(|seed| packed(seed, 4, 7)))
    {
        let Some(optimum) = cheapest_assignment(&instance) else { continue };
        let fair = float(&instance.money(optimum)) / instance.client_count() as f64;
        for spread in [0.0, 1.0, 3.0, 1e6, 1e300, -1.0] {
            let prices = instance.clients.ids().map(|_| spread * fair * random.random::<f64>()).collect();
            assert!(Certificate { prices }.lower_bound(&instance) <= optimum, "{instance:?}");
        }
    }
    for instance in (0..10).map(|seed| packed(seed, 10, 40)) {
        let (settings, network) =
            (Settings::default(), Network::new(&instance, &Settings::default()).unwrap());
        let mut tree = Tree::new(&network, Incumbent { assignment: None, cost: network.dearest });
        tree.grow(&settings);
        let root = network.ticks(tree.bound());
        let run = Run { instance: &instance, network: &network, tree, best: None, solver_bound: 0 };
        assert_eq!(run.conclude(None).unwrap().certificate.map_or(root, |it| it.1), root);
    }
}
