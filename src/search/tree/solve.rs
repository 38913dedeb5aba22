//! The best prices that can be found for one region, and any answers that turn up on the way.

use super::answers;
use super::bound::{Bound, Duals, Region};
use super::branching::is_whole;
use super::core::Core;
use super::lp::{Lp, Point};
use crate::base::settings::Settings;
use crate::milp::simplex::Ending;
use crate::search::answer::Answer;
use crate::search::incumbent::Incumbent;

/// What the tree was given for one call.
pub struct Turn<'a> {
    pub incumbent: &'a mut Incumbent,
    pub settings: &'a Settings,
    /// The effort that is left.
    pub effort: u64,
}

impl Turn<'_> {
    pub fn is_over(&self) -> bool {
        self.effort == 0 || self.settings.should_stop()
    }

    /// Whether a bound of so many ticks leaves nothing better than the incumbent.
    pub fn closes(&self, core: &Core<'_>, total: i128) -> bool {
        core.most_saved(total) <= self.incumbent.saved()
    }

    /// The LP's value below which that is so, with a margin for its errors.
    pub fn cutoff(&self, core: &Core<'_>) -> f64 {
        (self.incumbent.saved() as f64 + 0.999 * core.network.unit as f64) * (1.0 - 1e-11)
    }
}

pub struct Priced {
    pub duals: Duals,
    pub bound: Bound,
    /// The LP's optimum, if it was reached, with its value.
    pub point: Option<(Point, f64)>,
}

struct Attempt<'a, 'b> {
    core: &'a Core<'a>,
    region: &'a Region,
    turn: &'a mut Turn<'b>,
    best: Priced,
}

/// `None` if the turn ends first. With `rounds`, even a fractional point is made an answer.
pub fn solve(
    (core, lp): (&Core<'_>, &mut Lp),
    region: &Region,
    inherited: &Duals,
    rounds: bool,
    turn: &mut Turn<'_>,
) -> Option<Priced> {
    let best = Priced { duals: inherited.clone(), bound: lp.bound(core, region, inherited), point: None };
    let mut attempt = Attempt { core, region, turn, best };
    if attempt.is_closed() {
        return Some(attempt.best);
    }
    lp.enter(core, region);
    let mut ending = lp.solve(Some(attempt.turn.cutoff(core)), u64::MAX, attempt.turn);
    if ending == Ending::CutOff && !attempt.offer(lp, lp.solution(core).1) {
        ending = lp.solve(None, u64::MAX, attempt.turn);
    }
    match ending {
        Ending::Paused => return None,
        Ending::CutOff | Ending::Failed => {}
        Ending::Infeasible => {
            let ray = lp.ray();
            let along = |power| Some(lp.moved(core, inherited, ray.as_ref()?, 16_f64.powi(power)));
            (0..12).map_while(along).any(|duals| attempt.offer(lp, duals));
        }
        Ending::Optimal => {
            let (point, duals) = lp.solution(core);
            let is_whole = point.cached.values().all(|&x| is_whole(x));
            if !attempt.offer(lp, duals) && (is_whole || rounds) {
                attempt.offer_answer(lp, answers::rounded(core, &point));
            }
            attempt.best.point = Some((point, lp.value()));
        }
    }
    if !attempt.is_closed() && core.routes_exactly() && region.undecided().next().is_none() {
        attempt.offer_answer(lp, answers::routed(core, |free| region.decided[free] == Some(true)));
    }
    if !attempt.is_closed() && !core.routes_exactly() && region.undecided().next().is_none() {
        attempt.offer(lp, answers::box_prices(core, &lp.sums, region));
    }
    Some(attempt.best)
}

impl Attempt<'_, '_> {
    fn is_closed(&self) -> bool {
        self.turn.closes(self.core, self.best.bound.total)
    }

    /// Tells whether the region is now closed.
    fn offer(&mut self, lp: &Lp, duals: Duals) -> bool {
        let bound = lp.bound(self.core, self.region, &duals);
        if bound.total < self.best.bound.total {
            (self.best.duals, self.best.bound) = (duals, bound);
        }
        self.is_closed()
    }

    /// Where the LP's own prices are too coarse to close on an answer, those of its flow may not be.
    fn offer_answer(&mut self, lp: &Lp, answer: Answer) {
        let whole = self.core.routes_exactly().then(|| answers::flow_prices(self.core, &answer));
        self.turn.effort = self.turn.effort.saturating_sub(10 * self.core.network.link_count() as u64);
        self.turn.incumbent.offer(answer);
        if let Some(duals) = whole.filter(|_| !self.is_closed()) {
            self.offer(lp, duals);
        }
    }
}
