//! Tiny instances of the general model, and their optimum by brute force.

use std::collections::BTreeMap;

use rand::Rng;
use rand::seq::SliceRandom;

use crate::base::exact::Decimal;
use crate::base::settings::random;
use crate::caching::{Amount, Draft, FileId, Instance, Objective, ResourceId, StationId};
use crate::graph::Cost;

/// Each has sizes, weights, costs, limits, resources and rates with a chance of its own. Some links cost
/// more than the MBS, some files fit nowhere, and some weights and capacities are 0.
pub fn general_instances(count: u64) -> impl Iterator<Item = Instance> {
    (0..count).map(|seed| draw(seed, false))
}

/// The same with sizes, uses and costs of 17 digits, as NumPy draws them.
pub fn wide_instances(count: u64) -> impl Iterator<Item = Instance> {
    (0..count).map(|seed| draw(seed, true))
}

fn draw(seed: u64, is_wide: bool) -> Instance {
    let (mut numbers, mut random) = (random(seed, 1), random(seed, 2));
    let mut halves = |least: i128, most: i128| match numbers.random_range(least..=most) {
        halves if is_wide => Decimal::try_from(halves as f64 * numbers.random_range(0.4..0.6)).unwrap(),
        halves => Decimal::new(5 * halves, 1),
    };
    let [sizes, weights, costs, limits, rates, bytes] =
        [0.6, 0.3, 0.6, 0.55, 0.3, 0.2].map(|p| random.random_bool(p));
    let mut draft = Draft::numbered(&format!("seed {seed}"), random.random_range(2..=4)).unwrap();
    let resources = if limits { random.random_range(0..=3_usize).saturating_sub(1) } else { 0 };
    let resources: Vec<_> = (0..resources).map(|r| draft.add_resource(&format!("r{r}")).unwrap()).collect();
    for file in draft.files() {
        draft.set_size(file, if sizes { halves(1, 6) } else { Decimal::ONE }).unwrap();
        draft
            .set_weight(file, if weights { random.random_range(0..=4).into() } else { Decimal::ONE })
            .unwrap();
        resources.iter().for_each(|&resource| draft.set_use(file, resource, halves(0, 4)).unwrap());
    }
    if bytes && !(is_wide && costs) {
        draft.set_objective(Objective::Bytes);
    }
    let step = Decimal::new(if rates { 25 } else { 100 }, 2);
    draft.set_step(step).unwrap();
    let most_capacity = if rates { 3 } else { 10 };
    let mut stations = Vec::new();
    for n in 0..random.random_range(1..=5_u32).min(3) {
        let bandwidth = (limits && random.random_bool(0.8)).then(|| halves(0, most_capacity));
        let station =
            draft.add_station(&format!("n{n}"), halves(1, if sizes { 9 } else { 5 }), bandwidth).unwrap();
        for &resource in resources.iter().filter(|_| n == 0 || random.random_bool(0.7)) {
            draft.set_capacity(station, resource, halves(0, most_capacity)).unwrap();
        }
        stations.push(station);
    }
    for k in 0..random.random_range(1..=3) {
        stations.shuffle(&mut random);
        let in_range = stations.iter().filter(|_| random.random_bool(0.75));
        let links: Vec<_> =
            in_range.map(|&n| (n, if costs { halves(0, 7) } else { Decimal::ZERO })).collect();
        let rate = |file| (file, step.multiple(random.random_range(0..=4_u128).saturating_sub(1)).unwrap());
        let requests: Vec<_> = draft.files().map(rate).collect();
        let mbs_cost = if costs { halves(3, 12) } else { Decimal::ONE };
        draft.add_user(&format!("k{k}"), mbs_cost, &links, &requests).unwrap();
    }
    draft.finish().unwrap()
}

/// The least cost in ticks, by trying every station for every step of requests.
pub fn least_cost(instance: &Instance) -> Cost {
    least_cost_within(instance, |_, _| true)
}

/// The same where a station may cache only what is `allowed`.
pub fn least_cost_within(instance: &Instance, allowed: impl Fn(StationId, FileId) -> bool) -> Cost {
    let mut steps = Vec::new();
    for (entry, (user, file, count)) in instance.entries().enumerate() {
        let links = instance.links(user).filter(|&(station, _)| allowed(station, file));
        let mut options: Vec<_> = links.map(|(station, cost)| (cost, Some(station))).collect();
        options.push((instance.mbs_cost(user), None));
        options.iter_mut().for_each(|option| option.0 *= instance.weight(file));
        options.sort();
        steps.extend((0..count).map(|_| Step { entry, file, options: options.clone() }));
    }
    let mut trial = Trial { instance, least: Cost::MAX, served: BTreeMap::new() };
    trial.extend(&steps, 0, 0);
    trial.least
}

struct Step {
    entry: usize,
    file: FileId,
    /// By rising cost; `None` is the MBS.
    options: Vec<(Cost, Option<StationId>)>,
}

struct Trial<'a> {
    instance: &'a Instance,
    least: Cost,
    served: BTreeMap<StationId, Vec<FileId>>,
}

impl Trial<'_> {
    /// The steps of one entry are alike, so each takes no earlier option than the `first`.
    fn extend(&mut self, steps: &[Step], first: usize, spent: Cost) {
        if spent + steps.iter().map(|step| step.options[0].0).sum::<Cost>() >= self.least {
            return;
        }
        let Some((step, rest)) = steps.split_first() else {
            self.least = spent;
            return;
        };
        for (option, &(cost, station)) in step.options.iter().enumerate().skip(first) {
            let first = if rest.first().is_some_and(|next| next.entry == step.entry) { option } else { 0 };
            let Some(station) = station else { return self.extend(rest, first, spent + cost) };
            self.served.entry(station).or_default().push(step.file);
            if self.fits(station) {
                self.extend(rest, first, spent + cost);
            }
            self.served.entry(station).or_default().pop();
        }
    }

    fn fits(&self, station: StationId) -> bool {
        let (instance, served) = (self.instance, &self.served[&station]);
        let cached = instance.files().filter(|file| served.contains(file));
        let used =
            |resource: ResourceId| served.iter().map(|&file| instance.usage(file, resource)).sum::<Amount>();
        cached.map(|file| instance.size(file)).sum::<Amount>() <= instance.room(station)
            && instance.resources().all(|resource| used(resource) <= instance.capacity(station, resource))
    }
}
