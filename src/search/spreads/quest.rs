//! The branch and bound of one part: best first, in waves of cases and dives that run side by side.

use rand::Rng;

use super::branching::{Records, Trial};
use super::case::{Desk, Folded};
use super::dive::dive;
use super::market::Market;
use super::rows::Ground;
use crate::base::crew;
use crate::base::settings::{Random, Settings, random};
use crate::search::answer::Answer;
use crate::search::incumbent::Incumbent;
use crate::search::network::Value;
use crate::search::restrict::Part;

/// A wave divides half of the open cases, and at most so many.
const WAVE: usize = 16;
/// The dives of a wave that has any. They start among the best of every so many cases.
const DIVES: usize = 2;
const BEST_OF: usize = 10;
/// Dives get this share of the cases' effort.
const DIVING: f64 = 0.3;
/// The share of its gap that a new case converges to.
const SHARE: f64 = 0.02;
/// A folded case takes about so many bytes, and so many more for each file.
const BYTES: (usize, usize) = (5_000, 24);
/// Once the open cases take more, the search goes depth first.
const MOST_BYTES: usize = 200_000_000;

pub struct Quest {
    pub part: Part,
    pub incumbent: Incumbent,
    ground: Ground,
    /// By rising bound.
    open: Vec<Folded>,
    /// The highest bound of a case that can be neither closed nor divided.
    stuck: f64,
    records: Records,
    random: Random,
    /// How far the dives are behind their share.
    owed_to_dives: f64,
}

/// What has become of a case.
#[derive(Default)]
struct Outcome {
    answer: Option<Answer>,
    halves: Vec<Folded>,
    trials: Vec<Trial>,
    stuck: f64,
    effort: usize,
}

impl Quest {
    pub fn new(part: Part, start: &Answer, most_surveying: usize, seeds: &mut Random) -> Option<Self> {
        let ground = Ground::new(&part.network, Market::new(&part.network, most_surveying)?);
        let incumbent = Incumbent::new(part.share_of(start));
        let open = vec![Folded::root(&ground, &part.network, incumbent.answer())];
        let (records, random) = (Records::default(), random(seeds.random(), 0));
        Some(Self { part, incumbent, ground, open, stuck: 0.0, records, random, owed_to_dives: 0.0 })
    }

    /// What beats an answer, in units.
    fn above(&self, answer: &Answer) -> f64 {
        (answer.saved / self.part.network.unit + 1) as f64
    }

    pub fn is_open(&self) -> bool {
        self.open.last().is_some_and(|it| it.outline.bound >= self.above(self.incumbent.answer()))
    }

    pub fn most_saved(&self) -> Value {
        let units = self.open.last().map_or(self.stuck, |it| it.outline.bound.max(self.stuck));
        (units as Value * self.part.network.unit).max(self.incumbent.saved())
    }

    /// The quest must be open. Returns the effort, which is never 0.
    pub fn wave(&mut self, settings: &Settings) -> usize {
        let target = self.above(self.incumbent.answer());
        self.open.drain(..self.open.partition_point(|it| it.outline.bound < target));
        let (dives, cases) = (self.next_dives(), self.next_cases());
        let desk = || Desk::new(&self.ground, target, settings);
        let run = |(case, seed): (Folded, u64)| {
            let desk = &mut desk();
            (dive(case.unfolded(desk), &self.part.network, &mut random(seed, 0), desk), desk.effort)
        };
        let (dives, outcomes) = crew::join(
            settings,
            || crew::map(settings, dives, run),
            || crew::map(settings, cases, |case| self.visit(case, &mut desk())),
        );
        let (mut diving, mut dividing) = (0, 1);
        for (answer, effort) in dives {
            answer.into_iter().for_each(|answer| self.incumbent.offer(answer));
            diving += effort;
        }
        for Outcome { answer, halves, trials, stuck, effort } in outcomes {
            answer.into_iter().for_each(|answer| self.incumbent.offer(answer));
            trials.into_iter().for_each(|trial| self.records.note(trial));
            (self.stuck, dividing) = (self.stuck.max(stuck), dividing + effort);
            for half in halves {
                self.open
                    .insert(self.open.partition_point(|it| it.outline.bound <= half.outline.bound), half);
            }
        }
        self.owed_to_dives += DIVING * dividing as f64 - diving as f64;
        diving + dividing
    }

    /// Each with its seed.
    fn next_dives(&mut self) -> Vec<(Folded, u64)> {
        let best = &self.open[self.open.len() - 1 - self.open.len() / BEST_OF..];
        let draw = |_| (best[self.random.random_range(0..best.len())].clone(), self.random.random());
        (0..if self.owed_to_dives > 0.0 { DIVES } else { 0 }).map(draw).collect()
    }

    /// The best cases or, where memory is short, the worst, which close soonest.
    fn next_cases(&mut self) -> Vec<Folded> {
        let count = (self.open.len() / 2).clamp(1, WAVE);
        let is_short = self.open.len() * (BYTES.0 + BYTES.1 * self.ground.market.items.len()) > MOST_BYTES;
        let first = if is_short { 0 } else { self.open.len() - count };
        self.open.drain(first..first + count).collect()
    }

    /// Divides a case at the stations with a price. Failing that, its mix is as good as an answer, or nearly, or it is
    /// the root and has no prices yet.
    fn visit(&self, case: Folded, desk: &mut Desk<'_>) -> Outcome {
        let (network, mut case, mut outcome) = (&self.part.network, case.unfolded(desk), Outcome::default());
        let mut halves = self.records.divide(&case, case.outline.priced, &mut outcome.trials, desk);
        if halves.is_none() {
            case.settle(0.0, desk);
            let answer = outcome.answer.insert(case.answer(network, desk));
            desk.target = desk.target.max(self.above(answer));
            if case.is_open(desk) {
                let mut at = |stations| self.records.divide(&case, stations, &mut outcome.trials, desk);
                halves = at(case.outline.priced).or_else(|| at(network.stations.ids().collect()));
                outcome.stuck = if halves.is_none() { case.outline.bound } else { 0.0 };
            }
        }
        for mut half in halves.into_iter().flatten() {
            half.settle(SHARE, desk);
            outcome.halves.extend(half.is_open(desk).then(|| half.folded()));
        }
        Outcome { effort: desk.effort, ..outcome }
    }
}
