//! The search of spreads with no other worker, against brute force and against certificates.

use std::time::Duration;

use approx::assert_abs_diff_eq;
use rand::Rng;
use serde_json::{Map, json};

use super::bags::{Bags, Set};
use super::market::{Market, Scope, Tariff};
use super::rows::{Ground, Rows};
use super::survey::Survey;
use super::*;
use crate::base::ids::{Id, ids};
use crate::caching::Instance;
use crate::search::tests::{networks, rings};
use crate::search::{certify, search};
use crate::study::Scenario;
use crate::testing::{caching_json, general_instances, least_cost};

const POLICY: Policy = Policy { most_surveying: usize::MAX, ..Policy::TUNED };

/// Ten stations on a ring, and users near two or three who all ask for every file, `scale` times a Zipf law.
fn expected_demand(seed: u64, scale: u64) -> Instance {
    let mut random = random(seed, 0);
    let station = |n| json!({"id": n, "storage": 4, "bandwidth": scale * random.random_range(800..1_300)});
    let stations: Vec<_> = (0..10).map(station).collect();
    let requests: Map<_, _> = (1..=20).map(|i| (format!("{i}"), json!(scale * 300 / (i + 2)))).collect();
    let user = |k: usize| {
        let in_range: Vec<_> = (k..k + random.random_range(2..4)).map(|n| n % 10).collect();
        json!({"id": k, "in_range": in_range, "requests": requests})
    };
    let users: Vec<_> = (0..25).map(user).collect();
    caching_json(&json!({"files": 20, "stations": stations, "users": users}).to_string())
}

fn flows(count: u64) -> impl Iterator<Item = Instance> {
    general_instances(count).filter(|it| networks(it).iter().all(Network::is_settled_by_placement))
}

/// From empty caches, with the stations that `is_full` draws. Returns the cost, its bound, and how many
/// stations came back.
fn alone(
    instance: &Instance,
    mut is_full: impl FnMut() -> bool,
    settings: &Settings,
) -> (Value, Value, usize) {
    let (mut cost, mut bound, mut returned) =
        (instance.cost_without_caches(), instance.cost_without_caches(), 0);
    for network in &networks(instance) {
        let savings = network.best_savings();
        let full = savings
            .iter()
            .map(|(it, &saving)| (!network.limits_at[it].is_empty() && is_full()).then_some(saving));
        let mut incumbent = Incumbent::new(network.route(network.nothing()));
        let mut spreads =
            Spreads::with_full(network, &POLICY, full.collect(), incumbent.answer(), 1).unwrap();
        returned += spreads.full_stations().count();
        bound -= spreads.turn(usize::MAX, network.total, &mut incumbent, settings).unwrap();
        (cost, returned) = (cost - incumbent.saved(), returned - spreads.full_stations().count());
    }
    (cost, bound, returned)
}

#[test]
fn a_survey_finds_the_best_of_all_spreads_in_each_scope() {
    let (mut random, mut skipped) = (random(1, 0), 0);
    for network in flows(300).chain((0..12).map(|it| expected_demand(it, 1))).flat_map(|it| networks(&it)) {
        let (market, stations) = (Market::new(&network, usize::MAX).unwrap(), network.stations.ids());
        let most = market.batches[0].most_steps.values().sum::<f64>() / stations.len() as f64;
        let mut draw = |from: f64, to: f64| random.random_range(from..to);
        let (rent, toll) = (most * market.best_savings[Station::new(0)] * draw(0.0, 0.6), draw(0.0, 1.2));
        let tariff = Tariff {
            rents: stations.clone().map(|_| rent * draw(0.3, 1.0)).collect(),
            tolls: market.best_savings.values().map(|saving| saving * toll * draw(0.0, 1.0)).collect(),
            fees: market.pairs.iter().step_by(3).map(|&pair| (pair, rent * draw(-0.4, 0.4))).collect(),
        };
        let scope = |_| {
            let may: Set = stations.clone().filter(|_| random.random_bool(0.9)).collect();
            Scope { must: may.stations().filter(|_| random.random_bool(0.01)).collect(), may }
        };
        let scopes: IdVec<_, _> = (0..market.items.len()).map(scope).collect();
        let additions = Survey::new(&market).run(&tariff, &scopes, |file, gain, best| {
            let gain_of = |set| tariff.gain(&market.spread(file, set, &tariff));
            let set = |bits: usize| stations.clone().filter(|it| bits >> it.index() & 1 == 1).collect();
            let allowed = (0..1 << stations.len()).map(set).filter(|&it| scopes[file].allows(it));
            assert!(scopes[file].allows(best()));
            assert_abs_diff_eq!(gain, gain_of(best()), epsilon = 1e-6);
            assert_abs_diff_eq!(gain, allowed.map(gain_of).fold(f64::MIN, f64::max), epsilon = 1e-6);
        });
        skipped += usize::from(additions < market.additions * market.items.len());
    }
    assert!(skipped >= 3, "{skipped}");
}

/// Prices are multiples of 2⁻⁴⁰ here, so integers give the bound exactly.
#[test]
fn rounding_never_takes_the_bound_below_its_exact_value() {
    const ONE: f64 = (1_u64 << 40) as f64;
    let (network, mut random) = (&networks(&expected_demand(0, 1_000_003))[0], random(3, 0));
    let ground = &Ground::new(network, Market::new(network, usize::MAX).unwrap());
    let (market, stations, unit) = (&ground.market, network.stations.ids(), network.unit);
    let scopes =
        IdVec::filled(market.items.len(), Scope { must: Set::default(), may: stations.clone().collect() });
    for _ in 0..20 {
        let mut draw = |most: f64| {
            stations.clone().map(|_| (random.random_range(0.0..most) * ONE).round() / ONE).collect()
        };
        let tariff = Tariff { rents: draw(2e8), tolls: draw(0.3), fees: Vec::new() };
        let ticks = |it| ((tariff.rents[it] * ONE) as i128, (tariff.tolls[it] * ONE) as i128);
        let (mut gains, mut exact) = (0.0, 0);
        Survey::new(market).run(&tariff, &scopes, |file, gain, best| {
            let spread = market.spread(file, best(), &tariff);
            let paid = best()
                .stations()
                .zip(spread.loads)
                .map(|(it, load)| ticks(it).0 + ticks(it).1 * load as i128);
            (gains, exact) = (gains + gain, exact + (spread.saved * ONE) as i128 - paid.sum::<i128>());
        });
        let all_steps: i64 = network.demand.values().sum();
        exact += stations
            .clone()
            .map(|it| 4 * ticks(it).0 + ticks(it).1 * i128::from(network.throughput(it).min(all_steps)))
            .sum::<i128>();
        let excess = (Rows { ground, counts: &[] }.bound(&tariff, gains) * ONE) as i128 - exact;
        assert!(unit == 1 && (0..(0.1 * ONE) as i128).contains(&excess), "{excess}");
    }
}

#[test]
fn it_equals_brute_force_whichever_stations_seem_full() {
    let (mut random, mut returned, settings) = (random(2, 0), 0, Settings::default().with_threads(1));
    for (instance, optimum) in rings(150).chain(flows(600).map(|it| (it.clone(), least_cost(&it)))) {
        for share in [0.0, 0.5, 1.0] {
            let found = alone(&instance, || random.random_bool(share), &settings);
            assert_eq!((found.0, found.1), (optimum, optimum), "{instance:?}");
            returned += found.2;
        }
    }
    assert!(returned >= 100, "{returned}");
}

#[test]
fn it_equals_what_a_certificate_proves_with_small_and_with_large_counts() {
    let (settings, mut branched) = (Settings::default().with_threads(1), 0);
    for (seed, scale) in (0..8).zip([1, 1_000_003].into_iter().cycle()) {
        let instance = expected_demand(seed, scale);
        let certificate = certify(&instance, None, 0.0, &settings).unwrap().certificate.unwrap();
        let optimum = certificate.audit(&instance).lower_bound;
        assert_eq!(alone(&instance, || false, &settings), (optimum, optimum, 0), "{seed}");
        branched += usize::from(!certificate.trees.is_empty());
    }
    assert!(branched >= 4, "{branched}");
}

#[test]
fn it_proves_dense_demand_within_the_plan_and_the_same_on_any_threads() {
    let policy = Policy {
        rounds: 5,
        threads_from: 0,
        diving_from: (1, 0),
        first_branching: 0,
        asks_solver: false,
        ..POLICY
    };
    let policy = Policy { first_diving: 1, spreading: 1 << 20, diving_lead: 30, ..policy };
    let mut needed = 0;
    for instance in (0..8).map(|it| expected_demand(it, 7)) {
        let on = |threads, least_density| {
            let settings = &Settings::default().with_threads(threads);
            search(&instance, None, 0.0, &Policy { least_density, ..policy }, settings).unwrap()
        };
        let (one, three, without) = (on(1, 1.0), on(3, 1.0), on(1, f32::INFINITY));
        assert_eq!(one.bound_ticks(), Some(one.checked.cost_ticks()));
        assert_eq!(one.checked.solution(), three.checked.solution());
        needed += usize::from(without.bound_ticks() < one.bound_ticks());
    }
    assert!(needed >= 2, "{needed}");
}

#[test]
fn a_stopped_search_keeps_a_true_bound() {
    let (instance, settings) = (expected_demand(0, 1), Settings::default().with_threads(1));
    let optimum = alone(&instance, || false, &settings).0;
    for micros in [0, 100, 1_000, 3_000] {
        let (cost, bound, _) =
            alone(&instance, || true, &settings.within(Some(Duration::from_micros(micros))));
        assert!(bound <= optimum && optimum <= cost && (micros > 0 || bound < cost), "{micros}");
    }
}

#[test]
fn it_leaves_out_sparse_demand_large_bags_and_numbers_that_floats_would_round() {
    let has_dense_demand = |it: &Instance| Policy::TUNED.has_dense_demand(&networks(it)[0]);
    assert!(
        has_dense_demand(&expected_demand(0, 1))
            && !has_dense_demand(&Scenario::default().generate(1).unwrap())
    );

    let has_bags = |count| Bags::new(count, [ids(count).collect()].into_iter()).is_some();
    assert!(has_bags(12) && !has_bags(13));

    let has_market = |scale, most_surveying| {
        Market::new(&networks(&expected_demand(0, scale))[0], most_surveying).is_some()
    };
    assert!(has_market(1 << 21, 100) && !has_market(1 << 23, 100) && !has_market(1, 2));
}
