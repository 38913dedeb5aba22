//! What a replay found.

use crate::base::error::Result;
use crate::base::exact::Decimal;
use crate::base::status::Status;
use crate::formats::import::{Account, Time};

/// Every policy's figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The instance's name.
    pub instance: String,
    /// For each storage, each policy.
    pub policies: Vec<Outcome>,
    /// The requests that were not counted.
    pub warm_up_requests: u64,
    /// How the log was understood.
    pub account: Account,
}

/// One policy's figures.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Its name.
    pub policy: String,
    /// Every station's storage, where that was not the instance's.
    pub storage: Option<Decimal>,
    /// The sum over the periods.
    pub total: Score,
    /// For a yardstick, a proven bound on the cost of the best placements of its kind.
    pub lower_bound: Option<Decimal>,
    /// Those that have requests, after the warm-up.
    pub periods: Vec<(Period, Score)>,
}

impl Outcome {
    /// For a yardstick, whether it is proven to be the best of its kind.
    pub fn status(&self) -> Option<Status> {
        self.lower_bound.map(|bound| Status::of(Some(self.total.cost), Some(bound)))
    }
}

/// One period of a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Period {
    /// From 1, counting periods without requests too.
    pub number: u64,
    /// When it begins, if periods are stretches of time.
    pub start: Option<Time>,
}

/// What a policy achieved over some requests. Bytes are in the unit of the files' sizes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Score {
    /// All of them.
    pub requests: u64,
    /// Those that a station served.
    pub hits: u64,
    /// The sizes of all requests.
    pub bytes: Decimal,
    /// The sizes of the hits.
    pub hit_bytes: Decimal,
    /// The instance's objective; in the paper's model, the requests left to the MBS.
    pub cost: Decimal,
    /// The sizes of the files that were put into caches.
    pub bytes_fetched: Decimal,
}

impl Score {
    /// The share of requests that stations served.
    pub fn hit_ratio(&self) -> f64 {
        self.hits as f64 / self.requests.max(1) as f64
    }

    /// The share of bytes that stations sent.
    pub fn byte_hit_ratio(&self) -> f64 {
        if self.requests == 0 { 0.0 } else { self.hit_bytes.to_f64() / self.bytes.to_f64() }
    }

    pub(crate) fn sum<'a>(mut scores: impl Iterator<Item = &'a Self>) -> Result<Self> {
        scores.try_fold(Self::default(), |sum, it| {
            Ok(Self {
                requests: sum.requests + it.requests,
                hits: sum.hits + it.hits,
                bytes: sum.bytes.plus(it.bytes)?,
                hit_bytes: sum.hit_bytes.plus(it.hit_bytes)?,
                cost: sum.cost.plus(it.cost)?,
                bytes_fetched: sum.bytes_fetched.plus(it.bytes_fetched)?,
            })
        })
    }
}
