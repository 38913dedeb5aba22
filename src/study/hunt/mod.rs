//! A search of tiny instances for a counterexample or a worst case.
//!
//! Each round draws instances at random, then climbs by mutation from the one that strains the
//! target most. Optima come from enumeration; a solver confirms the witness once it is shrunk.

mod sketch;

use std::collections::BTreeMap;
use std::time::Duration;

pub use sketch::Bounds;
use sketch::Sketch;

use crate::base::error::{Error, Result, invalid};
use crate::base::exact::whole;
use crate::base::settings::{Settings, random};
use crate::caching::{Instance, enumerate};
use crate::claims::{Evidence, Statement, Verdict};
use crate::compare::{self, Options, Uhcmfl, run_method};
use crate::facility::exact::{self, Bounded, Form};
use crate::methods::{Entry, Failure, Guarantee, Measure, Methods, Parameters};
use crate::reduction::{Reduction, Variant};

const DRAWS_A_ROUND: u32 = 60;
/// The first draws are the smallest, since their witnesses need the least shrinking.
const DRAWS_A_SIZE: u64 = 20;
/// A climb ends after this many mutations without a gain.
const PATIENCE: u32 = 300;
/// For one method on one tiny instance.
const CALL_LIMIT: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub enum Target {
    Claim(Statement),
    Conjecture(Guarantee),
    Worst(Measure),
}

pub struct Hunt {
    pub target: Target,
    pub method: Entry,
    pub parameters: Parameters,
    pub bounds: Bounds,
    /// The most instances to try.
    pub tries: Option<u64>,
}

pub struct Witness {
    pub instance: Instance,
    /// What it shows.
    pub detail: String,
    /// The method's ratio, in a hunt for the worst one. It may be infinite.
    pub ratio: Option<f64>,
    /// The method crashed or gave an infeasible answer.
    pub failure: Option<Failure>,
}

#[derive(Default)]
pub struct Catch {
    pub witness: Option<Witness>,
    pub tried: u64,
    /// How often the claim got each verdict.
    pub verdicts: BTreeMap<Verdict, u64>,
}

#[derive(Clone, Default)]
struct Score {
    strain: f64,
    verdict: Option<Verdict>,
    detail: String,
    failure: Option<Failure>,
}

impl Score {
    fn ends_the_hunt(&self) -> bool {
        self.failure.is_some() || self.verdict == Some(Verdict::Violated)
    }

    /// Whether it still shows what `found` showed.
    fn keeps(&self, found: &Self) -> bool {
        match (&found.failure, &self.failure) {
            (Some(before), Some(now)) => std::mem::discriminant(before) == std::mem::discriminant(now),
            (None, None) if found.verdict.is_some() => self.verdict == found.verdict,
            (None, None) => self.strain >= found.strain,
            _ => false,
        }
    }
}

impl Hunt {
    /// The time limit ends the search; shrinking goes on to its end unless it is cancelled.
    pub fn run(&self, settings: &Settings) -> Result<Catch> {
        // The seed drives the search. The method keeps the default one, so that a plain `compare` agrees.
        let mut each = settings.silent().with_threads(1).with_seed(Settings::default().seed);
        each.time_limit = Some(CALL_LIMIT);
        let (clock, mut random, mut catch) =
            (settings.start("hunt"), random(settings.seed, 0), Catch::default());
        let (mut best, mut climber): (Option<(Sketch, Score)>, Option<(Sketch, f64)>) = (None, None);
        let (mut drawn, mut stale) = (0, 0);
        while !clock.should_stop()
            && self.tries.is_none_or(|most| catch.tried < most)
            && !best.as_ref().is_some_and(|it| it.1.ends_the_hunt())
        {
            if stale >= PATIENCE {
                (climber, drawn, stale) = (None, 0, 0);
            }
            let sketch = match climber.as_ref().filter(|_| drawn >= DRAWS_A_ROUND) {
                Some((parent, _)) => parent.mutated(self.bounds, &mut random),
                None => Sketch::random(self.bounds.at_most(2 + catch.tried / DRAWS_A_SIZE), &mut random),
            };
            let score = self.score(&sketch.instance()?, &each)?;
            if settings.is_cancelled() {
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
        let (mut at, mut failed) = (0, 0);
        // A program that hangs would take its whole limit at every step.
        while !matches!(score.failure, Some(Failure::Broke(_))) && !settings.is_cancelled() {
            let mut steps = sketch.smaller();
            if failed >= steps.len() {
                break;
            }
            at %= steps.len();
            let smaller = steps.swap_remove(at);
            let next = self.score(&smaller.instance()?, settings)?;
            if next.keeps(&score) && !settings.is_cancelled() {
                (sketch, score, failed) = (smaller, next, 0);
            } else {
                (at, failed) = (at + 1, failed + 1);
            }
        }
        let instance = sketch.instance()?;
        if score.failure.is_none() && !settings.is_cancelled() {
            self.confirm(&instance, &score, settings)?;
        }
        let ratio =
            (matches!(self.target, Target::Worst(_)) && score.failure.is_none()).then_some(score.strain);
        Ok(Witness { instance, detail: score.detail, ratio, failure: score.failure })
    }

    fn conjecture(&self) -> Option<&Guarantee> {
        if let Target::Conjecture(guarantee) = &self.target { Some(guarantee) } else { None }
    }

    fn statement(&self) -> Statement {
        if let Target::Claim(statement) = self.target { statement } else { Statement::Conjecture }
    }

    fn score(&self, instance: &Instance, settings: &Settings) -> Result<Score> {
        let optimum = enumerate::optimum(instance)
            .ok_or_else(|| invalid!("the instances are too large to enumerate"))?;
        let measure = if let Target::Worst(measure) = self.target {
            Some(measure)
        } else {
            self.conjecture().map(|it| it.measure)
        };
        // A ratio of loads needs a positive optimum; one uncovered request would give any instance that.
        let is_undefined = measure == Some(Measure::Load) && optimum == 0;
        // Where even caching nothing keeps the conjecture, the method need not be called.
        let is_safe = |it: &Guarantee| {
            it.measure == Measure::Load && whole(instance.total_requests()) <= &it.ratio * whole(optimum)
        };
        if is_undefined || self.conjecture().is_some_and(is_safe) {
            return Ok(Score::default());
        }
        let repeats = measure.is_none() && self.statement() != Statement::RulesFeasible;
        let run = run_method(&self.method, instance, &self.parameters, repeats, settings)?;
        let load = match &run.result {
            Ok(solved) => solved.checked().mbs_load(),
            Err(Failure::GaveUp(_)) => return Ok(Score::default()),
            Err(failure) => {
                return Ok(Score {
                    detail: format!("{} fails: {failure}", run.method),
                    failure: Some(failure.clone()),
                    ..Score::default()
                });
            }
        };
        if let Target::Worst(measure) = self.target {
            let total = instance.total_requests();
            let (strain, detail) = match measure {
                Measure::Load => {
                    (load as f64 / optimum as f64, format!("has load {load}, and the optimum is {optimum}"))
                }
                Measure::Served if load == optimum => (1.0, String::new()),
                Measure::Served => (
                    (total - optimum) as f64 / (total - load) as f64,
                    format!("serves {}, and the optimum serves {}", total - load, total - optimum),
                ),
            };
            return Ok(Score { strain, detail: format!("{} {detail}", run.method), ..Score::default() });
        }
        let statement = self.statement();
        let needs_reduction = !matches!(
            statement,
            Statement::Bound15 | Statement::RulesFeasible | Statement::Guarantee | Statement::Conjecture
        );
        let reduction = needs_reduction
            .then(|| Reduction::new(instance, self.parameters.c, Variant::General))
            .transpose()?;
        let needs_model = matches!(statement, Statement::Lemma3 | Statement::Theorem1 | Statement::Table2);
        let reduced: Option<Bounded> = reduction
            .as_ref()
            .filter(|_| needs_model)
            .map(|it| exact::solve(&it.instance, Form::Compact, None, settings))
            .transpose()?;
        let (reduction, reduced, runs) = (reduction.as_ref().ok_or(""), reduced.as_ref().ok_or(""), [run]);
        let evidence = Evidence {
            instance,
            optimum: (optimum, optimum),
            reduction,
            reduced,
            runs: &runs,
            conjecture: self.conjecture(),
        };
        let claim = evidence
            .judge(statement, runs.first())
            .ok_or_else(|| invalid!("{statement} says nothing of the method {}", self.method.name()))?;
        Ok(Score {
            strain: claim.strain,
            verdict: Some(claim.verdict()),
            detail: claim.to_string(),
            failure: None,
        })
    }

    /// `compare`, with its solver, must see what the hunt saw.
    fn confirm(&self, instance: &Instance, score: &Score, settings: &Settings) -> Result<()> {
        let options = Options {
            parameters: self.parameters.clone(),
            uhcmfl: Uhcmfl::Compact,
            conjecture: self.conjecture().cloned(),
        };
        let comparison =
            compare::compare_with(instance, &Methods(vec![self.method.clone()]), &options, settings)?;
        let model = &comparison.exact.jrc_ur;
        if settings.is_cancelled() {
            return Ok(());
        }
        if [model.lower_bound, model.mbs_load] != [enumerate::optimum(instance); 2] {
            return Err(Error::wrong_answer(settings.solver, "it and enumeration differ on the witness"));
        }
        let agrees = match self.target {
            Target::Worst(_) => self.score(instance, settings)?.detail == score.detail,
            _ => comparison
                .claims()
                .iter()
                .any(|it| it.statement == self.statement() && it.verdict() == Verdict::Violated),
        };
        if !agrees {
            return Err(Error::Method(format!(
                "{} gives another answer on a second run; make it depend on WORKBENCH_SEED alone",
                self.method.name()
            )));
        }
        Ok(())
    }
}
