//! The way back from whole numbers to the user's units.

use super::{Amount, Cost, FileId, Instance, Objective, ResourceId, StationId, UserId};
use crate::base::error::{Result, invalid};
use crate::base::exact::{Decimal, Rational, whole};
use crate::base::ids::Id;

/// An instance's numbers in the units in which they were given. Rates are rounded to the step.
#[derive(Clone, Copy, Debug)]
pub struct Stated<'a>(&'a Instance);

impl<'a> Stated<'a> {
    /// The storage that the file takes, and the bandwidth that one request for it takes.
    pub fn size(self, file: FileId) -> Decimal {
        self.usage(file, ResourceId::BANDWIDTH)
    }

    /// The factor on the cost of each request for the file, besides its size under [`Objective::Bytes`].
    pub fn weight(self, file: FileId) -> Decimal {
        self.0.terms.weights.stated(file.index())
    }

    /// What one request for the file takes of a resource.
    pub fn usage(self, file: FileId, resource: ResourceId) -> Decimal {
        self.0.terms.usages[resource].stated(file.index())
    }

    /// The size of the station's cache.
    pub fn storage(self, station: StationId) -> Decimal {
        self.0.terms.storages[station].0
    }

    /// What the station has of a resource, or `None` if that is unlimited.
    pub fn capacity(self, station: StationId, resource: ResourceId) -> Option<Decimal> {
        self.0.terms.capacities[station][resource].stated
    }

    /// What one of the user's requests costs at the MBS.
    pub fn mbs_cost(self, user: UserId) -> Decimal {
        self.0.terms.mbs_costs.stated(user.index())
    }

    /// The stations that cover the user, nearest first, each with what a request costs there.
    pub fn links(self, user: UserId) -> impl ExactSizeIterator<Item = (StationId, Decimal)> + use<'a> {
        let costs = self.0.in_range.span(user).map(|at| self.0.terms.link_costs.stated(at));
        self.0.in_range(user).iter().copied().zip(costs)
    }

    /// The user's positive requests, in the order of the files.
    pub fn requests(self, user: UserId) -> impl ExactSizeIterator<Item = (FileId, Decimal)> + use<'a> {
        self.0.requests(user).iter().map(move |&(file, steps)| (file, self.0.in_requests(steps)))
    }
}

impl Instance {
    /// The sizes, capacities, costs and rates in the units in which they were given.
    pub fn stated(&self) -> Stated<'_> {
        Stated(self)
    }

    /// What the cost counts.
    pub fn objective(&self) -> Objective {
        self.terms.objective
    }

    /// Requests are routed in whole multiples of this. It is 1 unless there are decimal rates.
    pub fn step(&self) -> Decimal {
        self.terms.step
    }

    /// If some rate was rounded to the step, the most by which that can move the cost.
    pub fn rounding(&self) -> Option<Decimal> {
        self.terms.rounding
    }

    /// So many steps, in requests.
    pub fn in_requests(&self, steps: u64) -> Decimal {
        self.terms.step.multiple(steps.into()).expect("a step has too few digits to overflow")
    }

    /// So many requests, in steps. They must be a whole number of them.
    pub fn to_steps(&self, requests: Decimal) -> Result<u64> {
        let step = self.step();
        if step == Decimal::ONE {
            return requests.count();
        }
        let steps = requests.over(step);
        if steps.rest > 0.0 {
            return Err(invalid!("{requests} is not a multiple of the instance's step, {step}"));
        }
        u64::try_from(steps.whole).map_err(|_| invalid!("{requests} is too large for a count"))
    }

    /// One tick of cost in the user's units.
    pub(crate) fn tick(&self) -> Decimal {
        self.terms.tick
    }

    /// A cost in the user's units. Ticks that no solution could cost are clamped.
    pub(crate) fn in_cost_units(&self, ticks: Cost) -> Decimal {
        let ticks = ticks.clamp(0, self.terms.dearest) as u128;
        self.terms.tick.multiple(ticks).expect("the dearest solution's cost is a decimal")
    }

    /// One unit of storage in the user's units. Where sizes are equal, it is the size.
    pub(crate) fn size_unit(&self) -> Decimal {
        self.terms.sizes().unit
    }

    /// An amount of storage in the user's units.
    pub(crate) fn in_size_units(&self, amount: Amount) -> Rational {
        self.size_unit().rational() * whole(amount)
    }

    /// An amount of a resource in the user's units.
    pub(crate) fn in_resource_units(&self, resource: ResourceId, amount: Amount) -> Rational {
        self.terms.usages[resource].unit.rational() * self.step().rational() * whole(amount)
    }
}
