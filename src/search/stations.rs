//! A sharper bound where routing is a packing: each station's own problem, on a solver.
//!
//! The [`Prices`] let a station serve parts of steps, and keep its limits only on average over several caches.
//! Here the prices of demand and cuts stay, and each station chooses one cache and whole steps within its limits.
//! What that is worth less than the station's share comes off the bound. The stations are independent, so their
//! searches add up, where in one tree they would multiply.

use good_lp::{Expression, constraint, variable};

use super::network::{Group, Item, Network, Station, Value};
use super::prices::{Levies, Prices};
use super::restrict::{Fixing, Fixings};
use crate::base::crew;
use crate::base::error::Result;
use crate::base::ids::{Id, Lists};
use crate::base::settings::Settings;
use crate::milp::{self, Model};

/// A solver counts in so many parts of a station's share. Gains are rounded up, which keeps the bound true.
const PARTS: i128 = 1 << 20;

pub struct Sharpened {
    pub most_saved: Value,
    /// No further effort would lower it.
    pub is_final: bool,
}

struct Stations<'a> {
    network: &'a Network,
    prices: &'a Prices,
    levies: Levies,
    /// Only the choices that lose at most this much are searched.
    slack: i128,
    fixings: Fixings,
    links_to: Lists<Item, (Group, u32)>,
}

/// Gives each station so many `nodes`, to show that no answer saves `target`, which the prices must allow.
/// A small loss is proven sooner, so none is asked to lose more than so many `times` its part of what that takes.
pub fn sharpen(
    network: &Network,
    prices: &Prices,
    target: Value,
    (nodes, times): (Option<u32>, i128),
    settings: &Settings,
) -> Result<Sharpened> {
    let gap = prices.bound - target * network.one + 1;
    let slack = gap.min((gap / network.stations.len() as i128 + 1).saturating_mul(times));
    let (levies, fixings) = (prices.levies(network), prices.fixings(network, slack));
    let stations = Stations { network, prices, levies, slack, fixings, links_to: network.links_to() };
    let limited = network.limits_at.iter().filter(|(_, limits)| !limits.is_empty()).map(|it| it.0);
    let alone = settings.silent().with_threads(1);
    let (mut bound, mut is_final) = (prices.bound, true);
    for found in crew::map(settings, limited.collect(), |station| stations.loss(station, nodes, &alone)) {
        let (loss, is_finished) = found?;
        (bound, is_final) = (bound - loss, is_final && is_finished && loss < slack);
    }
    Ok(Sharpened { most_saved: network.most_saved(bound), is_final })
}

impl Stations<'_> {
    /// What the station's share is proven too high by, and whether the solver finished.
    fn loss(&self, station: Station, nodes: Option<u32>, settings: &Settings) -> Result<(i128, bool)> {
        let share = self.prices.share(self.network, station);
        let part = share / PARTS + 1;
        let mut model = self.model(station, part);
        (model.node_limit, model.cutoff) = (nodes, Some(-(share - self.slack).div_euclid(part)));
        let outcome = milp::solve(model, settings)?;
        let most =
            if outcome.infeasible { Some(0) } else { outcome.bound.map(|it| (-it).saturating_mul(part)) };
        Ok((most.map_or(0, |most| share.saturating_sub(most).clamp(0, self.slack)), outcome.finished))
    }

    /// It minimises minus what the station gains, in parts.
    fn model(&self, station: Station, part: i128) -> Model {
        let (network, prices) = (self.network, self.prices);
        let cost = |gain: i128| (-gain).div_euclid(part) as f64;
        let (mut model, mut stored) = (Model::new(false), Expression::default());
        let limits = &network.limits_at[station];
        let mut used = vec![Expression::default(); limits.len()];
        for &item in network.items_at[station].iter().filter(|&&item| self.fixings[item] != Fixing::Absent) {
            let least = f64::from(self.fixings[item] == Fixing::Cached);
            let x = model.variable(
                variable().integer().clamp(least, 1),
                cost(self.levies.bonus[item]),
                String::new,
            );
            stored.add_mul(network.size(item) as f64, x);
            let (mut served, mut asked) = (Expression::default(), 0);
            for &(group, link) in &self.links_to[item] {
                let gain = prices
                    .gain(network, group, link as usize)
                    .saturating_sub(self.levies.toll(link as usize));
                if gain > 0 {
                    let most = network.carried(network.demand[group], item);
                    let steps =
                        model.variable(variable().integer().clamp(0, most as f64), cost(gain), String::new);
                    model.require(constraint!(steps <= most as f64 * x), String::new);
                    (served, asked) = (served + steps, asked + most);
                }
            }
            for (limit, usage) in network.uses(item) {
                used[limit.index() - limits[0].index()].add_mul(usage as f64, &served);
            }
            let cap = network.carried(asked, item);
            if cap < asked {
                model.require(constraint!(served <= cap as f64 * x), String::new);
            }
        }
        model.require(constraint!(stored <= network.stations[station].storage as f64), String::new);
        for (&limit, used) in limits.iter().zip(used) {
            model.require(constraint!(used <= network.limits[limit].amount as f64), String::new);
        }
        model
    }
}
