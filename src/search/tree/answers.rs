//! From the LP's point to an answer, and whole prices for where the LP's are too coarse.

use super::bound::{Duals, Region, Row};
use super::core::{Core, Free, Link};
use super::lp::Point;
use super::rows::Sum;
use crate::base::ids::IdVec;
use crate::search::answer::Answer;
use crate::search::network::{Station, Value};

/// Each station takes its free items by falling x, as far as they fit, and keeps the point's whole steps.
pub fn rounded(core: &Core<'_>, point: &Point) -> Answer {
    let network = core.network;
    let (mut choice, mut wanted) = (core.cached.clone(), vec![0; network.link_count()]);
    for (station, items) in core.free_at.iter() {
        let (mut items, mut room) = (items.to_vec(), core.room[station]);
        items.sort_by(|&a, &b| point.cached[b].total_cmp(&point.cached[a]));
        for free in items {
            choice[core.items[free]] = core.size(free) <= room;
            room -= i128::from(choice[core.items[free]]) * core.size(free);
        }
    }
    let mut unserved = network.demand.clone();
    for (link, sent) in point.sent.iter() {
        let mut steps = (sent + 1e-3) as i64;
        for (group, place, _) in core.originals(link) {
            wanted[place] = steps.min(unserved[group]);
            steps -= wanted[place];
            unserved[group] -= wanted[place];
        }
    }
    network.complete(choice, wanted)
}

/// The best flow where exactly these free items are cached.
pub fn routed(core: &Core<'_>, is_cached: impl Fn(Free) -> bool) -> Answer {
    let mut choice = core.cached.clone();
    core.items.iter().for_each(|(free, &item)| choice[item] = is_cached(free));
    core.network.route(choice)
}

/// The least prices that prove a flow the best for its placement, by Bellman and Ford's method. They
/// are whole savings, so they hold at any size of the numbers.
pub fn flow_prices(core: &Core<'_>, answer: &Answer) -> Duals {
    let network = core.network;
    let steps = |link| core.originals(link).map(|(_, place, _)| answer.sent[place]).sum();
    let sent: IdVec<Link, i64> = core.links.ids().map(steps).collect();
    let mut tolls = IdVec::<Station, Value>::filled(network.stations.len(), 0);
    let mut duals = Duals::zero(core);
    for _ in 0..=network.stations.len() {
        let before = tolls.clone();
        for (bundle, links) in core.links_of.iter() {
            let cached = links.iter().copied().filter(|&link| answer.choice[core.links[link].item]);
            let is_served = cached.clone().map(|link| sent[link]).sum::<i64>() == core.demand[bundle];
            let used = cached.clone().filter(|&link| is_served && sent[link] > 0);
            let u = used
                .map(|link| core.links[link].saving - tolls[core.station(link)])
                .min()
                .unwrap_or(0)
                .max(0);
            duals.demand[bundle] = u * network.one;
            for link in cached {
                tolls[core.station(link)] = tolls[core.station(link)].max(core.links[link].saving - u);
            }
        }
        if tolls == before {
            break;
        }
    }
    // In a flow a step takes the same of a limit whatever the file, so the tightest bears the toll.
    for (station, items) in network.items_at.iter() {
        let steps = |&(limit, usage): &(_, i128)| network.limits[limit].amount / usage;
        if let Some((limit, usage)) = network.uses(items[0]).min_by_key(steps) {
            duals.limits[limit] = tolls[station] * network.one / usage;
        }
    }
    duals
}

/// Whole prices that leave the limits aside: each bundle fills its best links as far as the region's
/// splits on single links allow. They are exact once those splits leave a single routing.
pub fn box_prices(core: &Core<'_>, sums: &[Sum], region: &Region) -> Duals {
    let mut tightest = IdVec::<Link, [Option<usize>; 2]>::filled(core.links.len(), [None; 2]);
    for (depth, side) in region.splits.iter().enumerate() {
        if let &[link] = &sums[side.sum].links[..] {
            tightest[link][usize::from(side.above)] = Some(depth);
        }
    }
    let least = |link: Link| tightest[link][1].map_or(0, |depth| region.splits[depth].at_most + 1);
    let most =
        |link: Link| tightest[link][0].map_or(core.links[link].steps, |depth| region.splits[depth].at_most);
    let mut duals = Duals::zero(core);
    for (bundle, links) in core.links_of.iter() {
        let is_usable =
            |&link: &Link| core.links[link].free.is_none_or(|free| region.decided[free] != Some(false));
        let links = links.iter().copied().filter(is_usable);
        let mut left = core.demand[bundle] - links.clone().map(least).sum::<i64>();
        let marginal = links.clone().find(|&link| {
            left -= most(link) - least(link);
            left < 0
        });
        let u = marginal.map_or(0, |link| core.links[link].saving);
        duals.demand[bundle] = u * core.network.one;
        for link in links {
            let surplus = core.links[link].saving - u;
            if let Some(depth) = tightest[link][usize::from(surplus < 0)] {
                *duals.price(Row::Split(depth)) = surplus.abs() * core.network.one;
            }
        }
    }
    duals
}
