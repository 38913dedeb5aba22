//! One station's own problem: how many steps of each file to serve, within its storage and all its limits.
//!
//! The search is depth first. Its bound drops the limits and charges for them instead, which leaves a plain
//! knapsack on the storage, whose table is filled beforehand. No one set of charges suits every branch, so the
//! table has a *lane* for each of several, and a branch is cut if any lane says so.

use std::array;
use std::cmp::Reverse;
use std::iter::Sum;

use crate::graph::knapsack;

pub const LANES: usize = 16;
/// The table has at most so many cells for each file, and so many in all.
const CELLS: (usize, usize) = (1 << 10, 1 << 16);
/// The first search allows a loss of one part in so many of the bound.
const FIRST_LOSS: i32 = 64;

/// One for each lane. The caller keeps all gains together, and all charges together, below 2²⁸. So no sum of lanes wraps.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Sums(pub [i32; LANES]);

impl Sums {
    #[inline(always)]
    fn with(self, other: Self, both: impl Fn(i32, i32) -> i32) -> Self {
        Self(array::from_fn(|lane| both(self.0[lane], other.0[lane])))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        self.with(other, i32::wrapping_add)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.with(other, i32::wrapping_sub)
    }

    #[inline(always)]
    fn all_above(self, least: i32) -> bool {
        self.0.iter().fold(true, |all, &lane| all & (lane > least))
    }
}

impl Sum for Sums {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), Self::plus)
    }
}

pub struct File<'a> {
    pub size: i128,
    /// What a step takes of each limit, and at most its share of what the limits are charged in all.
    pub uses: &'a [i128],
    pub charge: Sums,
    /// What each step gains. They fall, and are above 0.
    pub gains: &'a [i32],
}

impl File<'_> {
    #[inline(always)]
    fn fits(&self, count: usize, storage: i128, amounts: &[i128]) -> bool {
        let mut fits = self.size <= storage;
        for (left, usage) in amounts.iter().zip(self.uses) {
            fits &= usage.wrapping_mul(count as i128) <= *left;
        }
        fits
    }
}

pub struct Problem<'a> {
    pub files: Vec<File<'a>>,
    pub storage: i128,
    /// What there is of each limit, and what they are charged in all.
    pub amounts: Vec<i128>,
    pub credit: Sums,
}

/// The positions of some files, each with its count of steps.
pub type Choice = Vec<(usize, usize)>;

pub struct Found {
    /// Each gains more than the one before.
    pub choices: Vec<Choice>,
    /// No choice gains more. It is what the last one gains or what was to be beaten, unless the effort ran out.
    pub bound: i32,
    pub effort: u64,
}

/// A file that the search has not ruled out.
struct Open<'a> {
    position: usize,
    file: &'a File<'a>,
    /// Its size in cells, rounded down.
    cells: usize,
    /// For each count of steps from 0, what they gain, and the same less their charges.
    gains: Vec<i32>,
    margins: Vec<Sums>,
    best_margin: Sums,
}

impl Problem<'_> {
    /// Makes room for a file and so many of its steps, if they fit. Its further steps then need no storage.
    pub fn require(&mut self, file: &mut File<'_>, count: usize) -> Option<()> {
        file.fits(count, self.storage, &self.amounts).then(|| {
            take(&mut self.amounts, file.uses, count as i128);
            self.storage -= std::mem::take(&mut file.size);
            self.credit = self.credit.minus(Sums(file.charge.0.map(|charge| charge * count as i32)));
        })
    }

    /// Looks for choices that gain more than `beaten`, until it has read about `effort` cells.
    pub fn solve(&self, beaten: i32, effort: u64) -> Found {
        pulp::Arch::new().dispatch(Search { problem: self, beaten, effort })
    }

    /// The files that may be in a choice above `beaten`, by the first lane. Those that can gain and take the
    /// most come first, which makes the search about five times shorter than an order by density.
    fn open_files(&self, beaten: i32) -> Vec<usize> {
        let worth = |file: &File<'_>| {
            let value = file.gains.iter().map(|gain| (gain - file.charge.0[0]).max(0)).sum::<i32>().into();
            knapsack::Item { value, size: file.size }
        };
        let items: Vec<_> = self.files.iter().map(worth).collect();
        let first_out = knapsack::solve(&items, self.storage, 0).first_out;
        let rate = first_out.map_or(knapsack::Item { value: 0, size: 1 }, |at| items[at]);
        let (least, mut forced) = (beaten + 1 - self.credit.0[0], vec![None; items.len()]);
        knapsack::force_by_rate(&items, self.storage, least.into(), rate, &mut forced);
        let mut open: Vec<usize> = (0..items.len()).filter(|&at| forced[at] != Some(false)).collect();
        open.sort_by_cached_key(|&at| {
            let File { gains, charge, .. } = self.files[at];
            Reverse(i64::from(gains.iter().sum::<i32>()) * i64::from(charge.0[0] + 1))
        });
        open
    }
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    beaten: i32,
    effort: u64,
}

impl pulp::WithSimd for Search<'_> {
    type Output = Found;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) -> Found {
        let Self { problem, beaten, effort } = self;
        let positions = problem.open_files(beaten);
        let most_cells = (CELLS.1 / positions.len().max(1)).clamp(1, CELLS.0);
        let cell = problem.storage / most_cells as i128 + 1;
        let width = (problem.storage / cell) as usize + 1;
        let mut files = Vec::with_capacity(positions.len());
        for position in positions {
            files.push(Open::new(position, &problem.files[position], cell));
        }
        let table = table(&files, width);
        let bound = problem.credit.plus(table[table.len() - 1]).0.into_iter().fold(i32::MAX, i32::min);
        let mut found =
            Found { choices: Vec::new(), bound: bound.max(beaten), effort: table.len() as u64 / 4 };
        // A search with little to beat would be lost among poor choices. So it asks for much, and then for less.
        let mut loss = bound / FIRST_LOSS + 1;
        while found.choices.is_empty() && found.bound > beaten && found.effort < effort {
            let asked = if bound - loss - loss / 4 > beaten { bound - loss } else { beaten };
            descend(problem, &files, &table, asked, effort, &mut found);
            loss += loss / 2 + 1;
        }
        found
    }
}

impl<'a> Open<'a> {
    #[inline(always)]
    fn new(position: usize, file: &'a File<'a>, cell: i128) -> Self {
        let mut gains = Vec::with_capacity(file.gains.len() + 1);
        let mut margins = Vec::with_capacity(file.gains.len() + 1);
        let mut best_margin = Sums::default();
        gains.push(0);
        margins.push(best_margin);
        for (before, &gain) in file.gains.iter().enumerate() {
            gains.push(gains[before] + gain);
            margins.push(margins[before].plus(Sums([gain; LANES])).minus(file.charge));
            best_margin =
                if before == 0 { margins[1] } else { best_margin.with(margins[before + 1], i32::max) };
        }
        Self { position, file, cells: (file.size / cell) as usize, gains, margins, best_margin }
    }
}

/// In row r and column c, the best margins of the last r files in c cells.
#[inline(always)]
fn table(files: &[Open<'_>], width: usize) -> Vec<Sums> {
    let mut table = Vec::with_capacity((files.len() + 1) * width);
    table.resize(width, Sums::default());
    for (row, file) in files.iter().rev().enumerate() {
        table.extend_from_within(row * width..);
        let (without, with) = table[row * width..].split_at_mut(width);
        for (with, rest) in with.iter_mut().skip(file.cells).zip(without) {
            *with = with.with(rest.plus(file.best_margin), i32::max);
        }
    }
    table
}

#[inline(always)]
fn descend(
    problem: &Problem<'_>,
    files: &[Open<'_>],
    table: &[Sums],
    mut best: i32,
    effort: u64,
    found: &mut Found,
) {
    let width = table.len() / (files.len() + 1);
    let (mut credit, mut storage, mut amounts) = (problem.credit, problem.storage, problem.amounts.clone());
    let (mut path, mut gain) = (Choice::new(), 0);
    // The next file, the most of its steps that are yet to be tried, and the cells that are left.
    let (mut at, mut most, mut cells, mut spent) = (0, usize::MAX, width - 1, found.effort);
    while spent < effort {
        while let Some(open) = files.get(at) {
            spent += 1;
            let rest = &table[(files.len() - 1 - at) * width..][..width];
            if let Some(left) = cells.checked_sub(open.cells) {
                let (base, mut count) = (credit.plus(rest[left]), most.min(open.margins.len() - 1));
                while count > 0
                    && !(base.plus(open.margins[count]).all_above(best)
                        && open.file.fits(count, storage, &amounts))
                {
                    count -= 1;
                }
                if count > 0 {
                    take(&mut amounts, open.file.uses, count as i128);
                    (storage, cells) = (storage - open.file.size, left);
                    (credit, gain) = (credit.plus(open.margins[count]), gain + open.gains[count]);
                    path.push((at, count));
                    if gain > best {
                        best = gain;
                        found
                            .choices
                            .push(path.iter().map(|&(at, count)| (files[at].position, count)).collect());
                    }
                    (at, most) = (at + 1, usize::MAX);
                    continue;
                }
            }
            if !credit.plus(rest[cells]).all_above(best) {
                break;
            }
            (at, most) = (at + 1, usize::MAX);
        }
        let Some((last, count)) = path.pop() else {
            found.bound = best;
            break;
        };
        let open = &files[last];
        take(&mut amounts, open.file.uses, -(count as i128));
        (storage, cells) = (storage + open.file.size, cells + open.cells);
        (credit, gain) = (credit.minus(open.margins[count]), gain - open.gains[count]);
        (at, most) = (last, count - 1);
    }
    found.effort = spent;
}

/// No file has more steps than fit in the limits, so no product wraps.
#[inline(always)]
fn take(amounts: &mut [i128], uses: &[i128], count: i128) {
    amounts.iter_mut().zip(uses).for_each(|(left, usage)| *left -= usage.wrapping_mul(count));
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::base::settings::random;

    fn best_by_trying_all(files: &[File<'_>], storage: i128, amounts: [i128; 2]) -> i32 {
        let Some((file, rest)) = files.split_first() else { return 0 };
        let with = |count: usize| {
            let left = [0, 1].map(|at| amounts[at] - file.uses[at] * count as i128);
            let storage = storage - if count > 0 { file.size } else { 0 };
            (storage >= 0 && left.iter().all(|&it| it >= 0))
                .then(|| file.gains[..count].iter().sum::<i32>() + best_by_trying_all(rest, storage, left))
        };
        (0..=file.gains.len()).filter_map(with).max().unwrap()
    }

    /// The storage is often wider than the table, and the charges are arbitrary.
    #[test]
    fn it_equals_brute_force_and_its_bound_holds_at_any_effort() {
        let (mut random, mut cut_short) = (random(1, 0), 0);
        for _ in 0..500 {
            let (storage, amounts) =
                (random.random_range(1..5_000), [(); 2].map(|()| random.random_range(5..40)));
            let prices = [(); 2].map(|()| Sums(array::from_fn(|_| random.random_range(0..60))));
            let charge = |uses: [i128; 2]| [0, 1].map(|at| Sums(prices[at].0.map(|it| it * uses[at] as i32)));
            let draw = |_| {
                let mut gains: Vec<i32> =
                    (0..random.random_range(1..4)).map(|_| random.random_range(1..500)).collect();
                gains.sort_by_key(|&it| Reverse(it));
                (random.random_range(0..2_000), [(); 2].map(|()| random.random_range(0..8)), gains)
            };
            let drawn: Vec<_> = (0..7).map(draw).collect();
            let mut problem = Problem {
                files: Vec::new(),
                storage,
                amounts: amounts.into(),
                credit: charge(amounts).into_iter().sum(),
            };
            for (size, uses, gains) in &drawn {
                problem.files.push(File {
                    size: *size,
                    uses,
                    charge: charge(*uses).into_iter().sum(),
                    gains,
                });
            }
            let best = best_by_trying_all(&problem.files, storage, amounts);
            let beaten = random.random_range(0..=best + 50);
            let found = problem.solve(beaten, u64::MAX);
            let gain = |choice: &Choice| choice.iter().flat_map(|&(at, count)| &drawn[at].2[..count]).sum();
            assert_eq!(found.choices.last().map(gain), (best > beaten).then_some(best));
            assert_eq!(found.bound, best.max(beaten));
            let hasty = problem.solve(beaten, found.effort - found.effort.min(3));
            assert!(hasty.bound >= best);
            cut_short += usize::from(hasty.bound > found.bound);
        }
        assert!(cut_short >= 50, "{cut_short}");
    }
}
