//! The search against brute force, with thresholds so low that tiny instances reach every stage.

use rand::Rng;
use rand::seq::index::sample;
use serde_json::{Map, json};

use super::network::Network;
use super::restrict::{Fixing, Fixings};
use super::*;
use crate::base::settings::random;
use crate::caching::enumerate;
use crate::testing::{
    caching_json, general_instances, least_cost, least_cost_within, solvers, wide_instances,
};

/// Five stations of one slot, and users between two of them: odd rings, whose relaxation is not whole.
fn rings(count: u64) -> impl Iterator<Item = (Instance, Value)> {
    (0..count).map(|seed| {
        let mut random = random(seed, 0);
        let stations: Vec<_> =
            (0..5).map(|n| json!({"id": n, "storage": 1, "bandwidth": random.random_range(3..20)})).collect();
        let user = |k| {
            let requests: Map<_, _> =
                (1..=3).map(|i| (format!("{i}"), json!(random.random_range(0..3)))).collect();
            json!({"id": k, "in_range": sample(&mut random, 5, 2).into_vec(), "requests": requests})
        };
        let users: Vec<_> = (0..8).map(user).collect();
        let instance = caching_json(&json!({"files": 3, "stations": stations, "users": users}).to_string());
        let optimum = enumerate::optimum(&instance).unwrap().into();
        (instance, optimum)
    })
}

fn with_optimum(instance: Instance) -> (Instance, Value) {
    let optimum = least_cost(&instance);
    (instance, optimum)
}

/// Counts the instances whose certificate has a cut, and those that needed a solver.
fn stages_reached(
    cases: impl Iterator<Item = (Instance, Value)>,
    policy: &Policy,
    settings: &Settings,
) -> (usize, usize) {
    let (mut cut, mut branched) = (0, 0);
    for (instance, optimum) in cases {
        let found = search(&instance, None, 0.0, policy, settings).unwrap();
        assert_eq!((found.checked.cost_ticks(), found.bound.unwrap().0), (optimum, optimum), "{instance:?}");
        let certificate = found.certificate.unwrap();
        cut += usize::from(!certificate.cuts.is_empty());
        branched += usize::from(certificate.lower_bound(&instance) < optimum);
    }
    (cut, branched)
}

/// No relaxation, no annealing to speak of, and no tree.
const LAZY: Policy =
    Policy { first_steps: 0, cut_steps: (0, 0), first_sweeps: 0, first_branching: 0, ..Policy::TUNED };

#[test]
fn cuts_keep_the_optimum() {
    let policy = Policy { threads_from: 0, cuts_from: 0, ..Policy::TUNED };
    assert!(stages_reached(rings(100), &policy, &Settings::default()).0 >= 5);
}

#[test]
fn it_equals_brute_force_on_the_general_model() {
    let policy = Policy { cuts_from: 0, ..Policy::TUNED };
    assert_eq!(stages_reached(general_instances(600).map(with_optimum), &policy, &Settings::default()).1, 0);
}

#[test]
fn a_solver_makes_up_for_poor_prices_and_no_annealing() {
    for settings in solvers() {
        for policy in [LAZY, Policy { first_steps: 1, ..LAZY }] {
            assert!(stages_reached(rings(40), &policy, &settings).1 >= 5);
            assert!(stages_reached(general_instances(300).map(with_optimum), &policy, &settings).1 >= 10);
        }
    }
}

#[test]
fn numbers_of_seventeen_digits_get_true_bounds_and_a_reason_for_any_gap() {
    for (instance, optimum) in wide_instances(200).map(with_optimum) {
        let found = solve(&instance, None, 0.0, &Settings::default()).unwrap();
        let (bound, cost) = (found.bound.unwrap().0, found.checked.cost_ticks());
        assert!(bound <= optimum && optimum <= cost, "{instance:?}");
        assert_eq!(bound < cost, found.note.is_some());
    }
}

fn most_saved(network: &Network) -> Value {
    let mut search = Search::new(network, &Policy::TUNED, &Settings::default());
    for round in 0.. {
        if search.gap() == 0 {
            break;
        }
        search.round(round, &Settings::default()).unwrap();
    }
    search.incumbent.saved()
}

#[test]
fn a_restriction_keeps_the_optimum_of_its_fixings() {
    let (mut random, mut pinned) = (random(5, 0), 0);
    for instance in general_instances(400) {
        let (mut saved, mut absent) = (0, Vec::new());
        for network in presolve::split(&instance) {
            // A station whose first item is cached has no other choice, so brute force can follow by forbidding the rest.
            let mut fixings = Fixings::filled(network.items.len(), Fixing::Free);
            for (_, items) in network.items_at.iter() {
                let is_settled = random.random_bool(0.4);
                for &item in items {
                    if is_settled && item == items[0] {
                        (fixings[item], pinned) = (Fixing::Cached, pinned + 1);
                    } else if is_settled || random.random_bool(0.2) {
                        fixings[item] = Fixing::Absent;
                        absent.push(network.pair(item));
                    }
                }
            }
            let restriction = network.restrict(&fixings, None);
            saved += restriction.settled
                + restriction.parts.iter().map(|part| most_saved(&part.network)).sum::<Value>();
        }
        let least = least_cost_within(&instance, |station, file| !absent.contains(&(station, file)));
        assert_eq!(instance.cost_without_caches() - saved, least, "{instance:?}");
    }
    assert!(pinned > 100);
}

#[test]
fn hundreds_of_stations_round_one_user_take_one_pass() {
    let mut random = random(1, 0);
    let mut station = |n| json!({"id": n, "storage": 2, "bandwidth": random.random_range(1..10)});
    let stations: Vec<_> = (0..2_000).map(&mut station).collect();
    let bandwidth: u64 = stations.iter().map(|it| it["bandwidth"].as_u64().unwrap()).sum();
    let requests: Map<_, _> =
        (1..=100).map(|i| (format!("{i}"), json!(random.random_range(10..240)))).collect();
    let user = json!({"id": 0, "in_range": Vec::from_iter(0..2_000), "requests": requests});
    let instance = caching_json(&json!({"files": 100, "stations": stations, "users": [user]}).to_string());
    let found =
        search(&instance, None, 0.0, &Policy { rounds: 0, ..Policy::TUNED }, &Settings::default()).unwrap();
    let load = instance.total_requests() - bandwidth;
    assert_eq!((found.checked.mbs_load(), found.bound.unwrap().0), (load, load.into()));
}
