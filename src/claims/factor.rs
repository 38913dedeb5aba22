//! The one inequality behind every ratio: value ≤ factor × optimum, where only bounds on the optimum
//! may be known and the value may be a mean over seeds.

use num_traits::Signed;

use super::{Finding, Verdict};
use crate::base::bounds::Bounds;
use crate::base::exact::{Rational, float, show, show_briefly, whole};

pub struct Inequality<'a> {
    /// What the values are.
    pub noun: &'a str,
    /// One for each seed.
    pub values: Vec<Rational>,
    /// The factor bounds an expectation.
    pub randomised: bool,
    pub optimum: &'a Bounds,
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
