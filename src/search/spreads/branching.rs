//! Dividing a case by the question that loses most on both sides. Copies of its tableau try out a few.

use foldhash::HashMap;

use super::bags::Set;
use super::case::{Attempt, Case, Desk};
use super::question::{Question, Subject};

/// The questions with a record that are tried. Of the others, few are, or many while under `KNOWN` have one.
const TRIED: usize = 6;
const UNTRIED: (usize, usize) = (2, 16);
const KNOWN: usize = 10;
/// The pivots of one attempt.
const PIVOTS: usize = 10;
/// A loss counts for this much more, in units, and for at most so many times the way to the target.
const LEAST_LOSS: f64 = 0.5;
const MOST_LOSS: f64 = 1.5;
/// Among questions without a record, a count is like the file of this rank.
const COUNT_RANK: f64 = 2.0;

/// What the lower and the higher answer have cost a mix, for a whole unit of [`distances`].
pub struct Trial {
    subject: Subject,
    losses: [f64; 2],
}

/// Each subject's sums of those losses, and how many they are.
#[derive(Default)]
pub struct Records(HashMap<Subject, ([f64; 2], f64)>);

/// A loss grows about as the root of how far the answer moves.
fn distances(Question { value, .. }: Question) -> [f64; 2] {
    [value - value.floor(), value.ceil() - value].map(f64::sqrt)
}

impl Records {
    pub fn note(&mut self, Trial { subject, losses }: Trial) {
        let (sums, count) = self.0.entry(subject).or_default();
        (*sums, *count) = ([sums[0] + losses[0], sums[1] + losses[1]], *count + 1.0);
    }

    /// There are no halves if the mix is whole at these `stations`.
    pub fn divide(
        &self,
        case: &Case,
        stations: Set,
        trials: &mut Vec<Trial>,
        desk: &mut Desk<'_>,
    ) -> Option<[Case; 2]> {
        let saved = case.tableau.saved();
        let most = MOST_LOSS * (saved - desk.target).max(LEAST_LOSS);
        let score = |losses: [f64; 2]| {
            let [a, b] = losses.map(|loss| loss.min(most) + LEAST_LOSS);
            a * b * a.min(b)
        };
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for question in Question::all(case, stations, &desk.ground.market) {
            let expected =
                |(sums, count): &([f64; 2], f64)| [0, 1].map(|it| sums[it] / count * distances(question)[it]);
            match self.0.get(&question.subject) {
                Some(record) => known.push((score(expected(record)), question)),
                None => unknown.push((question.urgency(COUNT_RANK), question)),
            }
        }
        let untried = if known.len() < KNOWN { UNTRIED.1 } else { UNTRIED.0 };
        let best = |mut ranked: Vec<(f64, Question)>, count| {
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            ranked.into_iter().take(count).map(|it| it.1)
        };
        let mut chosen = None::<(f64, [Attempt; 2])>;
        for question in best(known, TRIED).chain(best(unknown, untried)) {
            let sides =
                [false, true].map(|it| case.attempt(question.branch(case, it), PIVOTS, saved - most, desk));
            let losses = sides.each_ref().map(|it| (saved - it.tableau.saved()).clamp(0.0, most));
            let rates = [0, 1].map(|it| losses[it] / distances(question)[it]);
            trials.push(Trial { subject: question.subject, losses: rates });
            if chosen.as_ref().is_none_or(|it| score(losses) > it.0) {
                chosen = Some((score(losses), sides));
            }
            if losses == [most; 2] {
                break;
            }
        }
        Some(chosen?.1.map(|attempt| case.child(attempt)))
    }
}
