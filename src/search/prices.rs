//! What a set of prices proves about a network: the bound of the certificate, and how much of it is
//! lost by caching, or not caching, each item. All of it is exact, in units of 2⁻³².

use std::collections::BTreeMap;

use super::cuts::OddCut;
use super::network::{Group, Item, Network, Station};
use crate::base::ids::IdVec;
use crate::caching::{Certificate, Cut, Instance, ResourceId};

pub const ONE: i128 = 1 << Certificate::USUAL_PRECISION;

#[derive(Clone)]
pub struct Prices {
    /// u_g.
    pub demand: IdVec<Group, u64>,
    /// v_n.
    pub bandwidth: IdVec<Station, u64>,
    cuts: Vec<(OddCut, u64)>,
    /// No choice serves more than this, in ticks.
    pub bound: i128,
    /// w_ni.
    pub worth: IdVec<Item, i128>,
    /// For an item among its station's S_n best: the bound lost without it, which is ≥ 0.
    /// For any other: minus the bound lost with it.
    pub advantage: IdVec<Item, i128>,
}

/// The nearest price in ticks.
pub fn ticks(price: f32) -> u64 {
    (f64::from(price) * ONE as f64).round() as u64
}

impl Prices {
    pub fn new(
        network: &Network,
        demand: IdVec<Group, u64>,
        bandwidth: IdVec<Station, u64>,
        cuts: Vec<(OddCut, u64)>,
    ) -> Self {
        let mut worth = IdVec::<Item, i128>::filled(network.items.len(), 0);
        let mut bound = 0;
        let mut tolls = BTreeMap::<(Group, Item), u64>::new();
        for (cut, price) in &cuts {
            bound += i128::from(*price) * i128::from(cut.constant());
            cut.coefficients().for_each(|(item, a)| worth[item] += i128::from(*price) * i128::from(a));
            for (group, items) in &cut.sets {
                let each = price / network.demand[*group] as u64;
                items.iter().for_each(|&item| *tolls.entry((*group, item)).or_default() += each);
            }
        }
        // Both the tolls and the links come in the order of the groups.
        let mut tolls = tolls.into_iter().peekable();
        for (group, items) in network.links.iter() {
            let (requests, u) = (network.demand[group] as u64, demand[group]);
            let times = |price: u64| (u128::from(requests) * u128::from(price)) as i128;
            bound += times(u);
            let own: Vec<_> =
                std::iter::from_fn(|| tolls.next_if(|((tolled, _), _)| *tolled == group)).collect();
            for &item in items {
                let toll = own.iter().find(|((_, tolled), _)| *tolled == item).map_or(0, |&(_, toll)| toll);
                worth[item] +=
                    times((ONE as u64).saturating_sub(u + bandwidth[network.items[item].station] + toll));
            }
        }
        let (mut advantage, mut ranked) = (worth.clone(), Vec::new());
        for (station, items) in network.items_at.iter() {
            let cache = network.stations[station];
            // The extra zero stands for an empty slot.
            ranked.clear();
            ranked.extend(items.iter().map(|&item| worth[item]).chain([0]));
            let (kept, &mut first_out, _) = ranked.select_nth_unstable_by(cache.storage, |a, b| b.cmp(a));
            let last_in = kept.iter().copied().min().unwrap_or(0);
            bound += i128::from(cache.bandwidth) * i128::from(bandwidth[station]) + kept.iter().sum::<i128>();
            for &item in items {
                advantage[item] -= if worth[item] >= last_in { first_out } else { last_in };
            }
        }
        Self { demand, bandwidth, cuts, bound, worth, advantage }
    }

    /// The most requests that the network can serve, by these prices.
    pub fn most_served(&self) -> i64 {
        (self.bound / ONE) as i64
    }

    /// Writes the prices into the certificate of the whole instance.
    pub fn record(&self, network: &Network, instance: &Instance, certificate: &mut Certificate) {
        let finer = certificate.precision - Certificate::USUAL_PRECISION;
        let written = |price: u64| u128::from(price) << finer;
        for (station, cache) in network.stations.iter() {
            certificate.resources.insert((cache.id, ResourceId::BANDWIDTH), written(self.bandwidth[station]));
        }
        for (group, users) in network.users.iter().filter(|&(group, _)| self.demand[group] > 0) {
            let entries = users.iter().filter_map(|&user| instance.entry(user, network.file(group)));
            entries.for_each(|(entry, _)| certificate.demand[entry] = written(self.demand[group]));
        }
        for (cut, price) in &self.cuts {
            let stations = |items: &[Item]| items.iter().map(|&item| network.pair(item).0).collect();
            let sets =
                cut.sets.iter().map(|(group, items)| (stations(items), network.users[*group].to_vec()));
            certificate.cuts.push(Cut {
                file: network.file(cut.sets[0].0),
                price: written(*price),
                sets: sets.collect(),
            });
        }
    }
}
