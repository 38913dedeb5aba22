//! Which kind of log a text is.

use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use super::access;
use crate::base::error::{Error, Result, advise};
use crate::base::text::{counted, quoted};
use crate::formats::Input;
use crate::formats::import::Role::{Count, File, Requester};
use crate::formats::import::table::{Layout, Separator, Table, first_data};
use crate::formats::import::{Reading, Role};

/// A published layout of requests that has no header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage, EnumString, Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum LogFormat {
    /// A web server's Common or Combined log
    Access,
    /// User, film, rating and time; each rating is a request
    MovieLens,
    /// Time, file and size
    Webcachesim,
}

impl LogFormat {
    /// The format that the first lines show. Three numbers may as well be user, file and count, so
    /// webcachesim's never shows.
    pub(super) fn shown_by(input: &Input, reading: &Reading) -> Option<Self> {
        if reading.chosen(File).next().is_some() {
            return None;
        }
        let lines = first_data(input, Separator::Access);
        if 2 * lines.iter().filter(|line| line.cells.len() > 1).count() > lines.len() {
            return Some(Self::Access);
        }
        let separator = Layout::by_number(input, reading).separator;
        let is_rating = |cells: &[String]| {
            let numbers: Vec<f64> = cells.iter().map_while(|cell| cell.parse().ok()).collect();
            let is_dated = |time| separator == Separator::Colons || time > 7e8;
            cells.len() == 4 && matches!(numbers[..], [_, _, 0.5..=5.0, time] if is_dated(time))
        };
        let rows = first_data(input, separator);
        (!rows.is_empty() && rows.iter().all(|row| is_rating(&row.cells))).then_some(Self::MovieLens)
    }

    fn layout(self, input: &Input, reading: &Reading) -> Result<Layout> {
        let names: &[&str] = match self {
            Self::Access => return Ok(Layout::fixed(Separator::Access, &access::COLUMNS)),
            Self::MovieLens => &["user", "movie", "rating", "time"],
            Self::Webcachesim => &["time", "object", "size"],
        };
        let layout = Layout::by_number(input, reading);
        if layout.width < names.len() {
            let (wanted, found) = (names.join(", "), counted(layout.width, "column"));
            return Err(advise!(["log_format"], "`log_format` {self} has {wanted}, but here are {found}"));
        }
        Ok(layout.named(names))
    }
}

/// The log as a table: of a known format, with a header, with numbered columns, or with an id on each line.
pub fn open<'a>(
    input: &'a Input,
    format: Option<LogFormat>,
    roles: &[Role],
    reading: &Reading,
) -> Result<Table<'a>> {
    let in_input = |error: Error| error.at(&input.name);
    if let Some(format) = format {
        return Table::new(input, format.layout(input, reading).map_err(in_input)?, roles, reading);
    }
    if !reading.declines(File) {
        if let Some(table) = Table::open(input, roles, &[&[File]], reading)? {
            check_columns(&table, reading).map_err(in_input)?;
            return Ok(table);
        }
        check_is_a_list(input, reading).map_err(in_input)?;
    }
    Table::new(input, Layout::fixed(Separator::Whole, &["file"]), &[File], &Reading::default())
}

fn check_columns(table: &Table<'_>, reading: &Reading) -> Result<()> {
    if table.has(Requester) || reading.numbered(File).is_some() {
        return Ok(());
    }
    let has_no_role = |&at: &usize| {
        !Role::VARIANTS.iter().any(|role| !role.is_id() && role.is_usually(&table.layout.header[at]))
    };
    let unknown: Vec<String> = table.unused().filter(has_no_role).map(|at| table.label(at)).collect();
    if !unknown.is_empty() && !reading.declines(Requester) {
        return Err(advise!(
            ["user_column"],
            "no column names the user. If it is one of {}, give `user_column`; `user_column` none deals the requests to users at random",
            unknown.join(", ")
        ));
    }
    if !table.has(Count) && table.layout.width == 1 && table.layout.titles > 0 {
        return Err(advise!(
            ["file_column"],
            "row {} may be a header or a file's id. Remove the rows above a header, or give `file_column` none",
            table.layout.titles + 1
        ));
    }
    Ok(())
}

/// A file without a known header is a list of ids only if nothing suggests columns or a header.
fn check_is_a_list(input: &Input, reading: &Reading) -> Result<()> {
    if let Some(name) = reading.chosen(File).next() {
        return Err(advise!(["file_column"], "there is no column {} for `file_column`", quoted(name)));
    }
    let lines: Vec<String> =
        first_data(input, Separator::Whole).into_iter().flat_map(|row| row.cells).collect();
    let is_number = |text: &str| text.parse::<f64>().is_ok();
    let is_parted = |separator| {
        let rows = first_data(input, separator);
        2 * rows.iter().filter(|row| row.cells.len() > 1).count() > rows.len()
    };
    let is_numbers = |line: &String| {
        let cells = || line.split([':', '~', '^', '#', '\u{1}', '\u{1f}']);
        cells().count() > 2 && cells().all(is_number)
    };
    let has_columns =
        Separator::USUAL.into_iter().any(is_parted) || (!lines.is_empty() && lines.iter().all(is_numbers));
    let has_header =
        lines.len() > 2 && !is_number(&lines[0]) && lines[lines.len() / 2..].iter().all(|it| is_number(it));
    if has_columns || has_header {
        let is_three = lines[0].split_whitespace().take(3).filter(|cell| is_number(cell)).count() == 3;
        let hint = if is_three { "`log_format` webcachesim for time, file and size, " } else { "" };
        return Err(advise!(
            ["file_column", "log_format"],
            "no column has a usual name for the file; the first line is {}. Give {hint}`file_column` with its name or number, \
             or `file_column` none if each whole line is a file's id",
            quoted(&lines[0])
        ));
    }
    Ok(())
}
