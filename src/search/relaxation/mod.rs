//! The LP relaxation of a network, by the primal–dual hybrid gradient method with reflected Halpern
//! steps and restarts (Lu and Yang, 2024). With f_gn the share of group g that station n serves:
//!
//! ```text
//! maximise Σ λ_g s_gn f_gn   subject to   Σ_n f_gn ≤ 1                 (u_g)     f_gn ≤ x_ni               (z_gn)
//!                                         Σ_g λ_g use f_gn ≤ amount_r  (v_r)     Σ_i size x_ni ≤ storage   (μ_n)
//!                                         Σ_g λ_g f_gn ≤ cap_ni x_ni   (t_ni)
//! ```
//!
//! Values count in the network's grain. W_g is what group g saves on its best link, and u and z are
//! shares of it. A step is one pass over the links. Only a working set of items takes part, which the
//! prices revise. Floating point is safe here: any u and v at all give a true bound.

mod hull;
mod layout;
mod portions;
mod rounding;
mod shard;

use std::ops::Range;

use super::cuts::{self, OddCut, Share};
use super::lanes::{Anchored, WIDTH};
use super::network::{Cache, Choice, Group, Item, Limit, Network, Station, approximately};
use super::prices::Prices;
use crate::base::crew;
use crate::base::ids::{Id, IdVec};
use crate::base::settings::Settings;
pub use rounding::Rounding;
use shard::{Shard, Shelf};

/// ω, which lengthens the steps of prices and shortens those of shares. With the first, anything from 0.3 to 1
/// converges about as fast. The second is for equal sizes and unequal savings, where small differences between
/// a group's links decide, so that prices have less far to go.
const BALANCES: (f32, f32) = (0.6, 0.18);
/// The weight of the storage rows in the step sizes, relative to the links.
const STORAGE: f32 = 0.5;

/// A station's storage or one limit, scaled so that its amount is 1.
#[derive(Clone, Copy, Default)]
struct Row {
    price: Anchored<f32>,
    step: f32,
}

/// The variables at the last restart, by the network's ids.
#[derive(Clone)]
pub struct Point {
    pub x: IdVec<Item, f32>,
    pub u: IdVec<Group, f32>,
    pub f: Vec<f32>,
    z: Vec<f32>,
    /// At each station with a hull, the caches that x is an average of, with their weights.
    caches: IdVec<Station, Vec<(f32, Vec<Item>)>>,
}

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub point: Point,
    pub working: Choice,
    /// The storages, then the limits.
    rows: Vec<Row>,
    cuts: Vec<(OddCut, f32)>,
    /// t for each of the network's caps.
    cap_prices: Vec<f32>,
    /// The items that branching has put in or out.
    pub decided: Vec<(Item, bool)>,
    has_hulls: bool,
    balance: f32,
    /// Empty until the next run lays them out.
    shards: Vec<Shard>,
}

impl<'a> Relaxation<'a> {
    pub fn new(network: &'a Network) -> Self {
        /// The first working set is the most requested files, for so many storages.
        const STORAGES: f64 = 2.25;
        let (x, u) = (
            network.items.values().map(|it| f32::from(it.is_pinned)).collect(),
            IdVec::filled(network.demand.len(), 0.0),
        );
        let point = Point {
            x,
            u,
            f: vec![0.0; network.link_count()],
            z: vec![0.0; network.link_count()],
            caches: IdVec::filled(network.stations.len(), Vec::new()),
        };
        let working = network.densest(STORAGES, |item| network.items[item].reach);
        let rows = vec![Row::default(); network.stations.len() + network.limits.len()];
        let is_fine = network.has_equal_sizes() && !network.has_equal_savings();
        Self {
            network,
            point,
            working,
            rows,
            cuts: Vec::new(),
            cap_prices: vec![0.0; network.caps.len()],
            decided: Vec::new(),
            has_hulls: false,
            balance: if is_fine { BALANCES.1 } else { BALANCES.0 },
            shards: Vec::new(),
        }
    }

    fn row_of(&self, limit: Limit) -> usize {
        self.network.stations.len() + limit.index()
    }

    fn working_links(&self, group: Group) -> impl Iterator<Item = (usize, Item)> + Clone {
        self.network.links_of(group).filter(|&(_, item)| self.working[item])
    }

    /// A copy without the cuts that have no price, which would only slow its steps.
    pub fn trimmed(&self) -> Self {
        self.without_shards(self.priced_cuts().cloned().collect())
    }

    fn priced_cuts(&self) -> impl Iterator<Item = &(OddCut, f32)> {
        self.cuts.iter().filter(|&&(_, price)| price > 0.0)
    }

    fn without_shards(&self, cuts: Vec<(OddCut, f32)>) -> Self {
        Self {
            point: self.point.clone(),
            working: self.working.clone(),
            rows: self.rows.clone(),
            cuts,
            cap_prices: self.cap_prices.clone(),
            decided: self.decided.clone(),
            shards: Vec::new(),
            ..*self
        }
    }

    /// From now on, a working item is cached or is not.
    pub fn decide(&mut self, item: Item, is_cached: bool) {
        self.decided.push((item, is_cached));
        hold(&mut self.shards, item, is_cached);
    }

    /// From now on, no file is cut to fit a storage. That makes steps slower, so it waits until the point is near.
    pub fn keep_files_whole(&mut self) {
        if !self.has_hulls && !self.network.has_equal_sizes() {
            self.has_hulls = true;
            self.shards.clear();
        }
    }

    /// Takes `steps` steps and restarts from where they end.
    pub fn run(&mut self, steps: usize, settings: &Settings) {
        if self.shards.is_empty() {
            self.lay_out(settings);
        }
        run(&mut self.shards, &mut self.rows, steps, settings);
    }

    /// Some cuts that the current point breaks.
    pub fn broken_cuts(&self, settings: &Settings) -> Vec<OddCut> {
        let network = self.network;
        let shares = |&group: &Group| {
            (
                group,
                self.working_links(group).map(|(link, item)| Share {
                    item,
                    cached: self.point.x[item],
                    served: self.point.f[link],
                }),
            )
        };
        let tight_in = |groups: Range<usize>| {
            groups.map(Group::new).filter(|group| cuts::may_be_tight(shares(group).1)).collect::<Vec<_>>()
        };
        let groups = crew::map(settings, crew::shares(settings, network.demand.len()), tight_in).concat();
        let files = groups.chunk_by(|&a, &b| network.file(a) == network.file(b)).collect();
        let separate = |file: &[Group]| {
            if settings.should_stop() {
                Vec::new()
            } else {
                cuts::separate(file.iter().map(shares), settings)
            }
        };
        crew::map(settings, files, separate).into_iter().flatten().collect()
    }

    /// Adds cuts and, if there are any, drops those without a price. Tells whether there were.
    pub fn add_cuts(&mut self, mut found: Vec<OddCut>) -> bool {
        if found.is_empty() {
            return false;
        }
        self.cuts.retain(|&(_, price)| price > 0.0);
        let known: foldhash::HashSet<&OddCut> = self.cuts.iter().map(|(cut, _)| cut).collect();
        found.retain(|cut| !known.contains(cut));
        self.cuts.extend(found.into_iter().map(|cut| (cut, 0.0)));
        self.shards.clear();
        true
    }

    /// The Lagrangian at the current point. Its distance from the LP's value is the product of the primal
    /// and the dual error, so it is a good estimate long before the prices prove as much.
    pub fn value(&mut self, settings: &Settings) -> f64 {
        let of_shard = |shard: &mut Shard| {
            shard.charge_limits(&self.rows);
            shard.lagrangian(&self.rows)
        };
        let of_shards = crew::map(settings, self.shards.iter_mut().collect(), of_shard).into_iter();
        let of_rows = self.rows.iter().map(|row| f64::from(row.price.value));
        of_shards.chain(of_rows).sum::<f64>() * f64::from(self.network.grain)
    }

    /// The share of each working item that is cached.
    pub fn shares(&self) -> impl Iterator<Item = (Item, f32)> {
        self.shards.iter().flat_map(Shard::shares)
    }

    /// Whether its steps have a shard for each thread.
    pub fn keeps_busy(&self, settings: &Settings) -> bool {
        self.shards.len() >= settings.thread_count()
    }

    /// The links that a step passes, and the bytes that it reads and writes back.
    pub fn pass_size(&self) -> (usize, usize) {
        let links =
            self.shards.iter().flat_map(|shard| &shard.group_ids).flat_map(|&it| self.working_links(it));
        (links.count(), self.shards.iter().map(Shard::bytes).sum())
    }

    /// What all of each limit is worth, in grains.
    pub fn limit_prices(&self) -> IdVec<Limit, f32> {
        self.rows[self.network.stations.len()..].iter().map(|row| row.price.value).collect()
    }

    /// Also brings the point up to date.
    pub fn prices(&mut self, settings: &Settings) -> Prices {
        let mut prices = Prices::default();
        self.reprice(&mut prices, settings);
        prices
    }

    /// The same in the memory of prices that are no longer needed.
    pub fn reprice(&mut self, prices: &mut Prices, settings: &Settings) {
        self.read_back(settings);
        let cuts = self.priced_cuts();
        prices.round_from(self.network, &self.point.u, &self.limit_prices(), cuts, &self.decided, settings);
    }

    /// Brings in the best few items that would pay for their storage, and drops those far from it, unless
    /// they would save less than `least` together. Tells whether any came in.
    pub fn revise(&mut self, prices: &Prices, least: f64, settings: &Settings) -> bool {
        /// In grains: the surplus that brings an item in, and the deficit that drops one.
        const ENTERS: f32 = 1e-3;
        const LEAVES: f32 = 0.3;
        /// In storages.
        const RUNNERS_UP: f64 = 1.5;
        let network = self.network;
        let ticks = network.grain * approximately(network.one);
        let rent = |(station, cache): (_, &Cache)| {
            self.rows[usize::from(station)].price.value / approximately(cache.storage.max(1))
        };
        let rents: IdVec<Station, f32> = network.stations.iter().map(rent).collect();
        let worth = |item| approximately(prices.worth[item]) / ticks;
        let surplus =
            |item| worth(item) - rents[network.items[item].station] * approximately(network.size(item));
        let pays = |item| self.has_hulls || surplus(item) > ENTERS;
        let entering_in = |items: Range<usize>| {
            let chosen = items.map(Item::new).filter(|&item| prices.choice[item] & !self.working[item]);
            chosen.filter(|&item| pays(item)).collect::<Vec<_>>()
        };
        let entering = crew::map(settings, crew::shares(settings, network.items.len()), entering_in).concat();
        let gains = entering.iter().map(|&item| if self.has_hulls { f32::INFINITY } else { surplus(item) });
        let gain = gains.fold(0.0, |sum, gain| sum + gain);
        if f64::from(gain * network.grain) <= least {
            return false;
        }
        // With hulls the runners-up come along, or they would enter one by one.
        let mut enters = if self.has_hulls { network.densest(RUNNERS_UP, worth) } else { network.nothing() };
        entering.into_iter().for_each(|item| enters[item] = true);
        let stays = |item| {
            self.working[item] && (self.point.x[item] > 0.0 || self.has_hulls || surplus(item) > -LEAVES)
        };
        let mut working = Choice::default();
        working.tabulate(enters.len(), settings, |item| enters[item] || stays(item));
        self.working = working;
        self.shards.clear();
        true
    }
}

/// Whether a share is clearly neither 0 nor 1.
pub fn is_split(share: f32) -> bool {
    share.min(1.0 - share) > 0.03
}

/// A hull keeps only the caches that agree. Without one, the item is rewarded or fined so much that one
/// step takes it to its bound.
fn hold(shards: &mut [Shard], item: Item, is_cached: bool) {
    for shard in shards {
        let Some(at) = shard.item_ids.iter().position(|&it| it == Some(item)) else { continue };
        let shelf = shard.shelves.iter_mut().find(|shelf| shelf.blocks.contains(&(at / WIDTH)));
        if let Some(Shelf { blocks, hull: Some(hull), .. }) = shelf {
            hull.decide(at - blocks.start * WIDTH, is_cached);
        } else {
            let items = &mut shard.items[at / WIDTH];
            items.bonus.0[at % WIDTH] = if is_cached { 1e9 } else { -1e9 } / items.step.0[at % WIDTH];
        }
    }
}

fn run(shards: &mut [Shard], rows: &mut [Row], steps: usize, settings: &Settings) {
    for count in (0..steps).take_while(|count| !count.is_multiple_of(8) || !settings.should_stop()) {
        step::<false>(shards, rows, 1.0 / (count + 2) as f32, settings);
    }
    step::<true>(shards, rows, 0.0, settings);
}

fn step<const RESTART: bool>(shards: &mut [Shard], rows: &mut [Row], pull: f32, settings: &Settings) {
    crew::each(settings, shards, |shard| shard.step::<RESTART>(rows, pull));
    for (at, row) in rows.iter_mut().enumerate() {
        let excess = shards.iter().fold(-1.0, |sum, shard| sum + shard.activity[at]);
        row.price.advance::<RESTART>((row.price.value + row.step * excess).max(0.0), pull);
    }
}
