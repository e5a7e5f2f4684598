//! Models couplers that leak: in bar or in cross, a little of the light takes the other exit.

use num_complex::Complex64;

use crate::mesh::{ArcId, Pass};
use crate::problem::{Optics, left_after};
use crate::support::error::{Error, Result};

/// The strongest leakage that is accepted, in decibels below the light that enters. A coupler that
/// leaks more is nearer to its other state than to its own.
const STRONGEST_DB: f64 = 3.0;

/// The share of the power that leaks at each pass through a coupler in bar or in cross.
#[derive(Clone, Copy)]
pub(super) struct Leakage(f64);

impl Leakage {
    /// The leakage that is `decibels` below the light that enters. The sign is ignored, because
    /// data sheets use both.
    pub(super) fn of_db(decibels: f64) -> Result<Self> {
        if decibels.is_finite() && decibels.abs() >= STRONGEST_DB {
            return Ok(Self(left_after(decibels.abs())));
        }
        Err(Error::new(format!(
            "write by how many decibels the leak is weaker than the light, from {STRONGEST_DB} \
             up, such as 25; for perfect couplers, leave it out"
        )))
    }

    /// The factors by which the field is multiplied on its way to the bar exit and to the cross
    /// exit of the coupler ahead of `arc`. The coupler is set to `pass`.
    ///
    /// The coupler acts as if its ratio were off by the leakage, with the phase of `pass`
    /// unchanged. So its matrix stays unitary, and is the same in both directions.
    pub(super) fn factors(self, optics: &Optics<'_>, arc: ArcId, pass: Pass) -> [Complex64; 2] {
        let ideal = optics.through(arc, pass);
        let kept = ideal * (1.0 - self.0).sqrt();
        let leaked = ideal * self.0.sqrt() * phase_of_leak(optics, arc, pass);
        match pass {
            Pass::Bar => [kept, leaked],
            Pass::Cross => [leaked, kept],
        }
    }
}

/// The phase of the light that leaks at the coupler ahead of `arc`, relative to the light that
/// takes `pass`. The two exits of an MZI are in phase or opposed, depending on the arm. Those of
/// any other coupler are a quarter turn apart.
fn phase_of_leak(optics: &Optics<'_>, arc: ArcId, pass: Pass) -> Complex64 {
    let is_mzi = optics.heaters_ahead(arc).is_some();
    match pass {
        _ if is_mzi && optics.graph.naming.arm_ahead(arc) == 0 => Complex64::ONE,
        _ if is_mzi => -Complex64::ONE,
        Pass::Bar => Complex64::I,
        Pass::Cross => -Complex64::I,
    }
}
