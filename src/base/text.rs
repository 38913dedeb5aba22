//! Users' text inside our messages.

use std::borrow::Cow;

/// Whether a character could drive a terminal or reorder its line.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with its unsafe characters escaped.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.into() }).collect()
}

/// The same for a text whose line breaks are meant, such as a traceback.
pub fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// A value in quotes, printable and cut to a length that fits a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// The most candidates that a [`suggestion`] looks at.
pub const SEARCHED: usize = 100_000;

/// "; did you mean …?" for the candidate nearest to `name`, or nothing where none is near.
pub fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST: usize = 100;
    let wanted = name.trim().to_lowercase();
    let nearest = (candidates.into_iter().take(SEARCHED))
        .filter(|known| known.len().max(name.len()) <= LONGEST)
        .map(|known| (strsim::osa_distance(&wanted, &known.to_lowercase()), known))
        .min_by_key(|&(distance, _)| distance);
    match nearest {
        Some((distance, known)) if distance <= 1 + wanted.len() / 4 => {
            format!("; did you mean {}?", quoted(known))
        }
        _ => String::new(),
    }
}

/// 1234567 as "1,234,567".
pub fn grouped(number: impl Into<u128>) -> String {
    let digits = number.into().to_string();
    let mut text = String::new();
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// "1 file", "2 files".
pub fn counted(count: impl TryInto<u128>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u128::MAX);
    match (count, noun.strip_suffix('y').filter(|stem| !stem.ends_with('e'))) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{} {stem}ies", grouped(count)),
        (_, None) => format!("{} {noun}s", grouped(count)),
    }
}
