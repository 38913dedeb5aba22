//! A facility instance and its solutions, from arrays and back.

use std::borrow::Cow;
use std::sync::Arc;

use pyo3::prelude::*;
use workbench::Result;
use workbench::facility::{Instance, InstanceBuilder, Proposal, Share, Solution, Solved};

use crate::arrays::{Array, Numbers, Rows, Table, index, table};
use crate::call::Call;
use crate::fault::Fallible;
use crate::problem::{Bind, Parts, Shared};

/// The arguments of `workbench.FacilityInstance`, with their shapes checked.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Arrays {
    name: String,
    facilities: Vec<String>,
    clients: Vec<String>,
    capacity: Vec<Option<u64>>,
    opening_cost: Numbers,
    demand: Array<u64>,
    count: Array<u64>,
    unit_costs: Rows,
}

impl Arrays {
    fn build(&self) -> Result<Instance> {
        let (mut builder, ids) =
            (InstanceBuilder::default(), Vec::from_iter(self.facilities.iter().map(String::as_str)));
        for (at, id) in ids.iter().enumerate() {
            builder.facility(id, self.capacity[at], self.opening_cost.of("opening_cost", at)?)?;
        }
        for (at, id) in self.clients.iter().enumerate() {
            builder.client(
                id,
                self.demand.0[at],
                self.count.0[at],
                &self.unit_costs.row("unit_costs", at, &ids)?,
            )?;
        }
        builder.build(&self.name)
    }
}

#[pyclass(frozen, from_py_object, module = "workbench._core")]
#[derive(Clone)]
pub struct Facility(pub Arc<Instance>);

#[pymethods]
impl Facility {
    #[new]
    fn new(py: Python<'_>, arrays: Arrays, call: Call) -> Fallible<Self> {
        call.perform(py, move |_| Ok(Self(arrays.build()?.into())))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn counts(&self) -> (usize, usize) {
        (self.0.clients().len(), self.0.facilities().len())
    }

    fn facilities(&self) -> Vec<Cow<'_, str>> {
        self.0.facilities().map(|facility| self.0.facility_name(facility)).collect()
    }

    fn clients(&self) -> Vec<Cow<'_, str>> {
        self.0.clients().map(|client| self.0.client_name(client)).collect()
    }

    fn facility_table(&self) -> Table {
        table(self.0.facilities().map(|facility| {
            let capacity = self.0.stated_capacity(facility).map_or(f64::INFINITY, |capacity| capacity as f64);
            [capacity, self.0.opening_cost(facility).to_f64()]
        }))
    }

    fn client_table(&self) -> Table {
        table(
            self.0
                .clients()
                .map(|client| [self.0.client_demand(client) as f64, self.0.group_size(client) as f64]),
        )
    }

    fn unit_costs(&self, py: Python<'_>, call: Call) -> Fallible<Table> {
        let instance = Arc::clone(&self.0);
        call.perform(py, move |job| {
            let pairs = instance.unit_costs().take_while(|_| !job.settings.is_cancelled());
            Ok(table(pairs.map(|(client, facility, cost)| [index(client), index(facility), cost.to_f64()])))
        })
    }
}

impl Bind for Instance {
    fn shared(self) -> Shared {
        Shared::Facility(Facility(self.into()))
    }

    fn propose(&self, parts: &Parts) -> Result<Proposal> {
        let (clients, facilities) = (Vec::from_iter(self.clients()), Vec::from_iter(self.facilities()));
        let share = |it: &[u64]| Share {
            client: clients[it[0] as usize],
            facility: facilities[it[1] as usize],
            count: it[2],
        };
        Ok(Solution::new(parts.chosen.0.chunks_exact(3).map(share).collect()).into())
    }

    fn tables(&self, solved: &Solved) -> Vec<Table> {
        let Some(measured) = solved.measured() else { return Vec::new() };
        let shares = measured
            .solution()
            .shares()
            .iter()
            .map(|it| [index(it.client), index(it.facility), it.count as f64]);
        let standing =
            |facility| [measured.solution().open.contains(&facility).into(), measured.load(facility) as f64];
        vec![table(shares), table(self.facilities().map(standing))]
    }
}
