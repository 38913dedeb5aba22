//! A facility instance as JSON, with its costs as a table, a graph or positions.

use std::borrow::Cow;
use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::json::{self, Count, Document, Entries, Exact, Ids, Lazy, Name, Number, Point, Seq};
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::geo::Position;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::quoted;
use crate::facility::builder::{Basis, InstanceBuilder, Map};
use crate::facility::{Client, Costs, FacilityId, Instance, Roads};
use crate::graph::Node;

/// Facilities with hard capacities, and clients that each go whole to one of them.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "FacilityInstance")]
pub struct File<'a, F, C, N, E> {
    /// The version of the format: 1.
    format: Option<Count>,
    #[serde(borrow)]
    name: Option<Name<'a>>,
    facilities: F,
    clients: C,
    /// The nodes of a graph whose shortest paths are the unit costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<N>,
    /// Its undirected edges.
    #[serde(skip_serializing_if = "Option::is_none")]
    edges: Option<E>,
}

type List<'a, T> = Vec<Lazy<'a, T>>;
pub type Parsed<'a> = File<
    'a,
    List<'a, FacilityEntry<'a, Number>>,
    List<'a, ClientEntry<'a, Number>>,
    Ids<'a>,
    List<'a, Edge<'a, Number>>,
>;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(extend("required" = ["id", "capacity"]))]
pub struct FacilityEntry<'a, M> {
    #[serde(borrow)]
    id: Name<'a>,
    /// `null` is unlimited.
    #[serde(deserialize_with = "Option::deserialize")]
    capacity: Option<Count>,
    /// 0 if left out.
    opening_cost: Option<M>,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<Name<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<Point>,
}

/// A client has exactly one of `unit_costs`, `costs`, `node` and `position`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ClientEntry<'a, M> {
    #[serde(borrow)]
    id: Name<'a>,
    demand: Count,
    /// So many identical clients; 1 if left out.
    count: Option<Count>,
    /// The cost of one unit of demand at each facility. A pair left out is forbidden.
    #[serde(skip_serializing_if = "Option::is_none")]
    unit_costs: Option<Entries<'a, M>>,
    /// The same for the client's whole demand.
    #[serde(skip_serializing_if = "Option::is_none")]
    costs: Option<Entries<'a, M>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<Name<'a>>,
    /// A unit costs the distance in metres, rounded up to a millimetre.
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<Point>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Edge<'a, M> {
    #[serde(borrow)]
    from: Name<'a>,
    to: Name<'a>,
    length: M,
}

pub fn read(document: &Document<'_>, stem: &str) -> Result<Instance> {
    let file: Parsed<'_> = document.root()?;
    limits::FACILITIES.check(file.facilities.len())?;
    limits::CLIENTS.check(file.clients.len())?;
    let nodes = file
        .nodes
        .map(|nodes| nodes.names::<Node>("node", limits::NODES).map_err(|error| error.at("nodes")))
        .transpose()?;
    let node = |name: Option<&Name<'_>>| match (&nodes, name) {
        (Some(nodes), Some(name)) => nodes.resolve(name).map(Some),
        (Some(_), None) => Err(invalid!("the costs are a graph, so this needs a `node`")),
        (None, Some(name)) => {
            Err(invalid!("the node {} needs the list `nodes` at the top of the file", quoted(name)))
        }
        (None, None) => Ok(None),
    };
    let (mut builder, mut map, mut positions) =
        (InstanceBuilder::default(), Map::default(), IdVec::default());
    document.each("edges", file.edges.as_deref().unwrap_or_default(), |edge| {
        map.edges
            .extend(node(Some(&edge.from))?.zip(node(Some(&edge.to))?).map(|(a, b)| (a, b, edge.length.0)));
        Ok(())
    })?;
    document.each("facilities", &file.facilities, |it| {
        node(it.node.as_ref())?.map(|node| map.facility_nodes.push(node));
        positions.push(it.position.map(|point| point.0));
        builder
            .facility(
                &it.id,
                it.capacity.map(|capacity| capacity.0),
                it.opening_cost.map_or(Decimal::ZERO, |cost| cost.0),
            )
            .map(drop)
    })?;
    document.each("clients", &file.clients, |it| {
        let listed = |costs: Entries<'_, Number>| {
            costs
                .0
                .iter()
                .map(|(name, cost)| Ok((builder.facility_names.resolve(name)?, cost.0)))
                .collect::<Result<_>>()
        };
        let (basis, row) = match (it.unit_costs, it.costs, node(it.node.as_ref())?, it.position) {
            (Some(costs), None, None, None) => (Basis::Unit, listed(costs)?),
            (None, Some(costs), None, None) => (Basis::WholeDemand, listed(costs)?),
            (None, None, Some(node), None) => {
                map.client_nodes.push(node);
                (Basis::Unit, Vec::new())
            }
            (None, None, None, Some(point)) => {
                limits::PAIRS.check(file.clients.len() * positions.len())?;
                (Basis::Unit, distances(point.0, &positions, &builder.facility_names)?)
            }
            _ => {
                return Err(invalid!(
                    "a client needs exactly one of `unit_costs`, `costs`, `node` and `position`"
                ));
            }
        };
        builder.add_client(
            &it.id,
            Client { demand: it.demand.0, count: it.count.map_or(1, |count| count.0) },
            basis,
            row,
        )
    })?;
    builder.map = nodes.map(|nodes| Map { nodes: nodes.len(), ..map });
    builder.build(file.name.as_deref().unwrap_or(stem))
}

/// Rounding up keeps the triangle inequality.
fn distances(
    from: Position,
    positions: &IdVec<FacilityId, Option<Position>>,
    names: &Names<FacilityId>,
) -> Result<Vec<(FacilityId, Decimal)>> {
    let distance = |(facility, position): (FacilityId, &Option<Position>)| {
        let to = position.ok_or_else(|| {
            invalid!("the facility {} needs a `position` too", quoted(&names.name(facility)))
        })?;
        from.check_like(to)?;
        // The nanometre keeps a distance of 5.000000000000001 at 5.
        Ok((facility, format!("{}e-3", (from.distance(to) * 1e3 - 1e-6).ceil() as u64).parse()?))
    };
    positions.iter().map(distance).collect()
}

/// Each node under the id of its first resident, or all by number where those ids clash.
fn node_names(instance: &Instance, roads: &Roads) -> Names<Node> {
    let count = roads.graph.node_count();
    let mut labels: IdVec<Node, Option<Cow<'_, str>>> = IdVec::filled(count, None);
    roads
        .facility_nodes
        .iter()
        .for_each(|(id, &node)| _ = labels[node].get_or_insert(instance.facility_name(id)));
    roads
        .client_nodes
        .iter()
        .for_each(|(id, &node)| _ = labels[node].get_or_insert(instance.client_name(id)));
    let mut names = Names::new("node");
    let distinct = labels
        .iter()
        .all(|(node, label)| names.add(label.as_deref().unwrap_or(&(node.index() + 1).to_string())).is_ok());
    if distinct { names } else { Names::numbered("node", count) }
}

pub fn write(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let (table, graph) = match &instance.costs {
        Costs::Table(table) => (Some(table), None),
        Costs::Graph(roads) => (None, Some((roads, node_names(instance, roads)))),
    };
    let (graph, money) = (graph.as_ref(), |ticks| Exact(instance.money(ticks)));
    let facilities = instance.facilities.iter().map(|(id, facility)| FacilityEntry {
        id: Name(instance.facility_name(id)),
        capacity: facility.capacity.map(Count),
        opening_cost: Some(money(facility.opening_cost)),
        node: graph.map(|(roads, names)| Name(names.name(roads.facility_nodes[id]))),
        position: None,
    });
    let clients = instance.clients.iter().map(|(id, client)| {
        let whole = instance.grain > 1;
        let cost = |&(facility, unit)| {
            (instance.facility_name(facility), money(if whole { instance.charge(id, unit) } else { unit }))
        };
        let row = table.map(|table| table[id].iter().map(cost).collect());
        let (costs, unit_costs) = if whole { (row, None) } else { (None, row) };
        let node = graph.map(|(roads, names)| Name(names.name(roads.client_nodes[id])));
        let (demand, count) = (Count(client.demand), Some(Count(client.count)));
        ClientEntry {
            id: Name(instance.client_name(id)),
            demand,
            count,
            unit_costs,
            costs,
            node,
            position: None,
        }
    });
    let edges = graph.map(|(roads, names)| {
        Seq(roads.graph.edges().iter().map(move |&(a, b, length)| Edge {
            from: Name(names.name(a)),
            to: Name(names.name(b)),
            length: money(length),
        }))
    });
    let (format, name) = (Some(Count(json::FORMAT)), Some(Name(instance.name.as_str().into())));
    json::write(
        out,
        &File {
            format,
            name,
            facilities: Seq(facilities),
            clients: Seq(clients),
            nodes: graph.map(|(_, names)| Ids::of(names)),
            edges,
        },
    )
}
