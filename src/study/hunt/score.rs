//! What one instance shows of a hunt's target.

use super::{Hunt, Target};
use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result, invalid};
use crate::base::exact::whole;
use crate::base::settings::Settings;
use crate::base::status::{Proof, ProofWanted};
use crate::caching::{Instance, enumerate};
use crate::claims::{Evidence, Statement, Verdict};
use crate::compare::{self, CompareOptions, Uhcmfl};
use crate::facility::exact::{self, Form};
use crate::graph::Cost;
use crate::methods::{Failure, Guarantee, Measure, Methods, Parameters, Task, run_for_claims};
use crate::reduction::{Reduction, Variant};
use crate::search;

#[derive(Clone, Default)]
pub struct Score {
    /// How near the target is to breaking.
    pub strain: f64,
    pub verdict: Option<Verdict>,
    pub detail: String,
    pub failure: Option<Failure>,
}

impl Score {
    pub fn ends_the_hunt(&self) -> bool {
        self.failure.is_some() || self.verdict == Some(Verdict::Violated)
    }

    /// Whether it still shows what `found` showed.
    pub fn keeps(&self, found: &Self) -> bool {
        match (&found.failure, &self.failure) {
            (Some(before), Some(now)) => std::mem::discriminant(before) == std::mem::discriminant(now),
            (None, None) if found.verdict.is_some() => self.verdict == found.verdict,
            (None, None) => self.strain >= found.strain,
            _ => false,
        }
    }
}

/// The least cost in ticks, unless a limit stopped the proof.
fn optimum(instance: &Instance, settings: &Settings) -> Result<Option<Cost>> {
    if instance.paper().is_some() {
        let load = enumerate::optimum(instance)
            .ok_or_else(|| invalid!("the instances are too large to enumerate"))?;
        return Ok(Some(load.into()));
    }
    let solved = search::solve(instance, None, 0.0, &settings.start("optimal"))?;
    Ok(solved.bound_ticks().filter(|&bound| bound == solved.checked().cost_ticks()))
}

impl Hunt {
    fn conjecture(&self) -> Option<&Guarantee> {
        if let Target::Conjecture(guarantee) = &self.target { Some(guarantee) } else { None }
    }

    fn statement(&self) -> Statement {
        if let Target::Claim(statement) = self.target { statement } else { Statement::Conjecture }
    }

    pub(super) fn score(&self, instance: &Instance, settings: &Settings) -> Result<Score> {
        let Some(optimum) = optimum(instance, settings)? else { return Ok(Score::default()) };
        let measure = if let Target::Worst(measure) = self.target {
            Some(measure)
        } else {
            self.conjecture().map(|it| it.measure)
        };
        // A ratio of loads needs a positive optimum; one uncovered request would give any instance that.
        let is_undefined = measure == Some(Measure::Load) && optimum == 0;
        // Where even caching nothing keeps the conjecture, the method need not be called.
        let is_safe = |it: &Guarantee| {
            it.measure == Measure::Load && whole(instance.cost_without_caches()) <= &it.ratio * whole(optimum)
        };
        if is_undefined || self.conjecture().is_some_and(is_safe) {
            return Ok(Score::default());
        }
        let repeats = measure.is_none() && self.statement() != Statement::RulesFeasible;
        let run = run_for_claims(&*self.method, &Task::new(instance, self.parameters, settings), repeats)?;
        let cost = match &run.result {
            Ok(solved) => solved.checked().cost_ticks(),
            Err(Failure::NotApplicable(reason)) => return Err(invalid!("{}: {reason}", run.method)),
            Err(Failure::GaveUp(_) | Failure::TooLarge(_)) => return Ok(Score::default()),
            Err(failure) => {
                return Ok(Score {
                    detail: format!("{} fails: {failure}", run.method),
                    failure: Some(failure.clone()),
                    ..Score::default()
                });
            }
        };
        if let Target::Worst(measure) = self.target {
            let (total, shown) = (instance.cost_without_caches(), |ticks| instance.in_cost_units(ticks));
            let (noun, verb) = if instance.cost_is_load() { ("load", "serves") } else { ("cost", "saves") };
            let (strain, detail) = match measure {
                Measure::Load => (
                    cost as f64 / optimum as f64,
                    format!("has {noun} {}, and the optimum is {}", shown(cost), shown(optimum)),
                ),
                Measure::Served if cost == optimum => (1.0, String::new()),
                Measure::Served => (
                    (total - optimum) as f64 / (total - cost).max(0) as f64,
                    format!(
                        "{verb} {}, and the optimum {verb} {}",
                        shown(total - cost),
                        shown(total - optimum)
                    ),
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
        let reduced = reduction
            .as_ref()
            .filter(|_| needs_model)
            .map(|it| exact::solve(&it.instance, Form::Compact, None, settings))
            .transpose()?;
        let (reduction, reduced, runs) = (reduction.as_ref().ok_or(""), reduced.as_ref().ok_or(""), [run]);
        let evidence = Evidence {
            instance,
            optimum: Bounds::between(optimum, optimum).map(whole),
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

    /// `compare`, with its solver, must see what the hunt saw. Returns what its optimum rests on.
    pub(super) fn confirm(
        &self,
        instance: &Instance,
        score: &Score,
        settings: &Settings,
    ) -> Result<Option<Proof>> {
        let options = CompareOptions {
            parameters: Parameters { proof: ProofWanted::Certificate, ..self.parameters },
            uhcmfl: Uhcmfl::Compact,
            conjecture: self.conjecture().cloned(),
            ..CompareOptions::default()
        };
        let comparison =
            compare::compare_with(instance, &Methods(vec![self.method.clone()]), &options, settings)?;
        let by_solver = comparison.exact.jrc_ur.as_ref().map_or([None; 2], |it| [it.lower_bound, it.cost]);
        if settings.is_cancelled() {
            return Ok(None);
        }
        if by_solver != [optimum(instance, settings)?.map(|it| instance.in_cost_units(it)); 2] {
            return Err(Error::wrong_answer(settings.solver, "it and the hunt differ on the witness"));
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
        Ok(comparison.optimum.proof())
    }
}
