//! Recognises netlists that hold nothing but couplers, so that they need no declarations.
//!
//! A schematic may call its tunable units anything, even `coupler`. In a netlist that also has
//! waveguides or gratings, such a name could mean a fixed splitter, so nothing is presumed there.

use super::catalogue::{CatalogueEntry, Known, shifts_phase};
use super::cell::Hierarchy;
use super::document::NetlistDocument;
use super::instance::{Description, InstanceOrigin};
use super::kind::PartKind;
use super::roles::{Doubt, PartRole};
use crate::mesh::terminal::CLOCKWISE;
use crate::support::input::{Field, Table};

/// Words that mark a component as something other than a tunable coupler, even if its ports are
/// named like a coupler's. If the name also holds `2x2`, only the first two words count.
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

/// Which other parts a netlist may hold, if an undeclared kind of part is to be taken for a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    /// The netlist may hold any other units.
    AnyUnits,
    /// The netlist must hold no unit from the catalogue. Next to one, this part is probably a fixed
    /// splitter.
    NoKnownUnits,
    /// The netlist must hold no other component. This is for layouts in which gdsfactory's
    /// `coupler` stands in for every unit.
    Alone,
}

/// Takes every unclear kind of part for a unit, provided that the chip then holds nothing but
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

/// Which other parts the netlist may hold if `kind` is to be taken for a unit. `None` if it is
/// never taken for one.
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

/// Whether the chip holds inner cells, and each of them seems to be exactly one unit. Such cells
/// can be kept whole, so that each unit has the name of its cell's instance.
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
