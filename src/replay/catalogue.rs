//! The files of a log, with what the instance or the log says of each.

use crate::base::error::{Error, Result, advise};
use crate::base::exact::Decimal;
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::base::names::Names;
use crate::base::text::{counted, quoted};
use crate::caching::{Amount, FileId, Instance, Objective, ResourceId};
use crate::formats::import::log::{Log, Request};
use crate::formats::import::{Account, Role, Size};

/// A size from a log is rounded up to at least this many decimals.
const PLACES: u32 = 9;

/// A `FileId` here is the catalogue's own, in the order in which the log names the files.
pub struct Catalogue<'a> {
    pub instance: &'a Instance,
    pub names: Names<FileId>,
    pub files: IdVec<FileId, File>,
    /// For each resource, the power of ten in which it is counted. That of bandwidth counts storage too.
    units: IdVec<ResourceId, Decimal>,
    /// Whether the log's sizes were asked for, and so overrule the instance's.
    prefers_log: bool,
    /// Whether every size is 1, so that storage is a number of files.
    counts_files: bool,
    usual_size: Decimal,
    /// The files that the instance lacks, and those of them without a size in the log.
    new: (u64, u64),
}

#[derive(Clone, Copy)]
pub struct File {
    pub size: Amount,
    /// With the size, where the objective is bytes.
    pub weight: Decimal,
    /// Its id in the instance.
    pub known: Option<FileId>,
}

impl<'a> Catalogue<'a> {
    pub fn new(instance: &'a Instance, log: &mut Log<'_, '_>, account: &mut Account) -> Result<Self> {
        let stated = instance.stated();
        let sample = || instance.files().take(if instance.has_equal_sizes() { 1 } else { usize::MAX });
        let usual_size = match sample().collect::<Vec<_>>()[..] {
            [] => Decimal::ONE,
            [file] => stated.size(file),
            ref files => Decimal::rounded(
                files.iter().map(|&file| stated.size(file).to_f64()).sum::<f64>() / files.len() as f64,
                3,
            )?,
        };
        let unit = |resource| {
            let places = match resource {
                ResourceId::BANDWIDTH => sample()
                    .map(|file| stated.size(file).places())
                    .fold(PLACES.max(usual_size.places()), u32::max),
                _ => instance.files().map(|file| stated.usage(file, resource).places()).fold(0, u32::max),
            };
            Decimal::new(1, places)
        };
        let prefers_log = log.has(Role::Size);
        let counts_files = !prefers_log && instance.has_equal_sizes() && usual_size == Decimal::ONE;
        match log.passed_over(Role::Size) {
            Some(name) if counts_files => {
                let text = format!(
                    "the sizes in {name} are not used, since the instance counts whole files; `size_column` makes them count"
                );
                account.warn(&["size_column"], text);
            }
            Some(_) => log.take(Role::Size)?,
            None => {}
        }
        let (names, files, units) =
            (Names::new("file"), IdVec::default(), instance.resources().map(unit).collect());
        Ok(Self { instance, names, files, units, prefers_log, counts_files, usual_size, new: (0, 0) })
    }

    /// The file of a request. A file keeps the size with which it is first seen.
    pub fn file(&mut self, request: &Request<'_>) -> Result<FileId> {
        let file = self.names.find_or_add(request.file)?;
        if file.index() < self.files.len() {
            return Ok(file);
        }
        limits::FILES.check(self.names.len())?;
        let (stated, known) = (self.instance.stated(), self.instance.file_names.find(request.file));
        let (own, logged) =
            (known.map(|file| stated.size(file)), request.size.map(Size::amount).transpose()?);
        let size = if self.prefers_log { logged.or(own) } else { own.or(logged) };
        self.new = (self.new.0 + u64::from(known.is_none()), self.new.1 + u64::from(size.is_none()));
        let in_units = size.unwrap_or(self.usual_size).over(self.units[ResourceId::BANDWIDTH]);
        let too_large = || {
            Error::TooLarge(format!(
                "the size of {} has too many digits beside the others",
                quoted(request.file)
            ))
        };
        let size = Some(in_units.whole).filter(|&it| it < limits::MAGNITUDE).ok_or_else(too_large)?
            + Amount::from(in_units.rest > 0.0);
        let factor =
            if self.instance.objective() == Objective::Bytes { self.in_bytes(size)? } else { Decimal::ONE };
        let weight =
            known.map_or(Decimal::ONE, |file| stated.weight(file)).times(factor).ok_or_else(too_large)?;
        Ok(self.files.push(File { size, weight, known }))
    }

    /// A capacity in the resource's unit, rounded down.
    pub fn in_units(&self, resource: ResourceId, capacity: Decimal) -> Amount {
        capacity.over(self.units[resource]).whole
    }

    /// What one request for the file takes of a resource. A new file takes bandwidth alone.
    pub fn usage(&self, file: FileId, resource: ResourceId) -> Amount {
        match (resource, self.files[file]) {
            (ResourceId::BANDWIDTH, File { size, .. }) => size,
            (_, File { known, .. }) => {
                known.map_or(0, |file| self.in_units(resource, self.instance.stated().usage(file, resource)))
            }
        }
    }

    /// A sum of sizes in the user's unit.
    pub fn in_bytes(&self, amount: Amount) -> Result<Decimal> {
        let bytes = self.units[ResourceId::BANDWIDTH].multiple(amount);
        bytes.ok_or_else(|| {
            Error::TooLarge("the sizes of the requests add up to too many digits; round them".into())
        })
    }

    /// A storage in the unit of sizes.
    pub fn storage(&self, storage: Size) -> Result<Decimal> {
        match storage {
            Size::Bytes(_) if self.counts_files => {
                Err(advise!(["storage"], "the instance counts whole files, so `storage` cannot be in bytes"))
            }
            Size::Files(count) if self.instance.has_equal_sizes() && !self.prefers_log => {
                Ok(count.times(self.usual_size).unwrap_or(count))
            }
            _ => storage.amount().map_err(|error| error.in_option("storage")),
        }
    }

    pub fn fact(&self) -> Option<String> {
        let sizes = match self.new {
            (0, _) => return None,
            (_, 0) => "their sizes are the log's".into(),
            (new, sizeless) if new == sizeless => format!("each has the size {}", self.usual_size),
            (_, sizeless) => {
                format!("the log has no size for {sizeless} of them, so {} is taken", self.usual_size)
            }
        };
        Some(format!("  {} not in the instance; {sizes}", counted(self.new.0, "file")))
    }
}
