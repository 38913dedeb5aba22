//! What a set of prices proves about a network. With u_g for a step of each group's demand and v_r for
//! a unit of each limit, caching an item is worth
//!
//! ```text
//! w = Σ over its links of λ_g · max(0, saving − u_g − Σ v_r · use_r − the tolls of cuts)
//! ```
//!
//! and no answer saves more than Σ λ_g u_g + Σ v_r · amount_r + each station's best knapsack of w.
//! An item with a cap counts only that many steps, those that gain most. All of it is exact, in ticks of 1/`network.one`.

use std::ops::Range;

use foldhash::HashMap;

use super::cuts::OddCut;
use super::network::{
    Candidate, Choice, Group, Item, Limit, Network, Shape, Station, Stretch, Value, approximately,
};
use super::restrict::{Fixing, Fixings};
use crate::base::crew;
use crate::base::ids::{Id, IdVec};
use crate::base::settings::Settings;
use crate::caching::{Certificate, Instance};
use crate::graph::knapsack;

/// With more undecided items at a station, a knapsack for each costs more than it fixes.
const MOST_PROBES: usize = 200;

#[derive(Clone, Default)]
pub struct Prices {
    pub demand: IdVec<Group, i128>,
    pub limits: IdVec<Limit, i128>,
    pub cuts: Vec<(OddCut, i128)>,
    /// No answer saves more.
    pub bound: i128,
    /// The price of each decision.
    premium: i128,
    pub worth: IdVec<Item, i128>,
    /// A cap has lowered some worth.
    is_capped: bool,
    /// Each station's best cache by that worth.
    pub choice: Choice,
    caches: IdVec<Station, Packed>,
}

/// A station's best cache.
#[derive(Clone, Copy)]
struct Packed {
    bound: i128,
    /// The least dense item that is in, and the densest that is out, if items could be cut to fit.
    last_in: knapsack::Item,
    first_out: knapsack::Item,
}

impl Packed {
    /// With its items, which are among the `valued` ones.
    fn best(network: &Network, station: Station, valued: &[(Item, i128)]) -> (Self, Vec<Item>) {
        let packing = network.pack(station, valued, network.knapsack_effort());
        let sized = |at: usize| knapsack::Item { value: valued[at].1, size: network.size(valued[at].0) };
        let first_out = packing.first_out.map_or(knapsack::Item { value: 0, size: 1 }, sized);
        let kept = packing.chosen.iter().map(|&at| sized(at)).filter(|item| item.size > 0);
        let is_full = network.stations[station].slots == Some(kept.clone().count());
        let last_in = kept.min_by_key(|item| item.value).filter(|_| is_full).unwrap_or(first_out);
        let chosen = packing.chosen.iter().map(|&at| valued[at].0).collect();
        (Self { bound: packing.bound, last_in, first_out }, chosen)
    }
}

/// Of offers of so many steps at a margin, cuts all but the best `cap` steps. Tells whether it cut any.
pub fn apply_cap(offers: &mut [(i128, i64)], mut cap: i64) -> bool {
    let exceeds = offers.iter().map(|offer| offer.1).sum::<i64>() > cap;
    if exceeds {
        offers.sort_unstable_by(|a, b| b.cmp(a));
        for (_, steps) in offers {
            *steps = cap.min(*steps);
            cap -= *steps;
        }
    }
    exceeds
}

impl Prices {
    /// Becomes the prices nearest to some floats: u_g as a share of the group's best saving, and each limit
    /// and cut as a whole, in grains. For a large network, new memory would take as long as the sums.
    pub fn round_from<'a>(
        &mut self,
        network: &Network,
        demand: &IdVec<Group, f32>,
        limits: &IdVec<Limit, f32>,
        cuts: impl Iterator<Item = &'a (OddCut, f32)>,
        decided: &[(Item, bool)],
        settings: &Settings,
    ) {
        let nearest =
            |ticks: f64| if ticks < 1e18 { ((ticks.max(0.0) + 0.5) as i64).into() } else { ticks as i128 };
        let (shift, grain) = (network.one.trailing_zeros(), f64::from(network.grain) * network.one as f64);
        let of_group = |group: Group| {
            let share = demand[group];
            let most = network.best_saving(group) << shift;
            if share <= 0.0 {
                0
            } else if share >= 1.0 {
                most
            } else {
                nearest(f64::from(share) * f64::from(approximately(most))).min(most)
            }
        };
        let each = |worth: f32, amount: i128| {
            nearest(f64::from(worth) * grain / amount as f64).min((network.total << shift) / amount)
        };
        self.demand.tabulate(demand.len(), settings, of_group);
        self.limits.tabulate(limits.len(), settings, |it| each(limits[it], network.limits[it].amount));
        self.cuts = cuts.map(|(cut, worth)| (cut.clone(), each(*worth, 1))).collect();
        self.prove(network, decided, settings);
    }

    /// A price times its row's size must be at most `network.total`. The bound is on the answers that
    /// keep what is `decided`: each decision, x ≥ 1 or x ≤ 0, is a row whose price is above every worth.
    pub fn new(
        network: &Network,
        demand: IdVec<Group, i128>,
        limits: IdVec<Limit, i128>,
        decided: &[(Item, bool)],
        settings: &Settings,
    ) -> Self {
        let mut prices = Self { demand, limits, ..Self::default() };
        prices.prove(network, decided, settings);
        prices
    }

    /// Finds all that follows from the prices.
    fn prove(&mut self, network: &Network, decided: &[(Item, bool)], settings: &Settings) {
        (self.bound, self.premium, self.choice) = (0, 0, network.nothing());
        self.find_worths(network, settings);
        if !decided.is_empty() {
            // An item takes the place of one other where sizes are equal, and else of any.
            let displaced = |(station, items): (Station, &[Item])| {
                let worths = items.iter().map(|&item| self.worth[item]);
                if network.stations[station].slots.is_some() {
                    worths.fold(0, i128::max)
                } else {
                    worths.sum()
                }
            };
            self.premium = network.items_at.iter().map(displaced).fold(0, i128::max) + 1;
        }
        for &(item, is_cached) in decided {
            self.worth[item] += if is_cached { self.premium } else { -self.premium };
            self.bound -= if is_cached { self.premium } else { 0 };
        }
        self.pack_caches(network, settings);
        let of_groups = |groups: Range<usize>| {
            let worth = |group| self.demand[group].wrapping_mul(network.demand[group].into());
            groups.map(Group::new).map(worth).fold(0, i128::saturating_add)
        };
        let demand = crew::map(settings, crew::shares(settings, network.demand.len()), of_groups).into_iter();
        let cuts = self.cuts.iter().map(|(cut, price)| price * i128::from(cut.constant()));
        let shares = network.stations.ids().map(|station| self.share(network, station));
        self.bound = demand.chain(cuts).chain(shares).fold(self.bound, i128::saturating_add);
    }

    /// What a step on a link saves beyond the prices of its group and its limits.
    #[inline]
    pub fn margin(&self, network: &Network, group: Group, link: usize, item: Item) -> i128 {
        self.gain(network, group, link).saturating_sub(self.charge(network, item))
    }

    /// The same beyond the price of its group alone.
    #[inline(always)]
    fn gain(&self, network: &Network, group: Group, link: usize) -> i128 {
        (network.saving(link) << network.one.trailing_zeros()) - self.demand[group]
    }

    /// What a step served by the item pays for its limits.
    pub fn charge(&self, network: &Network, item: Item) -> i128 {
        // No use is above its limit's amount, so no product overflows; checking them is slow.
        let charges = network.uses(item).map(|(limit, usage)| self.limits[limit].wrapping_mul(usage));
        charges.fold(0, i128::saturating_add).min(i128::MAX / 2)
    }

    fn tolls(&self, network: &Network) -> Vec<(usize, i128)> {
        let mut tolls = Vec::new();
        for (cut, price) in &self.cuts {
            for (group, items) in cut.sets.iter() {
                let (links, toll) = (network.links_of(*group), price / i128::from(network.demand[*group]));
                tolls.extend(links.filter(|(_, item)| items.contains(item)).map(|(link, _)| (link, toll)));
            }
        }
        tolls.sort_unstable_by_key(|&(link, _)| link);
        tolls
    }

    /// A station's part of the bound: its limits and its best cache.
    pub fn share(&self, network: &Network, station: Station) -> i128 {
        let limits = network.limits_at[station].iter().map(|&it| self.limits[it] * network.limits[it].amount);
        limits.fold(self.caches[station].bound, i128::saturating_add)
    }

    fn find_worths(&mut self, network: &Network, settings: &Settings) {
        let (mut worth, tolls) = (std::mem::take(&mut self.worth), self.tolls(network));
        if worth.len() != network.items.len() {
            worth.tabulate(network.items.len(), settings, |_| 0);
        }
        let mut rest = worth.values_mut().into_slice();
        let own = |stretch: Stretch| (rest.split_off_mut(..stretch.items.len()).unwrap_or_default(), stretch);
        let stretches = network.stretches().map(own).collect();
        let sum = |(worth, stretch)| self.sum_links(network, &stretch, &tolls, worth);
        self.is_capped = crew::map(settings, stretches, sum).contains(&true);
        for (cut, price) in &self.cuts {
            cut.coefficients().for_each(|(item, a)| worth[item] += price * i128::from(a));
        }
        self.worth = worth;
    }

    /// Sets the `worth` of a stretch's items to what their links gain. Tells whether a cap left any of it out.
    fn sum_links(
        &self,
        network: &Network,
        stretch: &Stretch,
        tolls: &[(usize, i128)],
        worth: &mut [i128],
    ) -> bool {
        worth.fill(0);
        let first_link = network.links.span(Group::new(stretch.groups.start)).start;
        let mut tolls = tolls[tolls.partition_point(|&(link, _)| link < first_link)..].iter().peekable();
        // Each station's charge for the shape that it last saw.
        let mut charges = IdVec::<Station, (Option<Shape>, i128)>::filled(network.stations.len(), (None, 0));
        let caps = &network.caps[network.caps.partition_point(|cap| cap.0.index() < stretch.items.start)..];
        let caps = &caps[..caps.partition_point(|cap| cap.0.index() < stretch.items.end)];
        let mut offers = vec![Vec::new(); caps.len()];
        for group in stretch.groups.clone().map(Group::new) {
            let demand = i128::from(network.demand[group] as u64);
            for (link, item) in network.links_of(group) {
                let Candidate { station, shape, .. } = network.items[item];
                if charges[station].0 != Some(shape) {
                    charges[station] = (Some(shape), self.charge(network, item));
                }
                let mut margin = self.gain(network, group, link) - charges[station].1;
                while let Some((_, toll)) = tolls.next_if(|&&(tolled, _)| tolled == link) {
                    margin = margin.saturating_sub(*toll);
                }
                match caps.binary_search_by_key(&item, |cap| cap.0) {
                    Ok(at) => offers[at].extend((margin > 0).then_some((margin, network.demand[group]))),
                    Err(_) => worth[item.index() - stretch.items.start] += margin.max(0).wrapping_mul(demand),
                }
            }
        }
        let mut is_capped = false;
        for (&(item, cap), mut offers) in caps.iter().zip(offers) {
            is_capped |= apply_cap(&mut offers, cap);
            let gains = offers.into_iter().map(|(margin, steps)| margin * i128::from(steps));
            worth[item.index() - stretch.items.start] += gains.sum::<i128>();
        }
        is_capped
    }

    fn pack_caches(&mut self, network: &Network, settings: &Settings) {
        /// Packing an item takes as long as a pass over so many small values.
        const WORK: usize = 4;
        let settings = &settings.with_threads(crew::threads_for(settings, WORK * network.items.len()));
        let pack = |station| Packed::best(network, station, &network.scored(station, |it| self.worth[it]));
        let packed = crew::map(settings, network.stations.ids().collect(), pack);
        packed.iter().flat_map(|it| &it.1).for_each(|&item| self.choice[item] = true);
        self.caches = packed.into_iter().map(|it| it.0).collect();
    }

    pub fn most_saved(&self, network: &Network) -> Value {
        network.most_saved(self.bound)
    }

    /// Given that these prices keep the answers with the `decided` items below `target`, marks decisions
    /// as `needed` until those alone do. The others are taken back, the cheapest first.
    pub fn blame(&self, network: &Network, decided: &[(Item, bool)], target: Value, needed: &mut [bool]) {
        let mut caches = HashMap::<Station, (Vec<(Item, i128)>, i128)>::default();
        // What taking back a decision adds to the bound. It is done if that is at most the slack.
        let mut take_back = |(item, is_cached): (Item, bool), slack: i128| {
            let station = network.items[item].station;
            let (valued, best) = caches.entry(station).or_insert_with(|| {
                let valued = network.items_at[station].iter().map(|&it| (it, self.worth[it]));
                (valued.filter(|it| it.1 != 0).collect(), self.caches[station].bound)
            });
            let at = valued.partition_point(|it| it.0 < item);
            let premium = if is_cached { self.premium } else { -self.premium };
            valued[at].1 -= premium;
            let bound = network.pack(station, valued, network.knapsack_effort()).bound;
            let rise = bound - *best + premium.max(0);
            if rise <= slack {
                *best = bound;
            } else {
                valued[at].1 += premium;
            }
            rise
        };
        let mut open: Vec<usize> = (0..decided.len()).filter(|&at| !needed[at]).collect();
        open.sort_by_cached_key(|&at| take_back(decided[at], i128::MIN));
        let mut slack = target * network.one - 1 - self.bound;
        for at in open {
            match take_back(decided[at], slack) {
                rise if rise <= slack => slack -= rise,
                _ => needed[at] = true,
            }
        }
    }

    /// For guidance, in units of cost. Above 0: about what the bound loses without the item. Below: with it.
    pub fn advantage(&self, network: &Network, item: Item) -> f32 {
        let Packed { last_in, first_out, .. } = self.caches[network.items[item].station];
        let (worth, size) = (approximately(self.worth[item]), approximately(network.size(item)));
        let against =
            |rival: knapsack::Item| worth - approximately(rival.value) * (size / approximately(rival.size));
        (if against(last_in) >= 0.0 { against(first_out) } else { against(last_in) })
            / approximately(network.one)
    }

    /// What every answer has in common that loses at most `slack` of the bound.
    pub fn fixings(&self, network: &Network, slack: i128) -> Fixings {
        let mut fixings = Fixings::filled(network.items.len(), Fixing::Free);
        for (station, items) in network.items_at.iter() {
            let sized = |&item: &Item| knapsack::Item { value: self.worth[item], size: network.size(item) };
            let (sized, cache): (Vec<_>, _) = (items.iter().map(sized).collect(), self.caches[station]);
            let (storage, least) = (network.stations[station].storage, cache.bound - slack);
            let mut forced = vec![None; items.len()];
            for rate in [cache.first_out, cache.last_in] {
                knapsack::force_by_rate(&sized, storage, least, rate, &mut forced);
            }
            if network.stations[station].slots.is_none()
                && forced.iter().filter(|it| it.is_none()).count() <= MOST_PROBES
            {
                knapsack::force_by_trial(
                    &sized,
                    storage,
                    least,
                    network.knapsack_effort() / MOST_PROBES as u64,
                    &mut forced,
                );
            }
            for (&item, forced) in items.iter().zip(forced) {
                fixings[item] = match forced {
                    _ if network.items[item].is_pinned => Fixing::Cached,
                    Some(true) => Fixing::Cached,
                    Some(false) => Fixing::Absent,
                    None => Fixing::Free,
                };
            }
        }
        fixings
    }

    /// Writes the prices into the certificate of the whole instance.
    pub fn record(&self, network: &Network, instance: &Instance, certificate: &mut Certificate) {
        certificate.capped |= self.is_capped;
        for (limit, capacity) in network.limits.iter().filter(|&(limit, _)| self.limits[limit] > 0) {
            let station = network.stations[capacity.station].id;
            certificate.resources.insert((station, capacity.resource), self.limits[limit] as u128);
        }
        for (group, users) in network.users.iter().filter(|&(group, _)| self.demand[group] > 0) {
            let entries = users.iter().filter_map(|&user| instance.entry(user, network.file(group)));
            entries.for_each(|(entry, _)| certificate.demand[entry] = self.demand[group] as u128);
        }
        certificate.cuts.extend(self.cuts.iter().map(|(cut, price)| cut.written(network, *price)));
    }
}
