//! The best answer that any worker has found for a network.

use super::network::{Choice, Network};
use crate::caching::{FileId, StationId};

pub struct Incumbent {
    pub choice: Choice,
    pub served: i64,
}

impl Incumbent {
    /// Each station's most requested files, since the reach breaks all ties.
    pub fn new(network: &Network) -> Self {
        let choice = network.best_items(|storage| storage, |_| 0.0);
        Self { served: network.served(&choice), choice }
    }

    pub fn pairs(&self, network: &Network) -> impl Iterator<Item = (StationId, FileId)> {
        network.items.ids().filter(|&item| self.choice[item]).map(|item| network.pair(item))
    }

    pub fn offer(&mut self, network: &Network, choice: Choice) {
        let served = network.served(&choice);
        if served > self.served {
            *self = Self { choice, served };
        }
    }
}
