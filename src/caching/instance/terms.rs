//! Sizes, resources and costs in whole numbers, and which special case an instance is.
//!
//! The sizes of all files, what all requests take of one resource, and the cost of the dearest solution
//! are each at most [`MAGNITUDE`](crate::base::limits::MAGNITUDE), so no sum over a feasible solution
//! leaves 128 bits.

use std::borrow::Cow;
use std::ops::Deref;

use super::column::Column;
use super::{Cost, FileId, Instance, StationId, UserId};
use crate::base::exact::Decimal;
use crate::base::ids::{Id, IdVec, id_type, ids};
use crate::base::limits;
use crate::base::names::Names;

id_type! {
    /// Something that a station has a limited amount of and that each request uses.
    ResourceId
}

impl ResourceId {
    /// The resource of which a request uses its file's size. Every instance has it.
    pub const BANDWIDTH: Self = Self(0);
}

/// So many units of storage, or of one resource.
pub type Amount = u128;

/// What the cost counts.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema
)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Objective {
    /// Each request, by its file's weight
    #[default]
    Requests,
    /// Each request, by its file's weight times its size
    Bytes,
}

/// What it takes to route a fixed placement at the least cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Routing {
    /// No limit can bind, so each request takes its cheapest copy.
    Free,
    /// Each station's limits come to so many steps, whatever the files: a flow.
    Flow,
    /// Requests of different shapes share a limit, which is NP-hard.
    Packing,
}

/// What one station has of one resource.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub stated: Option<Decimal>,
    pub units: Amount,
    /// Whether the requests in range would take more.
    pub binds: bool,
}

impl Capacity {
    pub const UNLIMITED: Self = Self { stated: None, units: Amount::MAX, binds: false };
}

#[derive(Clone, Debug)]
pub struct Terms {
    pub objective: Objective,
    /// It is a Hash Code input, whose solutions have a score.
    pub is_scored: bool,
    pub step: Decimal,
    pub tick: Decimal,
    pub rounding: Option<Decimal>,
    pub resource_names: Names<ResourceId>,
    /// By file. What is used of bandwidth is the size.
    pub usages: IdVec<ResourceId, Column>,
    /// By file, without the size.
    pub weights: Column,
    /// By user.
    pub mbs_costs: Column,
    /// By position in the users' lists of stations, in the unit of `mbs_costs`.
    pub link_costs: Column,
    /// As stated, and in the unit of sizes.
    pub storages: IdVec<StationId, (Decimal, Amount)>,
    pub capacities: IdVec<StationId, IdVec<ResourceId, Capacity>>,
    pub cost_without_caches: Cost,
    pub dearest: Cost,
    pub routing: Routing,
}

impl Terms {
    /// The paper's terms, for an instance without stations or users.
    pub fn new() -> Self {
        let mut resource_names = Names::new("resource");
        resource_names.add("bandwidth").expect("the first name is new");
        Self {
            objective: Objective::Requests,
            is_scored: false,
            step: Decimal::ONE,
            tick: Decimal::ONE,
            rounding: None,
            resource_names,
            usages: IdVec::filled(1, Column::constant(1)),
            weights: Column::constant(1),
            mbs_costs: Column::constant(1),
            link_costs: Column::constant(0),
            storages: IdVec::default(),
            capacities: IdVec::default(),
            cost_without_caches: 0,
            dearest: 0,
            routing: Routing::Free,
        }
    }

    pub fn sizes(&self) -> &Column {
        &self.usages[ResourceId::BANDWIDTH]
    }
}

/// An instance with the shape of the paper's model: every size, weight and saving is 1, a cost in
/// ticks is an MBS load in steps, and `storage` and `bandwidth` are all the constraints.
#[derive(Clone, Copy, Debug)]
pub struct Paper<'a>(&'a Instance);

impl Deref for Paper<'_> {
    type Target = Instance;

    fn deref(&self) -> &Instance {
        self.0
    }
}

impl Instance {
    /// The resources, of which bandwidth is the first.
    pub fn resources(&self) -> impl ExactSizeIterator<Item = ResourceId> + Clone + use<> {
        ids(self.terms.resource_names.len())
    }

    /// The resource's name in files and reports.
    pub fn resource_name(&self, resource: ResourceId) -> Cow<'_, str> {
        self.terms.resource_names.name(resource)
    }

    #[inline]
    pub(crate) fn size(&self, file: FileId) -> Amount {
        self.terms.sizes().get(file.index())
    }

    pub(crate) fn smallest_size(&self) -> Amount {
        self.terms.sizes().least
    }

    pub(crate) fn has_equal_sizes(&self) -> bool {
        self.terms.sizes().is_uniform()
    }

    /// The station's storage in the unit of sizes, at most what all files take.
    #[inline]
    pub(crate) fn room(&self, station: StationId) -> Amount {
        self.terms.storages[station].1
    }

    /// What one step of requests for the file takes.
    #[inline]
    pub(crate) fn usage(&self, file: FileId, resource: ResourceId) -> Amount {
        self.terms.usages[resource].get(file.index())
    }

    /// `Amount::MAX` where it is unlimited.
    pub(crate) fn capacity(&self, station: StationId, resource: ResourceId) -> Amount {
        self.terms.capacities[station][resource].units
    }

    /// The capacity, where the requests in range would take more.
    #[inline]
    pub(crate) fn limit(&self, station: StationId, resource: ResourceId) -> Option<Amount> {
        let capacity = &self.terms.capacities[station][resource];
        capacity.binds.then_some(capacity.units)
    }

    /// The station's resources that have a [`Self::limit`], each with it.
    pub(crate) fn limits(&self, station: StationId) -> impl Iterator<Item = (ResourceId, Amount)> + Clone {
        self.resources().filter_map(move |resource| Some((resource, self.limit(station, resource)?)))
    }

    /// The steps of one file that the station could carry if it served nothing else.
    pub(crate) fn most_steps(&self, station: StationId, file: FileId) -> u64 {
        if self.size(file) > self.room(station) {
            return 0;
        }
        let carried = self.limits(station).filter_map(|(it, limit)| limit.checked_div(self.usage(file, it)));
        carried.fold(self.total_requests.into(), Amount::min) as u64
    }

    /// One step of requests for the file costs this times the cost of where it is served.
    #[inline]
    pub(crate) fn weight(&self, file: FileId) -> Cost {
        let weight = self.terms.weights.get(file.index());
        match self.terms.objective {
            Objective::Requests => weight as Cost,
            Objective::Bytes => (weight * self.size(file)) as Cost,
        }
    }

    #[inline]
    pub(crate) fn mbs_cost(&self, user: UserId) -> Cost {
        self.terms.mbs_costs.get(user.index()) as Cost
    }

    /// The stations in range, nearest first, each with its cost.
    #[inline]
    pub(crate) fn links(&self, user: UserId) -> impl ExactSizeIterator<Item = (StationId, Cost)> + Clone {
        let costs = self.in_range.span(user).map(|at| self.terms.link_costs.get(at) as Cost);
        self.in_range(user).iter().copied().zip(costs)
    }

    /// The cost of the user's link number `at`.
    #[inline]
    pub(crate) fn link_cost(&self, user: UserId, at: usize) -> Cost {
        let costs = &self.terms.link_costs;
        (if costs.is_uniform() { costs.most } else { costs.get(self.in_range.span(user).start + at) }) as Cost
    }

    /// The [`Self::links`] that cost less than the MBS, each with the difference.
    #[inline]
    pub(crate) fn savings(&self, user: UserId) -> impl Iterator<Item = (StationId, Cost)> + Clone {
        let mbs_cost = self.mbs_cost(user);
        self.links(user).map(move |(station, cost)| (station, mbs_cost - cost)).filter(|link| link.1 > 0)
    }

    pub(crate) fn cost_without_caches(&self) -> Cost {
        self.terms.cost_without_caches
    }

    /// A bound on the cost: every request at the cheapest station that could serve it.
    pub(crate) fn cost_floor(&self) -> Cost {
        let mut floor = self.cost_without_caches();
        for user in self.users() {
            let mut savings: Vec<_> = self.savings(user).collect();
            savings.sort_unstable_by_key(|&(_, saving)| -saving);
            for &(file, steps) in self.requests(user) {
                let best = savings.iter().find(|&&(station, _)| self.most_steps(station, file) > 0);
                floor -= best.map_or(0, |&(_, saving)| saving * self.weight(file) * Cost::from(steps));
            }
        }
        floor
    }

    pub(crate) fn routing(&self) -> Routing {
        self.terms.routing
    }

    pub(crate) fn paper(&self) -> Option<Paper<'_>> {
        self.other_shape().is_none().then_some(Paper(self))
    }

    /// Why this is not the paper's model, such as "files differ in size". The reduction, the
    /// `facility-*` methods and the paper's claims apply only where this is `None`.
    pub fn departure(&self) -> Option<&'static str> {
        self.other_shape()
            .or((self.terms.step != Decimal::ONE).then_some("requests are not routed one by one"))
    }

    /// Whether the cost of every solution is its MBS load, in the user's units too.
    pub(crate) fn cost_is_load(&self) -> bool {
        self.paper().is_some() && self.tick() == self.step()
    }

    pub(crate) fn is_scored(&self) -> bool {
        self.terms.is_scored
    }

    fn other_shape(&self) -> Option<&'static str> {
        let Terms { weights, mbs_costs, link_costs, .. } = &self.terms;
        let is_one = |column: &Column| (column.least, column.most) == (1, 1);
        if !self.has_equal_sizes() {
            Some("files differ in size")
        } else if !is_one(weights) {
            Some("files have weights")
        } else if !is_one(mbs_costs) || link_costs.most > 0 {
            Some("users have costs")
        } else {
            (self.routing() == Routing::Packing).then_some("files differ in the resources that they use")
        }
    }

    /// Reads the kind of routing, and each station's whole files and steps, off the terms.
    pub(super) fn classify(&mut self) {
        let terms = &mut self.terms;
        terms.routing = Routing::Free;
        for id in self.stations.ids() {
            let mut steps: Option<Amount> = None;
            for (resource, capacity) in terms.capacities[id].iter().filter(|(_, it)| it.stated.is_some()) {
                let usage = &terms.usages[resource];
                if capacity.binds {
                    let routing = if usage.is_uniform() { Routing::Flow } else { Routing::Packing };
                    terms.routing = terms.routing.max(routing);
                }
                if capacity.binds || usage.is_uniform() {
                    steps = steps.into_iter().chain(capacity.units.checked_div(usage.most)).min();
                }
            }
            let station = &mut self.stations[id];
            station.storage = (terms.storages[id].1 / terms.sizes().most) as u64;
            station.bandwidth =
                steps.map_or(self.total_requests, |steps| steps.min(limits::CAPACITY.most.into()) as u64);
        }
    }
}
