//! How files name arcs, couplers and pins: by coordinates on a lattice, and by the chip's own words on a netlist.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use internment::Intern;
use serde::{Serialize, Serializer};

use super::arc::TERMINALS;
use crate::error::{Error, Result};
use crate::input::{keyword, quoted, whole_number};

pub(super) const MAX_COORDINATE: i32 = 10_000_000;
/// gdsfactory's names for the terminals, in the order of `TERMINALS`. It counts clockwise from the lower left.
const CLOCKWISE_TERMINALS: [&str; 4] = ["o1", "o2", "o4", "o3"];

/// A cell's coordinates `(q, r)`.
pub(crate) type Cell = (i32, i32);

/// The sense in which an arc runs round its cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Turn {
    /// From side `k` to side `k + 1`.
    Ccw,
    /// From side `k + 1` to side `k`.
    Cw,
}

/// A waveguide with a direction. On a lattice it is written `q,r,k,ccw` or `q,r,k,cw`, and built with
/// [`str::parse`]. On a netlist it is the terminal that it enters or the port that it leaves by: [`Self::named`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcName(pub(super) ArcForm);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum ArcForm {
    Lattice(LatticeArc),
    /// A coupler's terminal, or else a port. Reversed, it is the other arc of that waveguide.
    Netlist {
        owner: Word,
        terminal: Option<Terminal>,
        is_reversed: bool,
    },
}

/// A coupler. On a lattice it is written `q,r,k` after either of its two cells, and built with [`str::parse`].
/// On a netlist it has a name of its own: [`Self::named`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CouplerName(pub(super) CouplerForm);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum CouplerForm {
    Lattice(LatticeCoupler),
    Netlist(Word),
}

/// Where a net starts or ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pin {
    /// Any arc of the mesh. A netlist's port stands for its inward arc as a source.
    Arc(ArcName),
    /// The port called `P0`, `P1`, …: inward as a source, outward as a sink.
    Port(u32),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LatticeArc {
    pub(crate) cell: Cell,
    pub(crate) corner: u8,
    pub(crate) turn: Turn,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct LatticeCoupler {
    pub(crate) cell: Cell,
    pub(crate) side: u8,
}

/// A user's name for something. It is stored once for the life of the process, so that names stay `Copy`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Word(Intern<String>);

/// One of a coupler's four terminals, as a file spells it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Terminal {
    pub(super) number: u8,
    pub(super) is_clockwise: bool,
}

impl Word {
    pub(crate) fn new(text: &str) -> Self {
        Self(Intern::from_ref(text.trim()))
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0.as_ref()
    }
}

/// `c2` comes before `c10`.
impl Ord for Word {
    fn cmp(&self, other: &Self) -> Ordering {
        let runs = |word: &Self| {
            let runs = word.as_str().as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
            runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run))
        };
        runs(self).cmp(runs(other))
    }
}

impl PartialOrd for Word {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Terminal {
    /// Reads `coupler,terminal`.
    pub(super) fn split(text: &str) -> Option<(&str, Self)> {
        let (coupler, spelt) = text.rsplit_once(',')?;
        let index =
            TERMINALS.iter().chain(&CLOCKWISE_TERMINALS).position(|it| it.eq_ignore_ascii_case(spelt.trim()))?;
        Some((coupler.trim(), Self { number: index as u8 % 4, is_clockwise: index >= 4 }))
    }

    pub(super) fn as_str(self) -> &'static str {
        (if self.is_clockwise { CLOCKWISE_TERMINALS } else { TERMINALS })[usize::from(self.number)]
    }
}

impl LatticeArc {
    #[inline]
    pub(crate) fn opposite(self) -> Self {
        Self { turn: if self.turn == Turn::Ccw { Turn::Cw } else { Turn::Ccw }, ..self }
    }
}

impl ArcName {
    /// An arc of a netlist: the terminal that it enters, such as `c1,in0`, or the port that it leaves by.
    pub fn named(text: &str) -> Self {
        let (owner, terminal) = Terminal::split(text).map_or((text, None), |(coupler, it)| (coupler, Some(it)));
        Self(ArcForm::Netlist { owner: Word::new(owner), terminal, is_reversed: false })
    }

    /// The coordinates `(q, r)` of the arc's cell; `(0, 0)` on a netlist, which has no cells.
    pub fn cell(self) -> (i32, i32) {
        self.on_lattice().map_or((0, 0), |arc| arc.cell)
    }

    /// The corner `k` of that cell; 0 on a netlist.
    pub fn corner(self) -> u8 {
        self.on_lattice().map_or(0, |arc| arc.corner)
    }

    /// The arc's direction; `Ccw` on a netlist.
    pub fn turn(self) -> Turn {
        self.on_lattice().map_or(Turn::Ccw, |arc| arc.turn)
    }

    /// The same waveguide, the other way. Only a netlist's [`Graph`](crate::Graph) knows what files call that arc:
    /// [`arc`](crate::Graph::arc) finds it, and [`name`](crate::Graph::name) names it.
    #[must_use]
    pub fn opposite(self) -> Self {
        Self(match self.0 {
            ArcForm::Lattice(arc) => ArcForm::Lattice(arc.opposite()),
            ArcForm::Netlist { owner, terminal, is_reversed } => {
                ArcForm::Netlist { owner, terminal, is_reversed: !is_reversed }
            }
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
    /// A coupler of a netlist.
    pub fn named(text: &str) -> Self {
        Self(CouplerForm::Netlist(Word::new(text)))
    }

    #[inline]
    pub(crate) fn on_lattice(self) -> Option<LatticeCoupler> {
        match self.0 {
            CouplerForm::Lattice(coupler) => Some(coupler),
            CouplerForm::Netlist(_) => None,
        }
    }
}

impl Pin {
    /// A port or a terminal of a netlist.
    pub fn named(text: &str) -> Self {
        Self::Arc(ArcName::named(text))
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

/// Reads `q,r,k`.
fn cell_and_index(text: &str) -> Option<(Cell, u8)> {
    let mut numbers = text.splitn(3, ',').map(whole_number);
    let mut coordinate = || numbers.next()?.filter(|n| n.unsigned_abs() <= 2 * MAX_COORDINATE as u128);
    let cell = (coordinate()? as i32, coordinate()? as i32);
    Some((cell, coordinate().filter(|k| (0..6).contains(k))? as u8))
}

impl FromStr for ArcName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some(((cell, corner), turn)) =
            text.rsplit_once(',').and_then(|(at, turn)| Some((cell_and_index(at)?, turn)))
        else {
            let cure = "write q,r,k,ccw or q,r,k,cw with k from 0 to 5, such as \"0,-1,3,cw\"";
            return Err(Error::new(format!("{} is not an arc; {cure}", quoted(text))));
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
        let Some(number) = text.trim().strip_prefix(['P', 'p']) else { return text.parse().map(Self::Arc) };
        let cure = "write P and its number, such as \"P3\"";
        number.trim().parse().map(Self::Port).map_err(|_| Error::new(format!("{} is not a port; {cure}", quoted(text))))
    }
}

/// Hands `q,r,k` and `suffix` to `write`. A solution is mostly such names, and `write!` would double its cost.
#[inline]
fn spelt<T>((q, r): Cell, index: u8, suffix: &str, write: impl FnOnce(&str) -> T) -> T {
    let (mut bytes, mut len) = ([0; 32], 0);
    let mut append = |text: &str| text.bytes().for_each(|byte| (bytes[len], len) = (byte, len + 1));
    for number in [q, r] {
        append(itoa::Buffer::new().format(number));
        append(",");
    }
    append(itoa::Buffer::new().format(index));
    append(suffix);
    write(std::str::from_utf8(&bytes[..len]).unwrap_or_default())
}

impl ArcName {
    #[inline]
    fn with_text<T>(self, write: impl FnOnce(&str) -> T) -> T {
        match self.0 {
            ArcForm::Lattice(LatticeArc { cell, corner, turn }) => {
                spelt(cell, corner, if turn == Turn::Ccw { ",ccw" } else { ",cw" }, write)
            }
            ArcForm::Netlist { owner, terminal, is_reversed } => {
                let (comma, terminal) = terminal.map_or(("", ""), |terminal| (",", terminal.as_str()));
                write(&[if is_reversed { "from " } else { "" }, owner.as_str(), comma, terminal].concat())
            }
        }
    }
}

impl CouplerName {
    #[inline]
    fn with_text<T>(self, write: impl FnOnce(&str) -> T) -> T {
        match self.0 {
            CouplerForm::Lattice(LatticeCoupler { cell, side }) => spelt(cell, side, "", write),
            CouplerForm::Netlist(word) => write(word.as_str()),
        }
    }
}

impl Pin {
    fn with_text<T>(self, write: impl FnOnce(&str) -> T) -> T {
        match self {
            Self::Arc(arc) => arc.with_text(write),
            Self::Port(number) => write(&format!("P{number}")),
        }
    }
}

macro_rules! written_as_text {
    ($($name:ty),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.with_text(|text| f.write_str(text))
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                self.with_text(|text| serializer.serialize_str(text))
            }
        }
    )*};
}

written_as_text!(ArcName, CouplerName, Pin);
