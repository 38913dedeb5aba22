use rand::Rng;

use super::*;
use crate::base::ids::Id;
use crate::base::settings::{Settings, random};

/// The cheapest way to give each row a column within its capacity, by trying them all.
fn cheapest(costs: &[Vec<Cost>], room: &mut [i64]) -> Option<Cost> {
    let Some((row, rest)) = costs.split_first() else { return Some(0) };
    let options = (0..room.len()).filter_map(|column| {
        room[column] -= 1;
        let cost = (room[column] >= 0).then(|| cheapest(rest, room)).flatten();
        room[column] += 1;
        Some(row[column] + cost?)
    });
    options.min()
}

#[test]
fn a_restarted_flow_matches_brute_force() {
    let mut random = random(1, 0);
    for _ in 0..200 {
        let costs: Vec<Vec<Cost>> =
            (0..5).map(|_| (0..3).map(|_| random.random_range(0..9)).collect()).collect();
        let mut flow = MinCostFlow::default();
        let sink = flow.add_node(-5);
        let columns: Vec<Node> = (0..3).map(|_| flow.add_node(0)).collect();
        let exits: Vec<Arc> = columns.iter().map(|&column| flow.add_arc(column, sink, 0, 0)).collect();
        let rows: Vec<(Node, i64)> = costs.iter().map(|_| (flow.add_node(1), 1)).collect();
        for (&(row, _), costs) in rows.iter().zip(&costs) {
            columns.iter().zip(costs).for_each(|(&column, &cost)| _ = flow.add_arc(row, column, 9, cost));
        }
        for _ in 0..5 {
            let mut room: Vec<i64> = (0..3).map(|_| random.random_range(0..5)).collect();
            exits.iter().zip(&room).for_each(|(&exit, &room)| flow.set_capacity(exit, room));
            let best = cheapest(&costs, &mut room);
            assert_eq!(flow.solve(None, &Settings::default()).ok(), best);
            if best.is_some() {
                let mut total = 0;
                flow.split(&rows, sink, |_, _, amount, cost| total += Cost::from(amount) * cost);
                assert_eq!(Some(total), best);
                assert_eq!(flow.clone().solve(best, &Settings::default()), Err(Unsolved::TooCostly));
            }
        }
    }
}

#[test]
fn a_search_towards_a_target_takes_the_detour_that_is_shorter() {
    let node = Node::new;
    let graph = Graph::new(4, vec![(node(0), node(1), 10), (node(0), node(2), 3), (node(2), node(1), 4)]);
    let mut search = Search::new(&graph);
    search.towards(node(0), [node(1)]);
    assert_eq!(search.distance(node(1)), Some(7));
    search.towards(node(1), [node(3)]);
    assert_eq!(search.distance(node(3)), None);
}
