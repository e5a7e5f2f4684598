//! Routing from Python, and the native object behind the package's `Solution`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::detached::{UNKNOWN_SIZE, by_size, stoppable, with_router};
use super::instance::{Checked, instance, only, state};
use super::options::options_in;
use super::value::{size, value};
use crate::export::{draw_routing, sax_netlist, settings_csv};
use crate::problem::options::{Limits, Options};
use crate::problem::{
    ChipState, CouplerSetting, CouplerState, Instance, RoutedNet, Solution, read_solution,
    read_solutions, verify,
};
use crate::router::explain::summary::{indented, summary};
use crate::support::error::Error;
use crate::support::input::Value;
use crate::support::output::write_whole;

/// A solution, together with the problem that it answers.
#[pyclass(name = "Answer", frozen, module = "lmroute._native")]
pub(super) struct PyAnswer {
    instance: Arc<Instance>,
    pub(super) solution: Arc<Solution>,
    /// The limits under which the problem was routed. The search for ways out gets the same limits.
    limits: Limits,
}

/// Routes `problem`, and keeps the routes in `keep` unless that is `None`. The GIL is held only
/// while the arguments are read.
#[pyfunction]
pub(super) fn route(
    problem: &Bound<'_, PyAny>,
    chip: Option<&Checked>,
    keep: &Bound<'_, PyAny>,
    keywords: &Bound<'_, PyAny>,
) -> PyResult<PyAnswer> {
    let given = value(problem)?;
    let (options, overrides) = options_in(keywords)?;
    let earlier = keep.cast::<PyAnswer>().ok().map(Bound::get);
    let keep = if earlier.is_some() {
        Value::Null
    } else {
        value(keep)?
    };
    options.check(earlier.is_some() || keep != Value::Null)?;
    let limits = options.limits;
    with_router(problem.py(), options, |router| {
        let instance = instance(given, chip, overrides)?;
        let solution = match (earlier, keep) {
            (Some(earlier), _) => {
                router.route_keeping(&instance, &ChipState::from(&*earlier.solution))?
            }
            (None, Value::Null) => router.route(&instance),
            (None, keep) => {
                let name = instance.problem().name.clone();
                let state = by_size(size(&keep), move || state(&keep, &name))?;
                router.route_keeping(&instance, &state)?
            }
        };
        Ok(PyAnswer {
            instance: instance.into(),
            solution: solution.into(),
            limits,
        })
    })
}

impl PyAnswer {
    /// The answer for a `solution` that was not routed from Python, so its limits are not known.
    pub(super) fn of(instance: Arc<Instance>, solution: Solution) -> Self {
        Self {
            instance,
            solution: solution.into(),
            limits: Limits::default(),
        }
    }

    /// Runs `work` on the problem and the solution. If `size` is large, Ctrl-C can interrupt it.
    fn read<T: Send + 'static>(
        &self,
        py: Python<'_>,
        size: usize,
        work: fn(&Instance, &Solution) -> T,
    ) -> PyResult<T> {
        let instance = self.instance.clone();
        let solution = self.solution.clone();
        stoppable(py, size, move || Ok(work(&instance, &solution)))
    }

    /// The number of arcs on all paths, as a measure of the work to process the solution.
    fn size(&self) -> usize {
        self.solution
            .nets
            .iter()
            .flat_map(|net| &net.paths)
            .map(Vec::len)
            .sum()
    }
}

#[pymethods]
impl PyAnswer {
    /// Reads a `solution` from a dictionary, or from the file that a string names. The file format
    /// lacks the `culprit`, so a pickle passes that separately.
    #[new]
    #[pyo3(signature = (problem, solution, culprit = None))]
    fn new(
        problem: &Checked,
        solution: &Bound<'_, PyAny>,
        culprit: Option<(usize, usize)>,
    ) -> PyResult<Self> {
        let given = value(solution)?;
        let mut solution = stoppable(solution.py(), size(&given), move || match given {
            Value::Text(path) => only(read_solutions(&path)?, &path, "solutions; give one")?,
            given => read_solution(&given),
        })?;
        solution.culprit = culprit;
        for warning in problem.0.unmatched_sizes(&solution.nets) {
            if !solution.warnings.contains(&warning) {
                solution.warnings.push(warning);
            }
        }
        Ok(Self::of(problem.0.clone(), solution))
    }

    /// The net and the sink of the connection that was proved impossible. The search for ways out
    /// starts from it.
    fn culprit(&self) -> Option<(usize, usize)> {
        self.solution.culprit
    }

    fn problem(&self) -> Checked {
        Checked(self.instance.clone())
    }

    fn status(&self) -> String {
        self.solution.status.to_string()
    }

    fn wire_length(&self) -> Option<u64> {
        self.solution.wire_length
    }

    fn stats(&self) -> (u64, u64, u64, f64) {
        let stats = self.solution.stats;
        (
            stats.pushes,
            stats.pops,
            stats.peak_arena_bytes,
            stats.seconds,
        )
    }

    fn figures(&self) -> BTreeMap<String, f64> {
        self.solution.figures.clone()
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, self.size(), |_, solution| solution.to_json())
    }

    /// Each net's name and paths.
    fn nets(&self) -> Vec<(&str, Vec<Vec<String>>)> {
        let paths = |net: &RoutedNet| {
            net.paths
                .iter()
                .map(|path| path.iter().map(ToString::to_string).collect())
                .collect()
        };
        self.solution
            .nets
            .iter()
            .map(|net| (net.name.as_str(), paths(net)))
            .collect()
    }

    /// A dictionary from each coupler's name to its setting. To save memory, all couplers in bar
    /// share the object `bar`, and all in cross share the object `cross`.
    fn couplers<'py>(
        &self,
        bar: &Bound<'py, PyAny>,
        cross: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let settings = PyDict::new(bar.py());
        for setting in &self.solution.couplers {
            let &CouplerSetting {
                coupler,
                state,
                ratio,
                ..
            } = setting;
            bar.py().check_signals()?;
            let setting = match state {
                CouplerState::Bar => bar.clone(),
                CouplerState::Cross => cross.clone(),
                CouplerState::Partial => bar.get_type().call1((state.to_string(), ratio))?,
            };
            settings.set_item(coupler.to_string(), setting)?;
        }
        Ok(settings)
    }

    /// For each net, the lengths of its paths.
    fn lengths(&self) -> Vec<Vec<u32>> {
        let graph = self.instance.graph();
        let lengths = |net: &RoutedNet| {
            net.paths
                .iter()
                .map(|it| graph.path_length(&graph.path(it).unwrap_or_default()))
                .collect()
        };
        self.solution.nets.iter().map(lengths).collect()
    }

    /// The first rule that the solution breaks, or `None` if it is a legal routing.
    fn violation(&self, py: Python<'_>) -> PyResult<Option<String>> {
        self.read(py, self.size(), |instance, solution| {
            verify(instance, solution)
                .err()
                .map(|violation| violation.to_string())
        })
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        self.read(py, UNKNOWN_SIZE, draw_routing)
    }

    fn sax(&self, py: Python<'_>) -> PyResult<String> {
        let netlist = self.read(py, self.instance.graph().arc_count(), sax_netlist)?;
        Ok(netlist.map_err(|why| Error::new(format!("there is no netlist: {why}")))?)
    }

    fn write_settings(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        if let Some(why) = self.violation(py)? {
            return Err(Error::new(format!("it was not written: {why}"))
                .in_file(path.display())
                .into());
        }
        Ok(write_whole(
            path,
            self.read(py, self.size(), |_, solution| settings_csv([solution]))?,
        )?)
    }

    fn ways_out(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let options = Options {
            limits: self.limits,
            ..Options::default()
        };
        with_router(py, options, |router| {
            Ok(router.ways_out(&self.instance, &self.solution))
        })
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        Ok(summary(&self.instance, &self.solution) + &indented(&self.ways_out(py)?))
    }
}
