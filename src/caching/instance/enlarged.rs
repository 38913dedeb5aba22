//! The same instance with more of something at one station.

use std::borrow::Cow;

use super::{Amount, FileId, Instance, ResourceId, StationId};
use crate::base::error::{Error, Result};
use crate::base::exact::{Decimal, Rational};

/// Something that a station has a limited amount of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asset {
    Storage,
    Resource(ResourceId),
}

impl Asset {
    pub fn all(instance: &Instance) -> impl Iterator<Item = Self> + Clone + use<> {
        [Self::Storage].into_iter().chain(instance.resources().map(Self::Resource))
    }

    pub fn name(self, instance: &Instance) -> Cow<'_, str> {
        if let Self::Resource(resource) = self { instance.resource_name(resource) } else { "storage".into() }
    }

    /// What the station has, in the user's units; `None` is unlimited.
    pub fn stated(self, instance: &Instance, station: StationId) -> Option<Decimal> {
        match self {
            Self::Storage => Some(instance.stated().storage(station)),
            Self::Resource(resource) => instance.stated().capacity(station, resource),
        }
    }

    /// What the station has, where that is less than it could use.
    pub fn limit(self, instance: &Instance, station: StationId) -> Option<Amount> {
        match self {
            Self::Storage => Some(instance.room(station))
                .filter(|&room| room < instance.terms.sizes().sum(instance.files().len())),
            Self::Resource(resource) => instance.limit(station, resource),
        }
    }

    /// What one copy of the file, or one step of requests for it, takes.
    pub fn taken_by(self, instance: &Instance, file: FileId) -> Amount {
        if let Self::Resource(resource) = self { instance.usage(file, resource) } else { instance.size(file) }
    }

    pub fn in_users_units(self, instance: &Instance, amount: Amount) -> Rational {
        match self {
            Self::Storage => instance.in_size_units(amount),
            Self::Resource(resource) => instance.in_resource_units(resource, amount),
        }
    }

    /// The amount as a number that an instance can state.
    pub fn stating(self, instance: &Instance, amount: Amount) -> Result<Decimal> {
        let unit = match self {
            Self::Storage => Some(instance.terms.sizes().unit),
            Self::Resource(resource) => instance.terms.usages[resource].unit.times(instance.step()),
        };
        let too_large =
            || Error::TooLarge(format!("the {} has too many digits to grow", self.name(instance)));
        unit.and_then(|unit| unit.multiple(amount)).ok_or_else(too_large)
    }
}

impl Instance {
    /// A copy in which the station has `stated` of the asset. Ids, steps and ticks stay as they are.
    pub(crate) fn with_capacity(&self, station: StationId, asset: Asset, stated: Decimal) -> Result<Self> {
        let mut copy = self.clone();
        match asset {
            Asset::Storage => {
                copy.terms.storages[station].0 = stated;
                copy.scale_storage()?;
            }
            Asset::Resource(resource) => {
                copy.terms.capacities[station][resource].stated = Some(stated);
                copy.scale_capacities(resource)?;
            }
        }
        copy.classify();
        Ok(copy)
    }
}
