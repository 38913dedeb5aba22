//! Routing for a fixed placement.

use super::{Instance, Placement, Route, Solution, StationId};
use crate::base::ids::IdVec;
use crate::graph::Network;

impl Solution {
    /// The placement with its best routing: a maximum flow from each user's requests for a file,
    /// through the stations in range that cache it, within their bandwidth.
    pub fn routed_optimally(instance: &Instance, placement: Placement) -> Self {
        let mut network = Network::default();
        let stations: IdVec<StationId, _> = instance
            .stations()
            .map(|station| network.add_node(-(instance.bandwidth(station) as i64)))
            .collect();
        let mut links = Vec::new();
        for (user, file, requests) in instance.entries() {
            let mut source = None;
            for &station in instance.in_range(user).iter().filter(|&&station| placement.holds(station, file))
            {
                let source = *source.get_or_insert_with(|| network.add_node(requests as i64));
                links.push((
                    user,
                    file,
                    station,
                    network.add_arc(source, stations[station], requests as i64),
                ));
            }
        }
        network.maximise();
        let routes = links.into_iter().map(|(k, i, n, arc)| Route::new(k, i, n, network.flow(arc) as u64));
        Self::new(placement, routes.filter(|route| route.requests > 0).collect())
    }

    /// The paper's rule for its two heuristics: each request goes to the nearest station that holds
    /// its file, and what passes that station's bandwidth goes to the MBS.
    pub(crate) fn routed_to_nearest(instance: &Instance, placement: Placement) -> Self {
        let wanted = instance.entries().filter_map(|(user, file, requests)| {
            let nearest = instance.in_range(user).iter().find(|&&station| placement.holds(station, file))?;
            Some(Route::new(user, file, *nearest, requests))
        });
        let routing = within_bandwidth(instance, wanted);
        Self::new(placement, routing)
    }

    /// Keeps what is feasible of `wanted`, first come first served, and leaves the rest to the MBS.
    pub(crate) fn with_feasible_routes(instance: &Instance, placement: Placement, wanted: &[Route]) -> Self {
        let possible = wanted.iter().copied().filter(|route| {
            placement.holds(route.station, route.file)
                && instance.in_range(route.user).contains(&route.station)
        });
        let routing = within_bandwidth(instance, possible);
        Self::new(placement, routing)
    }
}

fn within_bandwidth(instance: &Instance, wanted: impl Iterator<Item = Route>) -> Vec<Route> {
    let mut spare: IdVec<StationId, u64> =
        instance.stations().map(|station| instance.bandwidth(station)).collect();
    let granted = wanted.map(|route| {
        let requests = route.requests.min(spare[route.station]);
        spare[route.station] -= requests;
        Route { requests, ..route }
    });
    granted.filter(|route| route.requests > 0).collect()
}
