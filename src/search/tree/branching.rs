//! What to branch on: reliability branching (Achterberg, Koch and Martin, 2005). Each question keeps
//! the average loss of LP value that its two answers have caused, and one with too short a record is
//! tried out first.

use std::collections::HashMap;

use super::bound::{Region, Side};
use super::core::{Core, Free};
use super::lp::{Lp, Point};
use super::rows::Sum;
use super::solve::{Priced, Turn};
use crate::milp::simplex::Ending;

/// A value nearer than this to a whole number counts as whole.
pub const WHOLE: f64 = 1e-6;
/// A record of so many losses on each side is trusted.
const RELIABLE: u32 = 2;
/// Trials end after so many in a row that found nothing better.
const PATIENCE: usize = 6;
const TRIAL_ITERATIONS: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Item(Free),
    Sum(usize),
}

/// Is the subject above `at_most`? The LP puts it at `at_most + fraction`.
#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub subject: Subject,
    pub at_most: i64,
    pub fraction: f64,
}

impl Question {
    fn at(subject: Subject, value: f64) -> Option<Self> {
        (!is_whole(value)).then(|| Self {
            subject,
            at_most: value.floor() as i64,
            fraction: value - value.floor(),
        })
    }

    pub fn answer(&self, region: &mut Region, above: bool) {
        match self.subject {
            Subject::Item(item) => region.decided[item] = Some(above),
            Subject::Sum(sum) => region.splits.push(Side { sum, at_most: self.at_most, above }),
        }
    }

    fn distance(&self, above: bool) -> f64 {
        if above { 1.0 - self.fraction } else { self.fraction }
    }
}

pub fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() < WHOLE.max(value * 1e-13)
}

/// A question on some link whose steps the region leaves open, near the point's value if there is one.
fn any_route(core: &Core<'_>, sums: &[Sum], region: &Region, point: Option<&Point>) -> Option<Question> {
    sums.iter().enumerate().find_map(|(number, sum)| {
        let &[link] = &sum.links[..] else { return None };
        let path = core.links[link];
        let sides = |above| region.splits.iter().filter(move |it| (it.sum, it.above) == (number, above));
        let least = sides(true).map(|side| side.at_most + 1).fold(0, i64::max);
        let most = sides(false).map(|side| side.at_most).fold(path.steps, i64::min);
        let near = point.map_or(least.midpoint(most), |point| point.sent[link].round() as i64);
        let is_open = path.free.is_none_or(|free| region.decided[free] == Some(true)) && least < most;
        is_open.then(|| Question {
            subject: Subject::Sum(number),
            at_most: near.clamp(least, most - 1),
            fraction: 0.5,
        })
    })
}

/// The questions that the point leaves open, and that the region has not settled.
fn questions(sums: &[Sum], region: &Region, point: &Point) -> Vec<Question> {
    let items = region
        .undecided()
        .filter_map(|item| Question::at(Subject::Item(item), point.cached[item].clamp(0.0, 1.0)));
    let sums = sums.iter().enumerate().filter_map(|(number, sum)| {
        let question = Question::at(Subject::Sum(number), point.sum(sum).max(0.0))?;
        let settles = |side: &Side| {
            side.sum == number
                && if side.above {
                    side.at_most >= question.at_most
                } else {
                    side.at_most <= question.at_most
                }
        };
        (!region.splits.iter().any(settles)).then_some(question)
    });
    items.chain(sums).collect()
}

#[derive(Clone, Copy, Default)]
struct Average {
    sum: f64,
    count: u32,
}

#[derive(Default)]
pub struct Records {
    losses: HashMap<(Subject, bool), Average>,
    all: Average,
}

impl Records {
    pub fn note(&mut self, question: Question, above: bool, loss: f64) {
        let rate = loss.max(0.0) / question.distance(above).max(0.01);
        for average in [self.losses.entry((question.subject, above)).or_default(), &mut self.all] {
            *average = Average { sum: average.sum + rate, count: average.count + 1 };
        }
    }

    fn expected(&self, question: Question, above: bool) -> f64 {
        let average = self.losses.get(&(question.subject, above)).unwrap_or(&self.all);
        question.distance(above)
            * if average.count == 0 { 1.0 } else { average.sum / f64::from(average.count) }
    }

    fn is_reliable(&self, question: Question) -> bool {
        let count = |above| self.losses.get(&(question.subject, above)).map_or(0, |average| average.count);
        count(false).min(count(true)) >= RELIABLE
    }

    /// The best question, and whether its upper answer should lose less.
    pub fn choose(
        &mut self,
        (core, lp): (&Core<'_>, &mut Lp),
        region: &Region,
        Priced { bound, point, .. }: &Priced,
        turn: &mut Turn<'_>,
    ) -> Option<(Question, bool)> {
        let best = point.as_ref().and_then(|point| self.best((core, lp), region, point, turn));
        // The LP sees nothing to ask, but its prices fall short. Any question leads nearer to exact ones.
        best.or_else(|| {
            let item = region.undecided().max_by_key(|&free| bound.worth[free]);
            let on_item =
                item.map(|free| Question { subject: Subject::Item(free), at_most: 0, fraction: 0.5 });
            Some((
                on_item.or_else(|| any_route(core, &lp.sums, region, point.as_ref().map(|it| &it.0)))?,
                true,
            ))
        })
    }

    fn best(
        &mut self,
        (core, lp): (&Core<'_>, &mut Lp),
        region: &Region,
        (point, value): &(Point, f64),
        turn: &mut Turn<'_>,
    ) -> Option<(Question, bool)> {
        let (questions, cutoff) = (questions(&lp.sums, region, point), turn.cutoff(core));
        let gap = (value - cutoff).max(WHOLE);
        let score = |[below, above]: [f64; 2]| below.max(gap * 1e-3) * above.max(gap * 1e-3);
        let expected = |question| [false, true].map(|above| self.expected(question, above));
        let mut ranked: Vec<_> =
            questions.into_iter().map(|question| (question, expected(question))).collect();
        ranked.sort_by(|a, b| score(b.1).total_cmp(&score(a.1)));
        let (mut best, mut idle) = (None::<(Question, [f64; 2])>, 0);
        for (question, mut losses) in ranked {
            if !self.is_reliable(question) && !turn.is_over() {
                for above in [false, true] {
                    let mut child = region.clone();
                    question.answer(&mut child, above);
                    lp.enter(core, &child);
                    let ending = lp.solve(Some(cutoff), TRIAL_ITERATIONS, turn);
                    let closed = matches!(ending, Ending::CutOff | Ending::Infeasible);
                    let loss = if closed { gap } else { (value - lp.value()).min(gap) };
                    self.note(question, above, loss);
                    losses[usize::from(above)] = loss;
                }
                if losses.contains(&gap) {
                    return Some((question, losses[1] < losses[0]));
                }
            }
            if best.is_none_or(|best| score(losses) > score(best.1)) {
                (best, idle) = (Some((question, losses)), 0);
            } else if idle == PATIENCE {
                break;
            }
            idle += 1;
        }
        best.map(|(question, losses)| (question, losses[1] < losses[0]))
    }
}
