//! The fast way to a proven optimum.
//!
//! 1. [`presolve`] merges requests and splits the instance into independent [`network`]s, in [`regions`].
//! 2. [`greedy`] gives each a first [`answer`].
//! 3. The [`pricer`] runs the [`relaxation`] for [`prices`], which prove a bound without a solver; [`cuts`] tighten it.
//! 4. The [`placer`] rounds the relaxation and has [`anneal`] search the placements near it. It then searches
//!    each [`neighbourhood`] as a smaller network, which [`restrict`] makes.
//! 5. Where a gap remains, the [`brancher`] grows a [`tree`] on what the prices leave open, which leaves a proof.
//!    Unless only a certificate will do, the [`diver`] gets turns too, and so do a solver on the same [`core`] and
//!    the searches of [`spreads`] and of [`patterns`].
//!
//! Each improves the [`incumbent`] or the [`bound`]. The [`plan`] gives them turns, by a [`policy`].

mod anneal;
mod answer;
mod bound;
mod brancher;
mod caches;
mod core;
mod cuts;
mod diver;
mod division;
mod greedy;
mod incumbent;
mod lanes;
pub mod measure;
mod neighbourhood;
mod network;
mod pace;
mod patterns;
mod placer;
mod plan;
mod policy;
mod presolve;
mod pricer;
mod prices;
mod regions;
mod relaxation;
mod restrict;
mod spreads;
#[cfg(test)]
mod tests;
mod tree;

use std::time::{Duration, Instant};

use crate::base::crew;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::caching::{Auditor, Certificate, Checked, Instance, Solution, Solved, check};
use crate::milp;
use network::Value;
use plan::Search;
use policy::Policy;

/// The search ends early by this much for each link, which checking and writing its answer take, and by
/// the time that presolve took, which is longer on a slow or busy machine.
const FINISHING: Duration = Duration::from_nanos(100);

/// Searches until the load is within the relative `gap` of the bound, or a limit is reached.
pub fn solve(instance: &Instance, start: Option<&Checked>, gap: f64, settings: &Settings) -> Result<Solved> {
    let run = |settings: &Settings| search(instance, start, gap, &Policy::TUNED, settings);
    milp::on_chosen_solver(settings, run, |it| Some(it.bounds()))
}

/// The same with no solver's word: the bound is the one that the certificate proves.
pub fn certify(
    instance: &Instance,
    start: Option<&Checked>,
    gap: f64,
    settings: &Settings,
) -> Result<Solved> {
    search(instance, start, gap, &Policy::CERTIFYING, settings)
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
    let is_small = instance.link_count() < policy.threads_from;
    let late_threads = is_small.then(|| settings.thread_count());
    let settings = if is_small { &settings.with_threads(1) } else { settings };
    let (is_closed, mut solved) = crew::with_pool(settings, |settings| {
        let began = Instant::now();
        let is_audit_early = settings.thread_count() > 1 && instance.link_count() <= policy.early_audit_up_to;
        let early_auditor = || is_audit_early.then(|| Auditor::new(instance, settings));
        let (networks, auditor) = presolve::split_beside(instance, settings, early_auditor);
        let finishing = began.elapsed() + FINISHING * instance.link_count() as u32;
        let settings = &settings.sooner_by(finishing);
        let begin = |network| {
            let mut search = Search::new(network, policy, settings);
            start.into_iter().for_each(|start| search.incumbent.offer(network.share_of(start.solution())));
            search
        };
        let mut searches = crew::map(settings, networks.iter().collect(), begin);
        play_rounds(instance, &mut searches, gap, late_threads, policy, settings)?;
        let is_closed = searches.iter().all(|search| search.gap() == 0);
        let ending = Ending::of(instance, searches, settings)?;
        // A checker that is set up late then reuses their memory.
        drop(networks);
        Ok((is_closed, ending.checked(instance, auditor, policy, settings)?))
    })?;
    if is_closed && solved.bound_ticks() < Some(solved.checked.cost_ticks()) {
        solved.note = Some("checking its proof takes more work than a certificate may ask for".into());
    }
    Ok(solved)
}

/// A small instance has no pool of threads, and gets one of `late_threads` for each late round.
fn play_rounds(
    instance: &Instance,
    searches: &mut [Search<'_>],
    gap: f64,
    late_threads: Option<usize>,
    policy: &Policy,
    settings: &Settings,
) -> Result<()> {
    for round in 0..policy.rounds {
        let (cost, bound) = standing(instance, searches);
        let real = |ticks| Some(instance.in_cost_units(ticks).to_f64());
        settings.report_bounds(real(cost), real(bound));
        let settings = &settings.sooner_by(searches.iter().map(|it| it.brancher.time_owed()).sum());
        tolerate(searches, gap * bound as f64);
        let open: Vec<_> = searches.iter_mut().filter(|search| search.is_open(settings)).collect();
        if open.is_empty() || (cost - bound) as f64 <= gap * cost as f64 {
            break;
        }
        let play = |settings: &Settings| {
            crew::map(settings, open, |search| search.round(round, settings)).into_iter().collect()
        };
        match late_threads.filter(|_| round >= policy.late_threads_from) {
            Some(threads) => crew::with_pool(&settings.with_threads(threads), play)?,
            None => play(settings)?,
        }
    }
    Ok(())
}

/// Shares out the gap that the searches may leave, in proportion to their own. None ends by this
/// alone, so each round makes progress.
fn tolerate(searches: &mut [Search<'_>], allowed: f64) {
    let share = allowed / searches.iter().map(Search::gap).sum::<Value>() as f64;
    for search in searches.iter_mut().filter(|search| search.gap() > 0) {
        search.bound.tolerance = ((share * search.gap() as f64) as Value).min(search.gap() - 1);
    }
}

/// The cost of the incumbents together, and the bound on it.
fn standing(instance: &Instance, searches: &[Search<'_>]) -> (Value, Value) {
    let cost = |saved: &dyn Fn(&Search<'_>) -> Value| {
        instance.cost_without_caches() - searches.iter().map(saved).sum::<Value>()
    };
    (cost(&|it| it.incumbent.saved()), cost(&|it| it.bound.most_saved))
}

/// The networks' answers and prices together, which are yet to be checked.
struct Ending {
    solution: Solution,
    certificate: Certificate,
    cost: Value,
    lower_bound: Value,
    /// Some gap is finer than the prices.
    is_too_fine: bool,
}

fn wrong(what: String) -> Error {
    Error::wrong_answer("the search", what)
}

impl Ending {
    fn of(instance: &Instance, searches: Vec<Search<'_>>, settings: &Settings) -> Result<Self> {
        let (cost, lower_bound) = standing(instance, &searches);
        if searches.iter().any(|search| search.gap() < 0) {
            return Err(wrong("an answer beats its bound".into()));
        }
        let is_too_fine = searches.iter().any(|search| search.brancher.is_exhausted && search.gap() > 0);
        let (mut proofs, mut answers) = (Vec::new(), Vec::new());
        for Search { network, incumbent, bound, brancher, .. } in searches {
            let allowed = brancher.checking_allowed(bound.most_saved == incumbent.saved(), settings);
            proofs.push((brancher, bound, allowed));
            answers.push((network, incumbent.into_answer()));
        }
        let certify = || {
            let mut certificate = Certificate::zero(instance);
            for (brancher, bound, allowed) in proofs {
                brancher.record(&bound, allowed, instance, &mut certificate);
            }
            certificate
        };
        let route = || {
            let mut routes = Vec::new();
            answers.iter().for_each(|(network, answer)| answer.add_routes(network, instance, &mut routes));
            routes.sort_unstable();
            Solution::new(
                answers.iter().flat_map(|(network, answer)| answer.pairs(network)).collect(),
                routes,
            )
        };
        let (certificate, solution) = crew::join(settings, certify, route);
        Ok(Self { solution, certificate, cost, lower_bound, is_too_fine })
    }

    fn checked(
        self,
        instance: &Instance,
        auditor: Option<Auditor<'_>>,
        policy: &Policy,
        settings: &Settings,
    ) -> Result<Solved> {
        let Self { solution, certificate, cost, lower_bound, is_too_fine } = self;
        let audit =
            || auditor.unwrap_or_else(|| Auditor::new(instance, settings)).audited(certificate, settings);
        let (audited, best) = crew::join(settings, audit, || check(instance, solution));
        let best = best.map_err(|violations| wrong(violations[0].to_string()))?;
        if cost != best.cost_ticks() {
            return Err(wrong(format!("{cost} ticks beside a checked cost of {}", best.cost_ticks())));
        }
        let note = is_too_fine.then(|| milp::BEYOND_PRECISION.to_owned());
        let solved = if policy.certifies { Solved::new(best) } else { Solved::bounded(best, lower_bound) };
        Solved { note, ..solved }.certified(audited)
    }
}
