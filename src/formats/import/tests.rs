use super::Role::{Count, File, Requester};
use super::*;
use crate::formats::caching_json;

const STATIONS: &str = "id,x,y,range,storage,bandwidth\nn1,0,0,80.5,2,1500\nn2,100.25,0,80,1,3\n";
const USERS: &str = "id,x,y\nk1,10,0\nk2,50.5,0\nk3,900,0\n";
const REQUESTS: &str = "user,file,count\nk1,a,2\nk2,b,1200\nk3,a,1\n";

fn columns(names: [&str; 3]) -> Options {
    let columns = [Requester, File, Count].into_iter().zip(names.map(String::from)).collect();
    Options { columns, ..usual() }
}

fn usual() -> Options {
    Options::default()
}

fn run([stations, users, requests]: [&str; 3], options: Options) -> Result<(String, Account)> {
    let [stations, users, requests] = [("s", stations), ("u", users), ("r", requests)]
        .map(|(name, text)| Input::from_reader(name, text.as_bytes()).unwrap());
    let (instance, account) = import(&stations, &users, Some(&requests), &options)?;
    let mut json = Vec::new();
    caching_json::write(&mut json, &instance).unwrap();
    Ok((String::from_utf8(json).unwrap(), account))
}

fn same_as_clean(tables: [&str; 3], options: Options) {
    let clean = run([STATIONS, USERS, REQUESTS], usual()).unwrap().0;
    assert_eq!(run(tables, options).unwrap().0, clean, "{tables:?}");
}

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
        account.facts[3],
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
    same_as_clean([sized, USERS, REQUESTS], Options { file_size: "10MB".parse().unwrap(), ..usual() });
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
        Options { decimal: Some(Mark::Comma), ..usual() },
    );
    let (json, account) = run([STATIONS, USERS, "0\n7\n0\n"], usual()).unwrap();
    assert!(
        account.facts[2].starts_with("r: 3 requests for 2 files, dealt")
            && json.contains("\"0\",\n    \"7\"")
    );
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
