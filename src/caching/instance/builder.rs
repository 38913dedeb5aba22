//! The short way to an instance of the paper's model.

use super::{Draft, Instance};
use crate::base::error::Result;
use crate::base::exact::Decimal;
use crate::base::limits;

/// An instance of the paper's model under construction. Stations come before the users that name
/// them. A [`Draft`] also takes sizes, costs, resources and rates.
#[derive(Clone, Debug)]
pub struct InstanceBuilder(pub(super) Draft);

impl InstanceBuilder {
    /// Adds a station that holds `storage` files and serves `bandwidth` requests.
    pub fn station(&mut self, id: &str, storage: u64, bandwidth: u64) -> Result<&mut Self> {
        limits::CAPACITY.check(bandwidth)?;
        self.0.add_station(id, storage.into(), Some(bandwidth.into()))?;
        Ok(self)
    }

    /// Adds a user class with its stations, nearest first, and its requests for each file.
    pub fn user(&mut self, id: &str, in_range: &[&str], requests: &[(&str, u64)]) -> Result<&mut Self> {
        let links = in_range.iter().map(|name| Ok((self.0.station(name)?, Decimal::ZERO)));
        let links = links.collect::<Result<Vec<_>>>()?;
        let requests = requests.iter().map(|&(name, count)| Ok((self.0.file(name)?, count.into())));
        self.0.add_user(id, Decimal::ONE, &links, &requests.collect::<Result<Vec<_>>>()?)?;
        Ok(self)
    }

    /// The finished instance.
    pub fn build(self) -> Instance {
        self.0.finish().expect("whole requests at unit cost were checked as they came")
    }
}
