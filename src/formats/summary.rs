//! What a solution file or a report says of a run, besides the solution itself.

use serde::Serialize;

use crate::base::exact::Decimal;
use crate::caching::{Checked, Instance};

pub struct Summary<'a, S> {
    pub method: &'a str,
    pub solved: Option<&'a S>,
    pub literal_mbs_load: Option<u64>,
    pub note: Option<String>,
    pub seconds: f64,
}

impl<'a, S> Summary<'a, S> {
    pub fn of(method: &'a str, solved: &'a S) -> Self {
        Self { method, solved: Some(solved), literal_mbs_load: None, note: None, seconds: 0.0 }
    }
}

/// The keys of a caching solution's [`Figures`](crate::Figures), which are null where there is no solution.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Measures {
    pub cost: Option<Decimal>,
    pub mbs_load: Option<Decimal>,
    pub hit_ratio: Option<f64>,
    pub byte_hit_ratio: Option<f64>,
    pub mean_cost: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<Decimal>,
}

impl Measures {
    pub fn of(checked: Option<&Checked>) -> Self {
        checked.map(Checked::figures).map_or_else(Self::default, |it| Self {
            cost: Some(it.cost),
            mbs_load: Some(it.mbs_load),
            hit_ratio: it.hit_ratio,
            byte_hit_ratio: it.byte_hit_ratio,
            mean_cost: it.mean_cost,
            score: it.score,
        })
    }
}

/// How an instance's rates were cut into steps. It has no keys where requests are counts.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Rounding {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<Decimal>,
    /// The most that rounding can move the cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding_error: Option<Decimal>,
}

impl Rounding {
    pub fn of(instance: &Instance) -> Self {
        let rounding_error = instance.rounding();
        Self {
            step: Some(instance.step()).filter(|&it| it != Decimal::ONE || rounding_error.is_some()),
            rounding_error,
        }
    }

    /// A sentence, if some rate was changed.
    pub fn note(self) -> Option<String> {
        let (step, error) = self.step.zip(self.rounding_error)?;
        Some(format!("Rates are rounded to steps of {step}, which moves the cost by at most {error}"))
    }
}
