//! Traces and spectra for Python: the light on a chip with given settings.

use std::sync::Arc;

use pyo3::prelude::*;
use serde::Serialize;
use serde_json::json;

use super::detached::{UNKNOWN_SIZE, stoppable};
use super::instance::{Checked, state};
use super::spectrum::{PlainSpectrum, plain, sweep};
use super::value::{size, value};
use crate::export::draw_trace;
use crate::mesh::{ArcId, Pin};
use crate::optics::{Trace, spectrum, traces};
use crate::problem::{ChipState, Instance};
use crate::support::error::Result;

/// A chip with its settings and its sources of light. Traces can be very large, so they are not
/// stored, and each method follows the light anew.
#[pyclass(name = "Light", frozen, module = "lmroute._native")]
pub(super) struct PyLight(Arc<Setup>);

struct Setup {
    chip: Arc<Instance>,
    state: ChipState,
    sources: Vec<Pin>,
}

impl Setup {
    /// Traces the light from each source, and collects what `read` makes of each trace.
    fn each<T>(&self, read: impl Fn(Trace) -> T) -> Result<Vec<T>> {
        traces(&self.chip, &self.state, &self.sources)?
            .map(|trace| trace.map(&read))
            .collect()
    }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("a trace has only text keys")
}

impl PyLight {
    fn run<T: Send + 'static>(&self, py: Python<'_>, work: fn(&Setup) -> Result<T>) -> PyResult<T> {
        let setup = self.0.clone();
        // Even on a small chip, light may circle for a long time.
        stoppable(py, UNKNOWN_SIZE, move || work(&setup))
    }
}

#[pymethods]
impl PyLight {
    #[new]
    fn new(
        chip: &Checked,
        settings: &Bound<'_, PyAny>,
        sources: Vec<String>,
        idle_crosses: Option<bool>,
    ) -> PyResult<Self> {
        let given = value(settings)?;
        let chip = chip.0.clone();
        stoppable(settings.py(), size(&given), move || {
            let mut state = state(&given, "")?;
            if let Some(crosses) = idle_crosses {
                state = state.with_idle(crosses);
            }
            let sources = sources
                .iter()
                .map(|source| chip.pin(source))
                .collect::<Result<_>>()?;
            Ok(Self(Arc::new(Setup {
                chip,
                state,
                sources,
            })))
        })
    }

    /// For each trace: its source, its ends as JSON, and its summary in words.
    fn ends(&self, py: Python<'_>) -> PyResult<Vec<(String, String, String)>> {
        self.run(py, |setup| {
            setup.each(|trace| (trace.from.clone(), to_json(&trace.ends), trace.to_string()))
        })
    }

    /// Each trace as JSON.
    fn traces(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.run(py, |setup| setup.each(|trace| to_json(&trace)))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        self.run(py, |setup| {
            draw_trace(&setup.chip, &setup.state, &setup.each(|trace| trace)?)
        })
    }

    fn spectrum(&self, keywords: &Bound<'_, PyAny>) -> PyResult<PlainSpectrum> {
        let sweep = sweep(&value(keywords)?)?;
        let setup = self.0.clone();
        let spectrum = stoppable(keywords.py(), UNKNOWN_SIZE, move || {
            spectrum(&setup.chip, &setup.state, &setup.sources, sweep)
        })?;
        plain(keywords.py(), spectrum)
    }

    /// The settings as JSON. They include the phases that any drive gives, and the states assumed
    /// for idle couplers.
    fn settings(&self, py: Python<'_>) -> PyResult<String> {
        self.run(py, |Setup { chip, state, .. }| {
            let graph = chip.graph();
            let optics = state.optics(chip)?;
            let setting = |(&key, ratio)| {
                let coupler = graph.naming.coupler_ahead(key);
                json!({"coupler": coupler, "ratio": ratio, "heaters": optics.heaters.get(&key)})
            };
            let couplers = Vec::from_iter(optics.ratios.iter().map(setting));
            let phase = |(&waveguide, phase)| {
                json!({"arc": graph.name(ArcId::of_waveguide(waveguide)), "phase": phase})
            };
            let has_phases = state.has_phases() && optics.shifters.has_waveguide_shifters();
            let phases = has_phases.then(|| Vec::from_iter(optics.phases.iter().map(phase)));
            Ok(json!({"couplers": couplers, "phases": phases}).to_string())
        })
    }
}
