use crate::support::*;

/// The covered users, the pairs in range, and the requests.
fn counts(desk: &Desk) -> [u64; 3] {
    let instance = desk.read_json("imported.json");
    let users = instance["users"].as_array().unwrap();
    let ranges = || users.iter().map(|user| user["in_range"].as_array().unwrap().len() as u64);
    let requests = users.iter().flat_map(|user| user["requests"].as_object().unwrap().values());
    [
        ranges().filter(|&count| count > 0).count() as u64,
        ranges().sum(),
        requests.map(|count| count.as_u64().unwrap()).sum(),
    ]
}

fn import(desk: &Desk, flags: &str) -> String {
    desk.run(&format!("import {flags} --storage 5 --bandwidth 10 --output imported.json")).exits(0).err
}

fn melbourne(sites: &str, range: u32) -> String {
    format!(
        "--stations '{sites}/site-optus-melbCBD.csv' --users '{sites}/users-melbcbd-generated.csv' --range {range}"
    )
}

fn compares(desk: &Desk) {
    let result = desk.json("compare imported.json --methods greedy --time-limit 2");
    assert!(result["optimum"]["lower_bound"].as_u64() <= result["methods"][0]["mbs_load"].as_u64());
    assert!(result["claims"].as_array().unwrap().iter().all(|claim| claim["verdict"] != "violated"));
}

#[test]
fn melbourne_has_its_geodesic_coverage() {
    let (desk, Some(sites)) = (Desk::new(), data("sites")) else { return };
    for (range, users, pairs) in [(200, 816, 6178), (150, 807, 3545), (80, 545, 1063)] {
        import(&desk, &melbourne(&sites, range));
        assert_eq!(counts(&desk), [users, pairs, 816]);
    }
    compares(&desk);
}

#[test]
fn munich_has_longitude_first_and_a_trace_has_no_users() {
    let (desk, Some(sites), Some(traces)) = (Desk::new(), data("sites"), data("traces")) else { return };
    desk.write("users.csv", "lat,lon\n48.1484,11.5365\n48.1372,11.5756\n");
    let told = import(&desk, &format!("--stations '{sites}/opencellid-munich.csv' --users users.csv"));
    assert!(
        told.contains("2,231 stations")
            && told.contains("range from \"range\"")
            && told.contains("2 of 2 users"),
        "{told}"
    );
    compares(&desk);
    let melbourne = melbourne(&sites, 80);
    assert!(
        import(&desk, &format!("{melbourne} --requests '{traces}/web07.txt.gz'"))
            .contains("76,118 requests for 20,484 files")
    );
    assert_eq!(counts(&desk), [545, 1063, 76_118]);
    compares(&desk);
}
