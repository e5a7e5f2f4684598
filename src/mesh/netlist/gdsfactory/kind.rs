//! The kinds into which instances are grouped. All instances of a kind are the same sort of part,
//! so their role is decided once for the whole kind.

use indexmap::IndexMap;

use super::arms::UnitArms;
use super::catalogue::{Guide, Known, TWO_PORTS, is_electrical};
use super::declared::Declared;
use super::instance::InstanceOrigin;
use super::unit_shifters::UnitShifters;
use crate::mesh::terminal::{CLOCKWISE, PortOrder, TerminalName, place_in};
use crate::support::input::Field;

/// A group of instances that have the same component, the same `InstanceOrigin` and the same
/// meaning in the catalogue.
pub(super) struct PartKind<'a> {
    /// The name of the component, as the netlist writes it.
    pub(super) component: &'a str,
    pub(super) origin: InstanceOrigin,
    /// The catalogue's entry for this kind's component name and settings.
    pub(super) known: Option<Known>,
    pub(super) declared: Option<&'a Declared>,
    /// What the component's inner wiring reveals. It is `None` unless the component is a cell that
    /// is not flattened and whose wiring forms a single unit.
    pub(super) interior: Option<Interior>,
    /// The optical ports that are used by at least one instance of this kind. For error messages,
    /// each port is stored with the first field that mentions it, and with that field's text.
    pub(super) ports: IndexMap<String, (Field<'a>, String)>,
}

/// What the inner wiring of a cell reveals, for a cell that is a single unit.
pub(super) struct Interior {
    /// The cell's ports, in the order `in0`, `in1`, `out0`, `out1`.
    pub(super) ports: [String; 4],
    pub(super) arms: Option<UnitArms>,
    pub(super) shifters: UnitShifters,
}

impl PartKind<'_> {
    /// The order of the part's ports, if it is a cell whose inner wiring shows that order.
    pub(super) fn wired_order(&self) -> Option<PortOrder<'_>> {
        Some(self.interior.as_ref()?.ports.each_ref().map(String::as_str))
    }

    pub(super) fn is_metal(&self) -> bool {
        self.known == Some(Known::Metal) && self.declared.is_none()
    }

    /// Whether `port` of this part is electrical.
    pub(super) fn is_metal_at(&self, port: &str) -> bool {
        match self.declared {
            Some(declared) => is_electrical(port) && !declared.names_port(port),
            None if self.known == Some(Known::Absorber) => TerminalName::parse(port).is_none(),
            None => self.is_metal() || is_electrical(port),
        }
    }

    pub(super) fn used_ports(&self) -> impl Iterator<Item = &str> {
        self.ports.keys().map(String::as_str)
    }

    /// Whether every port that this kind uses is among `ports`.
    pub(super) fn keeps_to(&self, ports: &[&str]) -> bool {
        self.used_ports()
            .all(|port| place_in(ports, port).is_some())
    }

    /// If the ports in use are named like those of a standard two-port part, returns that standard
    /// pair of names.
    pub(super) fn usual_guide(&self) -> Option<Guide<'static>> {
        TWO_PORTS.into_iter().find(|guide| self.keeps_to(guide))
    }

    /// The catalogue's entry for this kind, if the ports in use agree with that entry. If they do
    /// not, the kind is an unrelated part that happens to have the same name.
    pub(super) fn confirmed(&self) -> Option<Known> {
        self.known.filter(|&known| match known {
            Known::Splitter(Some(&CLOCKWISE)) => self.has_only_terminals(),
            Known::Splitter(Some(order)) => self.keeps_to(order),
            Known::Splitter(None) => !self.has_only_terminals() || self.keeps_to(&CLOCKWISE),
            Known::Waveguide(_) => self.usual_guide().is_some(),
            // An `mzi` with the ports `in0` and `out0` is the user's own model, and not
            // gdsfactory's.
            Known::TwoPort => self.usual_guide().is_some_and(|it| it[0] != "in0"),
            Known::Crossing(guides) => self.keeps_to(guides.as_flattened()),
            Known::Absorber => self.keeps_to(&["o1"]),
            Known::Unit(_) | Known::Metal => true,
        })
    }

    /// Whether every port in use is named like a coupler's terminal.
    fn has_only_terminals(&self) -> bool {
        self.used_ports()
            .all(|port| TerminalName::parse(port).is_some())
    }

    /// For each of `in0`, `in1`, `out0` and `out1`, whether this kind uses that terminal. The
    /// terminals are also recognised under the names `o1` to `o4`.
    pub(super) fn used_terminals(&self) -> [bool; 4] {
        let mut used = [false; 4];
        for terminal in self.used_ports().filter_map(TerminalName::parse) {
            used[terminal.number() as usize] = true;
        }
        used
    }

    /// Whether the ports in use suggest a part with fewer than four ports. gdsfactory numbers the
    /// ports of such a part differently from a coupler's, with `o1` and `o2` at opposite ends.
    pub(super) fn seems_smaller(&self) -> bool {
        let uses_just = |ports: &[&str]| self.ports.len() == ports.len() && self.keeps_to(ports);
        uses_just(&["o1", "o2"])
            || self.origin == InstanceOrigin::Layout && uses_just(&["o1", "o2", "o3"])
    }

    /// Returns whether the ports in use could be the ports of a 2×2 coupler, in the usual order.
    pub(super) fn fits_a_coupler(&self) -> bool {
        self.has_only_terminals() && !self.seems_smaller()
    }
}
