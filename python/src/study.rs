//! Generators and studies for Python. A router or a figure in a study may be a Python function.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use serde_json::json;

use super::answer::PyAnswer;
use super::detached::{UNKNOWN_SIZE, on_own_thread, stoppable};
use super::instance::Checked;
use super::value::value;
use crate::generators::Generator;
use crate::harness::{self, Figure, Results, RunOptions, Study};
use crate::problem::options::Options;
use crate::problem::{Instance, Solution, read_solution};
use crate::router::method::Strategy;
use crate::support::error::{Error, Result};
use crate::support::input::Field;
use crate::support::interrupt::unless_interrupted;

/// Generates problems of `family`, each as a line of JSON. `keywords` holds the count, the seed and
/// the family's parameters.
#[pyfunction]
pub(super) fn generate(family: &str, keywords: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    let given = value(keywords)?;
    let mut generator = Generator::new(family)?;
    let mut count = 1;
    let mut seed = 0;
    for (name, field) in Field::root(&given).entries()? {
        match name {
            "count" => count = field.integer(0..=u64::MAX)?,
            "seed" => seed = field.integer(0..=u64::MAX)?,
            _ => generator.set(name, &field.scalar()?)?,
        }
    }
    let problem = move |index| {
        unless_interrupted()?;
        Ok(generator.instance(seed, index)?.to_json())
    };
    stoppable(keywords.py(), UNKNOWN_SIZE, move || {
        (0..count).map(problem).collect()
    })
}

/// Makes a strategy of the Python function `router`. An exception in it counts as a crash.
fn strategy(name: String, version: Option<String>, router: Py<PyAny>) -> Strategy {
    let route = move |instance: &Instance, options: &Options| {
        let answer = Python::try_attach(|py| {
            call_router(router.bind(py), instance, options)
                .map_err(|raised| Error::new(raised.to_string()))
        });
        answer.unwrap_or_else(|| Err(Error::new("Python has shut down")))
    };
    let mut strategy = Strategy::for_problems(name, route);
    strategy.version = version;
    strategy.times_itself = true;
    strategy
}

/// Calls a Python `router` on one problem. The router returns its answer and the seconds that it
/// took, which leave out the overhead of the call.
fn call_router(
    router: &Bound<'_, PyAny>,
    instance: &Instance,
    options: &Options,
) -> PyResult<Solution> {
    let limits = options.limits;
    let arguments = (
        Checked(instance.clone().into()),
        options.seed,
        limits.time.map_or(f64::INFINITY, |time| time.as_secs_f64()),
        limits.pushes,
        limits.memory >> 20,
    );
    let (answer, seconds): (Bound<'_, PyAny>, f64) = router.call1(arguments)?.extract()?;
    let mut solution = match answer.cast::<PyAnswer>() {
        Ok(own) => Solution::clone(&own.get().solution),
        Err(_) => read_solution(&value(&answer)?)?,
    };
    solution.stats.seconds = seconds;
    Ok(solution)
}

/// Makes a figure of a name and a Python function, which takes an `Answer`.
fn figure((name, function): (String, Py<PyAny>)) -> Figure {
    Figure::fallible(&name, move |instance, solution| {
        let answer = PyAnswer::of(instance.clone().into(), solution.clone());
        let value = Python::try_attach(|py| {
            let value = function.bind(py).call1((answer,));
            let number = value.and_then(|value| value.extract::<f64>());
            number.map_err(|raised| Error::new(raised.to_string()))
        });
        value.unwrap_or_else(|| Err(Error::new("Python has shut down")))
    })
}

/// The fields of `RunOptions`, as the entries of a Python dictionary.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(super) struct PyRunOptions {
    jobs: usize,
    shard: Option<String>,
    overwrite: bool,
    join: bool,
    redo: Vec<String>,
    prune: bool,
}

/// Runs a study into `folder`. `study` is JSON if `is_json`, and otherwise a name or a path. Each
/// of `routers` is a name, the function's source code, its version, and the function.
#[pyfunction]
pub(super) fn run_study(
    study: &Bound<'_, PyAny>,
    is_json: bool,
    folder: PathBuf,
    routers: Vec<(String, String, Option<String>, Py<PyAny>)>,
    figures: Vec<(String, Py<PyAny>)>,
    options: PyRunOptions,
) -> PyResult<()> {
    let scripts = routers
        .iter()
        .map(|(name, code, ..)| (name.clone(), code.clone()))
        .collect();
    let strategies: Vec<_> = routers
        .into_iter()
        .map(|(name, _, version, router)| strategy(name, version, router))
        .collect();
    let mut plan = match is_json {
        true => {
            let text = as_toml(&study.extract::<String>()?)?;
            stoppable(study.py(), UNKNOWN_SIZE, move || {
                Study::from_toml(&text, &strategies)
            })?
        }
        false => {
            let path = study.extract::<PathBuf>()?;
            stoppable(study.py(), UNKNOWN_SIZE, move || {
                Study::load(path, &strategies)
            })?
        }
    };
    plan.scripts = scripts;
    let plan = plan.with_figures(&Vec::from_iter(figures.into_iter().map(figure)))?;
    let options = RunOptions {
        jobs: options.jobs,
        shard: options.shard.as_deref().map(str::parse).transpose()?,
        overwrite: options.overwrite,
        join: options.join,
        redo: options.redo,
        prune: options.prune,
    };
    on_own_thread(study.py(), || {
        plan.run(folder, &options, |_, _| {}).map(|_| ())
    })
}

/// Works out `figures` from the solutions that a study kept in `folder`.
#[pyfunction]
pub(super) fn add_figures(
    py: Python<'_>,
    folder: PathBuf,
    figures: Vec<(String, Py<PyAny>)>,
) -> PyResult<()> {
    let figures = Vec::from_iter(figures.into_iter().map(figure));
    on_own_thread(py, || harness::add_figures(folder, &figures).map(|_| ()))
}

/// The runs of a result folder. They are read once, so that many solutions can be looked up.
#[pyclass(frozen, module = "lmroute._native")]
pub(super) struct StoredRuns(Arc<Results>);

#[pymethods]
impl StoredRuns {
    #[new]
    fn new(py: Python<'_>, folder: PathBuf) -> PyResult<Self> {
        let results = stoppable(py, UNKNOWN_SIZE, move || Results::read(folder))?;
        Ok(Self(results.into()))
    }

    fn solution(&self, py: Python<'_>, run: u64) -> PyResult<PyAnswer> {
        let results = self.0.clone();
        let (instance, solution) = stoppable(py, UNKNOWN_SIZE, move || results.solution(run))?;
        Ok(PyAnswer::of(instance.into(), solution))
    }
}

/// Converts a study from JSON to TOML, the format in which a result folder stores it.
fn as_toml(json: &str) -> Result<String> {
    let table = serde_json::from_str::<toml::Table>(json)
        .ok()
        .and_then(|table| toml::to_string(&table).ok());
    table.ok_or_else(|| {
        Error::new("the study holds None or a number that is not finite; leave that key out")
    })
}

/// Reads a result folder. Returns three strings: the runs and their details as JSON, the headline
/// table, and the full table.
#[pyfunction]
pub(super) fn read_results(py: Python<'_>, folder: PathBuf) -> PyResult<(String, String, String)> {
    let read = |results: Results| {
        (
            json!(results.records()).to_string(),
            results.table(),
            results.full_table(),
        )
    };
    stoppable(py, UNKNOWN_SIZE, move || Results::read(folder).map(read))
}

/// Writes the report of a result folder. The options in `keys` override the options in `file`,
/// which override the study's own options.
#[pyfunction]
#[pyo3(signature = (folder, file, keys))]
pub(super) fn write_report(
    folder: PathBuf,
    file: Option<PathBuf>,
    keys: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let given = value(keys)?;
    stoppable(keys.py(), UNKNOWN_SIZE, move || {
        let results = Results::read(&folder)?;
        let mut options = match file {
            Some(file) => results.report_options_from(file)?,
            None => results.report_options()?,
        };
        options.read(Field::root(&given))?;
        // After Ctrl-C the report may go on in the background. That does no harm, since each file
        // is written whole or not at all.
        unless_interrupted().and_then(|()| results.write_report_with(&folder, &options))
    })
}
