//! A lower bound that anyone can check without a solver: a price u_i for each group of clients.
//!
//! Let K_j be the most that facility j can make of the profits u_i − d_i·c_ij, with clients that fit it
//! together. A solution serves each client once, so its cost is Σ n_i u_i plus, for each open facility, f_j
//! less the profits of its clients. Its open facilities can hold all demand. So it costs at least
//!
//! ```text
//! Σ n_i u_i + min { Σ_{j∈S} (f_j − K_j) : Σ_{j∈S} C_j ≥ D }.
//! ```
//!
//! This holds for any prices, so they may be rounded; all else is in integers. The checker imports
//! the instance and nothing that makes a solution, and has a knapsack of its own.

use std::cmp::Ordering;

use super::instance::{ClientId, FacilityId, Instance};
use crate::base::ids::IdVec;

/// No sum may pass 2 to this power.
const BITS: f64 = 120.0;
/// After this many packings for each item, a knapsack is bounded by fractions of its other items.
const PACKINGS_PER_ITEM: usize = 2_000;

/// Prices that prove a lower bound on the cost of a facility instance.
#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    /// For one client of each group, in money.
    pub(crate) prices: IdVec<ClientId, f64>,
}

impl Certificate {
    /// In ticks. Poor prices only prove less.
    pub(crate) fn lower_bound(&self, instance: &Instance) -> i128 {
        let Some((prices, places)) = self.whole_prices(instance) else { return 0 };
        let mut items = IdVec::<FacilityId, Vec<Item>>::filled(instance.facilities.len(), Vec::new());
        let mut reach = IdVec::<FacilityId, i128>::filled(items.len(), 0);
        let mut step = instance.facilities.values().map(|it| it.opening_cost).fold(0, num_integer::gcd);
        let (mut bound, mut lookup) = (0, instance.lookup());
        for (id, client) in instance.clients.iter() {
            bound += prices[id] * i128::from(client.count);
            for (facility, unit_cost) in lookup.row(id) {
                let fitting = client.count.min(instance.capacity(facility) / client.demand);
                if fitting == 0 {
                    continue;
                }
                let charge = instance.charge(id, unit_cost);
                step = num_integer::gcd(step, charge);
                reach[facility] += i128::from(client.count * client.demand);
                if charge <= prices[id] >> places {
                    let one = Item { value: prices[id] - (charge << places), size: client.demand.into() };
                    items[facility].extend(one.copies(fitting));
                }
            }
        }
        // Open every facility, and then close those that save most.
        let (mut closable, mut surplus) = (Vec::new(), -i128::from(instance.total_demand()));
        for ((id, facility), items) in instance.facilities.iter().zip(items) {
            let size = reach[id].min(instance.capacity(id).into());
            let value = (facility.opening_cost << places) - most_value(items, size);
            if size > 0 {
                (bound, surplus) = (bound + value, surplus + size);
                closable.push(Item { value, size });
            }
        }
        bound -= most_value(closable, surplus.max(0));
        // Every solution costs a multiple of the step.
        let ticks = num_integer::div_ceil(bound.max(0), 1 << places);
        num_integer::div_ceil(ticks, step.max(1)) * step.max(1)
    }

    /// The prices in ticks with a number of binary places; `None` where they are too large for any.
    fn whole_prices(&self, instance: &Instance) -> Option<(IdVec<ClientId, i128>, u32)> {
        if self.prices.len() != instance.clients.len() {
            return None;
        }
        let ticks = || self.prices.values().map(|price| price.max(0.0) * instance.scale as f64);
        let paid: f64 =
            ticks().zip(instance.clients.values()).map(|(price, it)| price * it.count as f64).sum();
        let fees: f64 = instance.facilities.values().map(|it| it.opening_cost as f64).sum();
        let spare_bits = BITS - libm::log2(1.0 + fees + paid * (instance.facilities.len() + 1) as f64);
        let places = (spare_bits >= 0.0).then_some(spare_bits.min(32.0) as u32)?;
        Some((ticks().map(|price| (price * (1_u64 << places) as f64) as i128).collect(), places))
    }
}

/// Its size is above 0 and below 2⁶³.
#[derive(Clone, Copy, Default)]
struct Item {
    value: i128,
    size: i128,
}

impl Item {
    /// Lots of 1, 2, 4, … copies, from which any number up to `count` can be made.
    fn copies(self, mut count: u64) -> impl Iterator<Item = Self> {
        (0..).map_while(move |power| {
            let lot = count.min(1 << power);
            count -= lot;
            (lot > 0).then(|| Self { value: self.value * i128::from(lot), size: self.size * i128::from(lot) })
        })
    }

    fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, size: self.size + other.size }
    }

    /// By value for a unit of size, without a product that could overflow.
    fn compare_density(&self, other: &Self) -> Ordering {
        let key = |a: &Self, b: &Self| (a.value / a.size, a.value % a.size * b.size);
        key(self, other).cmp(&key(other, self))
    }

    /// The value of less than its size, rounded down.
    fn part(self, room: i128) -> i128 {
        self.value / self.size * room + self.value % self.size * room / self.size
    }
}

/// No packing of the items is worth more. It lists the undominated packings of ever more items, densest
/// first, and drops those that could not beat the best even with fractions of the other items.
fn most_value(mut items: Vec<Item>, capacity: i128) -> i128 {
    items.retain(|item| item.value > 0 && item.size <= capacity);
    items.sort_by(|a, b| b.compare_density(a));
    let mut sums = vec![Item::default()];
    items.iter().for_each(|&item| sums.push(item.plus(sums[sums.len() - 1])));
    // What a packing is worth with the items from `next` on: as far as they fit whole, and with a fraction.
    let completed = |packing: &Item, next: usize| {
        let limit = capacity - packing.size + sums[next].size;
        let end = sums.partition_point(|sum| sum.size <= limit) - 1;
        let whole = packing.value + sums[end].value - sums[next].value;
        (whole, whole + items.get(end).map_or(0, |item| item.part(limit - sums[end].size)))
    };
    let (mut packings, mut best, mut listed) = (vec![Item::default()], 0, 0);
    for (at, &item) in items.iter().enumerate() {
        listed += packings.len();
        if listed > PACKINGS_PER_ITEM * items.len().min(500) + items.len() {
            return packings.iter().map(|packing| completed(packing, at).1).fold(best, i128::max);
        }
        let with: Vec<Item> =
            packings.iter().map(|it| it.plus(item)).filter(|it| it.size <= capacity).collect();
        packings.extend(with);
        packings.sort_by_key(|packing| (packing.size, -packing.value));
        let mut highest = -1;
        packings.retain(|packing| {
            let (whole, fractional) = completed(packing, at + 1);
            let is_dominated = packing.value <= highest;
            (best, highest) = (best.max(whole), highest.max(packing.value));
            !is_dominated && fractional > best
        });
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::line;

    #[test]
    fn prices_prove_what_a_calculation_by_hand_gives() {
        // Each facility holds one client, so both must open: 10 + 30 + 2·1 + 2·4 = 50.
        let instance = line(&[(0, 3, 10), (9, 3, 30)], &[(1, 2), (5, 2)]);
        let bound =
            |prices: &[f64]| Certificate { prices: prices.iter().copied().collect() }.lower_bound(&instance);
        assert_eq!([bound(&[0.0, 0.0]), bound(&[2.0, 4.0]), bound(&[2.0, 8.0])], [40, 46, 50]);
        // Prices that are too high, absurd or of another instance.
        assert_eq!([bound(&[2.0, 30.0]), bound(&[f64::INFINITY, 8.0]), bound(&[2.0])], [30, 0, 0]);
    }
}
