//! What a table's first rows tell: its separator, its header, and where its data begins.

use super::records::{Sample, Separator, first_data, first_rows};
use crate::formats::Input;
use crate::formats::import::{Reading, Role};

pub struct Layout {
    pub separator: Separator,
    /// Empty where there is none.
    pub header: Vec<String>,
    /// The rows with text above the header, comments aside.
    pub titles: usize,
    /// Where the header ends; 0 if none stands in the text.
    pub start: usize,
    /// The cells of a row, up to the last that has a name.
    pub width: usize,
}

impl Layout {
    /// A format whose columns are known, and which has no header.
    pub fn fixed(separator: Separator, names: &[impl ToString]) -> Self {
        Self { separator, header: Vec::new(), titles: 0, start: 0, width: names.len() }.named(names)
    }

    /// With these names for the first columns.
    pub fn named(self, names: &[impl ToString]) -> Self {
        Self { header: names.iter().map(ToString::to_string).collect(), ..self }
    }

    /// Finds the header: of the rows that have one of the `required` sets of roles, the earliest with
    /// the most `roles`.
    pub fn by_header(input: &Input, roles: &[Role], required: &[&[Role]], reading: &Reading) -> Option<Self> {
        let mut best: Option<(usize, Self)> = None;
        for separator in Separator::USUAL {
            let rows = first_rows(input, separator);
            for at in 0..rows.len() {
                let titles = rows[..at].iter().filter(|row| !row.is_comment).count();
                let Some(header) = as_header(&rows[at..], separator, titles) else { continue };
                let has = |role: &Role| !reading.candidates(*role, header).is_empty();
                let score = roles.iter().filter(|role| has(role)).count();
                if best.as_ref().is_none_or(|best| score > best.0)
                    && required.iter().any(|set| set.iter().all(has))
                {
                    let (header, start) = (header.to_vec(), rows[at].end);
                    best = Some((score, Self { separator, width: header.len(), header, titles, start }));
                }
            }
        }
        best.map(|(_, layout)| layout.settled(input))
    }

    /// A table whose columns are given by number. It may have a header all the same.
    pub fn by_number(input: &Input, reading: &Reading) -> Self {
        use Separator::{Colons, Each};
        let parts = |separator: &Separator| match first_data(input, *separator) {
            // An IPv6 address has two colons too.
            rows if *separator == Colons => rows.iter().all(|row| row.cells.len() > 2),
            rows => rows.first().is_some_and(|row| row.cells.len() > 1),
        };
        let separators = [Each(b'\t'), Each(b';'), Separator::COMMA, Each(b'|'), Colons, Separator::SPACES];
        let separator = separators.into_iter().find(parts).unwrap_or(Separator::COMMA);
        let rows = first_data(input, separator);
        let width = rows.first().map_or(0, |row| row.cells.len());
        let header = rows.first().filter(|first| begins_with_header(first, &rows[1..], reading));
        let (header, start) = header.map(|row| (row.cells.clone(), row.end)).unwrap_or_default();
        Self { separator, header, titles: 0, start, width }.settled(input)
    }

    /// Tells blanks that align from blanks that part, and leaves out nameless columns at the end.
    fn settled(mut self, input: &Input) -> Self {
        if let Some(blank @ (b' ' | b'\t')) = self.separator.character() {
            let from_header = |separator| {
                let is_part =
                    |row: &Sample| row.end == self.start || (row.end > self.start && !row.is_comment);
                first_rows(input, separator)
                    .into_iter()
                    .filter(is_part)
                    .map(|row| row.cells)
                    .collect::<Vec<_>>()
            };
            let (parted, aligned) = (from_header(Separator::Each(blank)), from_header(Separator::Run(blank)));
            let is_even = |rows: &[Vec<String>]| rows.windows(2).all(|pair| pair[0].len() == pair[1].len());
            let has_gap = parted.first().is_some_and(|first| first.iter().skip(1).any(String::is_empty));
            // One blank parts two cells where it gives every row the same cells, and leaves some of them empty.
            let has_empty_cells = is_even(&parted) && !has_gap && !is_even(&aligned);
            let is_aligned = if blank == b' ' {
                !has_empty_cells
            } else {
                is_even(&aligned) && (has_gap || !is_even(&parted))
            };
            let (separator, rows) =
                if is_aligned { (Separator::Run(blank), aligned) } else { (Separator::Each(blank), parted) };
            if let Some(first) = rows.into_iter().next().filter(|_| separator != self.separator) {
                (self.separator, self.width) = (separator, first.len());
                self.header = if self.header.is_empty() { Vec::new() } else { first };
            }
        }
        if let Some(last) = self.header.iter().rposition(|name| !name.is_empty()) {
            self.width = last + 1;
        }
        self
    }
}

/// The names in the first of `rows`, if it can be a header.
fn as_header(rows: &[Sample], separator: Separator, titles: usize) -> Option<&[String]> {
    let (cells, is_spaced) = (&rows[0].cells[..], separator == Separator::SPACES);
    // A title is words with spaces between, so only the first row can be a header of that kind.
    if is_spaced && titles > 0 {
        return None;
    }
    if !rows[0].is_comment {
        return Some(cells);
    }
    // NumPy writes a header as a comment. Unlike prose, it has a name for each cell of the next row.
    let width = rows.get(1).filter(|next| !next.is_comment)?.cells.len();
    let names = &cells[usize::from(is_spaced && cells.len() > width)..];
    (width > 1 && names.len() == width).then_some(names)
}

/// A header has no number in it. It stands above a column of numbers, or has a usual name that does not recur below.
fn begins_with_header(first: &Sample, below: &[Sample], reading: &Reading) -> bool {
    let is_number =
        |cell: &String| cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    let column =
        |at: usize| below.iter().filter_map(move |row| row.cells.get(at)).filter(|cell| !cell.is_empty());
    let tops_numbers =
        |at: usize| !first.cells[at].is_empty() && column(at).next().is_some() && column(at).all(is_number);
    let is_a_name = |at: usize| {
        let plays = |&role: &Role| {
            role.is_usually(&first.cells[at]) || !reading.named(role, &first.cells[at..=at]).is_empty()
        };
        <Role as strum::VariantArray>::VARIANTS.iter().any(plays)
            && column(at).all(|cell| *cell != first.cells[at])
    };
    !first.cells.iter().any(is_number) && (0..first.cells.len()).any(|at| tops_numbers(at) || is_a_name(at))
}
