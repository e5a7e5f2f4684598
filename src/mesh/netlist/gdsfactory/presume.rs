//! Recognises netlists that contain only couplers, so that the user does not have to declare their
//! components.
//!
//! In a hand-written netlist, the tunable units may have any name, even `coupler`. But if a netlist
//! also has waveguides or gratings, `coupler` could mean a fixed splitter. In a netlist with such
//! parts, nothing is presumed to be a unit.

use super::catalogue::{CatalogueEntry, Known, shifts_phase};
use super::cell::Hierarchy;
use super::document::NetlistDocument;
use super::instance::{Description, InstanceOrigin};
use super::kind::PartKind;
use super::roles::{Doubt, PartRole};
use crate::mesh::terminal::CLOCKWISE;
use crate::support::input::{Field, Table};

/// Words in a component's name that mark it as something other than a coupler. If the name contains
/// `2x2`, only the first two words of this list apply.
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

/// A condition that the rest of a netlist must meet before an undeclared part is treated as a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    /// The netlist may hold any other units.
    AnyUnits,
    /// The netlist must not contain any unit that the catalogue knows. Beside known units, the
    /// undeclared part would probably be a fixed splitter.
    NoKnownUnits,
    /// The netlist must contain no other component. This rule is for layouts that use gdsfactory's
    /// `coupler` as a placeholder for every unit.
    Alone,
}

/// Treats all unclear parts as units, if three conditions hold. Every other part must be a unit,
/// the netlist must satisfy each unclear part's [`Company`], and no link may be an undrawn route.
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

/// Returns the condition that the rest of the netlist must meet for `kind` to be treated as a unit.
/// Returns `None` if `kind` is never treated as a unit without a declaration.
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

/// Returns whether the chip has inner cells, and each of them seems to be a single unit. If so, the
/// cells need not be flattened, and each unit can take the name of its cell instance.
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

/// Returns whether `part` is one of gdsfactory's own components, as listed in the catalogue.
fn is_gdsfactorys(part: &Description<'_>) -> bool {
    part.origin == InstanceOrigin::Layout
        && CatalogueEntry::of(part.component).is_some_and(|it| it.has_signature_in(&part.settings))
}

/// Returns whether `cell` is just a wrapper around `part`. The part must be a unit, and the cell
/// must not rename the part's ports.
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

/// Returns whether `parts` look like a tunable MZI, which has two fixed splitters and some other
/// parts that form the arms. In a drawn layout, at least one of those other parts must be a phase
/// shifter.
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
