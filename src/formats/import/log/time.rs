//! Moments as logs write them.

use std::fmt;
use std::str::FromStr;

use jiff::tz::TimeZone;
use jiff::{Timestamp, civil};

use crate::base::error::{Error, Result, invalid};
use crate::base::exact::Decimal;
use crate::base::text::quoted;

/// A moment, parsed from ISO 8601 (UTC unless it has an offset) or from a number of seconds since 1970.
///
/// A number from 10¹¹ up is in milliseconds, from 10¹⁴ in microseconds, and from 10¹⁷ in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time {
    /// Since 1970.
    pub(crate) micros: i64,
}

impl Time {
    /// A server logs a request when it ends, so a minute of disorder means nothing.
    pub(crate) const DISORDER: i64 = 60_000_000;
    /// The year 2200. Past it, a number is more likely the digits of a date, such as 20200131120000.
    const LATEST: u128 = 7_258_118_400_000_000;

    /// `unit` is that of a number, if it is known.
    pub(crate) fn new(text: &str, unit: &str) -> Result<Self> {
        if text.bytes().all(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b'e' | b'E' | b'+'))
            && let Ok(number) = text.parse()
        {
            return Self::from_number(number, unit);
        }
        let text = text.strip_suffix(" UTC").unwrap_or(text);
        let in_utc = || text.parse::<civil::DateTime>().and_then(|it| TimeZone::UTC.to_timestamp(it));
        let moment = match text.as_bytes().get(2) {
            Some(b'/') => Timestamp::strptime("%d/%b/%Y:%H:%M:%S %z", text),
            _ => text.parse().or_else(|_| in_utc()),
        };
        let unclear = |_| {
            invalid!("{} is not a time such as 2024-01-31T12:00:00Z, or seconds since 1970", quoted(text))
        };
        moment.map(|moment| Self { micros: moment.as_microsecond() }).map_err(unclear)
    }

    fn from_number(number: Decimal, unit: &str) -> Result<Self> {
        let whole = number.over(Decimal::ONE).whole;
        let nanos_in_one: u64 = match (unit, whole.checked_ilog10().unwrap_or(0)) {
            ("s" | "sec" | "seconds", _) | ("" | "UTC" | "utc", ..11) => 1_000_000_000,
            ("ms" | "millis", _) | ("" | "UTC" | "utc", 11..14) => 1_000_000,
            ("us" | "µs" | "micros", _) | ("" | "UTC" | "utc", 14..17) => 1_000,
            ("ns" | "nanos", _) | ("" | "UTC" | "utc", _) => 1,
            ("min" | "minutes", _) => 60_000_000_000,
            ("h" | "hours", _) => 3_600_000_000_000,
            _ => return Err(invalid!("{} is not a unit of time; use s, ms, us or ns", quoted(unit))),
        };
        let micros = number.multiple(nanos_in_one.into()).map(|nanos| nanos.over(1000.into()).whole);
        let micros = micros.filter(|&micros| micros < Self::LATEST);
        let too_late =
            || invalid!("as a time since 1970, {number} lies past the year 2200; write it as ISO 8601");
        micros.map(|micros| Self { micros: micros as i64 }).ok_or_else(too_late)
    }
}

impl FromStr for Time {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        Self::new(text.trim(), "")
    }
}

/// As ISO 8601 in UTC.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Timestamp::from_microsecond(self.micros).unwrap_or(Timestamp::MAX).fmt(f)
    }
}

impl serde::Serialize for Time {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
