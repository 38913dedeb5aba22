//! Fixtures, seeded random instances and brute force for the unit tests.

mod general;

pub use general::{general_instances, least_cost, least_cost_within, wide_instances};
use rand::Rng;
use rand::seq::SliceRandom;
use serde_json::{Map, Value, json};

use crate::base::ids::IdVec;
use crate::base::settings::{Settings, Solver, random};
use crate::facility::{ClientId, FacilityId};
use crate::formats::json::Document;
use crate::formats::{caching_json as caching_format, facility_json as facility_format};
use crate::graph::Cost;
use crate::{caching, facility};

/// One `Settings` for each solver of this build.
pub fn solvers() -> Vec<Settings> {
    let built = [Solver::Highs].into_iter().chain(cfg!(feature = "scip").then_some(Solver::Scip));
    built.map(|solver| Settings::default().with_solver(solver)).collect()
}

pub fn caching_json(text: &str) -> caching::Instance {
    caching_format::read(&Document::of_any_format(text), "test").unwrap()
}

pub fn facility_json(text: &str) -> facility::Instance {
    facility_format::read(&Document::new(text).unwrap(), "test").unwrap()
}

fn fixture_text(name: &str) -> String {
    std::fs::read_to_string(format!("{}/fixtures/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A facility instance whose numbers once misled a solver.
pub fn magnitude_text(name: &str) -> String {
    fixture_text(&format!("../tests/magnitudes/{name}"))
}

pub fn fixture(name: &str) -> caching::Instance {
    caching_json(&fixture_text(name))
}

pub fn facility_fixture(name: &str) -> facility::Instance {
    facility_json(&fixture_text(name))
}

/// With zero and unequal capacities, fractional sizes, uncovered users and no requests.
pub fn small_instances(count: u64) -> impl Iterator<Item = caching::Instance> {
    (0..count).map(|seed| {
        let mut random = random(seed, 0);
        let (stations, files, common) =
            (random.random_range(0..=7_u32).div_ceil(3), random.random_range(1..=3), random.random::<bool>());
        let mut tenths = |most: u32| f64::from(random.random_range(0..=most)) / 10.0;
        let shared = tenths(14);
        let station =
            |n| json!({"id": n, "storage": tenths(9), "bandwidth": if common { shared } else { tenths(14) }});
        let stations: Vec<Value> = (0..stations).map(station).collect();
        let users: Vec<Value> = (0..random.random_range(0..=4))
            .map(|k| {
                let mut in_range: Vec<usize> =
                    (0..stations.len()).filter(|_| random.random_bool(0.7)).collect();
                in_range.shuffle(&mut random);
                let requests: Map<_, _> =
                    (1..=files).map(|i: u32| (i.to_string(), json!(random.random_range(0..=3)))).collect();
                json!({"id": k, "in_range": in_range, "requests": requests})
            })
            .collect();
        caching_json(
            &json!({"file_size": 0.3, "files": files, "stations": stations, "users": users}).to_string(),
        )
    })
}

/// Facilities (place, capacity, opening cost) and clients (place, demand) on a line.
pub fn line(facilities: &[(u64, u64, u64)], clients: &[(u64, u64)]) -> facility::Instance {
    let costs = |at: u64| -> Map<_, _> {
        facilities.iter().enumerate().map(|(j, it)| (j.to_string(), json!(at.abs_diff(it.0)))).collect()
    };
    let clients: Vec<Value> = clients
        .iter()
        .enumerate()
        .map(|(i, it)| json!({"id": i, "demand": it.1, "unit_costs": costs(it.0)}))
        .collect();
    let facilities: Vec<Value> = facilities
        .iter()
        .enumerate()
        .map(|(j, it)| json!({"id": j, "capacity": it.1, "opening_cost": it.2}))
        .collect();
    facility_json(&json!({"facilities": facilities, "clients": clients}).to_string())
}

/// Shortest paths in a random connected graph, or a table of city-block distances, with opening costs.
pub fn metric_instances(count: u64, uniform: bool) -> impl Iterator<Item = facility::Instance> {
    (0..count).map(move |seed| {
        let mut random = random(seed, uniform.into());
        let (common, is_graph) = (random.random_range(4..=14_u64), seed % 2 == 0);
        let places: Vec<[u64; 2]> = (0..6).map(|_| [random.random_range(0..9), random.random_range(0..9)]).collect();
        let sites: Vec<usize> = (0..random.random_range(2..=5)).map(|_| random.random_range(0..6)).collect();
        let mut document = json!({"facilities": [], "clients": []});
        let mut add = |key: &str, value: Value| document[key].as_array_mut().unwrap().push(value);
        for (j, site) in sites.iter().enumerate() {
            let capacity = if uniform { Some(common) } else { random.random_bool(0.9).then(|| random.random_range(0..=common)) };
            let fee = if random.random_bool(0.25) { 0 } else { random.random_range(1..60) };
            add("facilities", json!({"id": j, "capacity": capacity, "opening_cost": fee, "node": is_graph.then_some(site + 1)}));
        }
        for i in 0..random.random_range(1..=5) {
            let (home, largest) = (random.random_range(0..6), if random.random_bool(0.3) { common } else { common / 2 });
            let distance = |site: usize| places[home][0].abs_diff(places[site][0]) + places[home][1].abs_diff(places[site][1]);
            let costs: Map<_, _> = sites.iter().enumerate().map(|(j, &site)| (j.to_string(), json!(distance(site)))).collect();
            let (demand, count) = (random.random_range(1..=largest), if i == 0 { random.random_range(1..=3) } else { 1 });
            add("clients", json!({"id": i, "demand": demand, "count": count, "node": is_graph.then_some(home + 1), "unit_costs": (!is_graph).then_some(costs)}));
        }
        if is_graph {
            let edge = |at: u32| json!({"from": 2 + at % 5, "to": random.random_range(1..2 + at % 5), "length": random.random_range(0..7)});
            (document["nodes"], document["edges"]) = (json!(6), (0..8).map(edge).collect());
        }
        facility_json(&document.to_string())
    })
}

/// Tables whose costs and demands are round numbers of any magnitude plus a few units, so that the
/// last digits decide what is cheapest and what fits.
pub fn near_ties(count: u64) -> impl Iterator<Item = facility::Instance> {
    (0..count).map(|seed| {
        let mut random = random(seed, 2);
        let (money, size) =
            (10_u128.pow(random.random_range(1..=18)), 10_u128.pow(random.random_range(1..=13)));
        let (sites, clients) = (random.random_range(2..=4), random.random_range(4..=7));
        let places = [0, 0, 4, 15][random.random_range(0..4)];
        let mut near = |unit: u128, most: u128, units: u128| {
            unit * random.random_range(most / 3..=most).max(1) + random.random_range(0..=units)
        };
        let facilities: Vec<String> = (0..sites)
            .map(|j| {
                let (capacity, fee) = (near(size, 25, 3), near(money, 2, 9));
                format!(r#"{{"id": {j}, "capacity": {capacity}, "opening_cost": {fee}e-{places}}}"#)
            })
            .collect();
        let clients: Vec<String> = (0..clients)
            .map(|i| {
                let demand = near(size, 8, 2);
                // A whole cost over a huge demand would need more than 30 digits.
                let (key, unit) = if (size * size).saturating_mul(money) <= 10_u128.pow(22) {
                    ("costs", money)
                } else {
                    ("unit_costs", (money / size).max(1))
                };
                let costs: Vec<String> =
                    (0..sites).map(|j| format!(r#""{j}": {}e-{places}"#, near(unit, 2, 9))).collect();
                format!(r#"{{"id": {i}, "demand": {demand}, "{key}": {{{}}}}}"#, costs.join(","))
            })
            .collect();
        facility_json(&format!(
            r#"{{"facilities": [{}], "clients": [{}]}}"#,
            facilities.join(","),
            clients.join(",")
        ))
    })
}

/// Q* in ticks, by trying every assignment.
pub fn cheapest_assignment(instance: &facility::Instance) -> Option<Cost> {
    fn extend(
        instance: &facility::Instance,
        rest: &[(ClientId, Vec<(FacilityId, Cost)>)],
        loads: &mut IdVec<FacilityId, u64>,
    ) -> Option<Cost> {
        let Some(((client, row), rest)) = rest.split_first() else {
            return Some(
                loads
                    .iter()
                    .filter(|(_, load)| **load > 0)
                    .map(|(id, _)| instance.facilities[id].opening_cost)
                    .sum(),
            );
        };
        let demand = instance.clients[*client].demand;
        let options = row.iter().filter_map(|&(facility, unit)| {
            loads[facility] += demand;
            let others = (loads[facility] <= instance.capacity(facility))
                .then(|| extend(instance, rest, loads))
                .flatten();
            loads[facility] -= demand;
            Some(others? + instance.charge(*client, unit))
        });
        options.min()
    }
    let copies = instance
        .clients
        .iter()
        .flat_map(|(id, client)| vec![(id, instance.lookup().row(id)); client.count as usize]);
    extend(instance, &copies.collect::<Vec<_>>(), &mut IdVec::filled(instance.facilities.len(), 0))
}
