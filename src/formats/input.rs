//! A text that is read whole, and places within it.

use std::io::Read;
use std::path::Path;

use super::Stream;
use crate::base::error::{Result, invalid};
use crate::base::limits;
use crate::base::text::quoted;

/// A text that was read whole, with the name that messages give it.
#[derive(Clone, Debug)]
pub struct Input {
    /// What messages call it.
    pub(crate) name: String,
    /// What an instance without a name is called.
    pub(crate) stem: String,
    pub(crate) text: String,
    /// The bytes were not Unicode, so they were read as Windows-1252.
    pub(crate) guessed_encoding: bool,
}

impl Input {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Self> {
        let length = path.metadata().map_or(0, |it| it.len());
        limits::FILE_BYTES.check(length).map_err(|error| error.at(path.display()))?;
        Self::whole(Stream::open_with_room(path, length as usize)?)
    }

    /// Reads to the end, unpacks gzip or zstd, and decodes UTF-8, UTF-16 or Windows-1252.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        Self::whole(Stream::from_reader(name, reader)?)
    }

    fn whole(Stream { mut head, mut rest }: Stream<'_>) -> Result<Self> {
        while !rest.ended {
            let read = rest.append_to(&mut head.text).and_then(|()| limits::FILE_BYTES.check(rest.taken));
            read.map_err(|error| error.at(&head.name))?;
        }
        Ok(Self { guessed_encoding: rest.is_guessed(), ..head })
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Runs a parser, and names this input in its error.
    pub(crate) fn parse<'a, T>(&'a self, parser: impl FnOnce(&'a str) -> Result<T>) -> Result<T> {
        let empty = self.text.trim_start().is_empty();
        if empty { Err(invalid!("it is empty")) } else { parser(&self.text) }
            .map_err(|error| error.at(&self.name))
    }
}

/// The line and column, from 1, of a byte offset.
pub fn place(text: &str, offset: usize) -> String {
    let before = &text[..text.floor_char_boundary(offset)];
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    format!("line {}, column {column}", before.split('\n').count())
}

/// "; at …" with the rest of the line, for an error of syntax.
pub fn excerpt(text: &str, offset: usize) -> String {
    let rest = text[text.floor_char_boundary(offset)..].lines().next().unwrap_or_default();
    if rest.is_empty() { String::new() } else { format!("; at {}", quoted(rest)) }
}

/// The bytes of `text` before a slice of it.
pub fn offset_of(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}

/// The line and column of a slice of `text`.
pub fn place_of(text: &str, part: &str) -> String {
    place(text, offset_of(text, part))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn text(bytes: &[u8]) -> Result<String> {
        Input::from_reader("f", bytes).map(|input| input.text)
    }

    #[test]
    fn the_encoding_may_show_only_after_many_blocks() {
        let ascii = "a,b\n".repeat(700_000);
        let ending = |bytes: &[u8]| {
            text(&[ascii.as_bytes(), bytes].concat()).map(|text| text[ascii.len()..].to_owned())
        };
        assert_eq!((ending(b"\xe9"), ending("é".as_bytes())), (Ok("é".into()), Ok("é".into())));
        assert!(ending(b"\xc3\xa9\n\xe9").unwrap_err().to_string().contains("line 700002"));
        let wide: Vec<u8> = ascii.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert!(text(&wide).unwrap() == ascii);
    }

    /// Some lengths put the end of a piece within a character, or between the two that end a line.
    #[test]
    fn the_end_of_a_piece_breaks_no_character_and_adds_no_line() {
        for ascii in (1 << 16) - 3..=1 << 16 {
            let long = format!("{}€\n€", "a".repeat(ascii));
            assert!(text(long.as_bytes()).unwrap() == long, "{ascii}");
        }
        let units = "ab\r\n".repeat(50_000).encode_utf16().chain([0xdc00]).collect::<Vec<_>>();
        let damaged = Vec::from_iter(units.into_iter().flat_map(u16::to_le_bytes));
        assert_eq!(text(&damaged).unwrap_err().to_string(), "f: line 50001: the text is not valid UTF-16LE");
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let wide = |mark: &str, order: fn(u16) -> [u8; 2]| {
            format!("{mark}café €").encode_utf16().flat_map(order).collect::<Vec<u8>>()
        };
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        gzip.write_all("café €".as_bytes()).unwrap();
        let gzip = gzip.finish().unwrap();
        let forms = [
            "\u{feff}café €".into(),
            b"caf\xe9 \x80".to_vec(),
            wide("\u{feff}", u16::to_le_bytes),
            wide("\u{feff}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
            gzip.clone(),
            ["café", " €"].map(|frame| zstd::encode_all(frame.as_bytes(), 1).unwrap()).concat(),
        ];
        forms.iter().for_each(|bytes| assert_eq!(text(bytes).unwrap(), "café €"));
        assert!(text(&gzip[..gzip.len() - 3]).unwrap_err().to_string().contains("gzip"));
        assert_eq!(
            text(b"\xc3\xa9\n\xe9").unwrap_err().to_string(),
            "f: line 2: the text is not valid UTF-8"
        );
    }
}
