//! The best bound that any worker has proven for a network.

use super::network::{Item, Limit, Network, Value};
use super::prices::Prices;
use crate::base::ids::IdVec;
use crate::base::settings::Settings;

pub struct Bound {
    pub prices: Prices,
    /// No answer saves more. Only branching brings this below what the prices prove.
    pub most_saved: Value,
    /// An answer that falls short of that by no more is good enough.
    pub tolerance: Value,
}

impl Bound {
    /// The better of two plain bounds: what each station could save if it stood alone, and all demand.
    pub fn new(network: &Network, settings: &Settings) -> Self {
        let (no_demand, no_limits) =
            (|| IdVec::filled(network.demand.len(), 0), || IdVec::filled(network.limits.len(), 0));
        let mut prices = Prices::new(network, no_demand(), exhausting_prices(network), &[], settings);
        if prices.most_saved(network) > network.total {
            let demand = network.demand.ids().map(|group| network.best_saving(group) * network.one);
            prices = Prices::new(network, demand.collect(), no_limits(), &[], settings);
        }
        Self { most_saved: prices.most_saved(network), prices, tolerance: 0 }
    }

    /// What an answer must save to end the search.
    pub fn goal(&self) -> Value {
        self.most_saved - self.tolerance
    }

    /// Keeps the better prices, and leaves the others in their place.
    pub fn offer(&mut self, network: &Network, prices: &mut Prices) {
        if prices.bound <= self.prices.bound {
            self.lower_to(prices.most_saved(network));
            std::mem::swap(&mut self.prices, prices);
        }
    }

    pub fn lower_to(&mut self, most_saved: Value) {
        self.most_saved = self.most_saved.min(most_saved);
    }
}

/// At each station, a price for one limit at which no link pays, where that limit is then worth less than a cache.
fn exhausting_prices(network: &Network) -> IdVec<Limit, i128> {
    let best_saving = network.best_savings();
    let mut prices = IdVec::filled(network.limits.len(), 0);
    let reaches: IdVec<Item, f32> = network.items.values().map(|candidate| candidate.reach).collect();
    for (station, items) in network.items_at.iter() {
        let exhausting = |&limit: &Limit| {
            let least_use =
                items.iter().map(|&item| network.usage(item, limit)).min().filter(|&it| it > 0)?;
            let price = (best_saving[station] * network.one + least_use - 1) / least_use;
            Some((price.checked_mul(network.limits[limit].amount)?, limit, price))
        };
        let cache = || network.pack(station, &network.scored(station, |item| reaches[item] as i128), 0).bound;
        if let Some((worth, limit, price)) = network.limits_at[station].iter().filter_map(exhausting).min()
            && worth / network.one < cache().min(network.total)
        {
            prices[limit] = price;
        }
    }
    prices
}
