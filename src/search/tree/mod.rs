//! Branch and bound on one network, which leaves a proof behind.
//!
//! The simplex method guides it, and decides nothing. Its duals are rounded to prices, and a node is
//! closed, or an item fixed, only where the exact [`bound`] of those prices allows. So no tolerance
//! can make it wrong, and the nodes with their prices are a certificate.
//!
//! The tree begins with a trunk of nodes that add cuts and fix items. It ends in the [`root`], and what
//! it leaves is the [`core`]. Below the root, the search takes the open node with the highest bound,
//! and goes depth first from there for a while.

mod answers;
mod bound;
mod branching;
mod core;
mod lp;
mod packing;
mod proof;
mod root;
mod rows;
mod solve;

use std::collections::BinaryHeap;

use self::core::Core;
use super::cuts::OddCut;
use super::incumbent::Incumbent;
use super::network::Value;
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use bound::{Duals, Region};
use branching::{Question, Records};
use lp::Lp;
use proof::{Branch, Node, NodeId, Trunk};
use solve::{Priced, Turn, solve};

/// The nodes of one descent, before the search returns to the highest bound.
const DESCENT: usize = 40;
/// A fractional point is rounded at one node in so many.
const ROUNDING: usize = 25;

/// A node that is still to be solved.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    /// The bound of its parent's prices, in ticks.
    total: i128,
    node: NodeId,
}

pub struct Tree<'a> {
    trunk: Trunk,
    core: Core<'a>,
    /// There is none while the core is too large for the effort on offer.
    lp: Option<Lp>,
    root: (Region, Duals),
    /// The incumbent's saving when the work at the root last ended.
    root_saved: Option<Value>,
    odd_cuts: Vec<OddCut>,
    packing_cuts: Vec<packing::Cut>,
    records: Records,
    /// The root and all below it.
    nodes: IdVec<NodeId, Node>,
    open: BinaryHeap<Open>,
    /// No answer saves more in a closed node, or against a fixing.
    closed: Value,
    has_started: bool,
}

impl Tree<'_> {
    /// Works for about `effort` visits of a link, until no node is open, or until a limit is reached.
    pub fn grow(&mut self, incumbent: &mut Incumbent, effort: u64, settings: &Settings) {
        let turn = &mut Turn { incumbent, settings, effort };
        while self.is_open(turn.incumbent) && !turn.is_over() {
            if self.root_needs_work(turn) {
                self.work_at_root(turn);
                continue;
            }
            let mut descent: Vec<Open> = self.open.pop().into_iter().collect();
            for _ in 0..DESCENT {
                let Some(children) = descent.last().and_then(|&open| self.visit(open, turn)) else { break };
                descent.pop();
                descent.extend(children);
            }
            self.open.extend(descent);
        }
    }

    /// Whether it has done more than fix items by its first prices.
    pub fn has_started(&self) -> bool {
        self.has_started
    }

    /// Whether some open node may hold a better answer.
    pub fn is_open(&self, incumbent: &Incumbent) -> bool {
        self.open.peek().is_some_and(|open| self.core.most_saved(open.total) > incumbent.saved())
    }

    pub fn most_saved(&self) -> Value {
        let open = self.open.peek().map_or(0, |open| self.core.most_saved(open.total));
        open.max(self.closed).min(self.trunk_bound())
    }

    /// Makes a leaf of a node with this bound.
    fn close(&mut self, total: i128) -> Vec<Open> {
        self.closed = self.closed.max(self.core.most_saved(total));
        Vec::new()
    }

    /// Solves a node, and returns its children, the more promising last. `None` if the turn ends first.
    fn visit(&mut self, open: Open, turn: &mut Turn<'_>) -> Option<Vec<Open>> {
        if turn.closes(&self.core, open.total) {
            return Some(self.close(open.total));
        }
        let (mut region, inherited) = self.replay(open.node);
        let (core, lp) = (&self.core, self.lp.as_mut().filter(|_| !turn.is_over())?);
        let priced = solve((core, lp), &region, &inherited, usize::from(open.node) % ROUNDING == 0, turn)?;
        let Priced { duals, bound, point } = &priced;
        let node = &mut self.nodes[open.node];
        (node.prices, node.exact) = (duals.changes_from(&inherited), bound.exact.clone());
        if let (Some((question, above, before)), Some((_, value))) = (node.asked, point) {
            self.records.note(question, above, before - value);
        }
        if turn.closes(core, bound.total) {
            return Some(self.close(bound.total));
        }

        node.fixed = bound.fixings(core, &region, turn.incumbent.saved());
        region.decide(&node.fixed);
        self.closed = self.closed.max(turn.incumbent.saved());
        let is_outdated = point.as_ref().is_some_and(|(point, _)| {
            node.fixed.iter().any(|&(free, cached)| (point.cached[free] - f64::from(cached)).abs() > 0.01)
        });
        let has_fixed = !node.fixed.is_empty();
        let question =
            if is_outdated { None } else { self.records.choose((core, lp), &region, &priced, turn) };
        if question.is_none() && !has_fixed {
            // Nothing is left to ask, and the prices are too coarse: the gap stays.
            return Some(self.close(bound.total));
        }
        Some(self.branch(open.node, question, &priced))
    }

    fn branch(&mut self, parent: NodeId, question: Option<(Question, bool)>, priced: &Priced) -> Vec<Open> {
        let mut child = |asked| {
            let node =
                Node { parent: Some(parent), asked, exact: priced.bound.exact.clone(), ..Node::default() };
            Open { total: priced.bound.total, node: self.nodes.push(node) }
        };
        let Some((question, above_first)) = question else {
            let only = child(None);
            self.nodes[parent].branch = Branch::Again(only.node);
            return vec![only];
        };
        let [below, above] =
            [false, true].map(|side| child(priced.point.as_ref().map(|it| (question, side, it.1))));
        self.nodes[parent].branch = Branch::Ask(question, [below.node, above.node]);
        if above_first { vec![below, above] } else { vec![above, below] }
    }
}

#[cfg(test)]
mod tests;
