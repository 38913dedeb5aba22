//! An instance as single clients and their pairs, with every cost in one fine unit.

use crate::base::ids::{IdVec, id_type};
use crate::base::settings::Settings;
use crate::facility::{ClientId, FacilityId, Instance, Share, Solution};
use crate::graph::Cost;

id_type!(
    /// One client of a group.
    Single
);
id_type!(PairId);

/// The most pairs. With costs and prices below 2¹⁰⁰, no sum then passes 2¹²⁴.
pub const MOST_PAIRS: u128 = 1 << 22;
/// Prices have this many binary places below the step of the costs, where 100 bits leave room.
const PLACES: u32 = 24;

#[derive(Clone, Copy)]
pub struct Pair {
    pub client: Single,
    pub facility: FacilityId,
    pub cost: Cost,
}

pub struct Network {
    pub groups: IdVec<Single, ClientId>,
    pub demands: IdVec<Single, u64>,
    pub capacities: IdVec<FacilityId, u64>,
    pub fees: IdVec<FacilityId, Cost>,
    /// By client, and then by cost. Each client fits its facility.
    pub pairs: IdVec<PairId, Pair>,
    /// The greatest common divisor of the costs, in fine units and in the instance's ticks.
    pub step: Cost,
    pub step_ticks: Cost,
    /// No solution costs more.
    pub dearest: Cost,
}

/// The pair of each client, in any order.
pub type Assignment = Vec<PairId>;

impl Network {
    /// `None` where a limit stopped the work.
    pub fn new(instance: &Instance, settings: &Settings) -> Option<Self> {
        let (mut groups, mut pairs, mut lookup) = (IdVec::default(), IdVec::default(), instance.lookup());
        let mut fees: IdVec<FacilityId, Cost> =
            instance.facilities.values().map(|it| it.opening_cost).collect();
        let mut dearest: Cost = fees.values().sum();
        for (id, group) in instance.clients.iter() {
            if settings.should_stop() {
                return None;
            }
            let fitting =
                lookup.row(id).into_iter().filter(|pair| instance.facilities[pair.0].holds(group.demand));
            let mut row: Vec<_> =
                fitting.map(|(facility, unit)| (instance.charge(id, unit), facility)).collect();
            row.sort_unstable();
            for _ in 0..group.count {
                let client = groups.push(id);
                dearest += row.last().map_or(0, |pair| pair.0);
                row.iter().for_each(|&(cost, facility)| _ = pairs.push(Pair { client, facility, cost }));
            }
        }
        let costs = pairs.values().map(|pair| pair.cost).chain(fees.values().copied());
        let step_ticks = costs.fold(0, num_integer::gcd).max(1);
        let step = 1 << PLACES.min(99_u32.saturating_sub((dearest / step_ticks).max(1).ilog2()));
        let refine = |cost: &mut Cost| *cost = *cost / step_ticks * step;
        pairs
            .values_mut()
            .map(|pair| &mut pair.cost)
            .chain(fees.values_mut())
            .chain([&mut dearest])
            .for_each(refine);
        Some(Self {
            demands: groups.values().map(|&group| instance.clients[group].demand).collect(),
            capacities: instance.facilities.ids().map(|facility| instance.capacity(facility)).collect(),
            groups,
            fees,
            pairs,
            step,
            step_ticks,
            dearest,
        })
    }

    /// The least cost of a solution, in ticks, that a bound in fine units allows.
    pub fn ticks(&self, bound: Cost) -> Cost {
        num_integer::div_ceil(bound.max(0), self.step) * self.step_ticks
    }

    pub fn fine(&self, ticks: Cost) -> Cost {
        ticks / self.step_ticks * self.step
    }

    pub fn solution(&self, assignment: &[PairId]) -> Solution {
        let pairs = assignment.iter().map(|&pair| self.pairs[pair]);
        Solution::new(
            pairs
                .map(|it| Share { client: self.groups[it.client], facility: it.facility, count: 1 })
                .collect(),
        )
    }

    /// The cost of an assignment of every client, if it is within the capacities.
    pub fn cost(&self, assignment: &[PairId]) -> Option<Cost> {
        let (mut loads, mut total) = (IdVec::<FacilityId, u64>::filled(self.fees.len(), 0), 0);
        for &Pair { client, facility, cost } in assignment.iter().map(|&pair| &self.pairs[pair]) {
            total += cost + if loads[facility] == 0 { self.fees[facility] } else { 0 };
            loads[facility] += self.demands[client];
        }
        loads.iter().all(|(facility, &load)| load <= self.capacities[facility]).then_some(total)
    }
}

/// The best assignment so far.
pub struct Incumbent {
    /// `None` until one beats the start, if there is a start.
    pub assignment: Option<Assignment>,
    /// Its cost; with no solution, one step more than any could cost.
    pub cost: Cost,
}

impl Incumbent {
    pub fn offer(&mut self, network: &Network, assignment: &[PairId]) {
        if let Some(cost) = network.cost(assignment).filter(|&cost| cost < self.cost) {
            *self = Self { assignment: Some(assignment.to_vec()), cost };
        }
    }

    /// A part of the search with a higher bound holds nothing better.
    pub fn cutoff(&self, network: &Network) -> Cost {
        self.cost - network.step
    }
}
