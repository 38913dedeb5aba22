//! A station's placement as an average of caches that fit.
//!
//! The storage row lets the relaxation cut files to fit, which a cache cannot. Where sizes differ, a
//! station is therefore held to the convex hull of its knapsack instead, and the best prices are then
//! those of the bound with exact knapsacks. The method only needs the nearest point of that hull, which
//! pairwise Frank–Wolfe steps find among a few caches. Now and then a knapsack adds a better one.

use crate::graph::tied_knapsack;
use crate::search::lanes::{Lanes, WIDTH};

/// More caches than this make a step slow, and the unused ones go first.
const MOST_CACHES: usize = 48;
/// Each projection starts from the last, so a few exchanges of weight keep up.
const EXCHANGES: usize = 6;
/// The steps between knapsacks: few while they find better caches, and more once they do not.
const PAUSES: (u32, u32) = (16, 128);
/// Near the best prices many caches tie, and a shorter search misses those that the bound then finds.
const KNAPSACK_STATES: u64 = 5_000;

#[derive(Clone)]
pub struct Hull {
    /// The average of the caches.
    pub point: Vec<Lanes>,
    /// Where the projection is to aim, and each item's weight in the distance.
    pub target: Vec<Lanes>,
    metric: Vec<Lanes>,
    /// How steeply the distance falls with each item.
    slope: Vec<Lanes>,
    sizes: Vec<i128>,
    /// What is left beside the items that branching has put in.
    storage: i128,
    /// The places of the items that branching has put in or out.
    decided: Vec<(usize, bool)>,
    caches: Vec<Cache>,
    /// The steps until the next knapsack, and between the last two.
    wait: u32,
    pause: u32,
}

#[derive(Clone)]
struct Cache {
    /// 1 for each item that it holds.
    holds: Vec<Lanes>,
    weight: f32,
    /// How steeply the distance to the target falls towards it.
    pull: f32,
    /// Its squared distance to each cache.
    distances: Vec<f32>,
}

impl Hull {
    pub fn new(metric: Vec<Lanes>, sizes: Vec<i128>, storage: i128) -> Self {
        let point = vec![Lanes::default(); metric.len()];
        let (target, slope, caches) = (point.clone(), point.clone(), Vec::new());
        Self {
            point,
            target,
            metric,
            slope,
            sizes,
            storage,
            decided: Vec::new(),
            caches,
            wait: 0,
            pause: PAUSES.0,
        }
    }

    /// Adds a cache, given by the places of its items.
    pub fn add(&mut self, places: impl Iterator<Item = usize>, weight: f32) {
        let mut holds = vec![Lanes::default(); self.point.len()];
        places.for_each(|at| holds[at / WIDTH].0[at % WIDTH] = 1.0);
        let mut distances = Vec::with_capacity(self.caches.len() + 1);
        for other in &mut self.caches {
            let apart = holds.iter().zip(&other.holds).map(|(&a, &b)| (a - b) * (a - b));
            let distance =
                apart.zip(&self.metric).fold(Lanes::default(), |sum, (it, &metric)| sum + it * metric).sum();
            other.distances.push(distance);
            distances.push(distance);
        }
        distances.push(0.0);
        self.caches.push(Cache { holds, weight, pull: 0.0, distances });
        self.average();
    }

    /// From now on, all caches hold the item at this place, or none does.
    pub fn decide(&mut self, at: usize, is_cached: bool) {
        self.decided.push((at, is_cached));
        self.storage = (self.storage - if is_cached { self.sizes[at] } else { 0 }).max(0);
        for cache in (0..self.caches.len()).rev() {
            if self.caches[cache].holds(at) != is_cached {
                self.remove(cache);
            }
        }
        let total: f32 = self.caches.iter().map(|cache| cache.weight).sum();
        if total > 0.0 {
            self.caches.iter_mut().for_each(|cache| cache.weight /= total);
        } else {
            self.caches.clear();
        }
        self.wait = 0;
        self.average();
    }

    /// Takes a cache out, and returns its weight.
    fn remove(&mut self, at: usize) -> f32 {
        self.caches.iter_mut().for_each(|cache| _ = cache.distances.swap_remove(at));
        self.caches.swap_remove(at).weight
    }

    /// The caches in use, each as its weight and the places of its items.
    pub fn caches(&self) -> impl Iterator<Item = (f32, impl Iterator<Item = usize>)> {
        let places = |cache| (0..self.sizes.len()).filter(move |at| Cache::holds(cache, *at));
        self.caches.iter().filter(|cache| cache.weight > 0.0).map(move |cache| (cache.weight, places(cache)))
    }

    /// Moves the point towards the target, and looks for a better cache if one is due or `is_urgent`.
    #[inline(always)]
    pub fn project(&mut self, is_urgent: bool) {
        if self.wait == 0 || is_urgent {
            let has_found = self.add_steepest();
            self.pause = if has_found { PAUSES.0 } else { (2 * self.pause).min(PAUSES.1) };
            self.wait = self.pause;
        }
        self.wait -= 1;
        self.measure_pulls();
        for _ in 0..EXCHANGES {
            if !self.exchange() {
                break;
            }
        }
        self.average();
    }

    #[inline(always)]
    fn measure_pulls(&mut self) {
        for (at, slope) in self.slope.iter_mut().enumerate() {
            *slope = (self.target[at] - self.point[at]) * self.metric[at];
        }
        for cache in &mut self.caches {
            cache.pull =
                self.slope.iter().zip(&cache.holds).fold(Lanes::default(), |sum, (&a, &b)| sum + a * b).sum();
        }
    }

    /// Moves weight from the cache in use that pulls least to the one that pulls most. Tells whether any moved.
    #[inline(always)]
    fn exchange(&mut self) -> bool {
        let (mut from, mut to) = ((f32::MAX, 0), (f32::MIN, 0));
        for (at, cache) in self.caches.iter().enumerate() {
            from = if cache.weight > 0.0 && cache.pull < from.0 { (cache.pull, at) } else { from };
            to = if cache.pull > to.0 { (cache.pull, at) } else { to };
        }
        if to.0 <= from.0 {
            return false;
        }
        let moved = ((to.0 - from.0) / self.caches[from.1].distances[to.1]).min(self.caches[from.1].weight);
        self.caches[from.1].weight -= moved;
        self.caches[to.1].weight += moved;
        for cache in &mut self.caches {
            cache.pull -= 0.5 * moved * (cache.distances[from.1] - cache.distances[to.1]);
        }
        true
    }

    #[inline(always)]
    fn average(&mut self) {
        self.point.fill(Lanes::default());
        for cache in self.caches.iter().filter(|cache| cache.weight > 0.0) {
            let weight = Lanes::all(cache.weight);
            self.point.iter_mut().zip(&cache.holds).for_each(|(x, &holds)| *x = *x + weight * holds);
        }
    }

    /// Adds the cache that pulls most, if it beats those at hand.
    fn add_steepest(&mut self) -> bool {
        /// Less than this share of a pull is rounding.
        const NOISE: f64 = 1e-5;
        self.measure_pulls();
        let mut slope: Vec<f32> =
            self.slope.iter().flat_map(|lanes| lanes.0).take(self.sizes.len()).collect();
        let held = || self.decided.iter().filter(|it| it.1).map(|it| it.0);
        let held_pull: f64 = held().map(|at| f64::from(slope[at])).sum();
        self.decided.iter().for_each(|&(at, _)| slope[at] = 0.0);
        let (mut chosen, pull) = tied_knapsack::solve(&slope, &self.sizes, self.storage, KNAPSACK_STATES);
        if self.caches.iter().any(|cache| f64::from(cache.pull) >= held_pull + pull * (1.0 - NOISE)) {
            return false;
        }
        chosen.extend(held());
        let mut weight = if self.caches.is_empty() { 1.0 } else { 0.0 };
        if self.caches.len() >= MOST_CACHES {
            let use_of = |&at: &usize| (self.caches[at].weight, self.caches[at].pull);
            let least = (0..self.caches.len())
                .reduce(|a, b| if use_of(&b) < use_of(&a) { b } else { a })
                .unwrap_or(0);
            weight = self.remove(least);
        }
        self.add(chosen.into_iter(), weight);
        true
    }
}

impl Cache {
    fn holds(&self, at: usize) -> bool {
        self.holds[at / WIDTH].0[at % WIDTH] > 0.0
    }
}
