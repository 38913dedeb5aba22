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
            "7; its standard error ends:\n    first\n    it broke",
        ),
        ("hang", "echo thinking >&2; sleep 600 & sleep 600", "time limit; its standard error ends: thinking"),
        ("garbage", "echo hello; echo oops >&2", "not valid JSON"),
        ("chatty", "echo starting; cat good.json", "print all else to standard error"),
        ("trailing", "cat good.json; echo done", "print all else to standard error"),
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

#[test]
fn a_traceback_keeps_its_lines_in_every_command() {
    let desk = Desk::new();
    desk.write("crash.sh", r"printf 'Traceback:\n  File x\n\033[2JKeyError\n' >&2; exit 1");
    for command in
        ["solve fixtures/fig2.json", "compare fixtures/fig2.json", "hunt", "sweep fig8 --seeds 1 -o out"]
    {
        let output = desk.run(&format!("{command} --external 'mine=sh crash.sh'"));
        let all = output.out + &output.err;
        assert!(
            all.contains("ends:\n    Traceback:\n      File x\n    \\u{1b}[2JKeyError"),
            "{command}: {all}"
        );
    }
}

/// It notes each start and each line, and caches nothing.
const KEPT: &str =
    r#"echo >> starts; while read -r line; do printf '%s\n' "$line" >> lines; echo '{"cache": {}}'; done"#;

#[test]
fn a_program_that_keeps_running_starts_once_and_gets_each_runs_seed() {
    let desk = Desk::new();
    desk.write("kept.sh", KEPT);
    desk.write(
        "study.toml",
        "methods = []\nseeds = [4, 9, 2]\ninstances = ['fixtures/awkward-ids.json']\n\
         external.mine = { command = 'sh kept.sh', keep_running = true }",
    );
    desk.ok("sweep study.toml --threads 1 --output out");
    let lines: Vec<serde_json::Value> = desk.read("lines").lines().map(|it| it.parse().unwrap()).collect();
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["seed"])), [4, 9, 2]);
    assert!(lines[0]["start"].is_null() && lines[0]["time_limit"].as_f64().unwrap() <= 60.0);
    desk.write("passed.json", &lines[0]["instance"]);
    assert_eq!(
        desk.json("solve passed.json")["cache"],
        desk.json("solve fixtures/awkward-ids.json")["cache"]
    );
    assert_eq!(desk.read("starts"), "\n");

    desk.write("start.json", json!({"cache": {"n1": ["i1"]}}));
    desk.ok(
        "solve fixtures/fig2.json --start start.json --keep-running --external 'mine=rm lines; sh kept.sh'",
    );
    assert_eq!(desk.read_json("lines")["start"]["cache"]["n1"], json!(["i1"]));
}

#[test]
fn a_running_program_that_fails_loses_one_run_and_starts_anew() {
    let desk = Desk::new();
    desk.write("flaky.sh", r#"while read -r line; do echo "at $line" | cut -c1-13 >&2; case $line in '{"seed": 2'*) exit 5;; esac; echo '{"cache": {}}'; done"#);
    desk.write("study.toml", "methods = []\nseeds = 3\ninstances = ['fixtures/fig2.json']");
    let text =
        desk.ok("sweep study.toml --threads 1 --keep-running --external 'mine=sh flaky.sh' --output out");
    assert!(text.contains("mine failed in 1 run: it ended with exit status: 5"), "{text}");
    assert!(text.contains("its standard error ends: at {\"seed\": 2\n") && text.contains("2 of 3"), "{text}");
    for (command, cause) in
        [("cat > /dev/null", "flush its answer"), ("echo ready; cat", "to standard error")]
    {
        let arguments =
            format!("solve fixtures/fig2.json --time-limit 0.3 --keep-running --external 'a={command}'");
        let message = desk.run(&arguments).exits(3).err;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_running_example_finds_what_the_same_rule_finds_built_in() {
    if has("python3") {
        let desk = Desk::new();
        let mine = "--keep-running --external 'mine=python3 examples/own_method_running.py'";
        let rows = &desk.json(&format!("compare fixtures/fig2.json --methods greedy-flow {mine}"))["methods"];
        assert_eq!([&rows[0]["mbs_load"], &rows[1]["mbs_load"]], [3, 3]);
        assert!(
            desk.json(&format!("hunt --tries 300 --time-limit 600 {mine}"))["ratio"].as_f64().unwrap() > 1.0
        );
    }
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
