//! An object that ends with a long list, read in one pass. That keeps no places, so it cannot explain an error.

use std::marker::PhantomData;
use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::{fmt, iter, thread};

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};

use super::Document;
use crate::base::error::Result;

/// So many objects go to the second thread at a time. A list of no more does without one.
const BATCH: usize = 512;
/// Parsing waits when so many batches do, which keeps a million users small in memory.
const WAITING: usize = 4;

/// What takes in the objects of a list, in their order.
pub trait Taker<'a>: Send {
    type Object: Deserialize<'a> + Send;

    fn take(&mut self, object: &Self::Object) -> Result<()>;
}

impl<'a> Document<'a> {
    /// Has `begin` make a taker from the keys before `last`, and gives it the objects of that list. Unless `threads`
    /// is 1, it takes them while the next are parsed. The result is `None` after any error, or if another key follows.
    pub fn in_one_pass<H: Deserialize<'a>, T: Taker<'a>>(
        &self,
        last: &'static str,
        threads: Option<NonZeroUsize>,
        begin: impl FnOnce(H) -> Result<T>,
    ) -> Option<T> {
        // Most keys that follow show at once, and cost no pass.
        self.text.trim_end().strip_suffix('}')?.trim_end().strip_suffix(']')?;
        let mut parser = serde_json::Deserializer::from_str(self.text);
        let root = Root { last, is_alone: threads == Some(NonZeroUsize::MIN), begin, head: PhantomData };
        parser.deserialize_map(root).and_then(|taker| parser.end().map(|()| taker)).ok()
    }
}

struct Root<H, B> {
    last: &'static str,
    is_alone: bool,
    begin: B,
    head: PhantomData<H>,
}

impl<'a, H: Deserialize<'a>, T: Taker<'a>, B: FnOnce(H) -> Result<T>> Visitor<'a> for Root<H, B> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    /// The parser refuses a map whose entries are not all visited.
    fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<T, M::Error> {
        let head = H::deserialize(MapAccessDeserializer::new(Before { map: &mut map, last: self.last }))?;
        let mut taker = (self.begin)(head).map_err(de::Error::custom)?;
        map.next_value_seed(List { taker: &mut taker, is_alone: self.is_alone }).map(|()| taker)
    }
}

/// The entries of a map that come before the key `last`, which must be there.
struct Before<M> {
    map: M,
    last: &'static str,
}

impl<'a, M: MapAccess<'a>> MapAccess<'a> for Before<M> {
    type Error = M::Error;

    fn next_key_seed<K: DeserializeSeed<'a>>(&mut self, seed: K) -> Result<Option<K::Value>, M::Error> {
        let key: &str = self.map.next_key()?.ok_or_else(|| de::Error::missing_field(self.last))?;
        (key != self.last).then(|| seed.deserialize(key.into_deserializer())).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, M::Error> {
        self.map.next_value_seed(seed)
    }
}

struct List<'t, T> {
    taker: &'t mut T,
    is_alone: bool,
}

impl<'a, T: Taker<'a>> DeserializeSeed<'a> for List<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'a, T: Taker<'a>> Visitor<'a> for List<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<S: SeqAccess<'a>>(self, mut list: S) -> Result<(), S::Error> {
        let Self { taker, is_alone } = self;
        let mut objects =
            iter::from_fn(|| list.next_element_seed(Object(PhantomData)).transpose()).fuse().peekable();
        for object in objects.by_ref().take(if is_alone { usize::MAX } else { BATCH }) {
            taker.take(&object?).map_err(de::Error::custom)?;
        }
        if objects.peek().is_none() {
            return Ok(());
        }
        thread::scope(|scope| {
            let (sender, batches) = mpsc::sync_channel::<Vec<_>>(WAITING);
            // A batch goes back to be freed, since the system's allocator is slow to free across threads.
            let (giver, spent) = mpsc::channel();
            let take = move || -> Result<()> {
                for batch in batches {
                    batch.iter().try_for_each(|object| taker.take(object))?;
                    _ = giver.send(batch);
                }
                Ok(())
            };
            let taking = thread::Builder::new().spawn_scoped(scope, take).map_err(de::Error::custom)?;
            while objects.peek().is_some() {
                let mut batch = spent.try_recv().unwrap_or_else(|_| Vec::with_capacity(BATCH));
                batch.clear();
                objects.by_ref().take(BATCH).try_for_each(|object| object.map(|it| batch.push(it)))?;
                if sender.send(batch).is_err() {
                    break;
                }
            }
            drop(sender);
            taking.join().expect("a taker does not panic").map_err(de::Error::custom)
        })
    }
}

/// A `T` that is written as an object. serde would also take a list for a struct, by position.
struct Object<T>(PhantomData<T>);

impl<'a, T: Deserialize<'a>> DeserializeSeed<'a> for Object<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<T, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'a, T: Deserialize<'a>> Visitor<'a> for Object<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, map: M) -> Result<T, M::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }
}
