//! The LP relaxation of a network, by the primal–dual hybrid gradient method with reflected Halpern
//! steps and restarts (Lu and Yang, 2024). With f_gn the share of group g that station n serves:
//!
//! ```text
//! maximise Σ λ_g f_gn   subject to   Σ_n f_gn ≤ 1        (u_g)      f_gn ≤ x_ni      (z_gn)
//!                                    Σ_g λ_g f_gn ≤ B_n  (v_n)      Σ_i x_ni ≤ S_n   (μ_n)
//! ```
//!
//! A step is one pass over the links, with the diagonal step sizes of Pock and Chambolle (2011).
//! Only a working set of items takes part; pricing brings in those that could raise the value.
//! Floating point is safe here: any u and v at all give a true bound.

use rand::Rng;

use super::cuts::{self, OddCut, Point};
use super::network::{Choice, Group, Item, Network};
use super::prices::{Prices, ticks};
use crate::base::ids::{Id, IdVec};
use crate::base::settings::Random;

/// The ratio of dual to primal step sizes. Anything from 0.3 to 1 converges about as fast.
const WEIGHT: f32 = 0.6;
/// The weight of the storage rows in the step sizes, relative to the links.
const STORAGE: f32 = 0.5;

/// A variable with its value at the last restart, towards which Halpern's steps pull.
#[derive(Clone, Copy, Default)]
struct Anchored {
    value: f32,
    anchor: f32,
}

impl Anchored {
    fn at(value: f32) -> Self {
        Self { value, anchor: value }
    }

    /// Moves on, given the plain step's result, and returns the reflection 2·next − value.
    #[inline(always)]
    fn advance<const RESTART: bool>(&mut self, next: f32, pull: f32) -> f32 {
        let reflected = 2.0 * next - self.value;
        if RESTART {
            *self = Self::at(next);
        } else {
            self.value = reflected + pull * (self.anchor - reflected);
        }
        reflected
    }
}

#[derive(Clone, Copy)]
struct Link {
    item: u32,
    station: u32,
    f: Anchored,
    z: Anchored,
    step: f32,
    reflected: f32,
    /// The price of the cuts, for each request.
    toll: f32,
}

#[derive(Clone, Copy)]
struct Row {
    group: Group,
    first: u32,
    links: u32,
    demand: f32,
    step: f32,
    u: Anchored,
}

impl Row {
    fn span(&self) -> std::ops::Range<usize> {
        self.first as usize..(self.first + self.links) as usize
    }
}

#[derive(Clone, Copy)]
struct Column {
    item: Item,
    station: u32,
    step: f32,
    x: Anchored,
    reflected: f32,
    /// A reward for caching the item, which only [`Relaxation::polarised`] gives.
    bonus: f32,
    /// Σ λ_g z_gn, and what the cuts add.
    worth: f32,
}

#[derive(Clone, Copy, Default)]
struct StationRows {
    v: Anchored,
    mu: Anchored,
    v_step: f32,
    mu_step: f32,
    bandwidth: f32,
    storage: f32,
    load: f32,
    stored: f32,
}

#[derive(Clone, Default)]
struct CutRow {
    cut: OddCut,
    price: Anchored,
    step: f32,
    /// Each link with 1/λ_g.
    links: Vec<(usize, f32)>,
    /// Each column with its coefficient.
    columns: Vec<(usize, f32)>,
}

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub network: &'a Network,
    working: Choice,
    rows: Vec<Row>,
    links: Vec<Link>,
    columns: Vec<Column>,
    station_rows: Vec<StationRows>,
    cuts: Vec<CutRow>,
}

impl<'a> Relaxation<'a> {
    pub fn new(network: &'a Network) -> Self {
        let station_rows = vec![StationRows::default(); network.stations.len()];
        let (working, rows, links, columns, cuts) = Default::default();
        let mut relaxation = Self { network, working, rows, links, columns, station_rows, cuts };
        relaxation.work_on(network.best_items(|storage| 2 * storage + 2, |_| 0.0));
        relaxation
    }

    pub fn works_on(&self, item: Item) -> bool {
        self.working[item]
    }

    /// Lays out the arrays for a new working set, keeping the values of what stays.
    fn work_on(&mut self, working: Choice) {
        let (network, shares) = (self.network, self.shares());
        let mut column_of = IdVec::<Item, u32>::filled(network.items.len(), 0);
        let mut totals = vec![(0.0_f32, 0.0_f32); network.stations.len()];
        let mut columns = Vec::new();
        for (item, candidate) in network.items.iter().filter(|&(item, _)| working[item]) {
            column_of[item] = columns.len() as u32;
            let (station, reach) = (candidate.station.index() as u32, candidate.reach as f32);
            let (sum, inverse) = &mut totals[station as usize];
            (*sum, *inverse) = (*sum + reach, *inverse + 1.0 / reach);
            let (step, x) = (1.0 / (WEIGHT * (1.0 + STORAGE) * reach), Anchored::at(shares[item]));
            columns.push(Column { item, station, step, x, reflected: 0.0, bonus: 0.0, worth: 0.0 });
        }
        for (at, (cache, (reach, inverse))) in network.stations.values().zip(totals).enumerate() {
            let own = &mut self.station_rows[at];
            (own.bandwidth, own.storage) = (cache.bandwidth as f32, cache.storage as f32);
            own.v_step = if cache.congested { WEIGHT / reach } else { 0.0 };
            own.mu_step = WEIGHT * STORAGE / inverse;
        }
        let (mut rows, mut links) = (Vec::new(), Vec::new());
        let mut old_rows = self.rows.iter().peekable();
        for (group, items) in network.links.iter() {
            let old = old_rows.next_if(|row| row.group == group);
            let before = &self.links[old.map_or(0..0, Row::span)];
            let (start, demand) = (links.len(), network.demand[group] as f32);
            for &item in items.iter().filter(|&&item| working[item]) {
                let kept = before.iter().find(|link| self.columns[link.item as usize].item == item);
                let (f, z) = kept.map_or_else(Default::default, |link| (link.f, link.z));
                let column = &mut columns[column_of[item] as usize];
                column.worth += demand * z.value;
                let (item, station, step) = (column_of[item], column.station, 1.0 / (3.0 * WEIGHT));
                links.push(Link { item, station, f, z, step, reflected: 0.0, toll: 0.0 });
            }
            let count = (links.len() - start) as u32;
            if count > 0 {
                let u = old.map_or_else(Anchored::default, |row| row.u);
                let (first, step) = (start as u32, WEIGHT / count as f32);
                rows.push(Row { group, first, links: count, demand, step, u });
            }
        }
        (self.working, self.rows, self.links, self.columns) = (working, rows, links, columns);
        self.lay_out_cuts(&column_of);
    }

    /// Finds each cut's links and columns, and shortens their steps by its weight.
    fn lay_out_cuts(&mut self, column_of: &IdVec<Item, u32>) {
        let shorten = |step: &mut f32, weight: f32| *step = 1.0 / (1.0 / *step + WEIGHT * weight);
        for row in &mut self.cuts {
            row.links.clear();
            for (group, items) in &row.cut.sets {
                let own = self.rows[self.rows.partition_point(|row| row.group < *group)];
                let in_set = |&at: &usize| items.contains(&self.columns[self.links[at].item as usize].item);
                row.links.extend(own.span().filter(in_set).map(|at| (at, 1.0 / own.demand)));
            }
            row.columns =
                row.cut.coefficients().map(|(item, a)| (column_of[item] as usize, a as f32)).collect();
            row.step = WEIGHT / (row.links.len() as f32 + row.columns.iter().map(|&(_, a)| a).sum::<f32>());
            for &(at, share) in &row.links {
                shorten(&mut self.links[at].step, share);
                self.links[at].toll += share * row.price.value;
            }
            for &(at, a) in &row.columns {
                shorten(&mut self.columns[at].step, a);
                self.columns[at].worth += a * row.price.value;
            }
        }
    }

    /// Adds cuts that the current point breaks and drops those without a price. Tells whether it found any.
    pub fn add_cuts(&mut self) -> bool {
        let point = |link: &Link| {
            let column = &self.columns[link.item as usize];
            Point { item: column.item, cached: column.x.value, served: link.f.value }
        };
        let mut found = Vec::new();
        for file in self.rows.chunk_by(|a, b| self.network.file(a.group) == self.network.file(b.group)) {
            let points = |row: &Row| (row.group, self.links[row.span()].iter().map(point).collect());
            found.extend(cuts::separate(file.iter().filter(|row| row.links > 1).map(points)));
        }
        if found.is_empty() {
            return false;
        }
        self.cuts.retain(|row| row.price.value > 0.0);
        found.retain(|cut| self.cuts.iter().all(|row| row.cut != *cut));
        self.cuts.extend(found.into_iter().map(|cut| CutRow { cut, ..CutRow::default() }));
        self.work_on(self.working.clone());
        true
    }

    /// Takes `steps` steps and restarts from where they end.
    pub fn run(&mut self, steps: usize, stop: impl Fn() -> bool) {
        for step in 0..steps {
            if step.is_multiple_of(8) && stop() {
                break;
            }
            self.step::<false>(1.0 / (step + 2) as f32);
        }
        self.step::<true>(0.0);
    }

    fn step<const RESTART: bool>(&mut self, pull: f32) {
        for column in &mut self.columns {
            let own = &mut self.station_rows[column.station as usize];
            let next = column.x.value + column.step * (column.worth + column.bonus - own.mu.value);
            column.reflected = column.x.advance::<RESTART>(next.clamp(0.0, 1.0), pull);
            own.stored += column.reflected;
            column.worth = 0.0;
        }
        for row in &mut self.rows {
            let (margin, mut served) = (1.0 - row.u.value, 0.0);
            for link in &mut self.links[row.span()] {
                let (own, column) =
                    (&mut self.station_rows[link.station as usize], &mut self.columns[link.item as usize]);
                let next = link.f.value + link.step * (margin - own.v.value - link.z.value - link.toll);
                let share = link.f.advance::<RESTART>(next.max(0.0), pull);
                let next = (link.z.value + WEIGHT / 2.0 * (share - column.reflected)).max(0.0);
                link.z.advance::<RESTART>(next, pull);
                column.worth += row.demand * link.z.value;
                own.load += row.demand * share;
                served += share;
                (link.reflected, link.toll) = (share, 0.0);
            }
            row.u.advance::<RESTART>((row.u.value + row.step * (served - 1.0)).max(0.0), pull);
        }
        for row in &mut self.cuts {
            let served: f32 = row.links.iter().map(|&(at, _)| self.links[at].reflected).sum();
            let cached: f32 = row.columns.iter().map(|&(at, a)| a * self.columns[at].reflected).sum();
            let excess = served - cached - row.cut.constant() as f32;
            row.price.advance::<RESTART>((row.price.value + row.step * excess).max(0.0), pull);
            row.links.iter().for_each(|&(at, share)| self.links[at].toll += share * row.price.value);
            row.columns.iter().for_each(|&(at, a)| self.columns[at].worth += a * row.price.value);
        }
        for it in &mut self.station_rows {
            it.v.advance::<RESTART>((it.v.value + it.v_step * (it.load - it.bandwidth)).max(0.0), pull);
            it.mu.advance::<RESTART>((it.mu.value + it.mu_step * (it.stored - it.storage)).max(0.0), pull);
            (it.load, it.stored) = (0.0, 0.0);
        }
    }

    /// A copy driven towards a whole placement: each item is rewarded, more and more, for going
    /// further the way that it leans. Unlike fixing items, this cannot make the LP infeasible.
    pub fn polarised(&self, random: &mut Random, stop: impl Fn() -> bool) -> Self {
        const STAGES: usize = 10;
        const STEPS: usize = 30;
        /// The last reward, in requests, and the noise that breaks ties at one half.
        const FORCE: f32 = 0.5;
        const NOISE: f32 = 0.2;
        let mut copy = self.clone();
        for stage in (1..=STAGES).take_while(|_| !stop()) {
            let force = FORCE * stage as f32 / STAGES as f32;
            for column in &mut copy.columns {
                column.bonus = force * (column.x.value - 0.5 + NOISE * (random.random::<f32>() - 0.5));
            }
            copy.run(STEPS, &stop);
        }
        copy
    }

    /// x_ni.
    pub fn shares(&self) -> IdVec<Item, f32> {
        let mut shares = IdVec::filled(self.network.items.len(), 0.0);
        self.columns.iter().for_each(|column| shares[column.item] = column.x.value);
        shares
    }

    /// The relaxation's value at the current point, which is only nearly feasible.
    pub fn value(&self) -> f64 {
        let served =
            |row: &Row| row.demand * self.links[row.span()].iter().map(|link| link.f.value).sum::<f32>();
        self.rows.iter().map(served).map(f64::from).sum()
    }

    pub fn prices(&self) -> Prices {
        let mut demand = IdVec::<Group, u64>::filled(self.network.demand.len(), 0);
        self.rows.iter().for_each(|row| demand[row.group] = ticks(row.u.value.min(1.0)));
        let bandwidth = self.station_rows.iter().map(|own| ticks(own.v.value.min(1.0))).collect();
        let priced = self.cuts.iter().filter(|row| row.price.value > 0.0);
        let cuts = priced.map(|row| (row.cut.clone(), ticks(row.price.value)));
        Prices::new(self.network, demand, bandwidth, cuts.collect())
    }

    /// Brings in the best few items outside the working set that the prices would cache. Tells whether there were any.
    pub fn reprice(&mut self, prices: &Prices) -> bool {
        let network = self.network;
        let slot_price = |item: Item| self.station_rows[network.items[item].station.index()].mu.value;
        let pays =
            |item| prices.advantage[item] >= 0 && prices.worth[item] > ticks(slot_price(item) + 1e-3).into();
        let wanted: Choice = network.items.ids().map(|item| !self.working[item] && pays(item)).collect();
        if !wanted.values().any(|&wanted| wanted) {
            return false;
        }
        let score = |item| if wanted[item] { prices.worth[item] as f64 } else { -1.0 };
        let best = network.best_items(|storage| storage, score);
        self.work_on(self.working.iter().map(|(item, &old)| old || (best[item] && wanted[item])).collect());
        true
    }
}
