//! The nodes of a tree, and their way into the certificate.

use std::collections::BTreeMap;
use std::time::Duration;

use super::Tree;
use super::bound::{Duals, Region, Row};
use super::branching::{Question, Subject};
use super::core::{Bundle, Core, Free, Link};
use super::rows::Sum;
use crate::base::ids::{Id, IdVec, id_type};
use crate::caching::Instance;
use crate::caching::certificate::{self, Certificate};
use crate::search::network::{Group, Item, Limit, Network, Station, Value};
use crate::search::prices::Prices;

id_type!(NodeId);

#[derive(Default)]
pub struct Node {
    pub parent: Option<NodeId>,
    /// The question and the answer that led here, and the LP's value before them.
    pub asked: Option<(Question, bool, f64)>,
    /// The prices that differ from the parent's.
    pub prices: Vec<(Row, i128)>,
    pub exact: Vec<Station>,
    pub fixed: Vec<(Free, bool)>,
    pub branch: Branch,
}

#[derive(Default)]
pub enum Branch {
    #[default]
    Leaf,
    Again(NodeId),
    Ask(Question, [NodeId; 2]),
}

/// The nodes above the root, which outlive the cores that they were found on.
pub struct Trunk {
    first_prices: Prices,
    nodes: Vec<certificate::Node>,
    /// What holds after the last of them.
    pub fixed: IdVec<Item, Option<bool>>,
    demand: IdVec<Group, i128>,
    /// The lowest bound along it, and the nodes that prove that. Settling on a new core can lose some.
    pub best: (i128, usize),
    /// No answer saves more that disagrees with a fixing.
    pub fixed_against: Value,
}

impl Trunk {
    pub fn new(network: &Network, prices: &Prices) -> Self {
        let fixed = IdVec::filled(network.items.len(), None);
        Self {
            first_prices: prices.clone(),
            nodes: Vec::new(),
            fixed,
            demand: prices.demand.clone(),
            best: (prices.bound, 0),
            fixed_against: 0,
        }
    }

    fn push(&mut self, node: certificate::Node) {
        self.nodes.push(certificate::Node { branch: certificate::Branch::Again, ..node });
    }

    pub fn extend(&mut self, core: &Core<'_>, node: &Node, total: i128) {
        node.fixed.iter().for_each(|&(free, cached)| self.fixed[core.items[free]] = Some(cached));
        for &(row, price) in &node.prices {
            if let Row::Demand(bundle) = row {
                core.members[bundle]
                    .iter()
                    .for_each(|&it| self.demand[it] = core.floors[it] * core.network.one + price);
            }
        }
        self.push(written(core, &[], node));
        self.best = self.best.min((total, self.nodes.len()));
    }

    /// Gives each group the floor of a new core and the price of its bundle, and returns the latter. A
    /// bundle that waits for no free item takes the best price beside those of the limits.
    pub fn settle(&mut self, core: &Core<'_>, limits: &IdVec<Limit, i128>) -> IdVec<Bundle, i128> {
        let network = core.network;
        let margin = |&link: &Link| {
            let path = core.links[link];
            let fees = network.uses(path.item).map(|(limit, usage)| limits[limit].saturating_mul(usage));
            path.free.is_none().then(|| fees.fold(path.saving * network.one, i128::saturating_sub))
        };
        let price = |(bundle, links): (Bundle, &[Link])| {
            let first = core.members[bundle][0];
            let best = links.iter().try_fold(0, |best, link| Some(margin(link)?.max(best)));
            best.unwrap_or((self.demand[first] - core.floors[first] * network.one).max(0))
        };
        let prices: IdVec<Bundle, i128> = core.links_of.iter().map(price).collect();
        let mut node = certificate::Node::default();
        for (group, bundle) in core.bundle_of.iter() {
            let price = core.floors[group] * network.one + bundle.map_or(0, |bundle| prices[bundle]);
            if std::mem::replace(&mut self.demand[group], price) != price {
                node.prices.extend(demand_rows(network, group).map(|row| (row, price as u128)));
            }
        }
        if !node.prices.is_empty() {
            self.push(node);
        }
        prices
    }
}

impl Tree<'_> {
    /// The region of a node, and its parent's prices.
    pub(super) fn replay(&self, node: NodeId) -> (Region, Duals) {
        let path: Vec<NodeId> = std::iter::successors(Some(node), |&it| self.nodes[it].parent).collect();
        let (mut region, mut duals) = self.root.clone();
        for pair in path.windows(2).rev() {
            let (child, parent) = (pair[0], &self.nodes[pair[1]]);
            parent.prices.iter().for_each(|&(row, price)| *duals.price(row) = price);
            region.decide(&parent.fixed);
            if let Branch::Ask(question, [_, above]) = parent.branch {
                question.answer(&mut region, child == above);
            }
        }
        (region, duals)
    }

    /// The most that an answer saves by the trunk alone.
    pub fn trunk_bound(&self) -> Value {
        self.core.most_saved(self.trunk.best.0).max(self.trunk.fixed_against)
    }

    /// About how long the nodes below the root take to check and write, given the time for a change of a price
    /// and for a link at a node.
    pub fn checking_time(&self, (price, link): (Duration, Duration)) -> Duration {
        let prices: usize = self.nodes.values().map(|node| node.prices.len()).sum();
        let links = (self.nodes.len() - 1) * self.core.network.link_count();
        price.mul_f64(prices as f64).max(link.mul_f64(links as f64))
    }

    fn all_nodes(&self) -> Vec<certificate::Node> {
        let sums = self.lp.as_ref().map_or(&[][..], |lp| &lp.sums);
        let (mut nodes, mut waiting) = (self.trunk.nodes.clone(), vec![NodeId::new(0)]);
        while let Some(id) = waiting.pop() {
            nodes.push(written(&self.core, sums, &self.nodes[id]));
            match self.nodes[id].branch {
                Branch::Leaf => {}
                Branch::Again(only) => waiting.push(only),
                Branch::Ask(_, [below, above]) => waiting.extend([above, below]),
            }
        }
        nodes
    }

    /// Writes the first prices and the tree into the certificate of the whole instance; unless `whole`,
    /// only its trunk.
    pub fn record(&self, whole: bool, instance: &Instance, certificate: &mut Certificate) {
        let network = self.core.network;
        let mut nodes = self.trunk.nodes[..self.trunk.best.1].to_vec();
        if whole && self.most_saved() < self.trunk_bound() {
            nodes = self.all_nodes();
        } else if let Some(last) = nodes.last_mut() {
            (last.fixed, last.branch) = (Vec::new(), certificate::Branch::Leaf);
        }
        let earlier = certificate.cuts.len();
        self.trunk.first_prices.record(network, instance, certificate);
        let mut places: BTreeMap<usize, usize> = (0..).zip(earlier..certificate.cuts.len()).collect();
        for (row, _) in nodes.iter_mut().flat_map(|node| &mut node.prices) {
            if let certificate::Row::Cut(cut) = row {
                *cut = *places.entry(*cut).or_insert_with(|| {
                    certificate.cuts.push(self.odd_cuts[*cut].written(network, 0));
                    certificate.cuts.len() - 1
                });
            }
        }
        if !nodes.is_empty() {
            certificate.capped = true;
            certificate
                .trees
                .push(certificate::Tree { station: network.stations[Station::new(0)].id, nodes });
        }
    }
}

fn demand_rows(network: &Network, group: Group) -> impl Iterator<Item = certificate::Row> {
    network.users[group].iter().map(move |&user| certificate::Row::Demand(user, network.file(group)))
}

/// In the instance's terms, but with the tree's own numbers for cuts.
fn written(core: &Core<'_>, sums: &[Sum], node: &Node) -> certificate::Node {
    let (network, mut prices) = (core.network, Vec::new());
    for &(row, price) in &node.prices {
        let mut put = |row, floor: i128| prices.push((row, (floor * network.one + price) as u128));
        match row {
            Row::Demand(bundle) => {
                for &group in &core.members[bundle] {
                    demand_rows(network, group).for_each(|row| put(row, core.floors[group]));
                }
            }
            Row::Limit(limit) => {
                let limit = &network.limits[limit];
                put(certificate::Row::Resource(network.stations[limit.station].id, limit.resource), 0);
            }
            Row::Cut(cut) => put(certificate::Row::Cut(cut), 0),
            Row::Split(depth) => put(certificate::Row::Split(depth), 0),
        }
    }
    let fixed = node.fixed.iter().map(|&(free, cached)| (network.pair(core.items[free]), cached));
    certificate::Node {
        prices,
        exact: node.exact.iter().map(|&station| network.stations[station].id).collect(),
        fixed: fixed.map(|((station, file), cached)| (station, file, cached)).collect(),
        branch: match node.branch {
            Branch::Leaf => certificate::Branch::Leaf,
            Branch::Again(_) => certificate::Branch::Again,
            Branch::Ask(question, _) => written_question(core, sums, question),
        },
    }
}

fn written_question(core: &Core<'_>, sums: &[Sum], question: Question) -> certificate::Branch {
    let pair = |free: Free| core.network.pair(core.items[free]);
    let sum = match question.subject {
        Subject::Item(free) => return certificate::Branch::Cache(pair(free).0, pair(free).1),
        Subject::Sum(sum) => &sums[sum],
    };
    let cached = sum.items.iter().map(|&free| (pair(free).0, pair(free).1, 1)).collect();
    let routed = sum.links.iter().flat_map(|&link| core.originals(link)).flat_map(|(group, _, item)| {
        let (station, file) = core.network.pair(item);
        core.network.users[group].iter().map(move |&user| (user, file, station, 1))
    });
    certificate::Branch::Split(certificate::Split {
        cached,
        routed: routed.collect(),
        at_most: question.at_most,
    })
}
