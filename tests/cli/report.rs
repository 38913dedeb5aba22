//! What a study's tables and figures say.

use std::collections::HashMap;

use crate::support::*;

/// Runs a study into the folder `out`, and returns what it prints.
fn sweep(desk: &Desk, study: &str, flags: &str) -> String {
    desk.write("s.toml", study);
    desk.ok(&format!("sweep s.toml --output out {flags}"))
}

fn rows(desk: &Desk, sheet: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(desk.path(sheet)).unwrap().deserialize().map(Result::unwrap).collect()
}

fn column(desk: &Desk, sheet: &str, name: &str) -> Vec<String> {
    rows(desk, sheet).into_iter().map(|row| row[name].clone()).collect()
}

/// The words and numbers that a figure draws.
fn texts(desk: &Desk, figure: &str) -> Vec<String> {
    let svg = desk.read(&format!("out/figures/{figure}.svg"));
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().into()).collect()
}

const SMALL: &str = "scenario = { users = 120, files = 40, storage = 3, bandwidth = 6 }\n";

#[test]
fn a_method_that_fails_on_some_seeds_is_compared_on_the_others_and_marked() {
    let desk = Desk::new();
    let study = format!(
        "{SMALL}methods = ['optimal', 'greedy']\nseeds = 6\nvary.zipf = [0.5, 1]\n[external]\nnever = 'false'\n\
         flaky = 'test $((WORKBENCH_SEED % 2)) = 0 && workbench solve - --method greedy'"
    );
    let text = sweep(&desk, &study, "--timings");
    assert!(text.contains("failed†") && text.contains("3 of 6"), "{text}");
    // `flaky` is `greedy` wherever it answers, so on common seeds their numbers are the same.
    let summary = rows(&desk, "out/summary.csv");
    let of =
        |method: &str, name: &str| summary.iter().find(|row| row["method"] == method).unwrap()[name].clone();
    for name in ["runs", "mean_load", "load_high", "least_gap_percent"] {
        assert_eq!(of("flaky", name), of("greedy", name));
    }
    assert_eq!(["greedy", "flaky", "never"].map(|method| of(method, "failed")), ["0", "3", "6"]);
    for name in ["s", "s-gap", "s-differences", "s-time"] {
        let table = desk.read(&format!("out/tables/{name}.tex"));
        assert!(table.contains("failed$^\\dagger$") && table.contains("3 of 6"), "{table}");
        assert!(table.contains("\\textbf") && !table.contains("dagger$}"), "{table}");
    }
    for name in ["s", "s-gap", "s-profile", "s-time", "s-time-profile"] {
        assert!(texts(&desk, name).contains(&"flaky (failed runs)†".into()), "{name}");
    }
    assert!(!texts(&desk, "s-gap").iter().any(|text| text.starts_with('-')));
}

#[test]
fn one_instance_gives_no_interval_and_no_bound_gives_no_gap() {
    let desk = Desk::new();
    let study = "instances = ['fixtures/fig2.json']\nseeds = 5\nmethods = ['optimal', 'greedy']";
    let text = sweep(&desk, study, "");
    assert!(text.contains("share one instance") && !text.contains("± 0"), "{text}");
    assert_eq!(column(&desk, "out/summary.csv", "load_low"), ["", ""]);
    assert!(desk.read("out/tables/s.tex").contains("& \\textbf{2.00} & 8.00 \\\\"));
    assert!(desk.read("out/tables/s-gap.tex").contains("& 300.00 \\\\"));
    sweep(&desk, study, "--methods greedy");
    assert!(!desk.path("out/tables/s-gap.tex").exists() && !desk.path("out/figures/s-gap.pdf").exists());
    assert!(desk.read("out/report.html").contains("No gap to the optimum"));
}

#[test]
fn an_instance_file_can_vary_along_a_numeric_axis() {
    let desk = Desk::new();
    sweep(&desk, "instances = ['fixtures/fig2.json']\nmethods = ['optimal']\nvary.storage = [0, 1, 10]", "");
    // By hand: nothing served; the paper's Fig. 2; and 5 + 10 of bandwidth for 13 requests.
    assert_eq!(column(&desk, "out/runs.csv", "mbs_load"), ["13", "2", "0"]);
    let drawn = texts(&desk, "s");
    assert!(drawn.contains(&"storage of a station".into()) && !drawn.iter().any(|it| it.contains("fig2")));
    sweep(&desk, "instances = ['fixtures/paper.json']\nmethods = ['greedy']\nchange.deal = true", "");
    let hashes: std::collections::HashSet<_> =
        column(&desk, "out/runs.csv", "instance_hash").into_iter().collect();
    assert_eq!(hashes.len(), 10);
}

const TOWN: &str = "[import]\nstations = 'examples/town/sites.csv'\nusers = 'examples/town/users.csv'\nfile_size = '500MB'\n";

#[test]
fn an_import_in_the_study_gives_the_instances_that_the_command_gives() {
    let desk = Desk::new();
    let study = format!(
        "methods = ['optimal']\nvary.storage = ['500MB', '1GB', '2GB']\n{TOWN}files = 9\nrequests_per_user = 5"
    );
    sweep(&desk, &study, "");
    let runs = rows(&desk, "out/runs.csv");
    assert_eq!(runs.len(), 30);
    let by_hand = desk.shell(
        "workbench import --stations examples/town/sites.csv --users examples/town/users.csv --file-size 500MB \
         --files 9 --requests-per-user 5 --storage 1GB --seed 3 | sha256sum",
    );
    let run = runs.iter().find(|run| run["storage"] == "1GB" && run["seed"] == "3").unwrap();
    assert!(by_hand.out.starts_with(&run["instance_hash"]));
    let drawn = texts(&desk, "s");
    assert!(drawn.contains(&"storage of a station (GB)".into()) && drawn.contains(&"2".into()), "{drawn:?}");
    assert!(desk.read("out/report.html").contains("zipf = 0.8"));

    let ran = || desk.run("sweep s.toml --output out").exits(0).err;
    assert!(ran().starts_with("0 runs done"));
    desk.write("examples/town/users.csv", desk.read("examples/town/users.csv") + "\n");
    assert!(ran().starts_with("30 runs done"));
    // With the requests given, nothing is drawn, and one seed is enough.
    sweep(
        &desk,
        &format!(
            "methods = ['greedy']\nvary.range = [1, '0.3km']\n{TOWN}requests = 'examples/town/requests.csv'"
        ),
        "",
    );
    assert_eq!(column(&desk, "out/runs.csv", "seed"), ["1", "1"]);
    assert!(desk.read("out/report.html").contains("Warning: no user is covered"));
}

#[test]
fn a_general_instance_has_costs_and_ratios_and_its_gap_is_about_the_cost() {
    let desk = Desk::new();
    // The best cache saves 2 × (10 − 1) with `small`; `big` saves 10 − 1, and no cache leaves 30.
    desk.write(
        "two.json",
        r#"{"files": [{"id": "big", "size": 3}, {"id": "small", "size": 1}],
            "stations": [{"id": "n", "storage": 3, "bandwidth": null}],
            "users": [{"id": "k", "in_range": ["n"], "costs": {"n": 0.1}, "mbs_cost": 1, "requests": {"big": 1, "small": 2}}]}"#,
    );
    desk.write("big.json", r#"{"cache": {"n": ["big"]}}"#);
    let study = "instances = ['two.json']\nmethods = ['optimal']\nexternal.big = 'cat big.json'\nplot = 'byte_hit_ratio'";
    let text = sweep(&desk, study, "");
    assert!(text.starts_with("Byte hit ratio"), "{text}");
    assert!(desk.read("out/tables/s.tex").contains("& 0.400 & \\textbf{0.600} \\\\"));
    let values = |name| column(&desk, "out/summary.csv", name);
    assert_eq!([values("cost"), values("mean_cost")], [["1.2", "2.1"], ["0.4", "0.7"]]);
    assert_eq!([values("hit_ratio"), values("least_gap_percent")], [["0.6667", "0.3333"], ["0", "75"]]);
    assert!(texts(&desk, "s-gap").contains(&"cost above the optimum (%)".into()));
}

#[test]
fn the_shipped_studies_run_by_name_and_show_what_capacity_buys() {
    let desk = Desk::new();
    for (study, measure, rises) in
        [("delay", "mean_cost", false), ("bytes", "byte_hit_ratio", true), ("services", "mean_load", false)]
    {
        desk.ok(&format!("sweep {study} --seeds 1 --methods greedy --output {study}"));
        let values: Vec<f64> = column(&desk, &format!("{study}/summary.csv"), measure)
            .iter()
            .map(|it| it.parse().unwrap())
            .collect();
        assert_eq!((values.len(), values[0] < values[5]), (6, rises), "{study}: {values:?}");
    }
}

#[test]
fn every_parameter_of_the_general_scenario_can_vary() {
    let desk = Desk::new();
    let varied = [
        "bandwidth = [1, 'unlimited']",
        "rates = [false, true]",
        "size_spread = [0, 0.5]",
        "delay = ['10..50', 5]",
        "mbs_delay = [100, 200]",
        "cooperation = [0, 300]",
        "compute = [5, 10]",
        "uplink = [5, 10]",
        "objective = ['requests', 'bytes'] }\nscenario = { size_spread = 1",
        "hop_delay = [0, 50] }\nscenario = { cooperation = 300",
        "uses = [1, '2..9'] }\nscenario = { compute = 9",
    ];
    let experiments = varied.map(|vary| format!("[[experiment]]\nvary = {{ {vary} }}\n")).concat();
    sweep(&desk, &format!("{SMALL}methods = ['greedy']\nseeds = 1\n{experiments}"), "");
    let costs = column(&desk, "out/runs.csv", "cost");
    assert!(costs.len() == 2 * varied.len() && costs.chunks(2).all(|pair| pair[0] != pair[1]), "{costs:?}");
    assert!(desk.read("out/report.html").contains("hop_delay = 20"));
}

#[test]
fn figures_and_tables_go_into_a_paper_as_they_are() {
    let desk = Desk::new();
    let study = format!(
        "{SMALL}title = 'Unseen'\nmethods = ['optimal', 'greedy']\nseeds = 3\nvary = {{ range = [60, 90], stations = [4, 30] }}\n\
         [figure]\nnames.greedy = 'α-Greedy & 100%'\nx_label = 'Reach (m)'\ny_range = [0, 200]"
    );
    sweep(&desk, &study, "--time-limit 30");
    let drawn = texts(&desk, "s");
    for wanted in ["α-Greedy & 100%", "Reach (m)", "200", "stations = 4", "stations = 30"] {
        assert!(drawn.contains(&wanted.into()), "{wanted} in {drawn:?}");
    }
    assert!(!drawn.iter().any(|text| text.contains("Unseen")));
    let ticks =
        |figure| Vec::from_iter(texts(&desk, figure).into_iter().filter(|it| it.parse::<f64>().is_ok()));
    assert_eq!(ticks("s-1-gap"), ticks("s-2-gap"));
    let page = desk.read("out/report.html");
    for stated in
        ["zipf = 0.8", "files = 40", "workbench sweep s.toml --time-limit 30", env!("CARGO_PKG_VERSION")]
    {
        assert!(page.contains(stated), "{stated}");
    }
    assert!(
        desk.read("out/tables/s.tex")
            .contains("\\caption{MBS load (requests): the mean over 3 seeds $\\pm$ its 95\\%")
    );
    if !["pdflatex", "pdffonts"].into_iter().all(has) {
        return;
    }
    let fonts = desk.shell("pdfinfo out/figures/s.pdf; pdffonts out/figures/s.pdf").exits(0);
    assert!(
        fonts.err.is_empty() && fonts.out.contains(" 252 x ") && fonts.out.contains("yes yes yes"),
        "{}",
        fonts.out
    );
    desk.write(
        "paper.tex",
        r"\documentclass[twocolumn]{article}\usepackage{graphicx}\begin{document}
          \includegraphics[width=0.9\columnwidth]{out/figures/s}\input{out/tables/s}\input{out/tables/s-gap}\end{document}",
    );
    let text = desk.shell("pdflatex -halt-on-error paper >&2; pdftotext paper.pdf -").exits(0);
    assert!(
        text.out.contains("Reach (m)") && text.out.contains("Table 2") && !text.err.contains("Overfull"),
        "{}",
        text.err
    );
}
