//! An instance in the earliest format that holds it.

use std::io::{self, Write};

use super::{File, FileEntry, Files, GENERAL, Listed, StationEntry, UserEntry};
use crate::base::exact::Decimal;
use crate::caching::{FileId, Instance, Objective, ResourceId, StationId, UserId};
use crate::formats::json::{self, Capacity, Count, Entries, Name, Number, Point, Seq};

/// The format of this instance and of its solutions.
pub fn format_of(instance: &Instance) -> u64 {
    let counts_requests = instance.departure().is_none() && instance.tick() == Decimal::ONE;
    // Format 1 would need a number for no limit, and that number could bind on other demand.
    let is_limited = |station| instance.stated().capacity(station, ResourceId::BANDWIDTH).is_some();
    if counts_requests && instance.resources().len() == 1 && instance.stations().all(is_limited) {
        1
    } else {
        GENERAL
    }
}

/// Every user has `in_range`, so a reader needs no geometry. Format 1 has its sizes in whole files.
pub fn write(out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    write_in(format_of(instance), out, instance)
}

impl Instance {
    /// Writes format 2 even where format 1 would do, so that sizes and capacities read back as they
    /// were [stated](Self::stated), and not in whole files.
    pub fn write_stated_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_in(GENERAL, out, self)
    }
}

fn write_in(format: u64, out: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let writer = Writer { instance, is_general: format == GENERAL };
    let file = File {
        format: Some(Count(format)),
        name: Some(Name(instance.name().into())),
        objective: Some(instance.objective()).filter(|&it| writer.is_general && it != Objective::Requests),
        step: unless(Decimal::ONE, instance.step()),
        file_size: writer.common_size().map(Number),
        files: writer.files(),
        stations: Seq(instance.stations().map(|station| writer.station(station))),
        users: Seq(instance.users().map(|user| writer.user(user))),
    };
    json::write(out, &file)
}

fn unless(default: Decimal, value: Decimal) -> Option<Number> {
    (value != default).then_some(Number(value))
}

fn unless_empty<V>(entries: Entries<'_, V>) -> Option<Entries<'_, V>> {
    Some(entries).filter(|entries| !entries.0.is_empty())
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    instance: &'a Instance,
    is_general: bool,
}

impl<'a> Writer<'a> {
    fn common_size(self) -> Option<Decimal> {
        if !self.is_general {
            return Some(Decimal::ONE);
        }
        self.instance.has_equal_sizes().then(|| self.instance.size_unit())
    }

    /// Those besides bandwidth. A file names them through its stations, so without any it has none.
    fn resources(self) -> impl Iterator<Item = ResourceId> {
        self.instance.resources().skip(1).filter(move |_| self.instance.stations().len() > 0)
    }

    fn files(self) -> Files<'a, FileEntry<'a>> {
        let (files, names) = (self.instance.files(), &self.instance.file_names);
        if names.is_numbered()
            && !(self.is_general && files.clone().any(|file| self.described(file).is_some()))
        {
            return Files::Numbered(Count(files.len() as u64));
        }
        let listed =
            |file| self.described(file).map_or_else(|| Listed::Id(Name(names.name(file))), Listed::Described);
        Files::Listed(files.map(listed).collect())
    }

    /// The file as an object, unless its id says everything.
    fn described(self, file: FileId) -> Option<FileEntry<'a>> {
        let (instance, stated) = (self.instance, self.instance.stated());
        let size = (!instance.has_equal_sizes()).then(|| Number(stated.size(file)));
        let weight = unless(Decimal::ONE, stated.weight(file));
        let used = |it| Some((instance.resource_name(it), unless(Decimal::ZERO, stated.usage(file, it))?));
        let uses = unless_empty(self.resources().filter_map(used).collect());
        let says_more = self.is_general && (size.is_some() || weight.is_some() || uses.is_some());
        says_more.then(|| FileEntry { id: Name(instance.file_name(file)), size, weight, uses })
    }

    fn station(self, station: StationId) -> StationEntry<'a> {
        let (instance, stated) = (self.instance, self.instance.stated());
        let capacity = |resource| Capacity(stated.capacity(station, resource).map(Number));
        let (storage, bandwidth) = if self.is_general {
            (stated.storage(station), capacity(ResourceId::BANDWIDTH))
        } else {
            (instance.storage(station).into(), Capacity(Some(Number(instance.bandwidth(station).into()))))
        };
        // A resource that is unlimited everywhere must still be named by some station.
        let is_unlimited = |resource| instance.stations().all(|it| stated.capacity(it, resource).is_none());
        let listed = self
            .resources()
            .filter(|&it| capacity(it).0.is_some() || (usize::from(station) == 0 && is_unlimited(it)));
        StationEntry {
            id: Name(instance.station_name(station)),
            storage: Number(storage),
            bandwidth,
            resources: unless_empty(listed.map(|it| (instance.resource_name(it), capacity(it))).collect()),
            position: instance.station_position(station).map(Point),
            range: instance.station_range(station),
        }
    }

    fn user(self, user: UserId) -> UserEntry<'a> {
        let (instance, stated) = (self.instance, self.instance.stated());
        let cost = |(station, cost)| Some((instance.station_name(station), unless(Decimal::ZERO, cost)?));
        UserEntry {
            id: Name(instance.user_name(user)),
            position: instance.user_position(user).map(Point),
            in_range: Some(
                instance.in_range(user).iter().map(|&it| Name(instance.station_name(it))).collect(),
            ),
            costs: self
                .is_general
                .then(|| stated.links(user).filter_map(cost).collect())
                .and_then(unless_empty),
            mbs_cost: self.is_general.then(|| unless(Decimal::ONE, stated.mbs_cost(user))).flatten(),
            requests: stated
                .requests(user)
                .map(|(file, rate)| (instance.file_name(file), Number(rate)))
                .collect(),
        }
    }
}
