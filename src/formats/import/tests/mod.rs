mod published;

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
