//! Flat arrays in and out, through the buffer protocol.

use std::ops::Range;

use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use workbench::{Decimal, Result};

/// A copy of an array, so that nothing done to it in Python reaches the library.
pub struct Array<T>(pub Vec<T>);

impl<T: Element> FromPyObject<'_, '_> for Array<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        PyBuffer::get(&object)?.to_vec(object.py()).map(Self)
    }
}

/// Numbers that are 0 or more, in a type that keeps their shortest decimals.
#[derive(FromPyObject)]
pub enum Numbers {
    Counts(Array<u64>),
    Doubles(Array<f64>),
    Singles(Array<f32>),
}

impl Numbers {
    pub fn get(&self, at: usize) -> Result<Decimal> {
        match self {
            Self::Counts(counts) => Ok(counts.0[at].into()),
            Self::Doubles(doubles) => doubles.0[at].try_into(),
            // The shortest decimal of the single is 0.1 where that of its double is 0.10000000149011612.
            Self::Singles(singles) => singles.0[at].to_string().parse(),
        }
    }

    /// The same with the argument's name and the index in an error.
    pub fn of(&self, name: &str, at: usize) -> Result<Decimal> {
        self.get(at).map_err(|error| error.at(format_args!("{name}[{at}]")))
    }

    /// The same where infinity is no limit.
    pub fn limit(&self, name: &str, at: usize) -> Result<Option<Decimal>> {
        let is_infinite = match self {
            Self::Counts(_) => false,
            Self::Doubles(doubles) => doubles.0[at].is_infinite(),
            Self::Singles(singles) => singles.0[at].is_infinite(),
        };
        (!is_infinite).then(|| self.of(name, at)).transpose()
    }
}

/// A matrix in compressed sparse rows.
#[derive(FromPyObject)]
pub struct Rows {
    starts: Array<u64>,
    columns: Array<u64>,
    values: Numbers,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.starts.0.len() - 1
    }

    fn span(&self, row: usize) -> Range<usize> {
        self.starts.0[row] as usize..self.starts.0[row + 1] as usize
    }

    /// The stored values of a row, each with the id of its column.
    pub fn row<I: Copy>(&self, name: &str, row: usize, ids: &[I]) -> Result<Vec<(I, Decimal)>> {
        let entry = |at: usize| {
            let column = self.columns.0[at] as usize;
            let value =
                self.values.get(at).map_err(|error| error.at(format_args!("{name}[{row}, {column}]")));
            Ok((ids[column], value?))
        };
        self.span(row).map(entry).collect()
    }
}

/// Rows of doubles, as the bytes that `numpy.frombuffer` reads. Every index and count fits one exactly.
pub type Table = Vec<u8>;

pub fn table<const WIDTH: usize>(rows: impl IntoIterator<Item = [f64; WIDTH]>) -> Table {
    let mut bytes = Vec::new();
    rows.into_iter().flatten().for_each(|value| bytes.extend_from_slice(&value.to_ne_bytes()));
    bytes
}

/// An id as a cell of a [`Table`].
pub fn index(id: impl Into<usize>) -> f64 {
    id.into() as f64
}
