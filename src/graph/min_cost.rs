//! Minimum-cost flow by the primal–dual method, restartable after a capacity changes.
//!
//! Invariant: every arc u → v with room has reduced cost c + π(v) − π(u) ≥ 0. A phase adds to π each
//! node's reduced distance to a deficit, then pushes a maximum flow over the arcs of reduced cost 0.
//! So one phase serves every supply at once, however many units it has.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Arc, Cost, Network, Node};
use crate::base::ids::{Id, IdVec};
use crate::base::settings::Settings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// Some supply cannot reach a demand.
    Infeasible,
    /// Every flow costs at least the cutoff.
    TooCostly,
    Stopped,
}

#[derive(Clone, Default)]
pub struct MinCostFlow {
    network: Network,
    /// Shared, because local search clones a solved flow for each move that it prices.
    cost: std::sync::Arc<IdVec<Arc, Cost>>,
    potential: IdVec<Node, Cost>,
}

impl MinCostFlow {
    /// Supplies and demands (negative) must balance.
    pub fn add_node(&mut self, supply: i64) -> Node {
        self.potential.push(0);
        self.network.add_node(supply)
    }

    /// Costs are not negative, and all arcs are added before the first solve.
    pub fn add_arc(&mut self, from: Node, to: Node, capacity: i64, cost: Cost) -> Arc {
        let costs = std::sync::Arc::make_mut(&mut self.cost);
        costs.push(cost);
        costs.push(-cost);
        self.network.add_arc(from, to, capacity)
    }

    pub fn flow(&self, arc: Arc) -> i64 {
        self.network.flow(arc)
    }

    /// Changes a capacity and restores the invariant, so that the next solve starts from this flow.
    pub fn set_capacity(&mut self, arc: Arc, capacity: i64) {
        let network = &mut self.network;
        network.push(arc.reverse(), (network.flow(arc) - capacity).max(0));
        network.room[arc] = capacity - network.flow(arc);
        if self.cost[arc] + self.potential[network.head[arc]] < self.potential[network.head[arc.reverse()]] {
            network.push(arc, network.room[arc]);
        }
    }

    /// The least cost, provided that it is below `cutoff`.
    pub fn solve(&mut self, cutoff: Option<Cost>, settings: &Settings) -> Result<Cost, Unsolved> {
        self.network.index();
        loop {
            let done = self.network.excess.values().all(|&excess| excess <= 0);
            if !done {
                self.raise_potentials()?;
            }
            if cutoff.is_some_and(|cutoff| self.dual_bound() >= cutoff) {
                return Err(Unsolved::TooCostly);
            }
            if done {
                return Ok(self.dual_bound());
            }
            if settings.should_stop() {
                return Err(Unsolved::Stopped);
            }
            let (cost, potential) = (&self.cost, &self.potential);
            self.network.saturate(|tail, arc, head| cost[arc] + potential[head] == potential[tail]);
        }
    }

    /// The cost so far plus Σ excess·π. No completion of the flow is cheaper, by the invariant.
    fn dual_bound(&self) -> Cost {
        let used = self.cost.ids().step_by(2).filter(|&arc| self.flow(arc) > 0);
        let spent: Cost = used.map(|arc| self.cost[arc] * Cost::from(self.flow(arc))).sum();
        let owed =
            self.network.excess.iter().map(|(node, &excess)| Cost::from(excess) * self.potential[node]);
        spent + owed.sum::<Cost>()
    }

    /// Dijkstra's method backwards from the deficits, until it has reached every excess.
    fn raise_potentials(&mut self) -> Result<(), Unsolved> {
        let Network { excess, head, room, leaving } = &self.network;
        let mut distance: IdVec<Node, Cost> =
            excess.values().map(|&e| if e < 0 { 0 } else { Cost::MAX }).collect();
        let mut heap: BinaryHeap<_> =
            excess.ids().filter(|&node| excess[node] < 0).map(|n| Reverse((0, n))).collect();
        let mut waiting = excess.values().filter(|&&excess| excess > 0).count();
        let radius = loop {
            let Reverse((reached, node)) = heap.pop().ok_or(Unsolved::Infeasible)?;
            if reached > distance[node] {
                continue;
            }
            waiting -= usize::from(excess[node] > 0);
            if waiting == 0 {
                break reached;
            }
            for &back in leaving[node].iter().filter(|back| room[back.reverse()] > 0) {
                let tail = head[back];
                let through = reached - self.cost[back] + self.potential[node] - self.potential[tail];
                if through < distance[tail] {
                    distance[tail] = through;
                    heap.push(Reverse((through, tail)));
                }
            }
        };
        for (potential, &distance) in self.potential.values_mut().zip(distance.values()) {
            *potential += distance.min(radius);
        }
        Ok(())
    }

    /// Splits a solved flow into paths. Each starts at one of the `supplies` and ends with an arc
    /// into `sink`; `found` gets the supply's position, that last arc, the amount and the unit cost.
    pub fn split(&self, supplies: &[(Node, i64)], sink: Node, mut found: impl FnMut(usize, Arc, i64, Cost)) {
        let Network { head, leaving, .. } = &self.network;
        let given = |arc: Arc| arc.index().is_multiple_of(2);
        let mut left: IdVec<Arc, i64> =
            head.ids().map(|arc| if given(arc) { self.flow(arc) } else { 0 }).collect();
        let mut tried = IdVec::<Node, usize>::filled(leaving.len(), 0);
        for (position, &(source, mut supply)) in supplies.iter().enumerate() {
            let mut path: Vec<Arc> = Vec::new();
            while supply > 0 {
                let node = path.last().map_or(source, |&arc| head[arc]);
                // Flow is conserved, so some arc still carries it onwards.
                while left[leaving[node][tried[node]]] == 0 {
                    tried[node] += 1;
                }
                let arc = leaving[node][tried[node]];
                path.push(arc);
                if head[arc] == sink {
                    let amount = path.iter().fold(supply, |amount, &arc| amount.min(left[arc]));
                    found(position, arc, amount, path.iter().map(|&arc| self.cost[arc]).sum());
                    supply -= amount;
                    path.drain(..).for_each(|arc| left[arc] -= amount);
                } else if let Some(start) = path.iter().position(|step| head[step.reverse()] == head[arc]) {
                    // A cycle, which costs nothing in an optimal flow: cancel it.
                    let amount = path[start..].iter().fold(i64::MAX, |amount, &arc| amount.min(left[arc]));
                    path.drain(start..).for_each(|arc| left[arc] -= amount);
                }
            }
        }
    }
}
