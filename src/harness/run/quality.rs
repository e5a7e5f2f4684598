//! Working out how good a verified routing is on a real chip: its shared couplers, its drive, and
//! what the correction for crosstalk is worth. None of this is timed.

use std::collections::HashMap;

use crate::harness::row::Row;
use crate::optics::{Sweep, UNCORRECTED, spectrum};
use crate::problem::{ChipState, Instance, Solution, shared_couplers};
use crate::support::error::Result;

/// The number of frequencies at which two spectra are compared. They span two free spectral ranges,
/// so a ring with a finesse of 30 has three points on each resonance.
const POINTS: usize = 201;
/// The figures are rounded to nine decimals, to hide the noise of the arithmetic.
const PRECISION: f64 = 1e9;

/// Enters the figures of `solution`, which must be a verified routing of `instance`.
pub(super) fn enter_quality(row: &mut Row, instance: &Instance, solution: &Solution) {
    let routing = solution.routing(instance);
    row.shared_couplers = Some(shared_couplers(
        instance.graph(),
        &instance.schematic,
        &routing,
    ));
    let Some(drive) = &solution.drive else {
        return;
    };
    let has_powers = (instance.problem().heat.iter())
        .any(|heat| heat.pi_mw.is_some() || heat.offsets.iter().any(|it| it.pi_mw.is_some()));
    let milliwatts: Option<f64> = drive.iter().map(|it| it.mw).sum();
    row.drive_rad = Some(rounded(drive.iter().map(|it| it.rad).sum()));
    row.drive_mw = milliwatts.filter(|_| has_powers).map(rounded);
    row.uncorrected_error = uncorrected_error(instance, solution).ok().map(rounded);
}

/// The greatest change in any curve of the spectrum, if the drive ignores the crosstalk.
fn uncorrected_error(instance: &Instance, solution: &Solution) -> Result<f64> {
    let sweep = Sweep {
        points: POINTS,
        uncorrected: true,
        ..Sweep::default()
    };
    let spectrum = spectrum(instance, &ChipState::from(solution), &[], sweep)?;
    // If an end has a curve only with or only without the correction, it is dark in the other case.
    let mut differences = HashMap::new();
    for curve in &spectrum.curves {
        let uncorrected = curve.to.strip_suffix(UNCORRECTED);
        let (end, sign) = uncorrected.map_or((&curve.to[..], 1.0), |end| (end, -1.0));
        let sums = differences
            .entry((&curve.from, end))
            .or_insert([0.0; POINTS]);
        for (sum, power) in sums.iter_mut().zip(&curve.power) {
            *sum += sign * power;
        }
    }
    let sizes = differences.into_values().flatten().map(f64::abs);
    Ok(sizes.fold(0.0, f64::max))
}

fn rounded(value: f64) -> f64 {
    // Adding 0.0 turns the negative zero of an empty sum into a plain zero.
    (value * PRECISION).round() / PRECISION + 0.0
}
