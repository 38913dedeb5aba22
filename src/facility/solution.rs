//! Open facilities and an assignment. Either may break constraints; the checker says which.

use std::collections::BTreeSet;

use super::instance::{ClientId, FacilityId};

/// `count` clients of one group at one facility.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share {
    /// The group.
    pub client: ClientId,
    /// Who serves.
    pub facility: FacilityId,
    /// How many of the group.
    pub count: u64,
}

/// Open facilities and an assignment, not yet checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    /// The facilities whose opening cost is paid.
    pub open: BTreeSet<FacilityId>,
    /// In order, with one positive share for each pair.
    shares: Vec<Share>,
}

impl Solution {
    /// The assignment, with exactly the facilities open that serve someone.
    pub fn new(mut shares: Vec<Share>) -> Self {
        shares.retain(|share| share.count > 0);
        shares.sort_unstable();
        shares.dedup_by(|next, kept| {
            let same = (next.client, next.facility) == (kept.client, kept.facility);
            if same {
                kept.count = kept.count.saturating_add(next.count);
            }
            same
        });
        Self { open: shares.iter().map(|share| share.facility).collect(), shares }
    }

    /// Who goes where, in the order of the clients.
    pub fn shares(&self) -> &[Share] {
        &self.shares
    }

    /// The shares of each client that has any.
    pub(crate) fn by_client(&self) -> impl Iterator<Item = (ClientId, &[Share])> {
        self.shares.chunk_by(|a, b| a.client == b.client).map(|shares| (shares[0].client, shares))
    }
}
