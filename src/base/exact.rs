//! Exact numbers: decimals as users write them, and rationals for verdicts.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::error::{Error, Result, invalid};
use super::text::quoted;

pub type Rational = num_rational::BigRational;

pub fn whole(number: impl Into<BigInt>) -> Rational {
    Rational::from_integer(number.into())
}

pub fn fraction(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

pub fn float(value: &Rational) -> f64 {
    value.to_f64().unwrap_or(f64::NAN)
}

/// The value in decimals: exactly where its expansion ends within 30 places, else rounded to four.
pub fn show(value: &Rational) -> String {
    let scaled = |places: u32| value.abs() * whole(10_u128.pow(places));
    let places = (0..=30).find(|&places| scaled(places).is_integer()).unwrap_or(4) as usize;
    let digits = format!("{:0>1$}", scaled(places as u32).round().to_integer(), places + 1);
    let (integer, decimals) = digits.split_at(digits.len() - places);
    format!(
        "{}{integer}{}{decimals}",
        if value.is_negative() { "-" } else { "" },
        if places > 0 { "." } else { "" }
    )
}

/// The value to at most three decimals, for a factor or a ratio.
pub fn show_briefly(value: &Rational) -> String {
    show(&((value * whole(1000)).round() / whole(1000)))
}

/// A non-negative decimal, `digits`·10^−`places`, without trailing zeros after the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: i128,
    places: u32,
}

impl Decimal {
    pub const ZERO: Self = Self { digits: 0, places: 0 };
    pub const ONE: Self = Self { digits: 1, places: 0 };
    /// The most digits, and the most decimal places.
    const PRECISION: i64 = 30;

    pub const fn hundredths(digits: i128) -> Self {
        assert!(digits % 10 != 0);
        Self { digits, places: 2 }
    }

    pub fn places(self) -> u32 {
        self.places
    }

    pub fn rational(self) -> Rational {
        fraction(self.digits, 10_i128.pow(self.places))
    }

    /// The value in units of 1/`scale`, a multiple of 10^places.
    pub fn ticks(self, scale: i128) -> Result<i128> {
        self.digits.checked_mul(scale / 10_i128.pow(self.places)).ok_or_else(|| {
            Error::TooLarge(format!(
                "{self} is too large beside the finest decimal in the file; round the numbers"
            ))
        })
    }

    /// The value as a count.
    pub fn count(self) -> Result<u64> {
        if self.places > 0 {
            return Err(invalid!("{self} is not a whole number"));
        }
        u64::try_from(self.digits).map_err(|_| invalid!("{self} is too large for a count"))
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self { digits: whole.into(), places: 0 }
    }
}

/// ⌊size / file_size⌋: a storage or a bandwidth in whole files.
pub fn whole_files(size: &Rational, file_size: &Rational) -> Result<u64> {
    if !file_size.is_positive() {
        return Err(invalid!("the file size must be above 0"));
    }
    (size / file_size)
        .to_integer()
        .to_u64()
        .ok_or_else(|| invalid!("{} is too large: more than 2^64 files", show(size)))
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Ok(plain) = text.parse::<u64>() {
            return Ok(plain.into());
        }
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (integer, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{integer}{decimals}");
        let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        if !is_digits(&all) || !is_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
            return Err(invalid!("{} is not a number", quoted(text)));
        }
        let significant = all.trim_matches('0');
        if significant.is_empty() {
            return Ok(Self::ZERO);
        }
        if text.starts_with('-') {
            return Err(invalid!("{} is negative", quoted(text)));
        }
        let out_of_range =
            || invalid!("{} is too large or too fine: at most 30 digits are read", quoted(text));
        let zeros = all.len() - all.trim_end_matches('0').len();
        let exponent = exponent.parse::<i32>().map_err(|_| out_of_range())?;
        let power = i64::from(exponent) + zeros as i64 - decimals.len() as i64;
        if significant.len() as i64 + power.max(0) > Self::PRECISION || -power > Self::PRECISION {
            return Err(out_of_range());
        }
        let digits: i128 = significant.parse().map_err(|_| out_of_range())?;
        Ok(Self { digits: digits * 10_i128.pow(power.max(0) as u32), places: (-power).max(0) as u32 })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = 10_i128.pow(self.places);
        match self.places as usize {
            0 => write!(f, "{}", self.digits),
            places => write!(f, "{}.{:0places$}", self.digits / unit, self.digits % unit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_read_exactly() {
        let cases = [
            ("0.30", "0.3"),
            ("49.", "49"),
            (".5", "0.5"),
            ("1.5e3", "1500"),
            ("25E-3", "0.025"),
            ("-0.0", "0"),
        ];
        for (text, value) in cases {
            assert_eq!(text.parse::<Decimal>().unwrap().to_string(), value);
        }
        for text in ["", ".", "1e", "-1", "1e31", "1e-31", "1e99999999999", "nan", "1,5", "1.2.3", "--1"] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }

    #[test]
    fn rationals_are_shown_exactly_where_they_end() {
        assert_eq!(show(&fraction(1628, 100)), "16.28");
        assert_eq!(show(&fraction(-1, 8)), "-0.125");
        assert_eq!(show(&fraction(2, 3)), "0.6667");
        assert_eq!(show_briefly(&fraction(2, 3)), "0.667");
    }
}
