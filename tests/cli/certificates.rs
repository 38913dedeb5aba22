//! Certificates through the commands, and the two checkers against each other and brute force.

use std::path::Path;

use rand::seq::{IndexedRandom, index::sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Map, Value, json};
use workbench::{Input, Instance, Placement, Problem, Settings, Solution, check, read_instance, verify};

use crate::support::*;

/// The bounds that the Python checker finds in these solutions.
fn second_opinion(desk: &Desk, instance: &str, solutions: &[String]) -> Vec<Value> {
    let script = format!("python3 '{ROOT}/scripts/check_certificate.py' {instance} {}", solutions.join(" "));
    let output = desk.shell(&script);
    assert_ne!(output.status.code(), Some(2), "{}", output.err);
    output.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
fn assert_proven_to_both(desk: &Desk, instance: &str, solution: &str) -> Value {
    let verified = desk.json(&format!("verify {instance} {solution} --optimal"));
    if has("python3") {
        let expected = json!({"cost": verified["cost"], "certified_lower_bound": verified["cost"]});
        assert_eq!(second_opinion(desk, instance, &[solution.into()]), [expected], "{instance}");
    }
    verified["cost"].clone()
}

#[test]
fn every_small_case_gets_a_certificate_that_both_checkers_accept() {
    let desk = Desk::new();
    let general = ["rates", "services", "video"].map(|name| format!("fixtures/general/{name}.json"));
    let caching = fixtures().into_iter().filter(|path| desk.read_json(path).get("stations").is_some());
    for instance in caching.chain(general) {
        desk.ok(&format!("solve {instance} --proof certificate --output best.json"));
        assert_eq!(desk.read_json("best.json")["proof"], "certificate");
        assert_proven_to_both(&desk, &instance, "best.json");
    }
}

#[test]
fn generated_instances_of_each_kind_get_one_too() {
    let desk = Desk::new();
    for flags in [
        "--size-spread 0.8 --objective bytes --bandwidth unlimited",
        "--size-spread 0.8",
        "--delay 10..50 --cooperation 150",
        "--rates",
        "--compute 20 --uplink 25",
    ] {
        let small = "--stations 5 --users 40 --files 8 --storage 2 --radius 100";
        let bandwidth = if flags.contains("bandwidth") { "" } else { "--bandwidth 7" };
        desk.ok(&format!("generate {small} {bandwidth} {flags} --output drawn.json"));
        desk.ok("solve drawn.json --proof certificate --output best.json");
        assert_proven_to_both(&desk, "drawn.json", "best.json");
    }
}

#[test]
fn the_witnesses_carry_certificates() {
    let desk = Desk::new();
    for witness in files_in(&Path::new(ROOT).join("fixtures/witnesses")) {
        let name = witness.file_name().unwrap().display();
        assert_proven_to_both(
            &desk,
            &format!("fixtures/witnesses/{name}"),
            &format!("'{ROOT}/docs/certificates/{name}'"),
        );
    }
}

#[test]
fn counts_in_the_millions_are_proven_on_either_solver() {
    let desk = Desk::new();
    for solver in solvers() {
        desk.ok(&format!(
            "solve '{ROOT}/tests/magnitudes/gives-up.json' --solver {solver} --output best.json"
        ));
        assert_eq!(
            assert_proven_to_both(&desk, &format!("'{ROOT}/tests/magnitudes/gives-up.json'"), "best.json"),
            9_136_987
        );
    }
}

#[test]
fn verify_optimal_fails_without_a_proof() {
    let desk = Desk::new();
    let verdict = |solution: &Value| {
        desk.write("solution.json", solution);
        desk.run("verify fixtures/odd-cycle.json solution.json").exits(0);
        desk.run("verify fixtures/odd-cycle.json solution.json --optimal").exits(1)
    };
    let by_solver = desk.json("solve fixtures/odd-cycle.json --method milp");
    assert!(verdict(&by_solver).err.contains("has no certificate"));
    let mut solved = desk.json("solve fixtures/odd-cycle.json");
    let mut worse = solved.clone();
    worse["routing"] = json!([]);
    assert!(verdict(&worse).out.contains("MBS load 6, not proven optimal; at least 1"));
    solved["certificate"] = json!({"trees": [{"station": "n1", "nodes": [{"branch": "again"}]}]});
    assert!(verdict(&solved).err.contains("a tree ends before all its branches do"));

    desk.refuses("solve fixtures/fig2.json --method milp --proof certificate", &["`optimal`"]);
    desk.refuses("solve fixtures/depots.json --proof certificate", &["caching instance"]);
    desk.ok("solve fixtures/depots.json --method milp --output depots.json");
    desk.run("verify fixtures/depots.json depots.json --optimal").exits(1);
    desk.ok("solve fixtures/facility-whole-demand.json --output whole.json");
    desk.ok("verify fixtures/facility-whole-demand.json whole.json --optimal");
}

#[test]
fn compare_hunt_and_studies_name_the_proof() {
    let desk = Desk::new();
    let compared = desk.json("compare fixtures/odd-cycle.json --proof certificate --methods greedy");
    assert_eq!(compared["optimum"]["proof"], "certificate");
    assert_eq!(desk.json("hunt --method greedy --tries 100")["proof"], "certificate");
    let study = "seeds = 1\nproof = 'certificate'\ninstances = ['fixtures/odd-cycle.json']\nmethods = ['optimal', 'milp']";
    desk.write("study.toml", study);
    desk.ok("sweep study.toml --output results");
    let last_cells = |name| {
        desk.read(name).lines().map(|row| row.rsplit(',').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(last_cells("results/runs.csv"), ["proof", "certificate", "branch-and-bound"]);
    assert_eq!(last_cells("results/summary.csv"), ["optima_certified", "1", "1"]);
}

/// Five stations of one slot and users between two of them, with the optimum over all placements.
fn rings(desk: &Desk, random: &mut ChaCha8Rng) -> (Instance, f64) {
    let stations: Vec<_> = (0..5)
        .map(|n| json!({"id": format!("n{n}"), "storage": 1, "bandwidth": random.random_range(50..150)}))
        .collect();
    let user = |k| {
        let requests: Map<_, _> =
            (1..=3).map(|i| (format!("{i}"), json!(random.random_range(8..12)))).collect();
        let in_range: Vec<_> = sample(random, 5, 2).iter().map(|n| format!("n{n}")).collect();
        json!({"id": format!("k{k}"), "in_range": in_range, "requests": requests})
    };
    desk.write(
        "drawn.json",
        json!({"files": 3, "stations": stations, "users": (0..10).map(user).collect::<Vec<_>>()}),
    );
    let instance = read_instance(desk.path("drawn.json")).unwrap();
    let load = |code: usize| {
        let file = |n| instance.files().nth(code / 3_usize.pow(usize::from(n) as u32) % 3).unwrap();
        let placement: Placement = instance.stations().map(|n| (n, file(n))).collect();
        check(&instance, Solution::routed_optimally(&instance, placement)).unwrap().mbs_load()
    };
    let optimum = (0..243).map(load).min().unwrap() as f64;
    (instance, optimum)
}

/// One station with storage, bandwidth and a processor, and two requests for each of six files.
fn packing(desk: &Desk, random: &mut ChaCha8Rng) -> (Instance, f64) {
    let files: Vec<[u64; 3]> = (0..6).map(|_| [(); 3].map(|()| random.random_range(5..30))).collect();
    let listed = (1..).zip(&files).map(
        |(i, [size, cpu, weight])| json!({"id": i, "size": size, "uses": {"cpu": cpu}, "weight": weight}),
    );
    let requests: Map<_, _> = (1..=6).map(|i| (format!("{i}"), json!(2))).collect();
    let station = json!({"id": "n0", "storage": 60, "bandwidth": 90, "resources": {"cpu": 80}});
    let user = json!({"id": "k0", "in_range": ["n0"], "requests": requests});
    desk.write(
        "drawn.json",
        json!({"files": listed.collect::<Vec<_>>(), "stations": [station], "users": [user]}),
    );
    let cost = |code: u64| {
        let sum = |at: usize, times: fn(u64) -> u64| {
            (0..).zip(&files).map(|(i, it)| it[at] * times(code / 3_u64.pow(i) % 3)).sum::<u64>()
        };
        let fits = sum(0, |served| served.min(1)) <= 60
            && sum(0, |served| served) <= 90
            && sum(1, |served| served) <= 80;
        fits.then(|| sum(2, |served| 2 - served))
    };
    (read_instance(desk.path("drawn.json")).unwrap(), (0..729).filter_map(cost).min().unwrap() as f64)
}

/// Changes, drops, repeats or swaps one thing, at any depth.
fn tamper(value: &mut Value, random: &mut ChaCha8Rng) {
    let goes_deeper = random.random_bool(0.85);
    match value {
        Value::Object(keys) if !keys.is_empty() => {
            let key = keys.keys().nth(random.random_range(0..keys.len())).unwrap().clone();
            let key =
                if keys.contains_key("trees") && random.random_bool(0.7) { "trees".into() } else { key };
            if goes_deeper { tamper(&mut keys[&key], random) } else { drop(keys.remove(&key)) }
        }
        Value::Array(list) if !list.is_empty() => {
            let [at, other] = [(); 2].map(|()| random.random_range(0..list.len()));
            match random.random_range(0..3) {
                _ if goes_deeper => tamper(&mut list[at], random),
                0 => drop(list.remove(at)),
                1 => list.insert(other, list[at].clone()),
                _ => list.swap(at, other),
            }
        }
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            *value = json!(
                [0, old / 2, old.saturating_add(1), old - 1, old.saturating_mul(2), i64::MAX].choose(random)
            );
        }
        Value::String(name) => {
            name.pop();
            name.push(random.random_range('0'..='4'));
        }
        Value::Bool(flag) => *flag = !*flag,
        _ => {}
    }
}

#[test]
fn no_tampering_makes_either_checker_exceed_the_optimum() {
    let (desk, mut random) = (Desk::new(), ChaCha8Rng::seed_from_u64(15));
    let (mut earlier, mut weakened, mut all_text) = (None, 0, String::new());
    for draw in [rings, packing].into_iter().flat_map(|draw| [draw; 8]) {
        let (instance, optimum) = draw(&desk, &mut random);
        let solved = desk.json("solve drawn.json --proof certificate");
        assert_eq!(
            (solved["lower_bound"].as_f64(), &solved["proof"]),
            (Some(optimum), &json!("certificate"))
        );
        all_text += &solved.to_string();
        let tampered = (0..120).map(|round| {
            let mut certificate = solved["certificate"].clone();
            (0..round % 4).for_each(|_| tamper(&mut certificate, &mut random));
            certificate
        });
        let of_another_instance = earlier.replace(solved["certificate"].clone());
        let (mut names, mut bounds) = (Vec::new(), Vec::new());
        for (number, certificate) in tampered.chain(of_another_instance).enumerate() {
            let name = format!("{number}.json");
            desk.write(&name, json!({"cache": {}, "routing": [], "certificate": certificate}));
            let Ok(proposal) = instance.read_solution(&Input::read(&desk.path(&name)).unwrap()) else {
                continue;
            };
            let verified = verify(&instance, proposal, &Settings::default()).unwrap();
            let overflowed = verified.misstatements.iter().any(|it| it.contains("too large"));
            bounds.push((verified.certified_lower_bound.unwrap().to_f64(), overflowed));
            names.push(name);
        }
        weakened += bounds.iter().filter(|bound| bound.0 < optimum).count();
        assert!(bounds.iter().all(|bound| bound.0 <= optimum), "{bounds:?}");
        if has("python3") {
            let seconds = second_opinion(&desk, "drawn.json", &names);
            assert_eq!(seconds.len(), names.len());
            for ((name, (bound, overflowed)), second) in names.iter().zip(bounds).zip(seconds) {
                let second = second["certified_lower_bound"].as_f64().unwrap();
                assert!(
                    second <= optimum && (second == bound || overflowed),
                    "{second}, {bound}: {}",
                    desk.read(name)
                );
            }
        }
    }
    assert!(weakened > 200, "{weakened}");
    for part in
        ["\"sets\"", "\"uncached\"", "\"cached\"", "\"exact\"", "{\"cache\":[", "\"routed\"", "\"splits\""]
    {
        assert!(all_text.contains(part), "no certificate has {part}");
    }
}

#[test]
fn a_malformed_certificate_is_refused_with_its_place() {
    let desk = Desk::new();
    let node = |node: &str| format!(r#"{{"trees": [{{"station": "n1", "nodes": [{{}}, {node}]}}]}}"#);
    for (certificate, cause) in [
        (node(r#"{"branch": {"cache": ["n9", "i1"]}}"#), "trees[0].nodes[1]"),
        (node(r#"{"branch": "twice"}"#), "twice"),
        (node(r#"{"cuts": [[0, -1]]}"#), "negative"),
        (node(&format!(r#"{{"bandwidth": {{"n1": {}}}}}"#, "9".repeat(40))), "too large"),
        (node(&"[".repeat(100_000)), "nesting"),
        (r#"{"resources": {"n1": {"cpu": 1}}}"#.into(), "no resource"),
    ] {
        desk.write("solution.json", format!(r#"{{"cache": {{}}, "certificate": {certificate}}}"#));
        desk.refuses("verify fixtures/fig2.json solution.json", &[cause]);
    }
}
