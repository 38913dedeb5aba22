//! The best fixed placement in hindsight.
//!
//! Pool the demand and the capacities of all periods. Any placement with a routing for each period is a
//! solution of the pooled instance, so its optimum is a lower bound. That optimum's placement is then
//! routed in each period, under that period's capacities. It meets the bound if there is one period, or if
//! no capacity binds. Otherwise the solver gets the model of all periods, if that is small enough.

mod history;
mod model;

pub use history::History;

use super::Score;
use super::catalogue::Catalogue;
use super::period::{Snapshot, Solving, fetched};
use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::caching::Placement;

/// One placement's scores in all periods.
pub struct Fixed {
    pub scores: Vec<Score>,
    /// The periods whose routing is not proven to be the best.
    pub unproven: u64,
    cost: Decimal,
}

/// The best placement found, and a bound on the cost of every other.
pub fn solve(
    history: &mut History,
    storage: Option<Decimal>,
    catalogue: &Catalogue<'_>,
    solving: &Solving<'_>,
) -> Result<(Fixed, Decimal)> {
    let mut pooled = Snapshot::new(&history.pooled(), storage, history.periods() as u64, catalogue)?;
    let solved = pooled.solve(&*solving.optimal, solving)?;
    let bound = solved.as_ref().and_then(|it| it.cost_bound()).unwrap_or_default();
    let placement =
        solved.as_ref().map(|it| pooled.placement(&it.checked().solution().placement)).unwrap_or_default();
    if let (1, Some(solved)) = (history.periods(), &solved) {
        let score = pooled.score(
            solved.checked(),
            fetched(&Placement::default(), &placement, catalogue),
            catalogue,
        )?;
        return Ok((Fixed { scores: vec![score], unproven: 0, cost: score.cost }, bound));
    }
    let fix = |placement: &Placement, history: &mut History| -> Result<Fixed> {
        let (mut scores, mut unproven) = (Vec::new(), 0);
        let mut to_fetch = fetched(&Placement::default(), placement, catalogue);
        for demand in history.again()? {
            let period = Snapshot::new(&demand?, storage, 1, catalogue)?;
            let (checked, is_best) = period.route(placement, solving)?;
            scores.push(period.score(&checked, std::mem::take(&mut to_fetch), catalogue)?);
            unproven += u64::from(!is_best);
        }
        Ok(Fixed { cost: Score::sum(scores.iter())?.cost, scores, unproven })
    };
    let first = fix(&placement, history)?;
    // Where the pooled instance itself was not solved in time, a larger model would not be either.
    if first.cost == bound || solved.is_none_or(|it| it.checked().cost() != bound) {
        return Ok((first, bound));
    }
    let found = model::solve(&pooled, history, &solving.settings.start("hindsight"))?;
    let second = found.placement.map(|placement| fix(&pooled.placement(&placement), history)).transpose()?;
    let best = second.filter(|second| second.cost < first.cost).unwrap_or(first);
    let bound = bound.max(pooled.instance.in_cost_units(found.bound));
    if bound > best.cost {
        return Err(Error::wrong_answer(
            solving.settings.solver,
            "its bound on `hindsight` is above a checked cost",
        ));
    }
    Ok((best, bound))
}
