//! The library's errors as Python's exceptions.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use workbench::Error;

pyo3::create_exception!(
    workbench,
    SolverError,
    PyRuntimeError,
    "A solver failed, or an answer that was presented as proven is wrong."
);

/// An exception, from either side.
pub struct Fault(PyErr);

pub type Fallible<T> = Result<T, Fault>;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self(match error {
            Error::Solver(text) | Error::Method(text) => SolverError::new_err(text),
            // The library's options have the names of the package's keywords.
            error => PyValueError::new_err(error.to_string()),
        })
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self(error.into())
    }
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        fault.0
    }
}
