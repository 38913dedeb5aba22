//! The main job: both exact models, the methods and the claims on one instance, as a plain value.

mod caching;
pub mod facility;
mod rows;

use std::time::Instant;

pub use caching::{Comparison, compare_with, run_method};
pub use rows::{FacilityModel, Factors, Gap, Remarks, Row};

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::caching::Instance;
use crate::facility::exact::{Form, full_size};
use crate::methods::{Failure, Guarantee, Methods, Parameters};

/// The seeds over which a guarantee in expectation is judged.
const DRAWS: u64 = 8;
/// `auto` takes the full model up to this many binaries. It is very symmetric, and slow beyond.
const SMALL: u128 = 250;

/// Which facility MILP to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Uhcmfl {
    /// `full` on a tiny instance, else `compact`
    #[default]
    Auto,
    /// One binary for each client and facility
    Full,
    /// The same optimum from a much smaller model
    Compact,
    /// Neither; claims that need it are undecided
    Off,
}

impl Uhcmfl {
    fn form(self, instance: &crate::facility::Instance) -> Result<Option<Form>> {
        Ok(match self {
            Self::Off => None,
            Self::Full => {
                let refusal = limits::FULL_PAIRS.check(full_size(instance));
                refusal.map_err(|error| {
                    error.at("too large for --uhcmfl full; `compact` has the same optimum")
                })?;
                Some(Form::Full)
            }
            Self::Auto if full_size(instance) <= SMALL => Some(Form::Full),
            Self::Auto | Self::Compact => Some(Form::Compact),
        })
    }

    /// A model that was asked for by name must fit; `auto` goes on without it.
    fn excusing<T>(self, result: Result<T>) -> Result<Result<T, String>> {
        match result {
            Err(Error::TooLarge(reason)) if matches!(self, Self::Auto | Self::Off) => {
                Ok(Err(format!("too large: {reason}")))
            }
            other => other.map(Ok),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub parameters: Parameters,
    pub uhcmfl: Uhcmfl,
    /// A ratio to check for every method.
    pub conjecture: Option<Guarantee>,
}

/// Solves both MILPs, runs the methods beside them, and judges every claim. The time limit of
/// `settings` applies to each model and each method.
///
/// ```
/// use workbench::{Methods, Settings, Verdict};
///
/// let instance = workbench::read_instance("fixtures/fig2.json")?;
/// let comparison = workbench::compare(&instance, &Methods::named(["blind-optimal"])?, &Settings::default())?;
/// assert_eq!((comparison.optimum(), comparison.methods()[0].mbs_load()), (Some(2), Some(6)));
/// assert!(comparison.claims().iter().all(|claim| claim.verdict() == Verdict::Holds));
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn compare(instance: &Instance, methods: &Methods, settings: &Settings) -> Result<Comparison> {
    compare_with(instance, methods, &Options::default(), settings)
}

/// The result, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_micros() as f64 / 1e6)
}

/// Among several methods, one that is past a limit only loses its own row.
pub fn excusing_size<T>(result: Result<Result<T, Failure>>) -> Result<Result<T, Failure>> {
    match result {
        Err(Error::TooLarge(reason)) => Ok(Err(Failure::GaveUp(format!("too large: {reason}")))),
        other => other,
    }
}

/// The same settings with each further seed of a randomised algorithm.
fn further_seeds(settings: &Settings) -> impl Iterator<Item = Settings> {
    (1..DRAWS)
        .map(|step| settings.with_seed(settings.seed.wrapping_add(step)))
        .take_while(|it| !it.should_stop())
}

/// Runs the facility MILP beside the methods, and starts it first since it takes longest.
fn side_by_side<M: Send, T: Sync, R: Send>(
    settings: &Settings,
    model: impl Fn(&Settings) -> Result<M> + Sync,
    items: &[T],
    run: impl Fn(&T, &Settings) -> Result<R> + Sync,
) -> Result<(M, Vec<R>)> {
    let jobs = [None].into_iter().chain(items.iter().map(Some)).collect();
    let results = settings.in_parallel(jobs, |job, settings| match job {
        None => model(&settings.start("UHCMFL")).map(|model| (Some(model), None)),
        Some(item) => run(item, settings).map(|result| (None, Some(result))),
    });
    let (models, runs): (Vec<_>, Vec<_>) = results.into_iter().collect::<Result<_>>()?;
    let model = models
        .into_iter()
        .flatten()
        .next()
        .ok_or_else(|| Error::Solver("the facility model was not run".into()))?;
    Ok((model, runs.into_iter().flatten().collect()))
}
