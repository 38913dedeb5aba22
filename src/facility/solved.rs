//! What a method has shown of a facility instance.

use super::{Certificate, Checked, Instance, Measured, Solution};
use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::status::{Proof, Status};
use crate::graph::Cost;

/// A solution as a file or a method states it, not yet checked.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub(crate) solution: Solution,
    pub(crate) certificate: Option<Certificate>,
}

impl From<Solution> for Proposal {
    fn from(solution: Solution) -> Self {
        Self { solution, certificate: None }
    }
}

#[derive(Clone, Debug)]
pub enum Assignment {
    Feasible(Checked),
    /// Past a capacity, as the answer of an (α, β) algorithm may be.
    Overloaded(Measured),
    /// There is proven to be none.
    Impossible,
    NotFound,
}

/// A method's assignment, if it has one, with what is proven about it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub(crate) assignment: Assignment,
    pub(crate) lower_bound: Option<Cost>,
    /// With the bound that it proves.
    pub(crate) certificate: Option<(Certificate, Cost)>,
    pub(crate) note: Option<String>,
}

impl Solved {
    pub(crate) fn new(assignment: Assignment, note: Option<String>) -> Self {
        Self { assignment, lower_bound: None, certificate: None, note }
    }

    pub(crate) fn bounded(best: Option<Checked>, lower_bound: Cost) -> Self {
        let assignment = best.map_or(Assignment::NotFound, Assignment::Feasible);
        Self { assignment, lower_bound: Some(lower_bound), certificate: None, note: None }
    }

    pub(crate) fn infeasible(reason: impl Into<String>) -> Self {
        Self::new(Assignment::Impossible, Some(reason.into()))
    }

    /// A bound counts as certified only once the code that `verify` uses has computed it.
    pub(crate) fn certified(self, certificate: Certificate, instance: &Instance) -> Result<Self> {
        let certified = certificate.lower_bound(instance);
        if self.checked().is_some_and(|it| certified > it.cost()) {
            return Err(Error::wrong_answer("a certificate", "it proves more than a checked cost"));
        }
        let lower_bound = self.lower_bound.max(Some(certified));
        Ok(Self { lower_bound, certificate: Some((certificate, certified)), ..self })
    }

    /// The assignment, if it is within every capacity.
    pub fn checked(&self) -> Option<&Checked> {
        if let Assignment::Feasible(checked) = &self.assignment { Some(checked) } else { None }
    }

    /// The assignment, even if it overloads.
    pub fn measured(&self) -> Option<&Measured> {
        if let Assignment::Overloaded(it) = &self.assignment {
            Some(it)
        } else {
            self.checked().map(|it| &**it)
        }
    }

    /// `Optimal` only where the cost meets a proven bound.
    pub fn status(&self) -> Status {
        match &self.assignment {
            Assignment::Impossible => Status::Infeasible,
            Assignment::Overloaded(_) => Status::Feasible,
            _ => Status::of(self.checked().map(|it| it.cost()), self.lower_bound),
        }
    }

    /// No solution costs less. Only some methods prove one.
    pub fn lower_bound(&self, instance: &Instance) -> Option<Decimal> {
        self.lower_bound.map(|ticks| Decimal::new(ticks, instance.scale.ilog10()))
    }

    /// The part of the lower bound that [`verify_facility`](crate::verify_facility) can confirm.
    pub fn certified_lower_bound(&self, instance: &Instance) -> Option<Decimal> {
        self.certificate.as_ref().map(|&(_, ticks)| Decimal::new(ticks, instance.scale.ilog10()))
    }

    /// What the lower bound rests on.
    pub fn proof(&self) -> Option<Proof> {
        let is_certified = |bound| self.certificate.as_ref().is_some_and(|it| it.1 == bound);
        self.lower_bound
            .map(|bound| if is_certified(bound) { Proof::Certificate } else { Proof::BranchAndBound })
    }

    /// Why there is no assignment, or what else to know of it.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The bounds on Q*, in money. `None` where there is no Q*.
    pub(crate) fn bounds(&self, instance: &Instance) -> Option<Bounds> {
        let ticks =
            Bounds { lower: self.lower_bound.unwrap_or(0), upper: self.checked().map(|it| it.cost()) };
        (self.status() != Status::Infeasible).then(|| ticks.map(|it| instance.money(it)))
    }
}
