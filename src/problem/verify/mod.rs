//! The verifier, which checks every result. To decide whether a routing is legal, it applies the
//! model's rules directly to the names of arcs. That check uses neither the CSR arrays nor any
//! search.
//!
//! Begin with `verify`, in this file. The module `routing` checks that the routing is legal. It
//! calls `paths` to check the nets, `splitters` to check the splitters' positions, and `programme`
//! to check the coupler settings. The modules `sizes`, `figures`, `phases` and `drive` check the
//! rest of a solution. `vet` runs the verifier on the answer from a user's own router.
//!
//! This folder may import from `devices`, `instance`, `phases`, `solution`, and the folders that
//! `problem` imports from.

mod drive;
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
/// is correct. The check covers the coupler settings, the splitters' ratios and drains, the phases,
/// the drive, the wire length, and any losses, delays and powers.
///
/// A loss is checked only if the problem gives the couplers' losses, and likewise for a delay. A
/// lower bound is not proved again: it only has to be at most the value that this routing achieves.
///
/// A solution from an earlier release may have a device whose sizes do not match. Such a solution
/// is accepted. Call [`Instance::unmatched_sizes`] to get warnings about it.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<(), Violation> {
    verify_of_age(instance, solution, Age::Unknown)?;
    require!(
        instance.heat.is_none() || solution.drive.is_some(),
        "it lists no drive, although the problem has heat"
    );
    Ok(())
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
    verify_phases(instance, solution, age)
}

/// Checks the unit, the wire length and the bound that the solution states. `wire_length` is the
/// true wire length.
fn verify_wire_length(
    instance: &Instance,
    solution: &Solution,
    wire_length: u64,
) -> Result<(), Violation> {
    // If any part of the layout has an unknown length, the chip has no unit. One of the chip's
    // caveats then gives the reason, which is added to the error message.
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
