//! A core: the pairs that a better solution may still use, and the facilities that it must open.

use super::network::{Network, PairId, Single};
use crate::base::ids::IdVec;
use crate::facility::FacilityId;
use crate::graph::Cost;

#[derive(Clone)]
pub struct Core {
    /// In the network's order. A facility is closed when it has none.
    pub pairs: Vec<PairId>,
    /// These are paid for, whether or not they serve anyone.
    pub open: IdVec<FacilityId, bool>,
}

/// One side of a branching.
#[derive(Clone, Copy)]
pub enum Decision {
    Open(FacilityId),
    Close(FacilityId),
    Use(PairId),
    Avoid(PairId),
}

/// A core without the clients that have no choice.
pub struct Residual {
    /// The pairs of those clients.
    pub seated: Vec<PairId>,
    /// The pairs of the others, each of whom has two or more.
    pub core: Core,
    pub room: IdVec<FacilityId, u64>,
    /// The cost of the seated clients and of the open facilities.
    pub paid: Cost,
}

impl Core {
    pub fn whole(network: &Network) -> Self {
        Self {
            pairs: network.pairs.ids().collect(),
            open: network.fees.values().map(|&fee| fee == 0).collect(),
        }
    }

    pub fn decided(&self, network: &Network, decision: Decision) -> Self {
        let mut core = self.clone();
        let client = |pair: PairId| network.pairs[pair].client;
        match decision {
            Decision::Open(facility) => core.open[facility] = true,
            Decision::Close(facility) => core.pairs.retain(|&it| network.pairs[it].facility != facility),
            Decision::Use(pair) => core.pairs.retain(|&it| it == pair || client(it) != client(pair)),
            Decision::Avoid(pair) => core.pairs.retain(|&it| it != pair),
        }
        core
    }

    /// The pairs of each client.
    pub fn rows<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = (Single, &'a [PairId])> {
        let client = |pair: &PairId| network.pairs[*pair].client;
        self.pairs.chunk_by(move |a, b| client(a) == client(b)).map(move |row| (client(&row[0]), row))
    }

    /// Seats each client that has one pair, and drops the pairs that then no longer fit, until none
    /// is left to seat. `None` where that leaves a client with no pair.
    pub fn propagate(mut self, network: &Network) -> Option<Residual> {
        let (mut seated, mut room) = (Vec::new(), network.capacities.clone());
        loop {
            let (before, mut choosing) = (seated.len(), 0);
            let mut kept = Vec::with_capacity(self.pairs.len());
            for (client, row) in self.rows(network) {
                let (demand, first) = (network.demands[client], kept.len());
                kept.extend(row.iter().filter(|&&pair| demand <= room[network.pairs[pair].facility]));
                match kept[first..] {
                    [] => return None,
                    [only] => {
                        room[network.pairs[only].facility] -= demand;
                        seated.extend(kept.pop());
                    }
                    _ => choosing += 1,
                }
            }
            self.pairs = kept;
            if seated.len() + choosing < network.demands.len() {
                return None;
            }
            if seated.len() == before {
                break;
            }
        }
        let mut paid = 0;
        for pair in seated.iter().map(|&pair: &PairId| network.pairs[pair]) {
            self.open[pair.facility] = true;
            paid += pair.cost;
        }
        paid += network
            .fees
            .iter()
            .filter(|&(facility, _)| self.open[facility])
            .map(|(_, fee)| fee)
            .sum::<Cost>();
        Some(Residual { seated, core: self, room, paid })
    }
}

impl Residual {
    /// The whole core again, with only the choices that are `kept`.
    pub fn restricted(&self, kept: impl Iterator<Item = PairId>) -> Core {
        let mut pairs: Vec<PairId> = kept.chain(self.seated.iter().copied()).collect();
        pairs.sort();
        Core { pairs, open: self.core.open.clone() }
    }
}
