//! The network under an online policy: each request is served as it comes.
//!
//! A request goes to the cheapest station that holds its file and still has the bandwidth and resources
//! for it in this period, and otherwise to the MBS. A link that costs as much as the MBS is never used.
//! Storing a file takes none of a station's bandwidth.

use super::Score;
use super::cache::Caches;
use super::catalogue::Catalogue;
use super::policies::{Lookup, Policy};
use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::ids::{IdVec, Lists};
use crate::caching::{Amount, FileId, Instance, ResourceId, StationId, UserId};

pub struct Setup<'a> {
    pub catalogue: &'a Catalogue<'a>,
    /// In place of each station's own.
    pub storage: Option<Decimal>,
    pub q: f64,
    pub seed: u64,
}

/// Each user's links that are worth using, nearest first, and its costs.
pub struct Links {
    stations: Lists<UserId, StationId>,
    costs: Lists<UserId, Decimal>,
    mbs_costs: IdVec<UserId, Decimal>,
}

impl Links {
    pub fn new(instance: &Instance) -> Self {
        let (stated, mut stations, mut costs) = (instance.stated(), Lists::default(), Lists::default());
        for user in instance.users() {
            let useful = || stated.links(user).filter(move |link| link.1 < stated.mbs_cost(user));
            stations.push(useful().map(|(station, _)| station));
            costs.push(useful().map(|(_, cost)| cost));
        }
        Self { stations, costs, mbs_costs: instance.users().map(|user| stated.mbs_cost(user)).collect() }
    }

    /// Whether some user has a choice of stations.
    pub fn overlap(&self) -> bool {
        self.stations.iter().any(|(_, stations)| stations.len() > 1)
    }
}

/// A [`Network`] under any policy.
pub trait Online {
    fn serve(&mut self, user: UserId, file: FileId, links: &Links, catalogue: &Catalogue<'_>) -> Result<()>;
    /// Ends a period. The caches stay as they are.
    fn close(&mut self, catalogue: &Catalogue<'_>) -> Result<Score>;
    /// The requests so far that a cache held, but had no bandwidth or resource left for.
    fn turned_away(&self) -> u64;
}

/// What a station has of a limited resource, and how much of that is left in this period.
struct Allowance {
    resource: ResourceId,
    whole: Amount,
    left: Amount,
}

#[derive(Default)]
struct Tally {
    requests: u64,
    hits: u64,
    bytes: Amount,
    hit_bytes: Amount,
    cost: Decimal,
}

pub struct Network<P: Policy> {
    policy: P,
    caches: Caches<P::Order>,
    allowances: IdVec<StationId, Vec<Allowance>>,
    tally: Tally,
    holders: Vec<StationId>,
    turned_away: u64,
}

impl<P: Policy> Network<P> {
    pub fn new(setup: &Setup<'_>) -> Self {
        let (catalogue, instance) = (setup.catalogue, setup.catalogue.instance);
        let room = |station| {
            catalogue
                .in_units(ResourceId::BANDWIDTH, setup.storage.unwrap_or(instance.stated().storage(station)))
        };
        let allowance = |station, resource| {
            let whole = catalogue.in_units(resource, instance.stated().capacity(station, resource)?);
            Some(Allowance { resource, whole, left: whole })
        };
        Self {
            policy: P::new(setup),
            caches: Caches::new(instance.stations().map(room)),
            allowances: instance
                .stations()
                .map(|it| instance.resources().filter_map(|resource| allowance(it, resource)).collect())
                .collect(),
            tally: Tally::default(),
            holders: Vec::new(),
            turned_away: 0,
        }
    }
}

impl<P: Policy> Online for Network<P> {
    fn serve(&mut self, user: UserId, file: FileId, links: &Links, catalogue: &Catalogue<'_>) -> Result<()> {
        let in_range = &links.stations[user];
        let stations = if P::ASKS_ALL { in_range } else { &in_range[..in_range.len().min(1)] };
        let (mut cost, mut is_hit) = (links.mbs_costs[user], false);
        self.holders.clear();
        for (&station, &own_cost) in stations.iter().zip(&links.costs[user]) {
            if self.caches.holds(station, file) {
                let has_room = || {
                    self.allowances[station].iter().all(|it| catalogue.usage(file, it.resource) <= it.left)
                };
                if (!is_hit || own_cost < cost) && has_room() {
                    (cost, is_hit) = (own_cost, true);
                    self.holders.insert(0, station);
                } else {
                    self.holders.push(station);
                }
            }
        }
        let (size, weight, tally) =
            (catalogue.files[file].size, catalogue.files[file].weight, &mut self.tally);
        if is_hit {
            self.allowances[self.holders[0]]
                .iter_mut()
                .for_each(|it| it.left -= catalogue.usage(file, it.resource));
            (tally.hits, tally.hit_bytes) = (tally.hits + 1, tally.hit_bytes.saturating_add(size));
        }
        self.turned_away += u64::from(!is_hit && !self.holders.is_empty());
        (tally.requests, tally.bytes) = (tally.requests + 1, tally.bytes.saturating_add(size));
        if cost != Decimal::ZERO {
            let too_fine = || {
                Error::TooLarge(
                    "a request's cost has too many digits; round the costs, weights or sizes".into(),
                )
            };
            tally.cost = tally.cost.plus(weight.times(cost).ok_or_else(too_fine)?)?;
        }
        if !stations.is_empty() {
            self.policy.update(&mut self.caches, &Lookup { file, size, stations, holders: &self.holders });
        }
        Ok(())
    }

    fn turned_away(&self) -> u64 {
        self.turned_away
    }

    fn close(&mut self, catalogue: &Catalogue<'_>) -> Result<Score> {
        self.allowances.values_mut().flatten().for_each(|it| it.left = it.whole);
        let Tally { requests, hits, bytes, hit_bytes, cost } = std::mem::take(&mut self.tally);
        let (bytes, hit_bytes) = (catalogue.in_bytes(bytes)?, catalogue.in_bytes(hit_bytes)?);
        let bytes_fetched = catalogue.in_bytes(std::mem::take(&mut self.caches.fetched))?;
        Ok(Score { requests, hits, bytes, hit_bytes, cost, bytes_fetched })
    }
}
