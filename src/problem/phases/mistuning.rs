//! How far the phases that a chip is set to are from those that some routes on it need.

use std::cmp::Reverse;

use super::congruences::wrapped;
use super::equations::{Equations, Knob, Need};
use super::optics::Optics;
use super::set::{EXACT, TABLE_ROUNDING};
use crate::problem::instance::Instance;
use crate::problem::instance::nets::Paths;
use crate::problem::instance::schematic::PathId;

/// A phase that is off by less, in radians, was meant to be right. A table may have few decimals.
const NEARLY_RIGHT: f64 = 0.01;

/// The less, the likelier it is that the chip was set for these routes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mistuning {
    /// Whether a shifter would be turned for them. A phase that cannot be set is wrong without that.
    pub(crate) needs_turning: bool,
    /// The weightiest reason for a phase that is wrong.
    worst_miss: Option<Reverse<Need>>,
}

impl Mistuning {
    /// Whether every phase is right.
    pub(crate) fn is_none(self) -> bool {
        !self.needs_turning && self.worst_miss.is_none()
    }
}

/// Of `nets`, as far as they have paths in `routing`. All other nets are passed over.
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
    needs.retain(|&(_, (net, _), _)| !own[net].is_empty());
    let wanted = Vec::from_iter(needs.iter().map(|&(_, path, phase)| (path, phase)));
    let missed = equations().first_miss(&wanted, NEARLY_RIGHT);
    let missed_need = needs.iter().find(|&&(_, path, _)| Some(path) == missed);
    Mistuning {
        needs_turning: needs_turning(equations(), &wanted),
        worst_miss: missed_need.map(|&(need, ..)| Reverse(need)),
    }
}

fn needs_turning(mut equations: Equations<'_>, wanted: &[(PathId, f64)]) -> bool {
    for &(path, phase) in wanted {
        equations.require(path, phase, |knob| Some(knob.cost(true)));
    }
    let angles = equations.solve(EXACT).values;
    let is_turned = |(knob, angle): (&Knob, f64)| {
        !matches!(knob, Knob::Gauge { .. }) && wrapped(angle).abs() > TABLE_ROUNDING
    };
    equations.knobs.iter().zip(angles).any(is_turned)
}
