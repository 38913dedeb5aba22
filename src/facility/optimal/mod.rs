//! `optimal` for a facility instance: exact, and with an answer and a bound at any time.
//!
//! A [`tree`] of Lagrangian bounds does most of the work, in integers, so it also proves what has too
//! many digits for a solver. Where it is slow and fixing has left a small core, a solver takes turns
//! with it. The root's prices become a certificate of the bound.

mod ascent;
mod branching;
mod core;
mod fixing;
mod moves;
mod network;
mod relaxation;
mod tree;

use network::{Incumbent, MOST_PAIRS, Network};
use tree::Tree;

use super::exact::{self, Form, NO_PACKING, Shape};
use super::{Certificate, Checked, Costs, Instance, Solved, check, obstacle};
use crate::base::error::{Error, Result};
use crate::base::exact::float;
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::base::status::Status;
use crate::graph::Cost;

/// The work of the tree and the nodes of the solver in their first turns. Both double each round.
const FIRST_WORK: u64 = 8_000_000;
const FIRST_NODES: u32 = 1_000;
/// A solver's first node alone takes longer than the tree's turn where a core has more pairs.
const SOLVER_PAIRS: usize = 3_000;

/// Stops early once the cost is within the share `gap` of the bound.
pub fn solve(instance: &Instance, start: Option<&Checked>, gap: f64, settings: &Settings) -> Result<Solved> {
    if let Some(reason) = obstacle::find(instance) {
        return Ok(Solved::infeasible(reason));
    }
    let is_too_large = exact::full_size(instance) > MOST_PAIRS;
    if !is_too_large && !is_repetitive(instance) {
        return search(instance, Solved::bounded(start.cloned(), 0), gap, settings);
    }
    let solved = exact::solve(instance, Form::Compact, start, settings)?;
    let is_settled = matches!(solved.status(), Status::Optimal | Status::Infeasible);
    if is_settled || is_too_large || settings.should_stop() {
        return Ok(solved);
    }
    search(instance, solved, gap, settings)
}

/// Whether many clients or facilities are likely to be alike, as in a reduced instance. The compact
/// model counts them, where the tree would try them one by one.
fn is_repetitive(instance: &Instance) -> bool {
    let is_free = instance.facilities.values().all(|facility| facility.opening_cost == 0);
    instance.client_count() > 2 * instance.clients.len() as u64
        || is_free && matches!(instance.costs, Costs::Graph(_))
}

/// Improves on what is `known`.
fn search(instance: &Instance, known: Solved, gap: f64, settings: &Settings) -> Result<Solved> {
    let Some(network) = Network::new(instance, settings) else { return Ok(known) };
    let unbeaten = network.dearest + network.step;
    let cost = known.checked().map_or(unbeaten, |best| network.fine(best.cost()));
    let mut run = Run {
        instance,
        network: &network,
        tree: Tree::new(&network, Incumbent { assignment: None, cost }),
        best: known.checked().cloned(),
        solver_bound: network.fine(known.lower_bound.unwrap_or(0)),
    };
    let (mut work, mut nodes) = (FIRST_WORK, Some(FIRST_NODES));
    loop {
        run.tree.grow(settings);
        let (bound, cost) = (network.ticks(run.bound()), network.ticks(run.tree.incumbent.cost));
        let has_solution = run.tree.incumbent.cost < unbeaten;
        if bound >= cost || settings.should_stop() {
            return run.conclude(None);
        }
        if has_solution && (cost - bound) as f64 <= gap * cost as f64 {
            return run.conclude(Some("stopped within the gap that was asked for".into()));
        }
        if run.tree.nodes.is_power_of_two() || run.tree.nodes.is_multiple_of(64) {
            let shown = |ticks| float(&instance.money(ticks));
            settings.report_bounds(has_solution.then(|| shown(cost)), Some(shown(bound)));
        }
        if let Some(turn) = nodes.filter(|_| run.tree.work >= work) {
            let may_improve = run.ask_solver(turn, settings)?;
            (work, nodes) = (2 * run.tree.work, may_improve.then(|| turn.saturating_mul(2)));
        }
    }
}

struct Run<'a> {
    instance: &'a Instance,
    network: &'a Network,
    tree: Tree<'a>,
    /// The best solution that did not come from the tree.
    best: Option<Checked>,
    solver_bound: Cost,
}

impl Run<'_> {
    fn bound(&self) -> Cost {
        self.tree.bound().max(self.solver_bound)
    }

    /// Lets the solver look in the core for a better solution. Says whether a longer turn could do more.
    fn ask_solver(&mut self, nodes: u32, settings: &Settings) -> Result<bool> {
        let Self { instance, network, .. } = *self;
        let Some(core) = self.tree.core(settings).filter(|core| core.pairs.len() <= SOLVER_PAIRS) else {
            return Ok(true);
        };
        let mut rows = IdVec::filled(network.groups.len(), Vec::new());
        for pair in core.pairs.iter().map(|&pair| network.pairs[pair]) {
            rows[pair.client].push((pair.facility, network.ticks(pair.cost)));
        }
        let shape = Shape::of_singles(instance, network.groups.values().copied().zip(rows));
        let beaten = network.ticks(self.tree.incumbent.cost);
        let turn = exact::Turn { nodes, beaten };
        let solved = exact::solve_shape(instance, &shape, None, Some(turn), settings)?;
        // What the core leaves out costs no less than the incumbent.
        let bound = solved.lower_bound.unwrap_or(0).min(beaten);
        self.solver_bound = self.solver_bound.max(network.fine(bound));
        if let Some(better) = solved.checked().filter(|it| it.cost() < beaten) {
            self.tree.incumbent = Incumbent { assignment: None, cost: network.fine(better.cost()) };
            self.best = Some(better.clone());
        }
        Ok(solved.note.is_none())
    }

    fn conclude(self, note: Option<String>) -> Result<Solved> {
        let (Self { instance, network, .. }, bound) = (&self, self.network.ticks(self.bound()));
        let found = self.tree.incumbent.assignment.as_ref().map(|it| check(instance, network.solution(it)));
        let found = found.transpose().map_err(|violations| Error::wrong_answer("optimal", &violations[0]))?;
        let best = found.or_else(|| self.best.clone());
        if best.is_none() && bound > network.ticks(network.dearest) {
            return Ok(Solved::infeasible(NO_PACKING));
        }
        // The bound is concave in the prices, so a group does no worse with the mean of its members'.
        let unit = float(&instance.money(network.step_ticks)) / network.step as f64;
        let mut prices = IdVec::filled(instance.clients.len(), 0.0);
        for (&group, price) in network.groups.values().zip(self.tree.root_prices.values()) {
            prices[group] += unit * price / instance.clients[group].count as f64;
        }
        Solved { note, ..Solved::bounded(best, bound) }.certified(Certificate { prices }, instance)
    }
}

#[cfg(test)]
mod tests;
