//! Simulated annealing on a placement and its flow together, guided by the prices.
//!
//! Each parcel of requests is sent to one station that caches its file, even past the bandwidth, so
//! the stations serve Σ min(B_n, load_n). Over all ways to send them, the most of that sum is the
//! maximum flow. A move either sends one parcel elsewhere, which is one step of an augmenting path,
//! or swaps one cached item and resends only the parcels that it touches.
//!
//! The search maximises θ·min(B_n, load_n) + (1 − θ)(1 − v_n)·load_n, summed over stations: the
//! prices tell a swap what a request is worth once the flow has had time to adjust.

use rand::{Rng, RngCore};

use super::bound::Bound;
use super::network::{Candidate, Choice, Item, Station};
use super::prices::{ONE, Prices};
use super::relaxation::Relaxation;
use crate::base::ids::{IdVec, Lists, id_type};
use crate::base::settings::{Random, Settings};

id_type!(Parcel);
// An item that is cached, or may be.
id_type!(Pick);

/// A larger group is cut into this many parcels.
const PARCELS: i64 = 6;
/// The first and last temperature, in typical parcels, and the first and last θ.
const TEMPERATURE: (f32, f32) = (0.2, 0.04);
const THETA: (f32, f32) = (0.1, 0.4);

#[derive(Clone, Copy)]
struct Load {
    load: i64,
    bandwidth: i64,
    /// The value of a request within the bandwidth, and of one past it.
    within: f32,
    past: f32,
}

impl Load {
    /// The change in value, and in requests served, if the load grew by `amount`.
    #[inline]
    fn change(&self, amount: i64) -> (f32, i64) {
        let served = (self.load + amount).min(self.bandwidth) - self.load.min(self.bandwidth);
        (self.within * served as f32 + self.past * (amount - served) as f32, served)
    }
}

#[derive(Clone, Copy)]
struct PickState {
    item: Item,
    station: Station,
    cached: bool,
    /// How much the relaxation favours the item. This fades as the search cools.
    bias: f32,
}

/// One station's items that may change, the cached ones first.
#[derive(Clone, Default)]
struct Shelf {
    free: Vec<Pick>,
    cached: usize,
}

pub struct Annealer {
    picks: IdVec<Pick, PickState>,
    parcels_of: Lists<Pick, Parcel>,
    picks_of: Lists<Parcel, Pick>,
    size: IdVec<Parcel, i64>,
    /// The station that each parcel is sent to. The last is the MBS, where it is worth nothing.
    sent: IdVec<Parcel, Station>,
    loads: IdVec<Station, Load>,
    mbs: Station,
    shelves: Vec<Shelf>,
    /// Parcels with more than one pick.
    shared: Vec<Parcel>,
    served: i64,
    fade: f32,
    undo: Vec<(Parcel, Station)>,
}

/// Whether the search may put an item in, or take it out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Never,
    Free,
    Always,
}

impl Annealer {
    /// Searches on and near the relaxation's optimal face, from the items that lean most to being cached.
    pub fn new(
        relaxation: &Relaxation<'_>,
        prices: &Prices,
        leaning: &IdVec<Item, f32>,
        margin: f32,
    ) -> Self {
        let (network, shares) = (relaxation.network, relaxation.shares());
        let advantage = |item: Item| prices.advantage[item] as f32 / ONE as f32;
        let role = |item: Item| match advantage(item) {
            lead if lead > margin && leaning[item] >= 0.95 => Role::Always,
            _ if shares[item] > 0.01 || leaning[item] > 0.05 => Role::Free,
            lead if lead > margin || (lead >= -margin && relaxation.works_on(item)) => Role::Free,
            _ => Role::Never,
        };
        let bias = |item| 0.3 * leaning[item] + 2.0 * advantage(item).clamp(-1.0, 1.0);
        let start = network.best_items(|storage| storage, |item| leaning[item].into());
        let mut picks = IdVec::<Pick, PickState>::default();
        let mut shelves = IdVec::<Station, Shelf>::filled(network.stations.len(), Shelf::default());
        let pick_of: IdVec<Item, Option<Pick>> = (network.items.iter())
            .map(|(item, &Candidate { station, .. })| {
                let (cached, role) = (start[item], role(item));
                let pick = (cached || role != Role::Never)
                    .then(|| picks.push(PickState { item, station, cached, bias: bias(item) }))?;
                if !cached || role != Role::Always {
                    let shelf = &mut shelves[station];
                    shelf.free.insert(if cached { 0 } else { shelf.free.len() }, pick);
                    shelf.cached += usize::from(cached);
                }
                Some(pick)
            })
            .collect();
        let (mut picks_of, mut size) = (Lists::<Parcel, Pick>::default(), IdVec::default());
        for (group, items) in network.links.iter() {
            let (options, demand) = (items.iter().filter_map(|&item| pick_of[item]), network.demand[group]);
            let parcels = match options.clone().count() {
                count @ (0 | 1) => count as i64,
                _ => demand.min(PARCELS),
            };
            for parcel in 0..parcels {
                picks_of.push(options.clone());
                size.push((demand + parcel) / parcels);
            }
        }
        let pairs = picks_of.iter().flat_map(|(parcel, options)| options.iter().map(move |&it| (it, parcel)));
        let load = |bandwidth, within| Load { load: 0, bandwidth, within, past: 0.0 };
        let mut loads: IdVec<Station, Load> =
            network.stations.values().map(|station| load(station.bandwidth, 1.0)).collect();
        let mbs = loads.push(Load { load: size.values().sum(), ..load(0, 0.0) });
        let shelves = shelves.into_iter().filter(|it| 0 < it.cached && it.cached < it.free.len()).collect();
        let mut annealer = Self {
            parcels_of: Lists::grouped(picks.len(), pairs),
            shared: size.ids().filter(|&parcel| picks_of[parcel].len() > 1).collect(),
            sent: IdVec::filled(size.len(), mbs),
            shelves,
            picks,
            picks_of,
            size,
            loads,
            mbs,
            served: 0,
            fade: 0.0,
            undo: Vec::new(),
        };
        for parcel in annealer.size.ids() {
            annealer.send(parcel, annealer.best_holder(parcel));
        }
        annealer
    }

    /// Cools over `sweeps` passes through the free items. Returns the best choice seen, at once if it meets the bound.
    pub fn run(mut self, bound: &Bound, sweeps: usize, random: &mut Random, settings: &Settings) -> Choice {
        let mut best = (self.served, self.picks.clone());
        let mut sizes: Vec<i64> = self.shared.iter().map(|&parcel| self.size[parcel]).collect();
        sizes.sort_unstable();
        let typical = sizes.get(sizes.len() / 2).map_or(1.0, |&size| size as f32);
        for sweep in 0..sweeps {
            if best.0 >= bound.most_served || settings.should_stop() {
                break;
            }
            let progress = sweep as f32 / sweeps as f32;
            let temperature = typical * TEMPERATURE.0 * libm::powf(TEMPERATURE.1 / TEMPERATURE.0, progress);
            self.fade = 1.0 - progress;
            let theta = THETA.0 + (THETA.1 - THETA.0) * progress;
            for (station, &price) in self.loads.values_mut().zip(bound.prices.bandwidth.values()) {
                station.past = (1.0 - theta) * (1.0 - price as f32 / ONE as f32);
                station.within = station.past + theta;
            }
            // Metropolis: a move passes if it loses no more than T·ln(1/U).
            let allowance: [f32; 64] = std::array::from_fn(|at| {
                temperature * libm::logf((at as f32 + random.random::<f32>()) / 64.0)
            });
            for shelf in 0..self.shelves.len() {
                for _ in 0..self.shelves[shelf].free.len() {
                    let bits = random.next_u64();
                    self.try_swap(shelf, bits, allowance[(bits >> 58) as usize]);
                }
            }
            for _ in 0..self.shared.len() / 2 {
                let bits = random.next_u64();
                self.try_shift(bits, allowance[(bits >> 58) as usize]);
            }
            if self.served > best.0 {
                best = (self.served, self.picks.clone());
            }
        }
        let mut choice = Choice::filled(bound.prices.worth.len(), false);
        best.1.values().for_each(|pick| choice[pick.item] = pick.cached);
        choice
    }

    /// Sends a parcel to `to`, and returns the change in value.
    #[inline]
    fn send(&mut self, parcel: Parcel, to: Station) -> f32 {
        let (from, size) = (std::mem::replace(&mut self.sent[parcel], to), self.size[parcel]);
        let mut gain = 0.0;
        for (station, amount) in [(from, -size), (to, size)] {
            let (value, served) = self.loads[station].change(amount);
            self.loads[station].load += amount;
            self.served += served;
            gain += value;
        }
        gain
    }

    #[inline]
    fn best_holder(&self, parcel: Parcel) -> Station {
        let mut best = (-1.0, self.mbs);
        for pick in self.picks_of[parcel].iter().map(|&it| self.picks[it]).filter(|it| it.cached) {
            let value = self.loads[pick.station].change(self.size[parcel]).0;
            if value > best.0 {
                best = (value, pick.station);
            }
        }
        best.1
    }

    fn gain_of_sending(&self, parcel: Parcel, to: Station) -> f32 {
        let size = self.size[parcel];
        self.loads[to].change(size).0 + self.loads[self.sent[parcel]].change(-size).0
    }

    fn try_shift(&mut self, bits: u64, least_gain: f32) {
        let parcel = self.shared[below(bits, self.shared.len())];
        let options = &self.picks_of[parcel];
        let to = self.picks[options[below(bits >> 29, options.len())]];
        if to.cached
            && to.station != self.sent[parcel]
            && self.gain_of_sending(parcel, to.station) >= least_gain
        {
            self.send(parcel, to.station);
        }
    }

    fn try_swap(&mut self, shelf: usize, bits: u64, least_gain: f32) {
        let Shelf { free, cached } = &self.shelves[shelf];
        let slots = (below(bits, *cached), cached + below(bits >> 29, free.len() - cached));
        let (old, new) = (free[slots.0], free[slots.1]);
        let station = self.picks[old].station;
        let mut gain = self.fade * (self.picks[new].bias - self.picks[old].bias);
        self.undo.clear();
        self.picks[old].cached = false;
        for at in self.parcels_of.span(old) {
            let parcel = self.parcels_of.flat()[at];
            if self.sent[parcel] == station {
                self.undo.push((parcel, station));
                gain += self.send(parcel, self.best_holder(parcel));
            }
        }
        for at in self.parcels_of.span(new) {
            let parcel = self.parcels_of.flat()[at];
            if self.sent[parcel] == self.mbs || self.gain_of_sending(parcel, station) > 0.0 {
                self.undo.push((parcel, self.sent[parcel]));
                gain += self.send(parcel, station);
            }
        }
        if gain >= least_gain {
            self.picks[new].cached = true;
            self.shelves[shelf].free.swap(slots.0, slots.1);
        } else {
            self.picks[old].cached = true;
            while let Some((parcel, back)) = self.undo.pop() {
                self.send(parcel, back);
            }
        }
    }
}

/// A number below `count` from the low 29 bits.
#[inline]
fn below(bits: u64, count: usize) -> usize {
    (((bits & ((1 << 29) - 1)) * count as u64) >> 29) as usize
}
