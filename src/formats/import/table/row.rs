//! One row of a table: its shape, and its cells as text and as numbers.

use csv::StringRecord;

use super::{Separator, Table, clean};
use crate::base::error::{Result, invalid};
use crate::base::geo::Position;
use crate::base::text::{counted, quoted};
use crate::formats::import::numbers::{Mark, plain, split_unit};
use crate::formats::import::{Length, Role};

pub struct Row<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) cells: &'a StringRecord,
    /// As it is written.
    pub line: &'a str,
}

/// What became of a row.
pub enum Fate {
    Read,
    /// With the reason, which follows "3 lines skipped,".
    Skipped(&'static str),
    /// No further row is wanted.
    Last,
}

impl<'a> Row<'a> {
    pub(super) fn check_shape(&self) -> Result<()> {
        let (layout, cells) = (&self.table.layout, self.cells);
        let Some(separator) = layout.separator.character() else { return self.check_width() };
        if memchr::memchr(b'"', self.line.as_bytes()).is_some() {
            let is_a_row = |line: &str| {
                !line.trim().is_empty() && line.split(char::from(separator)).count() >= layout.width
            };
            let swallows = |cell: &str| cell.split(['\n', '\r']).skip(1).any(is_a_row);
            if cells.iter().any(swallows)
                || (self.line.contains('\n') && self.line.matches('"').count() % 2 == 1)
            {
                return Err(invalid!(
                    "a quotation mark opens here and takes in the rows below; close or remove it"
                ));
            }
        }
        if layout.start > 0
            && cells.len() == layout.header.len()
            && cells.iter().map(clean).eq(&layout.header)
        {
            return Err(invalid!("the header is repeated here; remove this row"));
        }
        self.check_width()
    }

    fn check_width(&self) -> Result<()> {
        let (layout, found) = (&self.table.layout, self.cells.len());
        let is_long =
            found > layout.width && self.cells.iter().skip(layout.width).any(|cell| !clean(cell).is_empty());
        let hint = match layout.separator {
            Separator::COMMA if is_long => "; a decimal comma, or a comma in an id, needs quotes",
            Separator::Run(_) if found < layout.width => "; blanks do not tell which is missing",
            _ if is_long => "",
            _ => return Ok(()),
        };
        let (found, wanted) = (counted(found, "cell"), counted(layout.width, "column"));
        Err(invalid!("this row has {found}, but the table has {wanted}{hint}"))
    }

    /// Empty where the row is too short.
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).map_or("", clean)
    }

    /// The role's cell, unless it has none or that is empty.
    pub fn get(&self, role: Role) -> Option<&'a str> {
        self.table.column(role).map(|column| self.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub fn text(&self, role: Role) -> Result<&'a str> {
        self.get(role).ok_or_else(|| invalid!("the {} is empty, in {}", role.noun(), self.label(role)))
    }

    pub fn label(&self, role: Role) -> String {
        self.table.column(role).map(|column| self.table.label(column)).unwrap_or_default()
    }

    /// The unit in the name of the role's column.
    pub fn unit(&self, role: Role) -> &'a str {
        self.table.column(role).and_then(|column| self.table.units.get(column)).map_or("", String::as_str)
    }

    /// Gives `make` the cell's number in plain form, and its unit: its own, or else its column's.
    pub fn value<T>(&self, role: Role, make: impl FnOnce(&str, &str) -> Result<T>) -> Result<T> {
        let (number, unit) = split_unit(self.text(role)?);
        let unit = if unit.is_empty() { self.unit(role) } else { unit };
        // Semicolons come with decimal commas, and 1.200 requests may be either; elsewhere a point is a point.
        let is_usual = self.table.layout.separator != Separator::Each(b';') && role != Role::Count;
        let usual = || (is_usual && number.contains('.')).then_some(Mark::Point);
        let number = plain(number, role.is_in_degrees(), || self.table.mark().or_else(usual));
        number.and_then(|number| make(&number, unit)).map_err(|error| error.at(self.label(role)))
    }

    pub fn position(&self) -> Result<Position> {
        if self.table.has(Role::X) {
            return Position::plane(self.value(Role::X, Length::new)?.0, self.value(Role::Y, Length::new)?.0);
        }
        let degrees = |number: &str, unit: &str| match &*unit.to_lowercase() {
            "" | "°" | "deg" | "degrees" | "wgs84" => Ok(Length::new(number, "")?.0),
            _ => Err(invalid!("{} is not understood here; give signed decimal degrees", quoted(unit))),
        };
        Position::globe(self.value(Role::Latitude, degrees)?, self.value(Role::Longitude, degrees)?)
    }
}
