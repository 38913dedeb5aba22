//! The native half of the Python package, on the library's public API alone.
//!
//! The Python half checks shapes and labels, and hands over flat arrays. This half turns them into the
//! library's types, runs the call while the interpreter stays responsive (the module `call`), and hands back flat
//! arrays or the JSON and CSV that the program prints. `_core.pyi` has the types of what is exported.

#![deny(unsafe_code)]

mod analysis;
mod arrays;
mod building;
mod caching;
mod call;
mod facility;
mod fault;
mod files;
mod function;
mod keywords;
mod logs;
mod problem;
mod solving;
mod studies;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// The `workbench` program, with its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>, program: PathBuf) -> u8 {
    py.detach(|| workbench::cli::run(arguments, Some(program)))
}

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        analysis::{explain, regret},
        caching::Caching,
        call::wait_for_solvers,
        command,
        facility::Facility,
        fault::SolverError,
        files::{read, reduce, save, serialize, write},
        logs::{generate_log, import_tables, replay_log},
        solving::{compare, evaluate, methods, solve, solvers, verify},
        studies::{generate, hunt, report, sweep},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
