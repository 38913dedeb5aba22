//! What a method promises against the optimum.

use std::fmt;

use crate::base::error::{Result, invalid};
use crate::base::exact::{Decimal, Rational, fraction, show_briefly, whole};

/// What a ratio is taken of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[derive(strum::VariantArray, strum::IntoStaticStr, strum::EnumMessage, strum::EnumString, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Measure {
    /// The method's cost (in the paper's model, its MBS load) over the optimum's
    #[default]
    Load,
    /// The cost that the optimum saves (the requests that it serves) over what the method saves
    Served,
}

/// An approximation ratio.
///
/// ```
/// use workbench::Guarantee;
///
/// assert_eq!(Guarantee::load_at_most(3, 2)?.to_string(), "load ≤ 1.5 × the optimum");
/// assert_eq!(Guarantee::serves_at_least(1, 2)?.to_string(), "serves ≥ 0.5 × what the optimum serves");
/// # Ok::<(), workbench::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guarantee {
    pub(crate) measure: Measure,
    /// At least 1, for either measure.
    pub(crate) ratio: Rational,
    /// A precondition that fails.
    pub(crate) unmet: Option<String>,
}

impl Guarantee {
    /// The MBS load, or in general the cost, is at most `numerator / denominator` times the optimum.
    pub fn load_at_most(numerator: u64, denominator: u64) -> Result<Self> {
        Self::of_fraction(Measure::Load, numerator, denominator)
    }

    /// The small stations serve at least `numerator / denominator` of what they serve in the optimum.
    /// In general that is the share of the cost saved.
    pub fn serves_at_least(numerator: u64, denominator: u64) -> Result<Self> {
        Self::of_fraction(Measure::Served, denominator, numerator)
    }

    fn of_fraction(measure: Measure, larger: u64, smaller: u64) -> Result<Self> {
        if smaller == 0 || larger < smaller {
            return Err(invalid!(
                "a guarantee needs a ratio of at least 1 on the load, or a share in (0, 1] of the requests served"
            ));
        }
        Ok(Self { measure, ratio: fraction(larger, smaller), unmet: None })
    }

    /// A ratio on either measure. On the requests served, a share of 0.5 and a ratio of 2 say the same.
    pub fn new(measure: Measure, ratio: Decimal) -> Result<Self> {
        let (ratio, unmet) = (ratio.rational(), None);
        match measure {
            _ if ratio >= whole(1) => Ok(Self { measure, ratio, unmet }),
            Measure::Served if ratio > whole(0) => Ok(Self { measure, ratio: ratio.recip(), unmet }),
            _ => Err(invalid!("no method can have the ratio {} on this measure", show_briefly(&ratio))),
        }
    }

    pub(crate) fn half_served() -> Self {
        Self::served(fraction(1, 2))
    }

    pub(crate) fn served(share: Rational) -> Self {
        Self { measure: Measure::Served, ratio: share.recip(), unmet: None }
    }

    /// The same, void unless the `premise` holds, whose error says what the `factor` needs.
    pub(crate) fn provided(self, factor: &str, premise: Result<(), String>) -> Self {
        Self { unmet: premise.err().map(|needed| format!("{factor} needs {needed}")), ..self }
    }

    /// The same where a precondition fails, so that a comparison calls it not applicable.
    pub fn void_because(self, unmet: impl Into<String>) -> Self {
        Self { unmet: Some(unmet.into()), ..self }
    }
}

impl fmt::Display for Guarantee {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.measure {
            Measure::Load => write!(f, "load ≤ {} × the optimum", show_briefly(&self.ratio)),
            Measure::Served => {
                write!(f, "serves ≥ {} × what the optimum serves", show_briefly(&self.ratio.recip()))
            }
        }
    }
}
