//! A checked solution, with what is proven about it.

use super::{Certificate, Checked, Instance};
use crate::base::bounds::Bounds;
use crate::base::error::{Error, Result};
use crate::base::exact::whole;
use crate::base::status::{Proof, Status};

/// A checked caching solution, with what is proven about it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub(crate) checked: Checked,
    pub(crate) bound: Option<(u64, Proof)>,
    pub(crate) certificate: Option<Certificate>,
    /// What a method says of the optimum without proof.
    pub(crate) stated_bound: Option<u64>,
    pub(crate) note: Option<String>,
}

impl Solved {
    pub(crate) fn new(checked: Checked) -> Self {
        Self { checked, bound: None, certificate: None, stated_bound: None, note: None }
    }

    /// With a bound from branch and bound.
    pub(crate) fn bounded(checked: Checked, lower_bound: u64) -> Self {
        Self { bound: Some((lower_bound, Proof::BranchAndBound)), ..Self::new(checked) }
    }

    /// A bound counts as certified only once the code that `verify` uses has computed it.
    pub(crate) fn certified(self, certificate: Certificate, instance: &Instance) -> Result<Self> {
        let certified = certificate.lower_bound(instance) as u64;
        if certified > self.checked.mbs_load() {
            return Err(Error::wrong_answer("a certificate", "it proves more than a checked load"));
        }
        let bound = self.bound.filter(|bound| bound.0 > certified).or(Some((certified, Proof::Certificate)));
        Ok(Self { bound, certificate: Some(certificate), ..self })
    }

    /// The solution and its score.
    pub fn checked(&self) -> &Checked {
        &self.checked
    }

    /// No solution has a lower MBS load. Only some methods prove one.
    pub fn lower_bound(&self) -> Option<u64> {
        self.bound.map(|(bound, _)| bound)
    }

    /// What the lower bound rests on.
    pub fn proof(&self) -> Option<Proof> {
        self.bound.map(|(_, proof)| proof)
    }

    /// `Optimal` only where the load meets the lower bound.
    pub fn status(&self) -> Status {
        Status::of(Some(self.checked.mbs_load()), self.lower_bound())
    }

    /// What else to know, such as that a limit cut the method short.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::between(self.lower_bound().unwrap_or(0), self.checked.mbs_load()).map(whole)
    }
}
