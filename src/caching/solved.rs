//! A checked solution, with what is proven about it.

use super::certificate::Audited;
use super::{Certificate, Checked};
use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::status::{Proof, Status};
use crate::graph::Cost;

/// A checked caching solution, with what is proven about it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub(crate) checked: Checked,
    /// In ticks.
    pub(crate) bound: Option<(Cost, Proof)>,
    pub(crate) certificate: Option<Certificate>,
    /// What a method says of the optimum without proof.
    pub(crate) stated_bound: Option<Decimal>,
    /// In ticks, where a placement came alone and its routing is NP-hard: no routing of it costs less.
    pub(crate) routing_bound: Option<Cost>,
    pub(crate) note: Option<String>,
}

impl Solved {
    pub(crate) fn new(checked: Checked) -> Self {
        Self { checked, bound: None, certificate: None, stated_bound: None, routing_bound: None, note: None }
    }

    /// With a bound from branch and bound.
    pub(crate) fn bounded(checked: Checked, lower_bound: Cost) -> Self {
        Self { bound: Some((lower_bound, Proof::BranchAndBound)), ..Self::new(checked) }
    }

    /// A bound counts as certified only once the code that `verify` uses has computed it.
    pub(crate) fn certified(self, audited: Audited) -> Result<Self> {
        let (certificate, certified) = audited.into_parts();
        if certified > self.checked.cost_ticks() {
            return Err(Error::wrong_answer("a certificate", "it proves more than a checked cost"));
        }
        let bound = self.bound.filter(|bound| bound.0 > certified).or(Some((certified, Proof::Certificate)));
        Ok(Self { bound, certificate: Some(certificate), ..self })
    }

    /// The solution and its score.
    pub fn checked(&self) -> &Checked {
        &self.checked
    }

    /// No solution has a lower cost. Only some methods prove such a bound.
    pub fn cost_bound(&self) -> Option<Decimal> {
        Some(self.checked.in_cost_units(self.bound_ticks()?))
    }

    /// No solution has a lower MBS load. This is [`Self::cost_bound`] in the paper's model, and `None`
    /// where sizes, weights, costs or resources make the cost another thing than the load.
    pub fn lower_bound(&self) -> Option<u64> {
        self.checked.as_load(self.bound_ticks()?)
    }

    /// No routing of this placement costs less. It is given where a method left the routing to the
    /// library and the best one is NP-hard to find; the routing is proven best if its cost meets this.
    pub fn routing_bound(&self) -> Option<Decimal> {
        Some(self.checked.in_cost_units(self.routing_bound?))
    }

    pub(crate) fn bound_ticks(&self) -> Option<Cost> {
        self.bound.map(|(bound, _)| bound)
    }

    /// What the lower bound rests on.
    pub fn proof(&self) -> Option<Proof> {
        self.bound.map(|(_, proof)| proof)
    }

    /// `Optimal` only where the cost meets the lower bound.
    pub fn status(&self) -> Status {
        Status::of(Some(self.checked.cost_ticks()), self.bound_ticks())
    }

    /// What else to know, such as that a limit cut the method short.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    pub(crate) fn bounds_in_ticks(&self) -> Bounds<Cost> {
        Bounds::between(self.bound_ticks().unwrap_or(0), self.checked.cost_ticks())
    }

    /// In the user's units.
    pub(crate) fn bounds(&self) -> Bounds {
        self.bounds_in_ticks().map(|ticks| self.checked.in_cost_units(ticks).rational())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::caching::{Solution, check};
    use crate::testing::caching_json;

    #[test]
    fn bounds_are_shown_in_the_users_units() {
        let instance = caching_json(
            r#"{"files": 1, "stations": [{"id": "n", "storage": 1, "bandwidth": 9}], "users":
                [{"id": "k", "in_range": ["n"], "costs": {"n": 0.25}, "mbs_cost": 1.5, "requests": {"1": 3}}]}"#,
        );
        let idle = check(&instance, Solution::default()).unwrap();
        assert_eq!(Solved::bounded(idle, 3).bounds().to_string(), "[0.75, 4.5]");
    }
}
