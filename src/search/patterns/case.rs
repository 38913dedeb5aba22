//! One case of the search: the counts that it allows, its best mix of patterns, and the prices that bound it.

use std::sync::Arc;

use super::balance::{Bundles, Weighted, balance};
use super::menu::{Allowed, Menu, Pattern, Place};
use super::pool::Pool;
use super::scale::{Parts, Scaled};
use crate::base::crew;
use crate::base::ids::{Id, IdVec};
use crate::base::settings::Settings;
use crate::search::answer::Answer;
use crate::search::network::{Group, Item, Station, Value};

/// The effort of one search at a station, after which its bound is a weaker one.
const SEARCHING: u64 = 4_000_000;
/// The fewest and most steps on the pools between two searches, and the most searches in a row.
const RECALLS: (usize, usize) = (3, 30);
const CONFIRMATIONS: usize = 30;
/// A smaller promise is not worth a step, in units.
const LEAST_PROMISE: f64 = 0.002;
/// The weights of a step may lose this share of the last promise.
const REGRET: f64 = 0.05;
/// A pattern leaves its bundle after so many steps without a weight.
const MOST_IDLE: u32 = 10;

/// What every case reads.
pub struct Ground<'a> {
    pub scaled: Scaled<'a>,
    pools: IdVec<Station, Pool>,
    /// The network's unit, in parts.
    unit: f64,
    /// What an answer must save to be worth finding, and the same in parts.
    pub wanted: Value,
    pub target: i64,
}

impl<'a> Ground<'a> {
    pub fn new(scaled: Scaled<'a>) -> Self {
        let pools = IdVec::filled(scaled.network.stations.len(), Pool::default());
        Self { pools, unit: scaled.parts(scaled.network.unit) as f64, wanted: 0, target: 0, scaled }
    }

    /// Sets the target, and returns it.
    pub fn aim_above(&mut self, saved: Value) -> i64 {
        self.wanted = saved + self.scaled.network.unit;
        self.target = self.scaled.parts(self.wanted);
        self.target
    }

    pub fn units(&self, parts: i64) -> f64 {
        parts as f64 / self.unit
    }
}

#[derive(Clone)]
pub struct Case {
    pub bundles: Bundles,
    pub allowed: IdVec<Station, Arc<IdVec<Place, Allowed>>>,
    centre: IdVec<Group, Parts>,
    /// What the best patterns that were found make of the bound at the centre. It only guides.
    pub value: i64,
    /// No answer of this case saves more.
    pub bound: i64,
    /// By how much the model promised to lower the value in the last step.
    promise: i64,
    /// What its searches have found that is not yet in the pools, and the effort that is not yet counted.
    found: IdVec<Station, Pool>,
    effort: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// To the next prices, with the patterns of the pools.
    Recall,
    /// To the next prices, with a search at each station.
    Search,
    /// The same search at the centre.
    Confirm,
}

struct Reply {
    /// What the station gains with its bundle.
    known: Parts,
    /// Better ones, the best first. So many come from a search, and the others from the pools.
    patterns: Vec<Pattern>,
    searched: usize,
    /// What it gains at most, if it was searched.
    bound: Option<Parts>,
    effort: u64,
}

impl Case {
    pub fn root(ground: &Ground<'_>, centre: IdVec<Group, Parts>) -> Self {
        let (scaled, stations) = (&ground.scaled, ground.pools.len());
        let all =
            |(_, items): (_, &[Item])| Arc::new(items.iter().map(|&it| (0, scaled.most_steps[it])).collect());
        Self {
            bundles: IdVec::filled(stations, Vec::new()),
            allowed: scaled.network.items_at.iter().map(all).collect(),
            centre,
            value: i64::MAX,
            bound: i64::MAX,
            promise: i64::MAX,
            found: IdVec::filled(stations, Pool::default()),
            effort: 0,
        }
    }

    pub fn narrow(&mut self, station: Station, place: Place, (least, most): Allowed) {
        let allowed = &mut Arc::make_mut(&mut self.allowed[station])[place];
        *allowed = (least.max(allowed.0), most.min(allowed.1));
        self.bundles[station].retain(|it| (least..=most).contains(&it.pattern.count(place)));
        (self.value, self.promise) = (i64::MAX, i64::MAX);
    }

    /// Whether a search with this effort finds the station's best pattern at the centre.
    pub fn can_solve(&self, ground: &Ground<'_>, station: Station, effort: u64) -> bool {
        let menu = Menu::new(&ground.scaled, station, &self.centre, &self.allowed[station]);
        menu.search(0, effort).is_none_or(|it| it.effort < effort)
    }

    /// Whether the last step promised less than this share of the way to the target.
    pub fn has_converged(&self, ground: &Ground<'_>, share: f64) -> bool {
        let way = (self.value - ground.target).abs() as f64;
        self.promise as f64 <= (share * way).max(LEAST_PROMISE * ground.unit)
    }

    /// Lowers the value until it is clear whether the case can be closed. The pools never give too high a value.
    /// So a case that stays open with them gets only one search, for its bound and for new patterns.
    pub fn settle(&mut self, ground: &Ground<'_>, share: f64, settings: &Settings) {
        for searches in 0..CONFIRMATIONS {
            self.descend(ground, share, settings);
            if (searches > 0 && self.value >= ground.target) || !self.confirm(ground, settings) {
                break;
            }
        }
    }

    /// Lowers the bound as far as it goes.
    pub fn exhaust(&mut self, ground: &Ground<'_>, settings: &Settings) {
        for _ in 0..CONFIRMATIONS {
            self.descend(ground, 0.0, settings);
            if !self.confirm(ground, settings) {
                break;
            }
        }
    }

    /// Takes steps on the pools. Below the target, any value is low enough.
    fn descend(&mut self, ground: &Ground<'_>, share: f64, settings: &Settings) {
        for steps in 1..=RECALLS.1 {
            self.step(ground, Step::Recall, settings);
            let share = if self.value < ground.target { 1.0 } else { share };
            if self.bound < ground.target || (steps >= RECALLS.0 && self.has_converged(ground, share)) {
                break;
            }
        }
    }

    /// Searches at the centre. Tells whether that leaves the case open, with new patterns to go on from.
    fn confirm(&mut self, ground: &Ground<'_>, settings: &Settings) -> bool {
        let hoped = self.value;
        if self.bound >= ground.target {
            self.step(ground, Step::Confirm, settings);
        }
        self.bound >= ground.target && self.value > hoped && !settings.should_stop()
    }

    pub fn step(&mut self, ground: &Ground<'_>, step: Step, settings: &Settings) {
        let is_first = self.value == i64::MAX;
        let prices = if step == Step::Confirm || self.bundles.values().any(Vec::is_empty) {
            self.centre.clone()
        } else {
            let regret = (REGRET * ground.unit.min(self.promise as f64)).max(1.0) as f32;
            let (prices, effort) = balance(&ground.scaled, &mut self.bundles, &self.centre, regret);
            self.effort += effort;
            prices
        };
        let (stations, ask) =
            (self.bundles.ids(), |station| self.ask(ground, station, &prices, step, settings));
        let replies: Option<Vec<Reply>> = match step {
            Step::Recall => stations.map(ask).collect(),
            _ => crew::map(settings, stations.collect(), ask).into_iter().collect(),
        };
        let Some(replies) = replies else {
            (self.bound, self.value, self.promise) = (0, 0, 0);
            return;
        };
        let demand = &ground.scaled.network.demand;
        let paid = prices.iter().map(|(group, &price)| i64::from(price) * demand[group]).sum::<i64>();
        let (mut model, mut value, mut bound) = (paid, paid, Some(paid));
        for (station, reply) in self.bundles.ids().zip(replies) {
            model += i64::from(reply.known);
            value += i64::from(reply.patterns.first().map_or(reply.known, |it| it.gain(&prices)));
            bound = bound.zip(reply.bound).map(|(sum, most)| sum + i64::from(most));
            self.take(station, reply);
        }
        self.bound = bound.map_or(self.bound, |it| it.min(self.bound));
        self.promise = if is_first || step == Step::Confirm { i64::MAX } else { self.value - model };
        if value < self.value || step == Step::Confirm {
            (self.centre, self.value) = (prices, value);
        }
    }

    /// There is no reply if the station has no pattern in this case.
    fn ask(
        &self,
        ground: &Ground<'_>,
        station: Station,
        prices: &IdVec<Group, Parts>,
        step: Step,
        settings: &Settings,
    ) -> Option<Reply> {
        let menu = Menu::new(&ground.scaled, station, prices, &self.allowed[station]);
        let known = self.bundles[station].iter().map(|it| it.pattern.gain(prices)).max().unwrap_or(-1);
        let mut patterns = menu.recall([&ground.pools[station], &self.found[station]], known);
        let beaten = patterns.first().map_or(known, |it| it.gain(prices));
        let effort = (10 * self.allowed[station].len() + ground.pools[station].len()) as u64;
        if step == Step::Recall && beaten >= 0 {
            return Some(Reply { known, patterns, searched: 0, bound: None, effort });
        }
        let found = menu.search(beaten, if settings.should_stop() { 0 } else { SEARCHING })?;
        let (searched, effort) = (found.patterns.len(), effort + found.effort);
        patterns.splice(..0, found.patterns);
        Some(Reply { known, patterns, searched, bound: Some(found.bound), effort })
    }

    fn take(&mut self, station: Station, reply: Reply) {
        self.effort += reply.effort;
        for pattern in &reply.patterns[..reply.searched] {
            self.found[station].add(&pattern.counts);
        }
        let bundle = &mut self.bundles[station];
        bundle.iter_mut().for_each(|it| it.idle = if it.weight > 0.0 { 0 } else { it.idle + 1 });
        bundle.retain(|it| it.idle <= MOST_IDLE);
        bundle.extend(reply.patterns.into_iter().map(|it| Weighted {
            pattern: Arc::new(it),
            weight: 0.0,
            idle: 0,
        }));
    }

    /// Hands what it has found to the pools, and returns its effort since the last time, which is never 0.
    pub fn report(&mut self, ground: &mut Ground<'_>) -> u64 {
        for (pool, found) in ground.pools.values_mut().zip(self.found.values_mut()) {
            std::mem::take(found).entries().for_each(|counts| pool.add(counts));
        }
        std::mem::take(&mut self.effort) + 1
    }

    /// The best routing into the room of each station's heaviest pattern.
    pub fn answer(&self, ground: &Ground<'_>) -> Answer {
        let network = ground.scaled.network;
        let mut room = IdVec::<Item, i64>::filled(network.items.len(), 0);
        for (station, bundle) in self.bundles.iter() {
            let heaviest = bundle.iter().max_by(|a, b| a.weight.total_cmp(&b.weight));
            for &(place, count) in heaviest.into_iter().flat_map(|it| &it.pattern.counts) {
                room[network.items_at[station][place.index()]] = count.into();
            }
        }
        let choice = room.values().map(|&it| it > 0).collect();
        let wanted = network.transported_into(&choice, room.into_iter(), Item::index);
        network.complete(choice, wanted)
    }
}
