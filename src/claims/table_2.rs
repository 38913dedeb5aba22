//! Table II: cost ≤ α·Q* and every load ≤ β·C.

use super::Finding;
use super::Verdict::{NotApplicable, Undecided, Violated};
use super::factor::Inequality;
use crate::base::bounds::Bounds;
use crate::base::exact::{Rational, show_briefly};
use crate::methods::Trial;

/// What a facility instance offers a guarantee.
pub struct Premises<'a> {
    /// The bounds on Q*, or the precondition that fails.
    pub optimum: Result<Bounds, &'a str>,
    /// On a reduced instance, the cost of caching nothing.
    pub idle: Option<Rational>,
}

/// Why the trials say nothing of the guarantee, if they do not.
pub(super) fn excuse<'a>(mut trials: impl Iterator<Item = &'a Trial> + Clone) -> Option<Finding> {
    let unmet =
        trials.clone().find_map(|trial| trial.unmet.as_ref()).map(|unmet| NotApplicable.because(unmet));
    unmet.or_else(|| {
        trials
            .any(|trial| trial.stopped)
            .then(|| Undecided.because("a limit stopped its search, so it promises no α"))
    })
}

/// `trials` has one run for each seed.
pub fn judge_table_2(premises: &Premises<'_>, trials: &[&Trial], randomised: bool) -> Finding {
    let optimum = match &premises.optimum {
        Ok(optimum) => optimum,
        Err(unmet) => return NotApplicable.because(*unmet),
    };
    let Some(worst) = trials.iter().max_by_key(|trial| (trial.overload.is_none(), &trial.overload)) else {
        return Undecided.because("the method gave no answer");
    };
    if let Some(excuse) = excuse(trials.iter().copied()) {
        return excuse;
    }
    let [alpha, beta] = &worst.promised;
    let Some(overload) = worst.overload.as_ref().filter(|&overload| overload <= beta) else {
        let detail = format!("{}, past β = {}", worst.fullest, show_briefly(beta));
        return match optimum.upper {
            Some(_) => Violated.because(detail),
            None => Undecided.because(format!("{detail}, but the instance may have no solution")),
        };
    };
    let values = trials.iter().map(|trial| trial.cost.clone()).collect();
    let mut finding =
        Inequality { noun: "cost", values, randomised, optimum, idle: premises.idle.clone() }.judge(alpha);
    finding.detail += &format!("; load/capacity {} ≤ β = {}", show_briefly(overload), show_briefly(beta));
    if worst.reads_log {
        finding.detail += "; α is our reading of \"log V\" as log₂ V";
    }
    finding
}
