//! Inputs as they are published, and what makes a general instance.

use super::*;

#[test]
fn cells_are_told_apart_by_network_and_area() {
    let header =
        "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal\n";
    let (one, other) =
        ("GSM,1,1,10,501,,11.5,48.1,100,3,1,15,16,0\n", "GSM,1,2,20,501,,11.501,48.101,100,5,1,15,16,0\n");
    let ids = |cells: &[&str]| {
        let options = Options { storage: "1".parse().ok(), bandwidth: "1".parse().ok(), ..usual() };
        let (instance, _) = imported([&cells.concat(), "", "a"], options)?;
        Ok::<_, crate::Error>(
            instance.stations().map(|it| instance.station_name(it).into()).collect::<Vec<String>>(),
        )
    };
    assert_eq!(ids(&[header, one, other]).unwrap(), ["GSM-1-1-10-501", "GSM-1-2-20-501"]);
    assert_eq!(ids(&[one, other]), ids(&[header, one, other]));
    assert_eq!(ids(&[header, one]).unwrap(), ["501"]);
    assert!(ids(&[header, one, one]).unwrap_err().to_string().contains("line 3: the station id"));
}

#[test]
fn geojson_points_are_a_table() {
    let feature = |name: &str, geometry: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{"name": "{name}", "lat": 0, "range_km": 1.234}}, "geometry": {geometry}}}"#
        )
    };
    let collection = |more: &str, last: &str| {
        let features = [
            feature("a", r#"{"type": "Point", "coordinates": [11.5, 48.1, 520]}"#),
            feature("b", "null"),
            feature("c", last),
        ];
        format!(r#"{{"type": "FeatureCollection", {more} "features": [{}]}}"#, features.join(","))
    };
    let options = || Options { storage: "1".parse().ok(), bandwidth: "1".parse().ok(), ..usual() };
    let (near, far) = (
        r#"{"type": "Point", "coordinates": [11.6, 48.2]}"#,
        r#"{"type": "Point", "coordinates": [691000, 5334000]}"#,
    );
    let good = collection("", near);
    tells(
        [&good, &good, "a"],
        options(),
        &[
            "2 stations",
            "2 users",
            "id \"a\", lat 48.1, lon 11.5, range 1234 m",
            "not points; the first is feature 2",
        ],
    );
    refused([&collection("", far), "", "a"], options(), "s: feature 3: the latitude");
    refused(
        [&collection(r#""crs": {"properties": {"name": "EPSG:25832"}},"#, near), "", "a"],
        options(),
        "convert them to WGS84",
    );
    refused([&good[..good.len() - 1], "", "a"], options(), "s: not valid GeoJSON");
}

const ACCESS: &str = r#"192.0.2.1 - - [01/Jan/2020:00:00:01 +0000] "GET /a.png HTTP/1.1" 200 10 "-" "Demo/1.0 (One; Two) Kit/2 (like, this)"
host.example - ann [01/Jan/2020:01:00:02 +0100] "GET /b \"1\".png HTTP/1.0" 200 20
192.0.2.1 - - [01/Jan/2020:00:00:03 +0000] "POST /form HTTP/1.1" 200 5
192.0.2.1 - - [01/Jan/2020:00:00:03 +0000] "GET /lost HTTP/1.1" 404 5
192.0.2.1 - - [01/Jan/2020:00:00:03 +0000] "GET /cut
192.0.2.1 - - [01/Jan/2020:00:00:04 +0000] "GET /a.png" 304 -
"#;

#[test]
fn published_logs_are_read() {
    let three = |log, options, told: &[&str]| {
        tells([STATIONS, USERS, log], options, &[told, &[THREE_FOR_TWO]].concat())
    };
    three(
        ACCESS,
        usual(),
        &[
            "not GET requests; the first is line 3",
            "redirections; the first is line 4",
            "access log; the first is line 5",
            "2 clients not among",
        ],
    );
    three("1::10::5::100\n2::10::3::101\n2::11::2::102\n", usual(), &["user \"1\", file \"10\""]);
    three("1\t10\t5\t881250949\n2\t10\t3\t891717742\n2\t11\t2\t878887116\n", usual(), &["movielens"]);
    let trace = "1 7 100\n2 8 50\n3 7 100\n";
    three(
        trace,
        reading(Reading { log_format: Some(LogFormat::Webcachesim), ..Reading::default() }),
        &["file \"7\""],
    );
    refused([STATIONS, USERS, trace], usual(), "`log_format` webcachesim");
}

#[test]
fn a_window_takes_times_in_any_spelling() {
    let window = || {
        reading(Reading {
            from: "2020-01-01T00:00:02Z".parse().ok(),
            until: "1577836804".parse().ok(),
            ..Reading::default()
        })
    };
    tells(
        [STATIONS, USERS, ACCESS],
        window(),
        &["1 request for 1 file", "2 lines skipped, as they lie outside"],
    );
    let inside = [
        "2020-01-01 00:00:02",
        "2020-01-01T01:00:03.5+01:00",
        "20200101T000003Z",
        "1577836802.5",
        "1577836802000",
        "1577836803000000000",
    ];
    let log: String =
        inside.iter().chain(&["2020-01-01", "1577836804"]).map(|time| format!("{time},a\n")).collect();
    tells(
        [STATIONS, USERS, &format!("time,file\n{log}")],
        window(),
        &["6 requests", "time 2020-01-01T00:00:02Z"],
    );
    tells(
        [STATIONS, USERS, "date,time,file\n2020-01-01,00:00:03,a\n2020-01-02,00:00:03,a\n"],
        window(),
        &["1 request for"],
    );
    refused(
        [STATIONS, USERS, "time,file\n01/02/2020,a\n"],
        window(),
        "line 2: \"time\": \"01/02/2020\" is not a time",
    );
    refused([STATIONS, USERS, "time,file\n20200101000003,a\n"], window(), "past the year 2200");
    refused([STATIONS, USERS, "time,file\n5,a\n"], window(), "no request in it; 1 line skipped");
    refused([STATIONS, USERS, REQUESTS], window(), "`from` needs times");
}

#[test]
fn a_client_keeps_its_place_from_log_to_log() {
    let places = |log: &str, seed| {
        let (instance, _) = imported([STATIONS, "", log], Options { seed, ..usual() }).unwrap();
        assert!(instance.users().all(|user| !instance.in_range(user).is_empty()));
        instance.users().map(|user| instance.user_position(user).unwrap()).collect::<Vec<_>>()
    };
    let today = places("user,file\nann,a\nbob,a\n", 1);
    assert_eq!(places("user,file\nbob,b\n", 1), today[1..]);
    assert!(today[0] != today[1] && places("user,file\nbob,b\n", 2) != today[1..]);
    assert_eq!(places("a\n", 1).len(), 100);
    assert_eq!(
        places("x,y,file\n1,2,a\n3,4,a\n1,2,b\n", 1).iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["x 1, y 2", "x 3, y 4"]
    );
}

#[test]
fn sizes_rates_and_unlimited_bandwidth_make_a_general_instance() {
    let stations = "id,x,y,range,storage,bandwidth\nn1,0,0,80,1.5 kB,unlimited\n";
    let table = "user,file,count,size\nk1,a,0.25,1000\nk1,b,1e-1,500\nk1,a,2,900\nk2,c,1,\n";
    let json: serde_json::Value =
        serde_json::from_str(&run([stations, USERS, table], usual()).unwrap().0).unwrap();
    assert_eq!(
        json["files"],
        serde_json::json!([{"id": "a", "size": 1000}, {"id": "b", "size": 500}, {"id": "c", "size": 750}])
    );
    assert_eq!(
        (&json["stations"][0]["storage"], json["stations"][0]["bandwidth"].is_null()),
        (&1500.into(), true)
    );
    assert_eq!(json["users"][0]["requests"], serde_json::json!({"a": 2.25, "b": 0.1}));
    tells(
        [stations, USERS, table],
        usual(),
        &["3.35 requests for 3 files", "\"a\" has several sizes", "such as \"c\", so 750"],
    );
    // A storage that counts files keeps its meaning, unless the column is chosen.
    let sized = "user,file,count,size\nk1,a,2,1\nk2,b,1200,2\nk3,a,1,1\n";
    same_as_clean([STATIONS, USERS, sized], usual());
    tells([STATIONS, USERS, sized], usual(), &["the sizes in \"size\" are not used"]);
    assert!(
        !imported([STATIONS, USERS, sized], choosing(&[(Role::Size, "size")])).unwrap().0.has_equal_sizes()
    );
    refused(
        [STATIONS, USERS, "file,size_mb\na,1\n"],
        choosing(&[(Role::Size, "size_mb")]),
        "so the storage must be too",
    );
    refused([&stations.replace("unlimited", "9"), USERS, table], usual(), "so all must be");
    let (shared, _) = imported([STATIONS, USERS, "file,count\na,0.75\n"], usual()).unwrap();
    assert!(
        shared.users().all(|user| shared.stated().requests(user).all(|(_, rate)| rate.to_string() == "0.25"))
    );
}

#[test]
fn a_long_log_is_read_across_its_blocks() {
    let rows = "k1,\"two\r\nlines\"\r\nk2,plain\r\n".repeat(90_000);
    tells([STATIONS, USERS, &format!("user,file\r\n{rows}")], usual(), &["180,000 requests for 2 files"]);
    refused(
        [STATIONS, USERS, &format!("user,file\r\n{rows}k9,a")],
        usual(),
        "r: line 270002: there is no user",
    );
}

#[test]
fn costs_rise_with_distance() {
    // The MBS stands at x = 50 and reaches 150 m.
    let stations = "id,x,y,range,storage,bandwidth\nn1,0,0,80,1,1\nn2,100,0,100,1,1\n";
    let mut options = usual();
    options.set("delay", "0..40").unwrap();
    let (instance, _) = imported([stations, "x,y\n20,0\n900,0\n", "a"], options).unwrap();
    let stated = instance.stated();
    let costs = |user| {
        stated.links(user).map(|(_, cost)| cost).chain([stated.mbs_cost(user)]).map(Decimal::to_f64).collect()
    };
    assert_eq!(
        instance.users().map(costs).collect::<Vec<Vec<f64>>>(),
        [vec![10.0, 32.0, 120.0], vec![200.0]]
    );
}
