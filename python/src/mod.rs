//! The extension module `lmroute._native`.
//! The Python package wraps it, and is the only thing that calls it.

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

/// Names this module's file, by which a result folder tells builds apart.
#[pyfunction]
fn locate(file: PathBuf) {
    crate::harness::LIBRARY_FILE.get_or_init(|| file);
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<instance::Checked>()?;
    module.add_class::<light::Light>()?;
    [
        wrap_pyfunction!(command, module),
        wrap_pyfunction!(locate, module),
        wrap_pyfunction!(answer::route, module),
        wrap_pyfunction!(options::catalogue, module),
        wrap_pyfunction!(spectrum::draw_spectrum, module),
        wrap_pyfunction!(study::generate, module),
        wrap_pyfunction!(study::read_results, module),
        wrap_pyfunction!(study::run_study, module),
        wrap_pyfunction!(study::write_report, module),
    ]
    .into_iter()
    .try_for_each(|function| module.add_function(function?))
}
