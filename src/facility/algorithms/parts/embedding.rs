//! The random tree of Fakcharoenphol, Rao and Talwar.
//!
//! Level l has radius ρ_l = b·2^l for a random b in [1, 2). A cluster splits by labelling each point
//! with the first point, in a random order, within the next radius. Tree distances are never shorter
//! than true ones, and at most 12·H_V times as long in expectation.

use std::collections::BTreeMap;

use rand::Rng;
use rand::seq::SliceRandom;

use crate::base::error::Result;
use crate::base::limits;
use crate::base::settings::Random;
use crate::facility::{ClientId, FacilityId, Instance, metric};
use crate::graph::{Cost, Node, Search};

/// Tree lengths count 2⁻²¹ ticks: b has 20 binary places, and the last level is −1.
pub const FINENESS: u32 = 21;

#[derive(Clone, Default)]
pub struct Residents {
    pub facilities: Vec<FacilityId>,
    pub clients: Vec<ClientId>,
}

/// The places of a connected instance, and the distances between them.
pub struct Points {
    residents: Vec<Residents>,
    distances: Vec<Vec<Cost>>,
}

pub struct Tree {
    /// The edge to the parent.
    pub length: Cost,
    pub children: Vec<Tree>,
    /// Only a leaf has any. They are all at distance 0 from each other.
    pub residents: Residents,
}

impl Points {
    pub fn new(instance: &Instance) -> Result<Self> {
        limits::TREE_POINTS.check(instance.facilities.len() + instance.clients.len())?;
        let roads = metric::roads(instance);
        let mut places = BTreeMap::<Node, Residents>::new();
        roads
            .facility_nodes
            .iter()
            .for_each(|(id, &node)| places.entry(node).or_default().facilities.push(id));
        roads.client_nodes.iter().for_each(|(id, &node)| places.entry(node).or_default().clients.push(id));
        let mut search = Search::new(&roads.graph);
        let from = |&source: &Node| {
            search.everywhere([source]);
            places.keys().map(|&node| search.distance(node).unwrap_or(0)).collect()
        };
        Ok(Self { distances: places.keys().map(from).collect(), residents: places.into_values().collect() })
    }

    pub fn random_tree(&self, random: &mut Random) -> Tree {
        let all: Vec<usize> = (0..self.residents.len()).collect();
        let mut order = all.clone();
        order.shuffle(random);
        let base = (libm::exp2(random.random()) * f64::from(1 << FINENESS) / 2.0) as Cost * 2;
        let diameter = self.distances.iter().flatten().copied().max().unwrap_or(0);
        self.cluster(&all, base * (diameter as u128).next_power_of_two() as Cost, 0, &order)
    }

    fn cluster(&self, points: &[usize], radius: Cost, length: Cost, order: &[usize]) -> Tree {
        let mut tree = Tree { length, children: Vec::new(), residents: Residents::default() };
        if points.iter().all(|&point| self.distances[points[0]][point] == 0) {
            for residents in points.iter().map(|&point| &self.residents[point]) {
                tree.residents.facilities.extend(&residents.facilities);
                tree.residents.clients.extend(&residents.clients);
            }
            return tree;
        }
        let mut labelled = BTreeMap::<Option<usize>, Vec<usize>>::new();
        for &point in points {
            let label =
                order.iter().position(|&centre| self.distances[point][centre] << FINENESS <= radius / 2);
            labelled.entry(label).or_default().push(point);
        }
        tree.children = labelled.values().map(|part| self.cluster(part, radius / 2, radius, order)).collect();
        tree
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::settings::random;
    use crate::testing::metric_instances;

    /// The depth of the client and of the facility below `tree`'s parent, or their distance once they meet.
    fn walk(tree: &Tree, client: ClientId, facility: FacilityId) -> Result<Cost, [Option<Cost>; 2]> {
        let mut depths =
            [tree.residents.clients.contains(&client), tree.residents.facilities.contains(&facility)]
                .map(|here| here.then_some(0));
        for child in &tree.children {
            match walk(child, client, facility) {
                Ok(distance) => return Ok(distance),
                Err(below) => depths = [depths[0].or(below[0]), depths[1].or(below[1])],
            }
        }
        depths[0].zip(depths[1]).map(|(a, b)| a + b).ok_or(depths.map(|depth| Some(depth? + tree.length)))
    }

    #[test]
    fn trees_never_shorten_and_stretch_little_on_average() {
        let mut random = random(3, 0);
        for instance in metric_instances(30, true) {
            let points = Points::new(&instance).unwrap();
            let trees: Vec<Tree> = (0..40).map(|_| points.random_tree(&mut random)).collect();
            let harmonic: f64 = (1..=instance.size()).map(|k| 1.0 / k as f64).sum();
            for client in instance.clients.ids() {
                for (facility, cost) in instance.lookup().row(client) {
                    let lengths: Vec<Cost> =
                        trees.iter().map(|tree| walk(tree, client, facility).unwrap()).collect();
                    assert!(lengths.iter().all(|&length| length >= cost << FINENESS));
                    assert!(
                        lengths.iter().sum::<Cost>() as f64 / 40.0
                            <= 12.0 * harmonic * (cost << FINENESS) as f64
                    );
                }
            }
        }
    }
}
