//! Drives a copy of the relaxation to a whole placement.
//!
//! Each item is rewarded for going further the way that it leans, which unlike fixing it cannot make the
//! LP infeasible. The reward grows with time, and faster for an item of a large reach. So the popular files
//! settle first, and the rare ones then fill the gaps that this leaves.

use std::ops::RangeInclusive;

use rand::{Rng, RngCore};

use super::shard::Shard;
use super::{Relaxation, is_split, run};
use crate::base::crew;
use crate::base::ids::IdVec;
use crate::base::settings::{Random, Settings, random};
use crate::search::lanes::Lanes;
use crate::search::network::Item;

/// The steps between two changes of the rewards.
const STEPS: usize = 10;
/// An item leans up if it is above a random threshold, in a band of this width round one half.
const NOISE: f32 = 0.6;
/// Haste counts reach in a unit in which the median split item has at most so much.
const MEDIAN_REACH: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct Rounding {
    pub stages: usize,
    /// The last reward moves an item of reach r by `force` · r^`haste` times its lean in a step.
    pub force: f32,
    pub haste: f32,
    /// After so many stages, the items at 0 leave the working set. Few of them would come back.
    pub shedding: Option<usize>,
}

impl Rounding {
    pub fn steps(self) -> usize {
        self.stages * STEPS
    }
}

impl Relaxation<'_> {
    /// The share of each item that is cached at the end: 0 or 1 for nearly all.
    pub fn rounded(&self, rounding: Rounding, draws: &mut Random, settings: &Settings) -> IdVec<Item, f32> {
        let (shards, copy) =
            crew::join(settings, || self.shards.clone(), || self.without_shards(self.cuts.clone()));
        let (mut copy, pause) = (Self { shards, ..copy }, rounding.shedding.unwrap_or(rounding.stages));
        copy.polarise(1..=pause, rounding, draws, settings);
        if pause < rounding.stages && !settings.should_stop() {
            copy.shed(settings);
            copy.polarise(pause + 1..=rounding.stages, rounding, draws, settings);
        }
        let mut shares = copy.point.x;
        copy.shards.iter().flat_map(Shard::shares).for_each(|(item, x)| shares[item] = x);
        shares
    }

    fn shed(&mut self, settings: &Settings) {
        self.read_back(settings);
        self.working = self.point.x.values().map(|&x| x > 0.0).collect();
        self.shards.clear();
        self.lay_out(settings);
    }

    /// Runs some stages on shards that have no rewards yet.
    fn polarise(
        &mut self,
        stages: RangeInclusive<usize>,
        rounding: Rounding,
        draws: &mut Random,
        settings: &Settings,
    ) {
        let Self { shards, rows, .. } = self;
        let unhurried = libm::powf(reach_unit(shards), -rounding.haste);
        let scale =
            |step: f32| if step > 0.0 { unhurried * libm::powf(step, -1.0 - rounding.haste) } else { 0.0 };
        // For each shard: what holds its decided items, the scale of each reward, and its own draws.
        let mut pushes: Vec<(Vec<(Lanes, Lanes)>, Random)> = Vec::new();
        for shard in &*shards {
            let scales = shard.items.iter().map(|items| (items.bonus, Lanes(items.step.0.map(scale))));
            pushes.push((scales.collect(), random(draws.random(), 0)));
        }
        for stage in stages.take_while(|_| !settings.should_stop()) {
            let force = Lanes::all(
                rounding.force * (stage * stage) as f32 / (rounding.stages * rounding.stages) as f32,
            );
            crew::map(settings, shards.iter_mut().zip(&mut pushes).collect(), |(shard, (scales, draws))| {
                for (items, &(held, scale)) in shard.items.iter_mut().zip(&*scales) {
                    let bytes = draws.next_u64().to_le_bytes();
                    let threshold = Lanes::from_fn(|at| 0.5 + NOISE * (f32::from(bytes[at]) / 255.0 - 0.5));
                    items.bonus = held + force * scale * (items.x.value - threshold);
                }
            });
            run(shards, rows, STEPS, settings);
        }
    }
}

/// The unit in which haste counts reach, in grains. With large counts, a grain would settle all items at once.
fn reach_unit(shards: &[Shard]) -> f32 {
    let blocks = shards.iter().flat_map(|shard| &shard.items);
    let lanes = blocks.flat_map(|items| items.x.value.0.into_iter().zip(items.step.0));
    let mut steps: Vec<f32> = lanes.filter(|&(x, _)| is_split(x)).map(|(_, step)| step).collect();
    let middle = steps.len() / 2;
    // An item's step is about the inverse of its reach.
    let median = (!steps.is_empty()).then(|| *steps.select_nth_unstable_by(middle, f32::total_cmp).1);
    median.map_or(1.0, |step| (1.0 / (step * MEDIAN_REACH)).max(1.0))
}
