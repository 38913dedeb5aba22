//! The transportation problem with few sinks: send each source's supply, or part of it, to sinks of
//! limited capacity, for the most profit.
//!
//! Every source first sends all to its best sink. The overflow then moves on along shortest paths among
//! the *sinks*, until it reaches one with room or is dropped. An edge from one sink to another is the
//! source that loses least by moving between them, which a heap keeps at hand.
//!
//! Invariant: each sink has a price, which is 0 unless it is full, and a source sends only where profit
//! less price is highest. So no edge is negative, and once nothing overflows the prices prove the optimum.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::Cost;
use crate::base::ids::{Id, IdVec, id_type};

id_type!(Sink);
// A way from one source to one sink.
id_type!(Way);

struct WayState {
    sink: Sink,
    /// All ways of its source.
    siblings: Range<u32>,
    sent: i64,
    profit: Cost,
}

/// What a unit loses by leaving one way for another of the same source, or for none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    loss: Cost,
    from: Way,
    to: Option<Way>,
}

#[derive(Default)]
struct SinkState {
    room: i64,
    price: Cost,
    /// The moves to no sink and to each other sink, in that order. A move from an empty way is stale.
    exits: Vec<(Option<Sink>, BinaryHeap<Reverse<Move>>)>,
    /// Ways in use whose moves are not yet among the exits, since no overflow has come here.
    waiting: Vec<Way>,
    /// In the current search: its distance, and the move that reached it.
    reached: Option<(Cost, Option<Move>)>,
}

pub struct Transport {
    sinks: IdVec<Sink, SinkState>,
    ways: IdVec<Way, WayState>,
}

impl Transport {
    pub fn new(capacities: impl Iterator<Item = i64>) -> Self {
        let sinks = capacities.map(|room| SinkState { room, ..SinkState::default() }).collect();
        Self { sinks, ways: IdVec::default() }
    }

    /// Makes room for so many more ways.
    pub fn reserve(&mut self, ways: usize) {
        self.ways.reserve(ways);
    }

    /// Adds a source with its ways, each as the number of a sink and a profit above 0 for a unit.
    pub fn add(&mut self, supply: i64, ways: impl Iterator<Item = (usize, Cost)> + Clone) {
        let first = self.ways.len() as u32;
        let siblings = first..first + ways.clone().count() as u32;
        for (sink, profit) in ways {
            self.ways.push(WayState { sink: Sink::new(sink), siblings: siblings.clone(), sent: 0, profit });
        }
        let appeal = |&way: &Way| (self.ways[way].profit, self.sinks[self.ways[way].sink].room, Reverse(way));
        if let Some(best) = siblings.map(|at| Way::new(at as usize)).max_by_key(appeal) {
            self.send(best, supply);
        }
    }

    /// What is sent each way, in the order of adding.
    pub fn solve(mut self) -> impl Iterator<Item = i64> {
        for sink in self.sinks.ids() {
            while self.sinks[sink].room < 0 {
                let path = self.shortest_path(sink);
                let end = path[0].to.map_or(i64::MAX, |way| self.sinks[self.ways[way].sink].room);
                let most = end.min(-self.sinks[sink].room);
                let amount = path.iter().fold(most, |amount, step| amount.min(self.ways[step.from].sent));
                for Move { from, to, .. } in path {
                    self.send(from, -amount);
                    to.into_iter().for_each(|to| self.send(to, amount));
                }
            }
        }
        self.ways.into_iter().map(|way| way.sent)
    }

    fn send(&mut self, way: Way, amount: i64) {
        let WayState { sink, sent, .. } = &mut self.ways[way];
        if *sent == 0 {
            self.sinks[*sink].waiting.push(way);
        }
        *sent += amount;
        self.sinks[*sink].room -= amount;
    }

    /// Brings the best move of each exit of a sink to the top of its heap.
    fn refresh(&mut self, sink: Sink) {
        let SinkState { exits, waiting, .. } = &mut self.sinks[sink];
        for from in waiting.drain(..) {
            let WayState { siblings, profit, .. } = &self.ways[from];
            let others = siblings.clone().map(|at| Way::new(at as usize)).filter(|&way| way != from);
            for to in others.map(Some).chain([None]) {
                let (target, gain) =
                    to.map_or((None, 0), |to| (Some(self.ways[to].sink), self.ways[to].profit));
                let at = exits.binary_search_by_key(&target, |exit| exit.0).unwrap_or_else(|at| {
                    exits.insert(at, (target, BinaryHeap::new()));
                    at
                });
                exits[at].1.push(Reverse(Move { loss: profit - gain, from, to }));
            }
        }
        for (_, moves) in exits {
            while moves.peek().is_some_and(|Reverse(top)| self.ways[top.from].sent == 0) {
                moves.pop();
            }
        }
    }

    /// Dijkstra's method from an overflowing sink, which also raises the prices. The last move comes first.
    fn shortest_path(&mut self, start: Sink) -> Vec<Move> {
        // Among equal distances the earlier arrival goes first, so that a plateau is searched by breadth.
        let (mut queue, mut touched) = (BinaryHeap::from([Reverse((0, 0, start))]), vec![start]);
        self.sinks[start].reached = Some((0, None));
        let mut end: (Cost, Option<Move>) = (Cost::MAX, None);
        while let Some(Reverse((distance, _, sink))) = queue.pop().filter(|Reverse(next)| next.0 < end.0) {
            if self.sinks[sink].reached.is_some_and(|(known, _)| known < distance) {
                continue;
            }
            self.refresh(sink);
            for at in 0..self.sinks[sink].exits.len() {
                let (target, moves) = &self.sinks[sink].exits[at];
                let (target, Some(&Reverse(step))) = (*target, moves.peek()) else { continue };
                let through = distance + step.loss - self.sinks[sink].price;
                match target.filter(|&target| self.sinks[target].room <= 0) {
                    None if through < end.0 => end = (through, Some(step)),
                    None => {}
                    Some(full) => {
                        let SinkState { price, reached, .. } = &mut self.sinks[full];
                        if through + *price < reached.map_or(end.0, |(known, _)| known) {
                            *reached = Some((through + *price, Some(step)));
                            queue.push(Reverse((through + *price, touched.len(), full)));
                            touched.push(full);
                        }
                    }
                }
            }
        }
        let previous = |step: &Move| self.sinks[self.ways[step.from].sink].reached?.1;
        let path = std::iter::successors(end.1, previous).collect();
        for sink in touched {
            let SinkState { price, reached, .. } = &mut self.sinks[sink];
            *price += reached.take().map_or(0, |(distance, _)| (end.0 - distance).max(0));
        }
        path
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::base::settings::{Settings, random};
    use crate::graph::MinCostFlow;

    #[test]
    fn it_equals_a_minimum_cost_flow() {
        let mut random = random(3, 0);
        for case in 0..600 {
            let dearest = [1, 4, 1_000][case % 3];
            let capacities: Vec<i64> = (0..1 + case % 7).map(|_| random.random_range(0..25)).collect();
            let (mut transport, mut flow) =
                (Transport::new(capacities.iter().copied()), MinCostFlow::default());
            let supplies: Vec<i64> = (0..case % 23).map(|_| random.random_range(1..8)).collect();
            let end = flow.add_node(-supplies.iter().sum::<i64>());
            let sinks: Vec<_> = capacities.iter().map(|_| flow.add_node(0)).collect();
            sinks.iter().zip(&capacities).for_each(|(&sink, &room)| _ = flow.add_arc(sink, end, room, 0));
            let mut all_ways = Vec::new();
            for (source, &supply) in supplies.iter().enumerate() {
                let draw = |sink| random.random_bool(0.4).then(|| (sink, random.random_range(1..=dearest)));
                let ways: Vec<(usize, Cost)> = (0..sinks.len()).filter_map(draw).collect();
                transport.add(supply, ways.iter().copied());
                let node = flow.add_node(supply);
                flow.add_arc(node, end, supply, dearest);
                for (sink, profit) in ways {
                    flow.add_arc(node, sinks[sink], supply, dearest - profit);
                    all_ways.push((source, sink, profit));
                }
            }
            let most = dearest * Cost::from(supplies.iter().sum::<i64>())
                - flow.solve(None, &Settings::default()).unwrap();
            let (mut left, mut room, mut total) = (supplies, capacities, 0);
            for (&(source, sink, profit), sent) in all_ways.iter().zip(transport.solve()) {
                (left[source], room[sink]) = (left[source] - sent, room[sink] - sent);
                assert!(sent >= 0 && left[source] >= 0 && room[sink] >= 0);
                total += profit * Cost::from(sent);
            }
            assert_eq!(total, most, "case {case}");
        }
    }
}
