//! A facility instance: valid once it exists, with every cost a whole number of ticks.

use std::borrow::Cow;

use super::costs::{Costs, Lookup};
use crate::base::error::{Error, Result, invalid};
use crate::base::exact::{Decimal, Rational, fraction};
use crate::base::ids::{IdVec, id_type};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::quoted;
use crate::graph::Cost;

id_type! {
    /// A facility of one instance.
    FacilityId
}
id_type! {
    /// A group of identical clients of one instance.
    ClientId
}

/// No solution costs more ticks. The tree embedding needs 25 more bits, and `i128` has them.
const DEAREST: Cost = 10_i128.pow(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facility {
    /// `None` is unlimited.
    pub capacity: Option<u64>,
    pub opening_cost: Cost,
}

impl Facility {
    pub fn holds(&self, demand: u64) -> bool {
        self.capacity.is_none_or(|capacity| demand <= capacity)
    }
}

/// `count` identical clients, each of which goes whole to one facility.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Client {
    pub demand: u64,
    pub count: u64,
}

/// What an instance is made of.
#[derive(Clone, Debug)]
pub struct Parts {
    pub(crate) name: String,
    pub(crate) facility_names: Names<FacilityId>,
    pub(crate) client_names: Names<ClientId>,
    pub(crate) facilities: IdVec<FacilityId, Facility>,
    pub(crate) clients: IdVec<ClientId, Client>,
    pub(crate) costs: Costs,
    /// Ticks in one unit of money.
    pub(crate) scale: Cost,
    /// A client's whole cost is a multiple of this many ticks. It is 1 unless the input gave whole
    /// costs W: the unit cost is then W/d rounded up to a tick, and rounding d times that down to
    /// the grain gives W again.
    pub(crate) grain: Cost,
}

/// Facilities with hard capacities, and clients that each go whole to one of them.
#[derive(Clone, Debug)]
pub struct Instance {
    parts: Parts,
    total_demand: u64,
}

impl std::ops::Deref for Instance {
    type Target = Parts;
    fn deref(&self) -> &Parts {
        &self.parts
    }
}

impl Instance {
    pub(crate) fn new(parts: Parts) -> Result<Self> {
        limits::FACILITIES.check(parts.facilities.len())?;
        limits::CLIENTS.check(parts.clients.len())?;
        for (id, facility) in parts.facilities.iter() {
            let refusal = limits::CAPACITY.check(facility.capacity.unwrap_or(0));
            refusal.map_err(|error| error.at(quoted(&parts.facility_names.name(id))))?;
        }
        let mut total = 0_u128;
        for (id, client) in parts.clients.iter() {
            let name = || quoted(&parts.client_names.name(id));
            if client.demand == 0 || client.count == 0 {
                return Err(invalid!("the client {} has a demand or a count of 0; leave it out", name()));
            }
            total = total.saturating_add(u128::from(client.demand) * u128::from(client.count));
            limits::CAPACITY
                .check(total)
                .map_err(|error| error.at(format!("up to the client {}", name())))?;
        }
        let connecting =
            parts.costs.longest_path(parts.facilities.len()).saturating_mul(total.max(1) as Cost);
        if parts.facilities.values().fold(connecting, |sum, it| sum.saturating_add(it.opening_cost)) > DEAREST
        {
            return Err(Error::TooLarge(
                "a solution's cost could need more than 30 digits; round the costs".into(),
            ));
        }
        Ok(Self { parts, total_demand: total as u64 })
    }

    /// The name that reports show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The facilities, in input order.
    pub fn facilities(&self) -> impl ExactSizeIterator<Item = FacilityId> + Clone + use<> {
        self.facilities.ids()
    }

    /// The groups of identical clients, in input order.
    pub fn clients(&self) -> impl ExactSizeIterator<Item = ClientId> + Clone + use<> {
        self.clients.ids()
    }

    /// The facility's id in files and reports.
    pub fn facility_name(&self, facility: FacilityId) -> Cow<'_, str> {
        self.facility_names.name(facility)
    }

    /// The client's id in files and reports.
    pub fn client_name(&self, client: ClientId) -> Cow<'_, str> {
        self.client_names.name(client)
    }

    /// The demand that the facility can serve, or `None` if that is unlimited.
    pub fn stated_capacity(&self, facility: FacilityId) -> Option<u64> {
        self.facilities[facility].capacity
    }

    /// What it costs to open the facility.
    pub fn opening_cost(&self, facility: FacilityId) -> Decimal {
        Decimal::new(self.facilities[facility].opening_cost, self.scale.ilog10())
    }

    /// The demand of each client of the group.
    pub fn client_demand(&self, client: ClientId) -> u64 {
        self.clients[client].demand
    }

    /// How many identical clients the group has.
    pub fn group_size(&self, client: ClientId) -> u64 {
        self.clients[client].count
    }

    /// Each pair that is allowed, with the cost of one unit of demand. Where the input gave the cost
    /// of a whole demand, the quotient is rounded up.
    pub fn unit_costs(&self) -> impl Iterator<Item = (ClientId, FacilityId, Decimal)> {
        let mut lookup = self.lookup();
        self.clients().flat_map(move |client| {
            lookup.row(client).into_iter().map(move |(facility, unit_cost)| {
                (client, facility, Decimal::new(unit_cost, self.scale.ilog10()))
            })
        })
    }

    /// D.
    pub fn total_demand(&self) -> u64 {
        self.total_demand
    }

    /// The clients, with each of a group counted.
    pub fn client_count(&self) -> u64 {
        self.clients.values().map(|client| client.count).sum()
    }

    /// V: facilities and clients.
    pub(crate) fn size(&self) -> u64 {
        self.facilities.len() as u64 + self.client_count()
    }

    /// C_j, where unlimited counts as the total demand.
    pub(crate) fn capacity(&self, facility: FacilityId) -> u64 {
        self.facilities[facility].capacity.unwrap_or(self.total_demand)
    }

    /// Two facilities whose capacities differ, if there are any.
    pub(crate) fn unequal_capacities(&self) -> Option<(FacilityId, FacilityId)> {
        let (first, model) = self.facilities.iter().next()?;
        Some((first, self.facilities.iter().find(|(_, other)| other.capacity != model.capacity)?.0))
    }

    pub(crate) fn lookup(&self) -> Lookup<'_> {
        Lookup::new(&self.costs)
    }

    /// d_i·c_ij: what one client of the group pays at this unit cost.
    pub(crate) fn charge(&self, client: ClientId, unit_cost: Cost) -> Cost {
        Cost::from(self.clients[client].demand) * unit_cost / self.grain * self.grain
    }

    pub(crate) fn money(&self, ticks: Cost) -> Rational {
        fraction(ticks, self.scale)
    }
}
