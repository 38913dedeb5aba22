//! Maximum flow by Dinic's method, from nodes with excess to nodes with a deficit.
//!
//! A phase labels each node with its number of arcs to a deficit, then pushes a blocking flow
//! down the labels. There are at most V phases of O(V·E), and far fewer in bipartite networks.

use super::Node;
use crate::base::ids::{Id, IdVec, Lists, id_type};

id_type!(Arc);

impl Arc {
    /// Arcs come in pairs: a given one at an even index, then its residual.
    pub(super) fn reverse(self) -> Self {
        Self::new(self.index() ^ 1)
    }
}

const UNLABELLED: u32 = u32::MAX;

#[derive(Clone, Default)]
pub struct Network {
    pub(super) excess: IdVec<Node, i64>,
    pub(super) head: IdVec<Arc, Node>,
    pub(super) room: IdVec<Arc, i64>,
    pub(super) leaving: std::sync::Arc<Lists<Node, Arc>>,
}

impl Network {
    /// Adds a node with a supply, or with a demand where `supply` is negative.
    pub fn add_node(&mut self, supply: i64) -> Node {
        self.excess.push(supply)
    }

    pub fn add_arc(&mut self, from: Node, to: Node, capacity: i64) -> Arc {
        self.room.push(capacity);
        self.room.push(0);
        let arc = self.head.push(to);
        self.head.push(from);
        arc
    }

    pub fn flow(&self, arc: Arc) -> i64 {
        self.room[arc.reverse()]
    }

    /// Moves as much supply to the demands as the arcs allow.
    pub fn maximise(&mut self) {
        self.index();
        self.saturate(|_, _, _| true);
    }

    pub(super) fn index(&mut self) {
        if (self.leaving.len(), self.leaving.flat().len()) != (self.excess.len(), self.head.len()) {
            let tails = self.head.ids().map(|arc| (self.head[arc.reverse()], arc));
            self.leaving = Lists::grouped(self.excess.len(), tails).into();
        }
    }

    pub(super) fn push(&mut self, arc: Arc, amount: i64) {
        self.room[arc] -= amount;
        self.room[arc.reverse()] += amount;
        self.excess[self.head[arc]] += amount;
        self.excess[self.head[arc.reverse()]] -= amount;
    }

    /// A maximum flow over the arcs that `usable(tail, arc, head)` admits.
    pub(super) fn saturate(&mut self, usable: impl Fn(Node, Arc, Node) -> bool) {
        loop {
            let mut label = self.label(&usable);
            let sources: Vec<Node> = self
                .excess
                .ids()
                .filter(|&node| self.excess[node] > 0 && label[node] != UNLABELLED)
                .collect();
            if sources.is_empty() {
                return;
            }
            let mut tried = IdVec::filled(self.excess.len(), 0);
            for source in sources {
                self.drain(source, &mut label, &mut tried, &usable);
            }
        }
    }

    fn label(&self, usable: &impl Fn(Node, Arc, Node) -> bool) -> IdVec<Node, u32> {
        let mut label: IdVec<Node, u32> =
            self.excess.values().map(|&e| if e < 0 { 0 } else { UNLABELLED }).collect();
        let mut queue: Vec<Node> = label.ids().filter(|&node| label[node] == 0).collect();
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            next += 1;
            for &back in &self.leaving[node] {
                let (tail, arc) = (self.head[back], back.reverse());
                if label[tail] == UNLABELLED && self.room[arc] > 0 && usable(tail, arc, node) {
                    label[tail] = label[node] + 1;
                    queue.push(tail);
                }
            }
        }
        label
    }

    /// Sends the excess of `source` down the labels, and unlabels each dead end.
    fn drain(
        &mut self,
        source: Node,
        label: &mut IdVec<Node, u32>,
        tried: &mut IdVec<Node, usize>,
        usable: &impl Fn(Node, Arc, Node) -> bool,
    ) {
        let mut path: Vec<Arc> = Vec::new();
        while self.excess[source] > 0 && label[source] != UNLABELLED {
            let node = path.last().map_or(source, |&arc| self.head[arc]);
            if self.excess[node] < 0 {
                let ends = self.excess[source].min(-self.excess[node]);
                let amount = path.iter().fold(ends, |amount, &arc| amount.min(self.room[arc]));
                path.drain(..).for_each(|arc| self.push(arc, amount));
                continue;
            }
            let descends = |&arc: &Arc| {
                let head = self.head[arc];
                self.room[arc] > 0 && label[head] < label[node] && usable(node, arc, head)
            };
            match self.leaving[node][tried[node]..].iter().position(descends) {
                Some(skipped) => {
                    tried[node] += skipped;
                    path.push(self.leaving[node][tried[node]]);
                }
                None => {
                    label[node] = UNLABELLED;
                    path.pop();
                }
            }
        }
    }
}
