//! Netlists of nothing but couplers, which need no declarations.
//!
//! A schematic may call its units anything, even `coupler`. Beside a waveguide or a grating, such a
//! name proves nothing, so nothing is presumed there.

use super::catalogue::{Entry, Known, shifts_phase};
use super::cell::Hierarchy;
use super::document::Document;
use super::instance::{Description, Origin};
use super::kind::Kind;
use super::roles::{Doubt, Role};
use crate::mesh::terminal::CLOCKWISE;
use crate::support::input::{Field, Table};

/// Parts of the names of components that have the terminals of a coupler, or some of them, and are
/// none.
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
/// Parts of names that say that a coupler is tunable.
const TUNABLE: [&str; 5] = ["switch", "tbu", "btu", "puc", "tunable"];
/// Parts of names that fixed splitters have too.
const COUPLERS: [&str; 3] = ["coupler", "mzi", "2x2"];

/// Beside what a kind of part still passes for a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Company {
    AnyUnits,
    /// Beside a unit from the catalogue, it is likely to be fixed.
    NoKnownUnits,
    /// gdsfactory's `coupler`, drawn in place of every unit.
    Alone,
}

/// Makes units of all unclear kinds, if that leaves nothing but units.
pub(super) fn presume_units<'a>(hierarchy: &'a Hierarchy<'a>, roles: &mut [Role<'a>]) {
    let kinds = &hierarchy.kinds;
    let mut links = hierarchy.cells.iter().flat_map(|cell| &cell.links);
    let has_known_unit = kinds
        .iter()
        .any(|it| matches!(it.known, Some(Known::Unit(_))));
    let passes = |(kind, role): (&Kind<'_>, &Role<'_>)| match (role, company(kind)) {
        (Role::Unit(_), _) => true,
        (Role::Unclear(Doubt::Unknown | Doubt::FixedSplitter), Some(company)) => match company {
            Company::AnyUnits => true,
            Company::NoKnownUnits => !has_known_unit,
            Company::Alone => kinds.iter().all(|other| other.component == kind.component),
        },
        _ => false,
    };
    if kinds.iter().zip(&*roles).all(passes) && links.all(|link| !link.gap.is_route()) {
        for (kind, role) in kinds.iter().zip(roles) {
            if let Role::Unclear(_) = role {
                *role = Role::PresumedUnit(kind.wired_order().unwrap_or(CLOCKWISE));
            }
        }
    }
}

/// `None` if it never passes for a unit.
pub(super) fn company(kind: &Kind<'_>) -> Option<Company> {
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
        (Some(Known::Splitter(Some(&CLOCKWISE))), Origin::Typed) => Some(Company::NoKnownUnits),
        (Some(Known::Splitter(_)), Origin::Layout) if name == "coupler" => Some(Company::Alone),
        (Some(_), _) => None,
        (None, _) if !kind.fits_a_coupler() => None,
        // gdsfactory's own part, in a form that the catalogue lacks.
        (None, Origin::Layout) if Entry::of(&name).is_some() => None,
        (None, _) if mentions(&TUNABLE) => Some(Company::AnyUnits),
        (None, Origin::Typed) if mentions(&["mzi"]) => Some(Company::AnyUnits),
        (None, _) => (mentions(&COUPLERS) || kind.used_terminals() == [true; 4])
            .then_some(Company::NoKnownUnits),
    }
}

/// Whether the chip holds cells, and each of them is one unit and no more. They can then be taken
/// whole, and keep the names of their instances.
pub(super) fn cells_may_be_units(document: &Document<'_>) -> bool {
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

fn descriptions<'a>(cell: &Table<'a>) -> Option<Vec<Description<'a>>> {
    let instances = cell.entries("instances").ok()?;
    instances
        .map(|(_, it)| Description::read(it).ok())
        .collect()
}

fn known(part: &Description<'_>) -> Option<Known> {
    Entry::of(part.component)?.with(&part.settings)
}

fn is_gdsfactorys(part: &Description<'_>) -> bool {
    part.origin == Origin::Layout
        && Entry::of(part.component).is_some_and(|it| it.has_signature_in(&part.settings))
}

/// Whether the cell is the unit `part` under another name, with the same ports.
fn only_wraps(cell: &Table<'_>, part: &Description<'_>) -> bool {
    let keeps_its_name = |(name, field): (&str, Field<'_>)| {
        let terminal = field.text().ok().and_then(|text| text.rsplit_once(','));
        terminal.is_some_and(|(_, port)| port.trim() == name)
    };
    let is_unit = match known(part) {
        Some(Known::Splitter(Some(&CLOCKWISE))) => part.origin == Origin::Typed,
        known => known == Some(Known::Unit(&CLOCKWISE)),
    };
    let mut ports = cell.entries("ports").into_iter().flatten();
    is_unit && part.array.count() == 1 && ports.all(keeps_its_name)
}

/// Whether the parts are two fixed splitters and the arms between them. An arm from a layout must
/// show that it can be tuned.
fn is_interferometer(document: &Document<'_>, parts: &[Description<'_>]) -> bool {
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
        |it: &&Description<'_>| it.origin == Origin::Typed || shifts_phase(it.component);
    splitters.len() == 2 && others.iter().any(may_be_tuned) && !others.iter().any(may_hold_a_unit)
}
