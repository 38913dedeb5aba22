//! The one place where bytes become text: gzip, byte-order marks, UTF-16 and Windows-1252.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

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
        if path == Path::new("-") {
            return Self::from_reader("standard input", std::io::stdin().lock());
        }
        let name = path.display().to_string();
        let file = std::fs::File::open(path).map_err(|error| invalid!("{name}: {error}"))?;
        limits::FILE_BYTES
            .check(file.metadata().map_or(0, |it| it.len()))
            .map_err(|error| error.at(&name))?;
        Self::from_reader(&name, file)
    }

    /// Reads to the end, unpacks gzip, and decodes UTF-8, UTF-16 or Windows-1252.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        let (text, guessed_encoding) = unpack(reader).and_then(decode).map_err(|error| error.at(name))?;
        let stem = Path::new(name.strip_suffix(".gz").unwrap_or(name)).file_stem().unwrap_or_default();
        Ok(Self { name: name.into(), stem: stem.to_string_lossy().into(), text, guessed_encoding })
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

fn read_within_limit(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limits::FILE_BYTES.most + 1).read_to_end(&mut bytes).map_err(|error| invalid!("{error}"))?;
    limits::FILE_BYTES.check(bytes.len())?;
    Ok(bytes)
}

fn unpack(reader: impl Read) -> Result<Vec<u8>> {
    let bytes = read_within_limit(reader)?;
    match bytes[..] {
        [0x1f, 0x8b, ..] => read_within_limit(flate2::read::MultiGzDecoder::new(&bytes[..]))
            .map_err(|it| it.at("while unpacking gzip")),
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err(invalid!("this is a workbook or a zip archive; save the sheet as CSV, or unpack the file"))
        }
        _ => Ok(bytes),
    }
}

/// A byte-order mark decides. Without one, ASCII beside zero bytes is UTF-16, and a text whose first
/// byte past ASCII is no UTF-8 is Windows-1252.
fn decode(bytes: Vec<u8>) -> Result<(String, bool)> {
    let ascii = Encoding::ascii_valid_up_to(&bytes);
    let unmarked = match bytes[..] {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ if ascii < bytes.len() && Encoding::utf8_valid_up_to(&bytes) == ascii => WINDOWS_1252,
        _ => UTF_8,
    };
    let (text, encoding, damaged) = unmarked.decode(&bytes);
    if damaged {
        let line = 1 + text.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count();
        return Err(invalid!("line {line}: the text is not valid {}", encoding.name()));
    }
    Ok((text.into(), encoding == WINDOWS_1252))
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

/// The line and column of a slice of `text`.
pub fn place_of(text: &str, part: &str) -> String {
    place(text, part.as_ptr().addr() - text.as_ptr().addr())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn text(bytes: &[u8]) -> Result<String> {
        Input::from_reader("f", bytes).map(|input| input.text)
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
        ];
        forms.iter().for_each(|bytes| assert_eq!(text(bytes).unwrap(), "café €"));
        assert!(text(&gzip[..gzip.len() - 3]).unwrap_err().to_string().contains("gzip"));
        assert_eq!(
            text(b"\xc3\xa9\n\xe9").unwrap_err().to_string(),
            "f: line 2: the text is not valid UTF-8"
        );
    }
}
