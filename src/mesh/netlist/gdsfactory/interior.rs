//! Examines the wiring inside a cell that is a single unit, to find out which ports the bar state
//! joins. The port names alone do not reveal this.

use super::arms::UnitArms;
use super::catalogue::Known;
use super::cell::Hierarchy;
use super::document::NetlistDocument;
use super::flat::Flat;
use super::heaters::heated_arms;
use super::kind::{Interior, PartKind};
use super::roles::{Doubt, PartRole, Passive, PassiveLength, two_ports};
use super::shifters::{declared_heaters, inside};
use super::unit_shifters::UnitShifters;
use super::way::{Way, WayEnd};
use crate::mesh::shifter_places::Heaters;
use crate::mesh::terminal::{CLOCKWISE, NO_PORT, PortOrder, TerminalName};

/// A cell with more parts than this is never recognised as a single unit.
const MOST_PARTS: u32 = 10_000;

/// XOR a terminal's number with this bit to get the other terminal at the same end of the coupler.
const OTHER_SIDE: u32 = 1;
/// XOR a terminal's number with this bit to get the terminal on the same side, at the other end of
/// the coupler.
const OTHER_END: u32 = 2;

/// The part of a cell that couples light: a single unit, or two splitters and their arms.
struct Core {
    /// The outer nodes, in the order `in0`, `in1`, `out0`, `out1`.
    terminals: [u32; 4],
    arms: Option<UnitArms>,
    heaters: Option<Heaters>,
}

/// Finds the order of the ports of `cell`, the lengths of its arms, and its shifters. The cell must
/// contain either a single unit, or two splitters joined by two arms. Returns `None` for any other
/// cell.
pub(super) fn interior(document: &NetlistDocument<'_>, cell: &str) -> Option<Interior> {
    let hierarchy = Hierarchy::of_cell(document, cell).ok()?;
    if hierarchy.top().size > MOST_PARTS {
        return None;
    }
    let roles: Vec<_> = hierarchy.kinds.iter().map(role_within_unit).collect();
    let flat = Flat::new(&hierarchy, &roles).ok()?;
    let core = match Vec::from_iter(flat.units())[..] {
        [(unit, _)] => lone_unit(&flat, unit),
        [(splitter, _), _] => [0, OTHER_END]
            .into_iter()
            .find_map(|end| interferometer(&flat, splitter, end))?,
        _ => return None,
    };
    let ways_out = core.terminals.map(|node| Way::leaving(&flat, node));
    let port_beyond = |way: &Way<'_>| match way.end {
        WayEnd::Port(port) => flat.ports[port as usize].name,
        _ => NO_PORT,
    };
    let (ports, exchange) = plainest(ways_out.each_ref().map(port_beyond))?;
    let shifters = UnitShifters {
        heaters: core.heaters,
        at_terminals: ways_out.map(|way| way.has_shifter),
    };
    Some(Interior {
        ports: ports.map(String::from),
        arms: core.arms,
        shifters: shifters.exchanged(exchange),
    })
}

fn lone_unit(flat: &Flat<'_>, unit: u32) -> Core {
    let first = flat.member(unit).nodes.start;
    Core {
        terminals: [0, 1, 2, 3].map(|place| first + place),
        arms: flat.arms(unit),
        heaters: declared_heaters(flat, unit).or(inside(flat, unit).heaters),
    }
}

/// Returns the role of a part that lies inside a unit. A 2×2 splitter is treated as a unit, so that
/// tracing stops when the light reaches it. An unknown two-port part, such as a custom heater, is
/// treated as a waveguide.
fn role_within_unit<'a>(kind: &'a PartKind<'a>) -> PartRole<'a> {
    match (PartRole::of(kind), kind.confirmed(), two_ports(kind)) {
        (_, Some(Known::Splitter(Some(order))), _) if !order.contains(&NO_PORT) => {
            PartRole::Unit(*order)
        }
        (PartRole::Unclear(Doubt::Unknown), _, Some(guide)) => PartRole::Passive(Passive {
            guides: vec![guide],
            length: PassiveLength::Needed,
        }),
        (role, ..) => role,
    }
}

/// Recognises an MZI: two arms that lead from the given `end` of `splitter` to one end of another
/// splitter. The bar state is assumed to join each input node to the output node on the same side
/// of the MZI.
fn interferometer(flat: &Flat<'_>, splitter: u32, end: u32) -> Option<Core> {
    let member_of = |node: u32| flat.nodes[node as usize].member;
    let beside = |node: u32, bit: u32| {
        let first = flat.member(member_of(node)).nodes.start;
        first + ((node - first) ^ bit)
    };
    let start = flat.member(splitter).nodes.start + end;
    let starts = [start, beside(start, OTHER_SIDE)];
    let arms = starts.map(|node| Way::leaving(flat, node));
    let (WayEnd::Unit(one), WayEnd::Unit(other)) = (arms[0].end, arms[1].end) else {
        return None;
    };
    if member_of(one) == splitter || other != beside(one, OTHER_SIDE) {
        return None;
    }
    let outer = [starts[0], starts[1], one, other].map(|node| beside(node, OTHER_END));
    let lengths = match (arms[0].length(), arms[1].length()) {
        (Some(one), Some(other)) => Some(UnitArms::of_lengths(one, other)),
        (None, None) => None,
        _ => Some(UnitArms::UNLIKE),
    };
    Some(Core {
        terminals: outer,
        arms: lengths,
        heaters: heated_arms(arms.map(|arm| arm.has_shifter)),
    })
}

/// Chooses a standard order for a unit's `ports`. There are four equivalent orders, because the
/// unit's sides and its ends can each be swapped. If gdsfactory's usual order is among the four,
/// that order is chosen. Otherwise the alphabetically first order is chosen. A unit with fewer than
/// three ports must have the usual order, or the result is `None`.
///
/// Also returns the `bits` of the swap: a port has moved from `place` to `place ^ bits`.
fn plainest(ports: PortOrder<'_>) -> Option<(PortOrder<'_>, usize)> {
    let exchanged = |bits: usize| [0, 1, 2, 3].map(|place| ports[place ^ bits]);
    let is_usual = |order: &PortOrder<'_>| {
        (0..).zip(order).all(|(place, &port)| {
            port == NO_PORT || TerminalName::parse(port).is_some_and(|it| it.number() == place)
        })
    };
    let missing = ports.iter().filter(|&&port| port == NO_PORT).count();
    match (missing, (0..4).find(|&bits| is_usual(&exchanged(bits)))) {
        (0..=3, Some(bits)) => Some((CLOCKWISE, bits)),
        (0..=1, _) => (0..4)
            .map(|bits| (exchanged(bits), bits))
            .min_by_key(|(order, _)| order.map(|port| (port == NO_PORT, port))),
        _ => None,
    }
}
