//! The tables of stations and of users.

use std::borrow::Cow;
use std::fmt;

use super::Role::{self, Bandwidth, Latitude, Longitude, Range, Storage, X, Y};
use super::columns::name_and_unit;
use super::demand::Users;
use super::table::{Fate, Layout, Row, Separator, Table, first_data};
use super::{Account, Length, Mark, Options, Reading, Size, geojson};
use crate::base::error::{Result, advise, invalid};
use crate::base::geo::{Disc, check_range};
use crate::base::ids::{Id, IdVec};
use crate::base::limits::{self, Limit};
use crate::base::names::Names;
use crate::base::text::{counted, quoted};
use crate::caching::StationId;
use crate::formats::Input;
use crate::formats::stream::Blocks;

pub struct Listed<I, T> {
    pub names: Names<I>,
    pub rows: IdVec<I, T>,
}

impl<I: Id, T> Listed<I, T> {
    pub fn new(noun: &'static str) -> Self {
        Self { names: Names::new(noun), rows: IdVec::default() }
    }
}

pub struct Site {
    pub disc: Disc,
    pub storage: Size,
    pub bandwidth: Size,
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { disc: Disc { centre, range }, storage, bandwidth } = self;
        write!(f, "{centre}, range {range} m, storage {storage}, bandwidth {bandwidth}")
    }
}

/// `check` refuses a storage or a bandwidth in a unit that cannot be used.
pub fn stations(
    input: &Input,
    check: impl Fn(Size) -> Result<Size>,
    options: &Options,
    account: &mut Account,
) -> Result<Listed<StationId, Site>> {
    let given = [
        (Range, options.range.is_some()),
        (Storage, options.storage.is_some()),
        (Bandwidth, options.bandwidth.is_some()),
    ];
    let from_columns: Vec<Role> = given.iter().filter(|it| !it.1).map(|it| it.0).collect();
    let source = Source::new(input, [&[Role::StationId], &from_columns[..]].concat(), &options.reading)?;
    let table = source.open(&options.reading)?;
    if let Some(role) = from_columns.iter().find(|&&role| !table.has(role)) {
        let (noun, option, name) = (role.noun(), role.option(), &input.name);
        return Err(advise!(
            [noun, option],
            "{name}: no column gives the {noun}; name one by `{option}`, or give `{noun}`"
        ));
    }
    let given =
        |size: Option<Size>, name| size.map(&check).transpose().map_err(|error| error.in_option(name));
    let (storage, bandwidth) = (given(options.storage, "storage")?, given(options.bandwidth, "bandwidth")?);
    let range =
        options.range.map(|it| check_range(it.0).map_err(|error| error.in_option("range"))).transpose()?;
    source.list(&table, ("station", limits::STATIONS), account, |row| {
        let size = |role| match Size::unlimited(row.text(role)?) {
            Some(unlimited) => Ok(unlimited),
            None => row.value(role, |number, unit| check(Size::new(number, unit)?)),
        };
        let own_range = || row.value(Range, |number, unit| check_range(Length::new(number, unit)?.0));
        Ok(Site {
            storage: storage.map_or_else(|| size(Storage), Ok)?,
            bandwidth: bandwidth.map_or_else(|| size(Bandwidth), Ok)?,
            disc: Disc { centre: row.position()?, range: range.map_or_else(own_range, Ok)? },
        })
    })
}

pub fn users(input: &Input, reading: &Reading, account: &mut Account) -> Result<Users> {
    let source = Source::new(input, vec![Role::UserId], reading)?;
    source.list(&source.open(reading)?, ("user", limits::USERS), account, |row| row.position())
}

/// The columns of OpenCelliD's export, whose downloads by country have no header.
const OPENCELLID: [&str; 14] = [
    "radio",
    "mcc",
    "net",
    "area",
    "cell",
    "unit",
    "lon",
    "lat",
    "range",
    "samples",
    "changeable",
    "created",
    "updated",
    "averageSignal",
];

/// A table of things with positions.
struct Source<'a> {
    input: Cow<'a, Input>,
    /// Besides the position; the id comes first.
    roles: Vec<Role>,
    /// The names of the columns, where the input was GeoJSON.
    properties: Option<Vec<String>>,
}

impl<'a> Source<'a> {
    fn new(input: &'a Input, roles: Vec<Role>, reading: &Reading) -> Result<Self> {
        if !input.text.trim_start().starts_with('{') {
            return Ok(Self { input: Cow::Borrowed(input), roles, properties: None });
        }
        let (table, header) = geojson::as_table(input, &roles, reading)?;
        Ok(Self { input: Cow::Owned(table), roles, properties: Some(header) })
    }

    fn open(&self, reading: &Reading) -> Result<Table<'_>> {
        let (input, roles) = (&*self.input, [&[Latitude, Longitude, X, Y], &self.roles[..]].concat());
        let by_name = reading.without_numbers();
        if let Some(header) = &self.properties {
            let reading = Reading { decimal: Some(Mark::Point), ..by_name };
            let mut table = Table::new(input, Layout::fixed(Separator::COMMA, header), &roles, &reading)?;
            table.row_noun = "feature";
            return Ok(table);
        }
        let first =
            first_data(input, Separator::COMMA).into_iter().next().map(|row| row.cells).unwrap_or_default();
        let is_opencellid =
            first.len() == OPENCELLID.len() && ["GSM", "UMTS", "CDMA", "LTE", "NR"].contains(&&*first[0]);
        let table = match Table::open(input, &roles, &[&[Latitude, Longitude], &[X, Y]], reading)? {
            None if is_opencellid => {
                Some(Table::new(input, Layout::fixed(Separator::COMMA, &OPENCELLID), &roles, reading)?)
            }
            table => table,
        };
        let mut table = table.ok_or_else(|| {
            advise!(
                ["lat_column", "lon_column", "x_column", "y_column"],
                "{}: no row names latitude and longitude, or x and y; the first is {}. Name the columns by `lat_column` and \
                 `lon_column`, or `x_column` and `y_column`",
                input.name,
                quoted(&first.join(","))
            )
        })?;
        table.keep_one_position(reading);
        Ok(table)
    }

    /// Without a column of ids, the rows are numbered from 1.
    fn list<I: Id, T: fmt::Display>(
        &self,
        table: &Table<'_>,
        (noun, limit): (&'static str, Limit),
        account: &mut Account,
        read: impl Fn(&Row<'_>) -> Result<T>,
    ) -> Result<Listed<I, T>> {
        let (id, mut listed) = (self.roles[0], Listed::new(noun));
        let qualifiers = qualifiers(table, id);
        let skipped = table.each(&mut Blocks::none(), |row| {
            if self.properties.is_some() && row.get(Latitude).is_none() {
                return Ok(Fate::Skipped("as they are not points"));
            }
            limit.check(listed.rows.len() + 1)?;
            listed.rows.push(read(row)?);
            let own = if table.has(id) { row.text(id)?.to_owned() } else { listed.rows.len().to_string() };
            let name: String =
                qualifiers.iter().map(|&at| format!("{}-", row.cell(at))).chain([own]).collect();
            let hint =
                |error| advise!([id.option()], "{error}; `{}` none numbers the rows instead", id.option());
            listed.names.add(&name).map(|_| Fate::Read).map_err(hint)
        })?;
        let Some((first, row)) = listed.rows.iter().next() else {
            let what = if self.properties.is_some() {
                "there is no point in it"
            } else {
                "there is a header but no row below it"
            };
            return Err(invalid!("{}: {what}", self.input.name));
        };
        let ids = match &qualifiers[..] {
            _ if !table.has(id) => ", numbered from 1".into(),
            [] => String::new(),
            _ => format!(
                ", whose ids begin with {}",
                qualifiers.iter().map(|&at| table.label(at)).collect::<Vec<_>>().join(", ")
            ),
        };
        let first = format!("id {}, {row}", quoted(&listed.names.name(first)));
        table.tell(counted(listed.rows.len(), noun) + &ids, &first, skipped, account);
        Ok(listed)
    }
}

/// A cell's number is unique only within its network and area. Where one repeats, these are their columns.
fn qualifiers(table: &Table<'_>, id: Role) -> Vec<usize> {
    let is_any = |at: usize, names: &[&str]| {
        table.layout.header.get(at).is_some_and(|it| names.contains(&&*name_and_unit(it).0))
    };
    if !table.column(id).is_some_and(|at| is_any(at, &["cell", "cellid", "cid"])) {
        return Vec::new();
    }
    let (mut seen, mut repeats) = (std::collections::HashSet::new(), false);
    // A broken row ends this look early, and is reported when it is read.
    let _ = table.each(&mut Blocks::none(), |row| {
        repeats = !seen.insert(row.text(id)?.to_owned());
        Ok(if repeats { Fate::Last } else { Fate::Read })
    });
    table
        .unused()
        .filter(|&at| repeats && is_any(at, &["radio", "mcc", "net", "mnc", "area", "lac", "tac"]))
        .collect()
}
