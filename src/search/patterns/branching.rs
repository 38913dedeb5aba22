//! Dividing a case by a count on which the patterns of its mix disagree, and whose like has cost much before.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::case::{Case, Ground};
use super::menu::Place;
use crate::base::crew;
use crate::base::settings::Settings;
use crate::search::answer::Answer;
use crate::search::network::Station;

/// A smaller weight is noise, and so is a smaller loss, in units.
const LEAST_WEIGHT: f32 = 0.001;
const LEAST_LOSS: f64 = 0.003;
/// Each item starts with so many losses of so many times the mean, so that untried ones get their chance.
const PRIOR: (f64, f64) = (0.5, 1.5);
/// The share of its gap that a new case converges to.
const SHARE: f64 = 0.05;

/// Does an item serve at least so many steps?
#[derive(Clone, Copy)]
struct Question {
    station: Station,
    place: Place,
    least: u32,
    /// The geometric mean of how far the mix is from the two answers, in steps and in weight.
    spread: f64,
}

/// What has become of a case.
pub struct Division {
    /// The value that it had, and what divided it.
    from: Option<(i64, Question)>,
    pub cases: Vec<Case>,
    pub answers: Vec<Answer>,
    /// Nothing more can be done for them.
    pub is_stuck: bool,
}

/// What questions have cost the value for their spread, and how many they were.
#[derive(Clone, Copy, Default)]
struct Record {
    loss: f64,
    count: f64,
}

#[derive(Default)]
pub struct Records {
    items: HashMap<(Station, Place), Record>,
    all: Record,
}

impl Records {
    pub fn divide(&self, mut case: Case, ground: &Ground<'_>, settings: &Settings) -> Division {
        let Some(question) = self.choose(&case) else {
            // The mix is an answer. Exact prices either close the case, or find patterns that disagree.
            let (answer, before) = (case.answer(ground), case.bound);
            case.exhaust(ground, settings);
            let is_new = case.bound < before || answer.saved >= ground.wanted;
            let is_stuck = !is_new && self.choose(&case).is_none();
            return Division {
                from: None,
                answers: vec![answer, case.answer(ground)],
                cases: vec![case],
                is_stuck,
            };
        };
        let settle = |allowed| {
            let mut child = case.clone();
            child.narrow(question.station, question.place, allowed);
            child.settle(ground, SHARE, settings);
            ((child.bound >= ground.target).then(|| child.answer(ground)), child)
        };
        let sides = vec![(0, question.least - 1), (question.least, u32::MAX)];
        let (answers, cases): (Vec<_>, _) = crew::map(settings, sides, settle).into_iter().unzip();
        let answers = answers.into_iter().flatten().collect();
        Division { from: Some((case.value, question)), cases, answers, is_stuck: false }
    }

    /// A closed case stops short of its value, so it tells nothing.
    pub fn note(&mut self, division: &Division, ground: &Ground<'_>) {
        let is_open = division.cases.iter().all(|it| it.bound >= ground.target);
        let Some((value, question)) = division.from.filter(|_| is_open) else { return };
        let loss = |case: &Case| ground.units(value - case.value.max(ground.target)).max(LEAST_LOSS);
        let loss = division.cases.iter().map(loss).product::<f64>().sqrt() / question.spread;
        for record in [self.items.entry((question.station, question.place)).or_default(), &mut self.all] {
            *record = Record { loss: record.loss + loss, count: record.count + 1.0 };
        }
    }

    fn choose(&self, case: &Case) -> Option<Question> {
        let mean = if self.all.count > 0.0 { self.all.loss / self.all.count } else { 1.0 };
        let expected = |it: &Question| {
            let Record { loss, count } = self.items.get(&(it.station, it.place)).copied().unwrap_or_default();
            it.spread * (loss + PRIOR.0 * PRIOR.1 * mean) / (count + PRIOR.0)
        };
        questions(case).into_iter().max_by(|a, b| expected(a).total_cmp(&expected(b)))
    }
}

fn questions(case: &Case) -> Vec<Question> {
    let mut questions = Vec::new();
    for (station, bundle) in case.bundles.iter() {
        let mix = bundle.iter().filter(|it| it.weight > 0.0);
        let mut counts: Vec<(Place, u32, f32)> = mix
            .flat_map(|it| it.pattern.counts.iter().map(|&(place, count)| (place, count, it.weight)))
            .collect();
        counts.sort_by_key(|it| (it.0, Reverse(it.1)));
        // A case that was just narrowed has lost some of its weight.
        let all: f32 = bundle.iter().map(|it| it.weight).sum();
        for own in counts.chunk_by(|a, b| a.0 == b.0) {
            let mean = own.iter().map(|it| it.1 as f32 * it.2).sum::<f32>() / all;
            let (mut share, mut excess) = (0.0, 0.0);
            for same in own.chunk_by(|a, b| a.1 == b.1) {
                let ((place, least, _), weight) = (same[0], same.iter().map(|it| it.2).sum::<f32>() / all);
                (share, excess) = (share + weight, excess + weight * (least as f32 - mean));
                if share.min(1.0 - share) > LEAST_WEIGHT && excess > 0.0 {
                    let spread = f64::from(excess * share * (1.0 - share)).sqrt();
                    questions.push(Question { station, place, least, spread });
                }
            }
        }
    }
    questions
}
