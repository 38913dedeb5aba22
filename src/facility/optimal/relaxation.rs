//! The Lagrangian bound (Barceló, Fernández and Jörnsten, 1991).
//!
//! Drop "each client goes to exactly one facility", and pay a price u_i for each time that client i is
//! served. An open facility then takes the knapsack of the clients on whom it profits most, and is worth
//! K_j = max Σ (u_i − c_ij). The open ones must still be able to hold all demand, so for any prices
//!
//! ```text
//! Q* ≥ Σ u_i + min { Σ_{j∈S} (f_j − K_j) : Σ_{j∈S} C_j ≥ D }.
//! ```
//!
//! That minimum is one more knapsack: of the facilities to leave closed. The prices are chosen in
//! floating point, and the bound of the chosen prices is computed in integers.

use std::ops::Range;

use super::core::Residual;
use super::network::{Network, PairId, Single};
use crate::base::ids::IdVec;
use crate::facility::FacilityId;
use crate::graph::Cost;
use crate::graph::knapsack::{self, Item, Packing};

/// The states that one knapsack may visit. Past that, its bound stands in for its value.
const KNAPSACK_EFFORT: u64 = 20_000;

pub type Prices = IdVec<Single, f64>;

/// The clients on whom a facility profits.
#[derive(Clone, Default)]
pub struct Offers {
    pub items: Vec<Item>,
    /// The position of each among the core's pairs.
    pub choices: Vec<usize>,
}

pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub residual: &'a Residual,
    /// The clients that have a choice, with the positions of their pairs.
    pub clients: Vec<(Single, Range<usize>)>,
    /// The facilities that may be open or closed.
    pub undecided: Vec<FacilityId>,
    /// What each facility can hold of the demand that may come to it.
    reach: IdVec<FacilityId, i128>,
    /// By how much all of that exceeds the demand.
    surplus: i128,
    pub offers: IdVec<FacilityId, Offers>,
    /// The items handled so far, as a measure of work.
    pub work: u64,
}

/// The relaxation's optimum at some prices.
pub struct Answer {
    pub bound: Cost,
    /// Of each facility, as if it were open.
    pub packings: IdVec<FacilityId, Packing>,
    pub open: IdVec<FacilityId, bool>,
    /// What the undecided facilities add to the bound.
    pub opening: Cost,
    /// The positions of the pairs in use.
    pub taken: Vec<usize>,
}

pub fn pack(items: &[Item], room: u64) -> Packing {
    knapsack::solve(items, room.into(), KNAPSACK_EFFORT)
}

impl<'a> Relaxation<'a> {
    /// `None` where the facilities cannot hold the demand.
    pub fn new(network: &'a Network, residual: &'a Residual) -> Option<Self> {
        let mut reach = IdVec::<FacilityId, i128>::filled(network.fees.len(), 0);
        let (mut clients, mut first, mut demand) = (Vec::new(), 0, 0);
        for (client, row) in residual.core.rows(network) {
            let size = i128::from(network.demands[client]);
            row.iter().for_each(|&pair| reach[network.pairs[pair].facility] += size);
            clients.push((client, first..first + row.len()));
            (first, demand) = (first + row.len(), demand + size);
        }
        reach
            .values_mut()
            .zip(residual.room.values())
            .for_each(|(reach, &room)| *reach = i128::from(room).min(*reach));
        let undecided = reach.ids().filter(|&it| reach[it] > 0 && !residual.core.open[it]).collect();
        let (surplus, offers) =
            (reach.values().sum::<i128>() - demand, IdVec::filled(reach.len(), Offers::default()));
        (surplus >= 0).then_some(Self {
            network,
            residual,
            clients,
            undecided,
            reach,
            surplus,
            offers,
            work: first as u64,
        })
    }

    pub fn pair(&self, choice: usize) -> PairId {
        self.residual.core.pairs[choice]
    }

    pub fn answer(&mut self, prices: &Prices) -> Answer {
        let Self { network, residual, .. } = *self;
        for offers in self.offers.values_mut() {
            offers.items.clear();
            offers.choices.clear();
        }
        let mut bound = residual.paid;
        for (client, choices) in &self.clients {
            let (price, size) = (prices[*client] as Cost, network.demands[*client].into());
            bound += price;
            let pairs = choices.clone().map(|choice| (choice, &network.pairs[residual.core.pairs[choice]]));
            for (choice, pair) in pairs.take_while(|(_, pair)| pair.cost < price) {
                let offers = &mut self.offers[pair.facility];
                offers.items.push(Item { value: price - pair.cost, size });
                offers.choices.push(choice);
                self.work += 1;
            }
        }
        self.work += (self.clients.len() + self.offers.len()) as u64;
        let packings: IdVec<FacilityId, Packing> = self
            .offers
            .iter()
            .map(|(facility, offers)| pack(&offers.items, residual.room[facility]))
            .collect();
        let mut open = residual.core.open.clone();
        bound -=
            packings.iter().filter(|&(facility, _)| open[facility]).map(|(_, it)| it.bound).sum::<Cost>();
        let (opening, closed) = self.cheapest_opening(&packings, None).unwrap_or_default();
        self.undecided.iter().for_each(|&facility| open[facility] = true);
        closed.iter().for_each(|&at| open[self.undecided[at]] = false);
        let taken = (packings.iter().filter(|&(facility, _)| open[facility]))
            .flat_map(|(facility, packing)| packing.chosen.iter().map(move |&at| (facility, at)))
            .map(|(facility, at)| self.offers[facility].choices[at])
            .collect();
        Answer { bound: bound + opening, packings, open, opening, taken }
    }

    /// The least Σ (f_j − K_j) of undecided facilities that are enough, with the positions of those left
    /// closed. One may be `forced` to be open or closed; `None` where the demand cannot do without it.
    pub fn cheapest_opening(
        &self,
        packings: &IdVec<FacilityId, Packing>,
        forced: Option<(FacilityId, bool)>,
    ) -> Option<(Cost, Vec<usize>)> {
        let (mut all_open, mut surplus, mut savings) =
            (0, self.surplus, Vec::with_capacity(self.undecided.len()));
        for &facility in &self.undecided {
            let (net, size) = (self.network.fees[facility] - packings[facility].bound, self.reach[facility]);
            let is_open = forced.filter(|it| it.0 == facility).map(|it| it.1);
            if is_open == Some(false) {
                surplus -= size
            } else {
                all_open += net
            }
            savings.push(Item { value: if is_open.is_some() { 0 } else { net }, size });
        }
        let closed = (surplus >= 0).then(|| knapsack::solve(&savings, surplus, KNAPSACK_EFFORT))?;
        Some((all_open - closed.bound, closed.chosen))
    }
}
