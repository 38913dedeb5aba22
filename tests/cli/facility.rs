use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use crate::support::*;

/// The `solve` command of each public benchmark, with its published optimum.
fn benchmarks(quick: bool) -> Vec<(String, Option<f64>)> {
    let Some(folder) = data("sscflp") else { return Vec::new() };
    let mut table = csv::Reader::from_path(format!("{folder}/optima.csv")).unwrap();
    let rows = table.records().map(Result::unwrap).filter(|row| (&row[6] == "yes") == quick);
    let command = |row: &csv::StringRecord| {
        format!(
            "solve '{folder}/{}' --input-format {} {}",
            &row[0],
            &row[1],
            if row[0].contains("capa.") { "--capacity 8000" } else { "" }
        )
    };
    let all: Vec<_> = rows.map(|row| (command(&row), row[4].parse().ok())).collect();
    assert!(!all.is_empty());
    all
}

#[test]
fn the_quick_benchmarks_give_their_published_optima() {
    let desk = Desk::new();
    for (command, optimum) in benchmarks(true) {
        let ways = solvers().iter().map(|solver| format!("--method milp --solver {solver}"));
        for way in ways.chain(["--method optimal".into()]) {
            let solved = desk.json(&format!("{command} {way}"));
            assert_eq!(
                solved["status"],
                if optimum.is_some() { "optimal" } else { "infeasible" },
                "{command}"
            );
            assert_abs_diff_eq!(objective(&solved).unwrap_or(0.0), optimum.unwrap_or(0.0), epsilon = 0.01);
        }
    }
}

#[test]
fn the_other_benchmarks_have_their_published_optima_between_bound_and_cost() {
    let desk = Desk::new();
    for (at, (command, optimum)) in benchmarks(false).into_iter().enumerate() {
        // Every third is also left to a solver that is stopped part of the way.
        let plain =
            (at % 3 == 0).then(|| format!("--method milp --solver {}", solvers()[at % solvers().len()]));
        for way in plain.into_iter().chain(["--method optimal".into()]) {
            let solved = desk.json(&format!("{command} {way} --time-limit 0.5"));
            let (lower, upper) =
                (solved["lower_bound"].as_f64().unwrap(), objective(&solved).unwrap_or(f64::INFINITY));
            assert!(
                (lower - 0.01..=upper + 0.01).contains(&optimum.unwrap()),
                "{command}: {lower} to {upper}"
            );
        }
    }
}

fn two_by_two(capacity: u64, demands: [u64; 2], costs: [Value; 2]) -> Value {
    let clients =
        [0, 1].map(|i| json!({"id": format!("c{i}"), "demand": demands[i], "unit_costs": costs[i]}));
    json!({"facilities": [{"id": "f", "capacity": capacity}, {"id": "g", "capacity": capacity}], "clients": clients})
}

#[test]
fn an_infeasible_instance_is_a_result_with_its_reason() {
    let desk = Desk::new();
    let anywhere = || [json!({"f": 1, "g": 1}), json!({"f": 1, "g": 1})];
    let mut crowded = two_by_two(5, [5, 5], anywhere());
    crowded["clients"][0]["count"] = json!(2);
    let cases = [
        (two_by_two(5, [6, 1], anywhere()), "c0 has demand 6, larger than every facility"),
        (two_by_two(5, [1, 1], [json!({"f": 1}), json!({})]), "c1 may use no facility"),
        (crowded, "total demand of 15 is above the total capacity of 10"),
        (desk.read_json("fixtures/facility-no-packing.json"), "cannot be packed"),
    ];
    for (instance, reason) in cases {
        desk.write("instance.json", instance);
        for solver in solvers() {
            let solved = desk.json(&format!("solve instance.json --solver {solver}"));
            assert!(
                solved["status"] == "infeasible"
                    && solved["cost"].is_null()
                    && solved["note"].as_str().unwrap().contains(reason),
                "{solved}"
            );
        }
    }
}

#[test]
fn costs_that_are_no_metric_are_solved_exactly_but_promise_nothing() {
    let desk = Desk::new();
    desk.write("instance.json", two_by_two(1, [1, 1], [json!({"f": 1, "g": 9}), json!({"f": 1, "g": 2})]));
    let result = desk.json("compare instance.json --methods all");
    assert_eq!(result["exact"]["uhcmfl"]["cost"], 3);
    for claim in result["claims"].as_array().unwrap() {
        assert!(
            claim["verdict"] == "not-applicable"
                && claim["detail"].as_str().unwrap().contains("client c0 to facility g"),
            "{claim}"
        );
    }
}

#[test]
fn verify_rejects_an_overload_that_solve_admits() {
    let desk = Desk::new();
    let solved = desk.json("solve fixtures/depots.json --method facility-5");
    assert_eq!(solved["within_capacity"], false);
    desk.write("solution.json", &solved);
    let verified = desk.run("verify fixtures/depots.json solution.json --format json").exits(1).json();
    assert_eq!([&verified["cost"], &verified["max_overload"]], [&solved["cost"], &solved["max_overload"]]);
}

#[test]
fn verify_confirms_the_certificate_of_optimal_and_no_more_than_its_prices_prove() {
    let desk = Desk::new();
    let mut solved = desk.json("solve fixtures/depots.json");
    let certified = |solved: &Value| {
        desk.write("solved.json", solved);
        desk.json("verify fixtures/depots.json solved.json")["certified_lower_bound"].as_f64().unwrap()
    };
    let bound = certified(&solved);
    assert_eq!(solved["certified_lower_bound"], bound);
    assert!((0.9..=1.0).contains(&(bound / solved["cost"].as_f64().unwrap())));
    solved["certificate"]["prices"] = json!({});
    assert!(certified(&solved) < bound);
    solved["certificate"]["prices"] = json!({"nobody": 1});
    desk.write("solved.json", &solved);
    desk.refuses("verify fixtures/depots.json solved.json", &["certificate", "nobody"]);
}

#[test]
fn the_tree_algorithms_answer_a_holmberg_file_within_their_overload() {
    let Some(folder) = data("sscflp") else { return };
    for method in ["facility-6", "facility-7"] {
        let solved = Desk::new()
            .json(&format!("solve '{folder}/holmberg/p1' --input-format holmberg --method {method}"));
        assert!(solved["max_overload"].as_f64().unwrap() <= 1.5, "{solved}");
    }
}
