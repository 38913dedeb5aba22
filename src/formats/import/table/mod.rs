//! A table as people save it: any usual separator, titles and comments, empty rows and padded cells.
//! Every other row is read, counted as skipped, or refused.

mod layout;
mod records;
mod row;

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeMap;

pub use layout::Layout;
use records::{Records, clean, is_comment};
pub use records::{Separator, first_data};
pub use row::{Fate, Row};
use strum::{EnumCount, VariantArray};

use super::columns::name_and_unit;
use super::numbers::{Mark, split_unit};
use super::{Account, Reading, Role};
use crate::base::error::{Result, advise, invalid};
use crate::base::limits;
use crate::base::text::{counted, quoted};
use crate::formats::Input;
use crate::formats::input::offset_of;
use crate::formats::stream::{Blocks, line_ends};

pub struct Table<'a> {
    pub input: &'a Input,
    pub layout: Layout,
    /// What messages call a line.
    pub row_noun: &'static str,
    /// For each role.
    columns: [Option<usize>; Role::COUNT],
    /// What each name says of its column's unit.
    units: Vec<String>,
    mark: OnceCell<Option<Mark>>,
}

/// For each reason to skip rows, their number and the first.
#[derive(Default)]
pub struct Skipped(BTreeMap<&'static str, (u64, String)>);

impl Skipped {
    pub fn told(self, table: &Table<'_>) -> impl Iterator<Item = String> {
        self.0.into_iter().map(|(reason, (count, first))| {
            format!("{} skipped, {reason}; the first is {first}", counted(count, table.row_noun))
        })
    }
}

impl<'a> Table<'a> {
    /// A table whose header, or whose columns' numbers, give one of the `required` sets of roles.
    pub fn open(
        input: &'a Input,
        roles: &[Role],
        required: &[&[Role]],
        reading: &Reading,
    ) -> Result<Option<Self>> {
        input.parse(Ok)?;
        let numbered: Vec<Role> =
            roles.iter().copied().filter(|&role| reading.numbered(role).is_some()).collect();
        // The options for positions serve two tables, and only one of them may lack a header.
        if numbered.iter().all(|role| role.is_position()) {
            let named = reading.without_numbers();
            let layout = Layout::by_header(input, roles, required, &named);
            if numbered.is_empty() || layout.is_some() {
                return layout.map(|layout| Self::new(input, layout, roles, &named)).transpose();
            }
        }
        let table = Self::new(input, Layout::by_number(input, reading), roles, reading)?;
        if !required.iter().any(|set| set.iter().all(|&role| table.has(role))) {
            return Err(invalid!(
                "{}: one column is given by number, so give each column by number",
                input.name
            ));
        }
        Ok(Some(table))
    }

    pub fn new(input: &'a Input, layout: Layout, roles: &[Role], reading: &Reading) -> Result<Self> {
        let units = layout.header.iter().map(|name| name_and_unit(name).1.into()).collect();
        let mark = reading.decimal.map_or_else(OnceCell::new, |mark| Some(mark).into());
        let mut table = Self { input, layout, row_noun: "line", columns: [None; Role::COUNT], units, mark };
        roles.iter().try_for_each(|&role| table.find(role, reading))?;
        Ok(table)
    }

    /// Gives the role its column, if it has one.
    pub fn find(&mut self, role: Role, reading: &Reading) -> Result<()> {
        let (name, option, width) = (&self.input.name, role.option(), self.layout.width);
        self.columns[role as usize] = match reading.numbered(role) {
            Some(column) if column >= width => {
                return Err(advise!(
                    [option],
                    "{name}: `{option}` is {}, but the table has {}",
                    column + 1,
                    counted(width, "column")
                ));
            }
            Some(column) => Some(column),
            None => reading.find(role, &self.layout.header).map_err(|error| error.at(name))?,
        };
        Ok(())
    }

    pub fn column(&self, role: Role) -> Option<usize> {
        self.columns[role as usize]
    }

    pub fn has(&self, role: Role) -> bool {
        self.column(role).is_some()
    }

    /// Leaves a whole position of one kind, or none: degrees, unless x is chosen by name.
    pub fn keep_one_position(&mut self, reading: &Reading) {
        let (degrees, metres) = ([Role::Latitude, Role::Longitude], [Role::X, Role::Y]);
        let [has_degrees, has_metres] = [degrees, metres].map(|pair| pair.iter().all(|&role| self.has(role)));
        let in_metres =
            has_metres && (!has_degrees || !reading.named(Role::X, &self.layout.header).is_empty());
        for (pair, is_kept) in [(degrees, has_degrees && !in_metres), (metres, in_metres)] {
            pair.iter().filter(|_| !is_kept).for_each(|&role| self.columns[role as usize] = None);
        }
    }

    pub fn label(&self, column: usize) -> String {
        let name = self.layout.header.get(column).filter(|name| !name.is_empty());
        name.map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    /// The columns that have a name and no role.
    pub fn unused(&self) -> impl Iterator<Item = usize> {
        let header = &self.layout.header;
        (0..header.len()).filter(|&at| !header[at].is_empty() && !self.columns.contains(&Some(at)))
    }

    fn roles(&self) -> impl Iterator<Item = (Role, usize)> {
        Role::VARIANTS.iter().filter_map(|&role| Some((role, self.column(role)?)))
    }

    /// Tells `what` was read and from which columns, the `first` row as it was understood, and what was skipped.
    pub fn tell(&self, what: String, first: &str, skipped: Skipped, account: &mut Account) {
        let used = self.roles().map(|(role, column)| format!("{} from {}", role.noun(), self.label(column)));
        let mut parts = vec![what, used.collect::<Vec<_>>().join(", ")];
        if self.layout.separator == Separator::Whole {
            parts[1] = "no header, each line is a file's id".into();
        }
        let unused: Vec<String> = self.unused().map(|at| self.label(at)).collect();
        parts.extend((!unused.is_empty()).then(|| format!("not used: {}", unused.join(", "))));
        parts.extend(self.input.guessed_encoding.then(|| "read as Windows-1252".into()));
        account.facts.push(format!("{}: {}", self.input.name, parts.join("; ")));
        account.facts.push(format!("  the first, as understood: {first}"));
        account.facts.extend(skipped.told(self).map(|line| format!("  {line}")));
    }

    /// Visits every row of data in the input and in the `rest` of its stream, and puts the line on any error.
    pub fn each(
        &self,
        rest: &mut Blocks<'_>,
        mut visit: impl FnMut(&Row<'_>) -> Result<Fate>,
    ) -> Result<Skipped> {
        let (mut text, mut skipped) = (Cow::Borrowed(self.input.text.as_str()), Skipped::default());
        let (mut start, mut lines_before) = (self.layout.start, 0);
        loop {
            let (mut records, mut done) = (Records::new(&text, self.layout.separator), 0);
            let place = |line: &str| {
                let number = lines_before + line_ends(&text[..offset_of(&text, line)]) + 1;
                format!("{} {}", self.row_noun, number)
            };
            // The last row of a block may go on in the next, so it waits for that.
            while let Some(line) = records.next().filter(|_| rest.ended || records.end < text.len()) {
                done = records.end;
                let row = Row { table: self, cells: &records.cells, line };
                let fate = match records.end {
                    end if end == start || records.is_blank() => Ok(Fate::Read),
                    _ if is_comment(line) => Ok(Fate::Skipped("as comments")),
                    end if end < start => Ok(Fate::Skipped("as titles above the header")),
                    _ => row.check_shape().and_then(|()| visit(&row)),
                };
                let here = || format!("{}: {}", self.input.name, place(line));
                match fate.map_err(|error| error.at(here()))? {
                    Fate::Read => {}
                    Fate::Last => return Ok(skipped),
                    Fate::Skipped(reason) => {
                        let first = || (0, format!("{}: {}", place(line), quoted(line)));
                        skipped.0.entry(reason).or_insert_with(first).0 += 1;
                    }
                }
            }
            if rest.ended {
                return Ok(skipped);
            }
            let open = &text[done..];
            limits::ROW_BYTES
                .check(open.len())
                .map_err(|error| error.at(place(open)).at(&self.input.name))?;
            // Both halves of a CR LF stay on one side, so that the line counts once.
            done -= usize::from(text[..done].ends_with('\r'));
            (start, lines_before) = (0, lines_before + line_ends(&text[..done]));
            text = Cow::Owned(text[done..].into());
            rest.append_to(text.to_mut()).map_err(|error| error.at(&self.input.name))?;
        }
    }

    /// The decimal mark that the table's other numbers show, if they agree. Of a stream, the first block counts.
    fn mark(&self) -> Option<Mark> {
        *self.mark.get_or_init(|| {
            let mut shown = Vec::new();
            // A broken row ends this look early, and is reported when it is read.
            let _ = self.each(&mut Blocks::none(), |row| {
                for (role, _) in self.roles().filter(|(role, _)| role.is_number()) {
                    let mark = Mark::shown_by(split_unit(row.text(role)?).0, role.is_in_degrees());
                    shown.extend(mark.filter(|mark| !shown.contains(mark)));
                }
                Ok(Fate::Read)
            });
            (shown.len() == 1).then(|| shown[0])
        })
    }
}
