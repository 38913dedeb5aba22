//! The variables of some files, laid out for one step of the method.
//!
//! Files meet only in the rows of storage and limits, so shards step side by side. Within a shard, eight
//! items of one station form a block, and so do eight groups with about as many links.

use super::hull::Hull;
use super::lanes::{Anchored, Lanes, WIDTH};
use super::{Row, WEIGHT};
use crate::search::network::{Group, Item};

/// The items of a block; a spare lane has a step of 0.
#[derive(Clone, Default)]
pub struct Items {
    pub x: Anchored<Lanes>,
    pub step: Lanes,
    /// As a share of the storage.
    pub size: Lanes,
    /// A reward for caching, which only polarising gives.
    pub bonus: Lanes,
    /// Where the station has a hull: the next x.
    pub projected: Option<Lanes>,
    pub storage_row: u32,
    /// The rows of the station's limits. Each has one entry in the shard's `uses`.
    pub limit_rows: std::ops::Range<u32>,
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
    /// As a share of the group's best, and that less the tolls of cuts.
    pub saving: Lanes,
    pub net_saving: Lanes,
    pub reflected: Lanes,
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
    pub links: Vec<(usize, f32)>,
    /// Each column with its coefficient.
    pub columns: Vec<(usize, f32)>,
}

#[derive(Clone, Default)]
pub struct Shard {
    pub items: Vec<Items>,
    pub uses: Vec<Lanes>,
    pub groups: Vec<Groups>,
    pub links: Vec<Links>,
    pub cuts: Vec<CutRow>,
    pub hulls: Vec<Hull>,
    /// What links read of each column: the reflected x, and the price of the limits for a step.
    pub offered: Vec<[[f32; 2]; WIDTH]>,
    /// What links add up for each column: its worth Σ W_g z, and the steps that it serves.
    pub collected: Vec<[[f32; 2]; WIDTH]>,
    /// This shard's part of each row.
    pub activity: Vec<f32>,
    /// What each lane stands for in the network.
    pub item_ids: Vec<Option<Item>>,
    pub group_ids: Vec<Group>,
    pub link_ids: Vec<Option<u32>>,
}

impl Shard {
    pub fn step<const RESTART: bool>(&mut self, rows: &[Row], pull: f32) {
        self.activity.fill(0.0);
        self.project();
        self.step_items::<RESTART>(rows, Lanes::all(pull));
        self.step_links::<RESTART>(Lanes::all(pull));
        self.step_cuts::<RESTART>(pull);
        self.add_loads();
    }

    fn project(&mut self) {
        for hull in &mut self.hulls {
            let (items, collected) =
                (&mut self.items[hull.first_block..], &self.collected[hull.first_block..]);
            for ((target, items), collected) in hull.target.iter_mut().zip(&*items).zip(collected) {
                *target = items.x.value + items.step * (Lanes::from_fn(|at| collected[at][0]) + items.bonus);
            }
            hull.project(false);
            items.iter_mut().zip(&hull.point).for_each(|(items, &x)| items.projected = Some(x));
        }
    }

    #[inline(always)]
    fn step_items<const RESTART: bool>(&mut self, rows: &[Row], pull: Lanes) {
        let mut uses = self.uses.iter();
        for ((items, offered), collected) in
            self.items.iter_mut().zip(&mut self.offered).zip(&mut self.collected)
        {
            let rent = Lanes::all(rows[items.storage_row as usize].price.value) * items.size;
            let worth = Lanes::from_fn(|at| collected[at][0]) + items.bonus;
            let next = items
                .projected
                .unwrap_or((items.x.value + items.step * (worth - rent)).at_least_zero().at_most_one());
            let x = items.x.advance::<RESTART>(next, pull);
            self.activity[items.storage_row as usize] += (x * items.size).sum();
            let mut toll = Lanes::default();
            for (row, &usage) in items.limit_rows.clone().zip(&mut uses) {
                toll = toll + Lanes::all(rows[row as usize].price.value) * usage;
            }
            for at in 0..WIDTH {
                (offered[at], collected[at]) = ([x.0[at], toll.0[at]], [0.0; 2]);
            }
        }
    }

    #[inline(always)]
    fn step_links<const RESTART: bool>(&mut self, pull: Lanes) {
        let (offered, collected) = (self.offered.as_flattened(), self.collected.as_flattened_mut());
        let mut rest = self.links.as_mut_slice();
        for groups in &mut self.groups {
            let (own, mut served);
            ((own, rest), served) = (rest.split_at_mut(groups.links), Lanes::default());
            for links in own {
                let mut read = [[0.0; 2]; WIDTH];
                for at in 0..WIDTH {
                    read[at] = offered[links.column[at] as usize];
                }
                let (x, toll) = (Lanes::from_fn(|at| read[at][0]), Lanes::from_fn(|at| read[at][1]));
                let margin =
                    links.net_saving - groups.u.value - toll * groups.demand_by_weight - links.z.value;
                let f =
                    links.f.advance::<RESTART>((links.f.value + links.step * margin).at_least_zero(), pull);
                let z = links.z.value + Lanes::all(WEIGHT / 2.0) * (f - x);
                links.z.advance::<RESTART>(z.at_least_zero(), pull);
                (links.reflected, links.net_saving, served) = (f, links.saving, served + f);
                let (worth, steps) = (groups.weight * links.z.value, groups.demand * f);
                for at in 0..WIDTH {
                    let sums = &mut collected[links.column[at] as usize];
                    *sums = [sums[0] + worth.0[at], sums[1] + steps.0[at]];
                }
            }
            let u = groups.u.value + groups.step * (served - Lanes::all(1.0));
            groups.u.advance::<RESTART>(u.at_least_zero(), pull);
        }
    }

    #[inline(always)]
    fn step_cuts<const RESTART: bool>(&mut self, pull: f32) {
        let offered = self.offered.as_flattened();
        for row in &mut self.cuts {
            let served: f32 =
                row.links.iter().map(|&(at, _)| self.links[at / WIDTH].reflected.0[at % WIDTH]).sum();
            let cached: f32 = row.columns.iter().map(|&(at, a)| a * offered[at][0]).sum();
            let next = row.price.value + row.step * (served - cached - row.constant);
            row.price.advance::<RESTART>(next.max(0.0), pull);
        }
        self.charge_cuts();
    }

    /// Adds the cuts' prices to the tolls of their links and the worth of their items.
    #[inline(always)]
    pub fn charge_cuts(&mut self) {
        let collected = self.collected.as_flattened_mut();
        for CutRow { price, links, columns, .. } in self.cuts.iter().filter(|row| row.price.value != 0.0) {
            links.iter().for_each(|&(at, share)| {
                self.links[at / WIDTH].net_saving.0[at % WIDTH] -= share * price.value
            });
            columns.iter().for_each(|&(at, a)| collected[at][0] += a * price.value);
        }
    }

    #[inline(always)]
    fn add_loads(&mut self) {
        let mut uses = self.uses.iter();
        for (items, collected) in self.items.iter().zip(&self.collected) {
            let steps = Lanes::from_fn(|at| collected[at][1]);
            for (row, &usage) in items.limit_rows.clone().zip(&mut uses) {
                self.activity[row as usize] += (steps * usage).sum();
            }
        }
    }
}
