//! The next prices of demand, by a proximal bundle method.
//!
//! At prices u, no answer saves more than f(u) = Σ λ_g u_g + Σ over the stations of what the best pattern gains.
//! Each station's *bundle* of patterns gives a model of f. The next prices minimise that model plus a pull towards
//! the best prices so far, the *centre*. In the dual, each bundle has weights that sum to 1, and a group's price
//! rises above the centre by how far the weighted patterns exceed its demand.

use std::sync::Arc;

use super::menu::Pattern;
use super::scale::{Parts, Scaled};
use crate::base::ids::IdVec;
use crate::search::lanes::{Lanes, WIDTH};
use crate::search::network::{Group, Station};

/// Twice a group's demand would raise its price by this share of its best saving.
const PULL: f32 = 0.1;
/// The most sweeps over all stations in one step.
const SWEEPS: u64 = 30;

#[derive(Clone)]
pub struct Weighted {
    pub pattern: Arc<Pattern>,
    pub weight: f32,
    /// The steps since it last had a weight.
    pub idle: u32,
}

pub type Bundles = IdVec<Station, Vec<Weighted>>;

/// A group in the model.
#[derive(Clone, Copy)]
struct Row {
    /// Its best saving, and its price as a share of that if there were no bounds.
    most: f32,
    share: f32,
    /// How far that share rises for steps that are worth one part at the full price.
    rate: f32,
}

/// A bundle as a dense matrix over the groups that it takes.
struct Block<'a> {
    bundle: &'a mut [Weighted],
    groups: Vec<Group>,
    /// For each pattern, what it would pay to each group at the full price.
    dues: Vec<Lanes>,
    rates: Vec<Lanes>,
    shares: Vec<Lanes>,
}

/// Moves weights until they lose no more than `regret` against each station's best pattern, or for a while.
/// Returns the prices and the effort. No bundle may be empty.
pub fn balance(
    scaled: &Scaled<'_>,
    bundles: &mut Bundles,
    centre: &IdVec<Group, Parts>,
    regret: f32,
) -> (IdVec<Group, Parts>, u64) {
    let row = |(group, &centre): (Group, &Parts)| {
        let (most, demand) = (scaled.best_savings[group] as f32, scaled.network.demand[group] as f32);
        Row { most, share: centre as f32 / most - PULL, rate: PULL / (most * demand) }
    };
    let mut rows: IdVec<Group, Row> = centre.iter().map(row).collect();
    let mut columns = IdVec::filled(rows.len(), None);
    let mut blocks: Vec<_> = bundles.values_mut().map(|it| Block::new(it, &mut rows, &mut columns)).collect();
    blocks.retain(|it| it.bundle.len() > 1);
    let sweeps = pulp::Arch::new().dispatch(Sweeps { blocks: &mut blocks, rows: &mut rows, regret });
    let effort = blocks.iter().map(|it| it.dues.len() as u64).sum::<u64>() * (sweeps + 10) / 8;
    (rows.values().map(|row| (row.share.clamp(0.0, 1.0) * row.most) as Parts).collect(), effort)
}

struct Sweeps<'a, 'b> {
    blocks: &'a mut [Block<'b>],
    rows: &'a mut IdVec<Group, Row>,
    regret: f32,
}

impl pulp::WithSimd for Sweeps<'_, '_> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> u64 {
        for sweep in 1..=SWEEPS {
            let mut regret = 0.0;
            for block in self.blocks.iter_mut() {
                regret += block.sweep(self.rows);
            }
            if regret <= self.regret {
                return sweep;
            }
        }
        SWEEPS
    }
}

impl<'a> Block<'a> {
    /// Makes the weights sum to 1, and adds their load to the rows. `columns` is scratch, empty before and after.
    fn new(
        bundle: &'a mut [Weighted],
        rows: &mut IdVec<Group, Row>,
        columns: &mut IdVec<Group, Option<u32>>,
    ) -> Self {
        let mut groups = Vec::new();
        for &(group, _) in bundle.iter().flat_map(|it| &it.pattern.shared) {
            columns[group].get_or_insert_with(|| {
                groups.push(group);
                groups.len() as u32 - 1
            });
        }
        let width = groups.len().div_ceil(WIDTH).max(1);
        let mut dues = vec![Lanes::default(); width * bundle.len()];
        let (sum, even) = (bundle.iter().map(|it| it.weight).sum::<f32>(), 1.0 / bundle.len() as f32);
        for (it, dues) in bundle.iter_mut().zip(dues.chunks_mut(width)) {
            it.weight = if sum > 0.0 { it.weight / sum } else { even };
            for &(group, steps) in &it.pattern.shared {
                let (row, column) = (&mut rows[group], columns[group].unwrap_or(0) as usize);
                dues[column / WIDTH].0[column % WIDTH] = row.most * steps as f32;
                row.share += row.rate * it.weight * row.most * steps as f32;
            }
        }
        groups.iter().for_each(|&group| columns[group] = None);
        let mut rates = vec![Lanes::default(); width];
        rates.iter_mut().flat_map(|it| &mut it.0).zip(&groups).for_each(|(rate, &it)| *rate = rows[it].rate);
        Self { bundle, groups, dues, rates, shares: vec![Lanes::default(); width] }
    }

    /// Moves weight from the other patterns to the best, and returns what they lost against it before.
    #[inline(always)]
    fn sweep(&mut self, rows: &mut IdVec<Group, Row>) -> f32 {
        for (shares, groups) in self.shares.iter_mut().zip(self.groups.chunks(WIDTH)) {
            shares.0.iter_mut().zip(groups).for_each(|(share, &group)| *share = rows[group].share);
        }
        let (mut best, mut most, mut mean) = (0, f32::MIN, 0.0);
        for (at, (it, dues)) in self.bundle.iter().zip(self.dues.chunks_exact(self.shares.len())).enumerate()
        {
            let mut paid = Lanes::default();
            for (&due, share) in dues.iter().zip(&self.shares) {
                paid = paid + due * share.at_least_zero().at_most_one();
            }
            let gain = it.pattern.saved as f32 - paid.sum();
            mean += it.weight * gain;
            if gain > most {
                (best, most) = (at, gain);
            }
        }
        for at in 0..self.bundle.len() {
            if at != best && self.bundle[at].weight > 0.0 {
                self.shift(at, best);
            }
        }
        for (shares, groups) in self.shares.iter().zip(self.groups.chunks(WIDTH)) {
            shares.0.iter().zip(groups).for_each(|(&share, &group)| rows[group].share = share);
        }
        most - mean
    }

    /// Moves weight from one pattern to another for as long as that is sure to gain.
    #[inline(always)]
    fn shift(&mut self, from: usize, to: usize) {
        let width = self.shares.len();
        let (old, new) = (&self.dues[from * width..][..width], &self.dues[to * width..][..width]);
        let (rates, shares) = (&self.rates[..width], &mut self.shares[..width]);
        let (mut paid, mut curvature) = (Lanes::default(), Lanes::default());
        for at in 0..width {
            let change = new[at] - old[at];
            paid = paid + change * shares[at].at_least_zero().at_most_one();
            curvature = curvature + change * change * rates[at];
        }
        let slope = (self.bundle[to].pattern.saved - self.bundle[from].pattern.saved) as f32 - paid.sum();
        if slope > 0.0 {
            let moved = self.bundle[from].weight.min(slope / curvature.sum());
            for at in 0..width {
                shares[at] = shares[at] + (new[at] - old[at]) * rates[at] * Lanes::all(moved);
            }
            self.bundle[from].weight -= moved;
            self.bundle[to].weight += moved;
        }
    }
}
