//! From the parsed file to a [`Draft`].

use std::collections::HashMap;
use std::num::NonZeroUsize;

use super::{FileEntry, Files, GENERAL, Listed, Opened, Parsed, StationEntry, UserEntry};
use crate::base::error::{Result, invalid};
use crate::base::exact::Decimal;
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::quoted;
use crate::caching::{Draft, FileId, Instance, ResourceId, StationId};
use crate::formats::json::{Document, Entries, Name, Number, Taker, check_format_up_to};

pub fn read(document: &Document<'_>, stem: &str) -> Result<Instance> {
    document.check_format(GENERAL)?;
    read_parsed(document, &document.root()?, stem)
}

pub fn read_parsed<'a>(document: &Document<'a>, file: &Parsed<'a>, stem: &str) -> Result<Instance> {
    let mut reader = begin(document, file, stem)?;
    limits::USERS.check(file.users.len())?;
    document.each("users", &file.users, |user| reader.take(&user))?;
    reader.draft.finish()
}

/// A faster way for a file that ends with its users. It is `None` for any other, and for an error that has a place.
pub fn read_in_one_pass(
    document: &Document<'_>,
    stem: &str,
    threads: Option<NonZeroUsize>,
) -> Option<Result<Instance>> {
    let begin = |head: Opened<'_, Option<()>>| begin(document, &head, stem);
    document.in_one_pass("users", threads, begin).map(|reader| reader.draft.finish())
}

/// Reads all but the users.
fn begin<'a, U>(document: &Document<'a>, file: &Opened<'a, U>, stem: &str) -> Result<Reader> {
    let format = Format(file.format.map(|count| count.0));
    format.0.map_or(Ok(()), |format| check_format_up_to(format, GENERAL))?;
    format.admits(&[("`objective`", file.objective.is_some()), ("`step`", file.step.is_some())])?;
    limits::STATIONS.check(file.stations.len())?;

    let (mut names, listed) = match &file.files {
        Files::Numbered(count) => (Names::numbered("file", count.0 as usize), &[][..]),
        Files::Listed(listed) => (Names::new("file"), &listed[..]),
    };
    limits::FILES.check(names.len() + listed.len()).map_err(|error| error.at("files"))?;
    let mut described = Vec::new();
    for (at, item) in listed.iter().enumerate() {
        match item {
            Listed::Id(id) => names.add(id).map(drop).map_err(|error| error.at("files"))?,
            Listed::Described(lazy) => {
                let id = document.with(&|| format!("files[{at}]"), lazy, |entry| names.add(&entry.id))?;
                described.push((id, lazy));
            }
        }
    }

    let mut draft = Draft::with_files(file.name.as_deref().unwrap_or(stem), names)?;
    draft.set_objective(file.objective.unwrap_or_default());
    if let Some(Number(step)) = file.step {
        draft.set_step(step).map_err(|error| error.at("step"))?;
    }
    if let Some(Number(size)) = file.file_size {
        draft.set_file_size(size).map_err(|error| error.at("file_size"))?;
    }
    let mut reader = Reader { draft, format };
    document.each("stations", &file.stations, |station| reader.station(&station))?;
    // The stations have named the resources by now.
    for (id, lazy) in described {
        document.with(&|| format!("files[{}]", usize::from(id)), lazy, |entry| reader.file(id, &entry))?;
    }
    Ok(reader)
}

/// The format that the file states.
#[derive(Clone, Copy)]
struct Format(Option<u64>);

impl Format {
    /// Refuses the first part of format 2 that is present, if the file says that it is of format 1.
    fn admits(self, parts: &[(&str, bool)]) -> Result<()> {
        match parts.iter().find(|&&(_, is_present)| is_present) {
            Some((part, _)) if self.0 == Some(1) => {
                Err(invalid!("{part} needs \"format\": 2, and this file says 1"))
            }
            _ => Ok(()),
        }
    }
}

struct Reader {
    draft: Draft,
    format: Format,
}

fn pairs<'a, 'b, V>(entries: &'a Option<Entries<'b, V>>) -> impl Iterator<Item = &'a (Name<'b>, V)> {
    entries.iter().flat_map(|entries| &entries.0)
}

impl Reader {
    fn station(&mut self, entry: &StationEntry<'_>) -> Result<()> {
        let bandwidth = entry.bandwidth.0.map(|number| number.0);
        self.format.admits(&[
            ("unlimited bandwidth", bandwidth.is_none()),
            ("`resources`", entry.resources.is_some()),
        ])?;
        let draft = &mut self.draft;
        let station = draft.add_station(&entry.id, entry.storage.0, bandwidth)?;
        for (name, capacity) in pairs(&entry.resources) {
            let resource = draft
                .resource(name)
                .or_else(|_| draft.add_resource(name))
                .map_err(|it| it.at("resources"))?;
            if resource == ResourceId::BANDWIDTH {
                return Err(invalid!("resources: `bandwidth` is a key of the station itself"));
            }
            capacity.0.map_or(Ok(()), |Number(amount)| draft.set_capacity(station, resource, amount))?;
        }
        draft.locate_station(station, entry.position.map(|point| point.0), entry.range)
    }

    fn file(&mut self, file: FileId, entry: &FileEntry<'_>) -> Result<()> {
        self.format.admits(&[("a file that is an object", true)])?;
        let draft = &mut self.draft;
        if let Some(Number(size)) = entry.size {
            draft.set_size(file, size).map_err(|error| error.at("size"))?;
        }
        if let Some(Number(weight)) = entry.weight {
            draft.set_weight(file, weight)?;
        }
        for (name, Number(amount)) in pairs(&entry.uses) {
            let resource =
                draft.resource(name).map_err(|error| error.at("uses: among the stations' `resources`"))?;
            if resource == ResourceId::BANDWIDTH {
                return Err(invalid!("uses: the bandwidth that a request uses is its file's `size`"));
            }
            draft.set_use(file, resource, *amount)?;
        }
        Ok(())
    }

    fn links(&mut self, entry: &UserEntry<'_>) -> Result<Vec<(StationId, Decimal)>> {
        let draft = &mut self.draft;
        let free = |station| (station, Decimal::ZERO);
        let mut links: Vec<_> = match (&entry.in_range, entry.position) {
            (Some(names), _) => {
                let stations = names.iter().map(|name| draft.station(name).map(free));
                stations.collect::<Result<_>>().map_err(|error| error.at("in_range"))?
            }
            (None, Some(point)) => {
                draft.check_position(point.0)?;
                let stations = draft
                    .covering(point.0)
                    .map_err(|it| it.at("there is no `in_range`, so positions decide"))?;
                stations.into_iter().map(free).collect()
            }
            (None, None) => {
                return Err(invalid!("the user {} needs `in_range` or a `position`", quoted(&entry.id)));
            }
        };
        if let Some(costs) = &entry.costs {
            let mut places: HashMap<StationId, usize> = links.iter().map(|link| link.0).zip(0..).collect();
            for (name, Number(cost)) in &costs.0 {
                let place = places.remove(&draft.station(name).map_err(|error| error.at("costs"))?);
                let out_of_range =
                    || invalid!("costs: the station {} is not in this user's range", quoted(name));
                links[place.ok_or_else(out_of_range)?].1 = *cost;
            }
        }
        Ok(links)
    }
}

impl<'a> Taker<'a> for Reader {
    type Object = UserEntry<'a>;

    fn take(&mut self, entry: &UserEntry<'a>) -> Result<()> {
        self.format
            .admits(&[("`costs`", entry.costs.is_some()), ("`mbs_cost`", entry.mbs_cost.is_some())])?;
        if let Some((_, Number(rate))) = entry.requests.0.iter().find(|(_, rate)| rate.0.places() > 0) {
            self.format.admits(&[(&format!("requests: {rate} is not a whole number; a rate"), true)])?;
        }
        let links = self.links(entry)?;
        let requests = entry.requests.0.iter().map(|(name, rate)| Ok((self.draft.file(name)?, rate.0)));
        let requests: Vec<_> = requests.collect::<Result<_>>().map_err(|error| error.at("requests"))?;
        let mbs_cost = entry.mbs_cost.map_or(Decimal::ONE, |cost| cost.0);
        let user = self.draft.add_user(&entry.id, mbs_cost, &links, &requests)?;
        entry.position.map_or(Ok(()), |point| self.draft.locate_user(user, point.0))
    }
}
