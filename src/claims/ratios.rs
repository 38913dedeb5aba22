//! The claims about one method on a caching instance.

use std::collections::BTreeMap;

use num_traits::Signed;

use super::Verdict::{Holds, Undecided, Violated};
use super::factor::Inequality;
use super::table_2::{Premises, excuse, judge_table_2};
use super::{Evidence, Finding, Range, Run};
use crate::base::exact::{Rational, float, show, show_briefly, whole};
use crate::caching::{self, Instance, StationId};
use crate::methods::{Guarantee, Measure, StageTwo, Trial};
use crate::reduction::{Reduction, total_bandwidth};

fn trials(draws: &[StageTwo]) -> Vec<&Trial> {
    draws.iter().map(|draw| &draw.trial).collect()
}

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
        .map_or(Ok(Range { lower: reduced.money(reduction.offset), upper: None }), |bounded| {
            Range::of_costs(reduced, bounded, 0).ok_or("the reduced instance has no solution")
        });
    let idle = Some(reduced.money(reduction.cost_of(evidence.instance.total_requests())));
    judge_table_2(&Premises { optimum, idle }, &trials(draws), randomised)
}

pub fn rules_feasible(instance: &Instance, draw: &StageTwo) -> Finding {
    let violations = caching::check(instance, draw.by_rules.clone()).err().unwrap_or_default();
    let (bandwidth, others): (Vec<_>, Vec<_>) =
        violations.iter().partition(|violation| violation.is_bandwidth());
    match (&others[..], bandwidth.first()) {
        ([], None) => Holds.because("Rules 1 to 3 give a feasible solution"),
        ([], Some(first)) => Holds.because(format!("Rules 1 to 3 break only bandwidth: {first}")),
        ([only], _) => Violated.because(format!("by Rules 1 to 3, {only}")),
        ([first, rest @ ..], _) => {
            Violated.because(format!("by Rules 1 to 3, {first}; and {} more", rest.len()))
        }
    }
}

/// The factors of Theorems 2 and 3 for one (α, β).
struct Factors {
    /// Λ − Σ B.
    slack: Rational,
    /// α + (α − 1)·c′, with c′ = D·h / (Λ − Σ B) of (12), where that is defined.
    on_load: Option<Rational>,
    /// (β − 1)·I + 1.
    on_traffic: Rational,
    /// Λ − ((β − 1)·I + 1)·Σ B, the denominator of c″(β) in (18).
    rerouted_slack: Rational,
}

impl Factors {
    fn new(instance: &Instance, reduction: &Reduction, [alpha, beta]: &[Rational; 2]) -> Self {
        let (requests, bandwidth, one) =
            (whole(instance.total_requests()), whole(total_bandwidth(instance)), whole(1));
        let slack = &requests - &bandwidth;
        let on_load = slack
            .is_positive()
            .then(|| alpha + (alpha - &one) * reduction.instance.money(reduction.offset) / &slack);
        let on_traffic = (beta - &one) * whole(instance.files().len()) + one;
        Self { rerouted_slack: requests - &on_traffic * bandwidth, slack, on_load, on_traffic }
    }

    fn judge(&self, loads: &Inequality<'_>, times: Rational) -> Finding {
        match &self.on_load {
            None => loads.without_factor(&format!("c′ is undefined, as Λ − ΣB = {}", show(&self.slack))),
            Some(factor) if !factor.is_positive() => {
                loads.without_factor(&format!("the factor {} is not positive", show_briefly(factor)))
            }
            Some(factor) => loads.judge(&(factor * times)),
        }
    }
}

fn loads<'a>(
    instance: &Instance,
    optimum: &'a Range,
    values: impl Iterator<Item = u64>,
    randomised: bool,
) -> Inequality<'a> {
    Inequality {
        noun: "load",
        values: values.map(whole).collect(),
        randomised,
        optimum,
        idle: Some(whole(instance.total_requests())),
    }
}

/// The requests that Rule 2 sends to each station.
fn traffic(draw: &StageTwo) -> BTreeMap<StationId, u64> {
    let mut traffic = BTreeMap::new();
    draw.by_rules
        .routing
        .iter()
        .for_each(|route| *traffic.entry(route.station).or_default() += route.requests);
    traffic
}

pub fn theorem_2(
    evidence: &Evidence<'_>,
    reduction: &Reduction,
    draws: &[StageTwo],
    randomised: bool,
) -> Finding {
    if let Some(excuse) = excuse(&trials(draws)) {
        return excuse;
    }
    let (instance, optimum) = (evidence.instance, Range::of_counts(evidence.optimum));
    let factors = Factors::new(instance, reduction, &draws[0].trial.promised);
    let left = draws.iter().map(|draw| instance.total_requests() - traffic(draw).values().sum::<u64>());
    let mut finding = factors.judge(&loads(instance, &optimum, left, randomised), whole(1));
    let use_of = |&(station, sent): &(StationId, u64)| whole(sent) / whole(instance.bandwidth(station));
    if let Some(busiest @ (station, sent)) = draws.iter().flat_map(traffic).rev().max_by_key(use_of) {
        let is_within = use_of(&busiest) <= factors.on_traffic;
        let (name, bandwidth, sign) =
            (instance.station_name(station), instance.bandwidth(station), if is_within { "≤" } else { ">" });
        let sides =
            format!("traffic at {name} {sent} {sign} {} × {bandwidth}", show_briefly(&factors.on_traffic));
        if !is_within {
            return Violated.because(sides);
        }
        finding.detail += &format!("; {sides}");
    }
    finding
}

pub fn theorem_3(
    evidence: &Evidence<'_>,
    reduction: &Reduction,
    draws: &[StageTwo],
    randomised: bool,
) -> Finding {
    if let Some(excuse) = excuse(&trials(draws)) {
        return excuse;
    }
    let (instance, optimum) = (evidence.instance, Range::of_counts(evidence.optimum));
    let factors = Factors::new(instance, reduction, &draws[0].trial.promised);
    let loads = loads(instance, &optimum, draws.iter().map(|draw| draw.literal.mbs_load()), randomised);
    match (&factors.on_load, factors.rerouted_slack.is_positive()) {
        (None, _) => factors.judge(&loads, whole(1)),
        (Some(_), true) => factors.judge(&loads, &factors.slack / &factors.rerouted_slack),
        (Some(factor), false) => {
            let denominator = show_briefly(&factors.rerouted_slack);
            loads.without_factor(&format!(
                "the factor is {} × c″, and c″ has the denominator {denominator}",
                show_briefly(factor)
            ))
        }
    }
}

/// A method's own promise is judged as stated, however weak.
pub fn guarantee(evidence: &Evidence<'_>, run: &Run, guarantee: &Guarantee) -> Finding {
    let Ok(solved) = &run.result else { return Undecided.because("the method gave no answer") };
    let (load, (lower, upper)) = (solved.checked().mbs_load(), evidence.optimum);
    if guarantee.measure == Measure::Load {
        let optimum = &Range::of_counts(evidence.optimum);
        return Inequality {
            noun: "load",
            values: vec![whole(load)],
            randomised: false,
            optimum,
            idle: None,
        }
        .judge(&guarantee.ratio);
    }
    let total = evidence.instance.total_requests();
    let (served, best) = (total - load, (total - upper, total - lower));
    let enough_for = &guarantee.ratio * whole(served);
    let (verdict, sign) = match () {
        () if whole(best.1) <= enough_for => (Holds, "≥"),
        () if whole(best.0) > enough_for => (Violated, "<"),
        () => (Undecided, "against"),
    };
    let share = show_briefly(&guarantee.ratio.recip());
    let finding =
        verdict.because(format!("serves {served} {sign} {share} × the optimum's {}", Range::of_counts(best)));
    Finding { strain: best.1 as f64 / float(&enough_for).max(0.5), ..finding }
}
