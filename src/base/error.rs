//! Errors are bad input and broken tools. A time limit or a violated claim is a result.

use std::fmt::Display;

/// Why a call gave no result. Each message names the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed, or a file cannot be read or written.
    #[error("{0}")]
    Input(String),
    /// The input is past a stated limit.
    #[error("{0}")]
    TooLarge(String),
    /// A solver failed, or an answer that was presented as proven is wrong.
    #[error("{0}")]
    Solver(String),
    /// A method gave no answer. A comparison records this and goes on.
    #[error("{0}")]
    Method(String),
    /// Bad input that other options of the same call would put right.
    #[error("{0}")]
    Options(Advice),
}

/// A message that names options of a library call. Each front end spells them in its own way.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct Advice {
    /// Each option stands in it between backquotes.
    pub(crate) text: String,
    pub(crate) options: Vec<&'static str>,
}

impl Advice {
    /// The message with each option respelt, say `file_size` as `--file-size`.
    pub fn spelling(&self, spell: impl Fn(&str) -> String) -> String {
        let respell = |text: String, option: &&str| text.replace(&format!("`{option}`"), &spell(option));
        self.options.iter().fold(self.text.clone(), respell)
    }
}

/// A result whose error is this crate's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An answer that was presented as feasible or proven failed a check.
    pub(crate) fn wrong_answer(who: impl Display, what: impl Display) -> Self {
        Self::Solver(format!("{who} is caught in a wrong answer: {what}"))
    }

    /// Puts a place in front of the message.
    pub fn at(mut self, place: impl Display) -> Self {
        let (Self::Input(text)
        | Self::TooLarge(text)
        | Self::Solver(text)
        | Self::Method(text)
        | Self::Options(Advice { text, .. })) = &mut self;
        *text = format!("{place}: {text}");
        self
    }

    /// For options that were typed as the library names them, which no front end must respell.
    pub(crate) fn in_own_words(self) -> Self {
        if let Self::Options(advice) = self { Self::Input(advice.text) } else { self }
    }

    /// Blames the value of an option.
    pub(crate) fn in_option(self, option: &'static str) -> Self {
        let (text, mut options) = (format!("`{option}`: {self}"), vec![option]);
        if let Self::Options(advice) = self {
            options.extend(advice.options);
        }
        Self::Options(Advice { text, options })
    }
}

/// An [`Error::Input`] from a format string.
macro_rules! invalid {
    ($($format:tt)*) => { $crate::base::error::Error::Input(format!($($format)*)) };
}
pub(crate) use invalid;

/// An [`Error::Options`] from the options and a format string that names them.
macro_rules! advise {
    ([$($option:expr),+], $($format:tt)*) => {
        $crate::base::error::Error::Options($crate::base::error::Advice {
            text: format!($($format)*),
            options: vec![$($option),+],
        })
    };
}
pub(crate) use advise;
