//! The worker for packings: branch and price on what each station does as a whole.
//!
//! The relaxation lets a station serve parts of steps, and keep its limits only on average over several caches.
//! Here a station mixes *patterns*, each a cache with whole steps that keep all its limits. Only demand has prices,
//! and at those each station's best pattern is a [`knapsack`] of its own. That bound is much tighter where a cache
//! holds few files and several limits bind.
//!
//! A [`case`] limits the steps that some items serve. Floats choose its prices ([`balance`]) and where it is divided
//! ([`branching`]), but only a bound in integers closes it. A [`dive`] looks for answers. No certificate is kept.

mod balance;
mod branching;
mod case;
mod dive;
mod knapsack;
mod menu;
mod pool;
mod scale;

use rand::Rng;

use super::incumbent::Incumbent;
use super::network::{Network, Value, approximately};
use super::prices::Prices;
use crate::base::crew;
use crate::base::settings::{Random, Settings, random};
use branching::Records;
use case::{Case, Ground, Step};
use dive::Dive;
use scale::Scaled;

/// The search does not start if so many of so many first stations cannot be solved with this effort. That happens
/// where a cache holds dozens of files which gain about the same.
const HARD: (usize, usize) = (3, 12);
const PROBING: u64 = 1_000_000;
/// The most steps of the root, and the share of its gap that it converges to.
const ROOT_STEPS: u32 = 200;
const ROOT_SHARE: f64 = 0.002;
/// Until its bound is below the relaxation's by this share of the gap, or of a grain, its effort counts so many times.
const WORTHWHILE: (f64, f32) = (0.1, 0.5);
const PENALTY: u64 = 32;
/// The dives of a wave. It also divides one in so many of the open cases, and at most so many.
const DIVES: usize = 2;
const WAVE: usize = 4;
/// Dives get as much effort as the cases for each unit of gap, within these bounds.
const DIVING: (f64, f64) = (0.2, 4.0);
/// Once the open cases times the links are more, which takes about 200 MB, the search goes depth first.
const MOST_LINKS: usize = 4_000_000;

pub struct Patterns<'a> {
    ground: Ground<'a>,
    /// The steps that the first case may still take before it is divided.
    root_steps: u32,
    /// By rising value.
    open: Vec<Case>,
    /// The highest bound of a case that can be neither closed nor divided.
    stuck: i64,
    records: Records,
    dives: Vec<Dive>,
    random: Random,
    /// The effort that it may still take, and how far the dives are behind their share.
    budget: i64,
    owed_to_dives: f64,
}

impl<'a> Patterns<'a> {
    /// There is no search if the stations' own problems are too large or too hard.
    pub fn new(network: &'a Network, prices: &Prices, seed: u64) -> Option<Self> {
        let ground = Ground::new(Scaled::new(network, prices)?);
        let root = Case::root(&ground, ground.scaled.demand_prices(prices));
        let hard = network.stations.ids().take(HARD.1).filter(|&it| !root.can_solve(&ground, it, PROBING));
        (hard.take(HARD.0).count() < HARD.0).then(|| Self {
            ground,
            root_steps: ROOT_STEPS,
            open: vec![root],
            stuck: 0,
            records: Records::default(),
            dives: Vec::new(),
            random: random(seed, 3),
            budget: 0,
            owed_to_dives: 0.0,
        })
    }

    /// Works for about so much `effort`, and returns the most that any answer saves.
    pub fn turn(
        &mut self,
        effort: u64,
        prices: &Prices,
        most_saved: Value,
        incumbent: &mut Incumbent,
        settings: &Settings,
    ) -> Value {
        self.budget += effort as i64;
        loop {
            let target = self.ground.aim_above(incumbent.saved());
            self.open.retain(|it| it.bound >= target);
            self.dives.retain(|it| it.case.value >= target);
            let bound = self.ground.scaled.most_saved(self.bound()).max(incumbent.saved()).min(most_saved);
            if self.open.is_empty()
                || bound <= incumbent.saved()
                || self.budget <= 0
                || settings.should_stop()
            {
                return bound;
            }
            let spent =
                if self.root_steps > 0 { self.price_root(settings) } else { self.wave(incumbent, settings) };
            self.budget -=
                (if self.is_worthwhile(prices, incumbent) { spent } else { PENALTY * spent }) as i64;
        }
    }

    fn bound(&self) -> i64 {
        self.open.iter().map(|it| it.bound).fold(self.stuck, i64::max)
    }

    fn is_worthwhile(&self, prices: &Prices, incumbent: &Incumbent) -> bool {
        let scaled = &self.ground.scaled;
        let (by_prices, saved) = (scaled.parts_of_ticks(prices.bound), scaled.parts(incumbent.saved()));
        let (gain, network) = (by_prices - self.bound(), scaled.network);
        gain as f64 > WORTHWHILE.0 * (by_prices - saved) as f64
            || self.ground.units(gain) as f32 * approximately(network.unit) > WORTHWHILE.1 * network.grain
    }

    /// The pools are still too poor to guide, so each step searches.
    fn price_root(&mut self, settings: &Settings) -> u64 {
        let root = &mut self.open[0];
        root.step(&self.ground, Step::Search, settings);
        self.root_steps = if root.has_converged(&self.ground, ROOT_SHARE) { 0 } else { self.root_steps - 1 };
        root.report(&mut self.ground)
    }

    /// Deepens the dives and divides some cases, side by side. Returns the effort.
    fn wave(&mut self, incumbent: &mut Incumbent, settings: &Settings) -> u64 {
        let best = &self.open[self.open.len() - 1];
        let diving_share = self.ground.units(best.value - self.ground.target).clamp(DIVING.0, DIVING.1);
        let mut dives = Vec::new();
        if self.owed_to_dives >= 0.0 {
            dives = std::mem::take(&mut self.dives);
            dives.resize_with(DIVES, || Dive { case: best.clone(), random: random(self.random.random(), 0) });
        }
        let (cases, ground) = (self.next_cases(), &self.ground);
        let deepen = |mut dive: Dive| (dive.deepen(ground, settings), dive);
        let (dives, divisions) = crew::join(
            settings,
            || crew::map(settings, dives, deepen),
            || crew::map(settings, cases, |case| self.records.divide(case, ground, settings)),
        );
        let (mut diving, mut dividing) = (0, 0);
        for (answer, mut dive) in dives {
            diving += dive.case.report(&mut self.ground);
            if let Some(answer) = answer {
                incumbent.offer(answer);
                self.dives.push(dive);
            }
        }
        for division in divisions {
            self.records.note(&division, &self.ground);
            division.answers.into_iter().for_each(|answer| incumbent.offer(answer));
            for mut case in division.cases {
                dividing += case.report(&mut self.ground);
                if division.is_stuck {
                    self.stuck = self.stuck.max(case.bound);
                } else {
                    self.open.insert(self.open.partition_point(|it| it.value <= case.value), case);
                }
            }
        }
        self.owed_to_dives += diving_share * dividing as f64 - diving as f64;
        diving + dividing
    }

    /// The best cases or, where memory is short, the worst, which close soonest. None while the dives catch up.
    fn next_cases(&mut self) -> Vec<Case> {
        let count = if self.owed_to_dives > 0.0 { 0 } else { (self.open.len() / WAVE).clamp(1, WAVE) };
        let is_short = self.open.len() * self.ground.scaled.network.link_count() > MOST_LINKS;
        let first = if is_short { 0 } else { self.open.len() - count };
        self.open.drain(first..first + count).collect()
    }
}
