//! What the two problems have in common on their way to Python and back.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use workbench::report::{Format, Render};
use workbench::{AnyInstance, Input, Problem, Result, Stream};

use crate::arrays::{Array, Numbers, Table};
use crate::caching::Caching;
use crate::facility::Facility;
use crate::fault::Fallible;

/// An instance of either problem, which Python and any running call share.
#[derive(FromPyObject, IntoPyObject)]
pub enum Shared {
    Caching(Caching),
    Facility(Facility),
}

impl From<AnyInstance> for Shared {
    fn from(instance: AnyInstance) -> Self {
        match instance {
            AnyInstance::Caching(instance) => instance.shared(),
            AnyInstance::Facility(instance) => instance.shared(),
        }
    }
}

/// A file, or a name for messages with the content.
#[derive(FromPyObject)]
pub enum Source {
    Memory(String, PyBackedBytes),
    File(PathBuf),
}

impl Source {
    pub fn read(&self) -> Result<Input> {
        match self {
            Self::Memory(name, content) => Input::from_reader(name, &content[..]),
            Self::File(path) => Input::read(path),
        }
    }

    pub fn stream(&self) -> Result<Stream<'_>> {
        match self {
            Self::Memory(name, content) => Stream::from_reader(name, &content[..]),
            Self::File(path) => Stream::open(path),
        }
    }
}

/// A solution as arrays of indices, which are in range.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Parts {
    /// Rows of station and file; or of client, facility and count.
    pub chosen: Array<u64>,
    /// Rows of user, file and station, and the requests of each.
    pub routing: Option<(Array<u64>, Numbers)>,
    pub lower_bound: Option<Numbers>,
}

/// A solution as a user states it.
#[derive(FromPyObject)]
pub enum Stated {
    Arrays(Parts),
    Text(Source),
}

/// A problem that Python can hold.
pub trait Bind: Problem + Clone + Send + 'static {
    fn shared(self) -> Shared;

    fn propose(&self, parts: &Parts) -> Result<Self::Proposal>;

    /// A solution's arrays, or none if there is no solution.
    fn tables(&self, solved: &Self::Solved) -> Vec<Table>;

    fn proposal(&self, stated: &Stated) -> Result<Self::Proposal> {
        match stated {
            Stated::Arrays(parts) => self.propose(parts),
            Stated::Text(source) => self.read_solution(&source.read()?),
        }
    }
}

pub fn rendered(result: &impl Render, format: Format) -> Fallible<String> {
    let mut bytes = Vec::new();
    result.render(format, &mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// A result as the program prints it: its table, its JSON and its CSV.
pub type Forms = (String, String, String);

pub fn forms(result: &impl Render) -> Fallible<Forms> {
    Ok((rendered(result, Format::Table)?, rendered(result, Format::Json)?, rendered(result, Format::Csv)?))
}
