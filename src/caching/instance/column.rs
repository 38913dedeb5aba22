//! One number for each file, user or link: first as decimals, then as multiples of one unit.
//!
//! Neither form takes memory while all its numbers are the same, as they are in the paper's model.

use std::cmp::Reverse;

use crate::base::error::{Error, Result};
use crate::base::exact::Decimal;
use crate::base::limits;

/// The decimals that were given, and a default for the others.
#[derive(Clone, Debug, Default)]
pub struct Given {
    pub default: Decimal,
    values: Vec<Option<Decimal>>,
}

impl Given {
    pub fn or(default: Decimal) -> Self {
        Self { default, values: Vec::new() }
    }

    pub fn set(&mut self, at: usize, value: Decimal) {
        self.values.resize(self.values.len().max(at + 1), None);
        self.values[at] = Some(value);
    }

    /// [`Self::set`], for a place that is set once and a default that stays.
    pub fn set_unless_default(&mut self, at: usize, value: Decimal) {
        if value != self.default {
            self.set(at, value);
        }
    }

    pub fn get(&self, at: usize) -> Option<Decimal> {
        *self.values.get(at)?
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The first `count` numbers, with the run of defaults at their end cut to one. Never none.
    pub fn values(&self, count: usize) -> impl Iterator<Item = Decimal> + Clone {
        (0..count.clamp(1, self.values.len() + 1)).map(|at| self.get(at).unwrap_or(self.default))
    }
}

/// The largest unit of which all `numbers` are multiples, and 1 if all are 0. None is more than
/// [`limits::MAGNITUDE`] units.
pub fn common_unit(what: &str, mut numbers: impl Iterator<Item = Decimal> + Clone) -> Result<Decimal> {
    let largest = numbers.clone().max().unwrap_or_default();
    if largest == Decimal::ZERO {
        return Ok(Decimal::ONE);
    }
    let finest = numbers
        .clone()
        .filter(|&it| it > Decimal::ZERO)
        .max_by_key(|&it| (it.places(), Reverse(it)))
        .unwrap_or(largest);
    let unit = numbers.try_fold(finest, Decimal::gcd);
    unit.filter(|&unit| largest.over(unit).whole <= limits::MAGNITUDE).ok_or_else(|| {
        Error::TooLarge(format!(
            "the {what} {largest} and {finest} need more than 33 digits together; round them"
        ))
    })
}

/// Whole multiples of `unit`.
#[derive(Clone, Debug)]
pub struct Column {
    pub unit: Decimal,
    /// The value of every place past `values`.
    last: u128,
    values: Vec<u128>,
    pub least: u128,
    pub most: u128,
}

impl Column {
    pub fn constant(value: u128) -> Self {
        Self { unit: Decimal::ONE, last: value, values: Vec::new(), least: value, most: value }
    }

    /// The first `count` numbers of `given`, in their [`common_unit`].
    pub fn new(what: &str, given: &Given, count: usize) -> Result<Self> {
        Ok(Self::in_unit(common_unit(what, given.values(count))?, given, count))
    }

    pub fn in_unit(unit: Decimal, given: &Given, count: usize) -> Self {
        let mut values: Vec<u128> = given.values(count).map(|value| value.over(unit).whole).collect();
        let last = values[values.len() - 1];
        let (least, most) =
            values.iter().fold((last, last), |(least, most), &it| (it.min(least), it.max(most)));
        if least == most {
            values = Vec::new();
        }
        Self { unit, last, values, least, most }
    }

    #[inline]
    pub fn get(&self, at: usize) -> u128 {
        self.values.get(at).copied().unwrap_or(self.last)
    }

    /// The number as it was given.
    pub fn stated(&self, at: usize) -> Decimal {
        self.unit.multiple(self.get(at)).expect("finding the unit aligned every number with it")
    }

    pub fn is_uniform(&self) -> bool {
        self.least == self.most
    }

    /// The sum of the first `count`, or `u128::MAX`.
    pub fn sum(&self, count: usize) -> u128 {
        let rest = self.last.saturating_mul((count - self.values.len()) as u128);
        self.values.iter().fold(rest, |sum, &value| sum.saturating_add(value))
    }
}
