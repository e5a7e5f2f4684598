//! Generators, and studies with routers that are Python functions.

use std::path::PathBuf;

use pyo3::prelude::*;
use serde_json::json;

use super::answer::Answer;
use super::detached::{UNKNOWN_SIZE, aside, stoppable};
use super::instance::Checked;
use super::value::value;
use crate::generators::Generator;
use crate::harness::{ReportOptions, Results, RunOptions, Study};
use crate::problem::options::Options;
use crate::problem::{Instance, Solution, read_solution};
use crate::router::method::Strategy;
use crate::support::error::{Error, Result};
use crate::support::input::Field;
use crate::support::interrupt::unless_interrupted;

/// The problems as lines of JSON. `keywords` has the count, the seed and the family's parameters.
#[pyfunction]
pub(super) fn generate(family: &str, keywords: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
    let given = value(keywords)?;
    let mut generator = Generator::new(family)?;
    let mut numbers = [1, 0];
    for (name, field) in Field::root(&given).entries()? {
        match ["count", "seed"].iter().position(|&it| it == name) {
            Some(place) => numbers[place] = field.integer(0..=u64::MAX)?,
            None => generator.set(name, &field.scalar()?)?,
        }
    }
    let problem = move |index| {
        Ok(unless_interrupted()
            .and_then(|()| generator.instance(numbers[1], index))?
            .to_json())
    };
    stoppable(keywords.py(), UNKNOWN_SIZE, move || {
        (0..numbers[0]).map(problem).collect()
    })
}

/// `router` returns its answer, and the seconds that are its own.
fn strategy(name: String, version: Option<String>, router: Py<PyAny>) -> Strategy {
    let mut strategy =
        Strategy::for_problems(name, move |instance: &Instance, options: &Options| {
            let limits = options.limits;
            let call = |py: Python<'_>| {
                let seconds = limits.time.map_or(f64::INFINITY, |time| time.as_secs_f64());
                let arguments = (
                    Checked(instance.clone().into()),
                    options.seed,
                    seconds,
                    limits.pushes,
                    limits.memory >> 20,
                );
                let (answer, seconds): (Bound<'_, PyAny>, f64) =
                    router.bind(py).call1(arguments)?.extract()?;
                let mut solution = match answer.cast::<Answer>() {
                    Ok(own) => Solution::clone(&own.get().solution),
                    Err(_) => read_solution(&value(&answer)?)?,
                };
                solution.stats.seconds = seconds;
                Ok(solution)
            };
            let answer = Python::try_attach(|py| {
                call(py).map_err(|raised: PyErr| Error::new(raised.to_string()))
            });
            answer.unwrap_or_else(|| Err(Error::new("Python has shut down")))
        });
    strategy.version = version;
    strategy.times_itself = true;
    strategy
}

/// `study` is a name or a path, or else JSON. Each router comes with its name, its code and its version.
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
    aside(study.py(), || {
        plan.run(folder, &options, |_, _| {}).map(|_| ())
    })
}

/// A result folder keeps its study as TOML.
fn as_toml(json: &str) -> Result<String> {
    let table = serde_json::from_str::<toml::Table>(json)
        .ok()
        .and_then(|table| toml::to_string(&table).ok());
    table.ok_or_else(|| {
        Error::new("the study holds None or a number that is not finite; leave that key out")
    })
}

/// The runs, the stages and the progress as JSON, the headline table, and the full one.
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

#[pyfunction]
pub(super) fn write_report(py: Python<'_>, folder: PathBuf, titles: bool) -> PyResult<()> {
    stoppable(py, UNKNOWN_SIZE, move || {
        let results = Results::read(&folder)?;
        // Each file is written whole, so a report that is left to finish by itself spoils nothing.
        unless_interrupted()
            .and_then(|()| results.write_report_with(&folder, &ReportOptions { titles }))
    })
}
