//! Examines the wiring inside a cell that is a single unit, to find out which ports the bar state
//! joins. The port names alone do not reveal this.

use super::arms::UnitArms;
use super::catalogue::Known;
use super::cell::Hierarchy;
use super::document::NetlistDocument;
use super::flat::Flat;
use super::kind::{Interior, PartKind};
use super::roles::{Doubt, PartRole, Passive, PassiveLength, two_ports};
use super::way::{Way, WayEnd};
use crate::mesh::terminal::{CLOCKWISE, NO_PORT, PortOrder, TerminalName};

/// A cell with more parts than this is never recognised as a single unit.
const MOST_PARTS: u32 = 10_000;

/// XOR a terminal's number with this bit to get the other terminal at the same end of the coupler.
const OTHER_SIDE: u32 = 1;
/// XOR a terminal's number with this bit to get the terminal on the same side, at the other end of
/// the coupler.
const OTHER_END: u32 = 2;

/// Finds the order of the ports of `cell`, and the lengths of its arms. The cell must contain
/// either a single unit, or two splitters joined by two arms. Returns `None` for any other cell.
pub(super) fn interior(document: &NetlistDocument<'_>, cell: &str) -> Option<Interior> {
    let hierarchy = Hierarchy::of_cell(document, cell).ok()?;
    if hierarchy.top().size > MOST_PARTS {
        return None;
    }
    let roles: Vec<_> = hierarchy.kinds.iter().map(role_within_unit).collect();
    let flat = Flat::new(&hierarchy, &roles).ok()?;
    let (terminals, arms) = match Vec::from_iter(flat.units())[..] {
        [(unit, _)] => {
            let first = flat.member(unit).nodes.start;
            ([0, 1, 2, 3].map(|place| first + place), flat.arms(unit))
        }
        [(splitter, _), _] => [0, OTHER_END]
            .into_iter()
            .find_map(|end| interferometer(&flat, splitter, end))?,
        _ => return None,
    };
    let port_beyond = |node| match Way::leaving(&flat, node).end {
        WayEnd::Port(port) => flat.ports[port as usize].name,
        _ => NO_PORT,
    };
    let ports = plainest(terminals.map(port_beyond))?;
    Some(Interior {
        ports: ports.map(String::from),
        arms,
    })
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
/// splitter.
///
/// Returns the MZI's four outer nodes in the order `in0`, `in1`, `out0`, `out1`, and the lengths of
/// its arms. The bar state is assumed to join each input node to the output node on the same side
/// of the MZI.
fn interferometer(
    flat: &Flat<'_>,
    splitter: u32,
    end: u32,
) -> Option<([u32; 4], Option<UnitArms>)> {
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
    let arms = match (arms[0].length(), arms[1].length()) {
        (Some(one), Some(other)) => Some(UnitArms::of_lengths(one, other)),
        (None, None) => None,
        _ => Some(UnitArms::UNLIKE),
    };
    Some((outer, arms))
}

/// Chooses a standard order for a unit's `ports`. There are four equivalent orders, because the
/// unit's sides and its ends can each be swapped. If gdsfactory's usual order is among the four,
/// that order is chosen. Otherwise the alphabetically first order is chosen. A unit with fewer than
/// three ports must have the usual order, or the result is `None`.
fn plainest(ports: PortOrder<'_>) -> Option<PortOrder<'_>> {
    let exchanged = |bits: usize| [0, 1, 2, 3].map(|place| ports[place ^ bits]);
    let orders = [0, 1, 2, 3].map(exchanged);
    let is_usual = |order: &PortOrder<'_>| {
        (0..).zip(order).all(|(place, &port)| {
            port == NO_PORT || TerminalName::parse(port).is_some_and(|it| it.number() == place)
        })
    };
    let missing = ports.iter().filter(|&&port| port == NO_PORT).count();
    match missing {
        0..=3 if orders.iter().any(is_usual) => Some(CLOCKWISE),
        0..=1 => orders
            .into_iter()
            .min_by_key(|order| order.map(|port| (port == NO_PORT, port))),
        _ => None,
    }
}
