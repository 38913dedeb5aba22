//! The one inequality behind every ratio: value ≤ factor × optimum, where only bounds on the optimum
//! may be known and the value may be a mean over seeds.

use std::fmt;

use num_traits::Signed;

use super::{Finding, Verdict};
use crate::base::exact::{Rational, float, show, show_briefly, whole};

/// Proven bounds on an optimum. Without an upper one, no solution is known.
#[derive(Clone, Debug)]
pub struct Range {
    pub lower: Rational,
    pub upper: Option<Rational>,
}

impl Range {
    pub fn of_counts((lower, upper): (u64, u64)) -> Self {
        Self { lower: whole(lower), upper: Some(whole(upper)) }
    }

    /// The optimum, if it is proven.
    pub fn exact(&self) -> Option<&Rational> {
        self.upper.as_ref().filter(|&upper| *upper == self.lower)
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.upper {
            Some(upper) if *upper == self.lower => write!(f, "{}", show(upper)),
            Some(upper) => write!(f, "[{}, {}]", show(&self.lower), show(upper)),
            None => write!(f, "[{}, ∞)", show(&self.lower)),
        }
    }
}

pub struct Inequality<'a> {
    /// What the values are.
    pub noun: &'a str,
    /// One for each seed.
    pub values: Vec<Rational>,
    /// The factor bounds an expectation.
    pub randomised: bool,
    pub optimum: &'a Range,
    /// The value of caching nothing, where that is an answer.
    pub idle: Option<Rational>,
}

impl Inequality<'_> {
    fn mean(&self) -> Rational {
        self.values.iter().sum::<Rational>() / whole(self.values.len())
    }

    fn left_side(&self) -> String {
        match self.values.len() {
            1 => format!("{} {}", self.noun, show(&self.values[0])),
            seeds => format!("mean {} of {seeds} seeds {}", self.noun, show_briefly(&self.mean())),
        }
    }

    fn measured(&self) -> String {
        let ratio =
            self.optimum.exact().filter(|optimum| optimum.is_positive()).map(|optimum| self.mean() / optimum);
        ratio.map(|ratio| format!(" (ratio {})", show_briefly(&ratio))).unwrap_or_default()
    }

    /// Where the factor itself says nothing.
    pub fn without_factor(&self, why: &str) -> Finding {
        Verdict::Vacuous.because(format!(
            "{why}; {}, optimum {}{}",
            self.left_side(),
            self.optimum,
            self.measured()
        ))
    }

    /// A bound on an expectation is violated only if several draws all break it.
    pub fn judge(&self, factor: &Rational) -> Finding {
        let (mean, least) = (self.mean(), factor * &self.optimum.lower);
        let is_above =
            |value: &Rational| self.optimum.upper.as_ref().is_some_and(|upper| *value > factor * upper);
        let sides = |sign: &str| {
            format!(
                "{} {sign} {} × {}{}",
                self.left_side(),
                show_briefly(factor),
                self.optimum,
                self.measured()
            )
        };
        let finding = if mean <= least {
            match self.idle.as_ref().filter(|&idle| *idle <= least) {
                Some(idle) => Verdict::Vacuous.because(format!(
                    "{}, but caching nothing ({}) would meet that too",
                    sides("≤"),
                    show(idle)
                )),
                None => Verdict::Holds.because(sides("≤")),
            }
        } else if self.values.iter().all(is_above) && (self.values.len() > 1 || !self.randomised) {
            Verdict::Violated.because(sides(">"))
        } else {
            Verdict::Undecided
                .because(format!("{}: neither side is shown to be the larger", sides("against")))
        };
        Finding { strain: if least.is_positive() { float(&(mean / least)) } else { 0.0 }, ..finding }
    }
}
