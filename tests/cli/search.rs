//! `optimal` against published optima and the baselines.

use serde_json::{Map, Value, json};

use crate::support::*;

/// What `optimal` saves, with proof, where one user asks one station once for each file.
fn most_saved(files: Vec<Value>, mut station: Value) -> f64 {
    let weights: f64 = files.iter().map(|file| file["weight"].as_f64().unwrap()).sum();
    let requests: Map<_, _> = files.iter().map(|file| (file["id"].to_string(), json!(1))).collect();
    (station["id"], station["bandwidth"]) = (json!("n"), Value::Null);
    let user = json!({"id": "k", "in_range": ["n"], "requests": requests});
    let desk = Desk::new();
    desk.write("one.json", json!({"format": 2, "files": files, "stations": [station], "users": [user]}));
    let solved = desk.json("solve one.json");
    assert_eq!(solved["status"], "optimal");
    weights - solved["cost"].as_f64().unwrap()
}

fn numbers(path: &str) -> std::vec::IntoIter<f64> {
    let text = std::fs::read_to_string(path).unwrap();
    text.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<_>>().into_iter()
}

#[test]
fn pisingers_knapsacks_get_their_published_optima() {
    let Some(folder) = data("knapsack") else { return };
    for (name, optimum) in [("1_1000", 54_503), ("2_1000", 9_052), ("3_200", 2_697), ("3_10000", 146_919)] {
        let mut numbers = numbers(&format!("{folder}/knapPI_{name}_1000_1"));
        let mut next = || numbers.next().unwrap();
        let (count, storage) = (next() as usize, next());
        let files = (0..count).map(|id| json!({"id": id, "weight": next(), "size": next()})).collect();
        assert_eq!(most_saved(files, json!({"storage": storage})), f64::from(optimum), "{name}");
    }
}

#[test]
fn knapsacks_of_several_resources_get_their_published_optima() {
    let Some(folder) = data("knapsack") else { return };
    let mut numbers = numbers(&format!("{folder}/mknap1.txt"));
    let mut next = || numbers.next().unwrap();
    for _ in 0..next() as usize {
        let (count, resources, optimum) = (next() as usize, next() as usize, next());
        let names: Vec<String> = (0..resources).map(|r| format!("r{r}")).collect();
        let mut files: Vec<Value> = (0..count).map(|id| json!({"id": id, "weight": next()})).collect();
        for name in &names {
            files.iter_mut().for_each(|file| file["uses"][name] = json!(next()));
        }
        let amounts: Map<_, _> = names.into_iter().map(|name| (name, json!(next()))).collect();
        let saved = most_saved(files, json!({"storage": count, "resources": amounts}));
        assert!((saved - optimum).abs() < 1e-6, "{saved} for {optimum}");
    }
}

#[test]
fn two_hash_code_inputs_are_solved_with_proof() {
    let Some(folder) = data("hashcode") else { return };
    // No score is above 500,000 on the second, where every request saves at most 500.
    for (name, score) in [("me_at_the_zoo.in", 516_557), ("trending_today.in.gz", 500_000)] {
        let solved = Desk::new().json(&format!("solve {folder}/{name} --input-format hashcode"));
        assert_eq!((&solved["status"], &solved["score"]), (&json!("optimal"), &json!(score)));
    }
}

#[test]
fn the_first_round_is_no_worse_than_any_baseline() {
    let desk = Desk::new();
    for seed in 1..=3 {
        desk.ok(&format!("generate --stations 24 --users 800 --seed {seed} --output drawn.json"));
        let cost = |method: &str| {
            desk.json(&format!("solve drawn.json --method {method}"))["cost"].as_f64().unwrap()
        };
        let first_round = cost("local-search");
        for baseline in ["greedy-flow", "iterative-flow", "station-greedy", "popular", "lp-rounding"] {
            assert!(first_round <= cost(baseline), "{baseline} on seed {seed}");
        }
    }
}
