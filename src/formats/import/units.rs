//! Sizes and lengths with units.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use super::numbers::{Mark, plain, split_unit};
use crate::base::error::{Error, Result, advise, invalid};
use crate::base::exact::{Decimal, whole_files};
use crate::base::text::quoted;

/// A storage, a bandwidth or a file's size, parsed from text such as `30`, `2 GiB`, `5 files` or `unlimited`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Size {
    /// In the unit of a file size that has none.
    Bare(Decimal),
    /// In bytes.
    Bytes(Decimal),
    /// In files.
    Files(Decimal),
    /// For a bandwidth.
    Unlimited,
}

impl Size {
    pub(super) fn new(number: &str, unit: &str) -> Result<Self> {
        let amount: Decimal = number.parse()?;
        if unit.is_empty() {
            return Ok(Self::Bare(amount));
        }
        let lower = unit.to_lowercase();
        let power = |prefix: &str| {
            ["", "k", "m", "g", "t", "p"].iter().position(|known| *known == prefix).map(|power| power as u32)
        };
        let binary = lower.strip_suffix("ib").and_then(power).map(|power| 1024_u64.pow(power));
        let decimal = ["bytes", "byte", "b"]
            .iter()
            .find_map(|bytes| power(lower.strip_suffix(bytes)?))
            .map(|power| 1000_u64.pow(power));
        match (&*lower, binary.or(decimal)) {
            ("file" | "files" | "request" | "requests", _) => Ok(Self::Files(amount)),
            _ if matches!(unit, "Kb" | "Mb" | "Gb" | "Tb") => {
                Err(invalid!("{unit} may be bits or bytes; write {} for bytes", unit.to_uppercase()))
            }
            (_, Some(bytes)) => amount
                .multiple(bytes.into())
                .map(Self::Bytes)
                .ok_or_else(|| invalid!("{number} {unit} is too large")),
            _ if lower.ends_with("ps") || lower.ends_with("/s") => {
                Err(invalid!("{} is a rate; give what can be sent in the whole period", quoted(unit)))
            }
            _ => Err(invalid!("{} is not a unit of size, such as files, MB or GiB", quoted(unit))),
        }
    }

    pub(super) fn unlimited(text: &str) -> Option<Self> {
        ["unlimited", "inf", "infinite", "infinity", "∞"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(text))
            .then_some(Self::Unlimited)
    }

    /// The number, where files have sizes of their own.
    pub(crate) fn amount(self) -> Result<Decimal> {
        match self {
            Self::Bare(amount) | Self::Bytes(amount) => Ok(amount),
            _ => Err(invalid!("files differ in size, so {self} is no size")),
        }
    }

    /// The whole files that fit, where all have one size.
    pub(super) fn in_files(self, file_size: Self) -> Result<u64> {
        match (self, file_size) {
            (Self::Unlimited, _) => Ok(u64::MAX),
            (Self::Files(files), _) => whole_files(&files.rational(), &Decimal::ONE.rational()),
            (Self::Bare(size), Self::Bare(file)) | (Self::Bytes(size), Self::Bytes(file)) => {
                whole_files(&size.rational(), &file.rational())
            }
            (Self::Bytes(_), _) => Err(advise!(
                ["file_size"],
                "this size is in bytes, so a file's size must be too, such as `file_size` 10MB"
            )),
            (Self::Bare(size), _) => Err(invalid!(
                "the file size has a unit, so {size} needs one too, such as {size}MB or \"{size} files\""
            )),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bare(amount) => write!(f, "{amount}"),
            Self::Bytes(amount) => write!(f, "{amount} bytes"),
            Self::Files(amount) => write!(f, "{amount} files"),
            Self::Unlimited => f.write_str("unlimited"),
        }
    }
}

/// In an option, the point is the decimal mark unless the number shows otherwise.
fn typed(text: &str) -> Result<(Cow<'_, str>, &str)> {
    let (number, unit) = split_unit(text.trim());
    let unclear = |_| invalid!("{} is not a plain number such as 1234.5", quoted(number));
    Ok((plain(number, false, || number.contains('.').then_some(Mark::Point)).map_err(unclear)?, unit))
}

impl FromStr for Size {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        Self::unlimited(text.trim())
            .map_or_else(|| typed(text).and_then(|(number, unit)| Self::new(&number, unit)), Ok)
    }
}

/// A length in metres, which can be parsed from text such as `80` or `1.5km`.
#[derive(Clone, Copy, Debug)]
pub struct Length(pub f64);

impl Length {
    pub(super) fn new(number: &str, unit: &str) -> Result<Self> {
        let metres = match &*unit.to_lowercase() {
            "" | "m" | "metre" | "metres" | "meter" | "meters" => 1.0,
            "km" | "kilometres" | "kilometers" => 1000.0,
            "ft" | "feet" => 0.3048,
            "mi" | "miles" => 1609.344,
            _ => return Err(invalid!("{} is not a unit of length; use m, km, ft or mi", quoted(unit))),
        };
        Ok(Self(metres * number.parse::<f64>().map_err(|_| invalid!("{} is not a number", quoted(number)))?))
    }
}

impl FromStr for Length {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self> {
        typed(text).and_then(|(number, unit)| Self::new(&number, unit))
    }
}
