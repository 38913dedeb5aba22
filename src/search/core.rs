//! The core: what is left of a network once the prices have fixed all that they can.
//!
//! A choice that serves `target` requests loses at most Δ = bound − target of the prices' bound. So
//! it caches every item whose advantage exceeds Δ and none whose advantage is below −Δ. Its flow may
//! be taken integral, and then it uses no link with u_g + v_n − 1 > Δ, leaves at most Δ/u_g of a
//! group unserved and at most Δ/v_n of a station idle. A solver decides what remains.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};

use super::network::{Choice, Group, Item, Network, Station};
use super::prices::{ONE, Prices};
use crate::base::error::Result;
use crate::base::ids::IdVec;
use crate::base::limits::SOLVER_REQUESTS;
use crate::base::settings::Settings;
use crate::milp::{self, Model, Values};

pub struct Finding {
    pub choice: Option<Choice>,
    /// No choice at all serves more.
    pub most_served: Option<i64>,
}

/// What a link needs. Groups whose links have the same needs at the same stations merge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// Nothing: the item is fixed in the cache.
    Nothing,
    /// A slot for an item that serves no other group, and serves this many requests. The long tail
    /// of rare files consists of such items, so one count replaces many symmetric binaries.
    Slot(i64),
    Item(Item),
}

#[derive(Default)]
struct Merged {
    members: Vec<Group>,
    demand: i64,
    least_served: i64,
}

pub struct Core<'a> {
    network: &'a Network,
    prices: &'a Prices,
    target: i64,
    slack: i128,
}

/// Which variable decides which item.
#[derive(Default)]
struct Decisions {
    items: BTreeMap<Item, Variable>,
    slots: Vec<(Vec<Group>, SlotCounts)>,
}

/// How many of some groups get a slot at each station.
type SlotCounts = Vec<(Station, Variable)>;

impl<'a> Core<'a> {
    /// The core of the choices that serve at least `target`, which the prices must allow.
    pub fn new(network: &'a Network, prices: &'a Prices, target: i64) -> Self {
        Self { network, prices, target, slack: prices.bound - i128::from(target) * ONE }
    }

    /// Whether a solver's tolerances can tell one request among the model's numbers.
    pub fn suits_a_solver(&self) -> bool {
        let shared = self.merged_groups().into_iter().filter(|(links, _)| links.len() > 1);
        let bandwidths = self.network.stations.values().map(|cache| cache.bandwidth);
        shared.map(|(_, merged)| merged.demand).chain(bandwidths).all(|it| it as u64 <= SOLVER_REQUESTS.most)
    }

    pub fn solve(&self, settings: &Settings) -> Result<Finding> {
        let (model, decisions) = self.model();
        let outcome = milp::solve(model, settings)?;
        let in_core =
            if outcome.infeasible { Some(i64::MIN) } else { outcome.bound.map(|bound| -bound as i64) };
        let choice = outcome.values.map(|values| self.choice(&decisions, &values));
        Ok(Finding { choice, most_served: in_core.map(|most| most.max(self.target - 1)) })
    }

    fn is_fixed(&self, item: Item) -> bool {
        self.prices.advantage[item] > self.slack
    }

    fn usable_links(&self, group: Group) -> impl Iterator<Item = Item> + Clone {
        self.network.links[group].iter().copied().filter(move |&item| {
            let price = self.prices.demand[group] + self.prices.bandwidth[self.network.items[item].station];
            self.prices.advantage[item] >= -self.slack && i128::from(price) - ONE <= self.slack
        })
    }

    /// The least use of a row of this size and price that loses no more than the slack.
    fn least_used(&self, size: i64, price: u64) -> i64 {
        self.slack.checked_div(price.into()).map_or(0, |idle| (i128::from(size) - idle).max(0) as i64)
    }

    fn merged_groups(&self) -> BTreeMap<Vec<(Station, Need)>, Merged> {
        let mut uses = IdVec::<Item, u32>::filled(self.network.items.len(), 0);
        self.network.demand.ids().flat_map(|group| self.usable_links(group)).for_each(|item| uses[item] += 1);
        let mut groups = BTreeMap::<_, Merged>::new();
        for (group, &demand) in self.network.demand.iter() {
            // One request, or one station, never needs the file in two places.
            let one_copy = demand == 1 || self.usable_links(group).count() == 1;
            let need = |item| match () {
                () if self.is_fixed(item) => Need::Nothing,
                () if one_copy && uses[item] == 1 => Need::Slot(demand),
                () => Need::Item(item),
            };
            let key: Vec<_> =
                self.usable_links(group).map(|item| (self.network.items[item].station, need(item))).collect();
            if !key.is_empty() {
                let merged = groups.entry(key).or_default();
                merged.members.push(group);
                merged.demand += demand;
                merged.least_served += self.least_used(demand, self.prices.demand[group]);
            }
        }
        groups
    }

    fn model(&self) -> (Model, Decisions) {
        let (mut model, mut decisions) = (Model::new(false), Decisions::default());
        let mut sent = IdVec::<Station, _>::filled(self.network.stations.len(), Expression::default());
        let mut stored = sent.clone();
        for (links, merged) in self.merged_groups() {
            let (mut served, mut slots) = (Expression::default(), Vec::new());
            for &(station, need) in &links {
                // Routing is continuous, since a fixed placement leaves a flow problem; (6) is tightened by B_n.
                let bandwidth = self.network.stations[station].bandwidth;
                let most = merged.demand.min(bandwidth) as f64;
                let flow = variable().clamp(0, most);
                let flow = if need == Need::Slot(1) { flow.integer() } else { flow };
                let y = model.variable(flow, -1.0, String::new);
                let mut slot_variable = |model: &mut Model, count: usize| {
                    let x = model.variable(variable().integer().clamp(0, count as f64), 0.0, String::new);
                    stored[station] += x;
                    x
                };
                match need {
                    Need::Nothing => {}
                    Need::Slot(1) => {
                        stored[station] += y;
                        slots.push((station, y));
                    }
                    Need::Slot(demand) => {
                        let count = slot_variable(&mut model, merged.members.len());
                        model.require(constraint!(y <= demand.min(bandwidth) as f64 * count), String::new);
                        slots.push((station, count));
                    }
                    Need::Item(item) => {
                        let x = *decisions.items.entry(item).or_insert_with(|| slot_variable(&mut model, 1));
                        model.require(constraint!(y <= most * x), String::new);
                    }
                }
                served += y;
                sent[station] += y;
            }
            if merged.least_served > 0 {
                model.require(constraint!(served.clone() >= merged.least_served as f64), String::new);
            }
            if links.len() > 1 {
                model.require(constraint!(served <= merged.demand as f64), String::new);
            }
            decisions.slots.push((merged.members, slots));
        }
        for (station, cache) in self.network.stations.iter() {
            let (sent, stored, items) = (&sent[station], &stored[station], &self.network.items_at[station]);
            let room = cache.storage - items.iter().filter(|&&item| self.is_fixed(item)).count();
            model.require(constraint!(stored.clone() <= room as f64), String::new);
            model.require(constraint!(sent.clone() <= cache.bandwidth as f64), String::new);
            let least = self.least_used(cache.bandwidth, self.prices.bandwidth[station]);
            if least > 0 {
                model.require(constraint!(sent.clone() >= least as f64), String::new);
            }
        }
        (model, decisions)
    }

    fn choice(&self, decisions: &Decisions, values: &Values) -> Choice {
        let mut choice: Choice = self.network.items.ids().map(|item| self.is_fixed(item)).collect();
        decisions.items.iter().for_each(|(&item, &x)| choice[item] = values.count(x) > 0);
        for (members, slots) in &decisions.slots {
            let repeated = |&(station, count)| std::iter::repeat_n(station, values.count(count) as usize);
            for (&group, station) in members.iter().zip(slots.iter().flat_map(repeated)) {
                let is_here = |item: &&Item| self.network.items[**item].station == station;
                self.network.links[group].iter().filter(is_here).for_each(|&item| choice[item] = true);
            }
        }
        choice
    }
}
