//! Chips and problems, checked and with their graph.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use pyo3::prelude::*;
use serde_json::json;

use super::detached::with_router;
use super::options::{Overrides, options};
use super::value::value;
use crate::chip::{draw_mesh, draw_trace, mesh_netlist};
use crate::cli::traces;
use crate::error::{Error, Result};
use crate::input::{Field, Value, source_name};
use crate::mesh::{ArcId, GraphCache};
use crate::options::Options;
use crate::problem::{CHIP_KEYS, ChipState, Entry, Instance, Problem, Reader, read_chips, read_problems, read_states};

/// Problems that spell out one mesh share its graph, as they do in a file.
static GRAPHS: LazyLock<GraphCache> = LazyLock::new(GraphCache::default);

/// A problem, or a chip as a problem with nothing to route.
#[pyclass(frozen, module = "lmroute._native")]
pub(super) struct Checked(pub(super) Arc<Instance>);

/// Reads a problem from a dictionary, or from the file that a text names.
pub(super) fn instance(given: &Value, chip: Option<&Instance>, overrides: Overrides) -> Result<Instance> {
    if let Value::Text(path) = given {
        if chip.is_some() {
            return Err(Error::new("a problem file names its own chip; give the file alone").in_file(path));
        }
        let mut entry = only(read_problems(path)?, path, "problems; take them from read_problems")?;
        if let Ok(problem) = &mut entry.problem {
            overrides.apply(problem);
        }
        return entry.instance();
    }
    if let Some(mesh) = chip.and(Field::root(given).open_table(&["mesh"])?.get("mesh")) {
        return Err(mesh.error("a chip is given too; keep one"));
    }
    let mut problem = Reader::default().problem_on(chip.map(Instance::problem), given)?;
    overrides.apply(&mut problem);
    checked(problem, chip)
}

fn checked(problem: Problem, chip: Option<&Instance>) -> Result<Instance> {
    match chip.filter(|chip| chip.problem().faults.len() == problem.faults.len()) {
        Some(chip) => chip.sibling(problem),
        None => Instance::on(GRAPHS.graph(&problem.mesh)?, problem),
    }
}

pub(super) fn only<T>(items: Vec<T>, path: &str, what: &str) -> Result<T> {
    let several =
        |items: Vec<T>| Error::new(format!("it has {} {what}", items.len())).in_file(source_name(Path::new(path)));
    <[T; 1]>::try_from(items).map(|[only]| only).map_err(several)
}

/// Reads a chip's state from a dictionary or a list, or from the file that a text names.
pub(super) fn state(given: &Value, name: &str) -> Result<ChipState> {
    let Value::Text(path) = given else { return ChipState::from_value(given) };
    ChipState::for_problem(&read_states(path)?, name, 0, 1).cloned()
}

#[pymethods]
impl Checked {
    #[staticmethod]
    fn problem(py: Python<'_>, problem: &Bound<'_, PyAny>, chip: Option<&Self>) -> PyResult<Self> {
        let given = value(problem)?;
        Ok(Self(py.detach(|| instance(&given, chip.map(|it| &*it.0), Overrides::default()))?.into()))
    }

    /// The keys of a problem that describe a chip, on top of `base` if there is one.
    #[staticmethod]
    fn chip(py: Python<'_>, keys: &Bound<'_, PyAny>, base: Option<&Self>) -> PyResult<Self> {
        let (given, base) = (value(keys)?, base.map(|it| &*it.0));
        let read = || {
            let table = Field::root(&given).open_table(&CHIP_KEYS)?;
            checked(Reader::default().chip(base.map(Instance::problem), &table)?, base)
        };
        Ok(Self(py.detach(read)?.into()))
    }

    /// The chip of a chip file, or of the first problem in a file.
    #[staticmethod]
    fn chip_in(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let first =
            || read_chips(&path)?.first().ok_or_else(|| Error::new("it is empty").in_file(path.display()))?.instance();
        Ok(Self(py.detach(first)?.into()))
    }

    #[staticmethod]
    fn problems_in(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Self>> {
        let all =
            || read_problems(&path)?.iter().map(Entry::instance).map(|it| Ok(Self(it?.into()))).collect::<Result<_>>();
        Ok(py.detach(all)?)
    }

    fn to_json(&self) -> String {
        self.0.problem().to_json()
    }

    fn svg(&self) -> String {
        draw_mesh(self.0.graph())
    }

    fn netlist(&self) -> String {
        mesh_netlist(self.0.graph())
    }

    fn couplers(&self) -> Vec<String> {
        self.0.graph().couplers().map(|coupler| coupler.to_string()).collect()
    }

    /// Each port's name, inward arc and outward arc.
    fn ports(&self) -> Vec<(String, String, String)> {
        let (graph, name) = (self.0.graph(), |arc| self.0.graph().name(arc).to_string());
        graph.ports().iter().map(|&port| (graph.pin(port).to_string(), name(port), name(port.opposite()))).collect()
    }

    /// Each arc's name, opposite, length and successors.
    fn arcs(&self) -> Vec<(String, String, u32, Vec<String>)> {
        let (graph, name) = (self.0.graph(), |&arc: &ArcId| self.0.graph().name(arc).to_string());
        let successors = |arc| graph.successors(arc).iter().map(name).collect();
        graph.arcs().map(|arc| (name(&arc), name(&arc.opposite()), graph.length(arc), successors(arc))).collect()
    }

    /// As `lmroute lengths --json` prints them.
    #[staticmethod]
    fn lengths(
        problem: &Bound<'_, PyAny>,
        chip: Option<&Self>,
        greatest: &Bound<'_, PyAny>,
        keywords: &Bound<'_, PyAny>,
    ) -> PyResult<String> {
        let (given, (options, overrides)) = (value(problem)?, options(&value(keywords)?)?);
        let greatest = Some(value(greatest)?).filter(|it| *it != Value::Null);
        let greatest = greatest
            .map(|it| Field::root(&it).integer(0..=u32::MAX).map_err(|error| error.at("max_length")))
            .transpose()?;
        with_router(problem.py(), Options { limits: options.limits, ..Options::default() }, |router| {
            let instance = instance(&given, chip.map(|it| &*it.0), overrides)?;
            let (connections, devices) =
                (router.lengths(&instance, greatest), router.device_lengths(&instance, greatest));
            Ok(json!({"connections": connections, "devices": devices}).to_string())
        })
    }

    /// The traces as JSON, in words, and as a picture.
    fn trace(
        &self,
        settings: &Bound<'_, PyAny>,
        sources: Vec<String>,
        idle_crosses: Option<bool>,
    ) -> PyResult<(String, String, String)> {
        let given = value(settings)?;
        Ok(settings.py().detach(|| {
            let state = idle_crosses.into_iter().fold(state(&given, "")?, ChipState::with_idle);
            let traces = traces(&self.0, &state, &sources)?;
            let words = traces.iter().map(ToString::to_string).collect();
            Ok::<_, Error>((json!(traces).to_string(), words, draw_trace(&self.0, &state, &traces)?))
        })?)
    }
}
