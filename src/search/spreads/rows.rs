//! What ties the files together: each station's slots, then each one's bandwidth, then the counts of a case.

use super::bags::Set;
use super::market::{Market, Spread, Tariff};
use crate::base::ids::{Id, IdVec};
use crate::search::network::{Network, Station};

/// There are at most so many `files` that all these neighbours cache or, with a `sign` of −1, at least so many.
#[derive(Clone, Copy)]
pub struct Count {
    pub stations: Set,
    pub sign: f64,
    pub files: f64,
}

impl Count {
    pub fn amount(self) -> f64 {
        self.sign * self.files
    }

    /// What a file that these stations cache takes of the row.
    pub fn taken(self, cached: Set) -> f64 {
        if cached.covers(self.stations) { self.sign } else { 0.0 }
    }
}

struct Room {
    slots: f64,
    steps: f64,
    /// The row of its bandwidth is multiplied by this, so that a file takes about 1 of either row.
    scale: f64,
}

/// What every case reads.
pub struct Ground {
    pub market: Market,
    rooms: IdVec<Station, Room>,
    /// All that can be saved, in units.
    pub total: f64,
}

impl Ground {
    pub fn new(network: &Network, market: Market) -> Self {
        let all_steps: i64 = network.demand.values().sum();
        let room = |station| {
            let slots = network.stations[station].slots.expect("sizes are equal") as f64;
            let steps = network.throughput(station).min(all_steps) as f64;
            Room { slots, steps, scale: slots / steps }
        };
        let total = (network.total / network.unit) as f64;
        Self { market, rooms: network.stations.ids().map(room).collect(), total }
    }
}

pub struct Rows<'a> {
    pub ground: &'a Ground,
    pub counts: &'a [Count],
}

impl Rows<'_> {
    pub fn len(&self) -> usize {
        2 * self.ground.rooms.len() + self.counts.len()
    }

    pub fn amounts(&self) -> impl Iterator<Item = f64> {
        let (rooms, counts) = (self.ground.rooms.values(), self.counts.iter().map(|it| it.amount()));
        rooms.clone().map(|it| it.slots).chain(rooms.map(|it| it.steps * it.scale)).chain(counts)
    }

    /// Adds so many `times` what a spread takes of each row and, last, what it loses.
    pub fn add(&self, spread: &Spread, times: f64, entries: &mut [f64]) {
        let rooms = &self.ground.rooms;
        for (station, load) in spread.stations.stations().zip(&spread.loads) {
            entries[station.index()] += times;
            entries[rooms.len() + station.index()] += times * load * rooms[station].scale;
        }
        for (entry, count) in entries[2 * rooms.len()..].iter_mut().zip(self.counts) {
            *entry += times * count.taken(spread.stations);
        }
        entries[self.len()] -= times * spread.saved;
    }

    /// The rows' prices, none of which is below 0, as a file sees them.
    pub fn tariff(&self, prices: &[f64]) -> Tariff {
        let rooms = self.ground.rooms.values();
        let (rents, rest) = prices.split_at(rooms.len());
        let (tolls, fees) = rest.split_at(rooms.len());
        Tariff {
            rents: rents.iter().copied().collect(),
            tolls: tolls.iter().zip(rooms).map(|(price, room)| price * room.scale).collect(),
            fees: fees.iter().zip(self.counts).map(|(price, it)| (it.stations, price * it.sign)).collect(),
        }
    }

    /// No answer that keeps the rows saves more than their amounts are worth, plus the files' best `gains`.
    ///
    /// The data are whole numbers that floats hold exactly, and taking the larger of two floats is exact too. So that
    /// bound is a sum whose terms pass through at most k roundings, and its error is below k·ε times the sum of their
    /// sizes. That much is added.
    pub fn bound(&self, tariff: &Tariff, gains: f64) -> f64 {
        let (Ground { market, rooms, total }, Tariff { rents, tolls, fees }) = (self.ground, tariff);
        let of_rooms: f64 =
            rooms.iter().map(|(it, room)| rents[it] * room.slots + tolls[it] * room.steps).sum();
        let of_counts: f64 = self.counts.iter().zip(fees).map(|(count, fee)| fee.1 * count.files).sum();
        let most_paid: f64 = rents.values().copied().chain(fees.iter().map(|it| it.1.abs())).sum();
        let sizes = total + of_rooms + 2.0 * market.items.len() as f64 * most_paid;
        let roundings = market.additions + market.items.len() + self.len();
        gains + of_rooms + of_counts + roundings as f64 * f64::EPSILON * sizes
    }
}
