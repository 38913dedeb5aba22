//! Exact numbers: decimals as users write them, and rationals for verdicts.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

pub use super::decimal::Decimal;
use super::error::{Result, invalid};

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rationals_are_shown_exactly_where_they_end() {
        assert_eq!(show(&fraction(1628, 100)), "16.28");
        assert_eq!(show(&fraction(-1, 8)), "-0.125");
        assert_eq!(show(&fraction(2, 3)), "0.6667");
        assert_eq!(show_briefly(&fraction(2, 3)), "0.667");
    }
}
