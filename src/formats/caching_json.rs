//! A caching instance as JSON.

use std::io::{self, Write};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::json::{self, Count, Document, Entries, Ids, Lazy, Name, Number, Point, Seq};
use crate::base::error::{Result, invalid};
use crate::base::exact::{Decimal, whole_files};
use crate::base::geo::{Coverage, check_range};
use crate::base::limits;
use crate::base::text::quoted;
use crate::caching::{Instance, InstanceBuilder, Station, StationId};

/// Small stations, and the users who ask them for files.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "CachingInstance")]
pub struct File<'a, S, U> {
    /// The version of the format: 1.
    format: Option<Count>,
    /// The file's stem, if left out.
    #[serde(borrow)]
    name: Option<Name<'a>>,
    /// The size of every file, in the unit of storage and bandwidth; 1 if left out.
    file_size: Option<Number>,
    files: Ids<'a>,
    stations: S,
    users: U,
}

pub type Parsed<'a> = File<'a, Vec<Lazy<'a, StationEntry<'a>>>, Vec<Lazy<'a, UserEntry<'a>>>>;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct StationEntry<'a> {
    #[serde(borrow)]
    id: Name<'a>,
    /// The size of the cache.
    storage: Number,
    /// What the station can send in the period.
    bandwidth: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<Point>,
    /// In metres. A distance equal to it is in range.
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<f64>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct UserEntry<'a> {
    #[serde(borrow)]
    id: Name<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    position: Option<Point>,
    /// The stations that cover the user, nearest first. If left out, positions and ranges decide.
    in_range: Option<Vec<Name<'a>>>,
    /// How often each file is asked for.
    requests: Entries<'a, Count>,
}

pub fn read(document: &Document<'_>, stem: &str) -> Result<Instance> {
    let file: Parsed<'_> = document.root()?;
    limits::STATIONS.check(file.stations.len())?;
    limits::USERS.check(file.users.len())?;
    let files = file.files.names("file", limits::FILES).map_err(|error| error.at("files"))?;
    let file_size = file.file_size.map_or(Decimal::ONE, |size| size.0).rational();
    let in_files =
        |key: &str, size: Number| whole_files(&size.0.rational(), &file_size).map_err(|error| error.at(key));
    in_files("file_size", Number(Decimal::ZERO))?;
    let mut builder = InstanceBuilder::new(file.name.as_deref().unwrap_or(stem), files)?;
    document.each("stations", &file.stations, |it| {
        let (storage, bandwidth) = (in_files("storage", it.storage)?, in_files("bandwidth", it.bandwidth)?);
        let (position, range) = (it.position.map(|point| point.0), it.range.map(check_range).transpose()?);
        builder.add_station(&it.id, Station { storage, bandwidth, position, range }).map(drop)
    })?;
    let mut coverage = None;
    document.each("users", &file.users, |user| {
        let position = user.position.map(|point| point.0);
        builder.check_position(position)?;
        let known = builder.partial();
        let in_range = match (&user.in_range, position) {
            (Some(names), _) => names
                .iter()
                .map(|name| known.station_names.resolve(name))
                .collect::<Result<_>>()
                .map_err(|it| it.at("in_range"))?,
            (None, Some(position)) => coverage
                .get_or_insert_with(|| coverage_of(known))
                .as_ref()
                .map_err(Clone::clone)?
                .at(position),
            (None, None) => {
                return Err(invalid!("the user {} needs `in_range` or a `position`", quoted(&user.id)));
            }
        };
        let requests =
            user.requests.0.iter().map(|(name, count)| Ok((known.file_names.resolve(name)?, count.0)));
        let requests = requests.collect::<Result<_>>().map_err(|error| error.at("requests"))?;
        builder.add_user(&user.id, position, &in_range, requests).map(drop)
    })?;
    Ok(builder.build())
}

fn coverage_of(instance: &Instance) -> Result<Coverage<StationId>> {
    instance.coverage().map_err(|error| error.at("there is no `in_range`, so positions decide"))
}

/// Sizes are in whole files, and every user has `in_range`, so a reader needs no geometry.
pub fn write(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let stations = instance.stations().map(|id| {
        let Station { storage, bandwidth, position, range } = *instance.station(id);
        let [storage, bandwidth] = [storage, bandwidth].map(|size| Number(size.into()));
        StationEntry {
            id: Name(instance.station_name(id)),
            storage,
            bandwidth,
            position: position.map(Point),
            range,
        }
    });
    let users = instance.users().map(|id| UserEntry {
        id: Name(instance.user_name(id)),
        position: instance.position(id).map(Point),
        in_range: Some(
            instance.in_range(id).iter().map(|&station| Name(instance.station_name(station))).collect(),
        ),
        requests: instance
            .requests(id)
            .iter()
            .map(|&(file, count)| (instance.file_name(file), Count(count)))
            .collect(),
    });
    let file = File {
        format: Some(Count(json::FORMAT)),
        name: Some(Name(instance.name().into())),
        file_size: Some(Number(Decimal::ONE)),
        files: Ids::of(&instance.file_names),
        stations: Seq(stations),
        users: Seq(users),
    };
    json::write(out, &file)
}
