//! Whether the costs are a metric: each listed cost is the shortest path through the listed pairs,
//! and a pair is forbidden only where there is no path.

use super::{ClientId, Costs, FacilityId, Instance, Roads};
use crate::base::exact::show_briefly;
use crate::base::ids::{Id, IdVec, Lists, ids};
use crate::base::settings::Settings;
use crate::graph::{Cost, Graph, Node, Search};

#[derive(Debug)]
pub struct Stopped;

/// A witness that a table is not a metric. A graph's shortest paths always are one.
///
/// A longer detour can be cut short two steps at a time, so it is enough to try the detours
/// client a → facility j → client b → facility k.
pub fn defect(instance: &Instance, settings: &Settings) -> Result<Option<String>, Stopped> {
    let Costs::Table(table) = &instance.costs else { return Ok(None) };
    // Unit costs that come from whole costs are each rounded up by less than a tick.
    let rounding = Cost::from(instance.grain > 1);
    let pairs = table
        .iter()
        .flat_map(|(client, row)| row.iter().map(move |&(facility, cost)| (facility, (client, cost))));
    let columns: Lists<FacilityId, (ClientId, Cost)> = Lists::grouped(instance.facilities.len(), pairs);
    let mut bridge = IdVec::<FacilityId, Option<(Cost, ClientId)>>::filled(instance.facilities.len(), None);
    for (j, column) in columns.iter() {
        if settings.should_stop() {
            return Err(Stopped);
        }
        let mut reached = Vec::new();
        for &(b, to_j) in column {
            for &(k, to_k) in &table[b] {
                if bridge[k].is_none() {
                    reached.push(k);
                }
                bridge[k] = bridge[k].into_iter().chain([(to_j + to_k, b)]).min();
            }
        }
        reached.sort_unstable();
        for &(a, to_j) in column {
            let mut row = table[a].iter().peekable();
            for (k, (across, b)) in reached.iter().filter_map(|&k| Some((k, bridge[k]?))) {
                let direct = row.next_if(|pair| pair.0 == k).map(|pair| pair.1);
                if direct.is_none_or(|direct| direct > to_j + across + rounding) {
                    let money = |ticks| show_briefly(&instance.money(ticks));
                    let [a, b] = [a, b].map(|client| instance.client_name(client));
                    let [j, k] = [j, k].map(|facility| instance.facility_name(facility));
                    let direct =
                        direct.map_or("is forbidden".into(), |cost| format!("costs {} a unit", money(cost)));
                    return Ok(Some(format!(
                        "client {a} to facility {k} {direct}, but the way by facility {j} and client {b} costs {}",
                        money(to_j + across)
                    )));
                }
            }
        }
        reached.into_iter().for_each(|k| bridge[k] = None);
    }
    Ok(None)
}

/// An edge at a client that some path undercuts: the client, the edge's length and the path's.
pub fn undercut_edge(instance: &Instance) -> Option<(ClientId, Cost, Cost)> {
    let roads = roads(instance);
    let mut search = Search::new(&roads.graph);
    roads.client_nodes.iter().find_map(|(client, &node)| {
        search.towards(node, roads.graph.neighbours(node).map(|(next, _)| next));
        roads.graph.neighbours(node).find_map(|(next, length)| {
            search.distance(next).filter(|&path| path < length).map(|path| (client, length, path))
        })
    })
}

/// The instance as a graph, for the distances that a table does not list.
pub fn roads(instance: &Instance) -> std::borrow::Cow<'_, Roads> {
    let table = match &instance.costs {
        Costs::Graph(roads) => return std::borrow::Cow::Borrowed(roads),
        Costs::Table(table) => table,
    };
    let facilities = instance.facilities.len();
    let at = |client: ClientId| Node::new(facilities + client.index());
    let edges = table
        .iter()
        .flat_map(|(i, row)| row.iter().map(move |&(j, cost)| (at(i), Node::new(j.index()), cost)));
    let graph = Graph::new(facilities + table.len(), edges.collect());
    std::borrow::Cow::Owned(Roads::new(
        graph,
        ids(facilities).collect(),
        instance.clients.ids().map(at).collect(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::facility_json;

    fn defect(instance: &Instance) -> Option<String> {
        super::defect(instance, &Settings::default()).unwrap()
    }

    fn table(key: &str, a: &str, b: &str) -> Instance {
        facility_json(&format!(
            r#"{{"facilities": [{{"id": "f", "capacity": 9}}, {{"id": "g", "capacity": 9}}],
                 "clients": [{{"id": "a", "demand": 3, "{key}": {{{a}}}}}, {{"id": "b", "demand": 7, "{key}": {{{b}}}}}]}}"#
        ))
    }

    #[test]
    fn names_the_detour_that_is_shorter_or_the_pair_that_is_missing() {
        assert_eq!(defect(&table("unit_costs", r#""f": 1, "g": 3"#, r#""f": 1, "g": 1"#)), None);
        assert_eq!(defect(&table("unit_costs", r#""f": 1"#, r#""g": 1"#)), None);
        let dear = table("unit_costs", r#""f": 1, "g": 4"#, r#""f": 1, "g": 1"#);
        assert_eq!(
            defect(&dear).unwrap(),
            "client a to facility g costs 4 a unit, but the way by facility f and client b costs 3"
        );
        assert_eq!(undercut_edge(&dear), Some((Id::new(0), 4, 3)));
        assert!(
            defect(&table("unit_costs", r#""f": 1"#, r#""f": 1, "g": 1"#))
                .unwrap()
                .contains("g is forbidden")
        );
    }

    #[test]
    fn whole_costs_are_judged_per_unit_and_exactly() {
        // 4/3 = 1/3 + 3/7 + 4/7.
        assert_eq!(defect(&table("costs", r#""f": 1, "g": 4"#, r#""f": 3, "g": 4"#)), None);
        assert!(defect(&table("costs", r#""f": 1, "g": 4"#, r#""f": 3, "g": 3"#)).is_some());
    }
}
