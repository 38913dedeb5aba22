//! A text cut into rows and cells.

use csv::StringRecord;

use crate::formats::Input;
use crate::formats::import::log::access;
use crate::formats::stream::BLOCK;

/// The rows that are looked at to tell a layout.
const SEARCHED: usize = 50;

/// What parts the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// Each one of this character, as in CSV.
    Each(u8),
    /// Any number of this blank, as in a table that is aligned for the eye.
    Run(u8),
    /// `::`, as in MovieLens.
    Colons,
    /// Nothing: a line is one cell.
    Whole,
    /// The fields of a web server's log. A line that has none is one cell.
    Access,
}

impl Separator {
    pub const COMMA: Self = Self::Each(b',');
    pub const SPACES: Self = Self::Run(b' ');
    /// Those that a header may have. Of two that fit equally, the earlier is meant.
    pub const USUAL: [Self; 6] =
        [Self::COMMA, Self::Each(b';'), Self::Each(b'\t'), Self::Each(b'|'), Self::SPACES, Self::Colons];

    /// Where cells may be quoted, the character between them.
    pub fn character(self) -> Option<u8> {
        match self {
            Self::Each(byte) | Self::Run(byte) => Some(byte),
            _ => None,
        }
    }
}

pub struct Records<'t> {
    text: &'t str,
    separator: Separator,
    csv: Option<csv::Reader<&'t [u8]>>,
    /// Where the last row ended.
    pub end: usize,
    pub cells: StringRecord,
    spare: StringRecord,
}

impl<'t> Records<'t> {
    pub fn new(text: &'t str, separator: Separator) -> Self {
        let csv = separator.character().map(|byte| {
            csv::ReaderBuilder::new()
                .has_headers(false)
                .flexible(true)
                .delimiter(byte)
                .from_reader(text.as_bytes())
        });
        Self { text, separator, csv, end: 0, cells: StringRecord::new(), spare: StringRecord::new() }
    }

    /// Fills `cells` from the next row, and returns that row as it is written.
    pub fn next(&mut self) -> Option<&'t str> {
        let start = self.end;
        let Some(csv) = &mut self.csv else { return self.next_line() };
        // A flexible reader of valid UTF-8 in memory has no way to fail.
        csv.read_record(&mut self.cells).ok().filter(|&read| read)?;
        self.end = csv.position().byte() as usize;
        if let Separator::Run(_) = self.separator {
            std::mem::swap(&mut self.cells, &mut self.spare);
            self.cells.clear();
            let cells = self.spare.iter().flat_map(|cell| cell.split('\t'));
            self.cells.extend(cells.filter(|cell| !cell.is_empty()));
        }
        Some(self.text[start..self.end].trim_matches(['\r', '\n']))
    }

    fn next_line(&mut self) -> Option<&'t str> {
        let rest = Some(&self.text[self.end..]).filter(|rest| !rest.is_empty())?;
        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())];
        self.end += rest.len().min(line.len() + 1);
        self.cells.clear();
        match self.separator {
            Separator::Colons => self.cells.extend(line.split("::")),
            Separator::Access if let Some(fields) = access::fields(line) => self.cells.extend(fields),
            _ => self.cells.push_field(line.trim()),
        }
        Some(line)
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| clean(cell).is_empty())
    }
}

/// Padding can stand outside a cell's quotes, where the CSV reader leaves them on.
pub fn clean(cell: &str) -> &str {
    let is_plain = |byte: &u8| byte.is_ascii_graphic();
    if cell.as_bytes().first().is_some_and(is_plain) && cell.as_bytes().last().is_some_and(is_plain) {
        return cell;
    }
    let trimmed = cell.trim();
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| !cell.starts_with('"')).map_or(trimmed, str::trim)
}

/// A comment's mark stands alone or before a space, since an id may begin with `#`, `%` or `//`.
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_ascii_start();
    if !line.starts_with(['#', '%', '/']) {
        return false;
    }
    let mark = line.split(' ').next().unwrap_or_default();
    mark != "/" && mark.bytes().all(|byte| b"#%/-=".contains(&byte)) && !line.contains('\n')
}

/// One of the first rows.
pub struct Sample {
    pub cells: Vec<String>,
    pub is_comment: bool,
    /// The offset of its end.
    pub end: usize,
}

/// The first rows that have text.
pub fn first_rows(input: &Input, separator: Separator) -> Vec<Sample> {
    let mut records = Records::new(&input.text[..input.text.floor_char_boundary(BLOCK)], separator);
    let (mut rows, mut wanted) = (Vec::new(), SEARCHED);
    while let Some(line) = records.next().filter(|_| rows.len() < wanted) {
        if !records.is_blank() {
            let cells = records.cells.iter().map(|cell| clean(cell).to_owned()).collect();
            rows.push(Sample { cells, is_comment: is_comment(line), end: records.end });
            wanted += usize::from(is_comment(line));
        }
    }
    rows
}

/// The same without comments.
pub fn first_data(input: &Input, separator: Separator) -> Vec<Sample> {
    first_rows(input, separator).into_iter().filter(|row| !row.is_comment).collect()
}
