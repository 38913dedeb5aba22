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

use super::cell::{Cell, Choice, Item, Site};
use super::prices::{ONE, Prices};
use crate::base::ids::{IdVec, Lists, id_type};
use crate::base::settings::Random;

id_type!(Parcel);
id_type!(Candidate);

/// A larger group is cut into this many parcels.
const PARCELS: i64 = 6;
/// The first and last temperature, in typical parcels, and the first and last θ.
const TEMPERATURE: (f32, f32) = (0.2, 0.04);
const THETA: (f32, f32) = (0.1, 0.4);

#[derive(Clone, Copy)]
struct Station {
    load: i64,
    bandwidth: i64,
    /// The value of a request within the bandwidth, and of one past it.
    within: f32,
    past: f32,
}

impl Station {
    /// The change in value, and in requests served, if the load grew by `amount`.
    #[inline]
    fn change(&self, amount: i64) -> (f32, i64) {
        let served = (self.load + amount).min(self.bandwidth) - self.load.min(self.bandwidth);
        (self.within * served as f32 + self.past * (amount - served) as f32, served)
    }
}

#[derive(Clone, Copy)]
struct Offer {
    item: Item,
    site: Site,
    cached: bool,
    /// How much the relaxation favours the item. This fades as the search cools.
    bias: f32,
}

/// One station's items that may change, the cached ones first.
#[derive(Clone, Default)]
struct Shelf {
    free: Vec<Candidate>,
    cached: usize,
}

pub struct Annealer {
    candidates: IdVec<Candidate, Offer>,
    parcels_of: Lists<Candidate, Parcel>,
    candidates_of: Lists<Parcel, Candidate>,
    size: IdVec<Parcel, i64>,
    /// The station that each parcel is sent to. The last is the MBS, where it is worth nothing.
    sent: IdVec<Parcel, Site>,
    stations: IdVec<Site, Station>,
    mbs: Site,
    shelves: Vec<Shelf>,
    /// Parcels with more than one candidate.
    shared: Vec<Parcel>,
    served: i64,
    fade: f32,
    undo: Vec<(Parcel, Site)>,
}

/// Whether the search may put an item in, or take it out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Never,
    Free,
    Always,
}

impl Annealer {
    pub fn new(cell: &Cell, start: &Choice, role: impl Fn(Item) -> Role, bias: impl Fn(Item) -> f32) -> Self {
        let mut candidates = IdVec::<Candidate, Offer>::default();
        let mut shelves = IdVec::<Site, Shelf>::filled(cell.sites.len(), Shelf::default());
        let candidate_of: IdVec<Item, Option<Candidate>> = (cell.items.iter())
            .map(|(item, offer)| {
                let (cached, role) = (start[item], role(item));
                let candidate = (cached || role != Role::Never)
                    .then(|| candidates.push(Offer { item, site: offer.site, cached, bias: bias(item) }))?;
                if !cached || role != Role::Always {
                    let shelf = &mut shelves[offer.site];
                    shelf.free.insert(if cached { 0 } else { shelf.free.len() }, candidate);
                    shelf.cached += usize::from(cached);
                }
                Some(candidate)
            })
            .collect();
        let (mut candidates_of, mut size) = (Lists::<Parcel, Candidate>::default(), IdVec::default());
        for (group, items) in cell.links.iter() {
            let (options, demand) = (items.iter().filter_map(|&item| candidate_of[item]), cell.demand[group]);
            let parcels = match options.clone().count() {
                count @ (0 | 1) => count as i64,
                _ => demand.min(PARCELS),
            };
            for parcel in 0..parcels {
                candidates_of.push(options.clone());
                size.push((demand + parcel) / parcels);
            }
        }
        let pairs =
            candidates_of.iter().flat_map(|(parcel, options)| options.iter().map(move |&it| (it, parcel)));
        let station = |bandwidth, within| Station { load: 0, bandwidth, within, past: 0.0 };
        let mut stations: IdVec<Site, Station> =
            cell.sites.values().map(|site| station(site.bandwidth, 1.0)).collect();
        let mbs = stations.push(Station { load: size.values().sum(), ..station(0, 0.0) });
        let mut annealer = Self {
            parcels_of: Lists::grouped(candidates.len(), pairs),
            shared: size.ids().filter(|&parcel| candidates_of[parcel].len() > 1).collect(),
            sent: IdVec::filled(size.len(), mbs),
            shelves: shelves
                .values_mut()
                .map(std::mem::take)
                .filter(|it| 0 < it.cached && it.cached < it.free.len())
                .collect(),
            candidates,
            candidates_of,
            size,
            stations,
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

    /// Cools over `sweeps` passes through the free items. Returns the best choice seen, at once if it serves `goal`.
    pub fn run(
        mut self,
        cell: &Cell,
        prices: &Prices,
        sweeps: usize,
        goal: i64,
        random: &mut Random,
        stop: impl Fn() -> bool,
    ) -> Choice {
        let mut best = (self.served, self.candidates.clone());
        let mut sizes: Vec<i64> = self.shared.iter().map(|&parcel| self.size[parcel]).collect();
        sizes.sort_unstable();
        let typical = sizes.get(sizes.len() / 2).map_or(1.0, |&size| size as f32);
        for sweep in 0..sweeps {
            if best.0 >= goal || stop() {
                break;
            }
            let progress = sweep as f32 / sweeps as f32;
            let temperature = typical * TEMPERATURE.0 * libm::powf(TEMPERATURE.1 / TEMPERATURE.0, progress);
            self.fade = 1.0 - progress;
            let theta = THETA.0 + (THETA.1 - THETA.0) * progress;
            for (station, &price) in self.stations.values_mut().zip(prices.bandwidth.values()) {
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
                best = (self.served, self.candidates.clone());
            }
        }
        let mut choice = Choice::filled(cell.items.len(), false);
        best.1.values().for_each(|candidate| choice[candidate.item] = candidate.cached);
        choice
    }

    /// Sends a parcel to `to`, and returns the change in value.
    #[inline]
    fn send(&mut self, parcel: Parcel, to: Site) -> f32 {
        let (from, size) = (std::mem::replace(&mut self.sent[parcel], to), self.size[parcel]);
        let mut gain = 0.0;
        for (site, amount) in [(from, -size), (to, size)] {
            let (value, served) = self.stations[site].change(amount);
            self.stations[site].load += amount;
            self.served += served;
            gain += value;
        }
        gain
    }

    #[inline]
    fn best_holder(&self, parcel: Parcel) -> Site {
        let mut best = (-1.0, self.mbs);
        for candidate in
            self.candidates_of[parcel].iter().map(|&it| self.candidates[it]).filter(|it| it.cached)
        {
            let value = self.stations[candidate.site].change(self.size[parcel]).0;
            if value > best.0 {
                best = (value, candidate.site);
            }
        }
        best.1
    }

    fn gain_of_sending(&self, parcel: Parcel, to: Site) -> f32 {
        let size = self.size[parcel];
        self.stations[to].change(size).0 + self.stations[self.sent[parcel]].change(-size).0
    }

    fn try_shift(&mut self, bits: u64, least_gain: f32) {
        let parcel = self.shared[below(bits, self.shared.len())];
        let options = &self.candidates_of[parcel];
        let to = self.candidates[options[below(bits >> 29, options.len())]];
        if to.cached && to.site != self.sent[parcel] && self.gain_of_sending(parcel, to.site) >= least_gain {
            self.send(parcel, to.site);
        }
    }

    fn try_swap(&mut self, shelf: usize, bits: u64, least_gain: f32) {
        let Shelf { free, cached } = &self.shelves[shelf];
        let slots = (below(bits, *cached), cached + below(bits >> 29, free.len() - cached));
        let (old, new) = (free[slots.0], free[slots.1]);
        let site = self.candidates[old].site;
        let mut gain = self.fade * (self.candidates[new].bias - self.candidates[old].bias);
        self.undo.clear();
        self.candidates[old].cached = false;
        for at in self.parcels_of.span(old) {
            let parcel = self.parcels_of.flat()[at];
            if self.sent[parcel] == site {
                self.undo.push((parcel, site));
                gain += self.send(parcel, self.best_holder(parcel));
            }
        }
        for at in self.parcels_of.span(new) {
            let parcel = self.parcels_of.flat()[at];
            if self.sent[parcel] == self.mbs || self.gain_of_sending(parcel, site) > 0.0 {
                self.undo.push((parcel, self.sent[parcel]));
                gain += self.send(parcel, site);
            }
        }
        if gain >= least_gain {
            self.candidates[new].cached = true;
            self.shelves[shelf].free.swap(slots.0, slots.1);
        } else {
            self.candidates[old].cached = true;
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
