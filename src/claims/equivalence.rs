//! The claims that the reduction is exact. An `Err` says why a claim is undecided.

use super::Verdict::{Holds, Undecided, Violated};
use super::{Evidence, Finding};
use crate::base::exact::{show, whole};
use crate::base::status::Status;
use crate::base::text::counted;
use crate::facility::metric::undercut_edge;
use crate::reduction::total_bandwidth;
use crate::{caching, facility};

/// Shortest paths are a metric, so it remains to see that they keep the costs that the paper states.
pub fn metric<'a>(evidence: &Evidence<'a>) -> Result<Finding, &'a str> {
    let reduced = &evidence.reduction?.instance;
    Ok(match undercut_edge(reduced) {
        None => Holds.because("every stated cost is a shortest path, so the triangle inequality holds"),
        Some((client, edge, path)) => {
            let (name, [edge, path]) =
                (reduced.client_name(client), [edge, path].map(|ticks| show(&reduced.money(ticks))));
            Violated.because(format!(
                "{name} has a stated cost of {edge} to a facility that a detour reaches for {path}"
            ))
        }
    })
}

pub fn lemma_2<'a>(evidence: &Evidence<'a>) -> Result<Finding, &'a str> {
    let reduction = evidence.reduction?;
    let (reduced, mut lifted) = (&reduction.instance, 0);
    let money = |ticks| show(&reduced.money(ticks));
    for (run, solved) in evidence.runs.iter().filter_map(|run| Some((run, run.result.as_ref().ok()?))) {
        let load = solved.checked().mbs_load();
        let fault = match facility::measure(reduced, reduction.lift(evidence.instance, solved.checked())) {
            Err(violations) => violations.into_iter().next(),
            Ok(lift) if lift.cost() != reduction.cost_of(load) => {
                Some(format!("it costs {}, not {load} + {}", money(lift.cost()), money(reduction.offset)))
            }
            Ok(lift) => lift.checked(reduced).err().into_iter().flatten().next(),
        };
        if let Some(fault) = fault {
            return Ok(Violated.because(format!("the lift of the solution of {} fails: {fault}", run.method)));
        }
        lifted += 1;
    }
    if lifted == 0 {
        return Err("no method gave a solution to lift");
    }
    Ok(Holds.because(format!(
        "{} lifted and checked; each costs its load + D·h = load + {}",
        counted(lifted, "solution"),
        money(reduction.offset)
    )))
}

pub fn lemma_3<'a>(evidence: &Evidence<'a>) -> Result<Finding, &'a str> {
    let (reduction, reduced) = (evidence.reduction?, evidence.reduced?);
    let best = reduced
        .checked()
        .filter(|_| reduced.status() == Status::Optimal)
        .ok_or("no facility solution is proven optimal")?;
    let expected = show(&reduction.instance.money(best.cost() - reduction.offset));
    Ok(match caching::check(evidence.instance, reduction.read(evidence.instance, best).by_rules) {
        Err(violations) => {
            Violated.because(format!("by Rules 1 to 3 on the facility optimum, {}", violations[0]))
        }
        Ok(back) if reduction.cost_of(back.mbs_load()) == best.cost() => Holds.because(format!(
            "Rules 1 to 3 turn the facility optimum into a feasible solution of load {expected} = Q* − D·h"
        )),
        Ok(back) => {
            Violated.because(format!("Rules 1 to 3 give load {}, but Q* − D·h = {expected}", back.mbs_load()))
        }
    })
}

pub fn theorem_1<'a>(evidence: &Evidence<'a>) -> Result<Finding, &'a str> {
    let (reduction, optimum) = (evidence.reduction?, &evidence.optimum);
    let Some(cost) = evidence.reduced?.bounds(&reduction.instance) else {
        return Ok(Violated.because(format!("the reduced instance has no solution, but opt = {optimum}")));
    };
    let offset = reduction.instance.money(reduction.offset);
    let load = cost.clone().map(|cost| cost - &offset);
    let sides = format!("Q* − D·h = {cost} − {} = {load}", show(&offset));
    Ok(if load.contradicts(optimum) {
        Violated.because(format!("{sides}, but opt = {optimum}"))
    } else if load.exact().and(optimum.exact()).is_some() {
        Holds.because(format!("{sides} = opt"))
    } else {
        Undecided.because(format!("{sides} and opt = {optimum}: consistent, but not both proven"))
    })
}

pub fn bound_15(evidence: &Evidence<'_>) -> Finding {
    let (requests, bandwidth) = (evidence.instance.total_requests(), total_bandwidth(evidence.instance));
    let (bound, optimum) = (whole(requests) - whole(bandwidth), &evidence.optimum);
    let (verdict, sign) = match () {
        () if optimum.lower >= bound => (Holds, "≥"),
        () if optimum.is_below(&bound) => (Violated, "<"),
        () => (Undecided, "against"),
    };
    verdict.because(format!("opt = {optimum} {sign} Λ − ΣB = {requests} − {bandwidth} = {bound}"))
}
