//! The main job: both exact models, the methods and the claims on one instance, as a plain value.

mod caching;
mod facility;
mod rows;
mod ties;

pub use caching::{Comparison, compare_with};
pub use facility::{FacilityComparison, compare_facility, compare_facility_with};
pub use rows::{FacilityModel, Factors, Gap, Remarks, Row};
pub use ties::TieLoads;

use std::time::Duration;

use crate::base::error::{Error, Result, advise};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::caching::Instance;
use crate::claims::{Claim, Verdict};
use crate::facility::exact::{self, Form, full_size};
use crate::facility::{Assignment, Solved};
use crate::methods::{Guarantee, Method, Methods, Parameters, timed};

/// `auto` takes the full model up to this many binaries. It is very symmetric, and slow beyond.
const SMALL: u128 = 250;

/// Which facility MILP to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Uhcmfl {
    /// `full` on a tiny instance; else `compact` for a reduction, and `optimal` for a facility instance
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
                limits::FULL_PAIRS.check(full_size(instance)).map_err(|error| {
                    advise!(
                        ["uhcmfl"],
                        "too large for `uhcmfl` full; `compact` has the same optimum: {error}"
                    )
                })?;
                Some(Form::Full)
            }
            Self::Auto if full_size(instance) <= SMALL => Some(Form::Full),
            Self::Auto | Self::Compact => Some(Form::Compact),
        })
    }

    /// Why a comparison goes on without the model. One that was asked for by name must fit.
    fn excuse(self, error: Error) -> Result<String> {
        match error {
            Error::TooLarge(reason) if matches!(self, Self::Auto | Self::Off) => {
                Ok(format!("too large: {reason}"))
            }
            error => Err(error),
        }
    }

    /// The model's result, and the seconds that it took.
    fn solve(
        self,
        instance: &crate::facility::Instance,
        form: Form,
        settings: &Settings,
    ) -> Result<(Solved, f64)> {
        let (solved, seconds) = timed(|| exact::solve(instance, form, None, &settings.start("UHCMFL")));
        Ok((solved.or_else(|error| self.excused(error))?, seconds))
    }

    fn excused(self, error: Error) -> Result<Solved> {
        Ok(Solved::new(Assignment::NotFound, Some(self.excuse(error)?)))
    }
}

/// What else a comparison can be told.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// For the reduction and the built-in methods.
    pub parameters: Parameters,
    /// Which facility MILP to solve.
    pub uhcmfl: Uhcmfl,
    /// A ratio to check for every method.
    pub conjecture: Option<Guarantee>,
    /// Runs the methods alone: neither MILP is solved, and no claim is judged.
    pub methods_only: bool,
    /// Compares ways to break ties on a large instance too, where those ten more runs take a while.
    pub ties: bool,
}

/// Whether no claim is violated, and no method broke or gave an infeasible answer.
fn passes<'a>(claims: &[Claim], mut remarks: impl Iterator<Item = &'a Remarks>) -> bool {
    claims.iter().all(|claim| claim.verdict() != Verdict::Violated) && !remarks.any(|it| it.is_faulty)
}

/// Solves both MILPs, runs the methods beside them, and judges every claim. The time limit of
/// `settings` applies to each model and each method, but the algorithms of Table II share one.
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
    compare_with(instance, methods, &CompareOptions::default(), settings)
}

/// What each algorithm of Table II may take, further seeds included, so that together they take no
/// longer than one time limit.
fn share_of_time(methods: &Methods, settings: &Settings) -> Option<Duration> {
    let count = methods.0.iter().filter(|method| method.profile().algorithm.is_some()).count();
    Some(settings.time_limit? / count.div_ceil(settings.thread_count()).max(1) as u32)
}

/// Runs the facility MILP, if there is one, beside the methods, and starts it first since it takes longest.
fn side_by_side<M: Send, R: Send>(
    settings: &Settings,
    model: impl Fn(&Settings) -> Result<Option<M>> + Sync,
    methods: &Methods,
    run: impl Fn(&dyn Method, &Settings) -> Result<R> + Sync,
) -> Result<(Option<M>, Vec<R>)> {
    let jobs = [None].into_iter().chain(methods.0.iter().map(Some)).collect();
    let share = share_of_time(methods, settings);
    let results = settings.in_parallel(jobs, |job, settings| match job {
        None => model(settings).map(|model| (model, None)),
        Some(method) => {
            let settings = settings.within(method.profile().algorithm.and(share));
            run(&**method, &settings).map(|result| (None, Some(result)))
        }
    });
    let (models, runs): (Vec<_>, Vec<_>) = results.into_iter().collect::<Result<_>>()?;
    Ok((models.into_iter().flatten().next(), runs.into_iter().flatten().collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_algorithms_of_table_2_share_one_time_limit() {
        let mut settings = Settings::default().with_threads(2);
        settings.time_limit = Some(Duration::from_secs(30));
        let share = |methods: Methods| share_of_time(&methods, &settings).unwrap().as_secs();
        assert_eq!(
            [share(Methods::built_in()), share(Methods::named(["greedy", "facility"]).unwrap())],
            [6, 30]
        );
    }
}
