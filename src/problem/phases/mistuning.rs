//! Compares a chip's current phases with the phases that a set of routes requires.

use std::cmp::Reverse;

use super::congruences::wrapped;
use super::equations::{Equations, Knob, Need, PhaseNeed};
use super::optics::Optics;
use super::set::{EXACT, TABLE_ROUNDING};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;

/// A phase counts as correct if its error is at most this many radians. The margin is needed
/// because tables may store only a few decimal places.
const NEARLY_RIGHT: f64 = 0.01;

/// A measure of how badly a chip's phases fit a set of routes. The lower the value, the more likely
/// it is that the chip was programmed for those routes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mistuning {
    /// Whether a shifter would have to be adjusted for these routes. Even if this is `false`, a
    /// phase may still be wrong, because some phases cannot be corrected by any shifter.
    pub(crate) needs_turning: bool,
    /// Each path with a wrong phase has a `Need`, which says why its phase matters. This is the
    /// most important of those needs.
    worst_miss: Option<Reverse<Need>>,
}

impl Mistuning {
    /// Whether every phase is right.
    pub(crate) fn is_none(self) -> bool {
        !self.needs_turning && self.worst_miss.is_none()
    }
}

/// Measures the mistuning of `nets`. A net is ignored if it has no paths in `routing`.
pub(crate) fn mistuning(
    instance: &Instance,
    nets: &[usize],
    routing: &[Paths],
    optics: &Optics<'_>,
) -> Mistuning {
    let mut own = vec![Paths::new(); routing.len()];
    for &net in nets {
        own[net].clone_from(&routing[net]);
    }
    let equations = || Equations::new(instance, &own, optics);
    let mut needs = equations().needs();
    needs.retain(|&PhaseNeed { path: (net, _), .. }| !own[net].is_empty());
    let missed = equations().first_miss(&needs, NEARLY_RIGHT);
    Mistuning {
        needs_turning: needs_turning(equations(), &needs),
        worst_miss: missed.map(|need| Reverse(need.reason)),
    }
}

/// Whether satisfying `needs` would change any shifter's phase by more than the rounding error of a
/// table.
fn needs_turning(mut equations: Equations<'_>, needs: &[PhaseNeed]) -> bool {
    for need in needs {
        equations.require(need.path, need.phase, |knob| Some(knob.cost(true)));
    }
    let angles = equations.solve(EXACT).values;
    let is_turned = |(knob, angle): (&Knob, f64)| {
        !matches!(knob, Knob::Gauge { .. }) && wrapped(angle).abs() > TABLE_ROUNDING
    };
    equations.knobs.iter().zip(angles).any(is_turned)
}
