use rustix::process::Signal;
use serde_json::{Value, json};

use crate::support::*;

/// Cells overlap so much here that no solver proves the optimum within minutes.
const METRO: &str = "generate --stations 64 --users 20000 --storage 20 --bandwidth 200 --output metro.json";

#[test]
fn each_case_has_its_known_optimum_and_verify_agrees() {
    let cases = [
        ("fig2", 2),
        ("fig3", 6),
        ("no-storage", 2),
        ("no-bandwidth", 4),
        ("cache-holds-everything", 2),
        ("decimal-sizes", 1),
        ("uncovered-and-idle", 5),
        ("no-requests", 0),
        ("no-stations", 2),
        ("odd-cycle", 1),
        ("edge-of-range", 2),
        ("facility-whole-demand", 9),
        ("facility-millions", 1001),
    ];
    let desk = Desk::new();
    for (name, optimum) in cases {
        for (solver, method) in solvers().iter().flat_map(|solver| [(solver, "optimal"), (solver, "milp")]) {
            let solved =
                desk.json(&format!("solve fixtures/{name}.json --solver {solver} --method {method}"));
            assert_eq!(
                (&solved["status"], objective(&solved), &solved["lower_bound"]),
                (&json!("optimal"), Some(optimum.into()), &json!(optimum)),
                "{name}"
            );
            desk.write("solution.json", solved);
            assert_eq!(
                objective(&desk.json(&format!("verify fixtures/{name}.json solution.json"))),
                Some(optimum.into())
            );
        }
    }
}

#[test]
fn optimal_equals_the_textbook_model_where_cells_overlap() {
    let (desk, solver) = (Desk::new(), if solvers().len() > 1 { "both" } else { "highs" });
    for seed in 1..=12 {
        let (storage, bandwidth, requests) = (1 + seed % 3, 4 + 3 * (seed % 4), 1 + seed % 2 * 3);
        let sizes = format!(
            "--stations 10 --users 70 --files 12 --radius 110 --storage {storage} --bandwidth {bandwidth} --requests 1..{requests}"
        );
        desk.ok(&format!("generate {sizes} --seed {seed} --output cell.json"));
        let [fast, plain] = ["optimal", "milp"]
            .map(|method| desk.json(&format!("solve cell.json --method {method} --solver {solver}")));
        assert_eq!(
            [&fast["mbs_load"], &fast["lower_bound"], &plain["lower_bound"]],
            [&plain["mbs_load"]; 3],
            "seed {seed}"
        );
    }
}

#[test]
fn millions_of_requests_are_solved_to_the_last_one() {
    // On a ring of three with one slot each, some user must do without one of the two files.
    let desk = Desk::new();
    let ring = desk
        .read("fixtures/odd-cycle.json")
        .replace(": 9", ": 90000000")
        .replace("\"1\": 1", "\"1\": 7000002");
    desk.write("ring.json", ring.replace("\"2\": 1", "\"2\": 7000001"));
    for method in ["optimal", "milp"] {
        let solved = desk.json(&format!("solve ring.json --method {method}"));
        assert_eq!([&solved["mbs_load"], &solved["lower_bound"]], [7_000_001; 2]);
    }
}

#[test]
fn verify_lists_every_violation_and_routes_a_bare_placement() {
    let desk = Desk::new();
    desk.write("bare.json", json!({"cache": {"n1": ["i2"], "n2": ["i1"]}}));
    assert_eq!(
        desk.json("verify fixtures/fig2.json bare.json"),
        json!({
            "feasible": true, "cost": 6, "mbs_load": 6, "violations": [], "certified_lower_bound": null, "optimal": false,
            "hit_ratio": 7.0 / 13.0, "byte_hit_ratio": 7.0 / 13.0, "mean_cost": 6.0 / 13.0,
        })
    );
    desk.write("bad.json", json!({"cache": {"n1": ["i1", "i2"]}, "routing": [{"user": "k2", "file": "i1", "station": "n1", "requests": 6}]}));
    snapshot("verify-rejects", &desk.run("verify fixtures/fig2.json bad.json").exits(1).out);
}

#[test]
fn a_tampered_certificate_proves_nothing_false() {
    let desk = Desk::new();
    let solved = desk.json("solve fixtures/paper.json");
    let certified = |solution: &Value| {
        desk.write("solution.json", solution);
        desk.json("verify fixtures/paper.json solution.json")["certified_lower_bound"].as_u64().unwrap()
    };
    let optimum = desk.json("solve fixtures/paper.json --method milp")["mbs_load"].as_u64().unwrap();
    assert_eq!((certified(&solved), &solved["proof"]), (optimum, &json!("certificate")));
    let changes = [
        ("/lower_bound", json!(999)),
        ("/certificate/demand", json!({})),
        ("/certificate/bandwidth", json!({"n1": u64::MAX})),
        ("/certificate", json!({})),
    ];
    for (path, value) in changes {
        let mut tampered = solved.clone();
        *tampered.pointer_mut(path).unwrap() = value;
        assert_eq!(certified(&tampered).cmp(&optimum).is_lt(), path != "/lower_bound", "{path}");
    }
}

fn assert_unproven(desk: &Desk, solved: &Value) {
    assert!(solved["status"] == "feasible" && solved["lower_bound"].as_u64() < solved["mbs_load"].as_u64());
    desk.write("solution.json", solved);
    assert_eq!(desk.json("verify metro.json solution.json")["mbs_load"], solved["mbs_load"]);
}

#[test]
fn a_time_limit_or_an_interrupt_gives_a_checked_answer_that_is_not_called_optimal() {
    let desk = Desk::new();
    desk.ok(METRO);
    let runs = solvers()
        .iter()
        .map(|solver| format!("--method milp --solver {solver}"))
        .chain(["--method optimal".into()]);
    for flags in runs {
        assert_unproven(&desk, &desk.json(&format!("solve metro.json {flags} --time-limit 0.7")));
        let child = desk.command(&format!("solve metro.json {flags}")).spawn().unwrap();
        // The handler runs on a thread of its own, so a second thread shows that it is installed.
        wait_until(|| {
            std::fs::read_dir(format!("/proc/{}/task", child.id())).map_or(true, |tasks| tasks.count() > 1)
        });
        std::thread::sleep(std::time::Duration::from_millis(500));
        signal(&child, Signal::INT);
        assert_unproven(&desk, &Output::from(child.wait_with_output().unwrap()).exits(130).json());
    }
}

#[test]
fn a_start_is_kept_and_must_be_feasible() {
    let desk = Desk::new();
    desk.ok("solve fixtures/paper.json --output best.json");
    let best = desk.read_json("best.json");
    for (solver, method) in solvers().iter().flat_map(|solver| [(solver, "optimal"), (solver, "milp")]) {
        for limit in [0, 60] {
            let solved = desk.json(&format!("solve fixtures/paper.json --start best.json --time-limit {limit} --method {method} --solver {solver}"));
            assert_eq!(solved["mbs_load"], best["mbs_load"]);
        }
    }
    desk.write("bad.json", json!({"cache": {"n1": ["i1", "i2"]}}));
    desk.refuses("solve fixtures/fig2.json --start bad.json", &["bad.json", "must be feasible"]);
    desk.refuses("solve fixtures/fig2.json --start bad.json --method greedy", &["cannot start"]);
}

#[test]
fn a_seed_gives_the_same_file() {
    let desk = Desk::new();
    assert_eq!(desk.ok("generate"), desk.read("fixtures/paper.json"));
    assert_ne!(desk.ok("generate --seed 2"), desk.read("fixtures/paper.json"));
}

#[cfg(not(feature = "scip"))]
#[test]
fn a_build_without_scip_says_how_to_get_it() {
    Desk::new().refuses("solve fixtures/fig2.json --solver scip", &["--features scip"]);
}
