//! The one place where bytes become text: gzip and zstd, byte-order marks, UTF-16 and Windows-1252.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Input;
use crate::base::error::{Result, invalid};

/// The bytes of a stream that are handed on at a time.
pub const BLOCK: usize = 1 << 20;
/// The bytes that are decoded at a time, which stay in a processor's cache meanwhile.
const PIECE: usize = 1 << 16;

/// A text of any length, which is read once and never held whole. It may be packed and encoded like an [`Input`].
pub struct Stream<'a> {
    /// The first block, which tells the layout.
    pub(super) head: Input,
    pub(super) rest: Blocks<'a>,
}

impl<'a> Stream<'a> {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with_room(path, 0)
    }

    /// The same with room for so many bytes of text, which spares copying them as it grows.
    pub(super) fn open_with_room(path: &Path, room: usize) -> Result<Self> {
        if path == Path::new("-") {
            return Self::from_reader("standard input", io::stdin().lock());
        }
        let name = path.display().to_string();
        Self::begin(&name, File::open(path).map_err(|error| invalid!("{name}: {error}"))?, room)
    }

    /// Messages will call it `name`.
    pub fn from_reader(name: &str, reader: impl Read + 'a) -> Result<Self> {
        Self::begin(name, reader, 0)
    }

    fn begin(name: &str, reader: impl Read + 'a, room: usize) -> Result<Self> {
        let mut rest = Blocks::new(reader).map_err(|error| error.at(name))?;
        let mut text = String::with_capacity(room);
        rest.append_to(&mut text).map_err(|error| error.at(name))?;
        let unpacked = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(name);
        let stem = Path::new(unpacked).file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Self { head: Input { name: name.into(), stem, text, guessed_encoding: rest.is_guessed() }, rest })
    }

    /// Its first mebibyte or so.
    pub fn beginning(&self) -> &str {
        &self.head.text
    }
}

impl From<Input> for Stream<'_> {
    fn from(head: Input) -> Self {
        Self { head, rest: Blocks::none() }
    }
}

/// The text that is still to come.
pub struct Blocks<'a> {
    bytes: Box<dyn BufRead + 'a>,
    /// The place of an error in reading.
    doing: &'static str,
    /// None as long as all is ASCII.
    decoder: Option<Decoder>,
    /// The bytes and the lines so far.
    pub taken: u64,
    lines: usize,
    pub ended: bool,
}

impl<'a> Blocks<'a> {
    pub fn none() -> Self {
        Self { bytes: Box::new(io::empty()), doing: "", decoder: None, taken: 0, lines: 0, ended: true }
    }

    fn new(mut reader: impl Read + 'a) -> Result<Self> {
        let mut magic = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut magic).map_err(|error| invalid!("{error}"))?;
        let whole = io::Cursor::new(magic.clone()).chain(reader);
        let (bytes, doing): (Box<dyn Read>, _) = match magic[..] {
            [0x1f, 0x8b, ..] => {
                (Box::new(flate2::read::MultiGzDecoder::new(whole)), "while unpacking gzip: ")
            }
            // A frame, or the skippable frame that `pzstd` begins with.
            [0x28, 0xb5, 0x2f, 0xfd] | [0x50..=0x5f, 0x2a, 0x4d, 0x18] => (
                Box::new(zstd::Decoder::new(whole).map_err(|error| invalid!("{error}"))?),
                "while unpacking zstd: ",
            ),
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => {
                return Err(invalid!(
                    "this is a workbook or a zip archive; save the sheet as CSV, or unpack the file"
                ));
            }
            [0xfd, b'7', b'z', b'X'] => {
                return Err(invalid!("this is packed by xz; unpack it, or use gzip or zstd"));
            }
            _ => (Box::new(whole), ""),
        };
        Ok(Self { bytes: Box::new(BufReader::new(bytes)), doing, ended: false, ..Self::none() })
    }

    /// Whether the bytes were not Unicode.
    pub fn is_guessed(&self) -> bool {
        self.decoder.as_ref().is_some_and(|decoder| decoder.encoding() == WINDOWS_1252)
    }

    /// Decodes one more block.
    pub fn append_to(&mut self, text: &mut String) -> Result<()> {
        let (start, end) = (text.len(), self.taken + BLOCK as u64);
        let (mut piece, mut damage) = (Vec::with_capacity(2 * PIECE), None);
        while self.taken < end && !self.ended && damage.is_none() {
            damage = self.append_piece(&mut piece, text)?;
        }
        self.lines += line_ends(&text[start..damage.unwrap_or(text.len())]);
        if let Some(decoder) = self.decoder.as_ref().filter(|_| damage.is_some()) {
            return Err(invalid!(
                "line {}: the text is not valid {}",
                self.lines + 1,
                decoder.encoding().name()
            ));
        }
        Ok(())
    }

    /// A piece runs on to the end of a line, so that no character is judged by its half. Returns where the
    /// text is damaged, if it is.
    fn append_piece(&mut self, piece: &mut Vec<u8>, text: &mut String) -> Result<Option<usize>> {
        piece.clear();
        let broken = |error| invalid!("{}{error}", self.doing);
        self.ended = self.bytes.by_ref().take(PIECE as u64).read_to_end(piece).map_err(broken)? < PIECE;
        if !self.ended {
            self.bytes.by_ref().take(BLOCK as u64).read_until(b'\n', piece).map_err(broken)?;
        }
        if self.decoder.is_none() {
            self.decoder = unmarked(piece).map(Encoding::new_decoder);
        }
        self.taken += piece.len() as u64;
        let (decoded, damaged) = match &mut self.decoder {
            None => UTF_8.decode_without_bom_handling(piece),
            Some(decoder) => {
                let mut decoded =
                    String::with_capacity(decoder.max_utf8_buffer_length(piece.len()).unwrap_or_default());
                let (.., damaged) = decoder.decode_to_string(piece, &mut decoded, self.ended);
                (decoded.into(), damaged)
            }
        };
        let damage = damaged.then(|| text.len() + decoded.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        text.push_str(&decoded);
        Ok(damage)
    }
}

/// The encoding, unless a byte-order mark names another. ASCII beside zero bytes is UTF-16, and a text
/// whose first byte past ASCII is no UTF-8 is Windows-1252.
fn unmarked(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ if bytes.is_ascii() => None,
        _ if Encoding::utf8_valid_up_to(bytes) == Encoding::ascii_valid_up_to(bytes) => Some(WINDOWS_1252),
        _ => Some(UTF_8),
    }
}

/// The lines that end in a text, whichever ending they have.
pub fn line_ends(text: &str) -> usize {
    let count = |end| memchr::memchr_iter(end, text.as_bytes()).count();
    count(b'\n').max(count(b'\r'))
}
