use std::collections::BTreeMap;

use rustix::process::Signal;

use crate::support::*;

/// 3 points × 4 seeds × 3 methods. `slow` gives a kill time to land.
pub const STUDY: &str = r#"
methods = ["optimal", "facility-1", "slow"]
seeds = 4
[external]
slow = "sleep 0.1; workbench solve - --method greedy"
[scenario]
users = 200
files = 50
[vary]
storage = [2, 4, 8]
"#;

pub fn stored(desk: &Desk, folder: &str) -> usize {
    files_in(&desk.path(folder).join("runs"))
        .iter()
        .filter(|path| path.extension().is_some_and(|it| it == "json"))
        .count()
}

/// Every file of a folder's report.
pub fn report(desk: &Desk, folder: &str) -> BTreeMap<String, String> {
    let files = files_in(&desk.path(folder)).into_iter().filter(|path| {
        path.extension()
            .is_some_and(|it| ["html", "csv", "svg", "pdf", "tex"].contains(&it.to_str().unwrap()))
    });
    let all: BTreeMap<_, _> = files
        .map(|path| {
            (
                path.strip_prefix(desk.path(folder)).unwrap().display().to_string(),
                String::from_utf8_lossy(&std::fs::read(path).unwrap()).into(),
            )
        })
        .collect();
    assert!(all.contains_key("report.html"));
    all
}

pub fn with_reference() -> (Desk, BTreeMap<String, String>) {
    let desk = Desk::new();
    desk.write("study.toml", STUDY);
    desk.ok("sweep study.toml --output unbroken");
    let reference = report(&desk, "unbroken");
    (desk, reference)
}

#[test]
fn a_broken_or_divided_sweep_ends_with_the_same_report() {
    let (desk, reference) = with_reference();
    snapshot("sweep-summary", &reference["summary.csv"]);
    for (folder, ending) in [("killed", Signal::KILL), ("interrupted", Signal::INT)] {
        let mut child =
            desk.command(&format!("sweep study.toml --threads 1 --output {folder}")).spawn().unwrap();
        wait_until(|| stored(&desk, folder) >= 5);
        signal(&child, ending);
        assert_eq!(child.wait().unwrap().code(), (ending == Signal::INT).then_some(130));
        let done = stored(&desk, folder);
        assert!(done < 36 && desk.run(&format!("report {folder}")).exits(0).err.contains("lacks"));
        let resumed = desk.run(&format!("sweep study.toml --output {folder}")).exits(0);
        assert!(resumed.err.contains(&format!("{done} stored already")), "{}", resumed.err);
        assert_eq!(report(&desk, folder), reference);
    }
    (1..=3).for_each(|shard| _ = desk.ok(&format!("sweep study.toml --shard {shard}/3 --output shards")));
    desk.shell(
        "workbench sweep study.toml --output twice & workbench sweep study.toml --output twice; wait $!",
    )
    .exits(0);
    desk.shell("trap '' XFSZ; ulimit -f 0; workbench sweep study.toml --output full").exits(2);
    desk.ok("sweep study.toml --output full");
    // What a power cut can leave of a record.
    std::fs::write(&files_in(&desk.path("unbroken/runs"))[0], "{\"format\": 1, \"ke").unwrap();
    assert!(desk.run("sweep study.toml --output unbroken").err.starts_with("1 run done"));
    ["shards", "twice", "full", "unbroken"]
        .iter()
        .for_each(|folder| assert_eq!(report(&desk, folder), reference));
}

#[test]
fn only_what_is_new_or_changed_runs() {
    let desk = Desk::new();
    let ran = |study: &str, flags: &str| {
        desk.write("study.toml", study);
        desk.run(&format!("sweep study.toml --output out {flags}"))
            .exits(0)
            .err
            .split(' ')
            .next()
            .unwrap()
            .parse::<u64>()
            .unwrap()
    };
    let study = "methods = ['greedy']\nseeds = 2\ninstances = ['fixtures/fig2.json', 'fixtures/fig3.json']\n";
    assert_eq!(
        [
            ran(study, ""),
            ran(study, ""),
            ran(study, "--seeds 3"),
            ran(study, "--methods greedy,optimal"),
            ran(study, "--time-limit 9")
        ],
        [4, 0, 2, 4, 4]
    );
    desk.write("fixtures/fig2.json", desk.read("fixtures/fig2.json").replace("10}}", "11}}"));
    assert_eq!(ran(study, ""), 2);

    let study = format!("{study}[external]\nmine = 'sh mine.sh'\n");
    desk.write("mine.sh", "cat answer.json");
    assert_eq!([ran(&study, ""), ran(&study, "")], [4, 0]);
    assert!(
        desk.read("out/report.html").contains("Failed runs")
            && desk.read("out/runs.csv").contains("answer.json")
    );
    desk.write("answer.json", "{\"cache\": {}}");
    assert_eq!(ran(&study, "--retry-failed"), 4);
    assert!(!desk.read("out/report.html").contains("Failed runs"));
    desk.write("mine.sh", "cat  answer.json");
    assert_eq!(ran(&study, ""), 4);
}

#[test]
fn an_unproven_optimum_gives_a_range() {
    let desk = Desk::new();
    desk.write(
        "rushed.toml",
        "instances = ['fixtures/paper.json']\nmethods = ['optimal', 'greedy']\ntime_limit = 0\n",
    );
    desk.ok("sweep rushed.toml --output out");
    assert!(
        desk.read("out/tables/rushed-gap.tex").contains("0.00 to ")
            && desk.read("out/figures/rushed.svg").contains("optimal (unproven)")
    );
}

#[test]
fn a_bad_study_names_its_line() {
    let desk = Desk::new();
    let studies = [
        ("sedes = 3", "line 1, column 1: unknown field `sedes`"),
        ("sedes = 3", "did you mean \"seeds\"?"),
        ("solver = 'higs'", "did you mean \"highs\"?"),
        ("\n[vary]\nstorge = [1]", "line 3, column 1: storge: unknown field"),
        ("[vary]\nstorge = [1]", "did you mean \"storage\"?"),
        ("[scenario]\nstorage = -1", "line 2, column 1: storage: expected a whole number"),
        ("\ngap = 'small'", "line 2, column 7: expected a number"),
        ("methods = ['gredy']", "line 1, column 11: there is no method"),
        ("seeds = [1, 1]", "different"),
        ("seeds = 1000000", "runs in a study"),
        ("[vary]\nzipf = [1, -1]", "the point -1: the Zipf shape"),
        ("instances = ['none.json']", "none.json"),
        ("[figure]\ny_range = [5, 1]", "line 1, column 1: `y_range` must be two numbers, the lower first"),
        ("[figure]\nnames = { gredy = 'G' }", "did you mean \"greedy\"?"),
        ("[figure]\nxlabel = 'S'", "did you mean \"x_label\"?"),
        ("[figure]\nwidth = 3.5", "millimetres"),
        ("[import]\nstations = 'none.csv'", "line 2, column 1: stations: "),
        ("[import]\nrange = 5", "needs `stations`"),
        ("[import]\nstorge = 5", "line 2, column 1: storge: there is no option"),
        ("[import]\nstations = 'examples/town/sites.csv'", "`file_size`"),
        ("scenario.users = 5\n[import]\nrange = 5", "no `scenario`"),
        ("[change]\nstorage = 1", "needs `instances`"),
        (
            "instances = ['fixtures/fig2.json']\n[vary]\nstorge = [1]",
            "line 3, column 1: storge: what can change",
        ),
        ("instances = ['fixtures/fig2.json']\n[vary]\nrange = [1]", "has a position"),
        ("[external]\nmine = { comand = 'x' }", "write a command"),
        ("[[experiment]]\nseeds = 2", "belong at the top"),
    ];
    for (study, cause) in studies {
        desk.write("bad.toml", study);
        desk.refuses("sweep bad.toml --output out", &["bad.toml", cause]);
    }
    assert!(!desk.path("out").exists());
    desk.refuses("report fixtures", &["no plan.json"]);
}

#[test]
fn the_papers_study_is_judged_and_can_be_printed() {
    let desk = Desk::new();
    desk.write("copy.toml", desk.ok("sweep paper --print"));
    let table = desk.ok("sweep copy.toml --seeds 3 --output out");
    assert_eq!(desk.read("out/paper.csv").lines().count(), 11);
    assert!(!table.contains("undecided"), "{table}");
    // By hand: V = 11,076 and c′ = ½(1 + 100/399) for 5 stations.
    assert!(desk.read("out/tables/fig5.tex").contains("{}5 & 21.21"));
    assert!(desk.run("sweep fig7 --seeds 3 --output out").err.starts_with("0 runs done"));
}

#[test]
fn the_study_of_readings_has_a_row_for_every_reading() {
    let desk = Desk::new();
    // One instance in a hundred is enough to lay the tables out.
    desk.ok("sweep readings --output out --seeds 1 --shard 1/100");
    desk.ok("report out");
    let leads = desk.read("out/readings-leads.csv");
    assert_eq!(leads.lines().count(), 1 + 6 * 2 * 2);
    assert!(leads.lines().nth(1).unwrap().contains(" of "), "{leads}");
}
