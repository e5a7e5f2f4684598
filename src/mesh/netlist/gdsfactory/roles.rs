//! Decides what each kind of part does on the chip. The user's declaration is used if there is one,
//! and the catalogue is used otherwise.

use super::catalogue::{Guide, Known};
use super::declared::{Declared, Passage};
use super::kind::PartKind;
use crate::mesh::terminal::{CLOCKWISE, NO_PORT, PortOrder, TerminalName, place_in};
use crate::support::error::Result;
use crate::support::input::quoted;

/// What a kind of part does on the chip.
pub(super) enum PartRole<'a> {
    /// A tunable coupler, with the order of its ports.
    Unit(PortOrder<'a>),
    /// A part that is assumed to be a tunable coupler, based only on its name or its ports.
    PresumedUnit(PortOrder<'a>),
    Passive(Passive<'a>),
    Absorber,
    Metal,
    /// A part that is not understood. The layout is refused if light can reach it.
    Unclear(Doubt),
}

/// A part that carries light and cannot be tuned.
pub(super) struct Passive<'a> {
    /// The ways through the part. A waveguide has one, and an ordinary crossing has two.
    pub(super) guides: Vec<Guide<'a>>,
    pub(super) length: PassiveLength,
}

/// Where the length of a passive part comes from.
#[derive(Clone, Copy)]
pub(super) enum PassiveLength {
    /// The user declared this length in µm. It overrides what an instance states.
    Declared(f64),
    /// The length comes from the instance. If the instance gives no length, the length of the whole
    /// waveguide is unknown.
    Needed,
    /// The length comes from the instance, and is 0 µm if the instance gives no length.
    Optional,
}

/// Why the role of a part is unclear.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    /// The part is neither declared nor in the catalogue.
    Unknown,
    /// The part divides light, and cannot be tuned.
    FixedSplitter,
    /// The part is declared as a unit, but the order of its ports is unknown.
    PortOrder,
    /// The part is declared as passive or as a crossing, but the connections between its ports are
    /// unknown.
    Guides,
}

impl<'a> PartRole<'a> {
    pub(super) fn of(kind: &'a PartKind<'a>) -> Self {
        match kind.declared.filter(|declared| concerns(declared, kind)) {
            None => Self::catalogued(kind),
            Some(Declared::Unit(unit)) => match &unit.ports {
                Some(order) => Self::Unit(order.each_ref().map(String::as_str)),
                None => Self::declared_unit(kind),
            },
            Some(Declared::Passive(passage)) => {
                Self::declared_passive(kind, passage, two_ports(kind))
            }
            Some(Declared::Crossing(passage)) => Self::declared_passive(kind, passage, None),
        }
    }

    /// The role of `kind` according to the catalogue alone.
    fn catalogued(kind: &PartKind<'_>) -> Self {
        let passive = |guides, length| Self::Passive(Passive { guides, length });
        let guide = || Vec::from_iter(kind.usual_guide());
        match kind.confirmed() {
            Some(Known::Unit(order)) => Self::Unit(*order),
            Some(Known::Splitter(_)) => Self::Unclear(Doubt::FixedSplitter),
            Some(Known::Waveguide(_)) => passive(guide(), PassiveLength::Needed),
            Some(Known::TwoPort) => passive(guide(), PassiveLength::Optional),
            Some(Known::Crossing(guides)) => passive(guides.to_vec(), PassiveLength::Optional),
            Some(Known::Absorber) => Self::Absorber,
            Some(Known::Metal) => Self::Metal,
            None => Self::Unclear(Doubt::Unknown),
        }
    }

    /// Returns the role of `kind` when the user has declared it as a unit, but has not listed its
    /// ports.
    fn declared_unit(kind: &'a PartKind<'a>) -> Self {
        if let Some(order) = kind.wired_order() {
            return Self::Unit(order);
        }
        match kind.confirmed() {
            Some(Known::Unit(order) | Known::Splitter(Some(order))) => Self::Unit(*order),
            Some(Known::Splitter(None)) => Self::Unclear(Doubt::PortOrder),
            _ if kind.fits_a_coupler() => Self::Unit(CLOCKWISE),
            _ => Self::Unclear(Doubt::PortOrder),
        }
    }

    /// Returns the role of a kind that the user has declared as passive or as a crossing. `guide`
    /// is the default pair of ports that the part joins. The default applies only if neither the
    /// declaration nor the catalogue says which ports are joined.
    fn declared_passive(
        kind: &'a PartKind<'a>,
        passage: &'a Passage,
        guide: Option<Guide<'a>>,
    ) -> Self {
        let pairs = passage.joins.iter();
        let given: Vec<_> = pairs.map(|it| it.each_ref().map(String::as_str)).collect();
        let (guides, length) = match (Self::catalogued(kind), guide) {
            (Self::Passive(known), _) if given.is_empty() => (known.guides, known.length),
            _ if !given.is_empty() => (given, PassiveLength::Optional),
            (Self::Unclear(Doubt::FixedSplitter), _) | (_, None) => {
                return Self::Unclear(Doubt::Guides);
            }
            (_, Some(guide)) => (vec![guide], PassiveLength::Optional),
        };
        let length = passage.micrometres.map_or(length, PassiveLength::Declared);
        Self::Passive(Passive { guides, length })
    }

    /// The order of the part's ports, or `None` if it is not a unit.
    pub(super) fn order(&self) -> Option<PortOrder<'a>> {
        match *self {
            Self::Unit(order) | Self::PresumedUnit(order) => Some(order),
            _ => None,
        }
    }

    /// The number of nodes in each member of `kind`. A node is an optical port.
    pub(super) fn slot_count(&self, kind: &PartKind<'_>) -> usize {
        match self {
            Self::Unit(_) | Self::PresumedUnit(_) => 4,
            Self::Passive(passive) => 2 * passive.guides.len(),
            Self::Absorber | Self::Metal | Self::Unclear(_) => kind.ports.len(),
        }
    }

    /// Returns the slot of each port that `kind` uses. A port's slot is its index among the nodes
    /// of a member. If a passive part joins two ports, their slots differ only in the lowest bit.
    pub(super) fn slots(&self, kind: &PartKind<'_>) -> Result<Vec<u32>> {
        let own: &[&str] = match self {
            Self::Unit(order) | Self::PresumedUnit(order) => order,
            Self::Passive(passive) => passive.guides.as_flattened(),
            _ => return Ok((0..kind.ports.len() as u32).collect()),
        };
        let is_usual = self.order() == Some(CLOCKWISE);
        let slot = |port: &str| match TerminalName::parse(port) {
            Some(terminal) if is_usual => Some(terminal.number()),
            _ => place_in(own, port).map(|place| place as u32),
        };
        let slots = kind.ports.iter().map(|(port, (field, text))| {
            slot(port).ok_or_else(|| field.error(not_a_port(text, kind, own)))
        });
        slots.collect()
    }
}

/// Returns whether the declaration applies to `kind`. One component name can cover several kinds:
/// an `mzi` may be a unit or a passive part, with two to four ports. A declaration skips the kinds
/// that it cannot describe. For example, declaring `mzi` as a unit leaves the two-port MZIs
/// passive.
pub(super) fn concerns(declared: &Declared, kind: &PartKind<'_>) -> bool {
    match (declared, kind.confirmed()) {
        (Declared::Unit(unit), Some(Known::Unit(order) | Known::Splitter(Some(order)))) => {
            let lacks_a_port = |given: &[String; 4]| given.iter().any(|port| port == NO_PORT);
            (unit.ports.as_ref()).is_none_or(|it| lacks_a_port(it) == order.contains(&NO_PORT))
        }
        // A port named `in0` or `out0` may belong to a SAX waveguide, but also to a coupler. So a
        // part with either port may be declared a unit.
        (Declared::Unit(_), Some(Known::Waveguide(_) | Known::TwoPort | Known::Absorber)) => kind
            .used_ports()
            .any(|port| port == "in0" || port == "out0"),
        (Declared::Unit(_), _) => true,
        (_, Some(Known::Unit(_))) => false,
        (Declared::Passive(passage) | Declared::Crossing(passage), known) => {
            known != Some(Known::TwoPort) || passage.joins.len() <= 1
        }
    }
}

/// The only possible way through a part that uses at most two ports. `None` if the part uses more
/// than two ports.
pub(super) fn two_ports<'a>(kind: &'a PartKind<'a>) -> Option<Guide<'a>> {
    match Vec::from_iter(kind.used_ports().take(3))[..] {
        [] => Some([NO_PORT; 2]),
        [only] => Some([only, NO_PORT]),
        [one, other] => Some([one, other]),
        _ => None,
    }
}

fn not_a_port(terminal: &str, kind: &PartKind<'_>, own: &[&str]) -> String {
    let real = own.iter().filter(|&&port| port != NO_PORT).take(8);
    let mut ports: Vec<_> = real.map(|port| quoted(port)).collect();
    ports.sort_unstable();
    format!(
        "{} is not a terminal of a {}; use {}, or declare the part with its own ports",
        quoted(terminal),
        quoted(kind.component),
        ports.join(", ")
    )
}
