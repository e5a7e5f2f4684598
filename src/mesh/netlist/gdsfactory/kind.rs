//! The instances that are the same sort of part, and the ports that they use between them.

use indexmap::IndexMap;

use super::arms::Arms;
use super::catalogue::{Guide, Known, TWO_PORTS, is_electrical};
use super::declared::Declared;
use super::instance::Origin;
use crate::mesh::terminal::{CLOCKWISE, PortOrder, Terminal, place_in};
use crate::support::input::Field;

pub(super) struct Kind<'a> {
    /// As the netlist writes it.
    pub(super) component: &'a str,
    pub(super) origin: Origin,
    /// What gdsfactory's part of that name and those settings is.
    pub(super) known: Option<Known>,
    pub(super) declared: Option<&'a Declared>,
    /// Set if it is a cell that is taken whole, and whose wiring is that of one unit.
    pub(super) interior: Option<Interior>,
    /// The optical ports in use, each with the first place that uses it and the text there.
    pub(super) ports: IndexMap<String, (Field<'a>, String)>,
}

/// What the wiring within a cell shows of the unit that the cell is.
pub(super) struct Interior {
    /// The cell's ports, in the order of `TERMINALS`.
    pub(super) ports: [String; 4],
    pub(super) arms: Option<Arms>,
}

impl Kind<'_> {
    /// The order of its ports, if it is a unit and its wiring shows that order.
    pub(super) fn wired_order(&self) -> Option<PortOrder<'_>> {
        Some(self.interior.as_ref()?.ports.each_ref().map(String::as_str))
    }

    pub(super) fn is_metal(&self) -> bool {
        self.known == Some(Known::Metal) && self.declared.is_none()
    }

    pub(super) fn is_metal_at(&self, port: &str) -> bool {
        match self.declared {
            Some(declared) => is_electrical(port) && !declared.names_port(port),
            None if self.known == Some(Known::Absorber) => Terminal::parse(port).is_none(),
            None => self.is_metal() || is_electrical(port),
        }
    }

    pub(super) fn used_ports(&self) -> impl Iterator<Item = &str> {
        self.ports.keys().map(String::as_str)
    }

    /// Whether it uses no port but these.
    pub(super) fn keeps_to(&self, ports: &[&str]) -> bool {
        self.used_ports()
            .all(|port| place_in(ports, port).is_some())
    }

    /// Its two ports, if they have usual names.
    pub(super) fn usual_guide(&self) -> Option<Guide<'static>> {
        TWO_PORTS.into_iter().find(|guide| self.keeps_to(guide))
    }

    /// What the catalogue says, unless the ports in use show that it only shares the name.
    pub(super) fn confirmed(&self) -> Option<Known> {
        self.known.filter(|&known| match known {
            Known::Splitter(Some(&CLOCKWISE)) => self.has_only_terminals(),
            Known::Splitter(Some(order)) => self.keeps_to(order),
            Known::Splitter(None) => !self.has_only_terminals() || self.keeps_to(&CLOCKWISE),
            Known::Waveguide(_) => self.usual_guide().is_some(),
            // A typed `mzi` with `in0` and `out0` is the user's own.
            Known::TwoPort => self.usual_guide().is_some_and(|it| it[0] != "in0"),
            Known::Crossing(guides) => self.keeps_to(guides.as_flattened()),
            Known::Absorber => self.keeps_to(&["o1"]),
            Known::Unit(_) | Known::Metal => true,
        })
    }

    fn has_only_terminals(&self) -> bool {
        self.used_ports()
            .all(|port| Terminal::parse(port).is_some())
    }

    /// Which of `in0`, `in1`, `out0` and `out1` it uses, in either spelling.
    pub(super) fn used_terminals(&self) -> [bool; 4] {
        let mut used = [false; 4];
        for terminal in self.used_ports().filter_map(Terminal::parse) {
            used[terminal.number() as usize] = true;
        }
        used
    }

    /// Whether the ports in use suggest fewer than four, which gdsfactory numbers differently:
    /// `o2` of a part with two or three ports lies at the far end from `o1`.
    pub(super) fn seems_smaller(&self) -> bool {
        let uses_just = |ports: &[&str]| self.ports.len() == ports.len() && self.keeps_to(ports);
        uses_just(&["o1", "o2"]) || self.origin == Origin::Layout && uses_just(&["o1", "o2", "o3"])
    }

    /// Whether its ports can be read in the usual order.
    pub(super) fn fits_a_coupler(&self) -> bool {
        self.has_only_terminals() && !self.seems_smaller()
    }
}
