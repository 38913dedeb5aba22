//! What is proven of a minimum.

use std::fmt;

use super::exact::{Rational, show};

/// lower ≤ optimum ≤ upper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds<T = Rational> {
    /// Proven: no solution is better.
    pub lower: T,
    /// The value of the best checked solution, if there is one.
    pub upper: Option<T>,
}

impl<T: Ord> Bounds<T> {
    pub fn between(lower: T, upper: T) -> Self {
        Self { lower, upper: Some(upper) }
    }

    /// The optimum, if it is proven.
    pub fn exact(&self) -> Option<&T> {
        self.upper.as_ref().filter(|&upper| *upper == self.lower)
    }

    /// Whether the optimum is shown to be less than `value`.
    pub fn is_below(&self, value: &T) -> bool {
        self.upper.as_ref().is_some_and(|upper| upper < value)
    }

    /// Whether no optimum lies within both.
    pub fn contradicts(&self, other: &Self) -> bool {
        self.is_below(&other.lower) || other.is_below(&self.lower)
    }

    /// The same in other units; `convert` must keep the order.
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Bounds<U> {
        Bounds { lower: convert(self.lower), upper: self.upper.map(convert) }
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.upper {
            Some(upper) if *upper == self.lower => write!(f, "{}", show(upper)),
            Some(upper) => write!(f, "[{}, {}]", show(&self.lower), show(upper)),
            None => write!(f, "[{}, ∞)", show(&self.lower)),
        }
    }
}
