//! Routing for a fixed placement, without a solver.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::{Amount, FileId, Instance, Placement, ResourceId, Route, Routing, Solution, StationId};
use crate::base::ids::IdVec;
use crate::graph::{Cost, Network, Transport};

impl Solution {
    /// The placement with its best routing: each request to its cheapest copy where no capacity can
    /// bind, and a flow where all requests take the same of each capacity that can.
    ///
    /// Otherwise the best routing is NP-hard to find, and this one is only feasible and greedy. A
    /// placement that goes to [`verify`](crate::verify) or into an [`Answer`](crate::Answer) by itself is
    /// then routed by the solver, with a bound.
    pub fn routed_optimally(instance: &Instance, placement: Placement) -> Self {
        let routing = match instance.routing() {
            _ if instance.paper().is_some() => most_served(instance, &placement),
            Routing::Free => cheapest_copies(instance, &placement),
            Routing::Flow => cheapest_flow(instance, &placement),
            Routing::Packing => return Self::new(placement, Vec::new()).topped_up(instance),
        };
        Self::new(placement, routing)
    }

    /// The paper's rule for its two heuristics: each request goes to the nearest station that holds
    /// its file, and what passes that station's limits goes to the MBS. With costs, nearest is cheapest.
    pub(crate) fn routed_to_nearest(instance: &Instance, placement: Placement) -> Self {
        let routing = grant(instance, cheapest_copies(instance, &placement).into_iter());
        Self::new(placement, routing)
    }

    /// Keeps what is feasible of `wanted`, first come first served, and leaves the rest to the MBS.
    pub(crate) fn with_feasible_routes(instance: &Instance, placement: Placement, wanted: &[Route]) -> Self {
        let possible = wanted.iter().copied().filter(|route| {
            placement.holds(route.station, route.file)
                && instance.in_range(route.user).contains(&route.station)
        });
        let routing = grant(instance, possible);
        Self::new(placement, routing)
    }

    /// Adds routes to a feasible solution while any fits, by falling saving per share of the limits.
    pub(crate) fn topped_up(self, instance: &Instance) -> Self {
        let density = |offer: &Offer| {
            let Route { station, file, .. } = offer.route;
            let shares = instance
                .limits(station)
                .map(|(it, limit)| instance.usage(file, it) as f64 / limit.max(1) as f64);
            // Non-negative doubles are ordered as their bits are.
            (offer.saving as f64 / shares.fold(0.0, |sum, share| sum + share)).to_bits()
        };
        let mut offers: Vec<Offer> = Holders::new(&self.placement).offers(instance).flatten().collect();
        offers.sort_by_cached_key(|offer| Reverse((density(offer), offer.saving)));
        let wanted = self.routing.into_iter().chain(offers.iter().map(|offer| offer.route));
        let mut routing = grant(instance, wanted);
        routing.sort_unstable();
        routing.dedup_by(|next, kept| {
            let is_same_link = Route { requests: kept.requests, ..*next } == *kept;
            kept.requests += if is_same_link { next.requests } else { 0 };
            is_same_link
        });
        Self::new(self.placement, routing)
    }
}

/// All of one entry's requests at a station that caches their file.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub route: Route,
    /// For each step; above 0.
    pub saving: Cost,
}

/// The stations that cache each file, in order.
pub(super) struct Holders(HashMap<FileId, Vec<StationId>>);

impl Holders {
    pub fn new(placement: &Placement) -> Self {
        let mut holders = HashMap::<FileId, Vec<StationId>>::new();
        placement.pairs().for_each(|(station, file)| holders.entry(file).or_default().push(station));
        Self(holders)
    }

    /// The offers for each entry, nearest first.
    pub fn offers(&self, instance: &Instance) -> impl Iterator<Item = impl Iterator<Item = Offer>> {
        instance.entries().filter_map(move |(user, file, requests)| {
            let holders = self.0.get(&file).filter(|_| instance.weight(file) > 0)?;
            let held = instance.savings(user).filter(|(station, _)| holders.binary_search(station).is_ok());
            Some(held.map(move |(station, saving)| Offer {
                route: Route::new(user, file, station, requests),
                saving: saving * instance.weight(file),
            }))
        })
    }
}

/// The best routing if no station had limits. Ties go to the nearer station.
fn cheapest_copies(instance: &Instance, placement: &Placement) -> Vec<Route> {
    let holders = Holders::new(placement);
    let cheapest = holders.offers(instance).filter_map(|offers| offers.min_by_key(|offer| -offer.saving));
    cheapest.map(|offer| offer.route).collect()
}

/// A maximum flow from each entry, through the stations in range that cache its file, within their bandwidth.
fn most_served(instance: &Instance, placement: &Placement) -> Vec<Route> {
    let mut network = Network::default();
    let stations: IdVec<StationId, _> =
        instance.stations().map(|station| network.add_node(-(instance.bandwidth(station) as i64))).collect();
    let mut arcs = Vec::new();
    for offers in Holders::new(placement).offers(instance) {
        let mut source = None;
        for Offer { route, .. } in offers {
            let source = *source.get_or_insert_with(|| network.add_node(route.requests as i64));
            arcs.push((route, network.add_arc(source, stations[route.station], route.requests as i64)));
        }
    }
    network.maximise();
    let routes = arcs.into_iter().map(|(route, arc)| Route { requests: network.flow(arc) as u64, ..route });
    routes.filter(|route| route.requests > 0).collect()
}

/// The transport from the entries to the stations that saves most.
fn cheapest_flow(instance: &Instance, placement: &Placement) -> Vec<Route> {
    let mut transport = Transport::new(instance.stations().map(|station| instance.bandwidth(station) as i64));
    let mut all: Vec<Offer> = Vec::new();
    for offers in Holders::new(placement).offers(instance) {
        let first = all.len();
        all.extend(offers);
        let requests = all.get(first).map_or(0, |offer| offer.route.requests as i64);
        transport.add(requests, all[first..].iter().map(|offer| (offer.route.station.into(), offer.saving)));
    }
    let routes =
        all.iter().zip(transport.solve()).map(|(offer, sent)| Route { requests: sent as u64, ..offer.route });
    routes.filter(|route| route.requests > 0).collect()
}

/// As much of each route as the requests and the limits still allow, in order.
fn grant(instance: &Instance, wanted: impl Iterator<Item = Route>) -> Vec<Route> {
    let mut left: Vec<u64> = instance.entries().map(|(.., requests)| requests).collect();
    let mut headroom: IdVec<StationId, _> =
        instance.stations().map(|it| Headroom::new(instance, it)).collect();
    let granted = wanted.filter_map(|route| {
        let (entry, _) = instance.entry(route.user, route.file)?;
        let requests = headroom[route.station].take(instance, route.file, route.requests.min(left[entry]));
        left[entry] -= requests;
        (requests > 0).then_some(Route { requests, ..route })
    });
    granted.collect()
}

/// What is left of one station's limits.
pub struct Headroom(Vec<(ResourceId, Amount)>);

impl Headroom {
    pub fn new(instance: &Instance, station: StationId) -> Self {
        Self(instance.limits(station).collect())
    }

    /// How many of these steps of requests for the file would fit.
    pub fn fitting(&self, instance: &Instance, file: FileId, steps: u64) -> u64 {
        let each =
            self.0.iter().filter_map(|&(resource, spare)| spare.checked_div(instance.usage(file, resource)));
        each.fold(steps.into(), Amount::min) as u64
    }

    /// Serves as many of them as fit, and tells how many.
    pub fn take(&mut self, instance: &Instance, file: FileId, steps: u64) -> u64 {
        let taken = self.fitting(instance, file, steps);
        for (resource, spare) in &mut self.0 {
            *spare -= Amount::from(taken) * instance.usage(file, *resource);
        }
        taken
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;

    use super::*;
    use crate::base::settings::random;
    use crate::caching::check;
    use crate::testing::{general_instances, least_cost_within, wide_instances};

    #[test]
    fn a_routing_is_feasible_and_the_best_unless_that_is_np_hard() {
        let (mut random, mut seen) = (random(0, 0), [0; 3]);
        for instance in general_instances(600).chain(wide_instances(200)) {
            let (mut placement, mut files) = (Placement::default(), Vec::from_iter(instance.files()));
            for station in instance.stations() {
                files.shuffle(&mut random);
                placement.fill(&instance, station, files.iter().copied());
            }
            let least = least_cost_within(&instance, |station, file| placement.holds(station, file));
            let cost = |solution| check(&instance, solution).unwrap().cost_ticks();
            let nearest = Solution::routed_to_nearest(&instance, placement.clone());
            let topped_up = cost(nearest.clone().topped_up(&instance));
            assert!(instance.cost_floor() <= least && least <= topped_up && topped_up <= cost(nearest));
            let found = cost(Solution::routed_optimally(&instance, placement));
            assert!(
                found == least || (found > least && instance.routing() == Routing::Packing),
                "{instance:?}"
            );
            seen[instance.routing() as usize] += 1;
        }
        assert!(seen.iter().all(|&count| count > 40), "{seen:?}");
    }
}
