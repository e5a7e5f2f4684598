//! Decides what a layout says about its phase shifters, and puts that into the draft.

use super::catalogue::Known;
use super::declared::Declared;
use super::flat::{Far, Flat};
use super::instance::InstanceOrigin;
use super::kind::PartKind;
use super::roles::{PartRole, concerns};
use super::unit_shifters::UnitShifters;
use super::way::{Way, WayEnd};
use crate::mesh::netlist::shifters::{GivenShifters, Shifted};
use crate::mesh::shifter_places::Heaters;

/// The shifters of the chip. Its couplers are numbered in the order of [`Flat::units`].
pub(super) fn shifters(flat: &Flat<'_>) -> GivenShifters {
    let is_drawn = draws_waveguides(flat);
    let mut given = GivenShifters::default();
    let mut terminals = Vec::new();
    for (coupler, (unit, _)) in (0..).zip(flat.units()) {
        let drawn = if is_drawn {
            inside(flat, unit)
        } else {
            UnitShifters::default()
        };
        if let Some(heaters) = declared_heaters(flat, unit).or(drawn.heaters) {
            given.couplers.insert(coupler, heaters);
        }
        for (place, node) in (0..).zip(flat.member(unit).nodes.clone()) {
            if drawn.at_terminals[place as usize] || has_shifter_beyond(flat, node) {
                terminals.push(4 * coupler + place);
            }
        }
    }
    // A drawing that shows some heaters would show the others too.
    let shows_heaters = given.couplers.values().any(|&it| it != Heaters::None);
    if is_drawn && (shows_heaters || !terminals.is_empty()) {
        given.waveguides = Some(Shifted::At(terminals.clone()));
        given.leads = Some(Shifted::At(terminals));
    }
    given
}

/// The shifters that are drawn inside `unit`, for the order in which the chip takes its ports.
pub(super) fn inside(flat: &Flat<'_>, unit: u32) -> UnitShifters {
    let as_drawn = || {
        let (kind, role) = flat.part(unit)?;
        let (shifters, drawn_order) = match (&kind.interior, kind.confirmed()) {
            (Some(interior), _) => (interior.shifters, kind.wired_order()?),
            (_, Some(Known::Unit(order) | Known::Splitter(Some(order)))) => {
                let shifters = UnitShifters {
                    heaters: flat.member(unit).instance.heaters,
                    at_terminals: [false; 4],
                };
                (shifters, *order)
            }
            _ => return None,
        };
        Some(shifters.reordered(drawn_order, role.order()?))
    };
    as_drawn().unwrap_or_default()
}

/// The heaters that the user has declared for the component of `unit`.
pub(super) fn declared_heaters(flat: &Flat<'_>, unit: u32) -> Option<Heaters> {
    let (kind, _) = flat.part(unit)?;
    match kind.declared.filter(|it| concerns(it, kind))? {
        Declared::Unit(unit) => unit.heaters,
        Declared::Passive(_) | Declared::Crossing(_) => None,
    }
}

/// Whether the light that leaves a unit by `node` passes a shifter on its way to a unit or a port.
fn has_shifter_beyond(flat: &Flat<'_>, node: u32) -> bool {
    let way = Way::leaving(flat, node);
    way.has_shifter && matches!(way.end, WayEnd::Unit(_) | WayEnd::Port(_))
}

/// Whether the netlist stands for a drawing. The alternative is a hand-written list of couplers,
/// which leaves open what lies between them.
fn draws_waveguides(flat: &Flat<'_>) -> bool {
    let is_drawn = |(kind, role): (&PartKind<'_>, &PartRole<'_>)| {
        kind.origin == InstanceOrigin::Layout || matches!(role, PartRole::Passive(_))
    };
    let is_route = |far| matches!(far, Far::Node(_, gap) if gap.is_route());
    flat.numbers().filter_map(|it| flat.part(it)).any(is_drawn)
        || flat.nodes.iter().any(|node| is_route(node.far))
}
