//! The sum of the requests of each user for each file.

use std::collections::HashMap;

use crate::base::error::Result;
use crate::base::exact::{Decimal, Rational, whole};
use crate::base::limits;
use crate::caching::{FileId, UserId};

/// Equal pairs are first merged when there are this many.
const FIRST_MERGE: usize = 1 << 22;

/// Whole counts are listed as they come, and merged whenever the list has doubled. That takes a third
/// of the memory of a hash table, and grows with the pairs and not with the log.
#[derive(Default)]
pub struct Rates {
    /// Every pair stands here, if only with 0.
    counts: Vec<((UserId, FileId), u64)>,
    merged: usize,
    decimals: HashMap<(UserId, FileId), Decimal>,
}

impl Rates {
    pub fn add(&mut self, user: UserId, file: FileId, rate: Decimal) -> Result<()> {
        let count = rate.as_count();
        if count.is_none() {
            let sum = self.decimals.entry((user, file)).or_default();
            *sum = sum.plus(rate)?;
        }
        self.counts.push(((user, file), count.unwrap_or(0)));
        if self.counts.len() >= FIRST_MERGE.max(2 * self.merged) { self.merge() } else { Ok(()) }
    }

    fn merge(&mut self) -> Result<()> {
        self.counts.sort_unstable_by_key(|&(pair, _)| pair);
        self.counts.dedup_by(|next, kept| {
            kept.1 = kept.1.saturating_add(if next.0 == kept.0 { next.1 } else { 0 });
            next.0 == kept.0
        });
        self.merged = self.counts.len();
        limits::IMPORTED_PAIRS.check(self.merged)
    }

    pub fn total(&self) -> Rational {
        whole(self.counts.iter().map(|&(_, count)| u128::from(count)).sum::<u128>())
            + Decimal::sum(self.decimals.values().copied())
    }

    /// A function that gives a user's rates, by file.
    pub fn by_user(mut self) -> Result<impl Fn(UserId) -> Result<Vec<(FileId, Decimal)>>> {
        self.merge()?;
        Ok(move |user| {
            let from_user = &self.counts[self.counts.partition_point(|(pair, _)| pair.0 < user)..];
            let rate = |&(pair, count): &((UserId, FileId), u64)| {
                Ok((
                    pair.1,
                    self.decimals.get(&pair).map_or(Ok(count.into()), |rest| rest.plus(count.into()))?,
                ))
            };
            from_user.iter().take_while(|(pair, _)| pair.0 == user).map(rate).collect()
        })
    }
}
