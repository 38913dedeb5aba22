//! Decimals as users write them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use serde::ser::{self, Serialize, Serializer};
use serde_json::value::RawValue;

use super::error::{Error, Result, invalid};
use super::exact::{Rational, float, fraction};
use super::text::quoted;

/// An exact decimal of 0 or more: a cost, a size or a rate in the user's own units.
///
/// ```
/// use workbench::Decimal;
///
/// let tenth: Decimal = "0.10".parse()?;
/// assert_eq!(tenth, Decimal::try_from(0.1)?);
/// assert!(tenth < Decimal::from(1));
/// assert_eq!((tenth.to_string(), tenth.to_f64()), ("0.1".into(), 0.1));
/// # Ok::<(), workbench::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
// 20 bytes and not 32: a draft holds one for each rate and each link.
#[repr(Rust, packed(4))]
pub struct Decimal {
    /// The value is `digits`·10^−`places`, without trailing zeros after the point.
    digits: i128,
    places: u32,
}

/// How often a unit goes into a number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quotient {
    /// Rounded down, and `u128::MAX` for anything larger.
    pub whole: u128,
    /// The share of a unit that is left; 0 only if nothing is.
    pub rest: f64,
}

impl Decimal {
    /// 0.
    pub const ZERO: Self = Self { digits: 0, places: 0 };
    /// 1.
    pub const ONE: Self = Self { digits: 1, places: 0 };
    /// The most digits that are read.
    const PRECISION: i64 = 38;
    /// The most decimal places that are read: enough for every double.
    const FINEST: i64 = 340;

    /// The nearest double.
    pub fn to_f64(self) -> f64 {
        // Below these sizes both operands are exact, so the quotient is rounded once.
        if self.digits < 1 << f64::MANTISSA_DIGITS && self.places <= 22 {
            return self.digits as f64 / 10_i128.pow(self.places) as f64;
        }
        float(&self.rational())
    }

    /// `digits`·10^−`places`.
    pub(crate) const fn new(mut digits: i128, mut places: u32) -> Self {
        assert!(digits >= 0);
        while places > 0 && digits % 10 == 0 {
            (digits, places) = (digits / 10, places - 1);
        }
        Self { digits, places }
    }

    pub(crate) const fn hundredths(digits: i128) -> Self {
        Self::new(digits, 2)
    }

    /// `value` rounded to so many significant digits, at least one.
    pub(crate) fn rounded(value: f64, digits: usize) -> Result<Self> {
        format!("{value:.*e}", digits - 1).parse()
    }

    pub(crate) fn places(self) -> u32 {
        self.places
    }

    pub(crate) fn rational(self) -> Rational {
        fraction(self.digits, BigInt::from(10).pow(self.places))
    }

    /// The value in units of 1/`scale`, a multiple of 10^places.
    pub(crate) fn ticks(self, scale: i128) -> Result<i128> {
        self.digits.checked_mul(scale / 10_i128.pow(self.places)).ok_or_else(|| {
            Error::TooLarge(format!(
                "{self} is too large beside the finest decimal in the file; round the numbers"
            ))
        })
    }

    /// The value as a count.
    pub(crate) fn count(self) -> Result<u64> {
        if self.places > 0 {
            return Err(invalid!("{self} is not a whole number"));
        }
        self.as_count().ok_or_else(|| invalid!("{self} is too large for a count"))
    }

    pub(crate) fn as_count(self) -> Option<u64> {
        u64::try_from(self.digits).ok().filter(|_| self.places == 0)
    }

    /// The sum; of doubles, where the digits lie too far apart.
    pub(crate) fn plus(self, other: Self) -> Result<Self> {
        let sum = self.aligned(other).and_then(|(own, others)| own.checked_add(others));
        let exact = sum.map(|digits| Self::new(digits, self.places.max(other.places)));
        exact.map_or_else(|| Self::try_from(self.to_f64() + other.to_f64()), Ok)
    }

    /// The product, unless its digits overflow.
    pub(crate) fn times(self, other: Self) -> Option<Self> {
        Some(Self::new(self.digits.checked_mul(other.digits)?, self.places + other.places))
    }

    /// So many of this unit, unless the digits overflow.
    pub(crate) fn multiple(self, count: u128) -> Option<Self> {
        self.times(Self::new(count.try_into().ok()?, 0))
    }

    /// The largest unit of which both are multiples, unless their digits lie too far apart.
    pub(crate) fn gcd(self, other: Self) -> Option<Self> {
        let (own, others) = self.aligned(other)?;
        // One step of Euclid's method ends most calls, since a running gcd is soon small.
        let divisor = if own == 0 { others } else { own.gcd(&(others % own)) };
        Some(Self::new(divisor, self.places.max(other.places)))
    }

    /// Divides by a `unit` above 0.
    pub(crate) fn over(self, unit: Self) -> Quotient {
        if let Some((number, unit)) = self.aligned(unit) {
            let (whole, rest) = number.div_rem(&unit);
            return Quotient { whole: whole as u128, rest: rest as f64 / unit as f64 };
        }
        let quotient = self.rational() / unit.rational();
        let rest = quotient.fract();
        Quotient {
            whole: quotient.to_integer().to_u128().unwrap_or(u128::MAX),
            rest: if rest.is_zero() { 0.0 } else { float(&rest).max(f64::MIN_POSITIVE) },
        }
    }

    pub(crate) fn sum(numbers: impl Iterator<Item = Self>) -> Rational {
        let mut by_places = Vec::<BigInt>::new();
        for Self { digits, places } in numbers {
            by_places.resize(by_places.len().max(places as usize + 1), BigInt::ZERO);
            by_places[places as usize] += digits;
        }
        by_places.into_iter().zip(0..).map(|(sum, places)| Self::new(1, places).rational() * sum).sum()
    }

    /// The digits of both at the same number of places, unless that overflows.
    fn aligned(self, other: Self) -> Option<(i128, i128)> {
        if self.places == other.places {
            return Some((self.digits, other.digits));
        }
        let places = self.places.max(other.places);
        let widened = |Self { digits, places: own }| {
            if digits == 0 || own == places {
                Some(digits)
            } else {
                digits.checked_mul(10_i128.checked_pow(places - own)?)
            }
        };
        widened(self).zip(widened(other))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        // Only the one with fewer places can overflow, and it is then the larger.
        self.aligned(*other).map_or(other.places().cmp(&self.places()), |(own, others)| own.cmp(&others))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self { digits: whole.into(), places: 0 }
    }
}

/// The shortest decimal that reads back as this double, so 0.1 is one tenth.
impl TryFrom<f64> for Decimal {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self> {
        const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        if (0.0..EXACT).contains(&value) && value.fract() == 0.0 {
            return Ok((value as u64).into());
        }
        match serde_json::Number::from_f64(value) {
            Some(shortest) => shortest.to_string().parse(),
            None => Err(invalid!("{} is not a number", quoted(&value.to_string()))),
        }
    }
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
        let all = integer.bytes().chain(decimals.bytes());
        let exponent_digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let count = integer.len() + decimals.len();
        if count == 0
            || exponent_digits.is_empty()
            || !all.clone().chain(exponent_digits.bytes()).all(|it| it.is_ascii_digit())
        {
            return Err(invalid!("{} is not a number", quoted(text)));
        }
        let is_zero = |digit: &u8| *digit == b'0';
        let (leading, zeros) =
            (all.clone().take_while(is_zero).count(), all.clone().rev().take_while(is_zero).count());
        if leading == count {
            return Ok(Self::ZERO);
        }
        if text.starts_with('-') {
            return Err(invalid!("{} is negative", quoted(text)));
        }
        let out_of_range =
            || invalid!("{} is too large or too fine: at most 38 digits are read", quoted(text));
        let significant = count - leading - zeros;
        let exponent = exponent.parse::<i32>().map_err(|_| out_of_range())?;
        let power = i64::from(exponent) + zeros as i64 - decimals.len() as i64;
        if significant as i64 + power.max(0) > Self::PRECISION || -power > Self::FINEST {
            return Err(out_of_range());
        }
        let digits =
            all.take(count - zeros).fold(0, |sum: u128, digit| 10 * sum + u128::from(digit - b'0')) as i128;
        Ok(Self { digits: digits * 10_i128.pow(power.max(0) as u32), places: (-power).max(0) as u32 })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = self.places as usize;
        let mut text = format!("{:01$}", { self.digits }, places + 1);
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        f.pad_integral(true, "", &text)
    }
}

/// In JSON, a number with all its digits.
impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_count() {
            Some(count) => count.serialize(serializer),
            None => {
                RawValue::from_string(self.to_string()).map_err(ser::Error::custom)?.serialize(serializer)
            }
        }
    }
}

impl<'de> serde::Deserialize<'de> for Decimal {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(deserializer)?.get().parse().map_err(serde::de::Error::custom)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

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
        for text in ["", ".", "1e", "-1", "1e38", "1e-341", "1e99999999999", "nan", "1,5", "1.2.3", "--1"] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }

    #[test]
    fn a_double_is_its_shortest_decimal_and_comes_back() {
        assert_eq!(Decimal::try_from(0.1 + 0.2).unwrap().to_string(), "0.30000000000000004");
        for value in [0.0, 7.0, 0.1, 1e22, std::f64::consts::PI / 1e3, 1.2345678901234567e-200, 5e-324] {
            assert_eq!(Decimal::try_from(value).unwrap().to_f64(), value);
        }
        for value in [-1.0, f64::NAN, f64::INFINITY, 1e300] {
            assert!(Decimal::try_from(value).is_err(), "{value}");
        }
    }

    #[test]
    fn order_and_division_hold_however_far_apart_the_digits_lie() {
        let rising = ["0", "1e-300", "2.5e-40", "0.3", "0.31", "7", "1e29"].map(number);
        for (a, b) in (0..rising.len()).flat_map(|a| (0..rising.len()).map(move |b| (a, b))) {
            assert_eq!(rising[a].cmp(&rising[b]), a.cmp(&b));
        }
        let over = |a: &str, b: &str| number(a).over(number(b));
        assert_eq!((over("0.9", "0.3").whole, over("0.9", "0.3").rest), (3, 0.0));
        assert_eq!((over("1", "0.4").whole, over("1", "0.4").rest), (2, 0.5));
        assert_eq!((over("1e29", "1e-29").whole, over("1e-300", "1").rest), (u128::MAX, 1e-300));
        assert_eq!(number("0.25").gcd(number("1.5")), Some(number("0.25")));
        assert_eq!(number("1e29").gcd(number("1e-29")), None);
    }
}
