//! What version 0.1 offered and stored. `tests/released` holds files that it wrote; never rewrite them.

use std::borrow::Cow;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::time::Duration;

use workbench::{
    Checked, Claim, Comparison, Error, FileId, Guarantee, Instance, InstanceBuilder, Method, Methods,
    Placement, Proof, Result, Route, Row, Settings, Solution, Solved, Solver, StationId, Status, UserId,
    Verdict, Violation,
};

use crate::support::*;

/// The compiler holds each released name to its signature.
#[test]
fn every_released_name_keeps_its_signature_and_meaning() -> Result<()> {
    let _: fn(&Instance, &str, &Settings) -> Result<Solved> = workbench::solve;
    let _: fn(&Instance, &Methods, &Settings) -> Result<Comparison> = workbench::compare;
    let _: fn(&Instance, Solution) -> Result<Checked, Vec<Violation>> = workbench::check;
    let _: fn() -> std::process::ExitCode = workbench::cli::main;
    let _: [fn(String) -> Error; 4] = [Error::Input, Error::TooLarge, Error::Solver, Error::Method];
    let _ = [Status::Optimal, Status::Feasible, Status::Infeasible, Status::Unknown];
    let _ = [Proof::Certificate, Proof::BranchAndBound];
    let _ = [Verdict::Holds, Verdict::Violated, Verdict::Vacuous, Verdict::Undecided, Verdict::NotApplicable];
    let _: [fn(u64, u64) -> Result<Guarantee>; 2] = [Guarantee::load_at_most, Guarantee::serves_at_least];
    let _: fn(&Instance, StationId) -> Cow<'_, str> = Instance::station_name;
    let _: fn(&Instance, UserId) -> Cow<'_, str> = Instance::user_name;
    let _: fn(&Instance, FileId) -> Cow<'_, str> = Instance::file_name;
    let _: fn(&Instance, Placement) -> Solution = Solution::routed_optimally;
    let _: fn(&Solved) -> Option<Proof> = Solved::proof;
    let _: fn(&Row) -> Option<String> = Row::failure;
    let _: fn(&Claim) -> String = Claim::id;
    let _: fn(&Claim) -> Verdict = Claim::verdict;
    let _: fn(&Claim) -> Option<&str> = Claim::method;
    let _: fn(&Claim) -> &str = Claim::detail;
    assert_eq!(<Solver as clap::ValueEnum>::value_variants(), [Solver::Highs, Solver::Scip, Solver::Both]);

    let mut settings = Settings::default();
    (settings.solver, settings.seed) = (Solver::Highs, 1_u64);
    (settings.time_limit, settings.threads) = (Some(Duration::from_secs(600)), NonZeroUsize::new(1));
    settings.on_progress(|_: &str| {});
    let mut builder: InstanceBuilder = Instance::builder("one", ["a", "b"])?;
    builder.station("n", 1, 5)?.user("k", &["n"], &[("a", 2), ("b", 7)])?;
    let instance: Instance = builder.build();
    let (n, k) = (instance.stations().next().unwrap(), instance.users().next().unwrap());
    let [a, b] = instance.files().collect::<Vec<FileId>>()[..] else { panic!() };
    let sizes: [u64; 3] = [instance.storage(n), instance.bandwidth(n), instance.total_requests()];
    assert_eq!((instance.name(), sizes, usize::from(b)), ("one", [1, 5, 9], 1));
    assert_eq!((instance.in_range(k), instance.requests(k)), (&[n][..], &[(a, 2_u64), (b, 7)][..]));

    let mut placement = Placement::from_iter([]);
    placement.fill(&instance, n, [b, a]);
    assert!(placement.holds(n, b) && !placement.insert(n, b) && placement.files(n).eq([b]));
    let checked =
        workbench::check(&instance, Solution::new(placement, vec![Route::new(k, b, n, 3)])).unwrap();
    let Solution { placement: _, routing, .. } = checked.solution();
    let Route { user, file, station, requests, .. } = routing[0];
    assert_eq!(
        (user, file, station, [requests, checked.mbs_load(), checked.traffic(n)]),
        (k, b, n, [3_u64, 6, 3])
    );

    struct Idle;
    impl Method for Idle {
        fn name(&self) -> &str {
            "idle"
        }
        fn solve(&self, _: &Instance, _: &Settings) -> Result<Solution> {
            Ok(Solution::default())
        }
    }
    let methods = Methods::named(["greedy"])?.with(Idle)?;
    let (solved, comparison) = (
        workbench::solve(&instance, "optimal", &settings)?,
        workbench::compare(&instance, &methods, &settings)?,
    );
    let bounds: (Option<u64>, Option<u64>, RangeInclusive<u64>) =
        (solved.lower_bound(), comparison.optimum(), comparison.bounds());
    assert_eq!(
        (solved.status(), solved.checked().mbs_load(), bounds),
        (Status::Optimal, 4, (Some(4), Some(4), 4..=4))
    );
    let row = &comparison.methods()[1];
    assert_eq!((row.method(), row.mbs_load(), row.gap()), ("idle", Some(9_u64), Some(1.25)));
    assert!(
        row.checked().is_some() && !comparison.claims().is_empty() && methods.names().eq(["greedy", "idle"])
    );
    assert_eq!(serde_json::to_value(&comparison).unwrap()["optimum"]["mbs_load"], 4);
    assert_eq!(workbench::read_instance(format!("{ROOT}/fixtures/fig2.json"))?.total_requests(), 13);
    settings.cancel();
    assert!(settings.should_stop());
    Ok(())
}

fn with_released_files() -> Desk {
    let desk = Desk::new();
    desk.shell(&format!("cp -R '{ROOT}/tests/released/format-1/.' .")).exits(0);
    desk
}

#[test]
fn released_instances_and_solutions_open_whole() {
    let desk = with_released_files();
    for name in ["overlap", "town", "reduced"] {
        let stored = desk.read_json(&format!("{name}-solution.json"));
        let verified = desk.json(&format!("verify {name}.json {name}-solution.json"));
        assert_eq!(
            (&verified["feasible"], objective(&verified)),
            (&true.into(), objective(&stored)),
            "{name}"
        );
        assert_eq!(objective(&desk.json(&format!("solve {name}.json"))), objective(&stored), "{name}");
        if stored["proof"] == "certificate" {
            assert_eq!(verified["certified_lower_bound"], stored["lower_bound"], "{name}");
        }
    }
    assert_ne!(desk.read_json("overlap-solution.json")["certificate"]["cuts"], serde_json::json!([]));
}

#[test]
fn a_released_results_folder_keeps_every_run_and_figure() {
    let desk = with_released_files();
    let table = |name: &str| -> Vec<std::collections::BTreeMap<String, String>> {
        csv::Reader::from_path(desk.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    };
    let before = ["results/runs.csv", "results/summary.csv"].map(|name| (name, table(name)));
    assert_eq!(desk.run("report results").exits(0).err, "");
    for (name, old) in before {
        let new = table(name);
        assert_eq!(old.len(), new.len(), "{name}");
        for (old, new) in old.iter().zip(&new) {
            old.iter().for_each(|(column, value)| assert_eq!(&new[column], value, "{name}: {column}"));
        }
    }
    assert!(desk.run("sweep study.toml --output results").exits(0).err.starts_with("0 runs done, 12 stored"));
}
