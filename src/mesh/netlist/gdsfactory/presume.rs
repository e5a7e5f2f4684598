//! Recognises netlists that contain only couplers, so that the user need not declare their
//! components.
//!
//! A schematic may give its tunable units any name, even `coupler`. In a netlist that also has
//! waveguides or gratings, `coupler` could mean a fixed splitter. So no part of such a netlist is
//! presumed to be a unit.

use super::catalogue::{CatalogueEntry, Known, shifts_phase};
use super::cell::Hierarchy;
use super::document::NetlistDocument;
use super::instance::{Description, InstanceOrigin};
use super::kind::PartKind;
use super::roles::{Doubt, PartRole};
use crate::mesh::terminal::CLOCKWISE;
use crate::support::input::{Field, Table};

/// Words in a component's name that show that it is not a tunable coupler, even if its ports are
/// named like a coupler's. If the name also contains `2x2`, only `1x2` and `2x1` rule the component
/// out.
const OTHERS: [&str; 15] = [
    "1x2",
    "2x1",
    "grating",
    "edge",
    "crossing",
    "straight",
    "waveguide",
    "bend",
    "taper",
    "phase",
    "heater",
    "delay",
    "spiral",
    "ring",
    "detector",
];
/// Words in a component's name that mark it as a tunable coupler.
const TUNABLE: [&str; 5] = ["switch", "tbu", "btu", "puc", "tunable"];
/// Words in a component's name that mark it as a coupler, which may be tunable or fixed.
const COUPLERS: [&str; 3] = ["coupler", "mzi", "2x2"];

/// The other parts that a netlist may contain if an undeclared kind of part is to be treated as a
/// unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    /// The netlist may hold any other units.
    AnyUnits,
    /// The netlist must contain no unit from the catalogue. If it does contain such a unit, the
    /// undeclared part is probably a fixed splitter.
    NoKnownUnits,
    /// The netlist must contain no other component. This rule is for layouts that use gdsfactory's
    /// `coupler` as a placeholder for every unit.
    Alone,
}

/// Treats every unclear kind of part as a unit, but only if that leaves the chip with nothing but
/// units.
pub(super) fn presume_units<'a>(hierarchy: &'a Hierarchy<'a>, roles: &mut [PartRole<'a>]) {
    let kinds = &hierarchy.kinds;
    let mut links = hierarchy.cells.iter().flat_map(|cell| &cell.links);
    let has_known_unit = kinds
        .iter()
        .any(|it| matches!(it.known, Some(Known::Unit(_))));
    let passes = |(kind, role): (&PartKind<'_>, &PartRole<'_>)| match (role, company(kind)) {
        (PartRole::Unit(_), _) => true,
        (PartRole::Unclear(Doubt::Unknown | Doubt::FixedSplitter), Some(company)) => {
            match company {
                Company::AnyUnits => true,
                Company::NoKnownUnits => !has_known_unit,
                Company::Alone => kinds.iter().all(|other| other.component == kind.component),
            }
        }
        _ => false,
    };
    if kinds.iter().zip(&*roles).all(passes) && links.all(|link| !link.gap.is_route()) {
        for (kind, role) in kinds.iter().zip(roles) {
            if let PartRole::Unclear(_) = role {
                *role = PartRole::PresumedUnit(kind.wired_order().unwrap_or(CLOCKWISE));
            }
        }
    }
}

/// The other parts that the netlist may contain if `kind` is to be treated as a unit. `None` if
/// `kind` is never presumed to be a unit.
pub(super) fn company(kind: &PartKind<'_>) -> Option<Company> {
    let name = kind.component.to_ascii_lowercase();
    let mentions = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let others = if mentions(&["2x2"]) {
        &OTHERS[..2]
    } else {
        &OTHERS
    };
    if mentions(others) {
        return None;
    }
    match (kind.confirmed(), kind.origin) {
        (Some(Known::Splitter(Some(&CLOCKWISE))), InstanceOrigin::Typed) => {
            Some(Company::NoKnownUnits)
        }
        (Some(Known::Splitter(_)), InstanceOrigin::Layout) if name == "coupler" => {
            Some(Company::Alone)
        }
        (Some(_), _) => None,
        (None, _) if !kind.fits_a_coupler() => None,
        // This is one of gdsfactory's components, with settings that the catalogue does not cover.
        (None, InstanceOrigin::Layout) if CatalogueEntry::of(&name).is_some() => None,
        (None, _) if mentions(&TUNABLE) => Some(Company::AnyUnits),
        (None, InstanceOrigin::Typed) if mentions(&["mzi"]) => Some(Company::AnyUnits),
        (None, _) => (mentions(&COUPLERS) || kind.used_terminals() == [true; 4])
            .then_some(Company::NoKnownUnits),
    }
}

/// Whether the chip has inner cells that all seem to be single units. Such cells can be kept whole,
/// so that each unit is named after the instance of its cell.
pub(super) fn cells_may_be_units(document: &NetlistDocument<'_>) -> bool {
    let Some(instances) = descriptions(&document.top) else {
        return false;
    };
    let mut cells: Vec<_> = instances
        .iter()
        .filter(|it| document.cells.contains_key(it.component) && !is_gdsfactorys(it))
        .map(|it| (it.component, it.array.count()))
        .collect();
    cells.sort_unstable();
    cells.dedup();
    let is_one_unit = |cell: Table<'_>| {
        descriptions(&cell).is_some_and(|parts| match &parts[..] {
            [part] => only_wraps(&cell, part),
            parts => is_interferometer(document, parts),
        })
    };
    let may_be_unit = |&(name, count): &(&str, u64)| {
        let is_declared = document.declarations.get(name).is_some();
        is_declared || count == 1 && document.inner_cell(name).is_ok_and(is_one_unit)
    };
    !cells.is_empty() && cells.iter().all(may_be_unit)
}

/// The instances of `cell`, or `None` if any of them cannot be read.
fn descriptions<'a>(cell: &Table<'a>) -> Option<Vec<Description<'a>>> {
    let instances = cell.entries("instances").ok()?;
    instances
        .map(|(_, it)| Description::read(it).ok())
        .collect()
}

fn known(part: &Description<'_>) -> Option<Known> {
    CatalogueEntry::of(part.component)?.with(&part.settings)
}

/// Whether `part` is a component of the catalogue that gdsfactory itself has drawn.
fn is_gdsfactorys(part: &Description<'_>) -> bool {
    part.origin == InstanceOrigin::Layout
        && CatalogueEntry::of(part.component).is_some_and(|it| it.has_signature_in(&part.settings))
}

/// Whether `cell` only wraps the unit `part`, and keeps the names of its ports.
fn only_wraps(cell: &Table<'_>, part: &Description<'_>) -> bool {
    let keeps_its_name = |(name, field): (&str, Field<'_>)| {
        let terminal = field.text().ok().and_then(|text| text.rsplit_once(','));
        terminal.is_some_and(|(_, port)| port.trim() == name)
    };
    let is_unit = match known(part) {
        Some(Known::Splitter(Some(&CLOCKWISE))) => part.origin == InstanceOrigin::Typed,
        known => known == Some(Known::Unit(&CLOCKWISE)),
    };
    let mut ports = cell.entries("ports").into_iter().flatten();
    is_unit && part.array.count() == 1 && ports.all(keeps_its_name)
}

/// Whether `parts` look like a tunable MZI: two fixed splitters, and other parts for the arms. In a
/// drawn layout, one of the other parts must be a phase shifter.
fn is_interferometer(document: &NetlistDocument<'_>, parts: &[Description<'_>]) -> bool {
    let (splitters, others): (Vec<_>, Vec<_>) = parts
        .iter()
        .partition(|it| matches!(known(it), Some(Known::Splitter(Some(&CLOCKWISE)))));
    let may_hold_a_unit = |part: &&Description<'_>| match known(part) {
        Some(known) => matches!(known, Known::Unit(_)) || part.component.starts_with("mzi"),
        None => {
            let name = part.component.to_ascii_lowercase();
            let is_cell = document.cells.contains_key(part.component) && !shifts_phase(&name);
            is_cell || TUNABLE.iter().chain(&COUPLERS).any(|it| name.contains(it))
        }
    };
    let may_be_tuned =
        |it: &&Description<'_>| it.origin == InstanceOrigin::Typed || shifts_phase(it.component);
    splitters.len() == 2 && others.iter().any(may_be_tuned) && !others.iter().any(may_hold_a_unit)
}
