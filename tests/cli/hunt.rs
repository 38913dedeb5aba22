use crate::support::*;

const UNHURRIED: &str = "--time-limit 600 --output witness.json";

#[test]
fn greedy_can_be_far_worse_than_twice_the_optimum() {
    let desk = Desk::new();
    let ratio =
        desk.json(&format!("hunt --method greedy --tries 3000 {UNHURRIED}"))["ratio"].as_f64().unwrap();
    let result = desk.json("compare witness.json --methods greedy");
    assert!(ratio >= 2.0);
    assert_eq!(
        result["methods"][0]["mbs_load"].as_f64().unwrap() / result["optimum"]["mbs_load"].as_f64().unwrap(),
        ratio
    );
}

#[test]
fn a_witness_is_repeatable_and_loses_its_point_with_any_user_removed() {
    let desk = Desk::new();
    let hunt = "hunt --method greedy --ratio 2 --seed 4 --time-limit 600";
    let witness = desk.run(hunt).exits(0).json();
    assert_eq!(desk.run(hunt).json(), witness);
    let users = witness["users"].as_array().unwrap().len();
    for removed in 0..=users {
        let mut smaller = witness.clone();
        (removed < users).then(|| smaller["users"].as_array_mut().unwrap().remove(removed));
        desk.write("smaller.json", smaller);
        let gap = desk.json("compare smaller.json --methods greedy")["methods"][0]["gap"].as_f64();
        assert_eq!(gap > Some(1.0), removed == users);
    }
}

#[test]
fn a_false_conjecture_about_the_python_example_falls() {
    if has("python3") {
        let desk = Desk::new();
        for conjecture in ["--ratio 1.5", "--ratio 0.9 --measure served"] {
            let flags = format!("--external 'mine=python3 -S examples/own_method.py' {conjecture}");
            assert_eq!(desk.json(&format!("hunt {flags} --tries 2000 {UNHURRIED}"))["found"], true);
            assert_eq!(
                find(
                    &desk.json(&format!("compare witness.json --methods mine {flags}"))["claims"],
                    "claim",
                    "conjecture"
                )["verdict"],
                "violated"
            );
        }
    }
}

#[test]
fn the_rules_fail_and_the_true_claims_stand() {
    let desk = Desk::new();
    for claim in [
        "metric",
        "lemma-2",
        "lemma-3",
        "theorem-1",
        "bound-15",
        "table-2",
        "theorem-2",
        "theorem-3",
        "guarantee --method station-greedy",
    ] {
        let summary = desk.ok(&format!("hunt --claim {claim} --tries 100 {UNHURRIED}"));
        assert!(
            summary.starts_with("Nothing found in 100 instances") && summary.contains("not a proof"),
            "{summary}"
        );
    }
    assert!(!desk.path("witness.json").exists());
    desk.ok(&format!("hunt --claim rules-feasible {UNHURRIED}"));
    assert_eq!(
        find(&desk.json("compare witness.json")["claims"], "claim", "rules-feasible")["verdict"],
        "violated"
    );
    desk.refuses("hunt --claim table-2 --method greedy", &["says nothing of"]);
}

#[test]
fn a_method_that_crashes_leaves_the_instance_that_did_it() {
    let desk = Desk::new();
    assert!(
        desk.run(&format!("hunt --external 'mine=exit 5' {UNHURRIED}")).exits(3).out.contains("mine fails")
    );
    desk.ok("solve witness.json");
}

#[test]
fn a_method_that_hangs_gets_no_longer_than_the_hunt() {
    let desk = Desk::new();
    let hunt = "hunt --time-limit 1 --external 'mine=echo $WORKBENCH_TIME_LIMIT >> limits; sleep 600'";
    assert!(desk.run(hunt).exits(3).err.contains("no answer within the time limit"));
    assert!(desk.read("limits").trim().parse::<f64>().unwrap() <= 1.0);
    desk.refuses("hunt --method greedy --stations 6", &["--stations is 6", "1 to 5"]);
}

#[test]
fn a_hunt_that_ran_out_of_time_after_few_tries_says_so() {
    let desk = Desk::new();
    desk.write("empty.json", r#"{"cache": {}}"#);
    let slow = "hunt --external 'slow=sleep 0.05; cat empty.json'";
    let rushed = desk.run(&format!("{slow} --time-limit 2 --format table")).exits(0);
    assert!(rushed.out.contains("Time ran out after so few tries") && rushed.err.contains("--keep-running"));
    assert_eq!(desk.json(&format!("{slow} --tries 5"))["cut_short"], false);
}
