//! The best bound that any worker has proven for a network.

use super::network::Network;
use super::prices::{ONE, Prices};
use crate::base::ids::IdVec;

pub struct Bound {
    pub prices: Prices,
    /// No choice serves more. Only branching brings this below what the prices prove.
    pub most_served: i64,
}

impl Bound {
    /// The best of `prices` and the two plain bounds: all bandwidth, and all demand.
    pub fn new(network: &Network, prices: Prices) -> Self {
        let mut bound = Self { most_served: prices.most_served(), prices };
        let congested = network.stations.values().map(|cache| u64::from(cache.congested) * ONE as u64);
        let demand = |price| IdVec::filled(network.demand.len(), price);
        bound.offer(Prices::new(network, demand(0), congested.collect(), Vec::new()));
        bound.offer(Prices::new(
            network,
            demand(ONE as u64),
            IdVec::filled(network.stations.len(), 0),
            Vec::new(),
        ));
        bound
    }

    pub fn offer(&mut self, prices: Prices) {
        if prices.bound <= self.prices.bound {
            self.lower_to(prices.most_served());
            self.prices = prices;
        }
    }

    pub fn lower_to(&mut self, most_served: i64) {
        self.most_served = self.most_served.min(most_served);
    }
}
