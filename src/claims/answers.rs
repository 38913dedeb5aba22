//! The claims about one method's answer to a caching instance, other than Theorems 2 and 3.

use super::Verdict::{Holds, NotApplicable, Undecided, Violated};
use super::factor::Inequality;
use super::table_2::{Premises, judge_table_2};
use super::{Evidence, Finding, Run};
use crate::base::bounds::Bounds;
use crate::base::exact::{float, show, show_briefly, whole};
use crate::base::text::counted;
use crate::caching::{self, Instance};
use crate::methods::{Guarantee, Measure, StageTwo};
use crate::reduction::Reduction;

pub fn table_2(
    evidence: &Evidence<'_>,
    reduction: &Reduction,
    draws: &[StageTwo],
    randomised: bool,
) -> Finding {
    let reduced = &reduction.instance;
    // Without the MILP, Q* ≥ D·h still: no unit of demand pays less than h.
    let optimum = evidence
        .reduced
        .map_or(Ok(Bounds { lower: reduced.money(reduction.offset), upper: None }), |solved| {
            solved.bounds(reduced).ok_or("the reduced instance has no solution")
        });
    let idle = Some(reduced.money(reduction.cost_of(evidence.instance.total_requests())));
    judge_table_2(
        &Premises { optimum, idle },
        &Vec::from_iter(draws.iter().map(|draw| &draw.trial)),
        randomised,
    )
}

pub fn rules_feasible(instance: &Instance, draw: &StageTwo) -> Finding {
    let violations = caching::check(instance, draw.by_rules.clone()).err().unwrap_or_default();
    let (bandwidth, others): (Vec<_>, Vec<_>) =
        violations.iter().partition(|violation| violation.is_bandwidth());
    match (&others[..], bandwidth.first()) {
        ([], None) => Holds.because("Rules 1 to 3 give a feasible solution"),
        ([], Some(first)) => Holds.because(format!("Rules 1 to 3 break only bandwidth: {first}")),
        ([first, ..], _) => {
            let count = if others.len() > 1 {
                format!(", the first of {}", counted(others.len(), "broken constraint"))
            } else {
                String::new()
            };
            let finding = Violated.because(format!("by Rules 1 to 3, {first}{count}"));
            Finding { violations: others.iter().map(ToString::to_string).collect(), ..finding }
        }
    }
}

/// A method's own promise is judged as stated, however weak.
pub fn guarantee(evidence: &Evidence<'_>, run: &Run, guarantee: &Guarantee) -> Finding {
    if let Some(unmet) = &guarantee.unmet {
        return NotApplicable.because(unmet);
    }
    let Ok(solved) = &run.result else { return Undecided.because("the method gave no answer") };
    let (instance, tick) = (evidence.instance, evidence.instance.tick().rational());
    let (cost, optimum) =
        (solved.checked().cost().rational(), &evidence.optimum.clone().map(|ticks| ticks * &tick));
    let (noun, verb) = if instance.cost_is_load() { ("load", "serves") } else { ("cost", "saves") };
    if guarantee.measure == Measure::Load {
        return Inequality { noun, values: vec![cost], randomised: false, optimum, idle: None }
            .judge(&guarantee.ratio);
    }
    let total = whole(instance.cost_without_caches()) * &tick;
    let (served, most) = (&total - cost, &total - &optimum.lower);
    let best = Bounds::between(&total - optimum.upper.as_ref().unwrap_or(&total), most.clone());
    let enough_for = &guarantee.ratio * &served;
    let (verdict, sign) = match () {
        () if most <= enough_for => (Holds, "≥"),
        () if best.lower > enough_for => (Violated, "<"),
        () => (Undecided, "against"),
    };
    let share = show_briefly(&guarantee.ratio.recip());
    let finding = verdict.because(format!("{verb} {} {sign} {share} × the optimum's {best}", show(&served)));
    Finding { strain: float(&most) / float(&enough_for).max(0.5 * float(&tick)), ..finding }
}
