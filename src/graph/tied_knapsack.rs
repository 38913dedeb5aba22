//! A knapsack whose items are nearly all worth the same for their size, as they are near the best prices.
//!
//! Such ties leave the bounds of [`knapsack`] nothing to prune. They do not slow Bellman's table of the best
//! value for each room, whose rows also suit vector instructions.

use super::knapsack;

/// A state of the search takes about as long as this many cells of the table.
const CELLS_FOR_A_STATE: u64 = 64;

/// As [`knapsack::solve_real`], but by the table if that takes no more than the effort.
pub fn solve(values: &[f32], sizes: &[i128], capacity: i128, effort: u64) -> (Vec<usize>, f64) {
    let useful: Vec<usize> =
        (0..values.len()).filter(|&at| values[at] > 0.0 && sizes[at] <= capacity).collect();
    if capacity >= i128::from(CELLS_FOR_A_STATE * effort) / (useful.len() as i128 + 1) {
        return knapsack::solve_real(values, sizes.iter().copied(), capacity, effort);
    }
    let (mut room, width) = (capacity as usize, capacity as usize + 1);
    let (mut best, mut next) = (vec![0.0; width], vec![0.0; width]);
    let mut taken = vec![false; useful.len() * width];
    for (&at, taken) in useful.iter().zip(taken.chunks_mut(width)) {
        let row = Row { value: values[at], size: sizes[at] as usize, best: &best, next: &mut next, taken };
        pulp::Arch::new().dispatch(row);
        std::mem::swap(&mut best, &mut next);
    }
    let mut chosen = Vec::new();
    for (&at, taken) in useful.iter().zip(taken.chunks(width)).rev() {
        if taken[room] {
            room -= sizes[at] as usize;
            chosen.push(at);
        }
    }
    chosen.reverse();
    let value = chosen.iter().map(|&at| f64::from(values[at])).sum();
    (chosen, value)
}

/// One item's turn. For each room: the `best` value without it, the `next` with it on offer, and whether it is `taken`.
struct Row<'a> {
    value: f32,
    size: usize,
    best: &'a [f32],
    next: &'a mut [f32],
    taken: &'a mut [bool],
}

impl pulp::WithSimd for Row<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { value, size, best, next, taken } = self;
        next[..size].copy_from_slice(&best[..size]);
        let cells = next[size..].iter_mut().zip(&mut taken[size..]);
        for ((next, taken), (&without, &rest)) in cells.zip(best[size..].iter().zip(best)) {
            *taken = rest + value > without;
            *next = if *taken { rest + value } else { without };
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::base::settings::random;

    #[test]
    fn it_equals_brute_force_with_a_table_and_with_sizes_too_large_for_one() {
        let mut random = random(1, 0);
        for case in 0..600 {
            let (count, scale) = (case % 11, if case % 2 == 0 { 1 } else { 1 << 100 });
            let sizes: Vec<i128> = (0..count).map(|_| scale * random.random_range(0..40)).collect();
            let values: Vec<f32> =
                sizes.iter().map(|size| (size / scale + random.random_range(-3..3)) as f32).collect();
            let capacity = scale * random.random_range(0..120);
            let worth = |chosen: &[usize]| {
                let fits = chosen.iter().map(|&at| sizes[at]).sum::<i128>() <= capacity;
                fits.then(|| chosen.iter().map(|&at| values[at] as i64).sum::<i64>())
            };
            let subset = |bits: u32| (0..count).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>();
            let optimum = (0..1 << count).filter_map(|bits| worth(&subset(bits))).max();
            let (chosen, value) = solve(&values, &sizes, capacity, 5_000);
            assert_eq!((worth(&chosen), Some(value as i64)), (optimum, optimum), "{values:?} {sizes:?}");
        }
    }
}
