//! The search for answers: settle the popular files first, each on the side that loses less, and never go back.

use rand::Rng;

use super::case::{Case, Desk};
use super::question::Question;
use crate::base::settings::Random;
use crate::search::answer::Answer;
use crate::search::network::Network;

/// Counts come late, since their rows slow every pivot: like the file of this rank.
const COUNT_RANK: f64 = 100.0;
/// Dives differ because each urgency is raised by a random factor of up to this.
const NOISE: f64 = 2.0;
/// The pivots of one attempt.
const PIVOTS: usize = 30;
/// Of the way to the target: the share that the nearer side may lose unchallenged, and that a level converges to.
const SHARE: f64 = 0.02;

/// There is no answer if the dive falls below the target.
pub fn dive(mut case: Case, network: &Network, random: &mut Random, desk: &mut Desk<'_>) -> Option<Answer> {
    while case.is_open(desk) && !desk.settings.should_stop() {
        let questions = Question::all(&case, case.outline.priced, &desk.ground.market).into_iter();
        let rated = questions.map(|it| (it.urgency(COUNT_RANK) * random.random_range(1.0..NOISE), it));
        let Some((_, question)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Some(case.answer(network, desk));
        };
        let (saved, target, is_above) =
            (case.tableau.saved(), desk.target, question.value.round() > question.value);
        let mut attempt = |is_above| case.attempt(question.branch(&case, is_above), PIVOTS, target, desk);
        let near = attempt(is_above);
        let far = (saved - near.tableau.saved() > SHARE * (saved - target)).then(|| attempt(!is_above));
        case = case.child(far.filter(|it| it.tableau.saved() > near.tableau.saved()).unwrap_or(near));
        case.settle(SHARE, desk);
    }
    None
}
