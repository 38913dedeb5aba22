//! A facility instance with its costs still in decimals, and their scaling to whole ticks.

use crate::base::error::{Error, Result, invalid};
use crate::base::exact::Decimal;
use crate::base::ids::{IdVec, Lists};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::quoted;
use crate::facility::{Client, ClientId, Costs, Facility, FacilityId, Instance, Parts, Roads};
use crate::graph::{Cost, Graph, Node};

/// What a listed cost pays for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Unit,
    WholeDemand,
}

#[derive(Default)]
pub struct Map {
    pub nodes: usize,
    pub edges: Vec<(Node, Node, Decimal)>,
    pub facility_nodes: IdVec<FacilityId, Node>,
    pub client_nodes: IdVec<ClientId, Node>,
}

/// A facility instance under construction. Facilities come before the clients that name them.
///
/// ```
/// let mut builder = workbench::facility::InstanceBuilder::default();
/// builder.facility("depot", Some(10), 5.into())?.client("shop", 4, 2, &[("depot", "0.5".parse()?)])?;
/// assert_eq!(builder.build("one depot")?.total_demand(), 8);
/// # Ok::<(), workbench::Error>(())
/// ```
pub struct InstanceBuilder {
    pub(crate) facility_names: Names<FacilityId>,
    client_names: Names<ClientId>,
    facilities: IdVec<FacilityId, (Option<u64>, Decimal)>,
    clients: IdVec<ClientId, (Client, Basis)>,
    rows: Lists<ClientId, (FacilityId, Decimal)>,
    /// Takes the place of the rows.
    pub(crate) map: Option<Map>,
}

impl Default for InstanceBuilder {
    fn default() -> Self {
        let (facility_names, client_names) = (Names::new("facility"), Names::new("client"));
        let (facilities, clients, rows, map) = Default::default();
        Self { facility_names, client_names, facilities, clients, rows, map }
    }
}

impl InstanceBuilder {
    /// Adds a facility; a capacity of `None` is unlimited.
    pub fn facility(&mut self, id: &str, capacity: Option<u64>, opening_cost: Decimal) -> Result<&mut Self> {
        self.facility_names.add(id)?;
        self.facilities.push((capacity, opening_cost));
        Ok(self)
    }

    /// Adds `count` identical clients, with the cost of a unit of demand at each facility that they may use.
    pub fn client(
        &mut self,
        id: &str,
        demand: u64,
        count: u64,
        unit_costs: &[(&str, Decimal)],
    ) -> Result<&mut Self> {
        let row = unit_costs.iter().map(|&(name, cost)| Ok((self.facility_names.resolve(name)?, cost)));
        self.add_client(id, Client { demand, count }, Basis::Unit, row.collect::<Result<_>>()?)?;
        Ok(self)
    }

    pub(crate) fn add_client(
        &mut self,
        id: &str,
        client: Client,
        basis: Basis,
        mut row: Vec<(FacilityId, Decimal)>,
    ) -> Result<()> {
        limits::PAIRS.check(self.rows.flat().len() + row.len())?;
        row.sort_by_key(|pair| pair.0);
        if let Some(pair) = row.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(invalid!(
                "the facility {} is repeated",
                quoted(&self.facility_names.name(pair[0].0))
            ));
        }
        self.client_names.add(id)?;
        self.rows.push(row);
        self.clients.push((client, basis));
        Ok(())
    }

    /// The finished instance, under the name that reports show.
    pub fn build(self, name: &str) -> Result<Instance> {
        let too_fine = || Error::TooLarge("the costs would need more than 30 digits; round them".into());
        let lengths = self.map.iter().flat_map(|map| map.edges.iter().map(|edge| edge.2));
        let numbers = self
            .rows
            .flat()
            .iter()
            .map(|pair| pair.1)
            .chain(lengths)
            .chain(self.facilities.values().map(|it| it.1));
        let places = numbers.map(Decimal::places).max().unwrap_or(0);
        // Unit costs W/d that differ at all differ by 1/d², so this grain keeps them well apart.
        let divisor = |&(client, basis): &(Client, Basis)| {
            if basis == Basis::WholeDemand { client.demand.max(1) } else { 1 }
        };
        let largest = self.clients.values().map(divisor).max().filter(|&largest| largest > 1);
        let extra_places = largest.map_or(0, |largest| 2 * largest.ilog10() + 3);
        let scale = 10_i128.checked_pow(places + extra_places).ok_or_else(too_fine)?;
        let costs = match self.map {
            Some(Map { nodes, edges, facility_nodes, client_nodes }) => {
                let edges = edges.into_iter().map(|(a, b, length)| Ok((a, b, length.ticks(scale)?)));
                Costs::Graph(Box::new(Roads::new(
                    Graph::new(nodes, edges.collect::<Result<_>>()?),
                    facility_nodes,
                    client_nodes,
                )))
            }
            None => {
                let mut table = Lists::default();
                for (client, row) in self.rows.iter() {
                    let per_unit =
                        |ticks: Cost| (ticks as u128).div_ceil(divisor(&self.clients[client]).into()) as Cost;
                    table.push(
                        row.iter()
                            .map(|&(facility, cost)| Ok((facility, per_unit(cost.ticks(scale)?))))
                            .collect::<Result<Vec<_>>>()?,
                    );
                }
                Costs::Table(table)
            }
        };
        let facility = |(capacity, cost): (Option<u64>, Decimal)| {
            Ok(Facility { capacity, opening_cost: cost.ticks(scale)? })
        };
        Instance::new(Parts {
            name: name.into(),
            facility_names: self.facility_names,
            client_names: self.client_names,
            facilities: self.facilities.into_iter().map(facility).collect::<Result<_>>()?,
            clients: self.clients.into_iter().map(|(client, _)| client).collect(),
            costs,
            scale,
            grain: 10_i128.pow(extra_places),
        })
    }
}
