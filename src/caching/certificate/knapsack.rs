//! The most that one station's cache can be worth.
//!
//! The fractional knapsack takes the pieces by falling worth for their size, and a part of the first
//! that does not fit. The exact one starts from the same whole pieces, and tries changes ever further
//! from that one (Pisinger, 1997). Products are taken in 256 bits.

use std::cmp::Reverse;

use num_bigint::BigInt;

use super::ledger::Bound;
use super::{Budget, Flaw, add_product};

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub worth: i128,
    pub size: i128,
}

impl Piece {
    fn plus(self, other: Self, times: i128) -> Self {
        Self { worth: self.worth + times * other.worth, size: self.size + times * other.size }
    }
}

pub struct Knapsack {
    room: i128,
    /// The undecided pieces of positive worth, by falling worth for their size.
    free: Vec<Piece>,
    /// The sum of the pieces that must be packed and the first 0, 1, 2, … free ones.
    sums: Vec<Piece>,
}

/// a·b, for numbers that are not negative, as its high and its low half.
fn product(a: i128, b: i128) -> (u128, u128) {
    let (low, high) = a.unsigned_abs().carrying_mul(b.unsigned_abs(), 0);
    (high, low)
}

/// The worth of a part of a piece, rounded down.
fn part_of(piece: Piece, size: i128) -> i128 {
    (BigInt::from(piece.worth) * size / piece.size).try_into().unwrap_or(piece.worth)
}

impl Knapsack {
    pub fn new(room: i128, packed: &[Piece], mut free: Vec<Piece>) -> Result<Self, Flaw> {
        free.retain(|piece| piece.worth > 0);
        free.sort_unstable_by(|a, b| product(b.worth, a.size).cmp(&product(a.worth, b.size)));
        let mut sum = Piece { worth: 0, size: 0 };
        let mut sums = vec![sum];
        for piece in packed.iter().chain(&free) {
            sum = Piece { worth: add_product(sum.worth, 1, piece.worth)?, size: sum.size + piece.size };
            sums.push(sum);
        }
        sums.drain(..packed.len());
        Ok(Self { room, free, sums })
    }

    /// How many free pieces fit whole, if those that must be packed do.
    fn fitting(&self, room: i128) -> Option<usize> {
        self.sums.partition_point(|sum| sum.size <= room).checked_sub(1)
    }

    fn fractional_in(&self, room: i128) -> Bound {
        let count = self.fitting(room)?;
        let part = |next: &Piece| part_of(*next, room - self.sums[count].size);
        Some(self.sums[count].worth + self.free.get(count).map_or(0, part))
    }

    pub fn fractional(&self) -> Bound {
        self.fractional_in(self.room)
    }

    /// A bound on the packings that hold an undecided piece, or that do not. Taking it out of the
    /// former, or putting it into the latter, gives a packing of a smaller or a larger knapsack.
    pub fn forced(&self, piece: Piece, held: bool) -> Bound {
        let sign = if held { 1 } else { -1 };
        Some(self.fractional_in(self.room - sign * piece.size)? + sign * piece.worth)
    }

    /// The best packing's worth, or the fractional bound where finding that would take too long.
    pub fn exact(&self, budget: &mut Budget) -> Bound {
        let allowed = ((1 << 20) + ((self.free.len() as u64) << 8)).min(budget.0);
        let mut spent = 0;
        let count = self.fitting(self.room)?;
        // A packing holds the pieces before `kept`, none from `tried` on, and any of those between.
        let (mut kept, mut tried) = (count, count);
        let (mut packings, mut best) = (vec![self.sums[count]], self.sums[count].worth);
        loop {
            let fitting = packings.iter().filter(|packing| packing.size <= self.room);
            best = fitting.fold(best, |best, packing| best.max(packing.worth));
            packings.retain(|packing| self.may_exceed(best, *packing, kept, tried));
            spent += packings.len() as u64;
            if packings.is_empty() || spent > allowed {
                budget.0 -= spent.min(allowed);
                return if packings.is_empty() { Some(best) } else { self.fractional() };
            }
            let (piece, times) = if kept == 0 || (tried < self.free.len() && tried - count <= count - kept) {
                tried += 1;
                (self.free[tried - 1], 1)
            } else {
                kept -= 1;
                (self.free[kept], -1)
            };
            let changed: Vec<Piece> = packings.iter().map(|packing| packing.plus(piece, times)).collect();
            packings.extend(changed);
            // Of two packings, one that is no larger and worth no less will do.
            packings.sort_by_key(|packing| (packing.size, Reverse(packing.worth)));
            packings.dedup_by(|larger, smaller| larger.worth <= smaller.worth);
        }
    }

    /// Free room gains at most the rate of the next piece to try, and excess loses at least that of
    /// the last piece kept.
    fn may_exceed(&self, best: i128, packing: Piece, kept: usize, tried: usize) -> bool {
        let (spare, lead) = (self.room - packing.size, packing.worth - best);
        if spare >= 0 {
            self.free.get(tried).is_some_and(|next| product(next.worth, spare) > product(-lead, next.size))
        } else {
            let last = self.free[..kept].last();
            lead > 0 && last.is_some_and(|last| product(lead, last.size) > product(last.worth, -spare))
        }
    }
}
