//! Theorems 2 and 3: what an (α, β) on the reduced instance promises for caching.

use std::collections::BTreeMap;

use num_traits::Signed;

use super::Verdict::Violated;
use super::factor::Inequality;
use super::table_2::excuse;
use super::{Evidence, Finding};
use crate::base::bounds::Bounds;
use crate::base::exact::{Rational, show, show_briefly, whole};
use crate::caching::{Instance, StationId};
use crate::methods::StageTwo;
use crate::reduction::{Reduction, total_bandwidth};

/// The runs of one algorithm, with the factors of its (α, β).
pub struct Theorems<'a> {
    instance: &'a Instance,
    optimum: Bounds,
    draws: &'a [StageTwo],
    randomised: bool,
    /// Λ − Σ B.
    slack: Rational,
    /// α + (α − 1)·c′, with c′ = D·h / (Λ − Σ B) of (12), where that is defined.
    on_load: Option<Rational>,
    /// (β − 1)·I + 1.
    on_traffic: Rational,
}

impl<'a> Theorems<'a> {
    /// An `Err` is the verdict on both, where the runs say nothing of them.
    pub fn new(
        evidence: &Evidence<'a>,
        reduction: &Reduction,
        draws: &'a [StageTwo],
        randomised: bool,
    ) -> Result<Self, Finding> {
        excuse(draws.iter().map(|draw| &draw.trial)).map_or(Ok(()), Err)?;
        let (instance, [alpha, beta], one) = (evidence.instance, &draws[0].trial.promised, whole(1));
        let slack = whole(instance.total_requests()) - whole(total_bandwidth(instance));
        let on_load = slack
            .is_positive()
            .then(|| alpha + (alpha - &one) * reduction.instance.money(reduction.offset) / &slack);
        let on_traffic = (beta - &one) * whole(instance.files().len()) + one;
        Ok(Self {
            instance,
            optimum: evidence.optimum.clone(),
            draws,
            randomised,
            slack,
            on_load,
            on_traffic,
        })
    }

    fn loads(&self, load: impl Fn(&StageTwo) -> u64) -> Inequality<'_> {
        let (values, idle) =
            (self.draws.iter().map(load).map(whole).collect(), whole(self.instance.total_requests()));
        Inequality {
            noun: "load",
            values,
            randomised: self.randomised,
            optimum: &self.optimum,
            idle: Some(idle),
        }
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

    /// A violation by our own version of an algorithm says nothing of the published one.
    fn qualified(&self, mut finding: Finding) -> Finding {
        if finding.verdict == Violated && self.draws[0].trial.reconstructed {
            finding.detail +=
                "; this rests on our reconstruction of the algorithm, not on the published procedure";
        }
        finding
    }

    /// Theorem 2.
    pub fn before_rerouting(self) -> Finding {
        self.qualified(self.load_and_traffic())
    }

    fn load_and_traffic(&self) -> Finding {
        let instance = self.instance;
        let served = |draw: &StageTwo| draw.by_rules.routing.iter().map(|route| route.requests).sum::<u64>();
        let loads = self.loads(|draw| instance.total_requests() - served(draw));
        let mut finding = self.judge(&loads, whole(1));
        let use_of = |&(station, sent): &(StationId, u64)| whole(sent) / whole(instance.bandwidth(station));
        if let Some(busiest @ (station, sent)) = self.draws.iter().flat_map(traffic).rev().max_by_key(use_of)
        {
            let is_within = use_of(&busiest) <= self.on_traffic;
            let (name, bandwidth, sign) = (
                instance.station_name(station),
                instance.bandwidth(station),
                if is_within { "≤" } else { ">" },
            );
            let sides =
                format!("traffic at {name} {sent} {sign} {} × {bandwidth}", show_briefly(&self.on_traffic));
            if !is_within {
                return Violated.because(sides);
            }
            finding.detail += &format!("; {sides}");
        }
        finding
    }

    /// Theorem 3, with c″(β) of (18).
    pub fn after_rerouting(self) -> Finding {
        self.qualified(self.rerouted_load())
    }

    fn rerouted_load(&self) -> Finding {
        let loads = self.loads(|draw| draw.literal.mbs_load());
        let denominator =
            whole(self.instance.total_requests()) - &self.on_traffic * whole(total_bandwidth(self.instance));
        match (&self.on_load, denominator.is_positive()) {
            (None, _) => self.judge(&loads, whole(1)),
            (Some(_), true) => self.judge(&loads, &self.slack / denominator),
            (Some(factor), false) => {
                let [factor, denominator] = [factor, &denominator].map(show_briefly);
                loads.without_factor(&format!(
                    "the factor is {factor} × c″, and c″ has the denominator {denominator}"
                ))
            }
        }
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
