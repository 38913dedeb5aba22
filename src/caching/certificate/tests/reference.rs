//! The bound as `docs/certificates.md` defines it, with no care for speed: every node is summed from
//! nothing, and every knapsack tries all subsets.

use std::collections::BTreeMap;

use num_integer::Integer;

use crate::caching::certificate::{Branch, Certificate, Node, Row, Split};
use crate::caching::{FileId, Instance, StationId, UserId};

#[derive(Clone, Copy)]
pub struct Link {
    pub user: UserId,
    pub file: FileId,
    pub station: StationId,
    pub steps: i128,
    pub saving: i128,
}

fn most_steps(instance: &Instance, station: StationId, file: FileId) -> i128 {
    let fits = |steps: &u128| {
        let within =
            |resource| steps * instance.usage(file, resource) <= instance.capacity(station, resource);
        instance.size(file) <= instance.room(station) && instance.resources().all(within)
    };
    (1..=instance.total_requests().into()).take_while(fits).count() as i128
}

pub fn links(instance: &Instance) -> Vec<Link> {
    let all = instance.entries().flat_map(|(user, file, steps)| {
        let saving = move |cost| instance.weight(file) * (instance.mbs_cost(user) - cost);
        let link =
            move |(station, cost)| Link { user, file, station, steps: steps.into(), saving: saving(cost) };
        instance.links(user).map(link)
    });
    all.filter(|link| link.saving > 0 && most_steps(instance, link.station, link.file) > 0).collect()
}

/// The stations that links and cuts connect with this one, in order.
pub fn set_of(instance: &Instance, certificate: &Certificate, station: StationId) -> Vec<StationId> {
    let links = links(instance);
    let shared = links.chunk_by(|a, b| (a.user, a.file) == (b.user, b.file));
    let mut ties: Vec<Vec<StationId>> =
        shared.map(|links| links.iter().map(|it| it.station).collect()).collect();
    ties.extend(certificate.cuts.iter().map(|cut| cut.sets.iter().flat_map(|set| set.0.clone()).collect()));
    let mut set = vec![station];
    for _ in instance.stations() {
        let near =
            |n: &StationId| ties.iter().any(|tie| tie.contains(n) && tie.iter().any(|it| set.contains(it)));
        set = instance.stations().filter(|n| *n == station || near(n)).collect();
    }
    set
}

#[derive(Clone)]
pub struct Place<'a> {
    instance: &'a Instance,
    certificate: &'a Certificate,
    set: Vec<StationId>,
    links: Vec<Link>,
    prices: BTreeMap<Row, i128>,
    decided: BTreeMap<(StationId, FileId), bool>,
    splits: Vec<(&'a Split, bool)>,
}

impl<'a> Place<'a> {
    pub fn root(instance: &'a Instance, certificate: &'a Certificate, station: StationId) -> Self {
        let most = if certificate.capped { u128::MAX } else { 1 << certificate.precision };
        let demand =
            instance.entries().zip(&certificate.demand).map(|((k, i, _), &u)| (Row::Demand(k, i), u));
        let resources = certificate.resources.iter().map(|(&(n, r), &v)| (Row::Resource(n, r), v));
        let cuts = certificate.cuts.iter().enumerate().map(|(at, cut)| (Row::Cut(at), cut.price));
        let prices = demand.chain(resources).map(|(row, price)| (row, price.min(most))).chain(cuts);
        let set = set_of(instance, certificate, station);
        let links = links(instance).into_iter().filter(|link| set.contains(&link.station)).collect();
        let prices = prices.map(|(row, price)| (row, price as i128)).collect();
        Self { instance, certificate, set, links, prices, decided: BTreeMap::new(), splits: Vec::new() }
    }

    fn price(&self, row: Row) -> i128 {
        self.prices.get(&row).copied().unwrap_or(0)
    }

    /// Each split with its price, which is negative on the upper side.
    fn split_prices(&self) -> impl Iterator<Item = (&Split, i128)> {
        let signed = |at, above| self.price(Row::Split(at)) * if above { -1 } else { 1 };
        self.splits.iter().enumerate().map(move |(at, &(split, above))| (split, signed(at, above)))
    }

    fn files_at(&self, station: StationId) -> Vec<FileId> {
        let is_item = |&file: &FileId| self.links.iter().any(|it| (it.station, it.file) == (station, file));
        self.instance.files().filter(is_item).collect()
    }

    fn rounded(&self, station: StationId, capacity: u128, amount: impl Fn(FileId) -> u128) -> i128 {
        let unit = self.files_at(station).into_iter().fold(0, |unit: u128, file| unit.gcd(&amount(file)));
        capacity.checked_div(unit).map_or(0, |count| count * unit) as i128
    }

    fn constant(&self) -> i128 {
        let instance = self.instance;
        let entries = self.links.chunk_by(|a, b| (a.user, a.file) == (b.user, b.file)).map(|links| links[0]);
        let mut sum: i128 = entries.map(|it| it.steps * self.price(Row::Demand(it.user, it.file))).sum();
        for (&n, r) in self.set.iter().flat_map(|n| instance.resources().map(move |r| (n, r))) {
            if instance.capacity(n, r) < u128::MAX {
                let capacity = self.rounded(n, instance.capacity(n, r), |file| instance.usage(file, r));
                sum += self.price(Row::Resource(n, r)) * capacity;
            }
        }
        for (at, cut) in self.certificate.cuts.iter().enumerate() {
            if cut.sets.iter().any(|set| set.0.iter().any(|n| self.set.contains(n))) {
                sum += self.price(Row::Cut(at)) * (cut.sets.len() / 2) as i128;
            }
        }
        let sides = self
            .split_prices()
            .map(|(split, price)| price * (i128::from(split.at_most) + i128::from(price < 0)));
        sum + sides.sum::<i128>()
    }

    fn margin(&self, link: &Link) -> i128 {
        let (instance, Link { user, file, station, .. }) = (self.instance, *link);
        let mut margin = (link.saving << self.certificate.precision) - self.price(Row::Demand(user, file));
        for r in instance.resources().filter(|&r| instance.capacity(station, r) < u128::MAX) {
            margin -= self.price(Row::Resource(station, r)) * instance.usage(file, r) as i128;
        }
        for (at, cut) in self.certificate.cuts.iter().enumerate().filter(|(_, cut)| cut.file == file) {
            for (_, users) in cut.sets.iter().filter(|set| set.0.contains(&station)) {
                let steps: u64 = users.iter().filter_map(|&k| instance.entry(k, file)).map(|it| it.1).sum();
                for _ in users.iter().filter(|&&k| k == user) {
                    margin -= self.price(Row::Cut(at)) / i128::from(steps);
                }
            }
        }
        for (split, price) in self.split_prices() {
            let own = split.routed.iter().filter(|it| (it.0, it.1, it.2) == (user, file, station));
            margin -= own.map(|it| price * i128::from(it.3)).sum::<i128>();
        }
        margin
    }

    fn worth(&self, station: StationId, file: FileId) -> i128 {
        let own = self.links.iter().filter(|it| (it.station, it.file) == (station, file));
        let mut steps: Vec<i128> =
            own.flat_map(|it| vec![self.margin(it).max(0); it.steps as usize]).collect();
        steps.sort_by_key(|margin| -margin);
        if self.certificate.capped {
            steps.truncate(most_steps(self.instance, station, file) as usize);
        }
        let mut worth: i128 = steps.iter().sum();
        for (at, cut) in self.certificate.cuts.iter().enumerate().filter(|(_, cut)| cut.file == file) {
            let holding = cut.sets.iter().filter(|set| set.0.contains(&station)).count();
            worth += self.price(Row::Cut(at)) * holding.div_ceil(2) as i128;
        }
        for (split, price) in self.split_prices() {
            let own = split.cached.iter().filter(|it| (it.0, it.1) == (station, file));
            worth -= own.map(|it| price * i128::from(it.2)).sum::<i128>();
        }
        worth
    }

    /// With `more` room than the station has. A fractional packing is a subset and a part of one more item.
    fn knapsack(&self, station: StationId, more: i128, exact: bool) -> Option<i128> {
        let (instance, files) = (self.instance, self.files_at(station));
        let room = self.rounded(station, instance.room(station), |file| instance.size(file)) + more;
        let decided = |file| self.decided.get(&(station, file)).copied();
        let pieces: Vec<_> =
            files.iter().map(|&i| (decided(i), self.worth(station, i), instance.size(i) as i128)).collect();
        let packing = |subset: usize| {
            let (mut worth, mut spare, mut parts) = (0, room, Vec::new());
            for (at, &(decided, value, size)) in pieces.iter().enumerate() {
                match (subset >> at & 1 == 1, decided) {
                    (true, Some(false)) | (false, Some(true)) => return None,
                    (true, _) => (worth, spare) = (worth + value, spare - size),
                    (false, None) if !exact => parts.push((value, size)),
                    (false, _) => {}
                }
            }
            let part = parts.iter().map(|(value, size)| value * spare.min(*size) / size).fold(0, i128::max);
            (spare >= 0).then_some(worth + part)
        };
        (0..1 << files.len()).filter_map(packing).max()
    }

    pub fn bound(&self, exact: &[StationId]) -> Option<i128> {
        let shares = self.set.iter().map(|n| self.knapsack(*n, 0, exact.contains(n)));
        Some(self.constant() + shares.sum::<Option<i128>>()?)
    }

    /// The bound of the subtree that `nodes` begins with.
    pub fn subtree(mut self, nodes: &mut std::slice::Iter<'a, Node>) -> Option<i128> {
        let node = nodes.next().unwrap();
        self.prices.extend(node.prices.iter().map(|&(row, price)| (row, price as i128)));
        let opposite = |&(n, i, cached): &(StationId, FileId, bool)| {
            let (sign, size) = (if cached { -1 } else { 1 }, self.instance.size(i) as i128);
            let forced = self.knapsack(n, -sign * size, false)? + sign * self.worth(n, i);
            Some(self.bound(&node.exact)? - self.knapsack(n, 0, node.exact.contains(&n))? + forced)
        };
        let left_out = node.fixed.iter().filter_map(opposite).max();
        self.decided.extend(node.fixed.iter().map(|&(n, i, cached)| ((n, i), cached)));
        let mut child = |above: bool| {
            let mut child = self.clone();
            match &node.branch {
                Branch::Cache(n, i) => drop(child.decided.insert((*n, *i), above)),
                Branch::Split(split) => child.splits.push((split, above)),
                Branch::Leaf | Branch::Again => {}
            }
            child.subtree(nodes)
        };
        left_out.max(match node.branch {
            Branch::Leaf => self.bound(&node.exact),
            Branch::Again => child(false),
            _ => child(false).max(child(true)),
        })
    }
}

pub fn lower_bound(instance: &Instance, certificate: &Certificate) -> i128 {
    let mut saved = 0;
    for station in instance.stations().filter(|&n| set_of(instance, certificate, n)[0] == n) {
        let root = Place::root(instance, certificate, station);
        let own = certificate.trees.iter().filter(|tree| root.set.contains(&tree.station));
        let bound = own
            .map(|tree| root.clone().subtree(&mut tree.nodes.iter()))
            .fold(root.bound(&root.set), Option::min);
        let unit = root.links.iter().fold(0, |unit: i128, link| unit.gcd(&link.saving));
        saved += (bound.unwrap() >> certificate.precision).checked_div(unit).map_or(0, |count| count * unit);
    }
    (instance.cost_without_caches() - saved).max(0)
}
