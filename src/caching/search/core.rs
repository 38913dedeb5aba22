//! The core: what is left of a cell once the prices have fixed all that they can.
//!
//! A choice that serves `target` requests loses at most Δ = bound − target of the prices' bound. So
//! it caches every item whose advantage exceeds Δ and none whose advantage is below −Δ. Its flow may
//! be taken integral, and then it uses no link with u_g + v_n − 1 > Δ, leaves at most Δ/u_g of a
//! group unserved and at most Δ/v_n of a station idle. A solver decides what remains.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};

use super::cell::{Cell, Choice, Group, Item, Site};
use super::prices::{ONE, Prices};
use crate::base::error::Result;
use crate::base::ids::IdVec;
use crate::base::limits;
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

struct Core<'a> {
    cell: &'a Cell,
    prices: &'a Prices,
    slack: i128,
}

/// Which variable decides which item.
#[derive(Default)]
struct Decisions {
    items: BTreeMap<Item, Variable>,
    slots: Vec<(Vec<Group>, SlotCounts)>,
}

/// How many of some groups get a slot at each station.
type SlotCounts = Vec<(Site, Variable)>;

/// Looks for the best choice that serves at least `target`, which the prices must allow.
pub fn solve(cell: &Cell, prices: &Prices, target: i64, settings: &Settings) -> Result<Finding> {
    let core = Core { cell, prices, slack: prices.bound - i128::from(target) * ONE };
    let (model, decisions) = core.model()?;
    let outcome = milp::solve(model, settings)?;
    let in_core = if outcome.infeasible { Some(i64::MIN) } else { outcome.bound.map(|bound| -bound) };
    Ok(Finding {
        choice: outcome.values.map(|values| core.choice(&decisions, &values)),
        most_served: in_core.map(|most| most.max(target - 1)),
    })
}

impl Core<'_> {
    fn is_fixed(&self, item: Item) -> bool {
        self.prices.advantage[item] > self.slack
    }

    fn usable_links(&self, group: Group) -> impl Iterator<Item = Item> + Clone {
        self.cell.links[group].iter().copied().filter(move |&item| {
            let price = self.prices.demand[group] + self.prices.bandwidth[self.cell.items[item].site];
            self.prices.advantage[item] >= -self.slack && i128::from(price) - ONE <= self.slack
        })
    }

    /// The least use of a row of this size and price that loses no more than the slack.
    fn least_used(&self, size: i64, price: u64) -> i64 {
        self.slack.checked_div(price.into()).map_or(0, |idle| (i128::from(size) - idle).max(0) as i64)
    }

    fn merged_groups(&self) -> BTreeMap<Vec<(Site, Need)>, Merged> {
        let mut uses = IdVec::<Item, u32>::filled(self.cell.items.len(), 0);
        self.cell.demand.ids().flat_map(|group| self.usable_links(group)).for_each(|item| uses[item] += 1);
        let mut groups = BTreeMap::<_, Merged>::new();
        for (group, &demand) in self.cell.demand.iter() {
            // One request, or one station, never needs the file in two places.
            let one_copy = demand == 1 || self.usable_links(group).count() == 1;
            let need = |item| match () {
                () if self.is_fixed(item) => Need::Nothing,
                () if one_copy && uses[item] == 1 => Need::Slot(demand),
                () => Need::Item(item),
            };
            let key: Vec<_> =
                self.usable_links(group).map(|item| (self.cell.items[item].site, need(item))).collect();
            if !key.is_empty() {
                let merged = groups.entry(key).or_default();
                merged.members.push(group);
                merged.demand += demand;
                merged.least_served += self.least_used(demand, self.prices.demand[group]);
            }
        }
        groups
    }

    fn model(&self) -> Result<(Model, Decisions)> {
        let groups = self.merged_groups();
        limits::VARIABLES.check(groups.keys().map(Vec::len).sum::<usize>())?;
        let (mut model, mut decisions) = (Model::new(false), Decisions::default());
        model.limit = limits::SOLVER_REQUESTS;
        let mut sent = IdVec::<Site, Expression>::filled(self.cell.sites.len(), Expression::default());
        let mut stored = sent.clone();
        for (links, merged) in groups {
            let (mut served, mut slots) = (Expression::default(), Vec::new());
            for &(site, need) in &links {
                // Routing is continuous, since a fixed placement leaves a flow problem; (6) is tightened by B_n.
                let bandwidth = self.cell.sites[site].bandwidth;
                let most = merged.demand.min(bandwidth) as f64;
                let flow = variable().clamp(0, most);
                let y = model.variable(
                    if need == Need::Slot(1) { flow.integer() } else { flow },
                    -1.0,
                    String::new,
                );
                let mut slot_variable = |model: &mut Model, count: usize| {
                    let x = model.variable(variable().integer().clamp(0, count as f64), 0.0, String::new);
                    stored[site] += x;
                    x
                };
                match need {
                    Need::Nothing => {}
                    Need::Slot(1) => {
                        stored[site] += y;
                        slots.push((site, y));
                    }
                    Need::Slot(demand) => {
                        let count = slot_variable(&mut model, merged.members.len());
                        model.require(constraint!(y <= demand.min(bandwidth) as f64 * count), String::new);
                        slots.push((site, count));
                    }
                    Need::Item(item) => {
                        let x = *decisions.items.entry(item).or_insert_with(|| slot_variable(&mut model, 1));
                        model.require(constraint!(y <= most * x), String::new);
                    }
                }
                served += y;
                sent[site] += y;
            }
            if merged.least_served > 0 {
                model.require(constraint!(served.clone() >= merged.least_served as f64), String::new);
            }
            if links.len() > 1 {
                model.require(constraint!(served <= merged.demand as f64), String::new);
            }
            decisions.slots.push((merged.members, slots));
        }
        for ((site, capacity), (sent, stored)) in
            self.cell.sites.iter().zip(sent.values().zip(stored.values()))
        {
            let room = capacity.storage
                - self.cell.items_at[site].iter().filter(|&&item| self.is_fixed(item)).count();
            model.require(constraint!(stored.clone() <= room as f64), String::new);
            model.require(constraint!(sent.clone() <= capacity.bandwidth as f64), String::new);
            let least = self.least_used(capacity.bandwidth, self.prices.bandwidth[site]);
            if least > 0 {
                model.require(constraint!(sent.clone() >= least as f64), String::new);
            }
        }
        Ok((model, decisions))
    }

    fn choice(&self, decisions: &Decisions, values: &Values) -> Choice {
        let mut choice: Choice = self.cell.items.ids().map(|item| self.is_fixed(item)).collect();
        decisions.items.iter().for_each(|(&item, &x)| choice[item] = values.count(x) > 0);
        for (members, slots) in &decisions.slots {
            let sites = slots
                .iter()
                .flat_map(|&(site, count)| std::iter::repeat_n(site, values.count(count) as usize));
            for (&group, site) in members.iter().zip(sites) {
                let at_site =
                    self.cell.links[group].iter().filter(|&&item| self.cell.items[item].site == site);
                at_site.for_each(|&item| choice[item] = true);
            }
        }
        choice
    }
}
