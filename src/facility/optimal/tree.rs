//! Branch and bound on the Lagrangian bound. Every decision to discard is made in integers.
//!
//! A node climbs from its parent's prices, searches for assignments, fixes what it can, and branches:
//! on a facility while one is in doubt, and then on a pair. The tree dives to a leaf, and then takes up
//! the node with the least bound, so that both the incumbent and the bound keep improving.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::ascent::{Ascent, Pace};
use super::core::{Core, Decision};
use super::network::{Incumbent, Network};
use super::relaxation::{Prices, Relaxation};
use super::{branching, fixing, moves};
use crate::base::settings::Settings;
use crate::graph::Cost;

/// With more bytes than this in waiting nodes, the tree finishes what it has begun before it widens.
const MOST_BYTES: usize = 400 << 20;
/// The search for assignments gets this much work for each unit that the bounds take.
const SEARCH_SHARE: f64 = 0.3;
/// A node that fixing leaves with less than this share of its pairs is solved again before it branches.
const SHRUNK: f64 = 0.6;

struct Node {
    bound: Cost,
    parent: Rc<(Core, Prices)>,
    /// `None` where the parent is to be solved again as it stands.
    decision: Option<Decision>,
}

impl Node {
    fn bytes(&self) -> usize {
        let (core, prices) = &*self.parent;
        size_of_val(&*core.pairs) + core.open.len() + size_of::<f64>() * prices.len()
    }
}

pub struct Tree<'a> {
    network: &'a Network,
    pub incumbent: Incumbent,
    /// The best prices for the whole instance, which are the certificate.
    pub root_prices: Prices,
    diving: Vec<Node>,
    /// By bound, and then by age.
    waiting: BTreeMap<(Cost, u64), Node>,
    waiting_bytes: usize,
    pub nodes: u64,
    /// On bounds, and on the search for assignments.
    pub work: u64,
    search_work: u64,
}

impl<'a> Tree<'a> {
    pub fn new(network: &'a Network, incumbent: Incumbent) -> Self {
        let core = Core::whole(network);
        // Each client's cheapest cost, with its share of the facility's fee.
        let price = |(client, row): (_, &[_])| {
            let share = |facility| network.demands[client] as f64 / network.capacities[facility] as f64;
            let pairs = row.iter().map(|&pair| network.pairs[pair]);
            pairs
                .map(|it| it.cost as f64 + share(it.facility) * network.fees[it.facility] as f64)
                .fold(f64::MAX, f64::min)
        };
        let prices: Prices = core.rows(network).map(price).collect();
        let root = Node { bound: 0, parent: Rc::new((core, prices.clone())), decision: None };
        Self {
            network,
            incumbent,
            root_prices: prices,
            diving: vec![root],
            waiting: BTreeMap::new(),
            waiting_bytes: 0,
            nodes: 0,
            work: 0,
            search_work: 0,
        }
    }

    /// No solution costs less.
    pub fn bound(&self) -> Cost {
        let unfinished = self.diving.iter().chain(self.waiting.values().take(1));
        unfinished.map(|node| node.bound).fold(self.incumbent.cost, Cost::min)
    }

    /// Solves the next node.
    pub fn grow(&mut self, settings: &Settings) {
        let next = self.diving.pop().or_else(|| {
            let (_, node) = self.waiting.pop_first()?;
            self.waiting_bytes -= node.bytes();
            Some(node)
        });
        let Some(node) = next.filter(|node| node.bound <= self.incumbent.cutoff(self.network)) else {
            return;
        };
        self.nodes += 1;
        let Some((first, second)) = self.solve(&node, settings) else { return };
        match second {
            Some(second) if self.waiting_bytes < MOST_BYTES => {
                self.waiting_bytes += second.bytes();
                self.waiting.insert((second.bound, self.nodes), second);
            }
            second => self.diving.extend(second),
        }
        self.diving.push(first);
    }

    /// What the root's prices leave for a solution that beats the incumbent.
    pub fn core(&self, settings: &Settings) -> Option<Core> {
        let residual = Core::whole(self.network).propagate(self.network)?;
        let mut relaxation = Relaxation::new(self.network, &residual)?;
        Some(fixing::shrink(
            &mut relaxation,
            &self.root_prices,
            self.incumbent.cutoff(self.network),
            settings,
        ))
    }

    /// What replaces the node, the more promising child first; `None` where it holds nothing better.
    fn solve(&mut self, node: &Node, settings: &Settings) -> Option<(Node, Option<Node>)> {
        let (network, (core, prices)) = (self.network, &*node.parent);
        let core = node.decision.map_or_else(|| core.clone(), |decision| core.decided(network, decision));
        let residual = core.propagate(network)?;
        if residual.core.pairs.is_empty() {
            self.incumbent.offer(network, &residual.seated);
            return None;
        }
        let mut relaxation = Relaxation::new(network, &residual)?;
        let is_root = self.nodes == 1;
        let pace = if is_root { Pace::thorough(prices.len()) } else { Pace::BRISK };
        let ascent = self.climb(&mut relaxation, prices.clone(), pace, settings);
        if is_root {
            self.root_prices = ascent.prices.clone();
        }
        let cutoff = self.incumbent.cutoff(network);
        let core = (ascent.bound <= cutoff)
            .then(|| fixing::shrink(&mut relaxation, &ascent.prices, cutoff, settings));
        self.work += relaxation.work;
        let core = core?;
        let choices_left = core.pairs.len() - residual.seated.len();
        let has_shrunk = (choices_left as f64) < SHRUNK * residual.core.pairs.len() as f64;
        let decisions = if has_shrunk { None } else { branching::choose(&relaxation, &ascent, &core) };
        let (bound, parent) = (node.bound.max(ascent.bound), Rc::new((core, ascent.prices)));
        let child = |decision| Node { bound, parent: Rc::clone(&parent), decision };
        Some((child(decisions.map(|it| it[0])), decisions.map(|it| child(Some(it[1])))))
    }

    fn climb(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        prices: Prices,
        pace: Pace,
        settings: &Settings,
    ) -> Ascent {
        let mut ascent = Ascent::new(relaxation, prices, pace);
        loop {
            let answer = ascent.step(relaxation, &mut self.incumbent);
            if ascent.bound > self.incumbent.cutoff(self.network) {
                return ascent;
            }
            let is_due = self.search_work as f64 <= SEARCH_SHARE * (self.work + relaxation.work) as f64;
            if is_due && answer.bound == ascent.bound {
                self.search_work += moves::search(relaxation, &answer, &mut self.incumbent, settings);
            }
            if ascent.is_over() || settings.should_stop() {
                return ascent;
            }
        }
    }
}
