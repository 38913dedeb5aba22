//! An instance as its connected components.

use std::collections::BTreeMap;

use super::{ClientId, Costs, FacilityId, Instance, Parts, Roads, metric};
use crate::base::components::Components;
use crate::base::error::Result;
use crate::base::ids::{Id, IdVec, Lists, ids};
use crate::base::names::Names;
use crate::graph::{Cost, Graph, Node};

/// A connected instance, with the ids that its facilities and clients have in the whole.
pub struct Component {
    pub instance: Instance,
    pub facilities: IdVec<FacilityId, FacilityId>,
    pub clients: IdVec<ClientId, ClientId>,
}

#[derive(Default)]
struct Members {
    nodes: usize,
    edges: Vec<(Node, Node, Cost)>,
    facilities: IdVec<FacilityId, FacilityId>,
    clients: IdVec<ClientId, ClientId>,
}

/// The components that have clients.
pub fn components(whole: &Instance) -> Result<Vec<Component>> {
    let roads = metric::roads(whole);
    let mut sets = Components::new(roads.graph.node_count());
    roads.graph.edges().iter().for_each(|&(a, b, _)| sets.join(a, b));
    let mut members = BTreeMap::<Node, Members>::new();
    for (client, &node) in roads.client_nodes.iter() {
        members.entry(sets.root(node)).or_default().clients.push(client);
    }
    let mut inner: IdVec<Node, Node> = ids(roads.graph.node_count()).collect();
    for node in inner.ids() {
        if let Some(own) = members.get_mut(&sets.root(node)) {
            inner[node] = Node::new(own.nodes);
            own.nodes += 1;
        }
    }
    let mut local: IdVec<FacilityId, FacilityId> = whole.facilities.ids().collect();
    for (facility, &node) in roads.facility_nodes.iter() {
        if let Some(own) = members.get_mut(&sets.root(node)) {
            local[facility] = own.facilities.push(facility);
        }
    }
    for &(a, b, length) in roads.graph.edges() {
        if let Some(own) = members.get_mut(&sets.root(a)) {
            own.edges.push((inner[a], inner[b], length));
        }
    }
    let build = |Members { nodes, edges, facilities, clients }| {
        let costs = match &whole.costs {
            Costs::Table(table) => {
                let mut rows = Lists::default();
                for &client in clients.values() {
                    rows.push(table[client].iter().map(|&(facility, cost)| (local[facility], cost)));
                }
                Costs::Table(rows)
            }
            Costs::Graph(_) => Costs::Graph(Box::new(Roads::new(
                Graph::new(nodes, edges),
                facilities.values().map(|&it| inner[roads.facility_nodes[it]]).collect(),
                clients.values().map(|&it| inner[roads.client_nodes[it]]).collect(),
            ))),
        };
        let instance = Instance::new(Parts {
            name: String::new(),
            facility_names: Names::numbered("facility", facilities.len()),
            client_names: Names::numbered("client", clients.len()),
            facilities: facilities.values().map(|&it| whole.facilities[it]).collect(),
            clients: clients.values().map(|&it| whole.clients[it]).collect(),
            costs,
            scale: whole.scale,
            grain: whole.grain,
        })?;
        Ok(Component { instance, facilities, clients })
    };
    members.into_values().map(build).collect()
}
