//! A caching instance: valid once it exists, and counted in whole files.

use std::borrow::Cow;

use crate::base::error::{Result, invalid};
use crate::base::geo::{Coverage, Disc, Position};
use crate::base::ids::{IdVec, Lists, id_type, ids};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::quoted;

id_type! {
    /// A small station of one instance.
    StationId
}
id_type! {
    /// A user class of one instance.
    UserId
}
id_type! {
    /// A file of one instance.
    FileId
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Station {
    pub storage: u64,
    pub bandwidth: u64,
    pub position: Option<Position>,
    pub range: Option<f64>,
}

impl Station {
    pub fn disc(&self) -> Option<Disc> {
        Some(Disc { centre: self.position?, range: self.range? })
    }
}

/// Stations, users and their requests. Read one with [`read_instance`](crate::read_instance), or
/// build one:
///
/// ```
/// let mut builder = workbench::Instance::builder("one cell", ["news", "film"])?;
/// builder.station("n1", 1, 5)?.user("k1", &["n1"], &[("news", 2), ("film", 7)])?;
/// assert_eq!(builder.build().total_requests(), 9);
/// # Ok::<(), workbench::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Instance {
    name: String,
    pub(crate) file_names: Names<FileId>,
    pub(crate) station_names: Names<StationId>,
    pub(crate) user_names: Names<UserId>,
    stations: IdVec<StationId, Station>,
    positions: IdVec<UserId, Option<Position>>,
    in_range: Lists<UserId, StationId>,
    requests: Lists<UserId, (FileId, u64)>,
    total_requests: u64,
    link_count: u64,
}

impl Instance {
    /// Starts an instance with the given files.
    pub fn builder<S: AsRef<str>>(name: &str, files: impl IntoIterator<Item = S>) -> Result<InstanceBuilder> {
        let mut names = Names::new("file");
        for file in files {
            names.add(file.as_ref())?;
        }
        InstanceBuilder::new(name, names)
    }

    /// The name that reports show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The small stations, in input order.
    pub fn stations(&self) -> impl ExactSizeIterator<Item = StationId> + Clone + use<> {
        ids(self.stations.len())
    }

    /// The user classes, in input order.
    pub fn users(&self) -> impl ExactSizeIterator<Item = UserId> + Clone + use<> {
        ids(self.requests.len())
    }

    /// The files, in input order.
    pub fn files(&self) -> impl ExactSizeIterator<Item = FileId> + Clone + use<> {
        ids(self.file_names.len())
    }

    /// S_n: the files that the station can hold, at most the number that exist.
    pub fn storage(&self, station: StationId) -> u64 {
        self.stations[station].storage
    }

    /// B_n: the requests that the station can serve.
    pub fn bandwidth(&self, station: StationId) -> u64 {
        self.stations[station].bandwidth
    }

    /// The stations that cover the user, nearest first.
    pub fn in_range(&self, user: UserId) -> &[StationId] {
        &self.in_range[user]
    }

    /// λ_ki: the user's positive request counts, in the order of the files.
    pub fn requests(&self, user: UserId) -> &[(FileId, u64)] {
        &self.requests[user]
    }

    /// Λ: all requests.
    pub fn total_requests(&self) -> u64 {
        self.total_requests
    }

    /// The station's id in files and reports.
    pub fn station_name(&self, station: StationId) -> Cow<'_, str> {
        self.station_names.name(station)
    }

    /// The user's id in files and reports.
    pub fn user_name(&self, user: UserId) -> Cow<'_, str> {
        self.user_names.name(user)
    }

    /// The file's id in files and reports.
    pub fn file_name(&self, file: FileId) -> Cow<'_, str> {
        self.file_names.name(file)
    }

    pub(crate) fn station(&self, station: StationId) -> &Station {
        &self.stations[station]
    }

    pub(crate) fn position(&self, user: UserId) -> Option<Position> {
        self.positions[user]
    }

    /// An index of the stations' discs. Every station must have one.
    pub(crate) fn coverage(&self) -> Result<Coverage<StationId>> {
        let disc = |id: StationId| {
            let missing = || {
                invalid!("the station {} needs a `position` and a `range`", quoted(&self.station_name(id)))
            };
            Ok((id, self.stations[id].disc().ok_or_else(missing)?))
        };
        Ok(Coverage::new(self.stations().map(disc).collect::<Result<Vec<_>>>()?.into_iter()))
    }

    /// A station without storage or without bandwidth serves nothing.
    pub(crate) fn can_serve(&self, station: StationId) -> bool {
        self.storage(station) > 0 && self.bandwidth(station) > 0
    }

    /// Every positive λ_ki, by user and then file. A position in this order is an *entry*.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (UserId, FileId, u64)> + Clone {
        self.requests
            .iter()
            .flat_map(|(user, asked)| asked.iter().map(move |&(file, count)| (user, file, count)))
    }

    pub(crate) fn entry_count(&self) -> usize {
        self.requests.flat().len()
    }

    /// The entry of a user and file, with its count.
    pub(crate) fn entry(&self, user: UserId, file: FileId) -> Option<(usize, u64)> {
        let at = self.requests[user].binary_search_by_key(&file, |&(file, _)| file).ok()?;
        Some((self.requests.span(user).start + at, self.requests[user][at].1))
    }

    /// The pairs of an entry and a station in range: the size of every model and flow.
    pub(crate) fn link_count(&self) -> u64 {
        self.link_count
    }

    /// The requests from users out of every range.
    pub(crate) fn uncovered_requests(&self) -> u64 {
        self.entries().filter(|&(user, ..)| self.in_range(user).is_empty()).map(|(.., count)| count).sum()
    }

    /// The same instance without (5).
    pub(crate) fn without_bandwidth(&self) -> Self {
        let mut blind = self.clone();
        blind.stations.values_mut().for_each(|station| station.bandwidth = self.total_requests);
        blind
    }
}

/// An instance under construction. Stations come before the users that name them.
#[derive(Clone, Debug)]
pub struct InstanceBuilder {
    instance: Instance,
    first_position: Option<Position>,
}

impl InstanceBuilder {
    pub(crate) fn new(name: &str, files: Names<FileId>) -> Result<Self> {
        limits::FILES.check(files.len())?;
        let instance = Instance {
            name: name.to_owned(),
            file_names: files,
            station_names: Names::new("station"),
            user_names: Names::new("user"),
            stations: IdVec::default(),
            positions: IdVec::default(),
            in_range: Lists::default(),
            requests: Lists::default(),
            total_requests: 0,
            link_count: 0,
        };
        Ok(Self { instance, first_position: None })
    }

    /// Adds a station that holds `storage` files and serves `bandwidth` requests.
    pub fn station(&mut self, id: &str, storage: u64, bandwidth: u64) -> Result<&mut Self> {
        self.add_station(id, Station { storage, bandwidth, position: None, range: None })?;
        Ok(self)
    }

    /// Adds a user class with its stations, nearest first, and its requests for each file.
    pub fn user(&mut self, id: &str, in_range: &[&str], requests: &[(&str, u64)]) -> Result<&mut Self> {
        let Instance { station_names, file_names, .. } = &self.instance;
        let in_range = in_range.iter().map(|name| station_names.resolve(name)).collect::<Result<Vec<_>>>()?;
        let requests = requests.iter().map(|&(name, count)| Ok((file_names.resolve(name)?, count)));
        self.add_user(id, None, &in_range, requests.collect::<Result<_>>()?)?;
        Ok(self)
    }

    /// The finished instance.
    pub fn build(self) -> Instance {
        self.instance
    }

    /// What has been added so far.
    pub(crate) fn partial(&self) -> &Instance {
        &self.instance
    }

    pub(crate) fn add_station(&mut self, id: &str, station: Station) -> Result<StationId> {
        limits::STATIONS.check(self.instance.stations.len() + 1)?;
        limits::CAPACITY.check(station.bandwidth)?;
        self.check_position(station.position)?;
        self.instance.station_names.add(id)?;
        let storage = station.storage.min(self.instance.file_names.len() as u64);
        Ok(self.instance.stations.push(Station { storage, ..station }))
    }

    pub(crate) fn add_user(
        &mut self,
        id: &str,
        position: Option<Position>,
        in_range: &[StationId],
        mut requests: Vec<(FileId, u64)>,
    ) -> Result<UserId> {
        self.check_position(position)?;
        let instance = &mut self.instance;
        limits::USERS.check(instance.positions.len() + 1)?;
        limits::COVERAGE.check(instance.in_range.flat().len() + in_range.len())?;
        let mut stations = in_range.to_vec();
        stations.sort_unstable();
        if let Some(pair) = stations.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(invalid!(
                "the station {} is in range twice",
                quoted(&instance.station_name(pair[0]))
            ));
        }
        requests.sort_unstable();
        if let Some(pair) = requests.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(invalid!(
                "the file {} is repeated in the requests",
                quoted(&instance.file_name(pair[0].0))
            ));
        }
        let total =
            requests.iter().fold(u128::from(instance.total_requests), |sum, &(_, n)| sum + u128::from(n));
        limits::REQUESTS.check(total)?;
        requests.retain(|&(_, count)| count > 0);
        let links = instance.link_count + (in_range.len() * requests.len()) as u64;
        limits::LINKS.check(links)?;
        instance.user_names.add(id)?;
        (instance.total_requests, instance.link_count) = (total as u64, links);
        instance.in_range.push(in_range.iter().copied());
        instance.requests.push(requests);
        Ok(instance.positions.push(position))
    }

    pub(crate) fn check_position(&mut self, position: Option<Position>) -> Result<()> {
        position.map_or(Ok(()), |position| self.first_position.get_or_insert(position).check_like(position))
    }
}
