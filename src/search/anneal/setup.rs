//! From a network and a guide to the annealer's picks, parcels and meters.

use std::collections::BTreeMap;

use super::{Annealer, LimitPrices, MOST_RESOURCES, Meter, ParcelState, Pick, Shelf, Tariff, Way};
use crate::base::crew;
use crate::base::ids::{IdVec, Lists};
use crate::base::settings::Settings;
use crate::caching::{ResourceId, Routing};
use crate::search::network::{Cache, Choice, Item, Limit, Network, PARCELS, Station, approximately};
use crate::search::prices::Prices;

/// What an item's leaning, and its advantage of up to one grain, add to its bias.
const BIAS: (f32, f32) = (0.3, 2.0);
/// A share below the first number counts as none; a leaning within the second of 0 or 1, as whole.
const NEGLIGIBLE: (f32, f32) = (0.01, 0.05);

/// Whether the search may put an item in, or take it out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Never,
    Free,
    Always,
}

/// Where the annealer starts, and what it may change.
pub struct Guide {
    start: Choice,
    roles: IdVec<Item, Role>,
    /// In grains.
    bias: IdVec<Item, f32>,
    pub limit_prices: LimitPrices,
}

impl Guide {
    /// On and near the optimal face of a relaxation, whose point caches the `shares` of the items.
    /// `leaning` is a rounder point. An item within `margin` grains of paying its way may change.
    pub fn near(
        network: &Network,
        prices: &Prices,
        shares: &IdVec<Item, f32>,
        leaning: &IdVec<Item, f32>,
        working: &Choice,
        margin: f32,
        settings: &Settings,
    ) -> Self {
        // The reach breaks ties, and fills what the leaning leaves empty.
        let tie_break =
            |item: Item| 1e-4 * network.items[item].reach / (network.items[item].reach + network.grain);
        let score = |item| (leaning[item] + tie_break(item)) * approximately(network.size(item));
        let advantage = |item| prices.advantage(network, item) / network.grain;
        let (start, advantage): (_, IdVec<Item, f32>) = crew::join(
            settings,
            || network.densest(1.0, score),
            || network.items.ids().map(advantage).collect(),
        );
        let role = |item: Item| match advantage[item] {
            _ if network.items[item].is_pinned => Role::Always,
            lead if lead > margin && leaning[item] >= 1.0 - NEGLIGIBLE.1 => Role::Always,
            _ if shares[item] > NEGLIGIBLE.0 || leaning[item] > NEGLIGIBLE.1 => Role::Free,
            lead if lead > margin || (lead >= -margin && working[item]) => Role::Free,
            _ => Role::Never,
        };
        let bias = |item: Item| BIAS.0 * leaning[item] + BIAS.1 * advantage[item].clamp(-1.0, 1.0);
        let worth = |(limit, &price): (Limit, &i128)| {
            approximately(price * network.limits[limit].amount) / approximately(network.one) / network.grain
        };
        Self {
            start,
            roles: network.items.ids().map(role).collect(),
            bias: network.items.ids().map(bias).collect(),
            limit_prices: prices.limits.iter().map(worth).collect(),
        }
    }
}

/// The resources that have limits, by falling worth, as many as the annealer weighs.
pub fn dearest_resources(network: &Network, prices: &LimitPrices) -> Vec<ResourceId> {
    let mut worth = BTreeMap::<ResourceId, f32>::new();
    network.limits.iter().for_each(|(limit, it)| *worth.entry(it.resource).or_default() += prices[limit]);
    let mut resources: Vec<ResourceId> = worth.keys().copied().collect();
    resources.sort_by(|a, b| worth[b].total_cmp(&worth[a]));
    resources.truncate(MOST_RESOURCES);
    resources
}

impl<'a, const R: usize> Annealer<'a, R> {
    pub(super) fn new(network: &'a Network, guide: &Guide, resources: &[ResourceId]) -> Self {
        let mut items = IdVec::<Pick, Item>::default();
        let is_in_play = |item| guide.start[item] || guide.roles[item] != Role::Never;
        let pick_of: IdVec<Item, Option<Pick>> =
            network.items.ids().map(|item| is_in_play(item).then(|| items.push(item))).collect();
        let idle = Meter { excess: [0.0; R], charge: [0.0; R], fine: [0.0; R], overshoot: [0.0; R] };
        let mut meters = IdVec::filled(network.stations.len(), idle);
        let mbs = meters.push(idle);
        let mut annealer = Self {
            network,
            is_cached: items.values().map(|&item| guide.start[item]).collect(),
            bias: items.values().map(|&item| guide.bias[item]).collect(),
            last_gain: IdVec::filled(items.len(), f32::INFINITY),
            items,
            parcels_of: Lists::default(),
            parcels: IdVec::default(),
            ways: Lists::default(),
            contents: IdVec::default(),
            movable: Vec::new(),
            may_leave: network.routing == Routing::Packing || !network.has_equal_savings(),
            tariffs: IdVec::filled(meters.len(), Tariff { price: [0.0; R], rate: [0.0; R], step: [0.0; R] }),
            meters,
            mbs,
            shelves: Vec::new(),
            sent_value: 0.0,
            fade: 0.0,
            undo: Vec::new(),
        };
        annealer.stock_shelves(guide);
        annealer.cut_parcels(&pick_of, resources);
        annealer.set_meters(guide, resources);
        annealer
    }

    fn stock_shelves(&mut self, guide: &Guide) {
        let network = self.network;
        let empty = |(station, cache): (Station, &Cache)| Shelf {
            station,
            free: Vec::new(),
            cached: 0,
            room: cache.storage,
            has_equal_sizes: cache.slots.is_some(),
        };
        let mut shelves: IdVec<Station, Shelf> = network.stations.iter().map(empty).collect();
        for (pick, &item) in self.items.iter() {
            let (shelf, is_cached) = (&mut shelves[network.items[item].station], self.is_cached[pick]);
            shelf.room -= if is_cached { network.size(item) } else { 0 };
            if !is_cached || guide.roles[item] != Role::Always {
                shelf.free.insert(if is_cached { shelf.cached } else { shelf.free.len() }, pick);
                shelf.cached += usize::from(is_cached);
            }
        }
        self.shelves = shelves.into_iter().filter(|it| 0 < it.cached && it.cached < it.free.len()).collect();
    }

    fn cut_parcels(&mut self, pick_of: &IdVec<Item, Option<Pick>>, resources: &[ResourceId]) {
        let network = self.network;
        for (group, &demand) in network.demand.iter() {
            let links = network.links_of(group).filter_map(|(link, item)| Some((link, item, pick_of[item]?)));
            let Some((_, item, _)) = links.clone().next() else { continue };
            let is_movable = R > 0 && (self.may_leave || links.clone().nth(1).is_some());
            let count = if is_movable { demand.min(PARCELS) } else { 1 };
            for steps in (0..count).map(|parcel| (demand + parcel) / count) {
                let value =
                    |link| steps as f32 * (approximately(network.saving(link)) / approximately(network.unit));
                let load = |r| {
                    resources.get(r).map_or(0.0, |&it| steps as f32 * approximately(network.use_of(item, it)))
                };
                self.ways.push(links.clone().map(|(link, item, pick)| Way {
                    pick,
                    station: network.items[item].station,
                    value: value(link),
                }));
                self.contents.push((group, steps));
                let parcel = self.parcels.push(ParcelState {
                    load: std::array::from_fn(load),
                    station: self.mbs,
                    value: 0.0,
                });
                self.movable.extend(is_movable.then_some(parcel));
            }
        }
        let ways = self
            .ways
            .iter()
            .flat_map(|(parcel, ways)| ways.iter().map(move |way| (way.pick, (parcel, way.value))));
        self.parcels_of = Lists::grouped(self.items.len(), ways);
    }

    /// Rounds the loads to whole numbers of a unit that keeps their sums exact, and prices that unit.
    fn set_meters(&mut self, guide: &Guide, resources: &[ResourceId]) {
        const EXACT: f64 = (1 << 23) as f64;
        let network = self.network;
        let mut in_range =
            IdVec::<Station, (f64, [f64; R], f64)>::filled(network.stations.len(), (0.0, [0.0; R], 0.0));
        for (parcel, ways) in self.ways.iter() {
            for way in ways {
                let (value, loads, steps) = &mut in_range[way.station];
                *steps += self.contents[parcel].1 as f64;
                *value += f64::from(way.value);
                (0..R).for_each(|r| loads[r] += f64::from(self.parcels[parcel].load[r]));
            }
        }
        let units: [f64; R] =
            std::array::from_fn(|r| in_range.values().fold(1.0, |unit, it| f64::max(unit, it.1[r] / EXACT)));
        for parcel in self.parcels.values_mut() {
            parcel.load = std::array::from_fn(|r| (f64::from(parcel.load[r]) / units[r]).ceil() as f32);
        }
        for (limit, capacity) in network.limits.iter() {
            let Some(r) = resources.iter().position(|&it| it == capacity.resource) else { continue };
            let ((value, loads, steps), amount) =
                (in_range[capacity.station], capacity.amount as f64 / units[r]);
            let price =
                guide.limit_prices[limit] * network.grain / approximately(network.unit) / amount as f32;
            let tariff = &mut self.tariffs[capacity.station];
            (tariff.price[r], tariff.rate[r]) =
                (price, price.max((value * units[r] / loads[r].max(1.0)) as f32));
            if network.routing == Routing::Packing {
                tariff.step[r] = (loads[r] / units[r] / steps.max(1.0)) as f32;
            }
            self.meters[capacity.station].excess[r] = -amount.min(EXACT).floor() as f32;
        }
    }
}
