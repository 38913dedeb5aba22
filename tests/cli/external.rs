use serde_json::json;
use workbench::{Instance, Method, Methods, Settings, Solution};

use crate::support::*;

#[test]
fn the_python_example_is_scored() {
    if has("python3") {
        // Both stations cache i2, which leaves the three requests for i1.
        assert_eq!(
            Desk::new().json("solve fixtures/fig2.json --external 'mine=python3 examples/own_method.py'")["mbs_load"],
            3
        );
    }
}

#[test]
fn each_failure_is_one_row_and_the_others_go_on() {
    let desk = Desk::new();
    desk.write("greedy.json", json!({"cache": {"n1": ["i1", "i2"], "n2": ["i1", "i2"]}}));
    desk.write("good.json", json!({"cache": {"n1": ["i1"], "n2": ["i2"]}}));
    let methods = [
        (
            "crash",
            "echo first >&2; echo it broke >&2; exit 7",
            "7; its standard error ends: first | it broke",
        ),
        ("hang", "echo thinking >&2; sleep 600 & sleep 600", "time limit; its standard error ends: thinking"),
        ("garbage", "echo hello; echo oops >&2", "not valid JSON"),
        ("silent", "true", "empty"),
        ("missing", "no-such-program", "not found"),
        ("overfull", "cat greedy.json", "infeasible"),
    ];
    let externals: String =
        methods.iter().map(|(name, command, _)| format!(" --external '{name}={command}'")).collect();
    let rows = &desk.json(&format!(
        "compare fixtures/fig2.json --methods greedy --time-limit 1 --solution saved=good.json{externals}"
    ))["methods"];
    for (name, _, cause) in methods {
        let row = find(rows, "method", name);
        assert!(row["mbs_load"].is_null() && row["error"].as_str().unwrap().contains(cause), "{row}");
    }
    assert_eq!(find(rows, "method", "overfull")["violations"].as_array().unwrap().len(), 2);
    assert_eq!(
        ["greedy", "saved"].map(|name| find(rows, "method", name)["mbs_load"].as_u64()),
        [Some(8), Some(2)]
    );
    desk.run("solve fixtures/fig2.json --external 'a=cat greedy.json'").exits(1);
    desk.run("solve fixtures/fig2.json --external a=false").exits(3);
}

#[test]
fn ids_and_file_names_reach_no_shell_and_either_problem_survives_the_trip() {
    let desk = Desk::new();
    for fixture in ["fixtures/awkward-ids.json", "fixtures/depots.json"] {
        desk.write("$(touch ran).json", desk.read(fixture));
        let result = desk
            .json("compare '$(touch ran).json' --methods optimal --external '`touch ran`=workbench solve -'");
        assert_eq!(result["methods"][1]["gap"], 0.0, "{result}");
    }
    assert!(!desk.path("ran").exists());
}

struct Panics;

impl Method for Panics {
    fn name(&self) -> &str {
        "panics"
    }

    fn solve(&self, _: &Instance, _: &Settings) -> workbench::Result<Solution> {
        panic!("on purpose")
    }
}

#[test]
fn a_rust_method_that_panics_loses_only_its_row() {
    let instance = workbench::read_instance(format!("{ROOT}/fixtures/fig2.json")).unwrap();
    let methods = Methods::named(["greedy"]).unwrap().with(Panics).unwrap();
    let comparison = workbench::compare(&instance, &methods, &Settings::default()).unwrap();
    let rows: Vec<_> = comparison.methods().iter().map(|row| (row.mbs_load(), row.failure())).collect();
    assert_eq!(rows, [(Some(8), None), (None, Some("it panicked".into()))]);
}
