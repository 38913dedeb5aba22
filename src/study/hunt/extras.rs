//! What a sketch has beyond the paper's model. Every number is 0 where it changes nothing, so that
//! shrinking takes away what a witness does not need.

use rand::Rng;

use crate::base::settings::Random;

/// The largest size, weight, use or cost that is drawn, above its default.
const MOST: u64 = 9;

/// What a hunt's instances may have beyond the paper's model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Extension {
    /// Files differ in size
    Sizes,
    /// Files differ in weight
    Weights,
    /// A request's cost depends on where it is served
    Costs,
    /// A request also uses a resource `compute`
    Resources,
    /// Bandwidth is unlimited, as most guarantees need
    UnlimitedBandwidth,
}

/// A row is empty unless its extension is on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extras {
    /// By file, less 1.
    pub sizes: Vec<u64>,
    /// By file, less 1.
    pub weights: Vec<u64>,
    /// By file.
    pub uses: Vec<u64>,
    /// By station.
    pub compute: Vec<u64>,
    /// By user, less 1.
    pub mbs_costs: Vec<u64>,
    /// By user, then station.
    pub costs: Vec<Vec<u64>>,
    pub is_unlimited: bool,
}

/// The number at a place, and 0 in an empty row.
pub fn at(row: &[u64], place: usize) -> u64 {
    row.get(place).copied().unwrap_or(0)
}

fn remove<T>(row: &mut Vec<T>, place: usize) {
    if place < row.len() {
        row.remove(place);
    }
}

impl Extras {
    /// It draws nothing without an extension, so the paper's hunts keep their course.
    pub fn random(with: &[Extension], [files, stations, users]: [usize; 3], random: &mut Random) -> Self {
        let mut row = |extension, count: usize, most: u64| -> Vec<u64> {
            let count = if with.contains(&extension) { count } else { 0 };
            (0..count).map(|_| random.random_range(0..=most)).collect()
        };
        Self {
            sizes: row(Extension::Sizes, files, MOST / 2),
            weights: row(Extension::Weights, files, MOST / 2),
            uses: row(Extension::Resources, files, MOST / 3),
            compute: row(Extension::Resources, stations, 2 * MOST),
            mbs_costs: row(Extension::Costs, users, MOST),
            costs: (0..users).map(|_| row(Extension::Costs, stations, MOST / 2)).collect(),
            is_unlimited: with.contains(&Extension::UnlimitedBandwidth),
        }
    }

    /// Changes one number half of the time, if there are any, and tells whether it did.
    pub fn mutate(&mut self, nudged: impl Fn(u64, u64, &mut Random) -> u64, random: &mut Random) -> bool {
        let mut numbers: Vec<&mut u64> = self.numbers().collect();
        if numbers.is_empty() || random.random() {
            return false;
        }
        let number = numbers.swap_remove(random.random_range(0..numbers.len() as u32) as usize);
        *number = nudged(*number, MOST.max(*number), random);
        true
    }

    pub fn numbers(&mut self) -> impl Iterator<Item = &mut u64> {
        let Self { sizes, weights, uses, compute, mbs_costs, costs, .. } = self;
        [sizes, weights, uses, compute, mbs_costs].into_iter().chain(costs).flatten()
    }

    /// A new user starts with the costs of the last.
    pub fn add_user(&mut self) {
        self.mbs_costs.extend(self.mbs_costs.last().copied());
        self.costs.extend(self.costs.last().cloned());
    }

    pub fn remove_user(&mut self, user: usize) {
        remove(&mut self.mbs_costs, user);
        remove(&mut self.costs, user);
    }

    pub fn remove_station(&mut self, station: usize) {
        self.costs.iter_mut().chain([&mut self.compute]).for_each(|row| remove(row, station));
    }

    pub fn remove_file(&mut self, file: usize) {
        [&mut self.sizes, &mut self.weights, &mut self.uses].into_iter().for_each(|row| remove(row, file));
    }
}
