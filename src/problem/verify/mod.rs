//! The verifier, which judges every result. It follows the model's rules on the names of arcs, and
//! uses neither the CSR arrays nor any search.
//!
//! Begin with `verify`, in this file. `routing` checks that the paths are legal, with `paths` for
//! the nets, `splitters` for the splitters' places and `programme` for the couplers' settings.
//! `sizes`, `figures` and `phases` check what else a solution states. `vet` applies all this to the
//! answer of a user's own router.
//!
//! May use: `devices`, `instance`, `phases`, `solution`, and what `problem` may use.

mod figures;
pub(super) mod paths;
pub(super) mod phases;
mod programme;
pub(super) mod routing;
pub(super) mod sizes;
mod splitters;
pub(super) mod vet;
pub(super) mod violation;

use self::figures::verify_figures;
use self::phases::verify_phases;
use self::routing::verify_routing;
use self::sizes::{Age, verify_matches};
use self::violation::{Violation, require};
use super::devices::target::Quantity;
use super::instance::Instance;
use super::solution::{Solution, Status, Unit};

/// Checks that `solution` is a complete, legal routing of `instance`, and that everything it states
/// is right. That covers the coupler settings, the splitters' ratios and drains, the phases, the
/// wire length, and any losses, delays and powers.
///
/// A loss or a delay is checked only if the problem gives the figures for its couplers. A lower
/// bound is checked only against this routing, which must not beat it.
///
/// A solution stored by an earlier release may have a device whose sizes do not match. Such a
/// solution passes, and [`Instance::unmatched_sizes`] gives warnings for it.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<(), Violation> {
    verify_of_age(instance, solution, Age::Unknown)
}

fn verify_of_age(instance: &Instance, solution: &Solution, age: Age) -> Result<(), Violation> {
    require!(
        solution.status == Status::Routed,
        "the status is {}, so there is no routing",
        solution.status
    );
    let wire_length = verify_routing(instance, solution)?;
    verify_matches(instance, solution, age)?;
    verify_wire_length(instance, solution, wire_length)?;
    verify_figures(instance, solution)?;
    verify_phases(instance, solution)
}

/// Checks the solution's unit, its wire length and its bound, given the true `wire_length`.
fn verify_wire_length(
    instance: &Instance,
    solution: &Solution,
    wire_length: u64,
) -> Result<(), Violation> {
    // If a part of the layout has no known length, the chip has no unit. The caveats explain that
    // case.
    let caveats = instance.graph().naming.caveats().iter();
    require!(
        solution
            .unit
            .is_none_or(|unit| Some(unit) == Unit::of(instance)),
        "its unit is not that of the problem's lengths{}",
        String::from_iter(caveats.map(|caveat| format!("; {caveat}")))
    );
    let stated = solution
        .wire_length
        .map_or("missing".into(), |stated| stated.to_string());
    let doubt = match instance.ruler.unit {
        Some((Quantity::DelayPs, _)) => {
            "; check that delay_ps and group_index are those that it was routed with"
        }
        _ => "",
    };
    require!(
        solution.wire_length == Some(wire_length),
        "wire_length is {stated}, but the paths use {wire_length}{doubt}"
    );
    require!(
        solution.wire_bound <= solution.wire_length,
        "wire_bound is above the wire length of this very routing"
    );
    Ok(())
}
