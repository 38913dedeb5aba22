use serde_json::json;

use crate::support::*;

#[test]
fn a_bad_instance_names_the_file_the_place_and_the_cause() {
    let desk = Desk::new();
    let good = desk.read("fixtures/fig2.json");
    let changes = [
        ("\"i2\": 10}}", "\"i2\": 10}"),
        ("\"storage\": 1", "\"storage\": \"1\""),
        ("\"storage\": 1", "\"storage\": -1"),
        ("\"bandwidth\": 5", "\"bandwidth\": 1e40"),
        ("\"bandwidth\": 5", "\"bandwith\": 5"),
        ("\"bandwidth\": 5", "\"bandwidth\": 5, \"bandwidth\": 6"),
        (", \"bandwidth\": 5", ""),
        ("\"i1\": 2", "\"i1\": 2.5"),
        ("\"i1\": 2", "\"i1\": 18446744073709551616"),
        ("\"i1\": 2", "\"i1\": 18446744073709551615"),
        ("\"i1\": 2", "\"I1\": 2"),
        ("\"id\": \"k2\"", "\"id\": \"k1\""),
        ("\"id\": \"k2\"", "\"id\": null"),
        ("[\"n2\"]", "\"n2\""),
        ("[\"n2\"]", "[\"n2\", \"n2\"]"),
        ("\"in_range\": [\"n2\"]", "\"position\": [1, 2]"),
        ("\"in_range\": [\"n2\"]", "\"position\": {\"x\": 1, \"y\": 2}"),
        ("{\"id\": \"n1\", \"storage\": 1, \"bandwidth\": 5}", "[\"n1\", 1, 5]"),
        ("\"format\": 1", "\"format\": 3"),
        ("\"format\": 1", "\"file_size\": 0"),
        ("[\"i1\", \"i2\"]", "1e12"),
        ("[\"i1\", \"i2\"]", &"[".repeat(40)),
        (&good, ""),
        (&good, "[]"),
        (&good, "10 50"),
    ];
    let mut messages = String::new();
    for (from, to) in changes {
        assert!(good.contains(from), "{from}");
        desk.write("bad.json", good.replacen(from, to, 1));
        messages += &desk.run("solve bad.json").exits(2).err;
    }
    for name in ["unknown-station", "repeated-key"] {
        messages += &desk.run(&format!("compare fixtures/invalid/{name}.json")).exits(2).err;
    }
    snapshot("errors", &messages);
}

#[test]
fn what_is_too_large_is_refused() {
    let desk = Desk::new();
    desk.refuses("compare fixtures/paper.json --uhcmfl full", &["--uhcmfl full", "binaries"]);
    desk.refuses("generate --users 1000000000000", &["the limit is"]);
    desk.refuses("generate --stations 1000000 --users 1000000", &["pairs of a user and a station"]);
    let station = json!({"id": "n", "storage": 1000, "bandwidth": 1e12});
    desk.write("huge.json", json!({"files": 2000, "stations": [station], "users": [{"id": "k", "in_range": ["n"], "requests": {"1": 1e11}}]}));
    desk.refuses("reduce huge.json", &["the reduced instance", "the limit is"]);
    // `compare` goes on without the reduction.
    let optimum = &desk.json("compare huge.json")["optimum"];
    assert_eq!((&optimum["status"], &optimum["mbs_load"]), (&json!("optimal"), &json!(0)));
}

#[test]
fn bad_flags_are_refused() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("--c 0", "above 0"),
        ("--c -1", "negative"),
        ("--time-limit nan", "seconds"),
        ("--threads 0", "above 0"),
        ("--methods gredy", "did you mean"),
    ] {
        desk.refuses(&format!("compare fixtures/fig2.json {flags}"), &[cause]);
    }
    desk.refuses("solve fixtures/depots.json --method greedy", &["facility instance"]);
    desk.refuses("generate --zipf -1", &["Zipf"]);
    desk.refuses("verify - -", &["only one input"]);
}

#[test]
fn an_output_never_replaces_an_input_or_appears_in_part() {
    let desk = Desk::new();
    let before = desk.read("fixtures/fig2.json");
    std::os::unix::fs::symlink("fixtures/fig2.json", desk.path("link")).unwrap();
    for command in [
        "solve fixtures/fig2.json --output",
        "reduce fixtures/fig2.json --output",
        "compare fixtures/fig2.json --html",
    ] {
        ["./fixtures/../fixtures/fig2.json", "link"]
            .iter()
            .for_each(|same| desk.refuses(&format!("{command} {same}"), &["never replaces"]));
        desk.refuses(&format!("{command} nowhere/out"), &["nowhere/out"]);
    }
    let full_disk =
        desk.shell("trap '' XFSZ; ulimit -f 8; workbench generate --output fixtures/fig2.json").exits(2);
    assert!(full_disk.err.contains("fixtures/fig2.json"));
    assert_eq!(desk.read("fixtures/fig2.json"), before);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let desk = Desk::new();
    for command in [
        "generate",
        "compare fixtures/fig2.json --format csv",
        "completions bash",
        "man",
        "export fixtures/paper.json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            Output::from(desk.command(command).stdout(writer).output().unwrap()).exits(0).err,
            "",
            "{command}"
        );
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let desk = Desk::new();
    desk.write(
        "loud.json",
        desk.read("fixtures/fig2.json")
            .replace("n1", "n\\u001b[2J\\u009b")
            .replace("\"format\": 1", "\"name\": \"\\u0007\""),
    );
    desk.write("broken.json", desk.read("loud.json").replacen("2J", "", 1));
    for command in [
        "compare loud.json",
        "compare loud.json --format csv",
        "solve loud.json",
        "solve loud.json --format table",
        "solve broken.json",
        "reduce loud.json --format dot",
    ] {
        let output = desk.run(command);
        assert!(!(output.out + &output.err).contains(|c: char| c.is_control() && c != '\n'), "{command}");
    }
}

#[test]
fn an_output_never_replaces_standard_input_or_a_methods_script() {
    let desk = Desk::new();
    let kept = ["fixtures/fig2.json", "examples/own_method.py"];
    let before = kept.map(|name| desk.read(name));
    for script in [
        "workbench solve - --output fixtures/fig2.json < fixtures/fig2.json",
        "workbench compare - --html fixtures/fig2.json < fixtures/fig2.json",
        "cat fixtures/fig2.json | workbench reduce - --output fixtures/fig2.json",
        "workbench solve <(cat fixtures/fig2.json) --output fixtures/fig2.json",
        "workbench solve fixtures/fig3.json --external 'a=python3 examples/own_method.py' -o examples/own_method.py",
        "workbench compare fixtures/fig3.json --external 'a=true;examples/own_method.py' --html examples/own_method.py",
        "workbench hunt --external 'a=python3 \"examples/own_method.py\"' --output examples/own_method.py",
    ] {
        assert!(desk.shell(script).exits(2).err.contains("never replaces"), "{script}");
    }
    assert_eq!(kept.map(|name| desk.read(name)), before);
}

/// An empty file of this name kills the next process that gets the same number.
#[test]
fn a_full_disk_leaves_no_trap_for_a_later_run() {
    let full_disk =
        "trap '' XFSZ; ulimit -f 0; echo /dev/shm/__KMP_REGISTERED_LIB_$$_$UID; exec workbench methods";
    let out = Desk::new().shell(full_disk).exits(0).out;
    let trap = out.lines().next().unwrap();
    assert!(std::fs::remove_file(trap).is_err(), "SCIP loads LLVM's OpenMP: see docs/install.md");
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let desk = Desk::new();
    // The method runs once the handlers are in place, and signals the program that called it.
    for signal in ["HUP", "TERM", "INT"] {
        let method = format!("'a=kill -{signal} $PPID; sleep 0.5; echo {{\\\"cache\\\":{{}}}}'");
        let solve = format!("workbench solve fixtures/fig2.json --external {method}");
        assert_eq!(
            desk.shell(&format!("env --ignore-signal={signal} {solve}")).exits(0).json()["mbs_load"],
            13
        );
        desk.shell(&format!("env --default-signal={signal} {solve}")).exits(130);
    }
}
