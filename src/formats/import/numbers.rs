//! Numbers as people type them: either decimal mark, and digits grouped by points, commas or spaces.

use std::borrow::Cow;

use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::base::error::{Result, advise, invalid};
use crate::base::text::quoted;

/// The character before a number's decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage, EnumString, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl Mark {
    /// The decimal mark, then the grouping mark.
    fn characters(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    /// The number in plain form, if it is well formed under this mark.
    fn read(self, text: &str) -> Option<String> {
        let (decimal, grouping) = self.characters();
        let text = narrow(text);
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (integer, decimals) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
        let groups: Vec<&str> = integer.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
        let well_grouped = groups.len() == 1
            || ((1..=3).contains(&groups[0].len())
                && !groups[0].starts_with('0')
                && groups[1..].iter().all(|group| group.len() == 3));
        let integer = groups.concat();
        let is_digits = integer.len() + decimals.len() > 0
            && integer.chars().chain(decimals.chars()).all(|c| c.is_ascii_digit());
        let sign = &mantissa[..mantissa.len() - unsigned.len()];
        let power = exponent
            .parse::<i32>()
            .ok()
            .map(|power| if power == 0 { String::new() } else { format!("e{power}") })?;
        (well_grouped && is_digits).then(|| {
            format!("{sign}{integer}{}{decimals}{power}", if decimals.is_empty() { "" } else { "." })
        })
    }

    /// The mark that a number shows by being well formed under it alone. No coordinate in degrees has thousands.
    pub(super) fn shown_by(text: &str, degrees: bool) -> Option<Self> {
        match (Self::Point.read(text), Self::Comma.read(text)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            (Some(point), Some(comma)) if degrees && point != comma => {
                Some(if text.contains('.') { Self::Point } else { Self::Comma })
            }
            _ => None,
        }
    }
}

/// The number in plain form. `mark` is asked only where the two readings differ.
pub fn plain(text: &str, degrees: bool, mark: impl FnOnce() -> Option<Mark>) -> Result<Cow<'_, str>> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(text.into());
    }
    let shown = Mark::shown_by(text, degrees).and_then(|mark| mark.read(text));
    match (shown, Mark::Point.read(text), Mark::Comma.read(text)) {
        (Some(number), ..) => Ok(number.into()),
        (_, Some(point), Some(comma)) if point == comma => Ok(point.into()),
        (_, Some(point), Some(comma)) => match mark() {
            Some(Mark::Point) => Ok(point.into()),
            Some(Mark::Comma) => Ok(comma.into()),
            None => Err(advise!(
                ["decimal"],
                "{} may be {point} or {comma}; say which by `decimal` point or `decimal` comma",
                quoted(text)
            )),
        },
        _ => Err(invalid!("{} is not a number", quoted(text))),
    }
}

/// With full-width characters and the typographer's minus as their ASCII forms.
pub fn narrow(text: &str) -> String {
    let ascii = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        '\u{2212}' => '-',
        _ => c,
    };
    text.chars().map(ascii).collect()
}

/// "2.5 GiB" as its number and its unit.
pub fn split_unit(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || matches!(c, '°' | '/'));
    if !number.trim_end().ends_with(|c: char| c.is_numeric() || c == '.') {
        (text, "")
    } else {
        (number.trim_end(), &text[number.len()..])
    }
}
