use serde_json::json;

use crate::support::*;

fn without_legend(text: &str) -> &str {
    text.split("\nTerm ").next().unwrap()
}

#[test]
fn every_fixture_gives_its_snapshot_on_both_solvers() {
    let desk = Desk::new();
    for fixture in fixtures() {
        let methods = match &*fixture {
            "fixtures/fig3.json" => "--methods all",
            "fixtures/witnesses/overfull-cache.json" | "fixtures/witnesses/theorem-2-traffic.json" => {
                "--methods facility-7"
            }
            _ => "",
        };
        let name = fixture["fixtures/".len()..fixture.len() - ".json".len()].replace('/', "-");
        for solver in solvers() {
            let table = desk.ok(&format!("compare {fixture} {methods} --solver {solver}"));
            // Two snapshots show the legend.
            let table = if ["fig2", "depots"].contains(&&*name) { &table } else { without_legend(&table) };
            insta::allow_duplicates!(snapshot(&name, &table.replace(&format!(" {solver:6} "), " either ")));
        }
    }
}

#[test]
fn the_json_has_the_promised_keys() {
    for solver in solvers() {
        let result = Desk::new().json(&format!("compare fixtures/fig2.json --solver {solver}"));
        let expected = [
            ("/format", json!(1)),
            ("/exact/jrc_ur/status", json!("optimal")),
            ("/exact/jrc_ur/solver", json!(solver)),
            ("/exact/jrc_ur/mbs_load", json!(2)),
            ("/exact/jrc_ur/lower_bound", json!(2)),
            ("/exact/uhcmfl/model", json!("full")),
            ("/exact/uhcmfl/cost", json!(16.28)),
            ("/exact/uhcmfl/offset", json!(14.28)),
            ("/exact/uhcmfl/mbs_load", json!(2)),
            ("/methods/3/method", json!("blind-optimal")),
            ("/methods/3/mbs_load", json!(6)),
            ("/methods/3/gap", json!(2.0)),
            ("/claims/3/claim", json!("theorem-1")),
            ("/claims/3/method", json!(null)),
            ("/claims/3/verdict", json!("holds")),
        ];
        expected.iter().for_each(|(path, value)| assert_eq!(result.pointer(path), Some(value), "{path}"));
        assert!(find(&result["methods"], "method", "facility-1")["literal_mbs_load"].is_u64());
    }
}

#[test]
fn a_gap_against_an_optimum_of_zero_is_undefined() {
    assert_eq!(
        Desk::new().json("compare fixtures/no-requests.json")["methods"][1].get("gap"),
        Some(&json!(null))
    );
}

#[test]
fn strict_fails_only_on_a_violation_or_a_broken_method() {
    let desk = Desk::new();
    desk.run("compare fixtures/fig3.json --strict").exits(1);
    desk.run("compare fixtures/fig3.json --strict --methods greedy").exits(0);
    desk.run("compare fixtures/fig2.json --strict --methods greedy --ratio 3.9").exits(1);
    desk.write("overfull.json", json!({"cache": {"n1": ["i1", "i2"]}}));
    for own in ["--external a=false", "--solution a=overfull.json", "--methods-only --external a=false"] {
        desk.run(&format!("compare fixtures/fig2.json --methods greedy {own}")).exits(0);
        desk.run(&format!("compare fixtures/fig2.json --methods greedy {own} --strict")).exits(1);
    }
    desk.run("compare fixtures/depots.json --methods facility-1 --strict").exits(0);
    desk.run("compare fixtures/depots.json --methods facility-1 --strict --external a=false").exits(1);
}

#[test]
fn the_json_says_whose_fault_how_routed_and_every_broken_constraint() {
    let desk = Desk::new();
    // It caches as the optimum does, but serves only one request.
    let route = json!({"user": "k1", "file": "i1", "station": "n1", "requests": 1});
    desk.write("lazy.json", json!({"cache": {"n1": ["i1"], "n2": ["i2"]}, "routing": [route]}));
    desk.write("bare.json", json!({"cache": {"n1": ["i1"]}}));
    let result = desk
        .json("compare fixtures/fig2.json --ratio 3.9 --solution lazy=lazy.json --solution bare=bare.json");
    let row = |method| find(&result["methods"], "method", method);
    let routing = |method| json!([row(method)["routing"], row(method)["rerouted_cost"]]);
    assert_eq!(
        ["greedy", "lazy", "bare"].map(routing),
        [json!(["nearest", 3]), json!(["own", 2]), json!(["best", null])]
    );
    assert_eq!(row("facility-1")["promise_applies"], false);
    let claims = result["claims"].as_array().unwrap();
    let faults =
        claims.iter().filter(|it| it["verdict"] == "violated").map(|it| json!([it["method"], it["fault"]]));
    assert_eq!(
        json!(faults.collect::<Vec<_>>()),
        json!([["greedy", "method"], ["facility-1", "paper"], ["lazy", "method"], ["bare", "method"]])
    );
    assert_eq!(find(&result["claims"], "claim", "rules-feasible")["violations"].as_array().unwrap().len(), 2);
}

#[test]
fn the_methods_can_run_alone() {
    let desk = Desk::new();
    let result = desk.json("compare fixtures/fig2.json --methods-only");
    assert_eq!([&result["claims"], &result["exact"]], [&json!([]), &json!({"jrc_ur": null, "uhcmfl": null})]);
    assert_eq!(find(&result["methods"], "method", "greedy")["gap"], 3.0);
    let unbounded = desk.ok("compare fixtures/fig2.json --methods-only --methods greedy,iterative");
    snapshot("methods-only", &unbounded);
    let result = desk.json("compare fixtures/depots.json --methods-only --methods optimal,facility-1");
    assert_eq!([&result["claims"], &result["methods"][0]["gap"]], [&json!([]), &json!(0.0)]);
}

#[test]
fn solve_into_a_file_says_what_it_found() {
    let desk = Desk::new();
    let said = |flags: &str| desk.run(&format!("solve {flags} --output solution.json")).exits(0).err;
    assert!(said("fixtures/fig2.json").starts_with("fig2 by optimal: MBS load 2, proven optimal"));
    let rushed = said("fixtures/paper.json --time-limit 0");
    assert!(
        rushed.contains("not proven optimal") && rushed.contains("a gap of") && rushed.lines().count() == 1
    );
}

#[test]
fn without_proofs_claims_are_undecided_and_gaps_are_ranges() {
    let desk = Desk::new();
    snapshot("undecided", without_legend(&desk.ok("compare fixtures/fig3.json --uhcmfl off")));
    let result = desk.json("compare fixtures/paper.json --time-limit 0");
    assert!(result["exact"].as_object().unwrap().values().all(|model| model["status"] != "optimal"));
    assert_eq!(find(&result["claims"], "claim", "theorem-1")["verdict"], "undecided");
    let greedy = find(&result["methods"], "method", "greedy");
    assert!(greedy["gap"].is_null() && greedy["gap_range"][0].as_f64() < greedy["gap_range"][1].as_f64());
}

#[test]
fn all_of_table_2_runs_at_the_papers_defaults_or_says_why_not() {
    let result = Desk::new().json("compare fixtures/paper.json --methods all");
    for row in result["methods"].as_array().unwrap() {
        let is_tree = row["method"] == "facility-6" || row["method"] == "facility-7";
        assert_eq!(row["mbs_load"].is_null(), is_tree, "{row}");
        assert!(!is_tree || row["error"].as_str().unwrap().contains("states of the tree program"));
    }
}

#[test]
fn csv_has_a_row_for_each_model_method_and_claim() {
    let csv = Desk::new().ok("compare fixtures/fig2.json --methods greedy --format csv");
    let kinds: Vec<&str> = csv.lines().map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(kinds, ["kind", "exact", "exact", "method", "claim", "claim", "claim", "claim", "claim"]);
    assert!(csv.contains("\nmethod,greedy,feasible,8,,3,"), "{csv}");
}

#[test]
fn the_reduction_is_written_and_drawn() {
    let desk = Desk::new();
    snapshot("reduce-fig2", &desk.ok("reduce fixtures/fig2.json"));
    assert_eq!(
        desk.shell("workbench reduce fixtures/fig3.json --uniform | workbench solve -").json()["cost"],
        17.22
    );
    desk.refuses("reduce fixtures/paper.json --format dot", &["to draw"]);
    if has("dot") {
        let svg =
            desk.shell("workbench reduce fixtures/awkward-ids.json --format dot | dot -Tsvg").exits(0).out;
        assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script>"));
    }
}

#[test]
fn ties_decide_whether_the_rules_reach_the_optimum_or_serve_nobody() {
    let desk = Desk::new();
    desk.write(
        "cell.json",
        desk.ok("generate --stations 6 --users 300 --files 100 --storage 5 --bandwidth 15"),
    );
    let compared = desk.json("compare cell.json --methods facility-2,facility-1 --uhcmfl off");
    let (ties, load) = (&compared["ties"], |value: &serde_json::Value| value.as_f64().unwrap());
    assert_eq!(
        [&ties["method"], &ties["first_come"]],
        [&compared["methods"][1]["method"], &compared["methods"][1]["literal_mbs_load"]]
    );
    let (optimum, random) = (load(&compared["optimum"]["mbs_load"]), load(&ties["random"]["mean"]));
    assert!(load(&ties["favourable"]) < 1.02 * optimum && 1.1 * optimum < random, "{ties} {optimum}");
    assert!(random < load(&ties["adverse"]) && ties["random"]["count"] == 8, "{ties}");
    assert_eq!(desk.json("solve cell.json --method literal-favourable")["mbs_load"], ties["favourable"]);
}

#[test]
fn a_violation_by_a_reconstructed_algorithm_says_so() {
    let compared = Desk::new().json("compare fixtures/witnesses/theorem-2-traffic.json --methods facility-7");
    let claim = compared["claims"].as_array().unwrap().iter().find(|it| it["claim"] == "theorem-2").unwrap();
    assert!(
        claim["verdict"] == "violated" && claim["detail"].as_str().unwrap().contains("our reconstruction")
    );
}
