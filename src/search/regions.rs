//! An order of the stations in which neighbours are near each other. A pass over a large network in that order
//! finds most of what it needs in the processor's cache.

use std::mem::replace;

use super::network::{Group, Network};
use crate::base::ids::{Id, IdVec, Lists, id_type, ids};
use crate::caching::StationId;

// Some stations in a row of that order.
id_type!(Region);

/// What a step of the relaxation reads of so many stations fits the nearest cache.
pub const REGION: usize = 64;

/// All stations and all `sets` of them, as a breadth-first walk through the sets meets them. That is the order of
/// Cuthill and McKee (1969), without its sorting by degree.
pub fn walk<S: Id, T>(stations: usize, sets: &Lists<S, (StationId, T)>) -> (Vec<StationId>, Vec<S>) {
    let members = sets.iter().flat_map(|(set, members)| members.iter().map(move |it| (it.0, set)));
    let sets_at = Lists::<StationId, S>::grouped(stations, members);
    let (mut is_reached, mut is_met) = (IdVec::filled(stations, false), IdVec::filled(sets.len(), false));
    let (mut reached, mut met, mut all) = (Vec::new(), Vec::new(), ids(stations));
    let mut is_new = |station: &StationId| !replace(&mut is_reached[*station], true);
    // The stations from `next` on are the queue. Where it is empty, another component begins.
    for next in 0..stations {
        if next == reached.len() {
            reached.extend(all.find(&mut is_new));
        }
        for &set in sets_at[reached[next]].iter().filter(|&&set| !replace(&mut is_met[set], true)) {
            met.push(set);
            reached.extend(sets[set].iter().map(|it| it.0).filter(&mut is_new));
        }
    }
    (reached, met)
}

impl Network {
    /// The values of some groups, by the region of each group's first station, and within it in their own order.
    pub fn by_region<T: Copy>(&self, values: impl Iterator<Item = (Group, T)>) -> Vec<T> {
        if self.stations.len() <= REGION {
            return values.map(|it| it.1).collect();
        }
        let first = |group| self.links[group].iter().map(|&item| self.items[item].station.index()).min();
        let located = |(group, value)| (Region::new(first(group).unwrap_or(0) / REGION), value);
        let located: Vec<_> = values.map(located).collect();
        Lists::grouped(self.stations.len().div_ceil(REGION), located.iter().copied()).flat().to_vec()
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use serde_json::json;

    use super::*;
    use crate::base::settings::random;
    use crate::search::tests::networks;
    use crate::testing::caching_json;

    /// A user between each two stations of a road asks for two files. Both are listed in no order.
    fn shuffled_road(count: usize) -> Network {
        let mut places: Vec<usize> = (0..count).collect();
        places.shuffle(&mut random(1, 0));
        let stations = places.iter().map(|n| json!({"id": n, "storage": 1, "bandwidth": 3}));
        let user = |&k: &usize| json!({"id": k, "in_range": [k - 1, k], "requests": {"1": 1, "2": 1}});
        let users: Vec<_> = places.iter().rev().filter(|&&k| k > 0).map(user).collect();
        let instance = json!({"files": 2, "stations": Vec::from_iter(stations), "users": users});
        networks(&caching_json(&instance.to_string())).remove(0)
    }

    fn stations_of(network: &Network, group: Group) -> [usize; 2] {
        [0, 1].map(|at| network.items[network.links[group][at]].station.index())
    }

    /// The walk goes both ways from its start, so it takes them in turn.
    #[test]
    fn neighbours_on_a_road_are_at_most_two_apart() {
        let network = shuffled_road(3 * REGION);
        assert_eq!(network.stations.len(), 3 * REGION);
        let distances = network.demand.ids().map(|it| stations_of(&network, it)).map(|[a, b]| a.abs_diff(b));
        assert_eq!(distances.max(), Some(2));
    }

    #[test]
    fn a_single_region_keeps_the_order_of_the_instance() {
        assert!(shuffled_road(REGION).stations.values().map(|cache| cache.id).eq(ids(REGION)));
    }

    #[test]
    fn groups_go_by_region_and_then_in_their_own_order() {
        let network = shuffled_road(3 * REGION);
        let ordered = network.by_region(network.demand.ids().map(|group| (group, group)));
        let key = |&group: &Group| (stations_of(&network, group).into_iter().min().unwrap() / REGION, group);
        assert!(ordered.iter().map(key).is_sorted_by(|a, b| a < b) && !ordered.is_sorted());
        assert_eq!(ordered.len(), network.demand.len());
    }
}
