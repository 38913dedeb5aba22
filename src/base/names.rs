//! The ids that users write, resolved once to typed indices.

use std::borrow::Cow;
use std::marker::PhantomData;

use indexmap::IndexMap;
use unicode_normalization::UnicodeNormalization;

use super::error::{Result, invalid};
use super::ids::{Id, ids};
use super::text::{SEARCHED, quoted, suggestion};

/// The names of all stations, or all files, and so on.
#[derive(Clone, Debug)]
pub struct Names<I> {
    noun: &'static str,
    /// The first `numbered` names are the `prefix` and 1, 2, …, and take no memory.
    numbered: usize,
    prefix: String,
    /// Added names extend that run for as long as they fit it.
    is_counting: bool,
    /// By composed form, so that "é" is one id however it was typed; with the spelling, where that differs.
    listed: IndexMap<Box<str>, Option<Box<str>>, foldhash::fast::RandomState>,
    index: PhantomData<I>,
}

impl<I: Id> Names<I> {
    pub fn new(noun: &'static str) -> Self {
        Self::numbered(noun, 0)
    }

    pub fn numbered(noun: &'static str, count: usize) -> Self {
        Self {
            noun,
            numbered: count,
            prefix: String::new(),
            is_counting: false,
            listed: IndexMap::default(),
            index: PhantomData,
        }
    }

    /// For names that are often "k1", "k2", … by the million.
    pub fn counting(noun: &'static str) -> Self {
        Self { is_counting: true, ..Self::new(noun) }
    }

    pub fn is_numbered(&self) -> bool {
        self.listed.is_empty() && self.prefix.is_empty()
    }

    pub fn len(&self) -> usize {
        self.numbered + self.listed.len()
    }

    /// Adds a name that must be new.
    pub fn add(&mut self, name: &str) -> Result<I> {
        if name.is_empty() {
            return Err(invalid!("a {} id is empty", self.noun));
        }
        if self.is_counting && self.listed.is_empty() && name.is_ascii() {
            if self.numbered == 0 {
                self.prefix = name.strip_suffix('1').unwrap_or_default().into();
            }
            if self.number(name) == Some(self.numbered) {
                self.numbered += 1;
                return Ok(I::new(self.numbered - 1));
            }
        }
        let key = composed(name);
        let is_numbered = self.number(&key).is_some_and(|at| at < self.numbered);
        let spelling = (key != name).then(|| name.into());
        match self.listed.entry(key.into()) {
            indexmap::map::Entry::Vacant(place) if !is_numbered => place.insert(spelling),
            _ => return Err(invalid!("the {} id {} is repeated", self.noun, quoted(name))),
        };
        Ok(I::new(self.len() - 1))
    }

    pub fn find_or_add(&mut self, name: &str) -> Result<I> {
        self.find(name).map_or_else(|| self.add(name), Ok)
    }

    pub fn find(&self, name: &str) -> Option<I> {
        let key = composed(name);
        let listed = || self.listed.get_index_of(&*key).map(|at| self.numbered + at);
        self.number(&key).filter(|&at| at < self.numbered).or_else(listed).map(I::new)
    }

    /// Like [`Self::find`], with an error that suggests the near miss.
    pub fn resolve(&self, name: &str) -> Result<I> {
        self.find(name).ok_or_else(|| {
            let hint = if self.numbered > 0 && self.is_numbered() {
                format!("; the {}s are numbered 1 to {}", self.noun, self.numbered)
            } else {
                let known: Vec<_> = ids(self.len().min(SEARCHED)).map(|id| self.name(id)).collect();
                suggestion(name, known.iter().map(|known| &**known))
            };
            invalid!("there is no {} {}{hint}", self.noun, quoted(name))
        })
    }

    pub fn name(&self, id: I) -> Cow<'_, str> {
        match id.index().checked_sub(self.numbered).and_then(|at| self.listed.get_index(at)) {
            Some((key, spelling)) => Cow::Borrowed(spelling.as_ref().unwrap_or(key)),
            None => {
                let mut buffer = itoa::Buffer::new();
                let number = buffer.format(id.index() + 1);
                Cow::Owned(String::with_capacity(self.prefix.len() + number.len()) + &self.prefix + number)
            }
        }
    }

    /// The index that a name would have in the numbered run.
    fn number(&self, name: &str) -> Option<usize> {
        let digits = if self.prefix.is_empty() { Some(name) } else { name.strip_prefix(&self.prefix) };
        let digits = digits.filter(|digits| !digits.starts_with(['0', '+']))?;
        digits.parse::<usize>().ok().map(|number| number - 1)
    }
}

fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::caching::FileId;

    #[test]
    fn counted_names_behave_as_listed_ones() {
        let lists: [&[&str]; 5] = [
            &["k1", "k2", "k4", "k3", "k2", "k4", "k02", "k"],
            &["1", "2", "+3", "3", "1", "0"],
            &["u01", "u02", "u1", "u010", "u01"],
            &["K1", "\u{212a}1", "K2"],
            &["k2", "k1", "k1"],
        ];
        for list in lists {
            let mut both = [Names::<FileId>::counting("file"), Names::new("file")];
            for name in list {
                let [counted, listed] = both.each_mut().map(|names| {
                    (
                        names.find(name),
                        names.add(name),
                        names.find(name).map(|id| names.name(id).into_owned()),
                    )
                });
                assert_eq!(counted, listed, "{name} in {list:?}");
            }
        }
    }

    #[test]
    fn an_accent_is_one_id_however_it_is_typed_and_keeps_its_spelling() {
        let mut names = Names::<FileId>::new("file");
        let id = names.add("e\u{301}").unwrap();
        assert_eq!((names.find("é"), &*names.name(id)), (Some(id), "e\u{301}"));
        assert!(names.add("é").is_err());
    }
}
