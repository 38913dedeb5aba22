//! The fast way to a proven optimum.
//!
//! 1. [`network`] merges requests and splits the instance into independent networks.
//! 2. [`relaxation`] finds [`prices`], which prove a bound without a solver; [`cuts`] tighten it.
//! 3. [`anneal`] searches the placements that those prices favour.
//! 4. Where a gap remains, [`core`] fixes what the prices allow and a solver decides the rest;
//!    [`exhaust`] stands in where the numbers are too large for one.
//!
//! Each improves the [`incumbent`] or the [`bound`]. The [`plan`] gives them turns, by a [`policy`].

mod anneal;
mod bound;
mod core;
mod cuts;
mod exhaust;
mod incumbent;
mod network;
mod plan;
mod policy;
mod prices;
mod relaxation;
#[cfg(test)]
mod tests;

use std::time::Instant;

use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::caching::{Certificate, Checked, Instance, Placement, Solution, Solved, check};
use crate::milp;
use network::Network;
use plan::Search;
use policy::Policy;

/// Routing, checking and writing the answer take about this many times as long as presolve.
const FINISHING: u32 = 5;

/// Searches until the load is within the relative `gap` of the bound, or a limit is reached.
pub fn solve(instance: &Instance, start: Option<&Checked>, gap: f64, settings: &Settings) -> Result<Solved> {
    let run = |settings: &Settings| search(instance, start, gap, &Policy::TUNED, settings);
    milp::on_chosen_solver(settings, run, |it| Some(it.bounds()))
}

/// The first round alone: prices and a short local search, with no solver.
pub fn first_round(instance: &Instance, start: Option<&Checked>, settings: &Settings) -> Result<Solved> {
    search(instance, start, 0.0, &Policy { rounds: 1, ..Policy::TUNED }, settings)
}

fn search(
    instance: &Instance,
    start: Option<&Checked>,
    gap: f64,
    policy: &Policy,
    settings: &Settings,
) -> Result<Solved> {
    if instance.paper().is_none() {
        return crate::caching::model::solve(instance, start, settings);
    }
    let began = Instant::now();
    let networks = network::split(instance);
    let settings =
        settings.within(settings.time_left().map(|left| left.saturating_sub(FINISHING * began.elapsed())));
    let settings =
        if instance.link_count() < policy.threads_from { settings.with_threads(1) } else { settings };
    let mut searches = settings.in_parallel(networks.iter().collect(), |network: &Network, settings| {
        let mut search = Search::new(network, policy, settings.seed);
        if let Some(placement) = start.map(|start| &start.solution().placement) {
            let pairs = network.items.ids().map(|item| network.pair(item));
            search.incumbent.offer(network, pairs.map(|(n, i)| placement.holds(n, i)).collect());
        }
        search
    });
    let left = |served: i64| instance.total_requests() - served as u64;
    let standing = |searches: &[Search<'_>]| {
        let served = searches.iter().map(|it| it.incumbent.served).sum();
        (left(served), left(searches.iter().map(|it| it.bound.most_served).sum()))
    };
    for round in 0..policy.rounds {
        let (load, bound) = standing(&searches);
        settings.report_bounds(Some(load as f64), Some(bound as f64));
        if load.saturating_sub(bound) as f64 <= gap * load as f64 || settings.should_stop() {
            break;
        }
        let open = searches.iter_mut().filter(|search| search.gap() > 0).collect();
        let results = settings.in_parallel(open, |search: &mut Search<'_>, settings| {
            search.round(round, &settings.with_threads(1))
        });
        results.into_iter().collect::<Result<()>>()?;
    }

    let (_, lower_bound) = standing(&searches);
    let mut certificate = Certificate::zero(instance);
    searches.iter().for_each(|search| search.bound.prices.record(search.network, instance, &mut certificate));
    let placement: Placement = searches.iter().flat_map(|it| it.incumbent.pairs(it.network)).collect();
    let wrong = |what: String| Error::wrong_answer("the search", what);
    let best = check(instance, Solution::routed_optimally(instance, placement));
    let best = best.map_err(|violations| wrong(violations[0].to_string()))?;
    if searches.iter().any(|search| search.gap() < 0) || lower_bound > best.mbs_load() {
        return Err(wrong(format!("a bound of {lower_bound} beside a checked load of {}", best.mbs_load())));
    }
    Solved::bounded(best, lower_bound.into()).certified(certificate, instance)
}
