//! A search of tiny instances for a counterexample or a worst case.
//!
//! Each round draws instances at random, then climbs by mutation from the one that strains the
//! target most. Optima come from enumeration, or beyond the paper's model from the exact search;
//! a solver confirms the witness once it is shrunk.

mod extras;
mod score;
mod sketch;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

pub use extras::Extension;
use score::Score;
pub use sketch::Sizes;
use sketch::Sketch;

use crate::base::error::{Result, advise};
use crate::base::settings::{Settings, random};
use crate::base::status::Proof;
use crate::caching::Instance;
use crate::claims::{Statement, Verdict};
use crate::methods::{Failure, Guarantee, Measure, Method, Parameters, timed};

const DRAWS_A_ROUND: u32 = 60;
/// The first draws are the smallest, since their witnesses need the least shrinking.
const DRAWS_A_SIZE: u64 = 20;
/// A climb ends after this many mutations without a gain.
const PATIENCE: u32 = 300;
/// About three climbs.
const FEW_TRIES: u64 = 1_000;
/// One method on one tiny instance gets the hunt's own time limit, within this range.
const CALL_LIMIT: RangeInclusive<Duration> = Duration::from_secs(1)..=Duration::from_secs(10);

/// What a hunt looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Target {
    /// An instance that violates a claim.
    Claim(Statement),
    /// One on which the method breaks a ratio that you believe.
    Conjecture(Guarantee),
    /// The method's worst ratio.
    Worst(Measure),
}

/// A search of tiny instances for a counterexample or a worst case.
#[non_exhaustive]
pub struct Hunt {
    /// What it looks for.
    pub target: Target,
    /// The method on trial.
    pub method: Arc<dyn Method>,
    /// For the reduction and the built-in methods.
    pub parameters: Parameters,
    /// How large the instances may be.
    pub sizes: Sizes,
    /// What they may have beyond the paper's model.
    pub with: Vec<Extension>,
    /// The most instances to try; a hunt that this ends is repeatable.
    pub tries: Option<u64>,
}

/// A shrunk instance that shows what was hunted.
#[non_exhaustive]
pub struct Witness {
    /// An ordinary instance, on which a comparison shows the same.
    pub instance: Instance,
    /// What it shows.
    pub detail: String,
    /// The method's ratio, in a hunt for the worst one. It may be infinite.
    pub ratio: Option<f64>,
    /// The method crashed or gave an infeasible answer.
    pub failure: Option<Failure>,
    /// What its optimum rests on, unless the method failed or the hunt was cancelled.
    pub proof: Option<Proof>,
}

/// What a hunt found. It displays as a sentence.
#[derive(Default)]
#[non_exhaustive]
pub struct Catch {
    /// `None` is evidence, not a proof.
    pub witness: Option<Witness>,
    /// The instances that were tried.
    pub tried: u64,
    /// The time limit ended the search after so few tries that its result says little.
    pub is_cut_short: bool,
    /// How often the claim got each verdict.
    pub verdicts: BTreeMap<Verdict, u64>,
    /// The time that it took.
    pub seconds: f64,
}

impl Hunt {
    /// A hunt with the default parameters and sizes, which only the time limit ends.
    pub fn new(method: Arc<dyn Method>, target: Target) -> Self {
        Self {
            target,
            method,
            parameters: Parameters::default(),
            sizes: Sizes::default(),
            with: Vec::new(),
            tries: None,
        }
    }

    /// The time limit ends the search; shrinking goes on to its end unless it is cancelled.
    pub fn run(&self, settings: &Settings) -> Result<Catch> {
        if let Target::Claim(statement) = self.target
            && statement != Statement::Guarantee
            && self.with.iter().any(|&extension| extension != Extension::UnlimitedBandwidth)
        {
            return Err(advise!(
                ["with"],
                "{statement} is about the paper's model alone, so it cannot be hunted `with` more"
            ));
        }
        let (catch, seconds) = timed(|| self.search(settings));
        Ok(Catch { seconds, ..catch? })
    }

    fn search(&self, settings: &Settings) -> Result<Catch> {
        // The seed drives the search. The method keeps the default one, so that a plain `compare` agrees.
        let mut each = settings.silent().with_threads(1).with_seed(Settings::default().seed);
        let limit = settings.time_limit.unwrap_or(Duration::MAX);
        each.time_limit = Some(limit.clamp(*CALL_LIMIT.start(), *CALL_LIMIT.end()));
        let (clock, mut random, mut catch) =
            (settings.start("hunt"), random(settings.seed, 0), Catch::default());
        let mut best: Option<(Sketch, Score)> = None;
        let mut climber: Option<(Sketch, f64)> = None;
        let (mut drawn, mut stale) = (0, 0);
        while !clock.should_stop()
            && self.tries.is_none_or(|most| catch.tried < most)
            && !best.as_ref().is_some_and(|it| it.1.ends_the_hunt())
        {
            if stale >= PATIENCE {
                (climber, drawn, stale) = (None, 0, 0);
            }
            let sketch = match climber.as_ref().filter(|_| drawn >= DRAWS_A_ROUND) {
                Some((parent, _)) => parent.mutated(self.sizes, &mut random),
                None => Sketch::random(
                    self.sizes.at_most(2 + catch.tried / DRAWS_A_SIZE),
                    &self.with,
                    &mut random,
                ),
            };
            let (instance, call) = (sketch.instance()?, each.within(clock.time_left()));
            let (score, seconds) = timed(|| self.score(&instance, &call));
            let score = score?;
            // A call that the hunt's end cut short shows nothing, unless it had hung for most of the hunt.
            let hung = score.failure.is_some() && seconds > limit.as_secs_f64() / 2.0;
            if settings.is_cancelled() || (clock.should_stop() && !hung) {
                break;
            }
            catch.tried += 1;
            score.verdict.into_iter().for_each(|verdict| *catch.verdicts.entry(verdict).or_default() += 1);
            let height = climber.as_ref().map_or(f64::NEG_INFINITY, |it| it.1);
            (drawn, stale) = (drawn + 1, if score.strain > height { 0 } else { stale + 1 });
            if score.strain >= height {
                climber = Some((sketch.clone(), score.strain));
            }
            if score.ends_the_hunt() || best.as_ref().is_none_or(|best| score.strain > best.1.strain) {
                best = Some((sketch, score));
            }
            clock.report(format_args!(
                "{} instances, worst {:.3}",
                catch.tried,
                best.as_ref().map_or(0.0, |it| it.1.strain)
            ));
        }
        catch.is_cut_short = catch.tried < self.tries.unwrap_or(u64::MAX).min(FEW_TRIES)
            && !settings.is_cancelled()
            && !best.as_ref().is_some_and(|it| it.1.ends_the_hunt());
        let is_find = |score: &Score| {
            score.ends_the_hunt() || (matches!(self.target, Target::Worst(_)) && score.strain > 1.0)
        };
        if let Some((sketch, score)) = best.filter(|best| is_find(&best.1)) {
            clock.report(format_args!("shrinking"));
            catch.witness = Some(self.shrink(sketch, score, &each)?);
        }
        Ok(catch)
    }

    fn shrink(&self, mut sketch: Sketch, mut score: Score, settings: &Settings) -> Result<Witness> {
        // Each call may start a program, so a step that failed is not tried again until all others have been.
        let (mut steps, mut at, mut failed) = (sketch.smaller(), 0, 0);
        // A program that hangs would take its whole limit at every step.
        while failed < steps.len()
            && !matches!(score.failure, Some(Failure::Broke(_)))
            && !settings.is_cancelled()
        {
            at %= steps.len();
            let call = settings.start("shrink");
            let next = self.score(&steps[at].instance()?, &call)?;
            if call.should_stop() {
                break;
            }
            if next.keeps(&score) && !settings.is_cancelled() {
                (sketch, score, failed) = (steps.swap_remove(at), next, 0);
                steps = sketch.smaller();
            } else {
                (at, failed) = (at + 1, failed + 1);
            }
        }
        let instance = sketch.instance()?;
        let mut proof = None;
        if score.failure.is_none() && !settings.is_cancelled() {
            let mut unhurried = settings.clone();
            unhurried.time_limit = Some(*CALL_LIMIT.end());
            proof = self.confirm(&instance, &score, &unhurried)?;
        }
        let ratio =
            (matches!(self.target, Target::Worst(_)) && score.failure.is_none()).then_some(score.strain);
        Ok(Witness { instance, detail: score.detail, ratio, failure: score.failure, proof })
    }
}
