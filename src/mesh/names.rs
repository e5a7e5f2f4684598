//! How files name arcs, couplers and pins: by coordinates on a lattice, and by the chip's own names
//! on a netlist.

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayString;

use super::coordinates::{LatticeArc, LatticeCoupler, Turn, cell_and_index};
use super::lexicon::{Lexicon, NOT_STORED, fingerprint};
use super::terminal::TerminalName;
use super::word::Word;
use crate::support::error::{Error, Result};
use crate::support::input::{keyword, quoted, serialize_as_text};

/// The name of an arc, which is a waveguide with a direction.
///
/// On a lattice, the name has the form `q,r,k,ccw` or `q,r,k,cw`. Build such a name with
/// [`str::parse`]. On a netlist, an arc is named after the terminal that it enters, or after the
/// port where it leaves the chip. Build such a name with [`Self::named`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcName(pub(super) ArcForm);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum ArcForm {
    Lattice(LatticeArc),
    /// The arc that enters a coupler's terminal, or that leaves the chip by a port.
    Netlist {
        /// The name of the coupler or the port. If a terminal has an unusual name, this holds the
        /// whole text `coupler,terminal`.
        owner: Word,
        /// The coupler's terminal. `None` for a port, and for a terminal with an unusual name.
        terminal: Option<TerminalName>,
        /// Whether the name means the opposite arc of the same waveguide.
        is_reversed: bool,
    },
}

// A solution consists mostly of arc names and coupler names, so the size of these types matters
// even on lattices.
const _: () = assert!(size_of::<ArcName>() <= 16 && size_of::<CouplerName>() <= 16);

/// The name of a coupler.
///
/// On a lattice, the name is written `q,r,k`, where `q,r` is either of the coupler's two cells and
/// `k` is a side of that cell. Build such a name with [`str::parse`]. On a netlist, a coupler has
/// the name that the netlist gives it. Build such a name with [`Self::named`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CouplerName(pub(super) CouplerForm);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum CouplerForm {
    Lattice(LatticeCoupler),
    Netlist(Word),
    Any,
}

/// Where a net starts or ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pin {
    /// Any arc of the mesh. On a netlist, a source that names a port means the port's inward arc.
    Arc(ArcName),
    /// A numbered port: `P0`, `P1`, and so on. A source uses the port's inward arc, and a sink uses
    /// its outward arc.
    Port(u32),
    /// A port of the router's choice, written `any`.
    Any,
    /// A part of the circuit that sends or receives the light. It is a splitter's terminal such as
    /// `s.out1`, a device, or a device's net such as `filter.drop`. Build this variant with
    /// [`Self::part`].
    Part(PartName),
}

/// What a [`Pin::Part`] is called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PartName(PartForm);

/// The storage for a part's name. The name cannot be packed like a [`Word`], because `as_str` must
/// be able to return a reference to its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum PartForm {
    Short(ArrayString<40>),
    Long(&'static str),
    /// The lexicon had no room for the name's text, so only a hash of the text is stored. Such a
    /// name matches no part.
    NotStored(u64),
}

impl PartName {
    fn new(text: &str) -> Self {
        if let Ok(short) = ArrayString::from(text) {
            return Self(PartForm::Short(short));
        }
        let lexicon = Lexicon::shared();
        Self(match lexicon.number(text) {
            Some(number) => PartForm::Long(lexicon.text(number)),
            None => PartForm::NotStored(fingerprint(text)),
        })
    }

    /// The name as text.
    pub fn as_str(&self) -> &str {
        match &self.0 {
            PartForm::Short(text) => text,
            PartForm::Long(text) => text,
            PartForm::NotStored(_) => NOT_STORED,
        }
    }
}

impl fmt::Debug for PartName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PartName").field(&self.as_str()).finish()
    }
}

impl fmt::Display for PartName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl ArcName {
    /// Reads an arc's name when it is not known whether the chip is a lattice or a netlist. Text
    /// that does not parse as coordinates is treated as a name in a netlist.
    pub(crate) fn of_any_chip(text: &str) -> Self {
        text.parse().unwrap_or_else(|_| Self::named(text))
    }

    /// Creates the name of an arc in a netlist. `text` is the terminal that the arc enters, such as
    /// `c1,in0`. For an arc that leaves the chip, `text` is the name of the port.
    pub fn named(text: &str) -> Self {
        let (owner, terminal) =
            TerminalName::split(text).map_or((text, None), |(coupler, it)| (coupler, Some(it)));
        Self(ArcForm::Netlist {
            owner: Word::new(owner),
            terminal,
            is_reversed: false,
        })
    }

    /// The coordinates `(q, r)` of the arc's cell; `(0, 0)` on a netlist, which has no cells.
    pub fn cell(self) -> (i32, i32) {
        self.on_lattice().map_or((0, 0), |arc| arc.cell)
    }

    /// The corner `k` of the arc's cell; 0 on a netlist.
    pub fn corner(self) -> u8 {
        self.on_lattice().map_or(0, |arc| arc.corner)
    }

    /// The arc's direction; `Ccw` on a netlist.
    pub fn turn(self) -> Turn {
        self.on_lattice().map_or(Turn::Ccw, |arc| arc.turn)
    }

    /// The name of the arc that runs the other way on the same waveguide.
    ///
    /// On a netlist, files use a different name for that arc. To get the name used in files, pass
    /// the result to [`Graph::arc`](crate::Graph::arc), and then pass the returned arc to
    /// [`Graph::name`](crate::Graph::name).
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(match self.0 {
            ArcForm::Lattice(arc) => ArcForm::Lattice(arc.opposite()),
            ArcForm::Netlist {
                owner,
                terminal,
                is_reversed,
            } => ArcForm::Netlist {
                owner,
                terminal,
                is_reversed: !is_reversed,
            },
        })
    }

    #[inline]
    pub(crate) fn on_lattice(self) -> Option<LatticeArc> {
        match self.0 {
            ArcForm::Lattice(arc) => Some(arc),
            ArcForm::Netlist { .. } => None,
        }
    }
}

impl CouplerName {
    /// A placeholder that lets the router choose the coupler for a device.
    pub const ANY: Self = Self(CouplerForm::Any);

    /// Names a coupler of a netlist.
    pub fn named(text: &str) -> Self {
        Self(CouplerForm::Netlist(Word::new(text)))
    }

    /// Reads a coupler's name when it is not known whether the chip is a lattice or a netlist. Text
    /// that does not parse as coordinates is treated as a name in a netlist.
    pub(crate) fn of_any_chip(text: &str) -> Self {
        text.parse().unwrap_or_else(|_| Self::named(text))
    }

    #[inline]
    pub(crate) fn on_lattice(self) -> Option<LatticeCoupler> {
        match self.0 {
            CouplerForm::Lattice(coupler) => Some(coupler),
            CouplerForm::Netlist(_) | CouplerForm::Any => None,
        }
    }
}

impl Pin {
    /// The pin at a port or a terminal of a netlist.
    pub fn named(text: &str) -> Self {
        Self::Arc(ArcName::named(text))
    }

    /// The pin that `text` names: a splitter's terminal, a device, or a device's net.
    pub fn part(text: &str) -> Self {
        Self::Part(PartName::new(text.trim()))
    }
}

impl From<LatticeArc> for ArcName {
    #[inline]
    fn from(arc: LatticeArc) -> Self {
        Self(ArcForm::Lattice(arc))
    }
}

impl From<LatticeCoupler> for CouplerName {
    #[inline]
    fn from(coupler: LatticeCoupler) -> Self {
        Self(CouplerForm::Lattice(coupler))
    }
}

impl FromStr for ArcName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(((cell, corner), turn)) = text
            .rsplit_once(',')
            .and_then(|(at, turn)| Some((cell_and_index(at)?, turn)))
        else {
            let cure = "write q,r,k,ccw or q,r,k,cw with k from 0 to 5, such as \"0,-1,3,cw\"";
            return Err(Error::new(format!(
                "{} is not an arc; {cure}",
                quoted(text)
            )));
        };
        let turn = keyword("direction", turn, [("ccw", Turn::Ccw), ("cw", Turn::Cw)])?;
        Ok(LatticeArc { cell, corner, turn }.into())
    }
}

impl FromStr for CouplerName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let cure = "write q,r,k with k from 0 to 5, such as \"0,-1,3\"";
        cell_and_index(text)
            .map(|(cell, side)| LatticeCoupler { cell, side }.into())
            .ok_or_else(|| Error::new(format!("{} is not a coupler; {cure}", quoted(text))))
    }
}

impl FromStr for Pin {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("any") {
            return Ok(Self::Any);
        }
        let is_word =
            |text: &str| text.trim().starts_with(char::is_alphabetic) && !text.contains(',');
        if text.rsplit_once('.').is_some_and(|(_, last)| is_word(last)) {
            return Ok(Self::part(text));
        }
        let Some(number) = text.trim().strip_prefix(['P', 'p']) else {
            return text.parse().map(Self::Arc);
        };
        let cure = "write P and its number, such as \"P3\"";
        number
            .trim()
            .parse()
            .map(Self::Port)
            .map_err(|_| Error::new(format!("{} is not a port; {cure}", quoted(text))))
    }
}

/// Lets `spell` append text to a buffer, and then writes that text to `f`.
fn write_spelt(f: &mut fmt::Formatter<'_>, spell: impl FnOnce(&mut Vec<u8>)) -> fmt::Result {
    let mut text = Vec::with_capacity(32);
    spell(&mut text);
    f.write_str(&String::from_utf8_lossy(&text))
}

impl fmt::Display for ArcName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ArcForm::Lattice(arc) => write_spelt(f, |text| arc.spell(text)),
            ArcForm::Netlist {
                owner,
                terminal,
                is_reversed,
            } => {
                let (comma, terminal) =
                    terminal.map_or(("", ""), |terminal| (",", terminal.as_str()));
                f.write_str(if is_reversed { "from " } else { "" })?;
                owner.fmt(f)?;
                f.write_str(comma)?;
                f.write_str(terminal)
            }
        }
    }
}

impl fmt::Display for CouplerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            CouplerForm::Lattice(coupler) => write_spelt(f, |text| coupler.spell(text)),
            CouplerForm::Netlist(word) => word.fmt(f),
            CouplerForm::Any => f.write_str("any"),
        }
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Arc(arc) => arc.fmt(f),
            Self::Port(number) => write!(f, "P{number}"),
            Self::Any => f.write_str("any"),
            Self::Part(part) => part.fmt(f),
        }
    }
}

serialize_as_text!(ArcName);
serialize_as_text!(CouplerName);
serialize_as_text!(Pin);
