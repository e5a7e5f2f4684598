//! A checked netlist: couplers, and what each of their terminals is joined to.

use std::sync::Arc;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::lengths::{GivenLengths, Lengths, in_picometres};
use crate::error::{Error, Result};
use crate::hash::IntMap;
use crate::input::quoted;
use crate::mesh::lexicon::no_room;
use crate::mesh::names::{ArcForm, ArcName, CouplerForm, CouplerName};
use crate::mesh::terminal::Terminal;
use crate::mesh::word::Word;

const MAX_COUPLERS: usize = 3_000_000;

/// Any chip of 2×2 couplers, under its own names.
/// The order in which its parts were listed makes no difference.
///
/// ```
/// use lmroute::{Mesh, Net, Netlist, Options, Pin, Problem, Sink};
///
/// let chip = Netlist::new([("a,out0", "b,in1")], [("west", "a,in0"), ("east", "b,out0")])?;
/// let net = Net::new("through", Pin::named("west"), vec![Sink::new(Pin::named("east"), None)]);
/// let solution = lmroute::route(&Problem::new(Mesh::netlist(chip), vec![net]), &Options::default())?;
/// assert_eq!(solution.wire_length, Some(1));
/// # Ok::<(), lmroute::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Netlist(pub(super) Arc<Parts>);

/// Both lists are in the order of their names. Terminal `t` of coupler `c` has the number
/// `4 * c + t`.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Parts {
    pub(super) couplers: Vec<Coupler>,
    /// Each port's name and terminal.
    pub(super) ports: Vec<(Word, u32)>,
    pub(super) lengths: Lengths,
    /// What its lengths and delays leave out, for whoever is told any.
    pub(super) caveats: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Coupler {
    pub(super) name: Word,
    pub(super) joints: [Joint; 4],
    /// Whether its terminals are spelt `o1` to `o4`.
    is_clockwise: bool,
    pub(super) placement: Option<Placement>,
}

/// What lies at the far end of a terminal's waveguide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    Blind,
    Terminal(u32),
    Port(u32),
}

/// Where a coupler is drawn, y up. Unturned, its inputs are on the left, and side 0 is below unless
/// it is mirrored.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub(crate) struct Placement {
    pub(crate) x: f64,
    pub(crate) y: f64,
    /// Anticlockwise, in degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rotation: Option<f64>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) mirror: bool,
}

/// The numbers of a placement are finite.
impl Eq for Placement {}

/// A netlist being put together.
#[derive(Default)]
pub(super) struct Draft {
    couplers: Vec<Coupler>,
    numbers: IntMap<Word, u32>,
    ports: Vec<(Word, u32)>,
    lengths: GivenLengths,
    pub(super) caveats: Vec<String>,
}

impl Netlist {
    /// A chip from its waveguides, each a pair of terminals such as `("c0,out0", "c1,in1")`, and
    /// its ports, each a name and a terminal. A terminal that is not listed is a blind port.
    pub fn new<'a>(
        connections: impl IntoIterator<Item = (&'a str, &'a str)>,
        ports: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self> {
        Self::placed(connections, ports, [])
    }

    pub(crate) fn placed<'a>(
        connections: impl IntoIterator<Item = (&'a str, &'a str)>,
        ports: impl IntoIterator<Item = (&'a str, &'a str)>,
        placements: impl IntoIterator<Item = (&'a str, Placement)>,
    ) -> Result<Self> {
        let mut draft = Draft::default();
        placements
            .into_iter()
            .for_each(|(coupler, placement)| draft.coupler(coupler).placement = Some(placement));
        connections
            .into_iter()
            .try_for_each(|(one, other)| draft.connect(one, other))?;
        ports
            .into_iter()
            .try_for_each(|(name, terminal)| draft.add_port(name, terminal))?;
        draft.finish()
    }
}

impl Coupler {
    fn terminal(&self, number: u32) -> ArcName {
        let terminal = Some(Terminal::new(number as usize % 4, self.is_clockwise));
        ArcName(ArcForm::Netlist {
            owner: self.name,
            terminal,
            is_reversed: false,
        })
    }

    pub(super) fn name(&self) -> CouplerName {
        CouplerName(CouplerForm::Netlist(self.name))
    }
}

impl Parts {
    pub(super) fn joint(&self, terminal: u32) -> Joint {
        self.couplers[terminal as usize / 4].joints[terminal as usize % 4]
    }

    /// The lesser terminal of each waveguide between couplers.
    pub(super) fn connections(&self) -> impl Iterator<Item = u32> + Clone {
        let is_lesser = |&terminal: &u32| matches!(self.joint(terminal), Joint::Terminal(other) if terminal < other);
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

impl Draft {
    /// The coupler of that name, added if it is new.
    pub(super) fn coupler(&mut self, name: &str) -> &mut Coupler {
        let number = self.number(name);
        &mut self.couplers[number as usize]
    }

    pub(super) fn find(&mut self, name: &str) -> Option<&mut Coupler> {
        self.numbers
            .get(&Word::new(name))
            .map(|&number| &mut self.couplers[number as usize])
    }

    fn number(&mut self, name: &str) -> u32 {
        let name = Word::new(name);
        *self.numbers.entry(name).or_insert_with(|| {
            self.couplers.push(Coupler {
                name,
                joints: [Joint::Blind; 4],
                is_clockwise: false,
                placement: None,
            });
            self.couplers.len() as u32 - 1
        })
    }

    pub(super) fn connect(&mut self, one: &str, other: &str) -> Result<()> {
        let first = self.terminal(one)?;
        let second = self.terminal(other)?;
        self.join(one, first, Joint::Terminal(second))?;
        self.join(other, second, Joint::Terminal(first))
    }

    pub(super) fn add_port(&mut self, name: &str, terminal: &str) -> Result<()> {
        if name.trim().is_empty() || Terminal::split(name).is_some() {
            let cure = "write the port's name first, and its terminal second";
            return Err(Error::new(format!(
                "{} cannot be the name of a port; {cure}",
                quoted(name)
            )));
        }
        let number = self.terminal(terminal)?;
        self.join(terminal, number, Joint::Port(0))?;
        self.ports.push((Word::new(name), number));
        Ok(())
    }

    /// Gives the connection at `terminal` a length in whole units.
    pub(super) fn set_length(&mut self, terminal: &str, length: u32) -> Result<()> {
        let (waveguide, joint) = self.waveguide(terminal)?;
        if let Joint::Port(_) = joint {
            return Err(Error::new(format!(
                "{} is at a port, and ports count 0; drop its length",
                quoted(terminal)
            )));
        }
        once(
            terminal,
            length,
            self.lengths.units.insert(waveguide, length),
        )
    }

    /// Gives the connection or the port at `terminal` its measured length. Once one has that, the
    /// others count as 0 µm.
    pub(super) fn set_micrometres(&mut self, terminal: &str, length: f64) -> Result<()> {
        let (waveguide, _) = self.waveguide(terminal)?;
        let length = in_picometres(length);
        let before = self.lengths.picometres.insert(waveguide, length);
        once(terminal, length, before)
    }

    /// The lesser terminal of the waveguide at `text`, and what that is joined to.
    fn waveguide(&self, text: &str) -> Result<(u32, Joint)> {
        let look_up = || {
            let (coupler, terminal) = Terminal::split(text)?;
            let number = *self.numbers.get(&Word::new(coupler))?;
            let own = 4 * number + terminal.number();
            match self.couplers[number as usize].joints[terminal.number() as usize] {
                Joint::Blind => None,
                joint @ Joint::Port(_) => Some((own, joint)),
                joint @ Joint::Terminal(other) => Some((own.min(other), joint)),
            }
        };
        look_up().ok_or_else(|| {
            Error::new(format!(
                "no waveguide ends at {}; name a terminal that has a connection",
                quoted(text)
            ))
        })
    }

    fn terminal(&mut self, text: &str) -> Result<u32> {
        let Some((coupler, terminal)) =
            Terminal::split(text).filter(|(coupler, _)| !coupler.is_empty())
        else {
            let cure =
                "write the coupler's name, a comma, and in0, in1, out0 or out1, or else o1 to o4";
            return Err(Error::new(format!(
                "{} is not a terminal of a 2×2 coupler; {cure}",
                quoted(text)
            )));
        };
        let number = self.number(coupler);
        self.couplers[number as usize].is_clockwise |= terminal.is_clockwise();
        Ok(4 * number + terminal.number())
    }

    fn join(&mut self, text: &str, terminal: u32, joint: Joint) -> Result<()> {
        match std::mem::replace(
            &mut self.couplers[terminal as usize / 4].joints[terminal as usize % 4],
            joint,
        ) {
            Joint::Blind => Ok(()),
            _ => Err(Error::new(format!(
                "terminal {} is used twice; give it one connection or port",
                quoted(text)
            ))),
        }
    }

    pub(super) fn finish(self) -> Result<Netlist> {
        let Self {
            mut couplers,
            numbers,
            mut ports,
            lengths,
            caveats,
        } = self;
        if !(1..=MAX_COUPLERS).contains(&couplers.len()) {
            let cure = format!("list \"connections\" and \"ports\" of 1 to {MAX_COUPLERS}");
            return Err(Error::new(format!(
                "the netlist has {} couplers; {cure}",
                couplers.len()
            )));
        }
        if !numbers
            .keys()
            .chain(ports.iter().map(|(name, _)| name))
            .all(|name| name.is_stored())
        {
            return Err(no_room());
        }
        couplers.sort_unstable_by_key(|coupler| coupler.name);
        let mut ranks = vec![0; couplers.len()];
        (0..)
            .zip(&couplers)
            .for_each(|(rank, coupler)| ranks[numbers[&coupler.name] as usize] = rank);
        let renumbered = |terminal: u32| 4 * ranks[terminal as usize / 4] + terminal % 4;
        for joint in couplers.iter_mut().flat_map(|coupler| &mut coupler.joints) {
            if let Joint::Terminal(other) = joint {
                *other = renumbered(*other);
            }
        }
        ports.sort_unstable();
        if let Some(pair) = ports.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::new(format!(
                "two ports are called {}; rename one",
                quoted(&pair[0].0.to_string())
            )));
        }
        for (port, (_, terminal)) in (0..).zip(&mut ports) {
            *terminal = renumbered(*terminal);
            couplers[*terminal as usize / 4].joints[*terminal as usize % 4] = Joint::Port(port);
        }
        let mut parts = Parts {
            couplers,
            ports,
            lengths: Lengths::default(),
            caveats,
        };
        parts.lengths = Lengths::new(lengths, &parts, renumbered)?;
        Ok(Netlist(Arc::new(parts)))
    }
}

/// Both terminals of a waveguide may give its length, if they agree.
fn once<T: PartialEq>(terminal: &str, length: T, before: Option<T>) -> Result<()> {
    match before.filter(|before| *before != length) {
        Some(_) => Err(Error::new(format!(
            "the waveguide at {} has two different lengths; keep one",
            quoted(terminal)
        ))),
        None => Ok(()),
    }
}

/// Pairs that are written as a map, in their order.
struct Entries<I>(I);

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)> + Clone> Serialize for Entries<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

/// As a SAX netlist.
impl Serialize for Netlist {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let parts = &*self.0;
        let couplers = self.0.couplers.iter();
        let ports = parts
            .ports
            .iter()
            .map(|&(name, terminal)| (name.to_string(), parts.entering(terminal)));
        let placements = couplers
            .clone()
            .filter_map(|coupler| Some((coupler.name(), coupler.placement?)));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry(
            "instances",
            &Entries(couplers.map(|coupler| (coupler.name(), "tunable_coupler"))),
        )?;
        map.serialize_entry(
            "connections",
            &Entries(
                parts
                    .connections()
                    .map(|it| (parts.entering(it), parts.leaving(it))),
            ),
        )?;
        map.serialize_entry("ports", &Entries(ports))?;
        let units = parts
            .connections()
            .map(|it| (parts.entering(it), parts.lengths.units(it)))
            .filter(|&(_, length)| length != 1);
        if !parts.lengths.are_equal() {
            map.serialize_entry("lengths", &Entries(units))?;
        }
        let measured = parts
            .connections()
            .chain(parts.ports.iter().map(|&(_, terminal)| terminal))
            .filter_map(|it| Some((parts.entering(it), parts.lengths.micrometres(it)?)));
        if measured.clone().next().is_some() {
            map.serialize_entry("lengths_um", &Entries(measured))?;
        }
        if placements.clone().next().is_some() {
            map.serialize_entry("placements", &Entries(placements))?;
        }
        map.end()
    }
}
