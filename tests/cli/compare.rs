use serde_json::json;

use crate::support::*;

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
fn strict_fails_only_on_a_violation() {
    let desk = Desk::new();
    desk.run("compare fixtures/fig3.json --strict").exits(1);
    desk.run("compare fixtures/fig3.json --strict --methods greedy").exits(0);
    desk.run("compare fixtures/fig2.json --strict --methods greedy --ratio 3.9").exits(1);
}

#[test]
fn without_proofs_claims_are_undecided_and_gaps_are_ranges() {
    let desk = Desk::new();
    snapshot("undecided", &desk.ok("compare fixtures/fig3.json --uhcmfl off"));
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
