//! What a replay is asked to do.

use super::Stretch;
use crate::base::error::Result;
use crate::formats::import::{Reading, Size, parsed};
use crate::methods::{Methods, Parameters};

/// The options of [`replay`](super::replay()).
#[derive(Clone, Debug, smart_default::SmartDefault)]
#[non_exhaustive]
pub struct Options {
    /// Online policies, yardsticks and placement methods, by name. If there is none, it is every online
    /// policy that makes a difference here and `hindsight`, and with periods `optimal` and `period-optimal`.
    pub policies: Vec<String>,
    /// Placement methods of your own. They run after the others.
    pub methods: Methods,
    /// The parameters of the built-in placement methods.
    pub parameters: Parameters,
    /// Bandwidth holds for each period, and placements are made for each. By default the log is one period.
    pub period: Option<Stretch>,
    /// The beginning of the log, which fills the caches and is not counted.
    pub warm_up: Option<Stretch>,
    /// Each policy runs once for each of these, with that storage at every station. By default it is the instance's.
    pub storage: Vec<Size>,
    /// The chance that `q-lru-lazy` stores a file after a miss.
    #[default = 0.1]
    pub q: f64,
    /// Put the log in the order of time first, which holds it in memory.
    pub sort: bool,
    /// How the log is read.
    pub reading: Reading,
}

impl Options {
    /// Sets an option from text, as in `set("period", "1h")` or `set("policies", "lru,lfu")`. The names are
    /// those of the plain fields here, and those that [`Reading::set`] takes.
    pub fn set(&mut self, option: &str, text: &str) -> Result<()> {
        match &*option.replace('-', "_") {
            "policies" => self.policies = text.split(',').map(String::from).collect(),
            "period" => self.period = Some(parsed(option, text)?),
            "warm_up" => self.warm_up = Some(parsed(option, text)?),
            "storage" => {
                self.storage = text.split(',').map(|size| parsed(option, size)).collect::<Result<_>>()?
            }
            "q" => self.q = parsed(option, text)?,
            "sort" => self.sort = parsed(option, &text.to_lowercase())?,
            _ => self.reading.set(option, text)?,
        }
        Ok(())
    }
}
