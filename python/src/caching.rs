//! A caching instance as arrays, and its solutions from arrays and back.

use std::borrow::Cow;
use std::sync::Arc;

use pyo3::prelude::*;
use workbench::{
    Decimal, Instance, Placement, Position, Proposal, ResourceId, Result, Route, Solution, Solved, StationId,
};

use crate::arrays::{Table, index, table};
use crate::building::Arrays;
use crate::call::Call;
use crate::fault::Fallible;
use crate::problem::{Bind, Parts, Shared};

/// x and y, or longitude and latitude; NaN where the position is unknown.
fn coordinates(position: Option<Position>) -> [f64; 2] {
    match position {
        Some(Position::Plane { x, y }) => [x, y],
        Some(Position::Globe { lat, lon }) => [lon, lat],
        _ => [f64::NAN; 2],
    }
}

#[pyclass(frozen, from_py_object, module = "workbench._core")]
#[derive(Clone)]
pub struct Caching(pub Arc<Instance>);

#[pymethods]
impl Caching {
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, call: Call) -> Fallible<Self> {
        call.perform(py, move |job| {
            let objective = job.keywords.choice("objective")?.unwrap_or_default();
            Ok(Self(arrays.build(objective, job.keywords.get("step")?)?.into()))
        })
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn objective(&self) -> String {
        self.0.objective().to_string()
    }

    fn step(&self) -> f64 {
        self.0.step().to_f64()
    }

    fn total_requests(&self) -> f64 {
        self.0.in_requests(self.0.total_requests()).to_f64()
    }

    fn counts(&self) -> (usize, usize, usize) {
        (self.0.users().len(), self.0.stations().len(), self.0.files().len())
    }

    fn users(&self) -> Vec<Cow<'_, str>> {
        self.0.users().map(|user| self.0.user_name(user)).collect()
    }

    fn stations(&self) -> Vec<Cow<'_, str>> {
        self.0.stations().map(|station| self.0.station_name(station)).collect()
    }

    fn files(&self) -> Vec<Cow<'_, str>> {
        self.0.files().map(|file| self.0.file_name(file)).collect()
    }

    fn demand(&self) -> Table {
        let own = |user| {
            self.0.stated().requests(user).map(move |(file, rate)| [index(user), index(file), rate.to_f64()])
        };
        table(self.0.users().flat_map(own))
    }

    fn links(&self) -> Table {
        let own = |user| {
            self.0
                .stated()
                .links(user)
                .map(move |(station, cost)| [index(user), index(station), cost.to_f64()])
        };
        table(self.0.users().flat_map(own))
    }

    fn file_table(&self) -> Table {
        let stated = self.0.stated();
        table(self.0.files().map(|file| [stated.size(file), stated.weight(file)].map(Decimal::to_f64)))
    }

    fn station_table(&self) -> Table {
        table(self.0.stations().map(|station| {
            let [x, y] = coordinates(self.0.station_position(station));
            let (storage, range) = (self.0.stated().storage(station), self.0.station_range(station));
            [x, y, range.unwrap_or(f64::NAN), storage.to_f64(), self.capacity(station, ResourceId::BANDWIDTH)]
        }))
    }

    fn user_table(&self) -> Table {
        table(self.0.users().map(|user| {
            let [x, y] = coordinates(self.0.user_position(user));
            [x, y, self.0.stated().mbs_cost(user).to_f64()]
        }))
    }

    fn resources(&self) -> Vec<(Cow<'_, str>, Table, Table)> {
        let describe = |resource| {
            let uses = self.0.files().map(|file| [self.0.stated().usage(file, resource).to_f64()]);
            let capacities = self.0.stations().map(|station| [self.capacity(station, resource)]);
            (self.0.resource_name(resource), table(uses), table(capacities))
        };
        self.0.resources().filter(|&it| it != ResourceId::BANDWIDTH).map(describe).collect()
    }

    fn is_geographic(&self) -> bool {
        self.0.stations().any(|it| matches!(self.0.station_position(it), Some(Position::Globe { .. })))
    }
}

impl Caching {
    fn capacity(&self, station: StationId, resource: ResourceId) -> f64 {
        self.0.stated().capacity(station, resource).map_or(f64::INFINITY, Decimal::to_f64)
    }
}

pub fn placement(instance: &Instance, parts: &Parts) -> Placement {
    let (stations, files) = (Vec::from_iter(instance.stations()), Vec::from_iter(instance.files()));
    parts.chosen.0.chunks_exact(2).map(|it| (stations[it[0] as usize], files[it[1] as usize])).collect()
}

impl Bind for Instance {
    fn shared(self) -> Shared {
        Shared::Caching(Caching(self.into()))
    }

    fn propose(&self, parts: &Parts) -> Result<Proposal> {
        let placement = placement(self, parts);
        let proposal = match &parts.routing {
            None => Proposal::from(placement),
            Some((indices, requests)) => {
                let (users, files) = (Vec::from_iter(self.users()), Vec::from_iter(self.files()));
                let stations = Vec::from_iter(self.stations());
                let route = |(at, it): (usize, &[u64])| {
                    let steps = self.to_steps(requests.of("routing", at)?);
                    let steps = steps.map_err(|error| error.at(format_args!("routing[{at}]")))?;
                    Ok(Route::new(
                        users[it[0] as usize],
                        files[it[1] as usize],
                        stations[it[2] as usize],
                        steps,
                    ))
                };
                Solution::new(
                    placement,
                    indices.0.chunks_exact(3).enumerate().map(route).collect::<Result<_>>()?,
                )
                .into()
            }
        };
        Ok(match &parts.lower_bound {
            Some(bound) => proposal.with_lower_bound(bound.of("lower_bound", 0)?),
            None => proposal,
        })
    }

    fn tables(&self, solved: &Solved) -> Vec<Table> {
        let Solution { placement, routing, .. } = solved.checked().solution();
        let cache = |station| placement.files(station).map(move |file| [index(station), index(file)]);
        let route = |it: &Route| {
            [index(it.user), index(it.file), index(it.station), self.in_requests(it.requests).to_f64()]
        };
        let traffic = |station| [self.in_requests(solved.checked().traffic(station)).to_f64()];
        vec![
            table(self.stations().flat_map(cache)),
            table(routing.iter().map(route)),
            table(self.stations().map(traffic)),
        ]
    }
}
