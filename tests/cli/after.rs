//! `explain` and `evaluate`: what comes after the optimum.

use serde_json::json;

use crate::support::*;

#[test]
fn an_explanation_adds_up_and_its_best_gain_can_be_verified() {
    let desk = Desk::new();
    let explained =
        desk.json("explain fixtures/paper.json --upgrades 3 --time-limit 600 --keep best --html why.html");
    let causes = explained["causes"].as_object().unwrap().values().map(|it| it.as_u64().unwrap());
    let optimum = desk.json("solve fixtures/paper.json --method milp")["mbs_load"].as_u64().unwrap();
    assert_eq!([causes.sum::<u64>(), explained["mbs_load"].as_u64().unwrap()], [optimum; 2]);
    let gain = explained["upgrades"][0]["gain"].as_u64().unwrap();
    let upgraded = [
        desk.json("verify best/instance.json best/solution.json"),
        desk.json("solve best/instance.json --method milp"),
    ];
    assert!(gain > 0 && upgraded.iter().all(|it| it["mbs_load"] == optimum - gain));
    let last = explained["upgrades"].as_array().unwrap().last().unwrap();
    assert!(last["gain"].is_null() && last["estimated_gain"].as_f64() > Some(0.0));
    assert!(["<svg", "only an estimate", ": more "].iter().all(|it| desk.read("why.html").contains(it)));
}

#[test]
fn a_solution_to_explain_must_be_feasible() {
    let desk = Desk::new();
    // Greedy caches i2 twice and sends all ten requests for it to n1, which can serve five.
    desk.ok("solve fixtures/fig2.json --method greedy --output greedy.json");
    assert_eq!(
        desk.json("explain fixtures/fig2.json greedy.json")["causes"],
        json!({"uncovered": 0, "not_cached": 3, "no_bandwidth": 0, "not_routed": 5})
    );
    desk.write("bad.json", json!({"cache": {"n1": ["i1", "i2"]}}));
    desk.refuses("explain fixtures/fig2.json bad.json", &["bad.json", "n1 caches 2 files"]);
    desk.refuses("explain fixtures/fig2.json --more nan", &["--more is NaN"]);
    desk.refuses("explain fixtures/depots.json", &["depots.json", "a caching instance is needed"]);
}

#[test]
fn yesterdays_placement_is_scored_on_todays_demand() {
    let desk = Desk::new();
    desk.ok("solve fixtures/fig2.json --output yesterday.json");
    // File i1 and user k1 are gone; i3 and k4 are new. Yesterday n1 cached i1, and n2 cached i2.
    let stations = desk.read_json("fixtures/fig2.json")["stations"].clone();
    let users = json!([
        {"id": "k4", "in_range": ["n1"], "requests": {"i3": 4}},
        {"id": "k2", "in_range": ["n2"], "requests": {"i2": 3}},
        {"id": "k3", "in_range": ["n1", "n2"], "requests": {"i2": 8}},
    ]);
    desk.write("today.json", json!({"files": ["i3", "i2"], "stations": stations, "users": users}));
    let figures = |flags: &str, keys: [&str; 4]| {
        let result = desk.json(&format!("evaluate today.json yesterday.json {flags}"));
        keys.map(|key| result[key].as_u64().unwrap())
    };
    // n2 serves 10 of the 15 requests; with i3 at n1, four more are served.
    assert_eq!(figures("", ["cost", "optimum", "lower_bound", "regret"]), [5, 1, 1, 4]);
    let turnover = ["new_files", "vanished_files", "new_users", "vanished_users"];
    assert_eq!(figures("--made-for fixtures/fig2.json", turnover), [1, 1, 1, 1]);
    // The solution does not name k2, whom it left to the MBS.
    assert_eq!(figures("", turnover), [1, 1, 2, 1]);

    desk.write("full.json", json!({"cache": {"n1": ["i2", "i3"]}}));
    assert!(desk.run("evaluate today.json full.json").exits(1).out.contains("n1 caches 2 files"));
    desk.write("elsewhere.json", json!({"cache": {"n3": []}}));
    desk.refuses("evaluate today.json elsewhere.json", &["elsewhere.json", "no station \"n3\""]);
}

#[test]
fn an_unproven_optimum_gives_a_range_of_regret() {
    let desk = Desk::new();
    desk.write("empty.json", json!({"cache": {}}));
    let result = desk.json("evaluate fixtures/odd-cycle.json empty.json --time-limit 0");
    assert!(result["optimum"].is_null() && result["regret"].is_null(), "{result}");
    // Of the six requests the optimum leaves one.
    assert!(result["least_regret"].as_u64() <= Some(5) && result["most_regret"].as_u64() >= Some(5));
}
