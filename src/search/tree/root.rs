//! The work at the root: rounds of cuts, each followed by the fixings that its prices allow.

use std::collections::BinaryHeap;

use super::bound::{Bound, Duals, Region};
use super::branching::Records;
use super::core::{Core, Free, Link};
use super::lp::{Lp, Point};
use super::proof::{Node, Trunk};
use super::rows::CutRow;
use super::solve::{Priced, Turn, solve};
use super::{Open, Tree, packing};
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::search::cuts::{self, OddCut, Share};
use crate::search::network::{Network, Station};
use crate::search::prices::Prices;

/// Cutting ends after so many rounds in a row that each closed less than this share of the gap.
const STALLED: (usize, f64) = (3, 0.01);
/// A core is built anew once fixings leave at most this share of its free items.
const SHRUNK: f64 = 0.7;
/// About what the first solve of an LP takes, for each link.
const FIRST_SOLVE: u64 = 500;

impl<'a> Tree<'a> {
    pub fn new(network: &'a Network, prices: &Prices) -> Self {
        let trunk = Trunk::new(network, prices);
        let core = Core::new(network, &trunk.fixed);
        let mut tree = Self {
            root: (Region::whole(&core), Duals::zero(&core)),
            trunk,
            core,
            lp: None,
            root_saved: None,
            odd_cuts: prices.cuts.iter().map(|(cut, _)| cut.clone()).collect(),
            packing_cuts: Vec::new(),
            records: Records::default(),
            nodes: IdVec::default(),
            open: BinaryHeap::new(),
            closed: 0,
            has_started: false,
        };
        (tree.root.1.limits, tree.root.1.cuts) =
            (prices.limits.clone(), prices.cuts.iter().map(|it| it.1).collect());
        tree.settle();
        tree
    }

    /// Carries the trunk's prices over to a new core.
    fn settle(&mut self) {
        self.root.0 = Region::whole(&self.core);
        self.root.1.demand = self.trunk.settle(&self.core, &self.root.1.limits);
        (self.lp, self.records) = (None, Records::default());
        let bound = self.root_bound();
        self.plant(bound.total, bound.exact);
    }

    /// Forgets all below the root.
    fn plant(&mut self, total: i128, exact: Vec<Station>) {
        self.nodes = IdVec::default();
        self.open =
            BinaryHeap::from([Open { total, node: self.nodes.push(Node { exact, ..Node::default() }) }]);
    }

    fn priced_cuts(&self) -> impl Iterator<Item = CutRow> {
        let priced = self.odd_cuts.iter().enumerate().zip(&self.root.1.cuts).filter(|(_, price)| **price > 0);
        priced.map(|((number, cut), _)| CutRow::new(&self.core, number, cut))
    }

    fn root_bound(&self) -> Bound {
        Bound::new(&self.core, (&self.priced_cuts().collect::<Vec<_>>(), &[]), &self.root.0, &self.root.1)
    }

    /// Whether its work is unfinished, or a better incumbent fixes so much that it pays to start again.
    pub(super) fn root_needs_work(&mut self, turn: &Turn<'_>) -> bool {
        let saved = turn.incumbent.saved();
        match self.root_saved.replace(saved) {
            None => true,
            Some(before) => {
                before < saved && self.shrinks(&self.root_bound().fixings(&self.core, &self.root.0, saved))
            }
        }
    }

    fn shrinks(&self, fixed: &[(Free, bool)]) -> bool {
        let left = self.root.0.undecided().count() - fixed.len();
        !fixed.is_empty() && left as f64 <= SHRUNK * self.core.items.len() as f64
    }

    pub(super) fn work_at_root(&mut self, turn: &mut Turn<'_>) {
        self.root_saved = None;
        let mut latest = Priced { duals: self.root.1.clone(), bound: self.root_bound(), point: None };
        let mut stalled = 0;
        loop {
            if self.shrinks(&latest.bound.fixings(&self.core, &self.root.0, turn.incumbent.saved())) {
                self.descend(&latest, turn);
                latest = Priced { duals: self.root.1.clone(), bound: self.root_bound(), point: None };
            }
            if turn.closes(&self.core, latest.bound.total) {
                break;
            }
            self.provide_lp(turn);
            let Some(lp) = &mut self.lp else { return };
            let Some(better) = solve((&self.core, lp), &self.root.0, &latest.duals, true, turn) else {
                return self.descend(&latest, turn);
            };
            let gap = latest.bound.total - turn.incumbent.saved() * self.core.network.one;
            let has_moved = (latest.bound.total - better.bound.total) as f64 >= STALLED.1 * gap as f64;
            (latest, stalled) = (better, if has_moved { 0 } else { stalled + 1 });
            if stalled == STALLED.0
                || !latest.point.as_ref().is_some_and(|(point, _)| self.cut_off(point, turn.settings))
            {
                break;
            }
        }
        self.descend(&latest, turn);
        // A new core has had no cuts of its own.
        self.root_saved = self.lp.is_some().then_some(turn.incumbent.saved());
    }

    /// Ends the turn if it is too short to solve the core's LP.
    fn provide_lp(&mut self, turn: &mut Turn<'_>) {
        if self.lp.is_none() && turn.effort / FIRST_SOLVE < self.core.links.len() as u64 {
            turn.effort = 0;
        } else if self.lp.is_none() {
            let mut lp = Lp::new(&self.core, self.priced_cuts().collect());
            lp.add_packing_cuts(&self.core, &self.packing_cuts);
            (self.lp, self.has_started) = (Some(lp), true);
        }
    }

    /// Adds a node to the trunk with these prices and all that they fix, and makes its child the root.
    fn descend(&mut self, Priced { duals, bound, .. }: &Priced, turn: &Turn<'_>) {
        let saved = turn.incumbent.saved();
        let is_closed = turn.closes(&self.core, bound.total);
        let fixed = if is_closed { Vec::new() } else { bound.fixings(&self.core, &self.root.0, saved) };
        let shrinks = self.shrinks(&fixed);
        (self.closed, self.trunk.fixed_against) = (saved, saved);
        self.root.0.decide(&fixed);
        let prices = duals.changes_from(&self.root.1);
        self.trunk.extend(
            &self.core,
            &Node { prices, exact: bound.exact.clone(), fixed, ..Node::default() },
            bound.total,
        );
        self.root.1 = duals.clone();
        if shrinks {
            self.core = Core::new(self.core.network, &self.trunk.fixed);
            self.settle();
        } else {
            self.plant(bound.total, bound.exact.clone());
        }
    }

    /// Gives the LP the cuts that its point breaks, and tells whether there were any.
    fn cut_off(&mut self, point: &Point, settings: &Settings) -> bool {
        let (core, Some(lp)) = (&self.core, &mut self.lp) else { return false };
        let odd = odd_cuts(core, point, settings);
        lp.add_odd_cuts(
            (self.odd_cuts.len()..).zip(&odd).map(|(number, cut)| CutRow::new(core, number, cut)),
        );
        let unequal = core.network.stations.iter().filter(|(_, cache)| cache.slots.is_none());
        let packing: Vec<_> =
            unequal.flat_map(|(station, _)| packing::separate(core, station, point)).collect();
        lp.add_packing_cuts(core, &packing);
        let found = !(odd.is_empty() && packing.is_empty());
        self.odd_cuts.extend(odd);
        self.packing_cuts.extend(packing);
        found
    }
}

fn odd_cuts(core: &Core<'_>, point: &Point, settings: &Settings) -> Vec<OddCut> {
    let share = |&link: &Link| {
        let path = core.links[link];
        let (cached, served) = (point.cached[path.free?] as f32, point.sent[link] / path.steps as f64);
        Some(Share { item: path.item, cached, served: served as f32 })
    };
    let groups =
        core.links_of.iter().map(|(bundle, links)| (core.members[bundle][0], links.iter().filter_map(share)));
    let shared: Vec<_> = groups.filter(|(_, links)| links.clone().count() > 1).collect();
    let files = shared.chunk_by(|a, b| core.network.file(a.0) == core.network.file(b.0));
    files.flat_map(|groups| cuts::separate(groups.iter().cloned(), settings)).collect()
}
