//! A feasible placement and routing of a network, from whatever a worker proposes.

use std::cmp::Reverse;

use super::network::{Choice, Group, Item, Limit, Network, Value, approximately};
use crate::base::ids::{Id, IdVec};
use crate::caching::{FileId, Instance, Route, Routing, Solution, StationId, UserId};
use crate::graph::Transport;

#[derive(Clone)]
pub struct Answer {
    pub choice: Choice,
    /// The steps on each link.
    pub sent: Vec<i64>,
    pub saved: Value,
}

impl Network {
    /// The choice with its best routing, or with a greedy one where the best is NP-hard to find.
    pub fn route(&self, choice: Choice) -> Answer {
        self.complete(choice, Vec::new())
    }

    /// As [`Self::route`], but a greedy routing first keeps what it can of the steps `wanted` on each link.
    /// Links past the end of that list want none.
    pub fn complete(&self, mut choice: Choice, wanted: Vec<i64>) -> Answer {
        self.fit_storage(&mut choice);
        let sent = match self.routing {
            Routing::Free | Routing::Flow => self.transported(&choice),
            Routing::Packing => self.packed(&choice, wanted),
        };
        Answer { saved: self.saved_by(&sent), choice, sent }
    }

    pub fn saved_by(&self, sent: &[i64]) -> Value {
        let used = sent.iter().enumerate().filter(|&(_, &steps)| steps > 0);
        used.map(|(link, &steps)| Value::from(steps) * self.saving(link)).sum()
    }

    /// Drops the items of least reach from any cache that a solver's tolerance has overfilled.
    fn fit_storage(&self, choice: &mut Choice) {
        let mut room: IdVec<_, _> = self.stations.values().map(|cache| cache.storage).collect();
        for (item, candidate) in self.items.iter() {
            choice[item] |= candidate.is_pinned;
            if choice[item] {
                room[candidate.station] -= self.size(item);
            }
        }
        for (station, items) in self.items_at.iter() {
            while room[station] < 0 {
                let cached = items.iter().copied().filter(|&item| choice[item] && self.size(item) > 0);
                let least = cached.min_by_key(|&item| self.items[item].reach.to_bits());
                let least = least.expect("an overfull cache holds something");
                choice[least] = false;
                room[station] += self.size(least);
            }
        }
    }

    pub fn transported(&self, choice: &Choice) -> Vec<i64> {
        let room = self.stations.ids().map(|station| self.throughput(station));
        self.transported_into(choice, room, |item| self.items[item].station.index())
    }

    /// The best steps on each link, where each chosen item draws on the `room` of its `sink`.
    pub fn transported_into(
        &self,
        choice: &Choice,
        room: impl Iterator<Item = i64>,
        sink: impl Fn(Item) -> usize,
    ) -> Vec<i64> {
        let mut transport = Transport::new(room);
        let links = self.links.flat().iter().zip(0..);
        let cached: Vec<u32> = links.filter(|&(&item, _)| choice[item]).map(|(_, link)| link).collect();
        transport.reserve(cached.len());
        let mut rest = cached.as_slice();
        for (group, &demand) in self.demand.iter() {
            let end = self.links.span(group).end as u32;
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|&&link| link < end).count());
            let way = |&link: &u32| (sink(self.links.flat()[link as usize]), self.saving(link as usize));
            transport.add(demand, own.iter().map(way));
        }
        let mut sent = vec![0; self.link_count()];
        cached.iter().zip(transport.solve()).for_each(|(&link, steps)| sent[link as usize] = steps);
        sent
    }

    /// Grants the wanted steps, then any others, by falling saving for their share of the limits.
    fn packed(&self, choice: &Choice, mut wanted: Vec<i64>) -> Vec<i64> {
        wanted.resize(self.link_count(), 0);
        let mut links: Vec<(Group, usize, Item)> = Vec::new();
        for (group, &demand) in self.demand.iter() {
            let mut left = demand;
            for (link, item) in self.links_of(group).filter(|&(_, item)| choice[item]) {
                wanted[link] = wanted[link].clamp(0, left);
                left -= wanted[link];
                links.push((group, link, item));
            }
        }
        links.sort_by_cached_key(|&(_, link, item)| Reverse(self.density(link, item).to_bits()));
        let (mut spare, mut sent) = (Spare::new(self), vec![0; self.link_count()]);
        links.iter().for_each(|&(group, link, item)| sent[link] = spare.grant(group, item, wanted[link]));
        links.iter().for_each(|&(group, link, item)| sent[link] += spare.grant(group, item, i64::MAX));
        sent
    }

    /// A link's saving for the share of its station's limits that it takes.
    pub fn density(&self, link: usize, item: Item) -> f32 {
        let share = |(limit, usage)| approximately(usage) / approximately(self.limits[limit].amount);
        approximately(self.saving(link)) / self.uses(item).map(share).fold(0.0, |sum, share| sum + share)
    }

    /// What a solution of the instance does in this network.
    pub fn share_of(&self, solution: &Solution) -> Answer {
        let pairs = self.items.ids().map(|item| self.pair(item));
        let choice: Choice = pairs.map(|(station, file)| solution.placement.holds(station, file)).collect();
        let mut routes = foldhash::HashMap::default();
        if self.routing == Routing::Packing {
            routes.extend(
                solution.routing.iter().map(|it| ((it.user, (it.station, it.file)), it.requests as i64)),
            );
        }
        let steps = |group, item| {
            self.users[group].iter().filter_map(|&user| routes.get(&(user, self.pair(item)))).sum()
        };
        let wanted =
            self.links.iter().flat_map(|(group, items)| items.iter().map(move |&item| steps(group, item)));
        self.complete(choice, wanted.collect())
    }
}

/// What is left of each group's demand and of each limit.
pub struct Spare<'a> {
    network: &'a Network,
    pub demand: IdVec<Group, i64>,
    amounts: IdVec<Limit, i128>,
}

impl<'a> Spare<'a> {
    pub fn new(network: &'a Network) -> Self {
        let amounts = network.limits.values().map(|limit| limit.amount).collect();
        Self { network, demand: network.demand.clone(), amounts }
    }

    /// Takes as many of the wanted steps as are left and fit.
    pub fn grant(&mut self, group: Group, item: Item, wanted: i64) -> i64 {
        let mut steps = i128::from(wanted.min(self.demand[group]));
        for (limit, usage) in self.network.uses(item) {
            if usage * steps > self.amounts[limit] {
                steps = self.amounts[limit] / usage;
            }
        }
        self.network.uses(item).for_each(|(limit, usage)| self.amounts[limit] -= usage * steps);
        self.demand[group] -= steps as i64;
        steps as i64
    }
}

impl Answer {
    pub fn pairs(&self, network: &Network) -> impl Iterator<Item = (StationId, FileId)> {
        network.items.ids().filter(|&item| self.choice[item]).map(|item| network.pair(item))
    }

    /// Deals each group's steps out to its users.
    pub fn add_routes(&self, network: &Network, instance: &Instance, routes: &mut Vec<Route>) {
        for (group, users) in network.users.iter() {
            // The last user takes what is left, which spares most groups a look at the instance.
            let Some((&last, others)) = users.split_last() else { continue };
            let asked = |&user: &UserId| Some((user, instance.entry(user, network.file(group))?.1));
            let mut waiting = others.iter().filter_map(asked).chain([(last, u64::MAX)]);
            let mut current = None;
            for (link, item) in network.links_of(group) {
                let mut steps = self.sent[link] as u64;
                while steps > 0
                    && let Some((user, asked)) = current.take().or_else(|| waiting.next())
                {
                    let served = steps.min(asked);
                    let (station, file) = network.pair(item);
                    routes.push(Route::new(user, file, station, served));
                    (steps, current) = (steps - served, (served < asked).then_some((user, asked - served)));
                }
            }
        }
    }
}
