//! The 0/1 knapsack, by dynamic programming over an expanding core (Pisinger, 1997).
//!
//! The items are sorted by value for a unit of size, and the greedy packing takes a prefix of them.
//! An optimum differs from it mostly near the prefix's end. So a *core* grows from there, one item on
//! each side in turn, and a list holds each undominated way to pack the core. A state leaves the list
//! once its fractional bound cannot beat the best packing. The work depends on the number of states
//! and not on the capacity, so sizes may be in the billions.
//!
//! Where value follows size closely, that bound is weak, and a bound on the number of items ends the
//! search instead (Martello, Pisinger and Toth, 1999).
//!
//! All is exact. All values together, and the capacity, must each stay below
//! 2¹²⁵; the product of a value and a size is taken in 256 bits.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use num_bigint::BigInt;
use num_integer::Integer;

/// The search stops when it has recorded this many changes, which take 256 MB.
const MOST_CHANGES: usize = 1 << 25;
/// The bound on the number of items costs about as much as this many states for each item.
const COUNTING_COST: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub value: i128,
    pub size: i128,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packing {
    /// Positions among the given items, ascending. An item of no value is never chosen.
    pub chosen: Vec<usize>,
    pub value: i128,
    /// No packing is worth more. It equals `value` unless the search was stopped.
    pub bound: i128,
    /// The densest item that a greedy packing has no room for.
    pub first_out: Option<usize>,
}

/// The best packing that visiting about `effort` states finds. Sizes and the capacity are not negative.
pub fn solve(items: &[Item], capacity: i128, effort: u64) -> Packing {
    let useful = |&at: &usize| items[at].value > 0 && items[at].size <= capacity;
    let mut order: Vec<usize> = (0..items.len()).filter(useful).collect();
    order.sort_by(|&a, &b| denser_first(&items[a], &items[b]));
    let sorted: Vec<Item> = order.iter().map(|&at| items[at]).collect();
    let mut search = Search::new(&sorted, capacity);
    let bound = search.run(effort);
    let mut chosen: Vec<usize> = search.best_positions().map(|at| order[at]).collect();
    chosen.sort_unstable();
    Packing { chosen, value: search.best.value, bound, first_out: order.get(search.greedy_count).copied() }
}

/// The best packing where `slots` items fit whatever their size, beside those of size 0.
pub fn best_few(items: &[Item], slots: usize) -> Packing {
    // The best items so far and one more, the worst on top. Most later ones take one comparison with it.
    let (mut chosen, mut ranked) = (Vec::new(), BinaryHeap::with_capacity(items.len().min(slots) + 1));
    for (at, item) in items.iter().enumerate().filter(|(_, item)| item.value > 0) {
        let rank = (Reverse(item.value), at);
        if item.size == 0 {
            chosen.push(at);
        } else if ranked.len() <= slots {
            ranked.push(rank);
        } else if let Some(mut worst) = ranked.peek_mut().filter(|worst| rank < **worst) {
            *worst = rank;
        }
    }
    let first_out = if ranked.len() > slots { ranked.pop().map(|(_, at)| at) } else { None };
    chosen.extend(ranked.into_iter().map(|(_, at)| at));
    chosen.sort_unstable();
    let value = chosen.iter().map(|&at| items[at].value).sum();
    Packing { chosen, value, bound: value, first_out }
}

/// Marks items as in or out where every packing worth `least` has them so. The proof is a bound that
/// charges for room at the rate of any item; the first one that greed leaves out gives the best.
pub fn force_by_rate(items: &[Item], capacity: i128, least: i128, rate: Item, forced: &mut [Option<bool>]) {
    let surplus: Vec<i128> =
        items.iter().map(|item| item.value.saturating_sub(rate.value_of(item.size))).collect();
    let bound = surplus.iter().fold(rate.value_of(capacity), |sum, &it| sum.saturating_add(it.max(0)));
    for (surplus, forced) in surplus.into_iter().zip(forced).filter(|_| bound < i128::MAX) {
        if bound - surplus.saturating_abs() < least {
            *forced = Some(surplus > 0);
        }
    }
}

/// As [`force_by_rate`], by solving the knapsack without each unmarked item, or with it.
pub fn force_by_trial(items: &[Item], capacity: i128, least: i128, effort: u64, forced: &mut [Option<bool>]) {
    let packed = || (0..items.len()).filter(|&at| forced[at] == Some(true)).map(|at| items[at]);
    let (room, least) =
        packed().fold((capacity, least), |(room, least), it| (room - it.size, least - it.value));
    let open: Vec<usize> = (0..items.len()).filter(|&at| forced[at].is_none()).collect();
    let mut trial: Vec<Item> = open.iter().map(|&at| items[at]).collect();
    if room < 0 {
        return;
    }
    let best = solve(&trial, room, effort).chosen;
    for (own, &at) in open.iter().enumerate() {
        let (Item { value, size }, is_in) = (items[at], best.binary_search(&own).is_ok());
        trial[own].value = 0;
        let otherwise = match is_in {
            true => solve(&trial, room, effort).bound,
            false if size > room => i128::MIN,
            false => value + solve(&trial, room - size, effort).bound,
        };
        trial[own].value = value;
        forced[at] = (otherwise < least).then_some(is_in);
    }
}

/// The chosen positions and their value, for values that need not be exact.
pub fn solve_real(
    values: &[f32],
    sizes: impl Iterator<Item = i128>,
    capacity: i128,
    effort: u64,
) -> (Vec<usize>, f64) {
    let scale = (1 << 30) as f32 / values.iter().fold(1e-20, |most, &value| value.max(most));
    let items: Vec<Item> = values
        .iter()
        .zip(sizes)
        .map(|(value, size)| Item { value: ((value * scale) as i64).into(), size })
        .collect();
    let chosen = solve(&items, capacity, effort).chosen;
    let value = chosen.iter().map(|&at| f64::from(values[at])).sum();
    (chosen, value)
}

/// a·b for numbers that are not negative, as its high and low halves.
fn product(a: i128, b: i128) -> (u128, u128) {
    let (low, high) = (a as u128).carrying_mul(b as u128, 0);
    (high, low)
}

pub fn denser_first(a: &Item, b: &Item) -> Ordering {
    product(b.value, a.size).cmp(&product(a.value, b.size))
}

impl Item {
    /// The value of `room` units of this item, rounded down. `room` may be negative.
    pub fn value_of(&self, room: i128) -> i128 {
        let wide = || (BigInt::from(self.value) * room).div_floor(&self.size.into()).try_into().ok();
        let exact = self.value.checked_mul(room).map(|product| product.div_euclid(self.size)).or_else(wide);
        exact.unwrap_or(i128::MAX * room.signum())
    }
}

/// The longest prefix that fits, and what it leaves.
fn greedy(sorted: &[Item], capacity: i128) -> (usize, State) {
    let mut state = State { value: 0, room: capacity, change: NO_CHANGE };
    for (count, item) in sorted.iter().enumerate() {
        if item.size > state.room {
            return (count, state);
        }
        (state.value, state.room) = (state.value + item.value, state.room - item.size);
    }
    (sorted.len(), state)
}

/// A packing, which may still be overfull.
#[derive(Clone, Copy)]
struct State {
    value: i128,
    room: i128,
    /// Its last difference from the greedy packing.
    change: u32,
}

const NO_CHANGE: u32 = u32::MAX;

struct Change {
    item: u32,
    previous: u32,
}

struct Search<'a> {
    items: &'a [Item],
    capacity: i128,
    /// Every packing's value is a multiple of this.
    unit: i128,
    greedy_count: usize,
    /// The items before the core are in every state, and those after it in none.
    core: std::ops::Range<usize>,
    /// By falling room and rising value.
    states: Vec<State>,
    spare: Vec<State>,
    changes: Vec<Change>,
    best: State,
}

impl<'a> Search<'a> {
    fn new(items: &'a [Item], capacity: i128) -> Self {
        let unit = items.iter().fold(0, |unit, item| if unit == 1 { 1 } else { item.value.gcd(&unit) });
        let grain = items.iter().fold(0, |grain, item| if grain == 1 { 1 } else { item.size.gcd(&grain) });
        let capacity = capacity - capacity % grain.max(1);
        let (count, best) = greedy(items, capacity);
        let (states, spare, changes) = (vec![best], Vec::new(), Vec::new());
        Self { items, capacity, unit, greedy_count: count, core: count..count, states, spare, changes, best }
    }

    /// Returns a bound on every packing.
    fn run(&mut self, effort: u64) -> i128 {
        let (mut visited, mut by_count) = (0, None);
        self.states.retain(|_| self.greedy_count < self.items.len());
        while !self.states.is_empty() && self.core.len() < self.items.len() {
            if by_count.is_none() && visited > COUNTING_COST * self.items.len() as u64 {
                by_count = Some(self.bound_by_count());
            }
            let ceiling = by_count.unwrap_or(i128::MAX);
            if ceiling < self.best.value + self.unit {
                break;
            }
            if visited >= effort || self.changes.len() >= MOST_CHANGES {
                let open = self.states.iter().map(|state| self.bound(state)).max().unwrap_or(0).min(ceiling);
                return self.best.value.max(open - open % self.unit);
            }
            visited += self.states.len() as u64;
            let adds = self.core.start == 0
                || (self.core.end < self.items.len() && self.core.len().is_multiple_of(2));
            if adds {
                self.core.end += 1;
                self.branch(self.core.end - 1, 1);
            } else {
                self.core.start -= 1;
                self.branch(self.core.start, -1);
            }
        }
        self.best.value
    }

    /// The item at whose rate a state can fill its room, or must give up its excess.
    fn marginal(&self, state: &State) -> Option<&Item> {
        let at = if state.room >= 0 { Some(self.core.end) } else { self.core.start.checked_sub(1) };
        self.items.get(at?).filter(|item| item.size > 0)
    }

    fn bound(&self, state: &State) -> i128 {
        self.marginal(state).map_or(0, |item| state.value.saturating_add(item.value_of(state.room)))
    }

    /// Whether [`Self::bound`] beats the best packing, without a division.
    fn is_promising(&self, state: &State) -> bool {
        let missing = self.best.value + self.unit - state.value;
        self.marginal(state).is_some_and(|item| match state.room {
            0.. => product(item.value, state.room) >= product(missing, item.size),
            room if missing > 0 || room < -self.capacity => false,
            room => product(item.value, -room) <= product(-missing, item.size),
        })
    }

    /// Merges the states with their copies that add an item (`sign` 1) or drop it (`sign` −1).
    fn branch(&mut self, at: usize, sign: i128) {
        let (old, item) = (std::mem::take(&mut self.states), self.items[at]);
        let (gained, taken) = (sign * item.value, sign * item.size);
        let (mut merged, mut highest) = (std::mem::take(&mut self.spare), -1);
        merged.clear();
        let (mut kept, mut copied) = (old.as_slice(), old.as_slice());
        loop {
            let changed =
                |state: &State| State { value: state.value + gained, room: state.room - taken, ..*state };
            let (mut state, is_copy) = match (kept.first(), copied.first().map(changed)) {
                (Some(old), Some(copy)) if (copy.room, copy.value) <= (old.room, old.value) => (*old, false),
                (_, Some(copy)) => (copy, true),
                (Some(old), None) => (*old, false),
                (None, None) => break,
            };
            (kept, copied) = (&kept[usize::from(!is_copy)..], &copied[usize::from(is_copy)..]);
            if state.value <= highest {
                continue;
            }
            highest = state.value;
            let is_best = state.room >= 0 && state.value > self.best.value;
            if is_best || self.is_promising(&state) {
                if is_copy {
                    self.changes.push(Change { item: at as u32, previous: state.change });
                    state.change = self.changes.len() as u32 - 1;
                }
                if is_best {
                    self.best = state;
                }
                merged.push(state);
            }
        }
        (self.states, self.spare) = (merged, old);
    }

    /// No packing holds more than k items, so for any toll t ≥ 0 none is worth more than t·k plus the
    /// fractional knapsack of the values less t. Bisection finds the best toll.
    fn bound_by_count(&self) -> i128 {
        let mut items = self.items.to_vec();
        items.sort_unstable_by_key(|item| item.size);
        let (most, _) = greedy(&items, self.capacity);
        let (mut low, mut high) = (0, items.iter().map(|item| item.value).max().unwrap_or(0));
        let mut bound = i128::MAX;
        while low <= high {
            let toll = low.midpoint(high);
            let tolled = self.items.iter().map(|item| Item { value: item.value - toll, ..*item });
            items.clear();
            items.extend(tolled.filter(|item| item.value > 0));
            items.sort_unstable_by(denser_first);
            let (count, state) = greedy(&items, self.capacity);
            let part = items.get(count).map_or(0, |item| item.value_of(state.room));
            bound = bound.min(toll.saturating_mul(most as i128).saturating_add(state.value + part));
            if count >= most { low = toll + 1 } else { high = toll - 1 }
        }
        bound
    }

    fn best_positions(&self) -> impl Iterator<Item = usize> {
        let mut packed: Vec<bool> = (0..self.items.len()).map(|at| at < self.greedy_count).collect();
        let mut last = self.best.change;
        while let Some(change) = self.changes.get(last as usize) {
            packed[change.item as usize] ^= true;
            last = change.previous;
        }
        (0..packed.len()).filter(move |&at| packed[at])
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::base::settings::random;

    /// The packing's value, once it is seen to fit and to add up.
    fn checked(items: &[Item], capacity: i128, packing: &Packing) -> i128 {
        let chosen = || packing.chosen.iter().map(|&at| items[at]);
        assert!(chosen().map(|item| item.size).sum::<i128>() <= capacity);
        assert_eq!(chosen().map(|item| item.value).sum::<i128>(), packing.value);
        packing.value
    }

    fn brute_force(items: &[Item], room: i128) -> i128 {
        let Some((item, rest)) = items.split_first() else { return 0 };
        let with = if item.size <= room { item.value + brute_force(rest, room - item.size) } else { 0 };
        with.max(brute_force(rest, room))
    }

    #[test]
    fn the_best_few_are_the_first_by_value_and_then_by_position() {
        let items = [(3, 1), (5, 1), (1, 0), (3, 1), (0, 1), (4, 1), (3, 1)]
            .map(|(value, size)| Item { value, size });
        let best = |slots| {
            let Packing { chosen, value, first_out, .. } = best_few(&items, slots);
            (chosen, value, first_out)
        };
        assert_eq!(best(0), (vec![2], 1, Some(1)));
        assert_eq!(best(3), (vec![0, 1, 2, 5], 13, Some(3)));
        assert_eq!(best(5), (vec![0, 1, 2, 3, 5, 6], 19, None));
    }

    #[test]
    fn it_equals_brute_force_and_bounds_it_when_stopped() {
        let mut random = random(1, 0);
        for case in 0..3_000 {
            let (largest, dearest) = [(9_i128, 9), (5_000_000_000, 20), (1 << 110, 1 << 120)][case % 3];
            let draw = |_| {
                let size = random.random_range(0..=largest);
                let correlated = size + 3;
                Item {
                    size,
                    value: if case % 2 == 0 { random.random_range(-1..dearest) } else { correlated },
                }
            };
            let items: Vec<Item> = (0..case % 13).map(draw).collect();
            let capacity = random.random_range(0..=4 * largest);
            let optimum = brute_force(&items, capacity);
            let packing = solve(&items, capacity, u64::MAX);
            assert_eq!((checked(&items, capacity, &packing), packing.bound), (optimum, optimum), "{items:?}");
            for effort in [0, 1, 5] {
                let stopped = solve(&items, capacity, effort);
                assert!(checked(&items, capacity, &stopped) <= optimum && optimum <= stopped.bound);
            }
            let mut useful: Vec<Item> = items.into_iter().filter(|item| item.value > 0).collect();
            useful.sort_by(denser_first);
            assert!(Search::new(&useful, capacity).bound_by_count() >= optimum);
        }
    }

    #[test]
    fn it_proves_strongly_correlated_instances_in_few_states() {
        let mut random = random(2, 0);
        for count in [200, 2_000] {
            let draw = |_| random.random_range(1..=1_000);
            let item = |size: i128| Item { size, value: size + 100 };
            let items: Vec<Item> = (0..count).map(draw).map(item).collect();
            let capacity = 10 * count;
            let mut table = vec![0; capacity as usize + 1];
            for item in &items {
                for room in (item.size as usize..table.len()).rev() {
                    table[room] = table[room].max(table[room - item.size as usize] + item.value);
                }
            }
            let (packing, optimum) = (solve(&items, capacity, 1_000_000), table[capacity as usize]);
            assert_eq!((checked(&items, capacity, &packing), packing.bound), (optimum, optimum));
        }
    }
}
