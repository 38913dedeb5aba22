//! Unit costs: a table of the allowed pairs, or shortest paths in a graph. A graph is never
//! expanded; each question about it is a search that goes no further than its answer.

use super::{ClientId, FacilityId};
use crate::base::ids::{IdVec, Lists};
use crate::graph::{Cost, Graph, Node, Search};

#[derive(Clone, Debug)]
pub enum Costs {
    /// For each client, in the order of the facilities. A pair left out is forbidden.
    Table(Lists<ClientId, (FacilityId, Cost)>),
    Graph(Box<Roads>),
}

/// A graph with the facilities and clients at its nodes. Several may share a node.
#[derive(Clone, Debug)]
pub struct Roads {
    pub graph: Graph,
    pub facility_nodes: IdVec<FacilityId, Node>,
    pub client_nodes: IdVec<ClientId, Node>,
    residents: Lists<Node, FacilityId>,
}

impl Roads {
    pub fn new(
        graph: Graph,
        facility_nodes: IdVec<FacilityId, Node>,
        client_nodes: IdVec<ClientId, Node>,
    ) -> Self {
        let residents =
            Lists::grouped(graph.node_count(), facility_nodes.iter().map(|(id, &node)| (node, id)));
        Self { graph, facility_nodes, client_nodes, residents }
    }
}

impl Costs {
    /// No shortest path through the listed pairs or edges is longer.
    pub(super) fn longest_path(&self, facilities: usize) -> Cost {
        match self {
            Self::Table(table) => table
                .flat()
                .iter()
                .map(|pair| pair.1)
                .max()
                .unwrap_or(0)
                .saturating_mul(2 * facilities as Cost),
            Self::Graph(roads) => {
                roads.graph.edges().iter().fold(0, |sum: Cost, edge| sum.saturating_add(edge.2))
            }
        }
    }
}

/// Answers many questions about one instance's costs.
pub enum Lookup<'a> {
    Table(&'a Lists<ClientId, (FacilityId, Cost)>),
    Graph(&'a Roads, Search<'a>),
}

impl<'a> Lookup<'a> {
    pub(super) fn new(costs: &'a Costs) -> Self {
        match costs {
            Costs::Table(table) => Self::Table(table),
            Costs::Graph(roads) => Self::Graph(roads, Search::new(&roads.graph)),
        }
    }

    /// The client's unit cost at each of `facilities`; `None` where the pair is forbidden.
    pub fn costs(&mut self, client: ClientId, facilities: &[FacilityId]) -> Vec<Option<Cost>> {
        match self {
            Self::Table(table) => {
                let row = &table[client];
                facilities
                    .iter()
                    .map(|id| Some(row[row.binary_search_by_key(id, |pair| pair.0).ok()?].1))
                    .collect()
            }
            Self::Graph(roads, search) => {
                let nodes = facilities.iter().map(|&facility| roads.facility_nodes[facility]);
                search.towards(roads.client_nodes[client], nodes.clone());
                nodes.map(|node| search.distance(node)).collect()
            }
        }
    }

    /// Every facility that the client may use, in order, with its unit cost.
    pub fn row(&mut self, client: ClientId) -> Vec<(FacilityId, Cost)> {
        self.row_up_to(client, |_| false)
    }

    /// The part of the row that is no dearer than the nearest facility that is `enough`.
    pub fn row_up_to(
        &mut self,
        client: ClientId,
        enough: impl Fn(FacilityId) -> bool,
    ) -> Vec<(FacilityId, Cost)> {
        match self {
            Self::Table(table) => {
                let row = table[client].iter().copied();
                let radius = row.clone().filter(|pair| enough(pair.0)).map(|pair| pair.1).min();
                row.filter(|pair| radius.is_none_or(|radius| pair.1 <= radius)).collect()
            }
            Self::Graph(roads, search) => {
                let ends = |node: Node, distance| {
                    roads.residents[node].iter().any(|&it| enough(it)).then_some(distance)
                };
                search.run([roads.client_nodes[client]], ends);
                let found = search
                    .reached()
                    .flat_map(|(node, cost)| roads.residents[node].iter().map(move |&it| (it, cost)));
                let mut row: Vec<_> = found.collect();
                row.sort_unstable();
                row
            }
        }
    }

    /// The earliest of the client's nearest facilities that are `wanted`.
    pub fn nearest(
        &mut self,
        client: ClientId,
        wanted: impl Fn(FacilityId) -> bool,
    ) -> Option<(FacilityId, Cost)> {
        self.row_up_to(client, &wanted).into_iter().filter(|pair| wanted(pair.0)).min_by_key(|pair| pair.1)
    }
}
