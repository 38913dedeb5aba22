//! The cheapest splittable assignment, as a minimum-cost flow.
//!
//! Where the costs are a graph, the flow runs on that graph and is then split into paths. Each is a
//! shortest path, so the result is that of the dense problem. Supplies that pay different multiples
//! of the costs each get their own copy of the graph.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::rounding::{Cohort, Portion};
use crate::base::error::Result;
use crate::base::exact::fraction;
use crate::base::ids::{Id, IdVec, ids};
use crate::base::limits;
use crate::base::settings::Settings;
use crate::facility::{ClientId, Costs, FacilityId, Instance, Share};
use crate::graph::{Arc, Cost, MinCostFlow, Node, Unsolved};

/// What one group of clients sends.
#[derive(Clone, Copy, Debug)]
pub struct Supply {
    pub client: ClientId,
    pub amount: u64,
    /// Each unit sent pays this multiple of the unit cost.
    pub weight: u64,
    /// It may use only facilities of at least this capacity.
    pub size: u64,
}

impl Supply {
    /// The group's demand, unit by unit.
    pub fn of_demand(instance: &Instance, client: ClientId) -> Self {
        let group = instance.clients[client];
        Self { client, amount: group.demand * group.count, weight: 1, size: 0 }
    }

    /// The group, client by client, for a flow that counts slots.
    pub fn of_clients(instance: &Instance, client: ClientId) -> Self {
        let group = instance.clients[client];
        Self { client, amount: group.count, weight: group.demand, size: group.demand }
    }
}

/// What one facility takes: so many units, each for a fee.
#[derive(Clone, Copy)]
pub struct Intake {
    pub room: u64,
    pub fee: Cost,
}

impl Intake {
    pub fn free(room: u64) -> Self {
        Self { room, fee: 0 }
    }
}

struct Layout {
    supplies: Vec<Supply>,
    sources: Vec<(Node, i64)>,
    sink: Node,
    /// The last arcs that were added, in the order of the facilities.
    exits: IdVec<FacilityId, (Arc, Intake)>,
}

#[derive(Clone)]
pub struct Transport {
    flow: MinCostFlow,
    layout: Rc<Layout>,
}

impl Transport {
    /// Every facility starts open.
    pub fn new(
        instance: &Instance,
        supplies: Vec<Supply>,
        intake: impl Fn(FacilityId) -> Intake,
    ) -> Result<Self> {
        let total = supplies.iter().map(|supply| supply.amount).sum::<u64>() as i64;
        let mut flow = MinCostFlow::default();
        let sink = flow.add_node(-total);
        let doors: IdVec<FacilityId, Node> = instance.facilities.ids().map(|_| flow.add_node(0)).collect();
        let sources: Vec<_> =
            supplies.iter().map(|it| (flow.add_node(it.amount as i64), it.amount as i64)).collect();
        let admits = |facility: FacilityId, size| {
            instance.facilities[facility].holds(size) && intake(facility).room > 0
        };
        let mut layers = BTreeMap::<(u64, u64), Vec<(ClientId, Node)>>::new();
        for (supply, &(source, _)) in supplies.iter().zip(&sources) {
            layers.entry((supply.weight, supply.size)).or_default().push((supply.client, source));
        }
        if let Costs::Graph(roads) = &instance.costs {
            limits::PAIRS.check(layers.len() * (roads.graph.edges().len() + doors.len()))?;
        }
        for ((weight, size), members) in layers {
            match &instance.costs {
                Costs::Table(table) => {
                    for (client, source) in members {
                        for &(facility, cost) in table[client].iter().filter(|pair| admits(pair.0, size)) {
                            flow.add_arc(source, doors[facility], total, cost * Cost::from(weight));
                        }
                    }
                }
                Costs::Graph(roads) => {
                    let copy: IdVec<Node, Node> =
                        ids::<Node>(roads.graph.node_count()).map(|_| flow.add_node(0)).collect();
                    // One more than the whole supply, so that an edge is never full.
                    for (facility, &node) in roads.facility_nodes.iter().filter(|pair| admits(pair.0, size)) {
                        flow.add_arc(copy[node], doors[facility], total + 1, 0);
                    }
                    for &(a, b, length) in roads.graph.edges() {
                        flow.add_arc(copy[a], copy[b], total + 1, length * Cost::from(weight));
                        flow.add_arc(copy[b], copy[a], total + 1, length * Cost::from(weight));
                    }
                    for (client, source) in members {
                        flow.add_arc(source, copy[roads.client_nodes[client]], total, 0);
                    }
                }
            }
        }
        let exit = |(facility, &door): (FacilityId, &Node)| {
            let Intake { room, fee } = intake(facility);
            let room = room.min(total as u64);
            (flow.add_arc(door, sink, room as i64, fee), Intake { room, fee })
        };
        let exits = doors.iter().map(exit).collect();
        Ok(Self { flow, layout: Rc::new(Layout { supplies, sources, sink, exits }) })
    }

    /// All demand, within the true capacities.
    pub fn of_all_demand(instance: &Instance) -> Result<Self> {
        let supplies = instance.clients.ids().map(|client| Supply::of_demand(instance, client)).collect();
        Self::new(instance, supplies, |facility| Intake::free(instance.capacity(facility)))
    }

    pub fn total(&self) -> u64 {
        self.layout.supplies.iter().map(|supply| supply.amount).sum()
    }

    /// What the facility takes while it is open.
    pub fn room(&self, facility: FacilityId) -> u64 {
        self.layout.exits[facility].1.room
    }

    pub fn load(&self, facility: FacilityId) -> u64 {
        self.flow.flow(self.layout.exits[facility].0) as u64
    }

    /// The next solve starts from the current flow.
    pub fn set_open(&mut self, facility: FacilityId, open: bool) {
        self.flow
            .set_capacity(self.layout.exits[facility].0, if open { self.room(facility) as i64 } else { 0 });
    }

    /// The least cost, provided that it is below `cutoff`.
    pub fn solve(&mut self, cutoff: Option<Cost>, settings: &Settings) -> Result<Cost, Unsolved> {
        self.flow.solve(cutoff, settings)
    }

    /// For each supply: the amount at each facility, with the cost of one unit there.
    fn pieces(&self) -> impl Iterator<Item = (Supply, BTreeMap<FacilityId, (u64, Cost)>)> {
        let Layout { supplies, sources, sink, exits } = &*self.layout;
        let mut pieces = vec![BTreeMap::<FacilityId, (u64, Cost)>::new(); supplies.len()];
        self.flow.split(sources, *sink, |supply, exit, amount, cost| {
            let facility = FacilityId::new((exit.index() - exits[FacilityId::new(0)].0.index()) / 2);
            pieces[supply].entry(facility).or_insert((0, cost - exits[facility].1.fee)).0 += amount as u64;
        });
        supplies.iter().copied().zip(pieces)
    }

    /// A solved flow that counts clients, as an assignment.
    pub fn shares(&self) -> Vec<Share> {
        let shares = |(Supply { client, .. }, pieces): (Supply, BTreeMap<_, (u64, Cost)>)| {
            pieces.into_iter().map(move |(facility, (count, _))| Share { client, facility, count })
        };
        self.pieces().flat_map(shares).collect()
    }

    /// A solved flow that counts demand, as each group's fractions.
    pub fn cohorts(&self, instance: &Instance) -> Vec<Cohort> {
        let cohort = |(Supply { client, amount, .. }, pieces): (Supply, BTreeMap<_, (u64, Cost)>)| {
            let portion =
                |(facility, (units, cost))| Portion { facility, share: fraction(units, amount), cost };
            Cohort {
                client,
                count: instance.clients[client].count,
                portions: pieces.into_iter().map(portion).collect(),
            }
        };
        self.pieces().map(cohort).collect()
    }

    /// The same with each group's clients laid end to end along its flows: one cohort of whole
    /// clients for each facility, and one for each client that straddles.
    pub fn laid_out(&self, instance: &Instance) -> Vec<Cohort> {
        let mut cohorts = Vec::new();
        for (Supply { client, .. }, pieces) in self.pieces() {
            let demand = instance.clients[client].demand;
            let (mut straddler, mut missing) = (Vec::new(), 0);
            for (facility, (mut units, cost)) in pieces {
                let portion = |units: u64| Portion { facility, share: fraction(units, demand), cost };
                if missing > 0 {
                    let taken = units.min(missing);
                    straddler.push(portion(taken));
                    (units, missing) = (units - taken, missing - taken);
                    if missing == 0 {
                        cohorts.push(Cohort { client, count: 1, portions: std::mem::take(&mut straddler) });
                    }
                }
                if units >= demand {
                    cohorts.push(Cohort { client, count: units / demand, portions: vec![portion(demand)] });
                }
                if units % demand > 0 {
                    (straddler, missing) = (vec![portion(units % demand)], demand - units % demand);
                }
            }
        }
        cohorts
    }
}
