//! An instance from tables of stations, users and requests, with an account of what was understood.

mod columns;
mod costs;
mod demand;
mod geojson;
pub(crate) mod log;
mod numbers;
mod options;
mod rates;
mod review;
mod sites;
mod spread;
mod table;
mod units;

pub use columns::Role;
use costs::Delays;
use demand::{Demand, Users};
use log::Log;
pub use log::{LogFormat, Time};
pub use numbers::Mark;
pub(crate) use options::parsed;
pub use options::{Options, Reading};
pub use review::Account;
use sites::{Listed, Site};
use spread::Area;
pub use units::{Length, Size};

use super::{Input, Stream};
use crate::base::error::{Result, advise, invalid};
use crate::base::exact::{Decimal, float};
use crate::base::ids::Id;
use crate::base::text::{counted, quoted};
use crate::caching::{Draft, Instance, StationId};

/// Makes an instance from stations, users and requests. Stations and users are tables or GeoJSON points.
///
/// Without `users`, the log's clients become the users, and are spread over the stations' area. Without
/// `requests`, they are drawn from a Zipf law.
///
/// ```
/// use workbench::{Input, Stream, import};
///
/// let stations = Input::from_reader("stations", "x,y,storage,bandwidth\n0,0,2,10".as_bytes())?;
/// let log = Stream::from_reader("log", "user,file\nann,news\nbob,news".as_bytes())?;
/// let mut options = import::Options::default();
/// options.range = Some("50 m".parse()?);
/// let (instance, account) = import::import(&stations, None, Some(log), &options)?;
/// assert_eq!(instance.total_requests(), 2);
/// assert!(account.facts.last().unwrap().starts_with("coverage: 2 of 2 users"));
/// # Ok::<(), workbench::Error>(())
/// ```
pub fn import(
    stations: &Input,
    users: Option<&Input>,
    mut requests: Option<Stream<'_>>,
    options: &Options,
) -> Result<(Instance, Account)> {
    let (mut account, reading) = (Account::default(), &options.reading);
    let mut log = requests.as_mut().map(|stream| Log::open(stream, reading)).transpose()?;
    let is_chosen = log.as_ref().is_some_and(|log| log.has(Role::Size));
    let offered =
        log.as_ref().and_then(|log| log.passed_over(Role::Size)).filter(|_| options.file_size.is_none());
    let (is_offered, file_size) = (offered.is_some(), options.file_size.unwrap_or(Size::Bare(Decimal::ONE)));
    let check = |size| match size {
        Size::Bytes(_) if is_offered => Ok(size),
        Size::Files(_) if is_chosen => size.amount().map(|_| size),
        _ if is_chosen => Ok(size),
        _ => size.in_files(file_size).map(|_| size),
    };
    let sites = sites::stations(stations, check, options, &mut account)?;
    let in_bytes = is_in_bytes(&sites, is_chosen || is_offered).map_err(|error| error.at(&stations.name))?;
    match (offered, &mut log) {
        (Some(_), Some(log)) if in_bytes => log.take(Role::Size)?,
        (Some(name), _) => {
            let text = format!(
                "the sizes in {name} are not used, since the storage counts files; give it in bytes, or give `size_column`"
            );
            account.warn(&["size_column"], text);
        }
        _ => {}
    }
    let is_sized = is_chosen || (is_offered && in_bytes);

    let area = Area { discs: sites.rows.iter().map(|(_, site)| site.disc).collect(), seed: options.seed };
    let (demand, people) = demand_and_users(log, users, &area, in_bytes, options, &mut account)?;

    let default_size = is_sized.then(|| default_size(&demand, options, &mut account)).transpose()?;
    let mut draft = Draft::with_files(options.name.as_ref().unwrap_or(&stations.stem), demand.files)?;
    for (file, size) in demand.sizes.iter() {
        size.or(default_size).map(|size| draft.set_size(file, size)).transpose()?;
    }
    let convert = |size: Size| match size {
        Size::Unlimited => Ok(None),
        _ if is_sized => size.amount().map(Some),
        _ => size.in_files(file_size).map(|files| Some(files.into())),
    };
    add_stations(&mut draft, &sites, convert).map_err(|error| error.at(&stations.name))?;
    draft.set_objective(options.objective);
    let delays = Delays::new(options, &area.discs);
    account.facts.extend(delays.as_ref().map(Delays::fact));
    let requests = demand.rates.by_user()?;
    for (user, &position) in people.rows.iter() {
        let in_range = draft.covering(position).map_err(|error| error.at(&users.unwrap_or(stations).name))?;
        let cost = |station: StationId| {
            delays.as_ref().map_or(Decimal::ZERO, |it| it.at_station(area.discs[station.index()], position))
        };
        let links: Vec<_> = in_range.into_iter().map(|station| (station, cost(station))).collect();
        let mbs_cost = delays.as_ref().map_or(Decimal::ONE, |it| it.at_mbs(position));
        let added = draft.add_user(&people.names.name(user), mbs_cost, &links, &requests(user)?)?;
        draft.locate_user(added, position)?;
    }
    let instance = draft.finish()?;
    account.review(&instance)?;
    Ok((instance, account))
}

fn demand_and_users(
    mut log: Option<Log<'_, '_>>,
    users: Option<&Input>,
    area: &Area,
    in_bytes: bool,
    options: &Options,
    account: &mut Account,
) -> Result<(Demand, Users)> {
    if let (None, Some(log)) = (users, &mut log) {
        log.take_positions()?;
    }
    match log {
        Some(log) if users.is_none() && (log.has(Role::Requester) || log.has_positions()) => {
            Demand::with_clients(log, area, in_bytes, account)
        }
        log => {
            let people = match users {
                Some(input) => sites::users(input, &options.reading, account)?,
                None => area
                    .numbered(options.clients)
                    .inspect(|it| account.facts.push(area.fact(it.rows.len())))?,
            };
            let demand = match log {
                Some(log) => Demand::of(log, &people, in_bytes, options.seed, account)?,
                None => Demand::draw(people.rows.len(), options, account)?,
            };
            Ok((demand, people))
        }
    }
}

/// Whether the stations' sizes are in bytes. Beside sizes of files, all or none must be.
fn is_in_bytes(sites: &Listed<StationId, Site>, has_sizes: bool) -> Result<bool> {
    let sizes = || sites.rows.iter().flat_map(|(_, site)| [site.storage, site.bandwidth]);
    let in_bytes = sizes().any(|size| matches!(size, Size::Bytes(_)));
    match sizes().find(|size| matches!(size, Size::Bare(_) | Size::Files(_))) {
        Some(other) if in_bytes && has_sizes => Err(advise!(
            ["bandwidth"],
            "a storage or a bandwidth is in bytes, so all must be, but one is {other}; give it a unit, or give `bandwidth` unlimited"
        )),
        _ => Ok(in_bytes),
    }
}

/// The size of a file that the log gives none for.
fn default_size(demand: &Demand, options: &Options, account: &mut Account) -> Result<Decimal> {
    let known = || demand.sizes.iter().filter_map(|(_, size)| *size);
    let size = match (options.file_size, known().count()) {
        (Some(size), _) => size.amount().map_err(|error| error.in_option("file_size"))?,
        (None, 0) => return Err(advise!(["file_size"], "no request has a size above 0; give `file_size`")),
        (None, count) => Decimal::rounded(float(&Decimal::sum(known())) / count as f64, 3)?,
    };
    if let Some((file, _)) = demand.sizes.iter().find(|(_, size)| size.is_none()) {
        let (files, first) =
            (counted(demand.sizes.len() - known().count(), "file"), quoted(&demand.files.name(file)));
        account.facts.push(format!("sizes: none is known for {files}, such as {first}, so {size} is taken"));
    }
    Ok(size)
}

fn add_stations(
    draft: &mut Draft,
    sites: &Listed<StationId, Site>,
    convert: impl Fn(Size) -> Result<Option<Decimal>>,
) -> Result<()> {
    for (id, site) in sites.rows.iter() {
        let name = sites.names.name(id);
        let storage = convert(site.storage)?
            .ok_or_else(|| invalid!("the storage of {} cannot be unlimited", quoted(&name)))?;
        let station = draft.add_station(&name, storage, convert(site.bandwidth)?)?;
        draft.locate_station(station, Some(site.disc.centre), Some(site.disc.range))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests;
