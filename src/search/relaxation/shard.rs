//! The variables of some files, laid out for one step of the method.
//!
//! Files meet only in the rows of storage and limits, so shards step side by side. Within a shard, eight
//! items of one station form a block, and so do eight groups with about as many links.

use std::ops::{Add, Range};
use std::sync::Arc;

use super::Row;
use super::hull::Hull;
use crate::base::ids::Id;
use crate::search::lanes::{Anchored, Lanes, WIDTH};
use crate::search::network::{Group, Item, Station};

/// The items of a block; a spare lane has a step of 0.
#[derive(Clone, Default)]
pub struct Items {
    pub x: Anchored<Lanes>,
    pub step: Lanes,
    /// As a share of the storage.
    pub size: Lanes,
    /// A reward for caching, which only rounding and branching give.
    pub bonus: Lanes,
}

/// The blocks of one station's items.
#[derive(Clone)]
pub struct Shelf {
    pub station: Station,
    pub blocks: Range<usize>,
    /// The rows of its limits. Each block has one entry for each in the shard's `uses`.
    pub limit_rows: Range<usize>,
    /// It takes the place of the storage row.
    pub hull: Option<Box<Hull>>,
}

#[derive(Clone, Default)]
pub struct Groups {
    pub u: Anchored<Lanes>,
    pub step: Lanes,
    /// W_g, λ_g, and λ_g / W_g.
    pub weight: Lanes,
    pub demand: Lanes,
    pub demand_by_weight: Lanes,
    /// How many of the shard's `links` are theirs.
    pub links: usize,
}

/// One link of each group of a block; a spare lane has a step of 0 and leads to a spare column.
#[derive(Clone, Default)]
pub struct Links {
    pub f: Anchored<Lanes>,
    pub z: Anchored<Lanes>,
    pub step: Lanes,
    /// As a share of the group's best, less the tolls of cuts.
    pub saving: Lanes,
    /// A column is an item's place among the lanes of all blocks.
    pub column: [u32; WIDTH],
}

#[derive(Clone)]
pub struct CutRow {
    /// Its place among the relaxation's cuts.
    pub index: usize,
    pub price: Anchored<f32>,
    pub step: f32,
    pub constant: f32,
    /// Each link's place among the lanes, with 1/W_g.
    pub links: Arc<[(usize, f32)]>,
    /// Each column with its coefficient.
    pub columns: Arc<[(usize, f32)]>,
}

/// Without this row, a small share of a large and popular file could take all of a station's bandwidth.
#[derive(Clone)]
pub struct CapRow {
    /// Its place among the network's caps.
    pub index: usize,
    /// For one step.
    pub price: Anchored<f32>,
    pub step: f32,
    pub column: usize,
    pub cap: f32,
}

#[derive(Clone, Default)]
pub struct Shard {
    /// The positions in the network of its first item and group.
    pub first: (usize, usize),
    pub shelves: Vec<Shelf>,
    pub items: Vec<Items>,
    pub uses: Vec<Lanes>,
    pub groups: Vec<Groups>,
    pub links: Vec<Links>,
    /// It is the same for all links.
    pub z_step: f32,
    pub caps: Vec<CapRow>,
    pub cuts: Vec<CutRow>,
    /// The place of each link in a cut, and its saving before tolls.
    pub tolled: Vec<(usize, f32)>,
    /// What links read of each column: the reflected x, and the price of the limits for a step.
    pub offered: [Vec<[f32; WIDTH]>; 2],
    /// What links add up for each column during a step: Σ W_g z, and the steps that it serves.
    pub collected: Vec<[[f32; 2]; WIDTH]>,
    /// Each column's Σ W_g z and its part of the cuts' prices.
    pub worth: Vec<Lanes>,
    /// What the links of one block of groups are about to add to their columns.
    pub passed: Vec<[Lanes; 2]>,
    /// This shard's part of each row.
    pub activity: Vec<f32>,
    /// What each lane stands for in the network.
    pub item_ids: Vec<Option<Item>>,
    pub group_ids: Vec<Group>,
    pub link_ids: Vec<u32>,
}

struct Step<'a, const RESTART: bool> {
    shard: &'a mut Shard,
    rows: &'a [Row],
    pull: f32,
}

impl<const RESTART: bool> pulp::WithSimd for Step<'_, RESTART> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { shard, rows, pull } = self;
        shard.step_items::<RESTART>(rows, Lanes::all(pull));
        shard.charge_limits(rows);
        shard.step_links::<RESTART>(Lanes::all(pull));
        shard.step_caps::<RESTART>(pull);
        shard.collect();
        shard.credit_caps();
        shard.step_cuts::<RESTART>(pull);
    }
}

impl Shard {
    /// The code is compiled once for each set of vector instructions, and the processor's widest is taken.
    pub fn step<const RESTART: bool>(&mut self, rows: &[Row], pull: f32) {
        pulp::Arch::new().dispatch(Step::<RESTART> { shard: self, rows, pull });
    }

    /// Also sums each storage row, while the items are at hand.
    #[inline(always)]
    fn step_items<const RESTART: bool>(&mut self, rows: &[Row], pull: Lanes) {
        for Shelf { station, blocks, hull, .. } in &mut self.shelves {
            let (items, worth) = (&mut self.items[blocks.clone()], &self.worth[blocks.clone()]);
            if let Some(hull) = hull {
                for ((target, items), &worth) in hull.target.iter_mut().zip(&*items).zip(worth) {
                    *target = items.x.value + items.step * (worth + items.bonus);
                }
                hull.project(false);
            }
            let (rent, mut stored) = (Lanes::all(rows[station.index()].price.value), Lanes::default());
            let shares = &mut self.offered[0][blocks.clone()];
            for (at, ((items, &worth), share)) in items.iter_mut().zip(worth).zip(shares).enumerate() {
                items.step.fetch_ahead::<Items>();
                let moved = items.x.value + items.step * (worth + items.bonus - rent * items.size);
                let next =
                    if let Some(hull) = hull { hull.point[at] } else { moved.at_least_zero().at_most_one() };
                let x = items.x.advance::<RESTART>(next, pull);
                (*share, stored) = (x.0, stored + items.size * x);
            }
            self.activity[station.index()] = stored.sum();
        }
    }

    /// Gathering, the arithmetic and scattering have a loop each, or the compiler would mix them lane by lane.
    #[inline(always)]
    fn step_links<const RESTART: bool>(&mut self, pull: Lanes) {
        let (collected, z_step) = (self.collected.as_flattened_mut(), Lanes::all(self.z_step));
        // Clearing them only now also brings them near, in order.
        collected.fill([0.0; 2]);
        // With one length, one check serves all three.
        let [shares, tolls] = [0, 1].map(|plane| &self.offered[plane].as_flattened()[..collected.len()]);
        let (mut rest, passed) = (self.links.as_mut_slice(), &mut self.passed);
        for groups in &mut self.groups {
            groups.step.fetch_ahead::<Groups>();
            let (own, mut served);
            ((own, rest), served) = (rest.split_at_mut(groups.links), Lanes::default());
            for (links, passed) in own.iter_mut().zip(passed.iter_mut()) {
                links.step.fetch_ahead::<Links>();
                let column = |at: usize| links.column[at] as usize;
                let (x, toll) =
                    (Lanes::from_fn(|at| shares[column(at)]), Lanes::from_fn(|at| tolls[column(at)]));
                let margin = links.saving - groups.u.value - toll * groups.demand_by_weight - links.z.value;
                let f =
                    links.f.advance::<RESTART>((links.f.value + links.step * margin).at_least_zero(), pull);
                let z = links.z.value + z_step * (f - x);
                links.z.advance::<RESTART>(z.at_least_zero(), pull);
                (*passed, served) = ([groups.weight * links.z.value, groups.demand * f], served + f);
            }
            for (links, [worth, steps]) in own.iter().zip(passed.iter()) {
                for at in 0..WIDTH {
                    let sums = &mut collected[links.column[at] as usize];
                    *sums = [sums[0] + worth.0[at], sums[1] + steps.0[at]];
                }
            }
            let u = groups.u.value + groups.step * (served - Lanes::all(1.0));
            groups.u.advance::<RESTART>(u.at_least_zero(), pull);
        }
    }

    /// Takes each column's worth from what the links have added up, and each limit's activity.
    #[inline(always)]
    fn collect(&mut self) {
        let mut uses = self.uses.as_slice();
        for Shelf { blocks, limit_rows, .. } in &self.shelves {
            let collected = &self.collected[blocks.clone()];
            let own = uses.split_off(..blocks.len() * limit_rows.len()).unwrap_or_default();
            for (nth, row) in limit_rows.clone().enumerate() {
                let mut used = Lanes::default();
                for (block, sums) in collected.iter().enumerate() {
                    used = used + Lanes::from_fn(|at| sums[at][1]) * own[block * limit_rows.len() + nth];
                }
                self.activity[row] = used.sum();
            }
            for (worth, sums) in self.worth[blocks.clone()].iter_mut().zip(collected) {
                *worth = Lanes::from_fn(|at| sums[at][0]);
            }
        }
    }

    #[inline(always)]
    fn step_caps<const RESTART: bool>(&mut self, pull: f32) {
        let (shares, collected) = (self.offered[0].as_flattened(), self.collected.as_flattened());
        for row in &mut self.caps {
            let excess = collected[row.column][1] - row.cap * shares[row.column];
            row.price.advance::<RESTART>((row.price.value + row.step * excess).max(0.0), pull);
        }
    }

    /// Adds the caps' prices to the worth of their items.
    #[inline(always)]
    pub fn credit_caps(&mut self) {
        for CapRow { price, column, cap, .. } in &self.caps {
            self.worth[column / WIDTH].0[column % WIDTH] += cap * price.value;
        }
    }

    #[inline(always)]
    fn step_cuts<const RESTART: bool>(&mut self, pull: f32) {
        let shares = self.offered[0].as_flattened();
        for row in &mut self.cuts {
            let sent = row.links.iter().map(|&(at, _)| self.links[at / WIDTH].f.lane(at % WIDTH));
            let served = sent.fold(Anchored::default(), |sum, share| sum + share).reflected(pull);
            let cached: f32 = row.columns.iter().map(|&(at, a)| a * shares[at]).sum();
            let next = row.price.value + row.step * (served - cached - row.constant);
            row.price.advance::<RESTART>(next.max(0.0), pull);
        }
        self.charge_cuts();
    }

    /// Adds the cuts' prices to the tolls of their links and the worth of their items.
    #[inline(always)]
    pub fn charge_cuts(&mut self) {
        self.tolled.iter().for_each(|&(at, saving)| self.links[at / WIDTH].saving.0[at % WIDTH] = saving);
        for CutRow { price, links, columns, .. } in self.cuts.iter().filter(|row| row.price.value != 0.0) {
            links
                .iter()
                .for_each(|&(at, share)| self.links[at / WIDTH].saving.0[at % WIDTH] -= share * price.value);
            columns.iter().for_each(|&(at, a)| self.worth[at / WIDTH].0[at % WIDTH] += a * price.value);
        }
    }

    pub fn bytes(&self) -> usize {
        let variables = size_of_val(&*self.items) + size_of_val(&*self.groups) + size_of_val(&*self.links);
        let columns =
            2 * size_of_val(&*self.offered[0]) + size_of_val(&*self.collected) + size_of_val(&*self.worth);
        variables + columns + size_of_val(&*self.uses)
    }

    /// This shard's terms of the Lagrangian at a restart, in grains.
    pub fn lagrangian(&self, rows: &[Row]) -> f64 {
        let (mut links, tolls) = (self.links.iter(), self.offered[1].as_flattened());
        let of_groups = self.groups.iter().map(|groups| {
            let gains = links.by_ref().take(groups.links).map(|links| {
                let toll = Lanes::from_fn(|at| tolls[links.column[at] as usize]) * groups.demand_by_weight;
                links.f.value * (links.saving - groups.u.value - links.z.value - toll)
            });
            (gains.fold(groups.u.value, Add::add) * groups.weight).sum()
        });
        let of_items = self.shelves.iter().flat_map(|shelf| {
            let rent = Lanes::all(rows[shelf.station.index()].price.value);
            let own = shelf.blocks.clone().map(|at| (&self.items[at], self.worth[at]));
            own.map(move |(items, worth)| (items.x.value * (worth - rent * items.size)).sum())
        });
        let of_cuts = self.cuts.iter().map(|row| row.price.value * row.constant);
        of_groups.chain(of_items).chain(of_cuts).map(f64::from).sum()
    }

    /// Sets the price of the limits and caps for a step of each column.
    #[inline(always)]
    pub fn charge_limits(&mut self, rows: &[Row]) {
        let mut uses = self.uses.iter();
        for Shelf { blocks, limit_rows, .. } in &self.shelves {
            let rows = &rows[limit_rows.clone()];
            for toll in &mut self.offered[1][blocks.clone()] {
                let mut charge = Lanes::default();
                for (row, &usage) in rows.iter().zip(&mut uses) {
                    charge = charge + Lanes::all(row.price.value) * usage;
                }
                *toll = charge.0;
            }
        }
        let tolls = self.offered[1].as_flattened_mut();
        self.caps.iter().for_each(|row| tolls[row.column] += row.price.value);
    }
}
