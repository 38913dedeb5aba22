//! The fast way to a proven optimum.
//!
//! 1. [`cell`] merges requests and splits the instance into independent cells.
//! 2. [`relaxation`] finds [`prices`], which prove a bound without a solver; [`cuts`] tighten it.
//! 3. [`anneal`] searches the placements that those prices favour.
//! 4. Where a gap remains, [`core`] fixes what the prices allow and a solver decides the rest;
//!    [`exhaust`] stands in where the numbers are too large for one.
//!
//! [`schedule`] repeats these with doubling effort, so a checked answer and a bound exist at all times.

mod anneal;
mod cell;
mod core;
mod cuts;
mod exhaust;
mod prices;
mod relaxation;
mod schedule;

use std::time::Instant;

use super::{Bounded, Certificate, Checked, Instance, Placement, Solution, check};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::milp;
use cell::Cell;
use schedule::{LAST_ROUND, Search};

/// Routing, checking and writing the answer take about this many times as long as presolve.
const FINISHING: u32 = 5;

/// Searches until the load is within the relative `gap` of the bound, or a limit is reached.
pub fn solve(instance: &Instance, start: Option<&Checked>, gap: f64, settings: &Settings) -> Result<Bounded> {
    milp::on_chosen_solver(
        settings,
        |settings| search(instance, start, gap, LAST_ROUND, settings),
        Bounded::bracket,
    )
}

/// The first round alone: prices and a short local search, with no solver.
pub fn first_round(instance: &Instance, start: Option<&Checked>, settings: &Settings) -> Result<Bounded> {
    search(instance, start, 0.0, 0, settings)
}

fn search(
    instance: &Instance,
    start: Option<&Checked>,
    gap: f64,
    last_round: u32,
    settings: &Settings,
) -> Result<Bounded> {
    let began = Instant::now();
    let cells = cell::split(instance);
    let settings =
        settings.within(settings.time_left().map(|left| left.saturating_sub(FINISHING * began.elapsed())));
    // Threads cost more than they save on a small instance.
    let settings = if instance.link_count() < 5_000 { settings.with_threads(1) } else { settings };
    let mut searches = settings.in_parallel(cells.iter().collect(), |cell: &Cell, settings| {
        let holds = |start: &Checked| {
            let placement = &start.solution().placement;
            cell.items.values().map(|it| placement.holds(cell.sites[it.site].station, it.file)).collect()
        };
        Search::new(cell, start.map(holds), settings.seed)
    });
    let left = |served: i64| instance.total_requests() - served as u64;
    let standing = |searches: &[Search<'_>]| {
        (
            left(searches.iter().map(|it| it.served).sum()),
            left(searches.iter().map(|it| it.most_served).sum()),
        )
    };
    for round in 0..=last_round {
        let (load, bound) = standing(&searches);
        settings.report(format_args!("best {load}, bound {bound}"));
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
    searches.iter().for_each(|search| search.prices.record(search.cell, instance, &mut certificate));
    let placement: Placement = (searches.iter())
        .flat_map(|Search { cell, choice, .. }| {
            cell.items
                .iter()
                .filter(|&(item, _)| choice[item])
                .map(|(_, it)| (cell.sites[it.site].station, it.file))
        })
        .collect();
    let wrong = |what: String| Error::wrong_answer("the search", what);
    let best = check(instance, Solution::routed_optimally(instance, placement));
    let best = best.map_err(|violations| wrong(violations[0].to_string()))?;
    if searches.iter().any(|search| search.gap() < 0) || lower_bound > best.mbs_load() {
        return Err(wrong(format!("a bound of {lower_bound} beside a checked load of {}", best.mbs_load())));
    }
    Ok(Bounded { best, lower_bound, certificate: Some(certificate) })
}
