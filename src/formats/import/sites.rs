//! The tables of stations and of users.

use super::columns::Role::{self, Bandwidth, Latitude, Longitude, Range, Storage, X, Y};
use super::table::{Row, Table, first_rows};
use super::units::{Length, Size};
use super::{Account, Options};
use crate::base::error::{Result, advise, invalid};
use crate::base::geo::{Position, check_range};
use crate::base::ids::{Id, IdVec};
use crate::base::limits::{self, Limit};
use crate::base::names::Names;
use crate::base::text::{counted, quoted};
use crate::caching::{Station, StationId, UserId};
use crate::formats::Input;

pub struct Listed<I, T> {
    pub names: Names<I>,
    pub rows: IdVec<I, T>,
}

pub fn stations(
    input: &Input,
    options: &Options,
    account: &mut Account,
) -> Result<Listed<StationId, Station>> {
    let given = [
        (Range, options.range.is_some()),
        (Storage, options.storage.is_some()),
        (Bandwidth, options.bandwidth.is_some()),
    ];
    let from_columns: Vec<Role> = given.iter().filter(|it| !it.1).map(|it| it.0).collect();
    let table = open(input, &[&[Role::StationId], &from_columns[..]].concat(), options)?;
    if let Some(role) = from_columns.iter().find(|&&role| !table.has(role)) {
        let (noun, option, name) = (role.noun(), role.option(), &input.name);
        return Err(advise!(
            [noun, option],
            "{name}: no column gives the {noun}; name one by `{option}`, or give `{noun}`"
        ));
    }
    let in_files = |size: &Size| size.in_files(&options.file_size);
    let given =
        |size: &Option<Size>, name| size.as_ref().map(in_files).transpose().map_err(|it| it.in_option(name));
    let (storage, bandwidth) = (given(&options.storage, "storage")?, given(&options.bandwidth, "bandwidth")?);
    let range =
        options.range.map(|it| check_range(it.0).map_err(|error| error.in_option("range"))).transpose()?;
    list(&table, (Role::StationId, "station", limits::STATIONS), account, |row| {
        let size = |role| row.value(role, |number, unit| in_files(&Size::new(number, unit)?));
        let own_range = || row.value(Range, |number, unit| check_range(Length::new(number, unit)?.0));
        Ok(Station {
            storage: storage.map_or_else(|| size(Storage), Ok)?,
            bandwidth: bandwidth.map_or_else(|| size(Bandwidth), Ok)?,
            position: Some(position(&table, row)?),
            range: Some(range.map_or_else(own_range, Ok)?),
        })
    })
}

pub fn users(input: &Input, options: &Options, account: &mut Account) -> Result<Listed<UserId, Position>> {
    let table = open(input, &[Role::UserId], options)?;
    list(&table, (Role::UserId, "user", limits::USERS), account, |row| position(&table, row))
}

fn open<'a>(input: &'a Input, others: &[Role], options: &Options) -> Result<Table<'a>> {
    let roles = [&[Latitude, Longitude, X, Y], others].concat();
    let mut table = Table::open(input, &roles, &[&[Latitude, Longitude], &[X, Y]], options)?.ok_or_else(|| {
        let first = first_rows(input, b',').first().map(|row| row.0.join(",")).unwrap_or_default();
        advise!(["lat_column", "lon_column", "x_column", "y_column"],
            "{}: no row names latitude and longitude, or x and y; the first is {}. Name the columns by `lat_column` and \
             `lon_column`, or `x_column` and `y_column`",
            input.name,
            quoted(&first)
        )
    })?;
    let in_metres =
        !(table.has(Latitude) && table.has(Longitude)) || (table.is_chosen(X, options) && table.has(Y));
    table.forget(if in_metres { &[Latitude, Longitude] } else { &[X, Y] });
    Ok(table)
}

fn position(table: &Table<'_>, row: &Row<'_>) -> Result<Position> {
    if table.has(X) {
        return Position::plane(row.value(X, Length::new)?.0, row.value(Y, Length::new)?.0);
    }
    let degrees = |number: &str, unit: &str| match &*unit.to_lowercase() {
        "" | "°" | "deg" | "degrees" | "wgs84" => Ok(Length::new(number, "")?.0),
        _ => Err(invalid!("{} is not understood here; give signed decimal degrees", quoted(unit))),
    };
    Position::globe(row.value(Latitude, degrees)?, row.value(Longitude, degrees)?)
}

/// Without a column of ids, the rows are numbered from 1.
fn list<I: Id, T>(
    table: &Table<'_>,
    (id, noun, limit): (Role, &'static str, Limit),
    account: &mut Account,
    read: impl Fn(&Row<'_>) -> Result<T>,
) -> Result<Listed<I, T>> {
    let mut listed = Listed { names: Names::new(noun), rows: IdVec::default() };
    table.each(|row| {
        limit.check(listed.rows.len() + 1)?;
        listed.rows.push(read(&row)?);
        let name = if table.has(id) { row.text(id)?.to_owned() } else { listed.rows.len().to_string() };
        let hint = |error| advise!([id.option()], "{error}; `{}` none numbers the rows instead", id.option());
        listed.names.add(&name).map(drop).map_err(hint)
    })?;
    if listed.rows.len() == 0 {
        return Err(invalid!("{}: there is a header but no row below it", table.input.name));
    }
    table.tell(
        counted(listed.rows.len(), noun) + if table.has(id) { "" } else { ", numbered from 1" },
        account,
    );
    Ok(listed)
}
