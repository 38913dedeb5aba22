//! JSON with one key, or one member of a list, on each line.

use std::io::{self, BufWriter, Write};

use serde::{Serialize, Serializer};
use serde_json::ser::Formatter;

/// Values nested deeper than this stay on their line.
const LINED_DEPTH: usize = 2;

pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    // Most pieces are a few bytes, which a buffer of a known type takes without a call.
    let mut out = BufWriter::with_capacity(1 << 16, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Lined::default()))?;
    writeln!(out).and_then(|()| out.flush())
}

/// A list that is made as it is written.
pub struct Seq<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Seq<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Default)]
struct Lined {
    depth: usize,
    is_empty: bool,
}

impl Lined {
    fn open(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        (self.depth, self.is_empty) = (self.depth + 1, true);
        out.write_all(bracket)
    }

    fn member(&mut self, out: &mut (impl Write + ?Sized), first: bool) -> io::Result<()> {
        self.is_empty = false;
        match (self.depth <= LINED_DEPTH, first) {
            (true, _) => out.write_all(&b",\n    "[usize::from(first)..2 + 2 * self.depth]),
            (false, true) => Ok(()),
            (false, false) => out.write_all(b", "),
        }
    }

    fn close(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> io::Result<()> {
        self.depth -= 1;
        if !std::mem::take(&mut self.is_empty) && self.depth < LINED_DEPTH {
            write!(out, "\n{:1$}", "", 2 * self.depth)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Lined {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }
    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }
    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }
    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }
    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }
    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
    /// JSON escapes only C0 controls; this keeps the others from a terminal too.
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, fragment: &str) -> io::Result<()> {
        if fragment.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_control()) {
            return out.write_all(fragment.as_bytes());
        }
        for piece in fragment.split_inclusive(crate::base::text::is_unsafe) {
            match piece.chars().next_back().filter(|&last| crate::base::text::is_unsafe(last)) {
                Some(last) => {
                    write!(out, "{}\\u{:04x}", &piece[..piece.len() - last.len_utf8()], last as u32)?
                }
                None => out.write_all(piece.as_bytes())?,
            }
        }
        Ok(())
    }
}
