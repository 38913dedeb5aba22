//! From a drawn instance to a report, with the library alone:
//! `cargo run --release --no-default-features --example whole_study -- FOLDER`

use std::path::{Path, PathBuf};

use workbench::report::{Format, Render, publish};
use workbench::study::{Overrides, Plan, Scenario, Sweep};
use workbench::{Input, Methods, Parameters, Problem, Settings, Task, run, verify};

const STUDY: &str = r#"
name = "storage"
methods = ["optimal", "greedy"]
seeds = 3
scenario = { stations = 4, users = 100, files = 50, radius = 120 }
vary = { storage = [2, 4, 8] }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    whole_study(&std::env::args_os().nth(1).map_or("results".into(), PathBuf::from))
}

pub fn whole_study(folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (mut scenario, settings) = (Scenario::default(), Settings::default());
    scenario.storage = 10;
    let instance = scenario.generate(7)?;

    let optimal = Methods::built_in().find("optimal")?;
    let solved = run(&*optimal, &Task::new(&instance, Parameters::default(), &settings))?;
    let mut file = Vec::new();
    (&instance, &solved).render(Format::Json, &mut file)?;

    let verification =
        verify(&instance, instance.read_solution(&Input::from_reader("best.json", &file[..])?)?, &settings)?;
    assert!(verification.feasible && verification.misstatements.is_empty());
    verification.render(Format::Table, &mut std::io::stdout())?;

    let plan = Plan::new(&Input::from_reader("study", STUDY.as_bytes())?, folder, &Overrides::default())?;
    let sweep = Sweep::new(plan, folder)?;
    println!("{}", sweep.run(&settings)?);
    Ok(publish(&sweep.results(), false)?.render(Format::Table, &mut std::io::stdout())?)
}
