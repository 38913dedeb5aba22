//! Raises the bound by the volume algorithm (Barahona and Anbil, 2000).
//!
//! It is a subgradient method whose direction is a running mean of the subgradients. The same mean of
//! the relaxation's answers approaches a fractional optimum, which guides branching and the search.

use super::network::Incumbent;
use super::relaxation::{Answer, Prices, Relaxation};
use crate::base::ids::IdVec;
use crate::facility::FacilityId;
use crate::graph::Cost;

/// The stride grows by this factor after a gain that could have been greater, and shrinks by that after failures.
const GROWTH: f64 = 1.2;
const SHRINKAGE: f64 = 0.66;
const SHORTEST_STRIDE: f64 = 0.002;

/// How long and how boldly to climb.
#[derive(Clone, Copy)]
pub struct Pace {
    most_steps: usize,
    /// After this many steps without a gain, the stride shrinks.
    patience: usize,
    /// The most weight that one answer has in the mean.
    weight: f64,
    stride: f64,
}

impl Pace {
    /// From a parent's prices.
    pub const BRISK: Self = Self { most_steps: 30, patience: 3, weight: 0.3, stride: 0.15 };

    /// From a guess at the prices of so many clients.
    pub fn thorough(clients: usize) -> Self {
        Self { most_steps: 1_500, patience: (clients / 15).clamp(10, 25), weight: 0.1, stride: 0.1 }
    }
}

pub struct Ascent {
    pace: Pace,
    /// The best so far, with its bound.
    pub prices: Prices,
    pub bound: Cost,
    /// The mean use of each of the core's pairs, and of each facility.
    pub usage: Vec<f64>,
    pub opened: IdVec<FacilityId, f64>,
    /// For each client, 1 less its mean use.
    direction: Prices,
    steps: usize,
    failures: usize,
}

impl Ascent {
    pub fn new(relaxation: &Relaxation<'_>, prices: Prices, pace: Pace) -> Self {
        Self {
            pace,
            bound: Cost::MIN,
            usage: vec![0.0; relaxation.residual.core.pairs.len()],
            opened: IdVec::filled(relaxation.network.fees.len(), 0.0),
            direction: IdVec::filled(prices.len(), 0.0),
            prices,
            steps: 0,
            failures: 0,
        }
    }

    pub fn is_over(&self) -> bool {
        self.steps >= self.pace.most_steps || self.pace.stride < SHORTEST_STRIDE
    }

    /// Tries one set of prices. An answer that serves everyone once goes to the incumbent.
    pub fn step(&mut self, relaxation: &mut Relaxation<'_>, incumbent: &mut Incumbent) -> Answer {
        let network = relaxation.network;
        let prices = self.next_prices(relaxation, incumbent);
        let answer = relaxation.answer(&prices);
        let mut missing = Prices::filled(prices.len(), 0.0);
        relaxation.clients.iter().for_each(|(client, _)| missing[*client] = 1.0);
        let taken = answer.taken.iter().map(|&choice| relaxation.pair(choice));
        taken.clone().for_each(|pair| missing[network.pairs[pair].client] -= 1.0);
        if missing.values().all(|&count| count == 0.0) {
            incumbent
                .offer(network, &Vec::from_iter(taken.chain(relaxation.residual.seated.iter().copied())));
        }
        let agreement = dot(&missing, &self.direction);
        if answer.bound > self.bound {
            (self.prices, self.bound, self.failures) = (prices, answer.bound, 0);
            if agreement > 0.0 {
                self.pace.stride = (self.pace.stride * GROWTH).min(2.0);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(self.pace.patience) {
                self.pace.stride *= SHRINKAGE;
            }
        }
        self.steps += 1;
        // The weight that makes the new direction shortest, within limits.
        let (old, new) = (dot(&self.direction, &self.direction), dot(&missing, &missing));
        let shortest = (old - agreement) / (old + new - 2.0 * agreement).max(f64::MIN_POSITIVE);
        let weight = shortest.clamp(0.1 * self.pace.weight, self.pace.weight).max(1.0 / self.steps as f64);
        let blend = |mean: &mut f64, value: f64| *mean += weight * (value - *mean);
        self.direction.values_mut().zip(missing).for_each(|(mean, value)| blend(mean, value));
        self.opened.values_mut().zip(answer.open.values()).for_each(|(mean, &open)| blend(mean, open.into()));
        self.usage.iter_mut().for_each(|mean| blend(mean, 0.0));
        answer.taken.iter().for_each(|&choice| self.usage[choice] += weight);
        answer
    }

    /// Polyak's step: as far along the direction as would reach a target, times the stride.
    fn next_prices(&self, relaxation: &Relaxation<'_>, incumbent: &Incumbent) -> Prices {
        let (network, length) = (relaxation.network, dot(&self.direction, &self.direction));
        if length == 0.0 {
            return self.prices.clone();
        }
        let modest = (0.1 * (self.bound as f64).abs()).max(10.0 * network.step as f64);
        let gap = ((incumbent.cost - self.bound) as f64).min(modest);
        let highest = (1024.0 * (network.dearest + network.step) as f64).min((1_u128 << 100) as f64);
        let moved = |(price, slope): (&f64, &f64)| {
            (price + self.pace.stride * gap / length * slope).clamp(0.0, highest)
        };
        self.prices.values().zip(self.direction.values()).map(moved).collect()
    }
}

fn dot(a: &Prices, b: &Prices) -> f64 {
    a.values().zip(b.values()).map(|(a, b)| a * b).sum()
}
