use workbench::{Guarantee, Instance, Method, Methods, Placement, Result, Settings, Solution, Verdict};

/// Every station caches the first files of the library.
struct FirstFiles;

impl Method for FirstFiles {
    fn name(&self) -> &str {
        "first-files"
    }

    fn solve(&self, instance: &Instance, _: &Settings) -> Result<Solution> {
        let mut placement = Placement::default();
        for station in instance.stations() {
            placement.fill(instance, station, instance.files());
        }
        Ok(Solution::routed_optimally(instance, placement))
    }

    fn guarantee(&self, _: &Instance) -> Option<Guarantee> {
        Guarantee::load_at_most(3, 2).ok()
    }
}

fn main() -> Result<()> {
    let mut builder = Instance::builder("two cells", ["news", "film"])?;
    builder.station("west", 1, 5)?.station("east", 1, 10)?;
    builder.user("ann", &["west"], &[("news", 1)])?.user("bo", &["east"], &[("news", 2)])?;
    builder.user("cy", &["west", "east"], &[("film", 10)])?;
    let (instance, settings) = (builder.build(), Settings::default());
    assert_eq!(workbench::solve(&instance, "optimal", &settings)?.checked().mbs_load(), 2);

    let comparison =
        workbench::compare(&instance, &Methods::named(["greedy"])?.with(FirstFiles)?, &settings)?;
    for claim in comparison.claims() {
        println!("{claim}");
    }
    let ours = comparison.claims().iter().find(|claim| claim.method() == Some("first-files"));
    assert_eq!(ours.map(|claim| claim.verdict()), Some(Verdict::Violated));
    Ok(())
}
