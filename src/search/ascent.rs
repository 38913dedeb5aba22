//! Prices for the bound with exact knapsacks, by the volume algorithm (Barahona and Anbil, 2000).
//!
//! The LP relaxation may cut files to fit, and a cache may not. So where sizes differ, the best prices
//! for whole files prove more than the LP's. A step lets each station pack its best cache at trial
//! prices, and moves the prices against a running average of what those caches overuse. The average of
//! the caches tends to a fractional placement that respects every knapsack.
//!
//! Values count in grains, as in the relaxation, from whose prices the ascent starts.

use super::crew;
use super::network::{Choice, Group, Item, Limit, Network, Station, Value, approximately};
use super::prices::Prices;
use super::relaxation::Relaxation;
use crate::base::ids::{IdVec, Lists, id_type};
use crate::base::settings::Settings;
use crate::graph::knapsack;

// A working item, and a group that has one.
id_type!(Column);
id_type!(Row);

/// The working items are the densest for so many storages, and all that were ever chosen.
const STORAGES: f64 = 2.0;
/// A knapsack stops after this many states; the bound itself is computed again exactly.
const KNAPSACK_STATES: u64 = 5_000;
/// After this many steps in a row that gain nothing, the steps shorten.
const PATIENCE: u32 = 20;

/// A price, and the average excess of its row as a share of the row's amount.
#[derive(Clone, Copy, Default)]
struct Dual {
    price: f32,
    excess: f32,
}

pub struct Ascent<'a> {
    network: &'a Network,
    pub working: Choice,
    /// The average of the caches.
    pub shares: IdVec<Item, f32>,
    /// u_g as a share of W_g, and the worth of all of each limit.
    demand: IdVec<Group, Dual>,
    limits: IdVec<Limit, Dual>,
    /// The share of the gap that a step aims to close, and the weight of a step in the averages.
    pace: f32,
    memory: f32,
}

/// The working items and their links.
struct Layout {
    /// By station.
    items: IdVec<Column, Item>,
    columns_at: Lists<Station, Column>,
    /// Each use as a share of its limit.
    uses: Lists<Column, (Limit, f32)>,
    /// With W_g and λ_g.
    groups: IdVec<Row, (Group, f32, f32)>,
    /// With what all of the group saves on the link.
    links: Lists<Column, (Row, f32)>,
    /// What moves a limit's price as far as a group's, for the same excess.
    limit_scales: IdVec<Limit, f32>,
}

/// Prices, and each row's excess where the stations pack their best caches at them.
#[derive(Clone)]
struct Trial {
    demand: IdVec<Row, Dual>,
    limits: IdVec<Limit, Dual>,
}

impl<'a> Ascent<'a> {
    pub fn new(relaxation: &Relaxation<'a>) -> Self {
        let (network, point) = (relaxation.network, &relaxation.point);
        let dual = |&price: &f32| Dual { price, excess: 0.0 };
        Self {
            network,
            working: point.x.values().map(|&x| x > 0.0).collect(),
            shares: point.x.clone(),
            demand: point.u.values().map(dual).collect(),
            limits: relaxation.limit_prices().values().map(dual).collect(),
            pace: 0.02,
            memory: 0.1,
        }
    }

    pub fn prices(&self) -> Prices {
        let demand = self.demand.values().map(|dual| dual.price).collect();
        Prices::rounded(
            self.network,
            &demand,
            &self.limits.values().map(|dual| dual.price).collect(),
            [].iter(),
        )
    }

    /// Takes `steps` steps towards a bound of `target`, on the items that the present `prices` favour.
    pub fn run(&mut self, prices: &Prices, steps: usize, target: Value, settings: &Settings) {
        let network = self.network;
        let favoured = network.densest(STORAGES, |item| approximately(prices.worth[item]));
        self.working = favoured.iter().map(|(item, &is)| is || self.shares[item] > 1e-3).collect();
        let layout = Layout::new(network, &self.working);
        let demand = layout.groups.values().map(|&(group, ..)| self.demand[group]).collect();
        let mut centre = Trial { demand, limits: self.limits.clone() };
        let mut trial = centre.clone();
        let (mut bound, _) = layout.evaluate(network, &mut trial, settings);
        let (target, mut failures) = (target as f64 / f64::from(network.grain), 0);
        for _ in (0..steps).take_while(|_| !settings.should_stop()) {
            let (_, norm) = layout.products(&centre, &centre);
            let length = if norm > 0.0 { self.pace * ((bound - target).max(0.0) / norm) as f32 } else { 0.0 };
            let moved = |dual: &Dual, scale: f32| (dual.price + length * scale * dual.excess).max(0.0);
            trial
                .demand
                .values_mut()
                .zip(centre.demand.values())
                .for_each(|(to, from)| to.price = moved(from, 1.0).min(1.0));
            centre.limits.iter().for_each(|(limit, from)| {
                trial.limits[limit].price = moved(from, layout.limit_scales[limit])
            });
            let (value, chosen) = layout.evaluate(network, &mut trial, settings);
            let (agreement, _) = layout.products(&centre, &trial);
            let (gains, memory) = (value < bound, self.memory);
            let trials = trial.demand.values().chain(trial.limits.values());
            for (kept, tried) in centre.demand.values_mut().chain(centre.limits.values_mut()).zip(trials) {
                kept.excess += memory * (tried.excess - kept.excess);
                kept.price = if gains { tried.price } else { kept.price };
            }
            layout.items.values().for_each(|&item| self.shares[item] *= 1.0 - memory);
            chosen.into_iter().for_each(|column| self.shares[layout.items[column]] += memory);
            (bound, failures) = if gains { (value, 0) } else { (bound, failures + 1) };
            if gains && agreement >= 0.0 {
                self.pace = (self.pace * 1.1).min(2.0);
            } else if failures == PATIENCE {
                (self.pace, failures) = ((self.pace * 0.67).max(1e-4), 0);
                self.memory = (self.memory * 0.8).max(0.005);
            }
        }
        layout.groups.values().zip(centre.demand).for_each(|(&(group, ..), dual)| self.demand[group] = dual);
        self.limits = centre.limits;
    }
}

impl Layout {
    fn new(network: &Network, working: &Choice) -> Self {
        let (mut items, mut columns_at, mut uses) = (IdVec::default(), Lists::default(), Lists::default());
        let mut column_of = IdVec::<Item, Option<Column>>::filled(network.items.len(), None);
        for (_, own) in network.items_at.iter() {
            columns_at.push(own.iter().filter(|&&item| working[item]).map(|&item| {
                let share = |(limit, usage)| {
                    (limit, approximately(usage) / approximately(network.limits[limit].amount))
                };
                uses.push(network.uses(item).map(share));
                *column_of[item].insert(items.push(item))
            }));
        }
        let (mut groups, mut links) = (IdVec::default(), Vec::new());
        let mut norms = IdVec::<Limit, f64>::filled(network.limits.len(), 0.0);
        for (group, &demand) in
            network.demand.iter().filter(|&(group, _)| network.links[group].iter().any(|&it| working[it]))
        {
            let (demand, weight) = (demand as f32, network.weight(group));
            let row = groups.push((group, weight, demand));
            for (link, column) in
                network.links_of(group).filter_map(|(link, item)| Some((link, column_of[item]?)))
            {
                links.push((column, (row, demand * (approximately(network.saving(link)) / network.grain))));
                uses[column].iter().for_each(|&(limit, share): &(Limit, f32)| {
                    norms[limit] += f64::from(demand * share).powi(2) / f64::from(weight)
                });
            }
        }
        let links = Lists::grouped(items.len(), links.into_iter());
        let limit_scales =
            norms.values().map(|&norm| if norm > 0.0 { (1.0 / norm) as f32 } else { 1.0 }).collect();
        Self { items, columns_at, uses, groups, links, limit_scales }
    }

    /// Sets the excesses at the trial's prices, and returns their bound and the items that are cached.
    fn evaluate(&self, network: &Network, trial: &mut Trial, settings: &Settings) -> (f64, Vec<Column>) {
        let paid: IdVec<Row, (f32, f32)> = self
            .groups
            .values()
            .zip(trial.demand.values())
            .map(|(&(_, weight, demand), dual)| (weight * dual.price, demand))
            .collect();
        let limits = trial.limits.clone();
        let margins = |column: Column| {
            let toll: f32 = self.uses[column].iter().map(|&(limit, share)| limits[limit].price * share).sum();
            let paid = &paid;
            self.links[column]
                .iter()
                .map(move |&(row, saving)| (row, saving - paid[row].0 - paid[row].1 * toll))
        };
        let pack = |station: Station| {
            let columns = &self.columns_at[station];
            let worths: Vec<f32> =
                columns.iter().map(|&it| margins(it).map(|(_, margin)| margin.max(0.0)).sum()).collect();
            let sizes = columns.iter().map(|&column| network.size(self.items[column]));
            let (chosen, value) =
                knapsack::solve_real(&worths, sizes, network.stations[station].storage, KNAPSACK_STATES);
            (chosen.into_iter().map(|at| columns[at]).collect::<Vec<_>>(), value)
        };
        let caches = crew::map(settings, network.stations.ids().collect(), pack);
        let prices = paid.values().map(|paid| paid.0).chain(limits.values().map(|dual| dual.price));
        let bound = prices.map(f64::from).chain(caches.iter().map(|cache| cache.1)).sum();
        let chosen: Vec<Column> = caches.into_iter().flat_map(|cache| cache.0).collect();
        trial.demand.values_mut().chain(trial.limits.values_mut()).for_each(|dual| dual.excess = -1.0);
        for &column in &chosen {
            let mut steps = 0.0;
            for (row, _) in margins(column).filter(|&(_, margin)| margin > 0.0) {
                trial.demand[row].excess += 1.0;
                steps += paid[row].1;
            }
            self.uses[column].iter().for_each(|&(limit, share)| trial.limits[limit].excess += steps * share);
        }
        (bound, chosen)
    }

    /// The inner product of the two trials' excesses, and of the first with itself, over the prices that can follow them.
    fn products(&self, centre: &Trial, other: &Trial) -> (f64, f64) {
        let scales = self.groups.values().map(|group| group.1).chain(self.limit_scales.values().copied());
        let others = other.demand.values().chain(other.limits.values());
        let duals = centre.demand.values().chain(centre.limits.values()).zip(others).zip(scales);
        let free = duals.filter(|((own, _), _)| own.price > 0.0 || own.excess > 0.0);
        free.fold((0.0, 0.0), |(mixed, own_sum), ((own, other), scale)| {
            (
                mixed + f64::from(scale * own.excess * other.excess),
                own_sum + f64::from(scale * own.excess * own.excess),
            )
        })
    }
}
