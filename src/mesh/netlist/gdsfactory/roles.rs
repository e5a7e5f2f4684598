//! What each kind of part does on the chip, by the user's word or else by the catalogue.

use super::catalogue::{Guide, Known};
use super::declared::{Declared, Passage};
use super::kind::Kind;
use crate::mesh::terminal::{CLOCKWISE, NO_PORT, PortOrder, Terminal, place_in};
use crate::support::error::Result;
use crate::support::input::quoted;

pub(super) enum Role<'a> {
    Unit(PortOrder<'a>),
    /// A unit by its name or its terminals alone.
    PresumedUnit(PortOrder<'a>),
    Passive(Passive<'a>),
    Absorber,
    Metal,
    /// It is refused if light can get to it.
    Unclear(Doubt),
}

pub(super) struct Passive<'a> {
    pub(super) guides: Vec<Guide<'a>>,
    pub(super) length: Length,
}

/// The length of a passive part.
#[derive(Clone, Copy)]
pub(super) enum Length {
    /// In µm, whatever an instance states.
    Declared(f64),
    /// An instance that states none leaves its waveguide's length unknown.
    Needed,
    /// An instance that states none counts 0.
    Optional,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Doubt {
    Unknown,
    FixedSplitter,
    /// It is declared a unit.
    PortOrder,
    /// It is declared a passive part or a crossing.
    Guides,
}

impl<'a> Role<'a> {
    pub(super) fn of(kind: &'a Kind<'a>) -> Self {
        match kind.declared.filter(|declared| concerns(declared, kind)) {
            None => Self::catalogued(kind),
            Some(Declared::Unit(Some(order))) => Self::Unit(order.each_ref().map(String::as_str)),
            Some(Declared::Unit(None)) => Self::declared_unit(kind),
            Some(Declared::Passive(passage)) => {
                Self::declared_passive(kind, passage, two_ports(kind))
            }
            Some(Declared::Crossing(passage)) => Self::declared_passive(kind, passage, None),
        }
    }

    fn catalogued(kind: &Kind<'_>) -> Self {
        let passive = |guides, length| Self::Passive(Passive { guides, length });
        let guide = || Vec::from_iter(kind.usual_guide());
        match kind.confirmed() {
            Some(Known::Unit(order)) => Self::Unit(*order),
            Some(Known::Splitter(_)) => Self::Unclear(Doubt::FixedSplitter),
            Some(Known::Waveguide(_)) => passive(guide(), Length::Needed),
            Some(Known::TwoPort) => passive(guide(), Length::Optional),
            Some(Known::Crossing(guides)) => passive(guides.to_vec(), Length::Optional),
            Some(Known::Absorber) => Self::Absorber,
            Some(Known::Metal) => Self::Metal,
            None => Self::Unclear(Doubt::Unknown),
        }
    }

    fn declared_unit(kind: &'a Kind<'a>) -> Self {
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

    fn declared_passive(
        kind: &'a Kind<'a>,
        passage: &'a Passage,
        guide: Option<Guide<'a>>,
    ) -> Self {
        let pairs = passage.joins.iter();
        let given: Vec<_> = pairs.map(|it| it.each_ref().map(String::as_str)).collect();
        let (guides, length) = match (Self::catalogued(kind), guide) {
            (Self::Passive(known), _) if given.is_empty() => (known.guides, known.length),
            _ if !given.is_empty() => (given, Length::Optional),
            (Self::Unclear(Doubt::FixedSplitter), _) | (_, None) => {
                return Self::Unclear(Doubt::Guides);
            }
            (_, Some(guide)) => (vec![guide], Length::Optional),
        };
        let length = passage.micrometres.map_or(length, Length::Declared);
        Self::Passive(Passive { guides, length })
    }

    /// The ports of a unit.
    pub(super) fn order(&self) -> Option<PortOrder<'a>> {
        match *self {
            Self::Unit(order) | Self::PresumedUnit(order) => Some(order),
            _ => None,
        }
    }

    /// The number of places for a link that each such part has.
    pub(super) fn slot_count(&self, kind: &Kind<'_>) -> usize {
        match self {
            Self::Unit(_) | Self::PresumedUnit(_) => 4,
            Self::Passive(passive) => 2 * passive.guides.len(),
            Self::Absorber | Self::Metal | Self::Unclear(_) => kind.ports.len(),
        }
    }

    /// The slot of each port that `kind` uses. Those of a guide differ in their last bit.
    pub(super) fn slots(&self, kind: &Kind<'_>) -> Result<Vec<u32>> {
        let own: &[&str] = match self {
            Self::Unit(order) | Self::PresumedUnit(order) => order,
            Self::Passive(passive) => passive.guides.as_flattened(),
            _ => return Ok((0..kind.ports.len() as u32).collect()),
        };
        let is_usual = self.order() == Some(CLOCKWISE);
        let slot = |port: &str| match Terminal::parse(port) {
            Some(terminal) if is_usual => Some(terminal.number()),
            _ => place_in(own, port).map(|place| place as u32),
        };
        let slots = kind.ports.iter().map(|(port, (field, text))| {
            slot(port).ok_or_else(|| field.error(not_a_port(text, kind, own)))
        });
        slots.collect()
    }
}

/// One name, such as `mzi`, stands for units and passive parts with two to four ports. So a
/// declaration passes over those that are known to be something else.
fn concerns(declared: &Declared, kind: &Kind<'_>) -> bool {
    match (declared, kind.confirmed()) {
        (Declared::Unit(Some(given)), Some(Known::Unit(order) | Known::Splitter(Some(order)))) => {
            given.iter().any(|port| port == NO_PORT) == order.contains(&NO_PORT)
        }
        // As SAX spells them, a waveguide's ports are those of a coupler too.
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

/// The way through a part that uses two ports at most.
pub(super) fn two_ports<'a>(kind: &'a Kind<'a>) -> Option<Guide<'a>> {
    match Vec::from_iter(kind.used_ports().take(3))[..] {
        [] => Some([NO_PORT; 2]),
        [only] => Some([only, NO_PORT]),
        [one, other] => Some([one, other]),
        _ => None,
    }
}

fn not_a_port(terminal: &str, kind: &Kind<'_>, own: &[&str]) -> String {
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
