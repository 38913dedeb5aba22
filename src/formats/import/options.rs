//! What the tables leave open.

use std::fmt::Display;
use std::str::FromStr;

use strum::VariantArray;

use super::{Length, LogFormat, Mark, Role, Size, Time};
use crate::base::error::{Result, invalid};
use crate::base::span::Span;
use crate::base::text::quoted;
use crate::caching::Objective;

/// The options of [`import`](super::import()).
#[derive(Clone, Debug, smart_default::SmartDefault)]
#[non_exhaustive]
pub struct Options {
    /// Every station's range, in place of a column.
    pub range: Option<Length>,
    /// Every station's storage, in place of a column.
    pub storage: Option<Size>,
    /// What every station can send in the period, in place of a column.
    pub bandwidth: Option<Size>,
    /// The size of every file, or beside a column of sizes, of those that have none there. It needs a
    /// unit where other sizes have one.
    pub file_size: Option<Size>,
    /// Turns costs on: the cost at a station, from its foot to the edge of its range. With costs it is 10..50 by default.
    pub delay: Option<Span>,
    /// Turns costs on: the cost at the MBS, from the stations' centre to the farthest point that they reach. With
    /// costs it is 100..200 by default.
    pub mbs_delay: Option<Span>,
    /// What the cost counts.
    pub objective: Objective,
    /// Without a table of requests, users draw from a Zipf law of this many files.
    #[default = 1000]
    pub files: u64,
    /// The shape of that law.
    #[default = 0.8]
    pub zipf: f64,
    /// The requests that each user draws from it.
    #[default = 1]
    pub requests_per_user: u64,
    /// The number of users, where no input names any.
    #[default = 100]
    pub clients: u64,
    /// The seed of the Zipf draws, of the clients' places, and of dealing out a log that names no users.
    #[default = 1]
    pub seed: u64,
    /// The instance's name; by default the stem of the stations' file.
    pub name: Option<String>,
    /// How the inputs are read.
    pub reading: Reading,
}

/// How tables and logs are read, by `import` and by `replay`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Columns with unusual names: a name, a number from 1, or `none`.
    pub columns: Vec<(Role, String)>,
    /// The decimal mark, where a number such as 1,234 leaves it open.
    pub decimal: Option<Mark>,
    /// The layout of a log without a header, where its first lines do not show it.
    pub log_format: Option<LogFormat>,
    /// Requests before this are skipped.
    pub from: Option<Time>,
    /// Requests at or after this are skipped.
    pub until: Option<Time>,
    /// An id in a table of requests that is no user's goes to a random user, as it does in every
    /// [`LogFormat`]. Otherwise it is an error.
    pub deal_unknown_users: bool,
}

impl Options {
    /// Sets an option from text, as in `set("storage", "2 GB")`. The names are those of the fields here and
    /// in [`Reading`], and of each [`Role::option`]; `-` may stand for `_`.
    pub fn set(&mut self, option: &str, text: &str) -> Result<()> {
        match &*option.replace('-', "_") {
            "range" => self.range = Some(parsed(option, text)?),
            "storage" => self.storage = Some(parsed(option, text)?),
            "bandwidth" => self.bandwidth = Some(parsed(option, text)?),
            "file_size" => self.file_size = Some(parsed(option, text)?),
            "delay" => self.delay = Some(parsed(option, text)?),
            "mbs_delay" => self.mbs_delay = Some(parsed(option, text)?),
            "objective" => self.objective = parsed(option, text)?,
            "files" => self.files = parsed(option, text)?,
            "zipf" => self.zipf = parsed(option, text)?,
            "requests_per_user" => self.requests_per_user = parsed(option, text)?,
            "clients" => self.clients = parsed(option, text)?,
            "seed" => self.seed = parsed(option, text)?,
            "name" => self.name = Some(text.into()),
            _ => self.reading.set(option, text)?,
        }
        Ok(())
    }
}

impl Reading {
    /// Sets an option from text, like [`Options::set`].
    pub fn set(&mut self, option: &str, text: &str) -> Result<()> {
        match &*option.replace('-', "_") {
            "decimal" => self.decimal = Some(parsed(option, text)?),
            "log_format" => self.log_format = Some(parsed(option, text)?),
            "from" => self.from = Some(parsed(option, text)?),
            "until" => self.until = Some(parsed(option, text)?),
            "deal_unknown_users" => self.deal_unknown_users = parsed(option, &text.to_lowercase())?,
            name => {
                let role = Role::VARIANTS.iter().find(|role| role.option() == name);
                let &role = role.ok_or_else(|| invalid!("there is no option {}", quoted(option)))?;
                self.columns.retain(|choice| choice.0 != role || role.is_position());
                self.columns.push((role, text.into()));
            }
        }
        Ok(())
    }
}

/// The value of an option, from its text.
pub(crate) fn parsed<T: FromStr<Err: Display>>(option: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| invalid!("{option} cannot be {}: {error}", quoted(text)))
}
