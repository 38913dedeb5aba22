//! Instances from files and from each other, and to files.

use std::path::PathBuf;

use pyo3::prelude::*;
use workbench::formats::{self, ReadOptions};
use workbench::{AnyInstance, Problem, Reduction, Variant};

use crate::caching::Caching;
use crate::call::Call;
use crate::fault::Fallible;
use crate::problem::{Bind, Shared, Source};

#[pyfunction]
pub fn read(py: Python<'_>, source: Source, call: Call) -> Fallible<Shared> {
    call.perform(py, move |job| {
        let mut options = ReadOptions::default();
        options.input_format = job.keywords.choice("input_format")?;
        options.capacity = job.keywords.get("capacity")?;
        Ok(AnyInstance::parse(&source.read()?, options)?.into())
    })
}

/// The facility instance, and whether its capacities are all equal.
#[pyfunction]
pub fn reduce(py: Python<'_>, instance: Caching, uniform: bool, call: Call) -> Fallible<(Shared, bool)> {
    call.perform(py, move |job| {
        let variant = if uniform { Variant::Uniform } else { Variant::General };
        let reduction = Reduction::new(&instance.0, job.keywords.parameters()?.c, variant)?;
        Ok((reduction.instance().clone().shared(), reduction.is_uniform()))
    })
}

#[pyfunction]
pub fn save(py: Python<'_>, instance: Shared, path: PathBuf) -> Fallible<()> {
    Ok(py.detach(|| match instance {
        Shared::Caching(it) => formats::write(&path, &|out| it.0.write_json(out)),
        Shared::Facility(it) => formats::write(&path, &|out| it.0.write_json(out)),
    })?)
}

/// JSON from which [`read`] makes an instance with the same arrays.
#[pyfunction]
pub fn serialize(py: Python<'_>, instance: Shared) -> Fallible<Vec<u8>> {
    let mut bytes = Vec::new();
    py.detach(|| match instance {
        Shared::Caching(it) => it.0.write_stated_json(&mut bytes),
        Shared::Facility(it) => it.0.write_json(&mut bytes),
    })?;
    Ok(bytes)
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn write(py: Python<'_>, path: PathBuf, text: &str) -> Fallible<()> {
    Ok(py.detach(|| formats::write(&path, &|out| out.write_all(text.as_bytes())))?)
}
