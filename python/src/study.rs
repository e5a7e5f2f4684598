//! Generators and studies for Python. A router in a study may be a Python function.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;

use super::answer::PyAnswer;
use super::detached::{UNKNOWN_SIZE, on_own_thread, stoppable};
use super::instance::Checked;
use super::value::value;
use crate::generators::Generator;
use crate::harness::{Results, RunOptions, Study};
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

/// Runs a study into `folder`. `study` is JSON if `is_json`, and otherwise a name or a path. Each
/// of `routers` is a name, the function's source code, its version, and the function.
#[pyfunction]
#[pyo3(signature = (study, is_json, folder, routers, jobs, shard, overwrite))]
pub(super) fn run_study(
    study: &Bound<'_, PyAny>,
    is_json: bool,
    folder: PathBuf,
    routers: Vec<(String, String, Option<String>, Py<PyAny>)>,
    jobs: usize,
    shard: Option<&str>,
    overwrite: bool,
) -> PyResult<()> {
    let scripts = routers
        .iter()
        .map(|(name, code, ..)| format!("{name:?}{code:?}"))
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
    let options = RunOptions {
        jobs,
        shard: shard.map(str::parse).transpose()?,
        overwrite,
    };
    on_own_thread(study.py(), || {
        plan.run(folder, &options, |_, _| {}).map(|_| ())
    })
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

/// Reads a result folder. Returns three strings: the runs, stages and progress as JSON, the
/// headline table, and the full table.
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
