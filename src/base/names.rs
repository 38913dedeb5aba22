//! The ids that users write, resolved once to typed indices.

use std::borrow::Cow;
use std::marker::PhantomData;

use indexmap::IndexSet;

use super::error::{Result, invalid};
use super::ids::Id;
use super::text::{quoted, suggestion};

/// The names of all stations, or all files, and so on.
#[derive(Clone, Debug)]
pub struct Names<I> {
    noun: &'static str,
    /// The first `numbered` names are "1", "2", … and take no memory.
    numbered: usize,
    listed: IndexSet<Box<str>>,
    index: PhantomData<I>,
}

impl<I: Id> Names<I> {
    pub fn new(noun: &'static str) -> Self {
        Self::numbered(noun, 0)
    }

    pub fn numbered(noun: &'static str, count: usize) -> Self {
        Self { noun, numbered: count, listed: IndexSet::new(), index: PhantomData }
    }

    pub fn is_numbered(&self) -> bool {
        self.listed.is_empty()
    }

    pub fn len(&self) -> usize {
        self.numbered + self.listed.len()
    }

    /// Adds a name that must be new.
    pub fn add(&mut self, name: &str) -> Result<I> {
        if name.is_empty() {
            return Err(invalid!("a {} id is empty", self.noun));
        }
        if self.number(name).is_some() || !self.listed.insert(name.into()) {
            return Err(invalid!("the {} id {} is repeated", self.noun, quoted(name)));
        }
        Ok(I::new(self.len() - 1))
    }

    pub fn find_or_add(&mut self, name: &str) -> Result<I> {
        self.find(name).map_or_else(|| self.add(name), Ok)
    }

    pub fn find(&self, name: &str) -> Option<I> {
        let listed = || self.listed.get_index_of(name).map(|at| self.numbered + at);
        self.number(name).or_else(listed).map(I::new)
    }

    /// Like [`Self::find`], with an error that suggests the near miss.
    pub fn resolve(&self, name: &str) -> Result<I> {
        self.find(name).ok_or_else(|| {
            let hint = match self.numbered {
                0 => suggestion(name, self.listed.iter().map(|known| &**known)),
                last => format!("; the {}s are numbered 1 to {last}", self.noun),
            };
            invalid!("there is no {} {}{hint}", self.noun, quoted(name))
        })
    }

    pub fn name(&self, id: I) -> Cow<'_, str> {
        match id.index().checked_sub(self.numbered) {
            Some(at) => Cow::Borrowed(&self.listed[at]),
            None => Cow::Owned((id.index() + 1).to_string()),
        }
    }

    fn number(&self, name: &str) -> Option<usize> {
        let plain = self.numbered > 0 && !name.starts_with(['0', '+']);
        let number: usize = plain.then(|| name.parse().ok())??;
        (number <= self.numbered).then(|| number - 1)
    }
}
