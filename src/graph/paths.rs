//! Shortest paths in an undirected graph, by Dijkstra's method within a shrinking radius.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cost, Node};
use crate::base::ids::{IdVec, Lists};

#[derive(Clone, Debug)]
pub struct Graph {
    edges: Vec<(Node, Node, Cost)>,
    /// The edges at each node, shortest first, so that a search can stop scanning a hub.
    incident: Lists<Node, u32>,
}

impl Graph {
    /// Lengths are not negative.
    pub fn new(nodes: usize, edges: Vec<(Node, Node, Cost)>) -> Self {
        let mut by_length: Vec<u32> = (0..edges.len() as u32).collect();
        by_length.sort_by_key(|&edge| edges[edge as usize].2);
        let ends = by_length
            .iter()
            .flat_map(|&edge| [(edges[edge as usize].0, edge), (edges[edge as usize].1, edge)]);
        Self { incident: Lists::grouped(nodes, ends), edges }
    }

    pub fn node_count(&self) -> usize {
        self.incident.len()
    }

    pub fn edges(&self) -> &[(Node, Node, Cost)] {
        &self.edges
    }

    /// The neighbours of `node`, by the shortest edge first.
    pub fn neighbours(&self, node: Node) -> impl Iterator<Item = (Node, Cost)> {
        self.incident[node].iter().map(move |&edge| {
            let (a, b, length) = self.edges[edge as usize];
            (if a == node { b } else { a }, length)
        })
    }
}

/// Room for many searches in one graph; each costs only what it visits.
pub struct Search<'a> {
    graph: &'a Graph,
    distance: IdVec<Node, Cost>,
    touched: Vec<Node>,
    radius: Cost,
}

impl<'a> Search<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, distance: IdVec::filled(graph.node_count(), Cost::MAX), touched: Vec::new(), radius: 0 }
    }

    /// Finds the distance from the nearest source to every node.
    pub fn everywhere(&mut self, sources: impl IntoIterator<Item = Node>) {
        self.run(sources, |_, _| None);
    }

    /// Searches from the sources. `shrink` sees each better path to a node and may name a radius
    /// beyond which nothing matters; all distances within the last radius come out exact.
    pub fn run(
        &mut self,
        sources: impl IntoIterator<Item = Node>,
        mut shrink: impl FnMut(Node, Cost) -> Option<Cost>,
    ) {
        self.touched.drain(..).for_each(|node| self.distance[node] = Cost::MAX);
        self.radius = Cost::MAX;
        let mut heap = BinaryHeap::new();
        let mut improve = |search: &mut Self, heap: &mut BinaryHeap<_>, node: Node, distance: Cost| {
            if distance < search.distance[node] {
                if search.distance[node] == Cost::MAX {
                    search.touched.push(node);
                }
                search.distance[node] = distance;
                search.radius = search.radius.min(shrink(node, distance).unwrap_or(Cost::MAX));
                heap.push(Reverse((distance, node)));
            }
        };
        sources.into_iter().for_each(|source| improve(self, &mut heap, source, 0));
        while let Some(Reverse((reached, node))) = heap.pop() {
            if reached > self.distance[node] {
                continue;
            }
            for (next, length) in self.graph.neighbours(node) {
                if reached + length > self.radius {
                    break;
                }
                improve(self, &mut heap, next, reached + length);
            }
        }
    }

    /// The distance of a node within the radius of the last search.
    pub fn distance(&self, node: Node) -> Option<Cost> {
        Some(self.distance[node]).filter(|&distance| distance <= self.radius && distance < Cost::MAX)
    }

    /// Every node within the radius of the last search.
    pub fn reached(&self) -> impl Iterator<Item = (Node, Cost)> {
        self.touched.iter().filter_map(|&node| Some((node, self.distance(node)?)))
    }

    /// Searches from `source` only as far as the farthest of `targets`.
    pub fn towards(&mut self, source: Node, targets: impl IntoIterator<Item = Node>) {
        let mut unseen: std::collections::HashSet<Node> = targets.into_iter().collect();
        let mut farthest = 0;
        self.run([source], |node, distance| {
            if unseen.remove(&node) {
                farthest = distance.max(farthest);
            }
            unseen.is_empty().then_some(farthest)
        });
    }
}
