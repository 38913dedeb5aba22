//! The search against brute force, with thresholds so low that tiny instances reach every stage.

use rand::Rng;
use rand::seq::index::sample;
use serde_json::{Map, json};

use super::network::Choice;
use super::*;
use crate::base::settings::random;
use crate::caching::enumerate;
use crate::testing::{caching_json, solvers};

/// Five stations of one slot, and users between two of them: odd rings, whose relaxation is not whole.
fn rings(count: u64) -> impl Iterator<Item = Instance> {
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
        caching_json(&json!({"files": 3, "stations": stations, "users": users}).to_string())
    })
}

/// Counts the instances whose certificate has a cut, and those that needed branching.
fn stages_reached(policy: &Policy, settings: &Settings) -> (usize, usize) {
    let (mut cut, mut branched) = (0, 0);
    for instance in rings(100) {
        let found = search(&instance, None, 0.0, policy, settings).unwrap();
        let (optimum, certificate) =
            (enumerate::optimum(&instance).unwrap(), found.certificate.as_ref().unwrap());
        assert_eq!(
            (found.checked.mbs_load(), found.lower_bound().unwrap()),
            (optimum, optimum),
            "{instance:?}"
        );
        assert!(certificate.lower_bound(&instance) <= optimum.into());
        cut += usize::from(!certificate.cuts.is_empty());
        branched += usize::from(certificate.lower_bound(&instance) < optimum.into());
    }
    (cut, branched)
}

#[test]
fn cuts_keep_the_optimum() {
    let policy = Policy { threads_from: 0, cuts_from: 0, ..Policy::TUNED };
    assert!(stages_reached(&policy, &Settings::default()).0 >= 5);
}

#[test]
fn a_solver_makes_up_for_poor_prices_and_no_annealing() {
    let lazy = Policy { first_steps: 0, cut_steps: (0, 0), first_sweeps: 0, ..Policy::TUNED };
    let probing = Policy { cuts_from: 0, probe_round: 0, first_steps: 1, ..lazy };
    for settings in solvers() {
        assert!(stages_reached(&lazy, &settings).1 >= 50);
        assert!(stages_reached(&probing, &settings).1 >= 5);
    }
}

#[test]
fn exhaustion_equals_brute_force() {
    for instance in rings(100) {
        let most = |network: &Network| {
            let nothing = Choice::filled(network.items.len(), false);
            exhaust::solve(network, &nothing, &Settings::default()).most_served.unwrap()
        };
        let served: i64 = network::split(&instance).iter().map(most).sum();
        assert_eq!(Some(instance.total_requests() - served as u64), enumerate::optimum(&instance));
    }
}
