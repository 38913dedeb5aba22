//! Sizes, costs, resources and rates through every command.

use serde_json::{Value, json};

use crate::support::*;

const VIDEO: &str = "fixtures/general/video.json";
const RATES: &str = "fixtures/general/rates.json";
const SERVICES: &str = "fixtures/general/services.json";

fn figures(result: &Value) -> [Option<f64>; 5] {
    ["cost", "mbs_load", "hit_ratio", "byte_hit_ratio", "mean_cost"].map(|key| result[key].as_f64())
}

#[test]
fn solve_verify_and_compare_give_the_same_figures() {
    let desk = Desk::new();
    let cases = [
        (VIDEO, [250.0, 1.0, 7.0 / 8.0, 29.0 / 37.0, 31.25]),
        ("fixtures/fig2.json", [2.0, 2.0, 11.0 / 13.0, 11.0 / 13.0, 2.0 / 13.0]),
    ];
    for ((instance, expected), solver) in cases.into_iter().zip(solvers().iter().cycle()) {
        desk.ok(&format!("solve {instance} --solver {solver} --output best.json"));
        let (solved, compared) = (desk.read_json("best.json"), desk.json(&format!("compare {instance}")));
        let verified = desk.json(&format!("verify {instance} best.json"));
        for result in
            [&solved, &verified, &compared["optimum"], find(&compared["methods"], "method", "optimal")]
        {
            assert_eq!(figures(result), expected.map(Some), "{result}");
        }
        assert_eq!((&solved["status"], &solved["lower_bound"]), (&json!("optimal"), &solved["cost"]));
    }
}

#[test]
fn the_reduction_and_its_claims_are_for_the_papers_model_alone() {
    let desk = Desk::new();
    for command in ["reduce", "solve --method facility-1", "export --model uhcmfl"] {
        desk.refuses(&format!("{command} {VIDEO}"), &["the paper's model alone", "files differ in size"]);
    }
    desk.refuses("hunt --claim theorem-1 --with sizes", &["the paper's model alone", "--with"]);
    let compared = desk.json(&format!("compare {RATES} --methods all"));
    assert!(
        compared["note"].as_str().unwrap().contains("do not apply") && compared["exact"]["uhcmfl"].is_null()
    );
    let claims = compared["claims"].as_array().unwrap();
    assert!(claims.iter().all(|claim| claim["claim"] == "guarantee"));
    let verdict = |method| &find(&compared["claims"], "method", method)["verdict"];
    assert_eq!([verdict("station-greedy"), verdict("pipage")], ["holds", "not-applicable"]);
}

#[test]
fn rates_are_rounded_with_a_word_and_routed_in_steps() {
    let desk = Desk::new();
    desk.ok(&format!("solve {RATES} --method station-greedy --output found.json"));
    // n1 is one byte short of holding the film and the show. It takes the show and the clip, which leaves the
    // film's 0.54545455 + 0.00314159 requests of 4.2 GB.
    let printed = desk.ok(&format!("verify {RATES} found.json"));
    assert!(printed.contains("cost 2304103788\n") && printed.contains("steps of 0.00000001"), "{printed}");
    let route = json!({"user": "k1", "file": "clip", "station": "n1", "requests": 0.123456789});
    desk.write("fine.json", json!({"cache": {"n1": ["clip"]}, "routing": [route]}));
    desk.refuses(
        &format!("verify {RATES} fine.json"),
        &["routing[0]", "not a multiple of the instance's step"],
    );
}

#[test]
fn an_np_hard_routing_is_proven_best_or_comes_with_its_bound() {
    let desk = Desk::new();
    desk.write("caches.json", json!({"cache": {"n1": ["maps", "speech"], "n2": ["maps", "games"]}}));
    // Of 30, n1 saves 10 on speech, and n2 saves 11 on one map and two games. One map at n1 would save only 7.
    let best = desk.json(&format!("verify {SERVICES} caches.json"));
    assert_eq!(
        [&best["cost"], &best["routing_lower_bound"], &best["routing_optimal"]],
        [&json!(9), &json!(9), &json!(true)]
    );
    let hasty = desk.json(&format!("verify {SERVICES} caches.json --time-limit 0"));
    assert!(hasty["routing_optimal"] == false && hasty["routing_lower_bound"].as_u64() < Some(9));
    let row = &desk.json(&format!("compare {SERVICES} --methods popular --time-limit 0"))["methods"][0];
    assert!(row["note"].as_str().unwrap().contains("not proven best"), "{row}");
}

#[test]
fn a_program_gets_format_2_only_where_the_instance_needs_it() {
    if !has("python3") {
        return;
    }
    let desk = Desk::new();
    desk.write(
        "plain.json",
        desk.read("fixtures/fig2.json").replace("\"format\": 1", "\"format\": 2, \"step\": 1"),
    );
    for (instance, format) in [("plain.json", 1), (VIDEO, 2), (RATES, 2)] {
        desk.ok(&format!(
            "solve {instance} --external 'mine=tee seen.json | python3 examples/own_method.py'"
        ));
        assert_eq!(desk.read_json("seen.json")["format"], format);
    }
}

#[test]
fn another_solver_reaches_our_optimum_and_its_solution_comes_back() {
    if !has("glpsol") {
        return;
    }
    let desk = Desk::new();
    assert!(
        desk.shell("glpsol --model models/general.mod --data models/video.dat")
            .exits(0)
            .out
            .contains("optimum 250\n")
    );
    desk.ok("generate --stations 3 --users 9 --files 5 --storage 2 --bandwidth unlimited --radius 99 --rates --size-spread 1 --delay 1..9 --output drawn.json");
    for instance in [VIDEO, SERVICES, "drawn.json"] {
        desk.ok(&format!("export {instance} --output model.lp"));
        desk.shell("glpsol --lp model.lp --output model.sol").exits(0);
        let theirs = desk.json(&format!("verify {instance} model.sol"))["cost"].clone();
        assert_eq!(theirs, desk.json(&format!("solve {instance} --method milp"))["cost"], "{instance}");
        let report = desk.read("model.sol");
        let objective = report.split_once("objective = ").unwrap().1.split(' ').next().unwrap();
        approx::assert_relative_eq!(
            objective.parse::<f64>().unwrap(),
            theirs.as_f64().unwrap(),
            max_relative = 1e-7
        );
    }
}

#[test]
fn a_hunt_finds_that_iterative_needs_equal_sizes() {
    let desk = Desk::new();
    let conjecture = "--measure served --ratio 2";
    desk.ok(&format!("hunt --method iterative --with sizes,costs,unlimited-bandwidth {conjecture} --time-limit 100 --output witness.json"));
    assert_eq!(desk.read_json("witness.json")["format"], 2);
    let compared = desk.json(&format!("compare witness.json --methods iterative {conjecture}"));
    assert_eq!(find(&compared["claims"], "claim", "conjecture")["verdict"], "violated");
    let kept = "hunt --claim guarantee --method pipage --with weights,costs,unlimited-bandwidth --tries 100";
    assert_eq!(desk.json(kept)["found"], false);
}

#[test]
fn a_hash_code_submission_is_written_and_scored() {
    let (desk, input) = (Desk::new(), "fixtures/general/streaming.in --input-format hashcode");
    // Cache 0 takes videos 3 and 1 for endpoint 0, and cache 1 takes video 2 for both endpoints.
    let saved = 900 * (1500 + 1000) + 700 * 500 + 450 * 700;
    let solved = desk.json(&format!("solve {input} --submission entry.out"));
    assert_eq!((&solved["status"], &solved["score"]), (&json!("optimal"), &json!(1000_u64 * saved / 4700)));
    assert_eq!(desk.json(&format!("verify {input} entry.out"))["score"], solved["score"]);
    desk.write("overfull.out", "1\n0 0 2\n");
    assert!(
        desk.run(&format!("verify {input} overfull.out"))
            .exits(1)
            .out
            .contains("total size 130 but has room for 100")
    );
}

#[test]
fn the_stored_hash_code_submissions_get_their_published_scores() {
    let Some(folder) = data("hashcode") else { return };
    let entries = [
        ("me_at_the_zoo", "in", 498_287),
        ("videos_worth_spreading", "in.gz", 549_640),
        ("trending_today", "in.gz", 499_966),
    ];
    for (name, ending, score) in entries {
        let command = format!("verify {folder}/{name}.{ending} {folder}/{name}.out --input-format hashcode");
        assert_eq!(Desk::new().json(&command)["score"], score);
    }
}
