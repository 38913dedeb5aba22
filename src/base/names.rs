//! The ids that users write, resolved once to typed indices.

use std::borrow::Cow;
use std::marker::PhantomData;

use indexmap::IndexMap;
use unicode_normalization::UnicodeNormalization;

use super::error::{Result, invalid};
use super::ids::Id;
use super::text::{quoted, suggestion};

/// The names of all stations, or all files, and so on.
#[derive(Clone, Debug)]
pub struct Names<I> {
    noun: &'static str,
    /// The first `numbered` names are "1", "2", … and take no memory.
    numbered: usize,
    /// By composed form, so that "é" is one id however it was typed; with the spelling, where that differs.
    listed: IndexMap<Box<str>, Option<Box<str>>>,
    index: PhantomData<I>,
}

impl<I: Id> Names<I> {
    pub fn new(noun: &'static str) -> Self {
        Self::numbered(noun, 0)
    }

    pub fn numbered(noun: &'static str, count: usize) -> Self {
        Self { noun, numbered: count, listed: IndexMap::new(), index: PhantomData }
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
        let key = composed(name);
        let spelling = (key != name).then(|| name.into());
        match self.listed.entry(key.into()) {
            indexmap::map::Entry::Vacant(place) if number(name, self.numbered).is_none() => {
                place.insert(spelling)
            }
            _ => return Err(invalid!("the {} id {} is repeated", self.noun, quoted(name))),
        };
        Ok(I::new(self.len() - 1))
    }

    pub fn find_or_add(&mut self, name: &str) -> Result<I> {
        self.find(name).map_or_else(|| self.add(name), Ok)
    }

    pub fn find(&self, name: &str) -> Option<I> {
        let listed = || self.listed.get_index_of(&*composed(name)).map(|at| self.numbered + at);
        number(name, self.numbered).or_else(listed).map(I::new)
    }

    /// Like [`Self::find`], with an error that suggests the near miss.
    pub fn resolve(&self, name: &str) -> Result<I> {
        self.find(name).ok_or_else(|| {
            let hint = match self.numbered {
                0 => suggestion(name, self.listed.keys().map(|known| &**known)),
                last => format!("; the {}s are numbered 1 to {last}", self.noun),
            };
            invalid!("there is no {} {}{hint}", self.noun, quoted(name))
        })
    }

    pub fn name(&self, id: I) -> Cow<'_, str> {
        match id.index().checked_sub(self.numbered).and_then(|at| self.listed.get_index(at)) {
            Some((key, spelling)) => Cow::Borrowed(spelling.as_ref().unwrap_or(key)),
            None => Cow::Owned((id.index() + 1).to_string()),
        }
    }
}

/// The index of a name among "1" to `count`.
fn number(name: &str, count: usize) -> Option<usize> {
    let plain = count > 0 && !name.starts_with(['0', '+']);
    let number: usize = plain.then(|| name.parse().ok())??;
    (number <= count).then(|| number - 1)
}

fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::caching::FileId;

    #[test]
    fn an_accent_is_one_id_however_it_is_typed_and_keeps_its_spelling() {
        let mut names = Names::<FileId>::new("file");
        let id = names.add("e\u{301}").unwrap();
        assert_eq!((names.find("é"), &*names.name(id)), (Some(id), "e\u{301}"));
        assert!(names.add("é").is_err());
    }
}
