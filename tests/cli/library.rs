//! The library, as a Rust program uses it.

use workbench::study::{Overrides, Plan, Sweep};
use workbench::{
    Answer, Input, Instance, Method, Methods, Parameters, Profile, Proposal, Result, Settings, Solution,
    Status, Task, facility, run,
};

use crate::support::*;

#[allow(dead_code)]
#[path = "../../examples/whole_study.rs"]
mod example;

#[test]
fn the_example_goes_from_a_scenario_to_a_report() {
    let desk = Desk::new();
    example::whole_study(&desk.path("results")).unwrap();
    assert_eq!(desk.read("results/runs.csv").lines().count(), 1 + 2 * 3 * 3);
}

/// Returns its start, or caches nothing, and states a bound that it cannot prove.
struct Boastful {
    bound: u64,
}

impl Method for Boastful {
    fn name(&self) -> &str {
        "boastful"
    }

    fn answer(&self, task: &Task<'_>) -> Result<Answer> {
        let solution = task.start().map_or_else(Solution::default, |it| it.checked().solution().clone());
        Ok(Answer::new(Proposal::from(solution).with_lower_bound(self.bound)))
    }

    fn profile(&self) -> Profile {
        let mut profile = Profile::default();
        (profile.takes_a_start, profile.version) = (true, self.bound.to_string());
        profile
    }
}

fn fig2() -> Instance {
    workbench::read_instance(format!("{ROOT}/fixtures/fig2.json")).unwrap()
}

#[test]
fn a_method_takes_a_start_and_its_own_bound_proves_nothing() -> Result<()> {
    let (instance, settings) = (fig2(), Settings::default());
    let start = workbench::solve(&instance, "greedy", &settings)?.checked().solution().clone();
    let task = Task::new(&instance, Parameters::default(), &settings).starting_from(start)?;
    let solved = run(&Boastful { bound: 8 }, &task)?.result.unwrap();
    assert_eq!(
        (solved.checked().mbs_load(), solved.status(), solved.lower_bound()),
        (8, Status::Feasible, None)
    );

    for (bound, is_refuted) in [(2, false), (3, true)] {
        let comparison =
            workbench::compare(&instance, &Methods::default().with(Boastful { bound })?, &settings)?;
        let row = &serde_json::to_value(&comparison).unwrap()["methods"][0];
        assert_eq!((comparison.optimum(), &row["stated_lower_bound"]), (Some(2), &bound.into()));
        assert_eq!(row["note"].is_string(), is_refuted, "{row}");
    }
    Ok(())
}

#[test]
fn a_program_takes_a_start_and_can_prove_its_bound() {
    let desk = Desk::new();
    desk.ok("solve fixtures/fig3.json --output best.json");
    let solved =
        desk.json("solve fixtures/fig3.json --start best.json --external 'echo=cat $WORKBENCH_START'");
    assert_eq!((&solved["status"], &solved["mbs_load"]), (&"optimal".into(), &6.into()));
}

#[test]
fn a_sweep_reuses_the_runs_of_a_rust_method_until_its_version_changes() -> Result<()> {
    let (desk, study) = (Desk::new(), "methods = ['greedy']\nseeds = 2\nscenario = { users = 10 }");
    for (bound, runs) in [(0, 4), (0, 0), (1, 2)] {
        let mut overrides = Overrides::default();
        overrides.own = Methods::default().with(Boastful { bound })?;
        let plan = Plan::new(&Input::from_reader("study", study.as_bytes())?, &desk.path(""), &overrides)?;
        assert_eq!(Sweep::new(plan, &desk.path("results"))?.run(&Settings::default())?.ran, runs);
    }
    Ok(())
}

#[test]
fn a_built_facility_instance_is_solved() -> Result<()> {
    let mut builder = facility::InstanceBuilder::default();
    builder.facility("near", Some(4), 1.into())?.facility("far", None, 2.into())?;
    builder.client("shop", 4, 2, &[("near", "0.25".parse()?), ("far", 3.into())])?;
    let (instance, settings) = (builder.build("two depots")?, Settings::default());
    let task = Task::new(&instance, Parameters::default(), &settings);
    let solved = run(&*Methods::built_in().find("optimal")?, &task)?.result.unwrap();
    // One shop at each depot: 1 + 2 + 4·0.25 + 4·3.
    assert_eq!(
        (solved.status(), solved.checked().unwrap().total_cost(&instance)),
        (Status::Optimal, 16.into())
    );
    Ok(())
}
