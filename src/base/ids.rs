//! Typed indices, and containers that accept only their own kind.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use super::crew;
use super::settings::Settings;

pub trait Id: Copy + Ord {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares an index type. The stated limits keep every count within 32 bits.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        /// Its position in the input, from 0.
        impl From<$name> for usize {
            fn from(id: $name) -> Self {
                id.0 as Self
            }
        }

        impl $crate::base::ids::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }
            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id_type;

/// The first `count` ids, in order.
pub fn ids<I: Id>(count: usize) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone {
    (0..count).map(I::new)
}

/// A vector indexed by `I`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IdVec<I, T>(Vec<T>, PhantomData<I>);

impl<I: Id, T> IdVec<I, T> {
    pub fn filled(count: usize, value: T) -> Self
    where
        T: Clone,
    {
        Self(vec![value; count], PhantomData)
    }

    pub fn resize(&mut self, count: usize, value: T)
    where
        T: Clone,
    {
        self.0.resize(count, value);
    }

    pub fn reserve(&mut self, more: usize) {
        self.0.reserve(more);
    }

    /// Becomes the values of the first `count` ids, in the memory that it has.
    pub fn tabulate(&mut self, count: usize, settings: &Settings, value: impl Fn(I) -> T + Sync + Send)
    where
        T: Send,
    {
        crew::tabulate(settings, &mut self.0, count, |at| value(I::new(at)));
    }

    pub fn push(&mut self, value: T) -> I {
        self.0.push(value);
        I::new(self.0.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        ids(self.len())
    }

    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, T> {
        self.0.iter_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &T)> + Clone {
        self.ids().zip(&self.0)
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<I, T> IntoIterator for IdVec<I, T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> Self {
        Self(values.into_iter().collect(), PhantomData)
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// One list for each `I`, stored end to end. Like ids, their items are counted in 32 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists<I, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    index: PhantomData<I>,
}

impl<I: Id, T> Lists<I, T> {
    /// Sorts `entries` into `count` lists, keeping their order within each.
    pub fn grouped(count: usize, entries: impl Iterator<Item = (I, T)> + Clone) -> Self
    where
        T: Copy,
    {
        let mut starts = vec![0_u32; count + 1];
        entries.clone().for_each(|(id, _)| starts[id.index() + 1] += 1);
        (0..count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items =
            entries.clone().next().map_or(Vec::new(), |(_, any)| vec![any; starts[count] as usize]);
        let mut next = starts.clone();
        for (id, item) in entries {
            items[next[id.index()] as usize] = item;
            next[id.index()] += 1;
        }
        Self { starts, items, index: PhantomData }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) -> I {
        self.items.extend(list);
        self.starts.push(self.items.len().try_into().expect("the stated limits bound all lists"));
        I::new(self.len() - 1)
    }

    pub fn reserve(&mut self, lists: usize, items: usize) {
        self.starts.reserve(lists);
        self.items.reserve(items);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all lists.
    pub fn flat(&self) -> &[T] {
        &self.items
    }

    pub fn lists_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let mut rest = &mut self.items[..];
        self.starts.windows(2).filter_map(move |pair| rest.split_off_mut(..(pair[1] - pair[0]) as usize))
    }

    /// Where list `id` lies in [`Self::flat`].
    #[inline]
    pub fn span(&self, id: I) -> std::ops::Range<usize> {
        self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize
    }

    pub fn iter(&self) -> impl Iterator<Item = (I, &[T])> + Clone {
        ids(self.len()).map(|id| (id, &self[id]))
    }
}

impl<I, T> Default for Lists<I, T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new(), index: PhantomData }
    }
}

impl<I: Id, T> Index<I> for Lists<I, T> {
    type Output = [T];
    #[inline]
    fn index(&self, id: I) -> &[T] {
        &self.items[self.span(id)]
    }
}
