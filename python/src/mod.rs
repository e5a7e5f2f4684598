//! The extension module `lmroute._native`. Only the Python package in `python/lmroute/` calls it.
//!
//! Begin with `route` in `answer.rs`. `value.rs` converts Python objects for the readers, and
//! `detached.rs` runs work without the GIL.
//!
//! This folder may import from `cli`, `export`, `generators`, `harness`, `mesh`, `optics`,
//! `problem`, `router`, `support`.

mod answer;
mod detached;
mod instance;
mod light;
mod options;
mod spectrum;
mod study;
mod value;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    lmroute,
    Error,
    PyValueError,
    "Bad input, or a file that cannot be read or written."
);

impl From<crate::support::error::Error> for PyErr {
    fn from(error: crate::support::error::Error) -> Self {
        Error::new_err(error.to_string())
    }
}

/// Runs the `lmroute` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| crate::cli::run(arguments))
}

/// Records the path of this module's library file. A result folder uses that file to tell builds
/// apart.
#[pyfunction]
fn locate(file: PathBuf) {
    crate::harness::LIBRARY_FILE.get_or_init(|| file);
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<answer::PyAnswer>()?;
    module.add_class::<instance::Checked>()?;
    module.add_class::<light::PyLight>()?;
    module.add_class::<study::StoredRuns>()?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(locate, module)?)?;
    module.add_function(wrap_pyfunction!(answer::route, module)?)?;
    module.add_function(wrap_pyfunction!(options::catalogue, module)?)?;
    module.add_function(wrap_pyfunction!(spectrum::draw_spectrum, module)?)?;
    module.add_function(wrap_pyfunction!(study::add_figures, module)?)?;
    module.add_function(wrap_pyfunction!(study::generate, module)?)?;
    module.add_function(wrap_pyfunction!(study::read_results, module)?)?;
    module.add_function(wrap_pyfunction!(study::run_study, module)?)?;
    module.add_function(wrap_pyfunction!(study::write_report, module)?)?;
    Ok(())
}
