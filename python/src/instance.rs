//! The Python classes for chips and problems that have been checked and have a graph.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use pyo3::prelude::*;
use pyo3::types::PyList;
use serde_json::json;

use super::detached::{UNKNOWN_SIZE, by_size, stoppable, watched, with_router};
use super::options::{Overrides, options_in};
use super::value::{list, size, value};
use crate::export::{Positions, draw_mesh, mesh_netlist};
use crate::mesh::{ArcId, GraphCache};
use crate::problem::options::Options;
use crate::problem::{
    CHIP_KEYS, ChipState, Entry, Instance, Problem, Reader, Unit, read_chips, read_problems,
    read_states,
};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, source_name};
use crate::support::interrupt::unless_interrupted;

/// The graphs built so far. Problems that describe the same mesh share one graph, as they do within
/// a file.
static GRAPHS: LazyLock<GraphCache> = LazyLock::new(GraphCache::default);

/// A checked problem. A chip is stored as a problem with nothing to route.
#[pyclass(frozen, module = "lmroute._native")]
pub(super) struct Checked(pub(super) Arc<Instance>);

/// Reads a problem from a dictionary, or from the file that a string names.
pub(super) fn instance(
    given: Value,
    chip: Option<&Checked>,
    overrides: Overrides,
) -> Result<Instance> {
    let chip = chip.map(|it| it.0.clone());
    by_size(size(&given), move || {
        read_instance(&given, chip.as_deref(), overrides)
    })
}

fn read_instance(given: &Value, chip: Option<&Instance>, overrides: Overrides) -> Result<Instance> {
    if let Value::Text(path) = given {
        if chip.is_some() {
            return Err(
                Error::new("a problem file names its own chip; give the file alone").in_file(path),
            );
        }
        let mut entry = only(
            read_problems(path)?,
            path,
            "problems; take them from read_problems",
        )?;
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

/// Checks `problem`. It reuses the graph of `chip`, unless the problem adds faults.
fn checked(problem: Problem, chip: Option<&Instance>) -> Result<Instance> {
    match chip.filter(|chip| chip.problem().faults.len() == problem.faults.len()) {
        Some(chip) => chip.sibling(problem),
        None => Instance::on(GRAPHS.graph(&problem.mesh)?, problem),
    }
}

/// Returns the single item in `items`, which were read from `path`. If there is not exactly one
/// item, the error gives the number of items, followed by `what`.
pub(super) fn only<T>(items: Vec<T>, path: &str, what: &str) -> Result<T> {
    let several = |items: Vec<T>| {
        Error::new(format!("it has {} {what}", items.len())).in_file(source_name(Path::new(path)))
    };
    <[T; 1]>::try_from(items)
        .map(|[only]| only)
        .map_err(several)
}

/// Reads a chip's state from a dictionary or a list, or from the file that a string names. In a
/// file with several states, `name` selects one.
pub(super) fn state(given: &Value, name: &str) -> Result<ChipState> {
    let Value::Text(path) = given else {
        return ChipState::from_value(given);
    };
    ChipState::for_problem(&read_states(path)?, name, 0, 1)
}

impl Checked {
    fn read<T: Send + 'static>(&self, py: Python<'_>, work: fn(&Instance) -> T) -> PyResult<T> {
        let instance = self.0.clone();
        stoppable(py, instance.graph().arc_count(), move || {
            Ok(work(&instance))
        })
    }
}

#[pymethods]
impl Checked {
    #[staticmethod]
    fn problem(py: Python<'_>, problem: &Bound<'_, PyAny>, chip: Option<&Self>) -> PyResult<Self> {
        let given = value(problem)?;
        Ok(Self(
            watched(py, || instance(given, chip, Overrides::default()))?.into(),
        ))
    }

    /// Reads a chip from the `keys` that describe one in a problem file. If `base` is given, the
    /// keys change that chip.
    #[staticmethod]
    fn chip(py: Python<'_>, keys: &Bound<'_, PyAny>, base: Option<&Self>) -> PyResult<Self> {
        let given = value(keys)?;
        let base = base.map(|it| it.0.clone());
        let size = size(&given).max(base.as_ref().map_or(0, |base| base.graph().arc_count()));
        let read = move || {
            let table = Field::root(&given).open_table(&CHIP_KEYS)?;
            checked(
                Reader::default().chip(base.as_deref().map(Instance::problem), &table)?,
                base.as_deref(),
            )
        };
        Ok(Self(watched(py, || by_size(size, read))?.into()))
    }

    /// Reads the chip in a chip file, or the chip of the first problem in a problem file.
    #[staticmethod]
    fn chip_in(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let first = move || {
            read_chips(&path)?
                .first()
                .ok_or_else(|| Error::new("it is empty").in_file(path.display()))?
                .instance()
        };
        Ok(Self(stoppable(py, UNKNOWN_SIZE, first)?.into()))
    }

    #[staticmethod]
    fn problems_in(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Self>> {
        let checked = |entry: &Entry| {
            Ok(Self(
                unless_interrupted().and_then(|()| entry.instance())?.into(),
            ))
        };
        stoppable(py, UNKNOWN_SIZE, move || {
            read_problems(&path)?.iter().map(checked).collect()
        })
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, |instance| instance.problem().to_json())
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let instance = self.0.clone();
        // Drawing takes a while even for a small netlist, whose parts must be laid out first.
        stoppable(py, UNKNOWN_SIZE, move || Ok(draw_mesh(instance.graph())))
    }

    fn netlist(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, |instance| mesh_netlist(instance.graph()))
    }

    fn couplers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        list(
            py,
            self.0.graph().couplers().map(|coupler| coupler.to_string()),
        )
    }

    /// Each port's name, inward arc and outward arc.
    fn ports<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let graph = self.0.graph();
        let name = |arc| graph.name(arc).to_string();
        let row = |&port: &ArcId| {
            (
                graph.pin(port).to_string(),
                name(port),
                name(port.opposite()),
            )
        };
        list(py, graph.ports().iter().map(row))
    }

    /// What a length of 1 stands for, as JSON.
    fn unit(&self) -> String {
        json!(Unit::of(&self.0)).to_string()
    }

    /// Each arc's name, opposite, length and successors.
    fn arcs<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let graph = self.0.graph();
        let name = |&arc: &ArcId| graph.name(arc).to_string();
        let successors = |arc| Vec::from_iter(graph.successors(arc).iter().map(name));
        let row = |arc: ArcId| {
            (
                name(&arc),
                name(&arc.opposite()),
                graph.length(arc),
                successors(arc),
            )
        };
        list(py, graph.arcs().map(row))
    }

    /// The position of each coupler and of each arc, in the orders of `couplers` and `arcs`.
    fn positions<'py>(&self, py: Python<'py>) -> PyResult<[Bound<'py, PyList>; 2]> {
        let instance = self.0.clone();
        let found = stoppable(py, UNKNOWN_SIZE, move || {
            Ok(Positions::of(instance.graph()))
        })?;
        let pairs = |points: Vec<[f64; 2]>| list(py, points.into_iter().map(|[x, y]| (x, y)));
        Ok([pairs(found.couplers)?, pairs(found.arcs)?])
    }

    /// The lengths that each connection and each device can have, as the JSON that `lmroute lengths
    /// --json` prints.
    #[staticmethod]
    fn lengths(
        problem: &Bound<'_, PyAny>,
        chip: Option<&Self>,
        greatest: &Bound<'_, PyAny>,
        keywords: &Bound<'_, PyAny>,
    ) -> PyResult<String> {
        let given = value(problem)?;
        let (options, overrides) = options_in(keywords)?;
        let greatest = match value(greatest)? {
            Value::Null => None,
            given => {
                let number = Field::root(&given).integer(0..=u32::MAX);
                Some(number.map_err(|error| error.at("max_length"))?)
            }
        };
        let options = Options {
            limits: options.limits,
            tuning: options.tuning,
            ..Options::default()
        };
        with_router(problem.py(), options, |router| {
            let instance = instance(given, chip, overrides)?;
            let lengths = router.adviser().all_lengths(&instance, greatest)?;
            unless_interrupted()?;
            let mut found = json!({"connections": lengths.connections, "devices": lengths.devices});
            if let Some(unit) = Unit::of(&instance) {
                found["unit"] = json!(unit);
            }
            Ok(found.to_string())
        })
    }
}
