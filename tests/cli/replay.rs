use std::io::Read;

use serde_json::{Value, json};

use crate::support::*;

fn one_cache(desk: &Desk, storage: u64) {
    let (station, user) = (
        json!({"id": "n", "storage": storage, "bandwidth": null}),
        json!({"id": "k", "in_range": ["n"], "requests": {}}),
    );
    desk.write("cache.json", json!({"files": 1, "stations": [station], "users": [user]}));
}

fn hits(result: &Value) -> Vec<u64> {
    result["policies"].as_array().unwrap().iter().map(|policy| policy["hits"].as_u64().unwrap()).collect()
}

/// The hits of `LRU`, `FIFO` and `LFU` in libCacheSim 0.3.5, at each capacity. With sizes, the id i has
/// 1 + 7919·i mod 1000, so that at 800 some files do not fit at all.
#[test]
fn hit_counts_equal_those_of_libcachesim() {
    let (desk, Some(traces)) = (Desk::new(), data("traces")) else { return };
    let expected = [
        (
            "web07",
            [25427, 23719, 18789, 42245, 40288, 39110],
            [6195, 6177, 6285, 25639, 23888, 21945, 42229, 40279, 40152],
        ),
        (
            "web12",
            [34631, 33007, 16942, 69371, 65632, 65189],
            [6077, 6061, 6100, 34743, 33100, 21409, 69379, 65626, 66188],
        ),
    ];
    one_cache(&desk, 1);
    for (trace, equal, sized) in expected {
        let (path, replay) =
            (format!("{traces}/{trace}.txt.gz"), "replay cache.json --policies lru,fifo,lfu --requests");
        assert_eq!(hits(&desk.json(&format!("{replay} '{path}' --storage 100,2000"))), equal);
        let mut ids = String::new();
        flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()).read_to_string(&mut ids).unwrap();
        let line = |(time, id): (usize, &str)| {
            format!("{time} {id} {}\n", 1 + id.parse::<u64>().unwrap() * 7919 % 1000)
        };
        desk.write("sized.tr", ids.lines().enumerate().map(line).collect::<String>());
        let flags = "--log-format webcachesim --size-column 3 --storage 800,50000,1000000";
        assert_eq!(hits(&desk.json(&format!("{replay} sized.tr {flags}"))), sized);
    }
}

#[test]
fn the_three_forms_and_the_plot_agree() {
    let desk = Desk::new();
    one_cache(&desk, 1);
    desk.write("log.csv", "time,file\n0,a\n10,a\n20,b\n60,b\n70,b\n80,a\n90,b\n");
    let replay = "replay cache.json --requests log.csv --period 1m";
    let (table, csv) =
        (desk.ok(&format!("{replay} --plot plot.svg")), desk.ok(&format!("{replay} --format csv")));
    snapshot("replay", &[table, csv, desk.ok(&format!("{replay} --policies lru --format json"))].join("\n"));
    let plot = desk.read("plot.svg");
    assert!(
        roxmltree::Document::parse(&plot).is_ok()
            && plot.contains("period-optimal")
            && plot.contains("hit ratio")
    );
    desk.ok(&format!("{replay} --storage 1,2 --plot plot.svg --plot-of fetched"));
    assert!(desk.read("plot.svg").contains("storage of each station"));
    assert_eq!(
        hits(
            &desk
                .shell(
                    "gzip < log.csv | workbench replay cache.json --requests - --policies lru --format json"
                )
                .json()
        ),
        [3]
    );
    desk.refuses(&format!("{replay} --plot log.csv"), &["never replaces"]);
    assert!(
        desk.shell("cat log.csv | workbench replay cache.json --requests - --output log.csv")
            .exits(2)
            .err
            .contains("never replaces")
    );
    desk.refuses("replay fixtures/depots.json --requests log.csv", &["facility instance"]);
}

#[test]
fn a_generated_log_is_replayed_with_a_method_of_ones_own() {
    let desk = Desk::new();
    let generate = "generate --users 30 --files 20 --stations 3 --radius 120 --storage 3 --output cell.json --log-requests 600 --days 3";
    desk.ok(&format!("{generate} --log log.csv"));
    desk.ok(&format!("{generate} --log again.csv"));
    assert!(desk.read("log.csv") == desk.read("again.csv") && desk.read("log.csv").lines().count() == 601);
    let replay =
        "replay cell.json --requests log.csv --period 1d --warm-up 1d --policies greedy,period-optimal";
    let result = desk.json(&format!("{replay} --external 'own=workbench solve - --method greedy'"));
    assert!(
        matches!(hits(&result)[..], [greedy, best, own] if 0 < greedy && greedy == own && own <= best),
        "{result}"
    );
    assert_eq!(
        (&result["warm_up_requests"], &result["policies"][1]["status"]),
        (&json!(200), &json!("optimal"))
    );
    assert!(desk.run(&format!("{replay} --external own=false")).exits(3).err.contains("for period 1: own"));
    desk.refuses(&format!("{generate} --log log.csv --drift -1"), &["--drift"]);
}
