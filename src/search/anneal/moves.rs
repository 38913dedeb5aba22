//! The annealer's moves: shift a parcel, swap an item in, and repack a station.

use rand::RngCore;

use super::{Annealer, Meter, Parcel, Pick, Shelf};
use crate::base::settings::Random;
use crate::graph::knapsack;
use crate::search::network::Station;

/// A repacking need not be the best, so its knapsack stops after this many states.
const REPACKING_STATES: u64 = 500;
/// One in so many swaps that seem hopeless is tried all the same, since the gains change.
const RETRY: u64 = 16;

impl<const R: usize> Meter<R> {
    /// How the charges change if a load comes (`sign` 1) or goes (`sign` −1).
    #[inline(always)]
    fn cost(&self, load: &[f32; R], sign: f32) -> f32 {
        let mut costs = [0.0; R];
        for r in 0..R {
            let over = |excess: f32| if excess > 0.0 { excess + self.overshoot[r] } else { 0.0 };
            let (excess, change) = (self.excess[r], sign * load[r]);
            costs[r] = self.charge[r] * change + self.fine[r] * (over(excess + change) - over(excess));
        }
        costs.into_iter().sum()
    }
}

impl<const R: usize> Annealer<'_, R> {
    #[inline(always)]
    fn send(&mut self, parcel: Parcel, to: Station, value: f32) {
        let state = &mut self.parcels[parcel];
        for r in 0..R {
            self.meters[state.station].excess[r] -= state.load[r];
            self.meters[to].excess[r] += state.load[r];
        }
        self.sent_value += f64::from(value) - f64::from(state.value);
        (state.station, state.value) = (to, value);
    }

    /// What a parcel contributes where it is.
    #[inline(always)]
    fn present_gain(&self, parcel: Parcel) -> f32 {
        let state = &self.parcels[parcel];
        state.value + self.meters[state.station].cost(&state.load, -1.0)
    }

    /// Sends a parcel to the best station that caches its file, or to the MBS, and returns the gain.
    #[inline(always)]
    pub(super) fn send_to_best(&mut self, parcel: Parcel) -> f32 {
        let (load, present) = (self.parcels[parcel].load, self.present_gain(parcel));
        let mut best = (-f32::EPSILON, self.mbs, 0.0);
        for way in self.ways[parcel].iter().filter(|way| self.is_cached[way.pick]) {
            let gain = way.value - self.meters[way.station].cost(&load, 1.0);
            if gain > best.0 {
                best = (gain, way.station, way.value);
            }
        }
        self.send(parcel, best.1, best.2);
        best.0 - present
    }

    #[inline(always)]
    fn note(&mut self, parcel: Parcel) {
        self.undo.push((parcel, self.parcels[parcel].station, self.parcels[parcel].value));
    }

    #[inline(always)]
    fn roll_back(&mut self) {
        while let Some((parcel, station, value)) = self.undo.pop() {
            self.send(parcel, station, value);
        }
    }

    /// Takes an item out of its station, resends what it served, and returns the gain.
    #[inline(always)]
    fn evict(&mut self, pick: Pick, station: Station) -> f32 {
        self.is_cached[pick] = false;
        let mut gain = 0.0;
        for at in self.parcels_of.span(pick) {
            let (parcel, _) = self.parcels_of.flat()[at];
            if self.parcels[parcel].station == station {
                self.note(parcel);
                gain += self.send_to_best(parcel);
            }
        }
        gain
    }

    /// Puts an item in, sends it each parcel that gains by it, and returns the gain.
    #[inline(always)]
    fn admit(&mut self, pick: Pick, station: Station) -> f32 {
        self.is_cached[pick] = true;
        let mut total = 0.0;
        for at in self.parcels_of.span(pick) {
            let (parcel, value) = self.parcels_of.flat()[at];
            let gain = value
                - self.meters[station].cost(&self.parcels[parcel].load, 1.0)
                - self.present_gain(parcel);
            if gain > 0.0 || (gain > -f32::EPSILON && self.parcels[parcel].station == self.mbs) {
                self.note(parcel);
                self.send(parcel, station, value);
                total += gain;
            }
        }
        total
    }

    pub(super) fn try_shift(&mut self, bits: u64, least_gain: f32) {
        let parcel = self.movable[below(bits, self.movable.len())];
        let (ways, state) = (&self.ways[parcel], &self.parcels[parcel]);
        let way = ways[below(bits >> 29, ways.len())];
        // Drawing the present station stands for leaving it.
        let (to, value) =
            if way.station == state.station { (self.mbs, 0.0) } else { (way.station, way.value) };
        let is_open = self.is_cached[way.pick] && (to != self.mbs || self.may_leave);
        if is_open && value - self.meters[to].cost(&state.load, 1.0) - self.present_gain(parcel) >= least_gain
        {
            self.send(parcel, to, value);
        }
    }

    /// Puts one item in, for as many others as must make room.
    pub(super) fn try_swap(&mut self, shelf: usize, bits: u64, least_gain: f32) {
        let Shelf { station, ref free, cached, mut room, has_equal_sizes } = self.shelves[shelf];
        if cached == 0 || cached == free.len() {
            return;
        }
        let (first_out, slot_in) = (below(bits, cached), cached + below(bits >> 29, free.len() - cached));
        let (new, mut count) = (free[slot_in], 1);
        let slot_out =
            |nth: usize| if first_out + nth < cached { first_out + nth } else { first_out + nth - cached };
        let seeming = |pick, sign: f32| self.last_gain[pick] + sign * self.fade * self.bias[pick];
        if has_equal_sizes
            && !bits.is_multiple_of(RETRY)
            && seeming(new, 1.0) + seeming(free[first_out], -1.0) < least_gain
        {
            return;
        }
        if !has_equal_sizes {
            let size = |pick| self.network.size(self.items[pick]);
            (room, count) = (room - size(new), 0);
            while room < 0 && count < cached {
                (room, count) = (room + size(free[slot_out(count)]), count + 1);
            }
            if room < 0 {
                return;
            }
        }
        self.undo.clear();
        let mut gain = self.fade * self.bias[new];
        for slot in (0..count).map(slot_out) {
            let old = self.shelves[shelf].free[slot];
            self.last_gain[old] = self.evict(old, station);
            gain += self.last_gain[old] - self.fade * self.bias[old];
        }
        self.last_gain[new] = self.admit(new, station);
        if gain + self.last_gain[new] < least_gain {
            self.is_cached[new] = false;
            (0..count).for_each(|nth| self.is_cached[self.shelves[shelf].free[slot_out(nth)]] = true);
            self.roll_back();
        } else if count == 1 {
            for pick in [new, self.shelves[shelf].free[first_out]] {
                self.last_gain[pick] *= -1.0;
            }
            self.shelves[shelf].free.swap(first_out, slot_in);
            self.shelves[shelf].room = room;
        } else {
            self.tidy(shelf, room);
        }
    }

    /// Empties a station and fills it by a knapsack of what each item would gain, plus logistic noise.
    /// Without limits that is nearly a draw from the Boltzmann distribution of its caches.
    pub(super) fn try_repack(&mut self, shelf: usize, least_gains: &[f32; 64], random: &mut Random) {
        let Shelf { station, cached, mut room, .. } = self.shelves[shelf];
        let free = std::mem::take(&mut self.shelves[shelf].free);
        let mut noise = |&pick: &Pick| {
            let bits = random.next_u32() as usize;
            self.fade * self.bias[pick] + least_gains[bits % 64] - least_gains[bits / 64 % 64]
        };
        let noise: Vec<f32> = free.iter().map(&mut noise).collect();
        self.undo.clear();
        let mut gain = 0.0;
        for (&pick, noise) in free[..cached].iter().zip(&noise) {
            gain += self.evict(pick, station) - noise;
            room += self.network.size(self.items[pick]);
        }
        // The fine applies to some of the load; a random share of it stands in for that.
        let (Meter { charge, fine, .. }, share) =
            (self.meters[station], random.next_u32() as f32 / u32::MAX as f32);
        let price = self.tariffs[station].price;
        let price: [f32; R] =
            std::array::from_fn(|r| charge[r] + share * fine[r].min(2.0 * (price[r] - charge[r])));
        let gain_of = |&(parcel, value): &(Parcel, f32)| {
            let cost: f32 = (0..R).map(|r| price[r] * self.parcels[parcel].load[r]).sum();
            (value - cost - self.present_gain(parcel)).max(0.0)
        };
        let worths: Vec<f32> = free
            .iter()
            .zip(&noise)
            .map(|(&pick, noise)| noise + self.parcels_of[pick].iter().map(gain_of).sum::<f32>())
            .collect();
        let sizes = free.iter().map(|&pick| self.network.size(self.items[pick]));
        let (chosen, _) = knapsack::solve_real(&worths, sizes, room, REPACKING_STATES);
        for &at in &chosen {
            gain += self.admit(free[at], station) + noise[at];
            room -= self.network.size(self.items[free[at]]);
        }
        if gain < 0.0 {
            free.iter().enumerate().for_each(|(slot, &pick)| self.is_cached[pick] = slot < cached);
            self.roll_back();
            room = self.shelves[shelf].room;
        }
        self.shelves[shelf].free = free;
        self.tidy(shelf, room);
    }

    /// Puts a shelf's cached picks first again.
    fn tidy(&mut self, shelf: usize, room: i128) {
        let shelf = &mut self.shelves[shelf];
        (shelf.room, shelf.cached) = (room, 0);
        for slot in 0..shelf.free.len() {
            if self.is_cached[shelf.free[slot]] {
                shelf.free.swap(slot, shelf.cached);
                shelf.cached += 1;
            }
        }
    }
}

/// A number below `count` from the low 29 bits.
#[inline]
fn below(bits: u64, count: usize) -> usize {
    (((bits & ((1 << 29) - 1)) * count as u64) >> 29) as usize
}
