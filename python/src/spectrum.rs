//! Converts a spectrum to plain values that Python can pickle, and back again to draw it.

use pyo3::prelude::*;

use super::detached::{UNKNOWN_SIZE, stoppable};
use crate::optics::{Curve, Spectrum, Sweep};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value};

/// One curve: its source, its end, and the power and the phase at each detuning.
type PlainCurve = (String, String, Vec<f64>, Vec<f64>);
/// A spectrum: the detunings, whether they are in gigahertz, and the curves.
pub(super) type PlainSpectrum = (Vec<f64>, bool, Vec<PlainCurve>);

pub(super) fn sweep(keywords: &Value) -> Result<Sweep> {
    let table = Field::root(keywords).table(&["span", "points", "leakage_db", "uncorrected"])?;
    let any_number = |field: Field<'_>| {
        let number = field.as_number();
        number.ok_or_else(|| field.error("write a finite number above 0"))
    };
    let decibels = |field: Field<'_>| {
        let number = field.as_number();
        number.ok_or_else(|| field.error("write a number of decibels, such as -25"))
    };
    let points = table.optional("points", |field| field.integer(1..=u32::MAX))?;
    Ok(Sweep {
        span: table.optional("span", any_number)?,
        points: points.map_or(Sweep::default().points, |points| points as usize),
        leakage_db: table.optional("leakage_db", decibels)?,
        uncorrected: table
            .optional("uncorrected", |field| field.switch())?
            .unwrap_or(false),
    })
}

/// Converts `spectrum` to plain values. Its warning, if it has one, is issued as a Python warning.
pub(super) fn plain(py: Python<'_>, spectrum: Spectrum) -> PyResult<PlainSpectrum> {
    if let Some(warning) = &spectrum.warning {
        py.import("warnings")?.call_method1("warn", (warning,))?;
    }
    let curves = spectrum.curves.into_iter();
    let curves = curves.map(|it| (it.from, it.to, it.power, it.phase));
    Ok((spectrum.detuning, spectrum.is_in_ghz, curves.collect()))
}

#[pyfunction]
pub(super) fn draw_spectrum(
    py: Python<'_>,
    detuning: Vec<f64>,
    is_in_ghz: bool,
    curves: Vec<PlainCurve>,
) -> PyResult<String> {
    let lacks_powers = |(_, _, power, _): &PlainCurve| power.len() != detuning.len();
    if detuning.is_empty() || curves.iter().any(lacks_powers) {
        return Err(Error::new("a spectrum needs detunings, and a power for each").into());
    }
    let curve = |(from, to, power, phase)| Curve {
        from,
        to,
        power,
        phase,
    };
    let spectrum = Spectrum {
        detuning,
        is_in_ghz,
        curves: curves.into_iter().map(curve).collect(),
        warning: None,
    };
    stoppable(py, UNKNOWN_SIZE, move || {
        Ok(crate::export::draw_spectrum(&spectrum))
    })
}
