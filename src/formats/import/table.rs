//! A delimited table as people save it: any usual separator, title rows above the header, empty rows
//! and padded cells. Every other row is read or refused.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use csv::StringRecord;

use super::columns::{Role, name_and_unit};
use super::numbers::{Mark, plain, split_unit};
use super::{Account, Options};
use crate::base::error::{Error, Result, invalid};
use crate::base::text::{counted, quoted};
use crate::formats::Input;

pub const SEPARATORS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];
/// The header is looked for in this many rows, and this many bytes.
const SEARCHED: (usize, usize) = (50, 1 << 20);

pub struct Table<'a> {
    pub input: &'a Input,
    separator: u8,
    /// Empty where there is none.
    header: Vec<String>,
    /// The rows with text above the header.
    pub titles: usize,
    /// Where the data begins.
    start: usize,
    width: usize,
    columns: BTreeMap<Role, usize>,
    mark: OnceCell<Option<Mark>>,
}

pub struct Row<'a> {
    table: &'a Table<'a>,
    record: &'a StringRecord,
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes())
}

/// Padding can stand outside a cell's quotes, where the CSV reader leaves them on.
fn clean(cell: &str) -> &str {
    let trimmed = cell.trim();
    let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| !cell.starts_with('"')).map_or(trimmed, str::trim)
}

/// The first rows that have text, each with the offset of its end.
pub fn first_rows(input: &Input, separator: u8) -> Vec<(Vec<String>, usize)> {
    let mut reader = reader(&input.text[..input.text.floor_char_boundary(SEARCHED.1)], separator);
    let (mut rows, mut record) = (Vec::new(), StringRecord::new());
    while rows.len() < SEARCHED.0 && reader.read_record(&mut record).unwrap_or(false) {
        if record.iter().any(|cell| !clean(cell).is_empty()) {
            rows.push((
                record.iter().map(|cell| clean(cell).to_owned()).collect(),
                reader.position().byte() as usize,
            ));
        }
    }
    rows
}

impl<'a> Table<'a> {
    /// Finds the header: of the rows that have one of the `required` sets of roles, the earliest with
    /// the most `roles`. `None` where there is none.
    pub fn open(
        input: &'a Input,
        roles: &[Role],
        required: &[&[Role]],
        options: &Options,
    ) -> Result<Option<Self>> {
        input.parse(Ok)?;
        let mut numbered: BTreeMap<Role, usize> =
            roles.iter().filter_map(|&role| Some((role, options.numbered(role)?))).collect();
        // The options for positions serve two tables, and only one of them may lack a header.
        let names_position = |cells: &[String]| {
            [Role::Latitude, Role::X].iter().any(|&role| {
                !options.candidates(role, cells).is_empty()
                    && cells.iter().all(|cell| cell.parse::<f64>().is_err())
            })
        };
        if numbered.keys().all(|role| role.is_position())
            && SEPARATORS.into_iter().flat_map(|it| first_rows(input, it)).any(|row| names_position(&row.0))
        {
            numbered.clear();
        }
        let mark = options.decimal.map_or_else(OnceCell::new, |mark| Some(mark).into());
        let blank = Self {
            input,
            separator: b',',
            header: Vec::new(),
            titles: 0,
            start: 0,
            width: 0,
            columns: BTreeMap::new(),
            mark,
        };
        let mut best: Option<(usize, Self)> = None;
        for separator in SEPARATORS.into_iter().filter(|_| numbered.is_empty()) {
            for (titles, (cells, end)) in first_rows(input, separator).into_iter().enumerate() {
                let has = |role: &Role| !options.candidates(*role, &cells).is_empty();
                let score = roles.iter().filter(|role| has(role)).count();
                // A title is words with spaces between, so only the first row can be a header of that kind.
                let plausible =
                    (separator != b' ' || titles == 0) && best.as_ref().is_none_or(|best| score > best.0);
                if plausible && required.iter().any(|set| set.iter().all(has)) {
                    best = Some((
                        score,
                        Self {
                            separator,
                            width: cells.len(),
                            header: cells,
                            titles,
                            start: end,
                            mark: blank.mark.clone(),
                            columns: BTreeMap::new(),
                            ..blank
                        },
                    ));
                }
            }
        }
        if let Some((_, mut table)) = best {
            for &role in roles {
                let column = options.find(role, &table.header).map_err(|error| error.at(&input.name))?;
                table.columns.extend(column.map(|column| (role, column)));
            }
            return Ok(Some(table));
        }
        let width = |separator| first_rows(input, separator).first().map_or(0, |row| row.0.len());
        let separator = [b'\t', b';', b',', b'|', b' '].into_iter().find(|&it| width(it) > 1).unwrap_or(b',');
        let complete = required.iter().any(|set| set.iter().all(|role| numbered.contains_key(role)));
        if !complete && !numbered.is_empty() {
            return Err(invalid!(
                "{}: a column's number means that there is no header, so give each column by number",
                input.name
            ));
        }
        Ok(complete.then(|| Self { separator, width: width(separator), columns: numbered, ..blank }))
    }

    pub fn has(&self, role: Role) -> bool {
        self.columns.contains_key(&role)
    }

    pub fn forget(&mut self, roles: &[Role]) {
        self.columns.retain(|role, _| !roles.contains(role));
    }

    /// Whether an option, and not a usual name, gave the role its column.
    pub fn is_chosen(&self, role: Role, options: &Options) -> bool {
        !options.named(role, &self.header).is_empty()
    }

    fn label(&self, column: usize) -> String {
        self.header
            .get(column)
            .filter(|name| !name.is_empty())
            .map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    pub fn unused(&self) -> Vec<String> {
        let named = (0..self.header.len()).filter(|&at| !self.header[at].is_empty());
        named.filter(|at| !self.columns.values().any(|used| used == at)).map(|at| self.label(at)).collect()
    }

    /// Tells what was read: `what`, and from which columns.
    pub fn tell(&self, what: String, account: &mut Account) {
        let used =
            self.columns.iter().map(|(role, &column)| format!("{} from {}", role.noun(), self.label(column)));
        let mut parts = vec![what, used.collect::<Vec<_>>().join(", ")];
        parts.extend(
            Some(self.unused())
                .filter(|it| !it.is_empty())
                .map(|unused| format!("not used: {}", unused.join(", "))),
        );
        parts.extend(
            (self.titles > 0)
                .then(|| format!("{} above the header skipped", counted(self.titles, "title row"))),
        );
        parts.extend(self.input.guessed_encoding.then(|| "read as Windows-1252".into()));
        account.facts.push(format!("{}: {}", self.input.name, parts.join("; ")));
    }

    /// Visits every row that has text, and puts the line on any error.
    pub fn each(&self, mut visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        let text = &self.input.text[self.start..];
        let (mut reader, mut record, mut from) = (reader(text, self.separator), StringRecord::new(), 0);
        while reader.read_record(&mut record).map_err(|error| invalid!("{}: {error}", self.input.name))? {
            let raw = text[from..reader.position().byte() as usize].trim_start_matches(['\r', '\n']);
            from = reader.position().byte() as usize;
            if record.iter().any(|cell| !clean(cell).is_empty()) {
                let result =
                    self.check_shape(&record, raw).and_then(|()| visit(Row { table: self, record: &record }));
                result.map_err(|error| at_line(error, self.input, raw))?;
            }
        }
        Ok(())
    }

    fn check_shape(&self, record: &StringRecord, raw: &str) -> Result<()> {
        if record.iter().skip(self.width).any(|cell| !clean(cell).is_empty()) {
            let hint = if self.separator == b',' {
                "; a decimal comma, or a comma in an id, needs quotes"
            } else {
                ""
            };
            return Err(invalid!(
                "this row has {} cells, but the table has {}{hint}",
                record.len(),
                counted(self.width, "column")
            ));
        }
        let is_a_row = |line: &str| {
            !line.trim().is_empty() && line.split(char::from(self.separator)).count() >= self.width
        };
        let swallows = |cell: &str| cell.split(['\n', '\r']).skip(1).any(is_a_row);
        if raw.contains('"')
            && (record.iter().any(swallows)
                || (raw.trim_end().contains('\n') && raw.matches('"').count() % 2 == 1))
        {
            return Err(invalid!(
                "a quotation mark opens here and takes in the rows below; close or remove it"
            ));
        }
        if record.len() == self.header.len() && record.iter().map(clean).eq(&self.header) {
            return Err(invalid!("the header is repeated here; remove this row"));
        }
        Ok(())
    }

    /// The decimal mark that the table's other numbers show, if they agree.
    fn mark(&self) -> Option<Mark> {
        *self.mark.get_or_init(|| {
            let mut shown = Vec::new();
            // A broken row ends this look early, and is reported when it is read.
            let _ = self.each(|row| {
                for &role in self.columns.keys().filter(|role| !role.is_id()) {
                    let mark = Mark::shown_by(
                        split_unit(row.text(role)?).0,
                        matches!(role, Role::Latitude | Role::Longitude),
                    );
                    shown.extend(mark.filter(|mark| !shown.contains(mark)));
                }
                Ok(())
            });
            match shown[..] {
                [mark] => Some(mark),
                _ => None,
            }
        })
    }
}

/// Names the file and the line on which `part` of its text begins.
pub fn at_line(error: Error, input: &Input, part: &str) -> Error {
    let before = &input.text[..part.as_ptr().addr() - input.text.as_ptr().addr()];
    error.at(format!(
        "{}: line {}",
        input.name,
        1 + before.matches('\n').count().max(before.matches('\r').count())
    ))
}

impl Row<'_> {
    pub fn text(&self, role: Role) -> Result<&str> {
        let column = self.table.columns[&role];
        let cell = self.record.get(column).map(clean).filter(|cell| !cell.is_empty());
        cell.ok_or_else(|| invalid!("the {} is empty, in {}", role.noun(), self.table.label(column)))
    }

    /// Gives `make` the cell's number in plain form, and its unit: its own, or else its column's.
    pub fn value<T>(&self, role: Role, make: impl FnOnce(&str, &str) -> Result<T>) -> Result<T> {
        let (table, (number, unit)) = (self.table, split_unit(self.text(role)?));
        let column = table.columns[&role];
        let unit = if unit.is_empty() {
            table.header.get(column).map_or("", |name| name_and_unit(name).1)
        } else {
            unit
        };
        // Semicolons come with decimal commas, and nobody counts to 1.000; elsewhere a point is a point.
        let usual = || {
            (table.separator != b';' && role != Role::Count && number.contains('.')).then_some(Mark::Point)
        };
        let number =
            plain(number, matches!(role, Role::Latitude | Role::Longitude), || table.mark().or_else(usual));
        number.and_then(|number| make(&number, unit)).map_err(|error| error.at(table.label(column)))
    }
}
