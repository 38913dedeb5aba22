//! The tree by itself, from no prices and an empty cache, against brute force.

use rand::Rng;
use rand::seq::index::sample;
use serde_json::{Map, json};

use super::core::Link;
use super::rows::CutRow;
use super::{Core, Lp, OddCut, Region, Tree, Turn};
use crate::base::settings::{Settings, random};
use crate::caching::certificate::{Audit, Branch, Certificate};
use crate::caching::{Instance, enumerate};
use crate::milp::simplex::Ending;
use crate::search::bound::Bound;
use crate::search::incumbent::Incumbent;
use crate::search::network::Value;
use crate::search::tests::networks;
use crate::testing::{caching_json, general_instances, least_cost, small_instances, wide_instances};

/// The cost and the certificate after so many turns of this effort. The checker must confirm the tree's bound.
fn grown(instance: &Instance, turns: usize, effort: u64) -> (Value, Value, Certificate) {
    let (mut certificate, settings) = (Certificate::zero(instance), Settings::default());
    let (mut cost, mut bound) = (instance.cost_without_caches(), instance.cost_without_caches());
    for network in networks(instance) {
        let mut incumbent = Incumbent::new(network.route(network.nothing()));
        let mut tree = Tree::new(&network, &Bound::new(&network, &settings).prices);
        (0..turns).for_each(|_| tree.grow(&mut incumbent, effort, &settings));
        tree.record(true, instance, &mut certificate);
        (cost, bound) = (cost - incumbent.saved(), bound - tree.most_saved());
    }
    let Audit { lower_bound, flaw } = certificate.audit(instance);
    assert!(
        flaw.is_none() && lower_bound >= bound,
        "{flaw:?}, {lower_bound} for {bound}: {}",
        instance.name()
    );
    (cost, lower_bound, certificate)
}

/// Counts the branches on an item, the splits on placements, and those on routes.
fn assert_proven(instances: impl Iterator<Item = (Value, Instance)>) -> [usize; 3] {
    let mut branches = [0; 3];
    for (optimum, instance) in instances {
        let (cost, bound, certificate) = grown(&instance, 1, u64::MAX);
        assert_eq!((cost, bound), (optimum, optimum), "{}", instance.name());
        for node in certificate.trees.iter().flat_map(|tree| &tree.nodes) {
            match &node.branch {
                Branch::Cache(..) => branches[0] += 1,
                Branch::Split(split) => branches[1 + usize::from(split.cached.is_empty())] += 1,
                Branch::Leaf | Branch::Again => {}
            }
        }
    }
    branches
}

#[test]
fn proves_the_optimum_of_any_small_instance() {
    let instances = small_instances(200).chain(general_instances(1500)).chain(wide_instances(500));
    let [on_items, _, on_routes] = assert_proven(instances.map(|it| (least_cost(&it), it)));
    assert!(on_items > 0 && on_routes > 0);
}

/// Five stations and users between two or three of them. Each count is a few times `scale`, give or take `noise`.
fn tangle(seed: u64, scale: u64, noise: u64) -> Instance {
    tangle_with(seed, scale, noise, Some)
}

/// The same with each bandwidth changed.
fn tangle_with(seed: u64, scale: u64, noise: u64, bandwidth: fn(u64) -> Option<u64>) -> Instance {
    let mut random = random(seed, 0);
    let mut count = |most: u64| random.random_range(0..most) * scale + random.random_range(0..=noise);
    let stations: Vec<_> = (0..5)
        .map(|n| json!({"id": n, "storage": 1 + n / 4, "bandwidth": bandwidth(4 * scale + count(12))}))
        .collect();
    let requests: Vec<Map<_, _>> =
        (0..10).map(|_| (1..=4).map(|i| (format!("{i}"), json!(count(3)))).collect()).collect();
    let user = |(k, requests)| json!({"id": k, "in_range": sample(&mut random, 5, 2 + k / 8).into_vec(), "requests": requests});
    let users: Vec<_> = requests.into_iter().enumerate().map(user).collect();
    let name = format!("{seed}, {scale}, {noise}");
    caching_json(&json!({"name": name, "files": 4, "stations": stations, "users": users}).to_string())
}

/// With noise far below the scale, many placements differ by a part in 10¹⁰, which no LP can see.
#[test]
fn proves_the_optimum_at_any_size_of_the_counts() {
    let billions = 8_000_000_000;
    for (scale, noise) in
        [(1, 0), (1_000_000, 1_000_000), (1_000_000, 2), (billions, billions), (billions, 2)]
    {
        let instances = (0..25).map(|seed| tangle(seed, scale, noise));
        let [on_items, on_counts, _] =
            assert_proven(instances.map(|it| (enumerate::optimum(&it).unwrap().into(), it)));
        assert!(on_items + on_counts > 0, "{scale}, {noise}");
    }
}

#[test]
fn a_tree_can_be_stopped_at_any_time_and_go_on() {
    let mut unfinished = 0;
    for instance in (0..25).map(|seed| tangle(seed, 100, 100)) {
        let optimum = enumerate::optimum(&instance).unwrap().into();
        for turns in [0, 1, 2, 4] {
            let (cost, bound, _) = grown(&instance, turns, 50_000);
            assert!(bound <= optimum && optimum <= cost);
            unfinished += usize::from(turns > 0 && bound < cost);
        }
        let (cost, bound, _) = grown(&instance, 1000, 50_000);
        assert_eq!((cost, bound), (optimum, optimum));
    }
    assert!(unfinished >= 10, "{unfinished}");
}

/// An LP that is stronger than its prices would lead the tree to branch where its bound cannot follow.
#[test]
fn the_prices_of_an_lp_prove_its_value() {
    let (settings, mut tolled_alone) = (Settings::default(), 0);
    let unlimited = (0..200).map(|seed| tangle_with(seed, 10, 10, |_| None));
    for (seed, instance) in (0..).zip(unlimited.chain(general_instances(500))) {
        let mut random = random(seed, 0);
        for network in networks(&instance) {
            let fixed = network.items.ids().map(|_| random.random_ratio(1, 4).then_some(false)).collect();
            let core = Core::new(&network, &fixed);
            let sets: Vec<_> = network.links.iter().map(|(group, items)| (group, items.to_vec())).collect();
            let files = sets.chunk_by(|a, b| network.file(a.0) == network.file(b.0));
            let cuts = files.flat_map(|sets| sets.windows(3)).map(|sets| OddCut { sets: sets.into() });
            let cuts: Vec<_> =
                (0..).zip(cuts).map(|(number, cut)| CutRow::new(&core, number, &cut)).collect();
            let is_alone = |&link: &Link| core.links_of[core.links[link].bundle].len() == 1;
            tolled_alone += cuts.iter().filter(|cut| cut.links.iter().any(is_alone)).count();

            let (mut lp, mut incumbent) =
                (Lp::new(&core, cuts), Incumbent::new(network.route(network.nothing())));
            let turn = &mut Turn { incumbent: &mut incumbent, settings: &settings, effort: u64::MAX };
            assert_eq!(lp.solve(None, u64::MAX, turn), Ending::Optimal);
            let proven = lp.bound(&core, &Region::whole(&core), &lp.solution(&core).1).total;
            let excess = proven as f64 / network.one as f64 - lp.value();
            assert!(excess < 1e-3 * network.unit as f64, "{excess}: {}", instance.name());
        }
    }
    assert!(tolled_alone >= 20, "{tolled_alone}");
}
