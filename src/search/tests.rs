//! The search against brute force, with thresholds so low that tiny instances reach every stage.

use rand::Rng;
use rand::seq::index::sample;
use serde_json::{Map, json};

use super::answer::Answer;
use super::network::Network;
use super::patterns::Patterns;
use super::relaxation::{Relaxation, Rounding};
use super::restrict::{Fixing, Fixings};
use super::*;
use crate::base::settings::random;
use crate::caching::{Routing, enumerate};
use crate::study::Scenario;
use crate::testing::{
    caching_json, general_instances, least_cost, least_cost_within, solvers, wide_instances,
};

/// Five stations of one slot, and users between two of them: odd rings, whose relaxation is not whole.
pub fn rings(count: u64) -> impl Iterator<Item = (Instance, Value)> {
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

pub fn networks(instance: &Instance) -> Vec<Network> {
    presolve::split(instance, &Settings::default().with_threads(1))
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
        branched += usize::from(certificate.audit(&instance).lower_bound < optimum);
    }
    (cut, branched)
}

/// No relaxation, no annealing to speak of, and no tree.
const LAZY: Policy = Policy {
    first_steps: 0,
    cut_steps: (0, 0),
    first_stages: 0,
    first_sweeps: 0,
    first_branching: 0,
    solver_from: 1,
    mixing_from: u32::MAX,
    ..Policy::TUNED
};

#[test]
fn cuts_keep_the_optimum() {
    let policy = Policy { threads_from: 0, cuts_from: 0, ..Policy::TUNED };
    assert!(stages_reached(rings(100), &policy, &Settings::default()).0 >= 5);
}

#[test]
fn it_equals_brute_force_on_the_general_model() {
    let policy = Policy { cuts_from: 0, rounds: u32::MAX, first_steps: 1, first_sweeps: 0, ..EAGER };
    assert_eq!(stages_reached(general_instances(300).map(with_optimum), &policy, &Settings::default()).1, 0);
    let policy = Policy { cuts_from: 0, ..Policy::TUNED };
    assert_eq!(stages_reached(general_instances(600).map(with_optimum), &policy, &Settings::default()).1, 0);
}

/// Thirty instances side by side, with their stations dealt out in turn, are more than one region.
#[test]
fn stations_in_another_order_keep_the_optimum_and_its_certificate() {
    let (parts, optima): (Vec<_>, Vec<_>) = rings(30).unzip();
    let (mut stations, mut users) = (vec![json!(null); 5 * parts.len()], Vec::new());
    for (nth, part) in parts.iter().enumerate() {
        let place = |station| usize::from(station) * parts.len() + nth;
        for n in part.stations() {
            stations[place(n)] = json!({"id": place(n), "storage": 1, "bandwidth": part.bandwidth(n)});
        }
        for k in part.users() {
            let asked = part.requests(k).iter().map(|&(i, count)| (part.file_name(i).into(), json!(count)));
            let in_range = Vec::from_iter(part.in_range(k).iter().copied().map(place));
            users.push(json!({"id": users.len(), "in_range": in_range, "requests": Map::from_iter(asked)}));
        }
    }
    assert!(stations.len() > regions::REGION);
    let whole = caching_json(&json!({"files": 3, "stations": stations, "users": users}).to_string());
    let (case, policy) = ((whole, optima.iter().sum()), Policy { cuts_from: 0, ..Policy::CERTIFYING });
    assert_eq!(stages_reached([case].into_iter(), &policy, &Settings::default()), (1, 0));
}

#[test]
fn a_checker_certifies_the_same_whenever_it_is_set_up() {
    for early_audit_up_to in [0, u64::MAX] {
        let policy = Policy { early_audit_up_to, threads_from: 0, ..Policy::CERTIFYING };
        assert_eq!(stages_reached(rings(40), &policy, &Settings::default().with_threads(2)).1, 0);
    }
}

/// By this policy a tree that has branched would take days to check, so no clock decides the outcome.
#[test]
fn a_time_limit_leaves_time_to_check_the_tree() {
    let (hour, day) = (Duration::from_secs(3_600), Duration::from_secs(86_400));
    let slow = Policy { checking: (day, day), first_branching: 500, first_sweeps: 0, ..LAZY };
    let slow = Policy { asks_solver: false, checking_allowed: (Duration::ZERO, Duration::MAX), ..slow };
    let (unlimited, mut stopped, mut left_out) = (Settings::default(), 0, 0);
    for (instance, optimum) in rings(100) {
        let bounds = |certifies, settings: &Settings| {
            let found = search(&instance, None, 0.0, &Policy { certifies, ..slow }, settings).unwrap();
            (found.bound.unwrap().0, found.certificate.unwrap().audit(&instance).lower_bound)
        };
        assert_eq!([true, false].map(|it| bounds(it, &unlimited)), [(optimum, optimum); 2]);
        let [certifying, fastest] = [true, false].map(|it| bounds(it, &unlimited.within(Some(hour))));
        assert_eq!((certifying.0, fastest.0), (certifying.1, optimum));
        stopped += usize::from(certifying.0 < optimum);
        left_out += usize::from(fastest.1 < optimum);
    }
    assert!(stopped > 0 && left_out > 0, "{stopped}, {left_out}");
}

/// The middle station has room for the clip alone, so only requests for the clip connect it.
#[test]
fn only_a_link_that_can_serve_joins_two_stations() {
    let sizes = |left: &[&str], right: &[&str]| {
        let user = |id, in_range, files: &[&str]| {
            let requests: Map<_, _> = files.iter().map(|&file| (file.into(), json!(1))).collect();
            json!({"id": id, "in_range": in_range, "requests": requests})
        };
        let station = |(id, storage)| json!({"id": id, "storage": storage, "bandwidth": null});
        let instance = json!({
            "files": [{"id": "film", "size": 5}, {"id": "clip", "size": 1}],
            "stations": ([(0, 5), (1, 1), (2, 5)].map(station)),
            "users": [user(0, [0, 1], left), user(1, [1, 2], right)],
        });
        let networks = self::networks(&caching_json(&instance.to_string()));
        networks.iter().map(|it| (it.stations.len(), it.link_count())).collect::<Vec<_>>()
    };
    let (film, both) = (&["film"], &["film", "clip"]);
    assert_eq!(sizes(film, film), [(1, 1), (1, 1)]);
    assert_eq!(sizes(film, both), [(2, 3), (1, 1)]);
    assert_eq!(sizes(both, both), [(3, 6)]);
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

fn best_answer(network: &Network) -> Answer {
    let mut search = Search::new(network, &Policy::TUNED, &Settings::default());
    for round in 0.. {
        if search.gap() == 0 {
            break;
        }
        search.round(round, &Settings::default()).unwrap();
    }
    search.incumbent.into_answer()
}

fn best_within(network: &Network, fixings: &Fixings, held: Option<&Answer>) -> Value {
    let parts = network.restrict(fixings, held);
    network.lift(fixings, held, parts.iter().map(|part| (part, best_answer(&part.network)))).saved
}

#[test]
fn holding_some_of_an_optimum_keeps_it_and_of_another_answer_loses_nothing() {
    let (mut random, mut improved) = (random(6, 0), 0);
    for network in general_instances(400).flat_map(|instance| networks(&instance)) {
        let (best, poor) = (
            best_answer(&network),
            network.route(network.densest(1.0, |item| 1.0 / network.items[item].reach)),
        );
        let mut around = |answer: &Answer| {
            let fixing = |&is_cached: &bool| match (random.random_range(0..3), is_cached) {
                (0, true) => Fixing::Held,
                (1, true) => Fixing::Cached,
                _ => Fixing::Free,
            };
            best_within(&network, &answer.choice.values().map(fixing).collect(), Some(answer))
        };
        assert_eq!(around(&best), best.saved);
        let near_poor = around(&poor);
        assert!((poor.saved..=best.saved).contains(&near_poor));
        improved += usize::from(near_poor > poor.saved);
    }
    assert!(improved >= 10, "{improved}");
}

/// Stations on a ring, with users between neighbours.
fn ring_road(seed: u64, has_sizes: bool) -> Instance {
    let mut random = random(seed, 0);
    let mut file = |i| json!({"id": i, "size": if has_sizes { random.random_range(2..8) } else { 4 }});
    let files: Vec<_> = (0..8).map(&mut file).collect();
    let stations: Vec<_> = (0..12).map(|n| json!({"id": n, "storage": 9, "bandwidth": 70})).collect();
    let user = |k: usize| {
        let requests: Map<_, _> =
            (0..8).map(|i| (format!("{i}"), json!(random.random_range(0..20) / (4 + i)))).collect();
        json!({"id": k, "in_range": [k % 12, (k + 1 + k / 12) % 12], "requests": requests})
    };
    let users: Vec<_> = (0..36).map(user).collect();
    caching_json(&json!({"format": 2, "files": files, "stations": stations, "users": users}).to_string())
}

/// Every worker from the second round, with little effort.
const EAGER: Policy = Policy {
    rounds: 3,
    threads_from: 0,
    side_by_side_from: 1,
    greedy_up_to: 0,
    whole_files_from: 1,
    first_stages: 1,
    first_sweeps: 2,
    more_chains: &[1, 2],
    neighbourhoods_from: 1,
    district_sizes: (2, 3),
    first_branching: 20_000,
    mixing_from: u32::MAX,
    asks_solver: false,
    ..Policy::TUNED
};

/// The diver alone closes the gap, from poor answers and with no cuts.
const DIVING: Policy = Policy {
    rounds: 12,
    threads_from: 0,
    greedy_up_to: 0,
    cuts_from: usize::MAX,
    first_stages: 0,
    first_sweeps: 0,
    recombining_from: u32::MAX,
    neighbourhoods_from: u32::MAX,
    diving_from: (1, 0),
    diving_lag: 0,
    least_density: f32::INFINITY,
    mixing_from: u32::MAX,
    first_branching: 0,
    asks_solver: false,
    ..Policy::TUNED
};

/// Every period ends in a restart, and the first are over after one node.
#[test]
fn a_restart_refutes_nothing_and_the_dive_still_ends() {
    let restless = Policy { lost_from: 0, first_period: 1, ..DIVING };
    assert!(stages_reached(rings(150), &restless, &Settings::default()).1 >= 5);
}

#[test]
fn diving_equals_brute_force() {
    assert!(stages_reached(rings(150), &DIVING, &Settings::default()).1 >= 5);
    let is_flow = |it: &Instance| networks(it).iter().all(Network::is_settled_by_placement);
    stages_reached(general_instances(600).filter(is_flow).map(with_optimum), &DIVING, &Settings::default());
}

#[test]
fn deep_dives_equal_what_a_certificate_proves() {
    let certified = |seed| {
        let instance = ring_road(seed, false);
        let found = certify(&instance, None, 0.0, &Settings::default()).unwrap();
        let optimum = found.certificate.unwrap().audit(&instance).lower_bound;
        (instance, optimum)
    };
    assert!(stages_reached((0..12).map(certified), &DIVING, &Settings::default()).1 >= 6);
}

/// Counts the instances on which the dive proves more than the prices. Each comes with a solution's cost, which
/// no bound may pass.
fn bounds_raised(cases: impl Iterator<Item = (Instance, Value)>) -> usize {
    let is_raised = |(instance, cost): &(Instance, Value)| {
        let found =
            search(instance, None, 0.0, &Policy { rounds: 4, ..DIVING }, &Settings::default()).unwrap();
        let bound = found.bound.unwrap().0;
        assert!(bound <= *cost, "{instance:?}");
        found.certificate.unwrap().audit(instance).lower_bound < bound
    };
    cases.filter(is_raised).count()
}

#[test]
fn diving_never_passes_the_optimum_of_the_general_model() {
    bounds_raised(general_instances(600).chain(wide_instances(100)).map(with_optimum));
}

#[test]
fn diving_raises_the_bound_where_sizes_differ() {
    let undived =
        Policy { rounds: 6, diving_lag: u32::MAX, first_branching: 0, asks_solver: false, ..Policy::TUNED };
    let with_cost = |seed| {
        let instance = ring_road(seed, true);
        let cost = search(&instance, None, 0.0, &undived, &Settings::default()).unwrap().checked.cost_ticks();
        (instance, cost)
    };
    let raised = bounds_raised((0..8).map(with_cost));
    assert!(raised >= 4, "{raised}");
}

#[test]
fn a_hull_keeps_its_decisions_and_its_storage() {
    let settings = Settings::default();
    for network in (0..4).flat_map(|seed| networks(&ring_road(seed, true))) {
        let mut relaxation = Relaxation::new(&network);
        relaxation.keep_files_whole();
        relaxation.run(100, &settings);
        for (station, items) in network.items_at.iter() {
            if let Some(&item) = items.iter().find(|&&item| relaxation.working[item]) {
                relaxation.decide(item, usize::from(station) % 2 == 0);
            }
        }
        relaxation.run(100, &settings);
        let prices = relaxation.prices(&settings);
        // The copy lays its hulls out anew.
        let mut copy = relaxation.trimmed();
        copy.run(100, &settings);
        copy.prices(&settings);
        for x in [&relaxation.point.x, &copy.point.x] {
            for &(item, is_cached) in &relaxation.decided {
                assert!((x[item] - f32::from(is_cached)).abs() < 1e-3 && prices.choice[item] == is_cached);
            }
            for (station, items) in network.items_at.iter() {
                let stored: f32 = items.iter().map(|&item| x[item] * network.size(item) as f32).sum();
                assert!(stored <= network.stations[station].storage as f32 + 1e-3);
            }
        }
    }
}

#[test]
fn prices_keep_a_decided_item_however_many_it_displaces() {
    let files = [3, 1, 1, 1].iter().enumerate().map(|(i, size)| json!({"id": i, "size": size}));
    let instance = json!({
        "format": 2,
        "files": files.collect::<Vec<_>>(),
        "stations": [{"id": 0, "storage": 3, "bandwidth": 100}],
        "users": [{"id": 0, "in_range": [0], "requests": {"0": 1, "1": 9, "2": 9, "3": 9}}],
    });
    let network = &networks(&caching_json(&instance.to_string()))[0];
    let large = network.items.ids().find(|&item| network.size(item) == 3).unwrap();
    let (demand, limits) = (network.demand.ids().map(|_| 0), network.limits.ids().map(|_| 0));
    let (decided, settings) = ([(large, true)], Settings::default());
    let prices = prices::Prices::new(network, demand.collect(), limits.collect(), &decided, &settings);
    assert!(network.items.ids().all(|item| prices.choice[item] == (item == large)));
}

#[test]
fn prices_bound_the_answers_that_keep_the_decisions_which_they_blame() {
    let (mut random, settings, mut spared) = (random(7, 0), Settings::default(), 0);
    let instances = rings(100).map(|(instance, _)| instance).chain(general_instances(200));
    for network in instances.flat_map(|instance| networks(&instance)) {
        let mut relaxation = Relaxation::new(&network);
        relaxation.keep_files_whole();
        for (_, items) in network.items_at.iter() {
            if let Some(&item) = items.iter().find(|&&item| relaxation.working[item]) {
                relaxation.decide(item, random.random());
            }
        }
        relaxation.run(200, &settings);
        let (prices, decided) = (relaxation.prices(&settings), &relaxation.decided);
        let (most_saved, mut needed) = (prices.most_saved(&network), vec![false; decided.len()]);
        prices.blame(&network, decided, most_saved + network.unit, &mut needed);
        let mut fixings = Fixings::filled(network.items.len(), Fixing::Free);
        for (&(item, is_cached), _) in decided.iter().zip(&needed).filter(|(_, is_needed)| **is_needed) {
            fixings[item] = if is_cached { Fixing::Cached } else { Fixing::Absent };
        }
        assert!(best_within(&network, &fixings, None) <= most_saved);
        spared += usize::from(needed.contains(&false) && most_saved < best_answer(&network).saved);
    }
    assert!(spared >= 20, "{spared}");
}

#[test]
fn rounding_beats_taking_the_largest_shares_with_or_without_shedding() {
    let (settings, mut gains) = (Settings::default(), [0; 2]);
    for network in (0..6).flat_map(|seed| networks(&ring_road(seed, false))) {
        let mut relaxation = Relaxation::new(&network);
        relaxation.run(400, &settings);
        let saved = |stages, shedding| {
            let rounding = Rounding { stages, force: 0.3, haste: 0.5, shedding };
            let shares = relaxation.rounded(rounding, &mut random(0, 0), &settings);
            network.route(network.densest(1.0, |item| shares[item])).saved
        };
        for (gain, shedding) in gains.iter_mut().zip([None, Some(33)]) {
            *gain += saved(100, shedding) - saved(0, None);
        }
    }
    assert!(gains.iter().all(|&gain| gain > 0), "{gains:?}");
}

#[test]
fn cuts_that_are_sought_early_are_those_of_the_next_round() {
    let policy = Policy { early_cuts_for: (0, usize::MAX), cuts_from: 0, ..EAGER };
    let mut found = 0;
    for network in rings(60).flat_map(|(instance, _)| networks(&instance)) {
        let (early, mut search) = crew::with_pool(&Settings::default().with_threads(2), |settings| {
            let mut search = Search::new(&network, &policy, settings);
            search.round(0, settings)?;
            Ok((search.pricer.next_cuts.take(), search))
        })
        .unwrap();
        let alone = &Settings::default().with_threads(1);
        search.pricer.relaxation.keep_files_whole();
        assert_eq!(early, search.is_open(alone).then(|| search.pricer.relaxation.broken_cuts(alone)));
        found += early.map_or(0, |cuts| cuts.len());
    }
    assert!(found > 0);
}

#[test]
fn the_number_of_threads_changes_no_answer() {
    let late_threads = Policy { threads_from: u64::MAX, late_threads_from: 1, ..MIXING };
    // Large enough for its users, groups, items and shards to be shared out, and for two regions.
    let large = Scenario { stations: 70, users: 40_000, files: 5_000, radius: 400.0, ..Scenario::default() };
    let brief = Policy { rounds: 1, first_steps: 50, first_sweeps: 1, early_audit_up_to: 0, ..Policy::TUNED };
    for (instance, policy) in [
        (large.generate(1).unwrap(), brief),
        (ring_road(5, false), Policy { twins_for: (0, usize::MAX), ..EAGER }),
        (ring_road(1, false), EAGER),
        (ring_road(2, true), EAGER),
        (ring_road(6, false), Policy { early_cuts_for: (0, usize::MAX), ..EAGER }),
        (ring_road(3, false), DIVING),
        (ring_road(4, true), Policy { rounds: 3, ..DIVING }),
        (services(1), MIXING),
        (services(3), late_threads),
    ] {
        let on = |threads| {
            search(&instance, None, 0.0, &policy, &Settings::default().with_threads(threads)).unwrap()
        };
        let (one, three) = (on(1), on(3));
        assert_eq!(one.bound_ticks(), three.bound_ticks());
        assert_eq!((one.checked.solution(), one.certificate), (three.checked.solution(), three.certificate));
    }
}

/// These chains end only at the bound of the prices, which no answer meets on an odd ring. The limit is
/// there to end the test if nothing stops them.
#[test]
fn a_proof_stops_the_placer_and_nothing_else() {
    let endless = Policy { first_sweeps: usize::MAX >> 2, first_branching: 1 << 30, ..DIVING };
    let mut branched = 0;
    for ((instance, optimum), threads) in rings(150).zip([1, 2].into_iter().cycle()) {
        let settings = Settings::default().with_threads(threads).within(Some(Duration::from_secs(300)));
        let networks = self::networks(&instance);
        let mut searches: Vec<_> = networks.iter().map(|it| Search::new(it, &endless, &settings)).collect();
        for search in &mut searches {
            search.round(1, &settings).unwrap();
            branched += usize::from(search.bound.prices.most_saved(search.network) > search.bound.most_saved);
        }
        assert!(!settings.should_stop());
        assert_eq!(standing(&instance, &searches), (optimum, optimum));
    }
    assert!(branched >= 5, "{branched}");
}

#[test]
fn patient_prices_alone_prove_the_papers_default_instances() {
    let instances: Vec<_> = (1_001..=1_080).map(|seed| Scenario::default().generate(seed).unwrap()).collect();
    let unproven = |patient_up_to| {
        let policy = Policy { rounds: 2, first_branching: 0, patient_up_to, ..Policy::TUNED };
        let is_open = |instance: &&Instance| {
            let found = search(instance, None, 0.0, &policy, &Settings::default()).unwrap();
            found.certificate.unwrap().audit(instance).lower_bound < found.checked.cost_ticks()
        };
        instances.iter().filter(is_open).count()
    };
    assert_eq!(unproven(Policy::TUNED.patient_up_to), 0);
    assert!(unproven(0) > 0);
}

#[test]
fn whole_files_prove_more_than_the_lp_can() {
    let instance = ring_road(3, true);
    let bound = |whole_files_from| {
        let policy = Policy { whole_files_from, cuts_from: usize::MAX, first_branching: 0, ..EAGER };
        search(&instance, None, 0.0, &policy, &Settings::default()).unwrap().bound.unwrap().0
    };
    assert!(bound(1) > bound(u32::MAX));
}

/// Two fifths of the film would serve two fifths of each of its five groups, which is all that the
/// bandwidth allows, and leave room for the clip. But a true cache holds only one of them.
#[test]
fn a_part_of_a_file_gets_only_that_part_of_the_bandwidth() {
    let user = |k| json!({"id": k, "in_range": [0], "mbs_cost": 100 + k, "requests": {"film": 2}});
    let clips = json!({"id": 5, "in_range": [0], "mbs_cost": 300, "requests": {"clip": 1}});
    let users: Vec<_> = (0..5).map(user).chain([clips]).collect();
    let files = json!([{"id": "film", "size": 10}, {"id": "clip", "size": 1}]);
    let stations = json!([{"id": 0, "storage": 10, "bandwidth": 41}]);
    let instance = caching_json(&json!({"files": files, "stations": stations, "users": users}).to_string());
    let [network] = &networks(&instance)[..] else { panic!() };
    let (mut relaxation, settings) = (Relaxation::new(network), Settings::default());
    relaxation.keep_files_whole();
    (0..10).for_each(|_| relaxation.run(200, &settings));
    let (prices, mut certificate) = (relaxation.prices(&settings), Certificate::zero(&instance));
    assert_eq!(prices.most_saved(network), 2 * 104 + 2 * 103);
    assert!((relaxation.value(&settings) - 414.0).abs() < 0.5, "{}", relaxation.value(&settings));
    prices.record(network, &instance, &mut certificate);
    assert_eq!(certificate.audit(&instance).lower_bound, least_cost(&instance));
}

/// The search of patterns alone closes the gap of a packing, from poor answers.
const MIXING: Policy = Policy { mixing_from: 1, diving_from: (u32::MAX, 0), ..DIVING };

fn is_packing(instance: &Instance) -> bool {
    networks(instance).iter().all(|it| it.routing == Routing::Packing)
}

/// Four stations on a ring, which hold few files and have two resources each.
fn services(seed: u64) -> Instance {
    let mut random = random(seed, 0);
    let mut file = |i| {
        let [size, cpu, uplink] = [(); 3].map(|()| random.random_range(2..12));
        json!({"id": i, "size": size, "uses": {"cpu": cpu, "uplink": uplink}})
    };
    let files: Vec<_> = (0..12).map(&mut file).collect();
    let station =
        |n| json!({"id": n, "storage": 18, "bandwidth": null, "resources": {"cpu": 70, "uplink": 60}});
    let user = |k: usize| {
        let file = random.random_range(0..12).min(random.random_range(0..12));
        let (in_range, cost) = ([k % 4, (k + 1) % 4], 1 + seed % 2 * random.random_range(0..3));
        json!({"id": k, "in_range": in_range, "mbs_cost": cost, "requests": {format!("{file}"): 1}})
    };
    let (stations, users): (Vec<_>, Vec<_>) = ((0..4).map(station).collect(), (0..60).map(user).collect());
    caching_json(&json!({"format": 2, "files": files, "stations": stations, "users": users}).to_string())
}

#[test]
fn patterns_equal_brute_force() {
    let packings = general_instances(1_500).filter(is_packing).map(with_optimum);
    let branched = stages_reached(packings, &MIXING, &Settings::default()).1;
    assert!(branched >= 10, "{branched}");
}

#[test]
fn patterns_equal_the_tree_and_the_solver() {
    let (unmixed, settings) = (Policy { mixing_from: u32::MAX, ..Policy::TUNED }, Settings::default());
    let proven = |seed| {
        let instance = services(seed);
        let optimum = search(&instance, None, 0.0, &unmixed, &settings).unwrap().bound.unwrap().0;
        (instance, optimum)
    };
    let branched = stages_reached((0..20).map(proven), &MIXING, &settings).1;
    assert!(branched >= 10, "{branched}");
}

/// With no limit on its effort, it must also notice that it can do no more.
#[test]
fn patterns_never_pass_the_optimum_where_they_round_the_numbers() {
    let (settings, mut sharper) = (Settings::default(), 0);
    for (instance, optimum) in wide_instances(400).filter(is_packing).map(with_optimum) {
        let (mut before, mut after) = (0, 0);
        for network in networks(&instance) {
            let Search { bound, mut incumbent, .. } = Search::new(&network, &MIXING, &settings);
            let mut patterns = Patterns::new(&network, &bound.prices, 0).unwrap();
            before += bound.most_saved;
            after += patterns.turn(1 << 60, &bound.prices, Value::MAX, &mut incumbent, &settings);
        }
        assert!(after >= instance.cost_without_caches() - optimum, "{instance:?}");
        sharper += usize::from(after < before);
    }
    assert!(sharper >= 10, "{sharper}");
}

#[test]
fn patterns_leave_out_a_station_of_too_many_steps() {
    let is_suited = |requests: u32| {
        let instance = json!({
            "files": [{"id": "a", "size": 2}, {"id": "b", "size": 3}],
            "stations": [{"id": 0, "storage": 5, "bandwidth": 101}],
            "users": [{"id": 0, "in_range": [0], "requests": {"a": requests, "b": requests}}],
        });
        let network = &networks(&caching_json(&instance.to_string()))[0];
        Patterns::new(network, &bound::Bound::new(network, &Settings::default()).prices, 0).is_some()
    };
    assert_eq!([100, 1_000_000].map(is_suited), [true, false]);
}

#[test]
fn neighbourhoods_mend_what_short_annealing_leaves() {
    let cost = |from| {
        let annealing_alone = Policy { first_stages: 0, first_branching: 0, ..EAGER };
        let policy = Policy { recombining_from: from, neighbourhoods_from: from, ..annealing_alone };
        let found = |seed| search(&ring_road(seed, false), None, 0.0, &policy, &Settings::default()).unwrap();
        (0..16).map(|seed| found(seed).checked.cost_ticks()).sum::<Value>()
    };
    assert!(cost(1) < cost(u32::MAX));
}

#[test]
fn a_search_ends_within_the_gap_that_it_is_given() {
    let mut unproven = 0;
    for (instance, optimum) in rings(60).chain(general_instances(200).map(with_optimum)) {
        let policy = Policy { rounds: u32::MAX, ..EAGER };
        let found = search(&instance, None, 0.1, &policy, &Settings::default()).unwrap();
        let (cost, bound) = (found.checked.cost_ticks(), found.bound_ticks().unwrap());
        assert!(bound <= optimum && 10 * (cost - bound) <= cost, "{instance:?}");
        unproven += usize::from(bound < cost);
    }
    assert!(unproven >= 10, "{unproven}");
}

#[test]
fn networks_share_a_tolerance_in_proportion_to_their_gaps() {
    let networks = networks(&rings(1).next().unwrap().0);
    let tolerances = |allowed| {
        let mut searches = [90, 30, 0].map(|gap| {
            let mut search = Search::new(&networks[0], &Policy::TUNED, &Settings::default());
            search.bound.most_saved = search.incumbent.saved() + gap;
            search
        });
        tolerate(&mut searches, allowed);
        searches.map(|search| search.bound.tolerance)
    };
    assert_eq!([0.0, 30.0, 120.0].map(tolerances), [[0, 0, 0], [22, 7, 0], [89, 29, 0]]);
}

#[test]
fn a_search_of_rare_files_keeps_each_popular_file_at_all_stations() {
    let instance = json!({
        "files": 3,
        "stations": [{"id": 0, "storage": 2, "bandwidth": 99}, {"id": 1, "storage": 2, "bandwidth": 99}],
        "users": [{"id": 0, "in_range": [0, 1], "requests": {"1": 9, "2": 2, "3": 1}}],
    });
    let network = &networks(&caching_json(&instance.to_string()))[0];
    // Items come by file, and then by station.
    let choice = |cached: [u8; 6]| cached.iter().map(|&it| it == 1).collect();
    let answer = network.route(choice([1, 0, 0, 1, 0, 0]));
    let fixings = neighbourhood::rare_files(network, &answer, 0.5, &choice([1, 1, 0, 0, 1, 0]));
    use Fixing::{Absent, Cached, Free};
    assert_eq!(Vec::from_iter(fixings), [Cached, Absent, Absent, Free, Free, Absent]);
}

#[test]
fn a_restriction_keeps_the_optimum_of_its_fixings() {
    let (mut random, mut pinned) = (random(5, 0), 0);
    for instance in general_instances(400) {
        let (mut saved, mut absent) = (0, Vec::new());
        for network in networks(&instance) {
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
            saved += best_within(&network, &fixings, None);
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
