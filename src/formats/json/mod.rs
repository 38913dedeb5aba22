//! JSON with exact numbers, no repeated keys, and errors that name the place.

mod one_pass;
mod shared;
mod values;
mod writer;

pub use one_pass::Taker;
use serde::Deserialize;
use serde_json::value::RawValue;
pub use shared::{Ids, Point, nested};
pub use values::{Capacity, Count, Entries, Exact, Lazy, Name, Number, real, whole};
pub use writer::{Seq, write};

use super::input::{excerpt, offset_of, place, place_of};
use crate::base::error::{Error, Result, invalid};
use crate::base::limits;
use crate::base::text::{printable, quoted, suggestion};

/// The version of every kind of file that has had only one.
pub const FORMAT: u64 = 1;

pub fn check_format(format: u64) -> Result<()> {
    check_format_up_to(format, FORMAT)
}

pub fn check_format_up_to(format: u64, newest: u64) -> Result<()> {
    if !(1..=newest).contains(&format) {
        let known = if newest == 1 { "format 1".into() } else { format!("formats 1 to {newest}") };
        return Err(invalid!("the format is {format}, and this version of workbench reads {known}"));
    }
    Ok(())
}

/// A JSON text.
pub struct Document<'a> {
    text: &'a str,
}

impl<'a> Document<'a> {
    /// A document of a kind that has only one format.
    pub fn new(text: &'a str) -> Result<Self> {
        let document = Self::of_any_format(text);
        document.check_format(FORMAT).map(|()| document)
    }

    pub fn of_any_format(text: &'a str) -> Self {
        Self { text }
    }

    /// It must be an object, whose format is no later than `newest` if it is stated.
    pub fn check_format(&self, newest: u64) -> Result<()> {
        let Some((_, format)) = self.keys()?.into_iter().find(|(key, _)| **key == *"format") else {
            return Ok(());
        };
        let Count(format) = self.parse(format.get(), &|| "format".into())?;
        check_format_up_to(format, newest)
    }

    /// Whether it has any of these keys.
    pub fn has(&self, keys: &[&str]) -> Result<bool> {
        Ok(self.keys()?.iter().any(|(name, _)| keys.contains(&&**name)))
    }

    fn keys(&self) -> Result<Vec<(Name<'a>, &'a RawValue)>> {
        self.root().map(|Entries(keys)| keys)
    }

    pub fn root<T: Deserialize<'a>>(&self) -> Result<T> {
        self.parse(self.text, &String::new)
    }

    /// Parses one object, and puts its place on any error of `accept`.
    pub fn with<T: Deserialize<'a>, R>(
        &self,
        path: &dyn Fn() -> String,
        lazy: &Lazy<'a, T>,
        accept: impl FnOnce(T) -> Result<R>,
    ) -> Result<R> {
        let here = |error: Error| error.at(format!("{}, {}", place_of(self.text, lazy.text()), path()));
        if !lazy.is_object() {
            return Err(here(invalid!("expected an object {{…}}, found {}", quoted(lazy.text()))));
        }
        accept(self.parse(lazy.text(), path)?).map_err(here)
    }

    /// The same for each object of a list, in order.
    pub fn each<T: Deserialize<'a>>(
        &self,
        key: &str,
        list: &[Lazy<'a, T>],
        mut accept: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let take = |(at, lazy)| self.with(&|| format!("{key}[{at}]"), lazy, &mut accept);
        list.iter().enumerate().try_for_each(take)
    }

    fn parse<T: Deserialize<'a>>(&self, part: &'a str, path: &dyn Fn() -> String) -> Result<T> {
        serde_json::from_str(part).map_err(|error| {
            // No format has room for deep nesting, so a text that parses needs no pass to look for it.
            if let Err(too_deep) = check_nesting(self.text) {
                return too_deep;
            }
            // Tracking the path is slow, so it is done only to explain an error.
            let tracked =
                serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(part));
            let inner = tracked
                .err()
                .map(|it| it.path().to_string())
                .filter(|it| it != "." && it != "?")
                .unwrap_or_default();
            let path = [path(), inner].join(".");
            let before: usize =
                part.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let offset = offset_of(self.text, part) + before + error.column().saturating_sub(1);
            let cause = cause(&error);
            let cause = if error.is_data() {
                with_near_miss(&cause)
            } else {
                format!("not valid JSON: {cause}{}", excerpt(self.text, offset))
            };
            invalid!(
                "{}: {cause}",
                format!("{}, {}", place(self.text, offset), path.trim_matches(['.', '?']))
                    .trim_end_matches([',', ' '])
            )
        })
    }
}

/// The message without serde's position, which counts from the start of the part.
fn cause(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause).to_owned()
}

/// serde's own message. Where it quotes an unknown key or choice and then the known ones, the near miss follows.
pub fn with_near_miss(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    let unknown = names.next().filter(|_| message.starts_with("unknown "));
    format!(
        "{}{}",
        printable(message.trim()),
        unknown.map(|name| suggestion(name, names)).unwrap_or_default()
    )
}

fn check_nesting(text: &str) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0_u64, false, false);
    for (offset, byte) in text.bytes().enumerate() {
        // Without branches, which a text of short strings would mostly mispredict.
        let is_bracket = |bracket: u8| u64::from(!in_string & (byte | 0x20 == bracket));
        depth = (depth + is_bracket(b'{')).saturating_sub(is_bracket(b'}'));
        in_string ^= !escaped & (byte == b'"');
        escaped = in_string & !escaped & (byte == b'\\');
        if depth > limits::NESTING.most {
            return limits::NESTING.check(depth).map_err(|error| error.at(place(text, offset)));
        }
    }
    Ok(())
}
