//! The short way to an instance of the paper's model.

use super::{Draft, FileId, Instance, Station, StationId, UserId};
use crate::base::error::Result;
use crate::base::geo::Position;
use crate::base::limits;
use crate::base::names::Names;

/// An instance of the paper's model under construction. Stations come before the users that name
/// them. A [`Draft`] also takes sizes, costs, resources and rates.
#[derive(Clone, Debug)]
pub struct InstanceBuilder(pub(super) Draft);

impl InstanceBuilder {
    pub(crate) fn new(name: &str, files: Names<FileId>) -> Result<Self> {
        Draft::with_files(name, files).map(Self)
    }

    /// Adds a station that holds `storage` files and serves `bandwidth` requests.
    pub fn station(&mut self, id: &str, storage: u64, bandwidth: u64) -> Result<&mut Self> {
        self.add_station(id, Station { storage, bandwidth, position: None, range: None })?;
        Ok(self)
    }

    /// Adds a user class with its stations, nearest first, and its requests for each file.
    pub fn user(&mut self, id: &str, in_range: &[&str], requests: &[(&str, u64)]) -> Result<&mut Self> {
        let in_range = in_range.iter().map(|name| self.0.station(name)).collect::<Result<Vec<_>>>()?;
        let requests = requests.iter().map(|&(name, count)| Ok((self.0.file(name)?, count)));
        self.add_user(id, None, &in_range, requests.collect::<Result<_>>()?)?;
        Ok(self)
    }

    /// The finished instance.
    pub fn build(self) -> Instance {
        self.0.finish().expect("whole requests at unit cost were checked as they came")
    }

    /// What has been added so far.
    pub(crate) fn partial(&self) -> &Instance {
        &self.0.instance
    }

    pub(crate) fn add_station(&mut self, id: &str, station: Station) -> Result<StationId> {
        limits::CAPACITY.check(station.bandwidth)?;
        let added = self.0.add_station(id, station.storage.into(), Some(station.bandwidth.into()))?;
        self.0.locate_station(added, station.position, station.range)?;
        Ok(added)
    }

    pub(crate) fn add_user(
        &mut self,
        id: &str,
        position: Option<Position>,
        in_range: &[StationId],
        requests: Vec<(FileId, u64)>,
    ) -> Result<UserId> {
        let links: Vec<_> = in_range.iter().map(|&station| (station, 0.into())).collect();
        let requests: Vec<_> = requests.into_iter().map(|(file, count)| (file, count.into())).collect();
        let added = self.0.add_user(id, 1.into(), &links, &requests)?;
        position.map_or(Ok(()), |position| self.0.locate_user(added, position))?;
        Ok(added)
    }
}
