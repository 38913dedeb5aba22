use std::num::NonZeroUsize;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::{Value, json};

use super::*;
use crate::base::error::Result;
use crate::base::settings::{Settings, random};
use crate::caching::Instance;
use crate::formats::json::Document;
use crate::formats::{AnyInstance, Input, ReadOptions};
use crate::testing::{caching_json, fixture, general_instances, least_cost, wide_instances};

fn text(instance: &Instance) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes, instance).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn parsed(text: &str, threads: Option<NonZeroUsize>) -> Result<Instance> {
    let input = Input::from_reader("test", text.as_bytes())?;
    AnyInstance::parse(&input, ReadOptions { threads, ..ReadOptions::default() })?.into_caching()
}

#[test]
fn an_instance_comes_back_with_the_same_bytes_and_the_same_optimum() {
    for instance in general_instances(300).chain(wide_instances(100)) {
        let (written, optimum) = (text(&instance), |it: &Instance| it.in_cost_units(least_cost(it)));
        let back = caching_json(&written);
        assert_eq!((text(&back), optimum(&back)), (written, optimum(&instance)));
    }
}

#[test]
fn the_papers_model_is_written_in_format_1_however_it_was_read() {
    let mut spelt_out: Value = serde_json::from_str(&text(&fixture("fig2"))).unwrap();
    (spelt_out["format"], spelt_out["step"], spelt_out["objective"]) = (json!(2), json!(1), json!("bytes"));
    spelt_out["files"] =
        json!([{"id": "i1", "size": 2, "weight": 0.25}, {"id": "i2", "size": 2.0, "weight": 0.25}]);
    spelt_out["stations"] =
        json!([{"id": "n1", "storage": 3, "bandwidth": 11}, {"id": "n2", "storage": 2, "bandwidth": 20}]);
    for user in spelt_out["users"].as_array_mut().unwrap() {
        user["costs"] = json!({user["in_range"][0].as_str().unwrap(): 0});
        user["mbs_cost"] = json!(2);
    }
    assert_eq!(text(&caching_json(&spelt_out.to_string())), text(&fixture("fig2")));
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let good = text(&fixture("general/video"));
    let changes = [
        ("\"size\": 8", "\"size\": -8", "files[0].size: \"-8\" is negative"),
        ("\"size\": 8", "\"size\": 0", "files[0]: size: the file size must be above 0"),
        ("\"size\": 8", "\"sise\": 8", "did you mean \"size\"?"),
        ("\"id\": \"clip\"", "\"id\": \"film\"", "files[1]: the file id \"film\" is repeated"),
        (
            "\"cpu\": 2",
            "\"cpus\": 2",
            "files[1]: uses: among the stations' `resources`: there is no resource \"cpus\"; did you mean \"cpu\"?",
        ),
        ("\"cpu\": 2", "\"bandwidth\": 2", "files[1]: uses: the bandwidth"),
        ("\"cpu\": 5", "\"bandwidth\": 5", "stations[0]: resources: `bandwidth` is a key"),
        (
            "\"bandwidth\": null",
            "\"bandwidth\": \"inf\"",
            "stations[1].bandwidth: expected a number, or null",
        ),
        ("[\"n1\", \"n2\"]", "[\"n1\"]", "users[0]: costs: the station \"n2\" is not in this user's range"),
        ("\"n1\": 10", "\"n9\": 10", "users[0]: costs: there is no station \"n9\""),
        (
            "\"n1\": 10",
            "\"n1\": 1e-40",
            "the costs 100 and 0.0000000000000000000000000000000000000001 need more than 33",
        ),
        ("\"size\": 8", "\"size\": 8, \"weight\": 1e-32", "the total cost needs more than 33 digits"),
        ("\"format\": 2", "\"step\": 0", "step: the step must be above 0"),
        (
            "\"format\": 2",
            "\"step\": 1e-15",
            "counted in steps of 0.000000000000001: 8,000,000,000,000,000 requests",
        ),
        ("\"format\": 2", "\"objective\": \"delay\"", "objective: unknown variant `delay`"),
        ("\"format\": 2", "\"format\": 1", "stations[0]: `resources` needs \"format\": 2"),
        ("\"format\": 2", "\"format\": 3", "reads formats 1 to 2"),
    ];
    for (from, to, cause) in changes {
        assert!(good.contains(from), "{from}");
        let bad = good.replacen(from, to, 1);
        let error = parsed(&bad, None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_long_list_gives_the_same_instance_and_the_same_first_error_on_any_number_of_threads() {
    let user = |k| json!({"id": k, "in_range": ["n"], "requests": {"1": k}});
    let stations = json!([{"id": "n", "storage": 1, "bandwidth": 9}]);
    let good = json!({"files": 1, "stations": stations, "users": Vec::from_iter((1..=3_000).map(user))});
    let (unknown, broken) = (json!({"id": 0, "in_range": ["m"], "requests": {}}), json!({"id": []}));
    let (list, sound) = (json!([0, null, ["n"], null, null, {}]), user(9_999));
    let cases = [
        ([&unknown, &broken], "users[2000]: in_range: there is no station"),
        ([&broken, &unknown], "users[2000].id: expected an id"),
        ([&json!([0]), &broken], "users[2000]: expected an object"),
        ([&unknown, &sound], "users[2000]: in_range: there is no station"),
        ([&list, &sound], "users[2000]: expected an object"),
    ];
    for threads in [1, 3] {
        let threads = threads.try_into().ok();
        let instance =
            read_in_one_pass(&Document::of_any_format(&good.to_string()), "", threads).unwrap().unwrap();
        assert!(instance.entries().map(|(.., steps)| steps).eq(1..=3_000));
        for ([first, second], cause) in cases {
            let mut bad = good.clone();
            (bad["users"][2_000], bad["users"][2_100]) = (first.clone(), second.clone());
            let error = parsed(&bad.to_string(), threads).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}

/// The list is long enough to be cut into pieces.
#[test]
fn a_long_list_is_read_alike_however_it_is_spaced_and_whatever_its_ids_hold() {
    let listed = |id: &str, between: &str| {
        let user = |k| format!(r#"{{"id": "{k}{id}", "in_range": [], "requests": {{"1": {k}}}}}"#);
        let users = Vec::from_iter((1..=3_000).map(user)).join(between);
        format!("{{\"files\": 1, \"stations\": [], \"users\"\t:\n[ {users}\r\n]\n}}\n")
    };
    let threads = NonZeroUsize::new(3);
    let is_read = |text: &str| read_in_one_pass(&Document::of_any_format(text), "", threads).is_some();
    let cuts = "},{".repeat(20);
    for (id, between) in [("", ","), ("éé€", "\r\n\t, \n"), ("}, ", ", "), (&cuts, ",")] {
        let text = listed(id, between);
        let instance = parsed(&text, threads).unwrap();
        assert!(instance.entries().map(|(.., steps)| steps).eq(1..=3_000));
        assert!(instance.users().zip(1..).all(|(user, k)| instance.user_name(user) == format!("{k}{id}")));
        assert_eq!(is_read(&text), id != cuts);
    }
    let good = listed("", ",");
    let ending = |end: &str| good.replace("\r\n]", end);
    let broken = [" ", ",,", "],[", ",\u{a0}"]
        .map(|it| good.replace(r#",{"id": "2000""#, &format!(r#"{it}{{"id": 0"#)));
    for text in broken.into_iter().chain([",]", "]]", "\u{a0}]"].map(ending)) {
        assert!(!is_read(&text) && parsed(&text, threads).is_err());
    }
}

#[test]
fn a_key_counts_wherever_it_stands() {
    let good: Value = serde_json::from_str(&text(&fixture("general/rates"))).unwrap();
    let mut entries: Vec<_> = good.as_object().unwrap().clone().into_iter().collect();
    entries.retain(|(key, _)| !["step", "objective"].contains(&key.as_str()));
    entries.extend([("step".into(), json!(0.25)), ("objective".into(), json!("bytes"))]);
    let (mut random, mut in_one_pass) = (random(0, 0), 0);
    let expected = text(&caching_json(&Value::from_iter(entries.clone()).to_string()));
    for _ in 0..200 {
        entries.shuffle(&mut random);
        let shuffled = Value::from_iter(entries.clone()).to_string();
        assert_eq!(text(&parsed(&shuffled, None).unwrap()), expected);
        let is_read = read_in_one_pass(&Document::of_any_format(&shuffled), "", None).is_some();
        assert_eq!(is_read, entries.last().unwrap().0 == "users");
        in_one_pass += usize::from(is_read);
    }
    assert!(in_one_pass > 10, "{in_one_pass}");
}

#[test]
fn nothing_after_the_users_is_overlooked() {
    let endings = [
        (r#", "users": [], "users": []}"#, "repeated key \"users\""),
        (r#", "users": [], "stations": []}"#, "repeated key \"stations\""),
        (r#", "users": [], "user": []}"#, "unknown field `user`"),
        (r#", "users": []} {"users": []}"#, "trailing characters"),
        ("}", "missing field `users`"),
    ];
    for (ending, cause) in endings {
        let error = parsed(&format!(r#"{{"files": 1, "stations": []{ending}"#), None).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn extreme_numbers_are_refused_or_solved_and_never_overflow() {
    let extremes =
        ["0", "1e-300", "1e-25", "3e-9", "0.30000000000000004", "999999999999", "1e19", "1e32", "9e37"];
    let (mut random, mut solved) = (random(0, 0), 0);
    let originals = ["general/video", "general/rates", "general/services"].map(|name| text(&fixture(name)));
    for original in originals.iter().cycle().take(450) {
        let mut changed = String::new();
        for word in original.split_inclusive([' ', ',', '}']) {
            let number = word.trim_end_matches([',', '}']);
            let is_changed = number.parse::<f64>().is_ok() && random.random_bool(0.15);
            changed += &if is_changed {
                word.replace(number, extremes.choose(&mut random).unwrap())
            } else {
                word.into()
            };
        }
        crate::fuzz::instance(changed.as_bytes());
        let Ok(instance) = read(&Document::of_any_format(&changed), "") else { continue };
        let methods = ["optimal", "milp", "iterative", "station-greedy", "pipage"];
        let results = methods.map(|method| {
            let mut settings = Settings::default();
            settings.time_limit = Some(std::time::Duration::from_secs(2));
            crate::solve(&instance, method, &settings)
                .unwrap_or_else(|error| panic!("{method}: {error}\n{changed}"))
        });
        let bound = results.iter().map(|it| it.cost_bound()).max().flatten().unwrap();
        assert!(results.iter().all(|it| it.checked().cost() >= bound), "{changed}");
        solved += 1;
    }
    assert!(solved > 100, "{solved}");
}
