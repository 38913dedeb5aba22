//! The core: what is left of a network once the prices have fixed all that they can, as a solver's model.
//!
//! An answer that saves `target` loses at most Δ = bound − target of the prices' bound. So it caches every
//! item without which a station's knapsack loses more than Δ, and none with which it does. Its steps are
//! whole, so it uses no link whose margin is below −Δ, leaves at most Δ/u_g of a group unserved and at
//! most Δ/v_r of a limit idle. A solver decides what remains.

use std::collections::BTreeMap;

use good_lp::{Expression, Variable, constraint, variable};

use super::answer::Answer;
use super::network::{Choice, Group, Item, Limit, Network, Shape, Station, Value};
use super::prices::Prices;
use super::restrict::{Fixing, Fixings};
use crate::base::error::Result;
use crate::base::ids::IdVec;
use crate::base::settings::Settings;
use crate::caching::Routing;
use crate::milp::{self, Model, Values};

/// Merging seldom puts more free items than this behind one link, so a core with more is not even built.
const MOST_MERGED: u64 = 8;

pub struct Finding {
    pub answer: Option<Answer>,
    /// No answer at all saves more.
    pub most_saved: Option<Value>,
}

/// What a link needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    /// Room for an item that serves no other group, and serves this many steps. The long tail of rare
    /// files consists of such items, so one count replaces many symmetric binaries.
    Room(i64),
    Item(Item),
    /// Nothing: the item is fixed in the cache.
    Nothing,
}

/// Groups merge if their files have one shape, and their links the same needs and savings at the same stations.
type Key = (Shape, Vec<(Station, Value, Need)>);

#[derive(Default)]
struct Merged {
    members: Vec<Group>,
    demand: i64,
    least_served: i128,
}

pub struct Core<'a> {
    network: &'a Network,
    prices: &'a Prices,
    target: Value,
    slack: i128,
    fixings: Fixings,
    groups: BTreeMap<Key, Merged>,
}

/// The variables of one link of merged groups: its steps, and how many of the members get room.
struct LinkVariables {
    station: Station,
    steps: Variable,
    count: Option<Variable>,
}

#[derive(Default)]
struct Decisions {
    items: BTreeMap<Item, Variable>,
    /// In the order of the merged groups.
    links: Vec<Vec<LinkVariables>>,
}

impl<'a> Core<'a> {
    /// The core of the answers that save at least `target`, which the prices must allow, unless its size is above `most`.
    pub fn within(network: &'a Network, prices: &'a Prices, target: Value, most: u64) -> Option<Self> {
        let slack = prices.bound - target * network.one;
        let fixings = prices.fixings(network, slack);
        if fixings.values().filter(|&&fixing| fixing == Fixing::Free).count() as u64 / MOST_MERGED > most {
            return None;
        }
        let mut core = Self { network, prices, target, slack, fixings, groups: BTreeMap::new() };
        core.groups = core.merged_groups();
        Some(core).filter(|core| core.size() <= most)
    }

    /// The links whose use waits on a decision: a measure of a solver's work.
    pub fn size(&self) -> u64 {
        let is_open =
            |link: &&(_, _, Need)| link.2 != Need::Nothing || self.network.routing == Routing::Packing;
        self.groups.keys().flat_map(|(_, links)| links).filter(is_open).count() as u64
    }

    pub fn solve(&self, node_limit: Option<u32>, settings: &Settings) -> Result<Finding> {
        let (mut model, decisions, certain) = self.model();
        let unit = self.network.unit;
        (model.node_limit, model.cutoff) = (node_limit, Some((certain - self.target) / unit));
        let outcome = milp::solve(model, settings)?;
        let in_core = if outcome.infeasible {
            Some(0)
        } else {
            outcome.bound.map(|bound| (-bound).saturating_mul(unit).saturating_add(certain))
        };
        Ok(Finding {
            answer: outcome.values.map(|values| self.answer(&decisions, &values)),
            most_saved: in_core.map(|most| most.max(self.target - unit)),
        })
    }

    /// The links that an answer may use. None is worse than a fixed one that no limit restrains.
    fn usable_links(&self, group: Group) -> Vec<(usize, Item)> {
        let (network, mut links) = (self.network, Vec::new());
        for (link, item) in network.links_of(group).filter(|&(_, item)| self.fixings[item] != Fixing::Absent)
        {
            if self.prices.margin(network, group, link, item) >= -self.slack {
                if self.is_certain(item) {
                    links.retain(|&(better, _)| network.saving(better) > network.saving(link));
                    links.push((link, item));
                    break;
                }
                links.push((link, item));
            }
        }
        links
    }

    fn is_certain(&self, item: Item) -> bool {
        self.fixings[item] == Fixing::Cached && self.network.uses(item).next().is_none()
    }

    /// The least use of a row of this size and price that loses no more than the slack.
    fn least_used(&self, size: i128, price: i128) -> i128 {
        self.slack.checked_div(price).map_or(0, |idle| (size - idle).max(0))
    }

    fn merged_groups(&self) -> BTreeMap<Key, Merged> {
        let network = self.network;
        let mut uses = IdVec::<Item, u32>::filled(network.items.len(), 0);
        network.demand.ids().flat_map(|group| self.usable_links(group)).for_each(|(_, item)| uses[item] += 1);
        let mut groups = BTreeMap::<Key, Merged>::new();
        for (group, &demand) in network.demand.iter() {
            let links = self.usable_links(group);
            let Some(&(_, first)) = links.first() else { continue };
            // One step, or one station, never needs the file in two places.
            let one_copy = demand == 1 || links.len() == 1;
            let need = |item| match self.fixings[item] {
                Fixing::Cached => Need::Nothing,
                _ if one_copy && uses[item] == 1 => Need::Room(demand),
                _ => Need::Item(item),
            };
            let links = links
                .iter()
                .map(|&(link, item)| (network.items[item].station, network.saving(link), need(item)));
            let merged = groups.entry((network.items[first].shape, links.collect())).or_default();
            merged.members.push(group);
            merged.demand += demand;
            merged.least_served += self.least_used(demand.into(), self.prices.demand[group]);
        }
        groups
    }

    fn link_at(&self, group: Group, station: Station) -> (usize, Item) {
        let found =
            self.network.links_of(group).find(|&(_, item)| self.network.items[item].station == station);
        found.expect("merged groups have links to the same stations")
    }

    /// It minimises minus what is saved, in the network's unit. Also returns what is saved outside it.
    fn model(&self) -> (Model, Decisions, Value) {
        let network = self.network;
        let (mut model, mut decisions, mut certain) = (Model::new(false), Decisions::default(), 0);
        let mut stored = IdVec::<Station, _>::filled(network.stations.len(), Expression::default());
        let mut used = IdVec::<Limit, _>::filled(network.limits.len(), Expression::default());
        for ((_, links), merged) in &self.groups {
            let item_at = |station| self.link_at(merged.members[0], station).1;
            // What the last link is certain to save needs no variable.
            let (links, floor) = match links.split_last() {
                Some((&(station, saving, _), better)) if self.is_certain(item_at(station)) => {
                    (better, saving)
                }
                _ => (&links[..], 0),
            };
            certain += floor * Value::from(merged.demand);
            let (mut served, mut variables) = (Expression::default(), Vec::new());
            for &(station, saving, need) in links {
                let (item, size) = (item_at(station), network.size(item_at(station)) as f64);
                // A fixed placement leaves a flow, whose steps come out whole by themselves, unless routing is a packing.
                let most = network.carried(merged.demand, item) as f64;
                let is_whole = need == Need::Room(1)
                    || (network.routing == Routing::Packing && network.uses(item).next().is_some());
                let definition = if is_whole { variable().integer() } else { variable() };
                let steps = model.variable(
                    definition.clamp(0, most),
                    -((saving - floor) / network.unit) as f64,
                    String::new,
                );
                let mut room_for = |model: &mut Model, count: usize| {
                    let x = model.variable(variable().integer().clamp(0, count as f64), 0.0, String::new);
                    stored[station].add_mul(size, x);
                    x
                };
                let count = match need {
                    Need::Nothing => None,
                    Need::Room(1) => {
                        stored[station].add_mul(size, steps);
                        Some(steps)
                    }
                    Need::Room(demand) => {
                        let count = room_for(&mut model, merged.members.len());
                        model.require(
                            constraint!(steps <= network.carried(demand, item) as f64 * count),
                            String::new,
                        );
                        Some(count)
                    }
                    Need::Item(item) => {
                        let x = *decisions.items.entry(item).or_insert_with(|| room_for(&mut model, 1));
                        model.require(constraint!(steps <= most * x), String::new);
                        None
                    }
                };
                served += steps;
                network.uses(item).for_each(|(limit, usage)| used[limit].add_mul(usage as f64, steps));
                variables.push(LinkVariables { station, steps, count });
            }
            if merged.least_served > 0 && floor == 0 {
                model.require(constraint!(served.clone() >= merged.least_served as f64), String::new);
            }
            if links.len() > 1 {
                model.require(constraint!(served <= merged.demand as f64), String::new);
            }
            decisions.links.push(variables);
        }
        for ((station, cache), stored) in network.stations.iter().zip(stored) {
            let fixed =
                network.items_at[station].iter().filter(|&&item| self.fixings[item] == Fixing::Cached);
            let room = cache.storage - fixed.map(|&item| network.size(item)).sum::<i128>();
            model.require(constraint!(stored <= room as f64), String::new);
        }
        for ((limit, capacity), used) in network.limits.iter().zip(used) {
            if let least @ 1.. = self.least_used(capacity.amount, self.prices.limits[limit]) {
                model.require(constraint!(used.clone() >= least as f64), String::new);
            }
            model.require(constraint!(used <= capacity.amount as f64), String::new);
        }
        (model, decisions, certain)
    }

    /// Gives room to the first members of merged groups, and deals the steps out in the same order.
    fn answer(&self, decisions: &Decisions, values: &Values) -> Answer {
        let network = self.network;
        let mut choice: Choice = self.fixings.values().map(|&fixing| fixing == Fixing::Cached).collect();
        decisions.items.iter().for_each(|(&item, &x)| choice[item] = values.count(x) > 0);
        let (mut sent, mut unserved) = (vec![0; network.link_count()], network.demand.clone());
        for (Merged { members, .. }, links) in self.groups.values().zip(&decisions.links) {
            let (counted, others): (Vec<_>, Vec<_>) = links.iter().partition(|link| link.count.is_some());
            let mut roomless = members.iter();
            for &LinkVariables { station, steps, count } in counted.into_iter().chain(others) {
                let served: Vec<_> = match count {
                    Some(count) => roomless.by_ref().take(values.count(count) as usize).collect(),
                    None => members.iter().collect(),
                };
                let mut steps = values.count_down(steps) as i64;
                for &group in served {
                    let (link, item) = self.link_at(group, station);
                    choice[item] |= count.is_some();
                    sent[link] = steps.min(unserved[group]);
                    (steps, unserved[group]) = (steps - sent[link], unserved[group] - sent[link]);
                }
            }
        }
        network.complete(choice, sent)
    }
}
