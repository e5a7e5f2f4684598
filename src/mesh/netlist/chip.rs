//! A checked netlist: couplers, and what each of their terminals is joined to.

use std::sync::Arc;

use super::bypass::Bypass;
use super::lengths::WaveguideLengths;
use crate::mesh::names::{ArcForm, ArcName, CouplerForm, CouplerName};
use crate::mesh::shifter_places::ShifterPlaces;
use crate::mesh::terminal::{CLOCKWISE, PortOrder, TerminalName, place_in};
use crate::mesh::word::Word;

/// A chip of 2×2 couplers with any wiring, under the chip's own names. The order in which its
/// parts were listed makes no difference.
///
/// ```
/// use lmroute::{Mesh, Net, Netlist, Options, Pin, Problem, Sink};
///
/// let chip = Netlist::new([("a,out0", "b,in1")], [("west", "a,in0"), ("east", "b,out0")])?; let
/// net = Net::new("through", Pin::named("west"), vec![Sink::new(Pin::named("east"), None)]); let
/// solution = lmroute::route(&Problem::new(Mesh::netlist(chip), vec![net]), &Options::default())?;
/// assert_eq!(solution.wire_length, Some(1));
/// # Ok::<(), lmroute::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Netlist(pub(super) Arc<Parts>);

impl Netlist {
    pub(in crate::mesh) fn warnings(&self) -> &[Warning] {
        &self.0.account.warnings
    }

    pub(in crate::mesh) fn shifters(&self) -> &ShifterPlaces {
        &self.0.shifters
    }

    pub(in crate::mesh) fn coupler_count(&self) -> usize {
        self.0.couplers.len()
    }
}

/// The contents of a netlist. The couplers and the ports are sorted by name. Terminal `t` of
/// coupler `c` has the number `4 * c + t`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Parts {
    pub(super) couplers: Vec<Coupler>,
    /// The name of each port, and the number of the terminal that it is joined to.
    pub(super) ports: Vec<(Word, u32)>,
    pub(super) lengths: WaveguideLengths,
    /// Notes for the user about what the chip's lengths and delays do not include. The notes are
    /// shown with any answer that reports lengths or delays.
    pub(super) caveats: Vec<String>,
    /// The waveguides that start at a port and reach no coupler, sorted by the name of that port.
    pub(super) bypasses: Vec<Bypass>,
    /// The phase shifters that the netlist draws or declares.
    pub(super) shifters: ShifterPlaces,
    pub(super) account: Account,
}

/// The messages for the user that are collected while a netlist is read.
#[derive(Debug, Default)]
pub(super) struct Account {
    /// Lines that say how each component of the netlist was interpreted.
    pub(super) lines: Vec<String>,
    pub(super) warnings: Vec<Warning>,
}

/// A warning that a layout may differ from the chip that its user has in mind.
#[derive(Debug)]
pub(crate) struct Warning {
    pub(crate) concern: Concern,
    pub(crate) text: String,
}

/// The aspect of an answer that may be wrong, according to a warning.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Concern {
    Wiring,
    Delays,
    Heaters,
}

impl Account {
    pub(super) fn warn_of_wiring(&mut self, texts: Vec<String>) {
        self.warnings.extend(texts.into_iter().map(|text| Warning {
            concern: Concern::Wiring,
            text,
        }));
    }
}

/// Any two `Account` values compare as equal. So two chips with the same wiring are equal, no
/// matter how they were read.
impl PartialEq for Account {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Account {}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Coupler {
    pub(super) name: Word,
    /// What each terminal is joined to, in the order `in0`, `in1`, `out0`, `out1`.
    pub(super) joints: [Joint; 4],
    spelling: Spelling,
    pub(super) placement: Option<Placement>,
}

/// The names that the output uses for a coupler's terminals. Unless the coupler has its own names,
/// the input may use both the `InAndOut` names and the `Clockwise` names.
#[derive(Debug, PartialEq, Eq)]
enum Spelling {
    /// `in0`, `in1`, `out0` and `out1`.
    InAndOut,
    /// The names `o1` to `o4`, as gdsfactory uses them.
    Clockwise,
    /// The component's own port names, in the order `in0`, `in1`, `out0`, `out1`.
    Own(Box<[String; 4]>),
}

/// What lies at the far end of a terminal's waveguide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    /// The terminal is joined to nothing, so it is a blind port.
    Blind,
    /// The terminal with this number.
    Terminal(u32),
    /// The port with this index.
    Port(u32),
}

impl Joint {
    pub(super) fn terminal(self) -> Option<u32> {
        match self {
            Self::Terminal(other) => Some(other),
            Self::Blind | Self::Port(_) => None,
        }
    }
}

/// Where a coupler is drawn, with the y axis pointing up. Without rotation, the inputs are on the
/// left. Side 0 is the lower side, or the upper side if the coupler is mirrored.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub(crate) struct Placement {
    pub(crate) x: f64,
    pub(crate) y: f64,
    /// The rotation in degrees, anticlockwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rotation: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) mirror: bool,
}

/// Equality is total, because the numbers of a placement are never NaN.
impl Eq for Placement {}

impl Coupler {
    pub(super) fn new(name: Word) -> Self {
        Self {
            name,
            joints: [Joint::Blind; 4],
            spelling: Spelling::InAndOut,
            placement: None,
        }
    }

    /// The name of the arc that enters the terminal with the given number.
    fn terminal(&self, number: u32) -> ArcName {
        let number = number as usize % 4;
        if let Some(ports) = self.own_ports() {
            return ArcName::named(&format!("{},{}", self.name, ports[number]));
        }
        let terminal = Some(TerminalName::new(
            number,
            self.spelling == Spelling::Clockwise,
        ));
        ArcName(ArcForm::Netlist {
            owner: self.name,
            terminal,
            is_reversed: false,
        })
    }

    /// The names of the coupler's terminals, or `None` if they are the usual ones.
    pub(super) fn own_ports(&self) -> Option<&[String; 4]> {
        match &self.spelling {
            Spelling::Own(ports) => Some(ports),
            Spelling::InAndOut | Spelling::Clockwise => None,
        }
    }

    /// Gives the terminals the names in `order`, unless those are gdsfactory's usual names.
    pub(super) fn spell_as(&mut self, order: PortOrder<'_>) {
        if order != CLOCKWISE {
            self.spelling = Spelling::Own(Box::new(order.map(String::from)));
        }
    }

    /// The number of the terminal called `port`.
    pub(super) fn number_of(&self, port: &str) -> Option<u32> {
        match self.own_ports() {
            Some(ports) => Some(place_in(ports, port)? as u32),
            None => TerminalName::parse(port).map(TerminalName::number),
        }
    }

    /// The number of the terminal called `port`. If `port` is one of gdsfactory's names `o1` to
    /// `o4`, the coupler uses those names in output from now on.
    pub(super) fn use_terminal(&mut self, port: &str) -> Option<u32> {
        if self.spelling == Spelling::InAndOut && TerminalName::parse(port)?.is_clockwise() {
            self.spelling = Spelling::Clockwise;
        }
        self.number_of(port)
    }

    pub(super) fn name(&self) -> CouplerName {
        CouplerName(CouplerForm::Netlist(self.name))
    }
}

impl Parts {
    pub(super) fn joint(&self, terminal: u32) -> Joint {
        self.couplers[terminal as usize / 4].joints[terminal as usize % 4]
    }

    /// Lists each waveguide that joins two couplers, exactly once. A waveguide is represented by
    /// the smaller of the numbers of its two terminals.
    pub(super) fn connections(&self) -> impl Iterator<Item = u32> + Clone {
        let is_lesser = |&terminal: &u32| Some(terminal) < self.joint(terminal).terminal();
        (0..4 * self.couplers.len() as u32).filter(is_lesser)
    }

    /// The arc that enters `terminal`.
    pub(super) fn entering(&self, terminal: u32) -> ArcName {
        self.couplers[terminal as usize / 4].terminal(terminal)
    }

    /// The arc that leaves `terminal`.
    pub(super) fn leaving(&self, terminal: u32) -> ArcName {
        match self.joint(terminal) {
            Joint::Blind => self.entering(terminal).opposite(),
            Joint::Terminal(other) => self.entering(other),
            Joint::Port(port) => ArcName(ArcForm::Netlist {
                owner: self.ports[port as usize].0,
                terminal: None,
                is_reversed: false,
            }),
        }
    }
}
