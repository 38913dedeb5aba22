//! A network in the small integers that the search of patterns works with.

use std::array;

use super::knapsack::{LANES, Sums};
use crate::base::ids::{IdVec, Lists};
use crate::search::network::{Group, Item, Network, Station, Value};
use crate::search::prices::Prices;

/// A saving or a price, in units so small that all links of a station together save about [`PARTS`] at most.
pub type Parts = i32;
const PARTS: i128 = 1 << 26;
/// Each step that a station is asked for gets a place in a table, so there may be only so many.
const MOST_STEPS: i64 = 1 << 12;
/// The first lanes charge these multiples of the prices. Each of the others moves one limit up or down, by
/// a multiple of this share of all that the station is charged.
const MULTIPLES: [f64; 4] = [1.0, 0.8, 1.2, 0.4];
const TILT: f64 = 0.09;

pub struct Scaled<'a> {
    pub network: &'a Network,
    /// In the ticks of a price.
    part: i128,
    /// Each item's groups, with what a step saves. That is rounded up, which keeps every bound true.
    pub links_to: Lists<Item, (Group, Parts)>,
    pub best_savings: IdVec<Group, Parts>,
    /// The most steps that each item could serve, and what one takes of each limit of its station.
    pub most_steps: IdVec<Item, u32>,
    pub uses: Lists<Item, i128>,
    /// What a step of each item is charged, and what all limits of each station are.
    pub charges: IdVec<Item, Sums>,
    pub credits: IdVec<Station, Sums>,
}

impl<'a> Scaled<'a> {
    /// The `prices` give the charges, which change only how long a search takes.
    pub fn new(network: &'a Network, prices: &Prices) -> Option<Self> {
        let mut asked = IdVec::<Station, (i64, Value)>::filled(network.stations.len(), (0, 0));
        for (group, items) in network.links.iter() {
            let demand = network.demand[group];
            for &item in items {
                let (steps, saved) = &mut asked[network.items[item].station];
                (*steps, *saved) =
                    (*steps + demand, *saved + network.best_saving(group) * Value::from(demand));
            }
        }
        if asked.values().any(|it| it.0 > MOST_STEPS) {
            return None;
        }
        let most = asked.values().map(|it| it.1).max()? * network.one;
        let mut scaled = Self {
            network,
            part: ((most / PARTS + 1) as u128).next_power_of_two() as i128,
            links_to: Lists::default(),
            best_savings: IdVec::default(),
            most_steps: IdVec::default(),
            uses: Lists::default(),
            charges: IdVec::default(),
            credits: IdVec::default(),
        };
        scaled.best_savings =
            network.demand.ids().map(|it| scaled.parts(network.best_saving(it)) as Parts).collect();
        let worths: IdVec<Station, _> = network.stations.ids().map(|it| scaled.worths(prices, it)).collect();
        scaled.credits = worths.values().map(|worths| worths.iter().copied().sum()).collect();
        for (item, links) in network.links_to().iter() {
            let saving =
                |&(group, link): &(Group, u32)| (group, scaled.parts(network.saving(link as usize)) as Parts);
            scaled.links_to.push(links.iter().map(saving).collect::<Vec<_>>());
            let steps = links.iter().map(|it| network.demand[it.0]).sum();
            scaled.most_steps.push(network.carried(steps, item) as u32);
            let station = network.items[item].station;
            let limits = &network.limits_at[station];
            scaled.uses.push(limits.iter().map(|&limit| network.usage(item, limit)));
            // Rounded down, so that what fits is charged no more than the whole.
            let charge = |(&limit, worth): (_, &Sums)| {
                let share = (network.usage(item, limit) << 16) / network.limits[limit].amount;
                Sums(worth.0.map(|worth| ((i128::from(worth) * share) >> 16) as Parts))
            };
            scaled.charges.push(limits.iter().zip(&worths[station]).map(charge).sum());
        }
        Some(scaled)
    }

    /// What each limit of a station is charged as a whole.
    fn worths(&self, prices: &Prices, station: Station) -> Vec<Sums> {
        let (network, limits) = (self.network, &self.network.limits_at[station]);
        let worth = |&limit| (prices.limits[limit] * network.limits[limit].amount / self.part) as f64;
        let share = (prices.share(network, station) / self.part) as f64;
        let tilt = TILT * limits.iter().map(worth).sum::<f64>().max(share / 8.0);
        let in_lane = |at: usize, lane: usize| match lane.checked_sub(MULTIPLES.len()) {
            None => worth(&limits[at]) * MULTIPLES[lane],
            Some(lane) if lane / 2 % limits.len() == at => {
                let sign = if lane % 2 == 0 { 1.0 } else { -1.0 };
                worth(&limits[at]) + sign * tilt * (lane / 2 - at + 1) as f64
            }
            Some(_) => worth(&limits[at]),
        };
        let most = (PARTS as usize / limits.len().max(1)) as Parts;
        let lanes = |at| array::from_fn::<_, LANES, _>(|lane| (in_lane(at, lane) as Parts).clamp(0, most));
        (0..limits.len()).map(|at| Sums(lanes(at))).collect()
    }

    /// The fewest parts that are no less than a saving.
    pub fn parts(&self, saving: Value) -> i64 {
        self.parts_of_ticks(saving * self.network.one + self.part - 1)
    }

    /// Rounded down.
    pub fn parts_of_ticks(&self, ticks: i128) -> i64 {
        (ticks / self.part) as i64
    }

    /// The most that an answer saves under a bound of so many parts.
    pub fn most_saved(&self, bound: i64) -> Value {
        self.network.most_saved(i128::from(bound).saturating_mul(self.part))
    }

    /// Only a group that several stations could serve needs a price. Any other keeps 0.
    pub fn is_shared(&self, group: Group) -> bool {
        self.network.links[group].len() > 1
    }

    pub fn demand_prices(&self, prices: &Prices) -> IdVec<Group, Parts> {
        let price = |(group, &price)| if self.is_shared(group) { self.parts_of_ticks(price) } else { 0 };
        prices.demand.iter().map(|it| price(it) as Parts).collect()
    }
}
