//! Warns about defects in a layout: waveguides that lead nowhere, and units that differ from
//! lmroute's model of a coupler.

use std::mem::discriminant;

use indexmap::IndexMap;

use super::catalogue::Known;
use super::flat::{Far, Flat};
use super::instance::InstanceOrigin;
use super::report::some_of;
use super::roles::PartRole;
use crate::mesh::netlist::chip::{Concern, Warning};
use crate::mesh::terminal::NO_PORT;
use crate::support::input::quoted;

/// The smallest difference between the lengths of a unit's two arms that triggers a warning, in µm.
/// Smaller differences come from rounding to gdsfactory's nanometre grid.
const LEAST_IMBALANCE: f64 = 0.01;
/// The smallest difference between the lengths of two units that triggers a warning, in µm. This
/// length corresponds to a delay of about 0.01 ps.
const LEAST_SPREAD: f64 = 1.0;

/// Returns all warnings about the layout. A waveguide that leaves a unit may stop without reaching
/// anything. `loose_ends` lists the members at which that happens.
pub(super) fn warnings(flat: &Flat<'_>, is_lit: &[bool], loose_ends: &[u32]) -> Vec<Warning> {
    let found = [
        (Concern::Wiring, broken_waveguides(flat, is_lit, loose_ends)),
        (Concern::Delays, unequal_units(flat)),
        (Concern::Heaters, unbalanced_units(flat)),
        (Concern::Heaters, three_port_units(flat)),
    ];
    found
        .into_iter()
        .filter_map(|(concern, text)| {
            Some(Warning {
                concern,
                text: text?,
            })
        })
        .collect()
}

/// If any waveguides end without reaching a port, returns a warning that names the parts where they
/// end.
fn broken_waveguides(flat: &Flat<'_>, is_lit: &[bool], loose_ends: &[u32]) -> Option<String> {
    let dark = flat.numbers().filter(|&member| !is_lit[member as usize]);
    let cut_off = dark.filter(|&member| is_open_waveguide(flat, member));
    let parts: Vec<_> = loose_ends.iter().copied().chain(cut_off).collect();
    let names = parts.iter().map(|&member| quoted(&flat.name(member)));
    (!parts.is_empty()).then(|| {
        format!(
            "waveguides that end at no port, in: {}; if light should pass there, check the layout: \
             gdsfactory leaves out a net whose ports differ in width, and a grating is a port only \
             if the chip exports it",
            some_of(names)
        )
    })
}

/// Whether `member` is a drawn piece of waveguide with an end that is joined to nothing.
fn is_open_waveguide(flat: &Flat<'_>, member: u32) -> bool {
    let Some((kind, PartRole::Passive(_))) = flat.part(member) else {
        return false;
    };
    let member = flat.member(member);
    let mut nodes = member.nodes.clone();
    kind.origin == InstanceOrigin::Layout
        && matches!(kind.known, Some(Known::Waveguide(_)))
        && !member.instance.has_metal
        && nodes.any(|node| flat.nodes[node as usize].far == Far::Nothing)
}

/// A unit, with the mean length of its arms.
#[derive(Clone, Copy)]
struct UnitLength {
    unit: u32,
    micrometres: f64,
}

/// A warning that names the shortest and the longest unit, if their lengths differ enough to
/// matter.
fn unequal_units(flat: &Flat<'_>) -> Option<String> {
    // Only lengths with the same `ArmLength` variant can be compared. So find the shortest and the
    // longest unit for each variant.
    let mut extremes = IndexMap::new();
    for (unit, _) in flat.units() {
        let Some(mean) = flat.arms(unit).and_then(|arms| arms.mean) else {
            continue;
        };
        let own = UnitLength {
            unit,
            micrometres: mean.micrometres(),
        };
        let [shortest, longest] = extremes.entry(discriminant(&mean)).or_insert([own; 2]);
        if own.micrometres < shortest.micrometres {
            *shortest = own;
        } else if own.micrometres > longest.micrometres {
            *longest = own;
        }
    }
    let [shortest, longest] = extremes
        .into_values()
        .find(|[shortest, longest]| longest.micrometres - shortest.micrometres >= LEAST_SPREAD)?;
    let spread = longest.micrometres - shortest.micrometres;
    let [shortest, longest] = [shortest, longest].map(|it| quoted(&flat.name(it.unit)));
    Some(format!(
        "every unit is given the one delay of coupler_pass, but the arms of {longest} are {} µm \
         longer than those of {shortest}; draw the units alike, or correct each delay for the units \
         that its path passes",
        round_to_nanometres(spread)
    ))
}

/// A warning that names the units whose two arms differ in length, if there are any.
fn unbalanced_units(flat: &Flat<'_>) -> Option<String> {
    let unbalanced: Vec<_> = flat
        .units()
        .filter_map(|(unit, _)| Some((unit, flat.arms(unit)?.difference)))
        .filter(|&(_, difference)| difference.is_none_or(|it| it >= LEAST_IMBALANCE))
        .collect();
    let described = unbalanced.iter().map(|&(unit, difference)| {
        let name = quoted(&flat.name(unit));
        match difference {
            Some(difference) => format!("by {} µm in {name}", round_to_nanometres(difference)),
            None => format!("by an unknown length in {name}"),
        }
    });
    (!unbalanced.is_empty()).then(|| {
        format!(
            "the phases of the heaters are for units with equal arms, but the arms differ {}; \
             draw them equal (gdsfactory's delta_length is 10 unless set to 0), or calibrate each \
             unit's own phase at your wavelength",
            some_of(described)
        )
    })
}

/// A warning that names gdsfactory's MZIs with three ports, if there are any. A 1×2 splitter feeds
/// both arms in phase, whereas a 2×2 splitter puts a quarter turn between them.
fn three_port_units(flat: &Flat<'_>) -> Option<String> {
    let has_three_ports = |&unit: &u32| match flat.part(unit).and_then(|it| it.0.confirmed()) {
        Some(Known::Unit(order) | Known::Splitter(Some(order))) => order.contains(&NO_PORT),
        _ => false,
    };
    let units: Vec<_> = flat
        .units()
        .map(|it| it.0)
        .filter(has_three_ports)
        .collect();
    let names = units.iter().map(|&unit| quoted(&flat.name(unit)));
    (!units.is_empty()).then(|| {
        format!(
            "the phases of the heaters are for units with two 2×2 splitters, but a 1×2 splitter \
             shifts the arms by a quarter turn in {}; measure that phase, and give it as the \
             offset of a heater",
            some_of(names)
        )
    })
}

/// Rounds a length in µm to whole nanometres. The result is still in µm.
fn round_to_nanometres(micrometres: f64) -> f64 {
    (micrometres * 1e3).round() / 1e3
}
