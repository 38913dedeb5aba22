//! What comes after the optimum.

use pyo3::prelude::*;
use workbench::formats::{NamedPlacement, write_solution};
use workbench::report::explanation_page;
use workbench::study::{self, Upgrades};
use workbench::{Error, Problem};

use crate::caching::{Caching, placement};
use crate::call::{Call, Job};
use crate::fault::Fallible;
use crate::problem::{Bind, Forms, Shared, Stated, forms};

/// An upgraded instance, with the solution file that shows its gain.
type Upgraded = (Shared, Vec<u8>);

/// The explanation, its HTML page, and its best upgrade.
#[pyfunction]
pub fn explain(
    py: Python<'_>,
    instance: Caching,
    solution: Option<Stated>,
    call: Call,
) -> Fallible<(Forms, String, Option<Upgraded>)> {
    call.perform(py, move |Job { keywords, settings, .. }| {
        let (instance, settings, mut upgrades) =
            (&*instance.0, settings.start("explain"), Upgrades::default());
        upgrades.more = keywords.get("more")?.unwrap_or(upgrades.more);
        upgrades.solved = keywords.get("upgrades")?.unwrap_or(upgrades.solved);
        let accept = |stated| {
            let solved = instance.accept(instance.proposal(&stated)?, &settings);
            solved.map_err(|failure| Error::Input(format!("the solution is {failure}")))
        };
        let solved = solution.map(accept).transpose()?;
        let explanation =
            study::explain(instance, solved.as_ref().map(|it| it.checked()), upgrades, &settings)?;
        let mut best = None;
        if let Some(upgrade) = explanation.upgrades().first()
            && let Some(solved) = upgrade.solved()
        {
            let (upgraded, mut document) = (upgrade.applied_to(instance)?, Vec::new());
            write_solution(&mut document, &upgraded, "optimal", solved)?;
            best = Some((upgraded.shared(), document));
        }
        Ok((forms(&explanation)?, explanation_page(instance, &explanation), best))
    })
}

/// A placement on other demand, beside that demand's optimum.
#[pyfunction]
pub fn regret(
    py: Python<'_>,
    instance: Caching,
    solution: Stated,
    made_for: Option<Caching>,
    call: Call,
) -> Fallible<Forms> {
    call.perform(py, move |job| {
        let earlier = &*made_for.as_ref().unwrap_or(&instance).0;
        let placement = match &solution {
            Stated::Arrays(parts) => NamedPlacement::of(earlier, &placement(earlier, parts)),
            Stated::Text(source) if made_for.is_some() => {
                NamedPlacement::read(&source.read()?, earlier)?.made_for(earlier)
            }
            Stated::Text(source) => NamedPlacement::read(&source.read()?, earlier)?,
        };
        forms(&study::evaluate(&instance.0, &placement, &job.settings)?)
    })
}
