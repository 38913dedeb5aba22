//! An object that ends with a long list, read in one pass. That keeps no places, so it cannot explain an error.

use std::num::NonZeroUsize;
use std::sync::mpsc;
use std::{fmt, iter, thread};

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, Visitor};

use super::Document;
use crate::base::error::Result;
use crate::base::settings::Settings;
use crate::formats::input::offset_of;

/// The objects of so many bytes stay in a processor's cache between parsing and taking.
const PIECE: usize = 1 << 15;
/// Fewer are not worth starting a thread.
const FEWEST_PIECES: usize = 4;
/// Taking is a third of the work, so more threads would only wait for their turn.
const MOST_THREADS: usize = 3;
/// The white space of JSON.
const SPACE: [char; 4] = [' ', '\n', '\r', '\t'];

/// What takes in the objects of a list, in their order.
pub trait Taker<'a>: Send {
    type Object: Deserialize<'a>;

    fn take(&mut self, object: &Self::Object) -> Result<()>;
}

impl<'a> Document<'a> {
    /// Has `begin` make a taker from the keys before `last`, and gives it the objects of that list.
    /// The result is `None` after any error, or if another key follows.
    pub fn in_one_pass<H: Deserialize<'a>, T: Taker<'a>>(
        &self,
        last: &'static str,
        threads: Option<NonZeroUsize>,
        begin: impl FnOnce(H) -> Result<T>,
    ) -> Option<T> {
        // Most keys that follow show at once, and cost no pass.
        let open =
            "}]".chars().try_fold(self.text, |it, end| it.trim_end_matches(SPACE).strip_suffix(end))?;
        let mut found = None;
        // The parser objects to being stopped at the key.
        _ = serde_json::Deserializer::from_str(open).deserialize_map(Head { last, found: &mut found });
        let (head, key) = found?;
        let list = after(&open[offset_of(open, key) + key.len()..], "\":[")?;
        let (mut taker, pieces) = (begin(head).ok()?, Vec::from_iter(pieces(list)));
        let mut settings = Settings::default();
        settings.threads = if pieces.len() < FEWEST_PIECES { Some(NonZeroUsize::MIN) } else { threads };
        take_in_turns(&mut taker, &pieces, settings.thread_count().min(MOST_THREADS)).map(|()| taker)
    }
}

/// What follows these marks, past any space around them.
fn after<'a>(text: &'a str, marks: &str) -> Option<&'a str> {
    let rest =
        marks.chars().try_fold(text, |rest, mark| rest.trim_start_matches(SPACE).strip_prefix(mark))?;
    Some(rest.trim_start_matches(SPACE))
}

/// Cuts the inside of a list at some commas between `}` and `{`. A cut within an object leaves a piece that does
/// not parse, so it cannot change what is read.
fn pieces(mut rest: &str) -> impl Iterator<Item = &str> {
    iter::from_fn(move || {
        let text = Some(rest).filter(|text| !text.is_empty())?;
        let least = text.ceil_char_boundary(PIECE);
        let cut = |end| Some((&text[..end], after(&text[end..], ",").filter(|next| next.starts_with('{'))?));
        let piece;
        (piece, rest) =
            text[least..].match_indices('}').find_map(|(at, _)| cut(least + at + 1)).unwrap_or((text, ""));
        Some(piece)
    })
}

/// The objects of a piece, which commas part.
fn parse<'a, T: Deserialize<'a>>(mut piece: &'a str, objects: &mut Vec<T>) -> Option<()> {
    objects.clear();
    // serde would also take a list for a struct, by position.
    while piece.starts_with('{') {
        let mut parser = serde_json::Deserializer::from_str(piece).into_iter();
        objects.push(parser.next()?.ok()?);
        let rest = &piece[parser.byte_offset()..];
        let Some(next) = after(rest, ",") else { return after(rest, "")?.is_empty().then_some(()) };
        piece = next;
    }
    None
}

/// Each thread parses every so-manyth piece, and the taker goes round among them. A thread that fails does not
/// pass it on, which ends the others.
fn take_in_turns<'a, T: Taker<'a>>(taker: &mut T, pieces: &[&'a str], threads: usize) -> Option<()> {
    let (mut givers, receivers): (Vec<_>, Vec<_>) = (0..threads).map(|_| mpsc::channel::<&mut T>()).unzip();
    givers[0].send(taker).ok()?;
    givers.rotate_left(1);
    let mut jobs = receivers.into_iter().zip(givers).enumerate().map(|(first, (receiver, giver))| {
        move || {
            // The ends of its channels close when it returns.
            let (receiver, giver, mut objects) = (receiver, giver, Vec::new());
            pieces.iter().skip(first).step_by(threads).try_for_each(|piece| {
                parse(piece, &mut objects)?;
                let taker = receiver.recv().ok()?;
                objects.iter().try_for_each(|object| taker.take(object)).ok()?;
                _ = giver.send(taker);
                Some(())
            })
        }
    });
    if threads == 1 {
        return jobs.next()?();
    }
    // The caller only waits. If it worked, Linux would often start the first thread on its core, and leave it there.
    thread::scope(|scope| {
        let started: Vec<_> = jobs.map(|job| thread::Builder::new().spawn_scoped(scope, job)).collect();
        started.into_iter().try_for_each(|it| it.ok()?.join().expect("a taker does not panic"))
    })
}

/// Finds an `H` in the entries before the key `last`, and that key as a part of the text.
struct Head<'f, 'a, H> {
    last: &'static str,
    found: &'f mut Option<(H, &'a str)>,
}

impl<'a, H: Deserialize<'a>> Visitor<'a> for Head<'_, 'a, H> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(self, map: M) -> Result<(), M::Error> {
        let mut before = Before { map, last: self.last, key: "" };
        *self.found = Some((H::deserialize(MapAccessDeserializer::new(&mut before))?, before.key));
        Ok(())
    }
}

/// The entries of a map that come before the key `last`, which must be there.
struct Before<'a, M> {
    map: M,
    last: &'static str,
    /// The latest.
    key: &'a str,
}

impl<'a, M: MapAccess<'a>> MapAccess<'a> for Before<'a, M> {
    type Error = M::Error;

    fn next_key_seed<K: DeserializeSeed<'a>>(&mut self, seed: K) -> Result<Option<K::Value>, M::Error> {
        self.key = self.map.next_key()?.ok_or_else(|| de::Error::missing_field(self.last))?;
        (self.key != self.last).then(|| seed.deserialize(self.key.into_deserializer())).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'a>>(&mut self, seed: V) -> Result<V::Value, M::Error> {
        self.map.next_value_seed(seed)
    }
}
