//! A tiny instance in a form that is easy to draw, change and shrink.

use rand::Rng;

use super::extras::{Extension, Extras, at};
use crate::base::error::{Result, advise};
use crate::base::ids::Id;
use crate::base::settings::Random;
use crate::caching::{Draft, FileId, Instance, StationId};

/// The most of each thing in a hunt's instances.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    stations: u64,
    files: u64,
    users: u64,
    requests: u64,
}

impl Default for Sizes {
    fn default() -> Self {
        Self { stations: 3, files: 4, users: 4, requests: 9 }
    }
}

impl Sizes {
    /// `requests` is the most of one user for one file. The limits keep enumeration fast.
    pub fn new(stations: u64, files: u64, users: u64, requests: u64) -> Result<Self> {
        let limits = [
            ("stations", stations, 5),
            ("files", files, 5),
            ("users", users, 20),
            ("requests", requests, 1000),
        ];
        match limits.into_iter().find(|&(_, count, most)| !(1..=most).contains(&count)) {
            Some((option, count, most)) => {
                Err(advise!([option], "`{option}` is {count}; it must be from 1 to {most}"))
            }
            None => Ok(Self { stations, files, users, requests }),
        }
    }

    pub(super) fn at_most(self, most: u64) -> Self {
        let [stations, files, users, requests] =
            [self.stations, self.files, self.users, self.requests].map(|size| size.min(most));
        Self { stations, files, users, requests }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct User {
    in_range: Vec<usize>,
    /// For each file.
    requests: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sketch {
    files: usize,
    /// Storage and bandwidth.
    stations: Vec<[u64; 2]>,
    users: Vec<User>,
    extras: Extras,
}

fn below(count: usize, random: &mut Random) -> usize {
    random.random_range(0..count as u32) as usize
}

impl Sketch {
    /// Half of all sketches have equal bandwidths, which most of Table II needs.
    pub fn random(sizes: Sizes, with: &[Extension], random: &mut Random) -> Self {
        let [files, stations, users, top] = [sizes.files, sizes.stations, sizes.users, sizes.requests]
            .map(|most| random.random_range(1..=most));
        let common = random.random::<bool>().then(|| random.random_range(1..=2 * top));
        let station = |_| {
            [
                random.random_range(1..=files.saturating_sub(1).max(1)),
                common.unwrap_or_else(|| random.random_range(1..=2 * top)),
            ]
        };
        let mut sketch = Self {
            files: files as usize,
            stations: (0..stations).map(station).collect(),
            users: Vec::new(),
            extras: Extras::default(),
        };
        sketch.users = (0..users).map(|_| sketch.random_user(top, random)).collect();
        sketch.extras = Extras::random(with, [files, stations, users].map(|count| count as usize), random);
        let mean_size = sketch.total_size().div_ceil(files);
        sketch.stations.iter_mut().flatten().for_each(|capacity| *capacity *= mean_size);
        sketch
    }

    fn total_size(&self) -> u64 {
        self.files as u64 + self.extras.sizes.iter().sum::<u64>()
    }

    fn random_user(&self, top: u64, random: &mut Random) -> User {
        let mut in_range = Vec::new();
        for station in 0..self.stations.len() {
            if random.random_bool(0.6) {
                in_range.insert(below(in_range.len() + 1, random), station);
            }
        }
        User {
            in_range,
            requests: (0..self.files)
                .map(|_| if random.random_bool(0.4) { 0 } else { random.random_range(1..=top) })
                .collect(),
        }
    }

    /// A copy with one small change.
    pub fn mutated(&self, sizes: Sizes, random: &mut Random) -> Self {
        let mut next = self.clone();
        let (n, k, i) =
            (below(self.stations.len(), random), below(self.users.len(), random), below(self.files, random));
        let nudged = |value: u64, most: u64, random: &mut Random| match random.random_range(0..3) {
            0 => value.saturating_sub(1),
            1 => most.min(value + 1),
            _ => random.random_range(0..=most),
        };
        if next.extras.mutate(nudged, random) {
            return next;
        }
        let widest = sizes.requests * sizes.users * self.total_size().div_ceil(self.files as u64);
        match random.random_range(0..10) {
            0 => next.stations[n][0] = nudged(self.stations[n][0], self.total_size(), random),
            1 => next.stations[n][1] = nudged(self.stations[n][1], widest, random),
            2 => {
                let common = nudged(self.stations[n][1], widest, random);
                next.stations.iter_mut().for_each(|station| station[1] = common);
            }
            3 | 4 => {
                let in_range = &mut next.users[k].in_range;
                in_range.retain(|&station| station != n);
                if random.random_bool(0.6) {
                    in_range.insert(below(in_range.len() + 1, random), n);
                }
            }
            5 if (self.users.len() as u64) < sizes.users => {
                next.users.push(self.random_user(sizes.requests, random));
                next.extras.add_user();
            }
            _ => next.users[k].requests[i] = nudged(self.users[k].requests[i], sizes.requests, random),
        }
        next
    }

    /// Every sketch with one thing removed or one number lowered, the boldest first.
    pub fn smaller(&self) -> Vec<Self> {
        let mut all = Vec::new();
        let mut edit = |change: &dyn Fn(&mut Self)| {
            let mut copy = self.clone();
            change(&mut copy);
            if copy != *self && copy.files > 0 && !all.contains(&copy) {
                all.push(copy);
            }
        };
        (0..self.users.len()).for_each(|k| edit(&|it| it.remove_user(k)));
        (0..self.stations.len()).for_each(|n| edit(&|it| it.remove_station(n)));
        (0..self.files).for_each(|i| edit(&|it| it.remove_file(i)));
        for (k, user) in self.users.iter().enumerate() {
            (0..user.in_range.len()).for_each(|at| edit(&|it| _ = it.users[k].in_range.remove(at)));
        }
        let numbers = self.clone().numbers().count();
        for lower in [|_| 0, |value| value / 2, |value: u64| value.saturating_sub(1)] {
            edit(&|it| it.stations.iter_mut().for_each(|station| station[1] = lower(station[1])));
            (0..numbers).for_each(|at| {
                edit(&|it| it.numbers().skip(at).take(1).for_each(|value| *value = lower(*value)))
            });
        }
        // A request and the bandwidth that serves it often stand or fall together.
        for (k, user) in self.users.iter().enumerate() {
            for (i, &n) in (0..self.files).flat_map(|i| user.in_range.iter().map(move |n| (i, n))) {
                if user.requests[i] > 0 && self.stations[n][1] > 0 {
                    edit(&|it| {
                        (it.users[k].requests[i], it.stations[n][1]) =
                            (user.requests[i] - 1, self.stations[n][1] - 1)
                    });
                }
            }
        }
        all
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut u64> {
        let requests = self.users.iter_mut().flat_map(|user| &mut user.requests);
        requests.chain(self.stations.iter_mut().flatten()).chain(self.extras.numbers())
    }

    fn remove_user(&mut self, k: usize) {
        self.users.remove(k);
        self.extras.remove_user(k);
    }

    fn remove_station(&mut self, n: usize) {
        self.extras.remove_station(n);
        self.stations.remove(n);
        for user in &mut self.users {
            user.in_range =
                user.in_range.iter().filter(|&&it| it != n).map(|&it| it - usize::from(it > n)).collect();
        }
    }

    fn remove_file(&mut self, i: usize) {
        self.files -= 1;
        self.extras.remove_file(i);
        self.users.iter_mut().for_each(|user| _ = user.requests.remove(i));
    }

    pub fn instance(&self) -> Result<Instance> {
        let Extras { sizes, weights, uses, compute, mbs_costs, costs, is_unlimited } = &self.extras;
        let mut draft = Draft::new("witness", (1..=self.files).map(|i| format!("i{i}")))?;
        for (n, &[storage, bandwidth]) in (1..).zip(&self.stations) {
            draft.add_station(&format!("n{n}"), storage.into(), (!is_unlimited).then(|| bandwidth.into()))?;
        }
        for (i, file) in draft.files().enumerate() {
            draft.set_size(file, (1 + at(sizes, i)).into())?;
            draft.set_weight(file, (1 + at(weights, i)).into())?;
        }
        if uses.iter().any(|&amount| amount > 0) {
            let resource = draft.add_resource("compute")?;
            draft
                .files()
                .zip(uses)
                .try_for_each(|(file, &amount)| draft.set_use(file, resource, amount.into()))?;
            for (n, &amount) in compute.iter().enumerate() {
                draft.set_capacity(StationId::new(n), resource, amount.into())?;
            }
        }
        for (k, (user, costs)) in self.users.iter().zip(costs).enumerate() {
            let links: Vec<_> =
                user.in_range.iter().map(|&n| (StationId::new(n), at(costs, n).into())).collect();
            let requests = user.requests.iter().enumerate().map(|(i, &count)| (FileId::new(i), count.into()));
            draft.add_user(
                &format!("k{}", k + 1),
                (1 + at(mbs_costs, k)).into(),
                &links,
                &Vec::from_iter(requests),
            )?;
        }
        draft.finish()
    }
}
