//! How much the load by Rules 1 to 3 depends on the breaking of ties.

use serde::Serialize;

use super::CompareOptions;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::base::statistics::Estimate;
use crate::caching::{Instance, Placement};
use crate::methods::{Methods, Run, ties};
use crate::reduction::{Reduction, Ties};

const SEEDS: u64 = 8;
/// Up to so many pairs of a station and a file, the further runs take no time that one would notice.
const QUICK: usize = 1_000;

/// One algorithm's loads by Rules 1 to 3. One that a limit stopped is `None`.
#[derive(Clone, Debug, Serialize)]
pub struct TieLoads {
    pub method: String,
    pub first_come: u64,
    pub random: Option<Estimate>,
    /// The worst and the best of all the runs, of which one each is steered that way.
    pub adverse: Option<u64>,
    pub favourable: Option<u64>,
}

/// For the first algorithm of Table II that has run and draws nothing at random itself. `best` is the
/// placement towards which the favourable ties lean.
pub fn measure(
    instance: &Instance,
    methods: &Methods,
    runs: &[Run],
    best: &Placement,
    options: &CompareOptions,
    settings: &Settings,
) -> Result<Option<TieLoads>> {
    if !options.ties && instance.stations().len() * instance.files().len() > QUICK {
        return Ok(None);
    }
    let first = runs.iter().filter(|run| !run.randomised).find_map(|run| {
        Some((methods.find(&run.method).ok()?.profile().algorithm?, run.steps()?.literal.mbs_load()))
    });
    let Some((algorithm, first_come)) = first else { return Ok(None) };
    let reduction = Reduction::for_algorithm(algorithm, instance, options.parameters.c)?;
    let seeds = (0..SEEDS).map(|step| Ties::Random(settings.seed.wrapping_add(step)));
    let rules = [Ties::Favouring(best), Ties::Adverse].into_iter().chain(seeds).collect();
    let loads = settings.start("ties").in_parallel(rules, |rule, settings| {
        if settings.should_stop() {
            return Ok(None);
        }
        match ties::literal(algorithm, instance, &reduction, rule, settings) {
            Err(Error::TooLarge(_)) => Ok(None),
            checked => Ok(checked?.map(|it| it.mbs_load())),
        }
    });
    let loads: Vec<Option<u64>> = loads.into_iter().collect::<Result<_>>()?;
    let all = || loads.iter().flatten().copied().chain([first_come]);
    Ok(Some(TieLoads {
        method: algorithm.name.into(),
        first_come,
        random: Estimate::of(loads[2..].iter().flatten().map(|&load| load as f64)),
        adverse: loads[1].and(all().max()),
        favourable: loads[0].and(all().min()),
    }))
}
