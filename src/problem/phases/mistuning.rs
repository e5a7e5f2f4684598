//! Compares the phases that are set on a chip with the phases that some routes need.

use std::cmp::Reverse;

use super::congruences::wrapped;
use super::equations::{Equations, Knob, Need, PhaseNeed};
use super::optics::Optics;
use super::set::{EXACT, TABLE_ROUNDING};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;

/// A phase within this many radians of the wanted one counts as right. The margin allows for tables
/// with few decimals.
const NEARLY_RIGHT: f64 = 0.01;

/// How badly a chip's phases fit some routes. A lower value makes it more likely that the chip was
/// set for those routes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mistuning {
    /// Whether routing these nets would turn a shifter. A phase that no shifter can correct may be
    /// wrong even if this is `false`.
    pub(crate) needs_turning: bool,
    /// The most important `Need` among the paths whose phases are wrong.
    worst_miss: Option<Reverse<Need>>,
}

impl Mistuning {
    /// Whether every phase is right.
    pub(crate) fn is_none(self) -> bool {
        !self.needs_turning && self.worst_miss.is_none()
    }
}

/// The mistuning of those `nets` that have paths in `routing`. All other nets are ignored.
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

/// Whether meeting `needs` would turn a shifter by more than a table's rounding.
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
