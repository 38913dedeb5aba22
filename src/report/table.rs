//! One table, written for a terminal, a spreadsheet or a page.

use std::collections::BTreeSet;
use std::io::{self, Write};

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, TableComponent, presets};
use maud::{Markup, html};

use crate::base::text::printable;

/// The last column wraps to keep a table this wide, and so does a paragraph.
pub const WIDTH: u16 = 118;

/// On a page, a longer cell may wrap.
const PROSE: usize = 32;

pub struct Table {
    pub(super) header: Vec<String>,
    pub(super) rows: Vec<Vec<String>>,
    /// What a page and LaTeX say above it.
    pub(super) caption: String,
    /// The row and column of each cell that they set in bold.
    pub(super) bold: BTreeSet<(usize, usize)>,
}

impl Table {
    pub fn new<S: ToString>(header: impl IntoIterator<Item = S>) -> Self {
        let header = header.into_iter().map(|name| name.to_string()).collect();
        Self { header, rows: Vec::new(), caption: String::new(), bold: BTreeSet::new() }
    }

    /// One row, with each value beside the name of its column.
    pub fn of_row<const N: usize>(columns: [(&str, String); N]) -> Self {
        let mut table = Self::new(columns.iter().map(|column| column.0));
        table.push(columns.map(|column| column.1));
        table
    }

    /// A short row is filled with empty cells.
    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        let cells =
            row.into_iter().map(|cell| printable(&cell).into()).chain(std::iter::repeat(String::new()));
        self.rows.push(cells.take(self.header.len()).collect());
    }

    pub fn add_column(&mut self, name: &str, cells: impl Iterator<Item = String>) {
        self.header.push(name.into());
        let cells = cells.chain(std::iter::repeat(String::new()));
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(printable(&cell).into()));
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.rows.iter_mut().chain([&mut self.header]).for_each(|row| _ = row.remove(column));
                self.bold = self.bold.iter().map(|&(row, at)| (row, at - usize::from(at > column))).collect();
            }
        }
        self
    }

    pub(super) fn is_numeric(&self, column: usize) -> bool {
        let is_figure = |cell: &str| {
            let is_filler = |word: &&str| ["to", "of", "failed†"].contains(word);
            !cell.split(' ').filter(|word| !is_filler(word)).any(|word| word.contains(char::is_alphabetic))
        };
        self.rows.iter().all(|row| is_figure(&row[column]))
    }

    pub fn text(&self) -> String {
        let mut table = comfy_table::Table::new();
        table.load_preset(presets::NOTHING).set_style(TableComponent::HeaderLines, '─');
        table.set_header(self.header.iter().map(|name| printable(name))).add_rows(&self.rows);
        let last = self.header.len().saturating_sub(1);
        let before: u16 = table.column_max_content_widths()[..last]
            .iter()
            .fold(0, |sum, width| sum.saturating_add(*width).saturating_add(2));
        table
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_width(WIDTH.max(before.saturating_add(40)));
        for (at, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, if at == last { 0 } else { 2 }));
            column.set_cell_alignment(if self.is_numeric(at) {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
            if at < last {
                column.set_constraint(ColumnConstraint::ContentWidth);
            }
        }
        table.trim_fmt()
    }

    /// A cell that a spreadsheet would run as a formula gets an apostrophe in front.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let guarded = |cell: &String| {
            let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@'])
                && !cell.parse::<f64>().is_ok_and(f64::is_finite);
            format!("{}{}", if is_formula { "'" } else { "" }, printable(cell))
        };
        // Through memory, because the CSV writer would hide the kind of an error such as a closed pipe.
        let mut writer = csv::Writer::from_writer(Vec::new());
        [&self.header]
            .into_iter()
            .chain(&self.rows)
            .try_for_each(|row| writer.write_record(row.iter().map(guarded)))?;
        out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    pub fn html(&self) -> Markup {
        let numeric: Vec<bool> = (0..self.header.len()).map(|column| self.is_numeric(column)).collect();
        html! {
            @if !self.caption.is_empty() { p { (printable(&self.caption)) } }
            div.scroll { table {
                thead { tr { @for (name, &number) in self.header.iter().zip(&numeric) { th.number[number] { (printable(name)) } } } }
                tbody { @for (at, row) in self.rows.iter().enumerate() { tr { @for (column, cell) in row.iter().enumerate() {
                    td.number[numeric[column]].prose[cell.len() > PROSE].best[self.bold.contains(&(at, column))] { (cell) }
                } } } }
            } }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text_in_every_form() {
        let mut table = Table::new(["id", "load"]);
        table.push(["=cmd|'x'!A1".into(), "-2.5".into()]);
        table.push(["<b>\\input{a_b}\u{1b}[2J".into(), "1".into()]);
        let mut csv = Vec::new();
        table.write_csv(&mut csv).unwrap();
        assert!(String::from_utf8(csv).unwrap().contains("\n'=cmd|'x'!A1,-2.5\n"));
        assert!(table.latex("ids").contains("$<$b$>$\\textbackslash{}input\\{a\\_b\\}"));
        assert!(table.html().0.contains("&lt;b&gt;") && !table.text().contains('\u{1b}'));
    }
}
