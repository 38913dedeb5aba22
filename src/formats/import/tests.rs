use super::Role::{Count, File, Requester};
use super::*;
use crate::formats::caching_json;

const STATIONS: &str = "id,x,y,range,storage,bandwidth\nn1,0,0,80.5,2,1500\nn2,100.25,0,80,1,3\n";
const USERS: &str = "id,x,y\nk1,10,0\nk2,50.5,0\nk3,900,0\n";
const REQUESTS: &str = "user,file,count\nk1,a,2\nk2,b,1200\nk3,a,1\n";

fn reading(reading: Reading) -> Options {
    Options { reading, ..usual() }
}

fn choosing(columns: &[(Role, &str)]) -> Options {
    reading(Reading {
        columns: columns.iter().map(|&(role, name)| (role, name.into())).collect(),
        ..Reading::default()
    })
}

fn columns([user, file, count]: [&str; 3]) -> Options {
    choosing(&[(Requester, user), (File, file), (Count, count)])
}

fn usual() -> Options {
    Options::default()
}

/// An empty text stands for no users.
fn imported([stations, users, requests]: [&str; 3], options: Options) -> Result<(Instance, Account)> {
    let [stations, users] = [("s", stations), ("u", users)]
        .map(|(name, text)| Input::from_reader(name, text.as_bytes()).unwrap());
    let users = Some(&users).filter(|it| !it.text.is_empty());
    import(&stations, users, Some(Stream::from_reader("r", requests.as_bytes())?), &options)
}

/// All facts and warnings, which must have each of the `parts`.
#[track_caller]
fn tells(tables: [&str; 3], options: Options, parts: &[&str]) {
    let Account { facts, warnings } = imported(tables, options).unwrap().1;
    let told: Vec<String> = facts.into_iter().chain(warnings.iter().map(ToString::to_string)).collect();
    assert!(parts.iter().all(|part| told.iter().any(|line| line.contains(part))), "{told:#?}");
}

fn run(tables: [&str; 3], options: Options) -> Result<(String, Account)> {
    let (instance, account) = imported(tables, options)?;
    let mut json = Vec::new();
    caching_json::write(&mut json, &instance).unwrap();
    Ok((String::from_utf8(json).unwrap(), account))
}

#[track_caller]
fn same_as_clean(tables: [&str; 3], options: Options) {
    let clean = run([STATIONS, USERS, REQUESTS], usual()).unwrap().0;
    assert_eq!(run(tables, options).unwrap().0, clean, "{tables:?}");
}

#[track_caller]
fn refused(tables: [&str; 3], options: Options, cause: &str) {
    let error = run(tables, options).unwrap_err().to_string();
    assert!(error.contains(cause), "{error}");
}

#[test]
fn the_clean_tables_give_the_right_instance() {
    let (json, account) = run([STATIONS, USERS, REQUESTS], usual()).unwrap();
    assert!(json.contains(
        r#"{"id": "n1", "storage": 2, "bandwidth": 1500, "position": {"x": 0.0, "y": 0.0}, "range": 80.5}"#
    ));
    assert!(json.contains(r#""in_range": ["n2", "n1"], "requests": {"b": 1200}}"#));
    assert_eq!(
        account.facts.last().unwrap(),
        "coverage: 2 of 3 users, in 3 pairs of a user and a station; 99.9% of 1,203 requests"
    );
}

#[test]
fn stations_as_people_save_them() {
    for stations in [
        "sep=;\r\nID;X;Y;Range;Storage;Bandwidth\r\nn1;0;0;80,5;2;1.500\r\n;;;;;\r\nn2;100,25;0;80;1;3\r\n",
        "Sites, x and y in metres\n\n Bandwidth \t x (m)\ty\tRadius [km]\tcache\tSite ID\n1,500\t0\t0\t0.0805\t2\tn1\n3\t100.25\t0\t80 m\t1\t \"n2\" \n",
        "id,x,y,range,storage,bandwidth,note,\rn1,0,0,80.5,2.0,1 500,\"two\nlines\",\rn2,1.0025e2,0,80,1,3,,\r",
        "id,x,y,range（m）,storage,bandwidth\nn1,0,0,８０．５,２,1500\nn2,100.25,0,80,1,3\n",
    ] {
        same_as_clean([stations, USERS, REQUESTS], usual());
    }
    let sized = "id,x,y,range,storage_mb,bandwidth\nn1,0,0,80.5,29,15 GB\nn2,100.25,0,80,10MiB,3 files\n";
    same_as_clean([sized, USERS, REQUESTS], Options { file_size: "10MB".parse().ok(), ..usual() });
    refused([sized, USERS, REQUESTS], usual(), "s: line 2: \"storage_mb\": this size is in bytes");
}

#[test]
fn requests_as_people_save_them() {
    same_as_clean(
        [STATIONS, USERS, "who;what;n\nk1;a;1\nk2;b;1200\nk3;a;1\nk1;a;1\n"],
        columns(["who", "What", "n"]),
    );
    same_as_clean([STATIONS, USERS, "k1 a 2\nk2 b 1200\nk3 a 1\n"], columns(["1", "2", "3"]));
    same_as_clean(
        [STATIONS, USERS, &format!("time,client,url\n0,k1,a\n1,k1,a\n{}3,k3,a", "2,k2,b\n".repeat(1200))],
        usual(),
    );
    same_as_clean(
        [STATIONS, USERS, &REQUESTS.replace(',', ";").replace("1200", "1.200")],
        reading(Reading { decimal: Some(Mark::Comma), ..Reading::default() }),
    );
    let (json, account) = run([STATIONS, USERS, "0\n7\n0\n"], usual()).unwrap();
    assert!(account.facts[4].starts_with("r: 3 requests for 2 files") && json.contains("\"0\",\n    \"7\""));
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_place() {
    let requests = |text: &str, cause| refused([STATIONS, USERS, text], usual(), cause);
    requests("user;file;count\nk1;a;1.200\n", "r: line 2: \"count\": \"1.200\" may be 1.200 or 1200");
    requests("user,file\n\nk4,a\n", "r: line 3: there is no user \"k4\"");
    requests("user,file\nk1,\"a\nk2,b\n", "r: line 2: a quotation mark");
    requests("user,file\nk1,a\nuser,file\n", "r: line 3: the header is repeated");
    requests("user,file,count\nk1,a,\n", "the count is empty");
    requests("user,file,count\nk1,a,2k\n", "a count has no unit");
    requests("user,file\n", "no request");
    requests("who,file\nk1,a\n", "`user_column`");
    requests("k1,a\nk2,b\n", "`file_column`");
    requests("thing\n1\n2\n3\n", "`file_column`");
    requests("home\npage\nhome\n", "may be a header");
    let users = |text: &str, cause| refused([STATIONS, text, REQUESTS], usual(), cause);
    users("id,x,y\nk1,1,5,2,5\n", "u: line 2: this row has 5 cells");
    users("id,x,y\nk1,1,2\nk1,3,4\n", "u: line 3: the user id \"k1\" is repeated");
    users("id,x,y,easting\nk1,1,2,3\n", "could be the x");
    users("id,lat,lon\nk1,145,-37\n", "swapped");
    users("id,lat,lon\nk1,1,2\nk2,1,2\nk3,1,2\n", "use one kind");
    refused(
        [STATIONS, USERS, REQUESTS],
        Options { storage: "2GB".parse().ok(), ..usual() },
        "`storage`: this size is in bytes",
    );
}

#[test]
fn what_looks_wrong_draws_a_warning() {
    assert!(
        run([STATIONS, USERS, "News\nnews.\n"], usual()).unwrap().1.warnings[0]
            .text
            .contains("different files")
    );
    let tables = ["lat,lon,range,storage,bw\n48.1,11.5,80,1,1\n", "lat,lon\n11.5,48.1\n", "a\n"];
    assert!(run(tables, usual()).unwrap().1.warnings[0].text.contains("look swapped"));
}

const THREE_FOR_TWO: &str = "3 requests for 2 files";

#[test]
fn blanks_that_align_are_one_separator() {
    for users in [
        "id x  y  height\nk1 10 0 35\nk2 50.5 0 35\nk3 900 0 35\n",
        "  id     x  y\n  k1    10  0\n  k2  50.5  0\n  k3   900  0\n",
        "id\t\tx\ty\theight\nk1\t10\t0\t35\nk2\t50.5\t\t0\t35\nk3\t900\t0\t35\n",
        "id x\ty\nk1 10\t0\nk2 50.5 \t0\nk3\t900 0\n",
        "# id x y\nk1 10 0\nk2 50.5 0\n# far away\nk3 900 0\n",
        // Here an empty cell is one.
        "id note x y\nk1  10 0\nk2 a 50.5 0\nk3  900 0\n",
        "\tnote\tx\ty\nk1\t\t10\t0\nk2\t\t50.5\t0\nk3\t\t900\t0\n",
    ] {
        same_as_clean([STATIONS, users, REQUESTS], usual());
    }
    let stations = "id x  y  height\ns 100 20 35\n";
    let given = Options {
        range: "5".parse().ok(),
        storage: "1".parse().ok(),
        bandwidth: "2".parse().ok(),
        ..usual()
    };
    tells(
        [stations, USERS, REQUESTS],
        given,
        &["as understood: id \"s\", x 100, y 20, range 5 m, storage 1, bandwidth 2"],
    );
    refused(
        [STATIONS, "id  note  x  y\nk1        10 0\n", REQUESTS],
        usual(),
        "u: line 2: this row has 3 cells",
    );
}

#[test]
fn headers_comments_and_totals_are_no_requests() {
    let three = |log, options, told| tells([STATIONS, USERS, log], options, &[THREE_FOR_TWO, told]);
    three(
        "tick,verb,bytes,block\n10,r,512,700\n11,r,512,701\n12,w,512,700\n",
        choosing(&[(File, "4")]),
        "file \"700\"",
    );
    three("verb,url\nr,a\nr,b\nw,a\n", choosing(&[(File, "2")]), "file from \"url\"");
    three("r,a\nr,b\nw,a\n", choosing(&[(File, "2")]), "file from column 2");
    three(
        "# three requests\nA\nB\nA\n",
        usual(),
        "1 line skipped, as comments; the first is line 1: \"# three requests\"",
    );
    three("% a file list\nA\n// B\n#\nB\nA\n", usual(), "3 lines skipped");
    three("# file list\nA\nB\nA\n", usual(), "1 line skipped");
    three("#a\n//b\n#a\n", usual(), "\"#a\" is read as a request");
    three("file,count\na,2\nb,1\nTotal,3\n", usual(), "as totals; the first is line 4");
    three(
        "user,file,count\nk1,a,2\nk1 total,,2\nk2,b,1\nSubtotal,,1\nGrand Total:,,3\n",
        usual(),
        "3 lines skipped, as totals",
    );
    for name in ["movieId", "item", "object"] {
        tells(
            [STATIONS, USERS, &format!("userId,{name},rating\nk1,7,5\nk2,7,3\nk2,8,1\n")],
            usual(),
            &[THREE_FOR_TWO],
        );
    }
    tells(
        [STATIONS, USERS, "file,count\na,50\nb,7\nWhole site,57\n"],
        usual(),
        &["\"Whole site\", is the sum"],
    );
    refused(
        [STATIONS, USERS, "file,count\nTotal,57\na,50\nb,7\n"],
        usual(),
        "line 2: \"Total\" looks like a total",
    );
    refused(
        [STATIONS, USERS, "user,file,count,\nk1,a,1,234\nk2,b,7,\n"],
        usual(),
        "r: line 2: this row has 4 cells",
    );
    for log in ["a::b::c\nd::e::f\n", "1:10:5\n2:10:3\n"] {
        refused([STATIONS, USERS, log], usual(), "`file_column`");
    }
}

#[test]
fn a_unit_in_a_name_is_used_or_refused() {
    let range = |name: &str| {
        let stations = format!("x,y,{name},storage,bandwidth\n0,0,100,2,10\n");
        let (instance, _) = imported([&stations, USERS, REQUESTS], choosing(&[(Role::Range, name)]))?;
        Ok::<_, crate::Error>(instance.station_range(instance.stations().next().unwrap()).unwrap())
    };
    for (name, metres) in [
        ("reach_ft", 30.48),
        ("reachFt", 30.48),
        ("Reach in feet", 30.48),
        ("km-reach", 1e5),
        ("REACHKM", 1e5),
        ("lift", 100.0),
    ] {
        approx::assert_relative_eq!(range(name).unwrap(), metres);
    }
    assert!(range("reach.yards").unwrap_err().to_string().contains("not a unit of length"));
    refused(["x,y,range,storage_gbit,bw\n0,0,1,2,3\n", USERS, REQUESTS], usual(), "not a unit of size");
}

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
