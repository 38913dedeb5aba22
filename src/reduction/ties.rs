//! Ways to break the ties of a reduced instance, where nearly all costs are equal.
//!
//! The algorithms are not changed: they give a tie to the earlier facility or client. So we give them
//! the instance in a random order, or with some edges longer by so little that only ties are decided.

use rand::seq::SliceRandom;

use super::{Reduction, Role};
use crate::base::error::Result;
use crate::base::ids::{Id, IdVec, ids};
use crate::base::names::Names;
use crate::base::settings::random;
use crate::caching::{self, Placement, Reach};
use crate::facility::{self, ClientId, Costs, FacilityId, Parts, Roads, Share, metric};
use crate::graph::{Cost, Graph, Node};

/// Apart from the streams that draw a scenario from the same seed.
const STREAM: u64 = 102;

#[derive(Clone, Copy)]
pub enum Ties<'a> {
    /// In an order drawn from this seed.
    Random(u64),
    /// Blockers keep off the files of this placement, and requests go to them.
    Favouring(&'a Placement),
    /// Blockers take the files that are most asked for, and requests sit beside them.
    Adverse,
}

/// A reduced instance with its ties broken, and the id that each of its parts had before.
pub struct Tilted {
    pub instance: facility::Instance,
    facilities: IdVec<FacilityId, FacilityId>,
    clients: IdVec<ClientId, ClientId>,
}

impl Tilted {
    /// The same assignment of the reduced instance itself.
    pub fn back(&self, solution: &facility::Solution) -> facility::Solution {
        let share = |it: &Share| Share {
            client: self.clients[it.client],
            facility: self.facilities[it.facility],
            ..*it
        };
        facility::Solution::new(solution.shares().iter().map(share).collect())
    }
}

impl Reduction {
    pub(crate) fn tilted(&self, caching: &caching::Instance, ties: Ties<'_>) -> Result<Tilted> {
        let (whole, roads) = (&self.instance, metric::roads(&self.instance));
        let mut facilities: Vec<FacilityId> = whole.facilities.ids().collect();
        let mut clients: Vec<ClientId> = whole.clients.ids().collect();
        let (mut edges, mut scale) = (roads.graph.edges().to_vec(), whole.scale);
        match ties {
            Ties::Random(seed) => {
                let mut random = random(seed, STREAM);
                facilities.shuffle(&mut random);
                clients.shuffle(&mut random);
                edges.shuffle(&mut random);
            }
            Ties::Favouring(placement) => {
                scale *= self.lengthen(&roads, &mut edges, &topped_up(caching, placement), true)
            }
            Ties::Adverse => scale *= self.lengthen(&roads, &mut edges, &least_asked(caching), false),
        }
        let roads = Roads::new(
            Graph::new(roads.graph.node_count(), edges),
            facilities.iter().map(|&it| roads.facility_nodes[it]).collect(),
            clients.iter().map(|&it| roads.client_nodes[it]).collect(),
        );
        let instance = facility::Instance::new(Parts {
            name: whole.name.clone(),
            facility_names: Names::numbered("facility", facilities.len()),
            client_names: Names::numbered("client", clients.len()),
            facilities: facilities.iter().map(|&it| whole.facilities[it]).collect(),
            clients: clients.iter().map(|&it| whole.clients[it]).collect(),
            costs: Costs::Graph(Box::new(roads)),
            scale,
            grain: 1,
        })?;
        Ok(Tilted {
            instance,
            facilities: facilities.into_iter().collect(),
            clients: clients.into_iter().collect(),
        })
    }

    /// Makes the ticks finer by a factor, which it returns, and adds one to each edge that is to lose a tie.
    /// No path or cycle has so many edges that these add up to one of the old ticks.
    fn lengthen(
        &self,
        roads: &Roads,
        edges: &mut [(Node, Node, Cost)],
        cached: &Placement,
        is_helpful: bool,
    ) -> Cost {
        let nodes = roads.graph.node_count();
        let factor = Cost::pow(10, (2 * nodes).ilog10() + 1);
        let (mut roles, mut sites) = (IdVec::filled(nodes, None), IdVec::filled(nodes, None));
        roads.client_nodes.iter().for_each(|(client, &node)| roles[node] = Some(self.role(client)));
        roads.facility_nodes.iter().for_each(|(facility, &node)| sites[node] = self.layout.site(facility));
        for (client, facility, length) in edges {
            let is_cached = sites[*facility].map(|(station, file)| cached.holds(station, file));
            let loses = match roles[*client] {
                Some(Role::Blocker(_)) => is_cached == Some(true),
                Some(Role::Real(..)) => is_cached == Some(!is_helpful),
                _ => false,
            };
            *length = *length * factor + Cost::from(loses);
        }
        factor
    }
}

/// A station has I − S blockers, so its free slots must be given to some files too.
fn topped_up(caching: &caching::Instance, placement: &Placement) -> Placement {
    let (reach, mut full) = (Reach::new(caching), placement.clone());
    for station in caching.stations() {
        full.fill(caching, station, reach.most_asked(station).chain(caching.files()));
    }
    full
}

fn least_asked(caching: &caching::Instance) -> Placement {
    let (reach, mut placement) = (Reach::new(caching), Placement::default());
    for station in caching.stations() {
        let mut rank = vec![usize::MAX; caching.files().len()];
        reach.most_asked(station).enumerate().for_each(|(at, file)| rank[file.index()] = at);
        let mut files: Vec<caching::FileId> = ids(rank.len()).collect();
        files.sort_by_key(|file| rank[file.index()]);
        placement.fill(caching, station, files.into_iter().rev());
    }
    placement
}
