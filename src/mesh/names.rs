//! How files name arcs, couplers, pins and faults.

use std::fmt;
use std::str::FromStr;

use crate::input::{keyword, keywords, quoted, whole_number};
use crate::{Error, Result};

pub(crate) const MAX_COORDINATE: i32 = 10_000_000;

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

/// A waveguide with a direction, written `q,r,k,ccw` or `q,r,k,cw`. Build one with [`str::parse`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ArcName {
    pub(crate) cell: Cell,
    pub(crate) corner: u8,
    pub(crate) turn: Turn,
}

/// A coupler, written `q,r,k` after either of its two cells. Build one with [`str::parse`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CouplerName {
    pub(crate) cell: Cell,
    pub(crate) side: u8,
}

/// Where a net starts or ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pin {
    /// Any arc of the mesh.
    Arc(ArcName),
    /// A port, written `P0`, `P1`, …: inward as a source, outward as a sink.
    Port(u32),
}

/// What a broken coupler still does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultState {
    /// Stuck in bar.
    Bar,
    /// Stuck in cross.
    Cross,
    /// Passes nothing.
    Dead,
}

/// The two ways through a coupler.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pass {
    Bar,
    Cross,
}

impl FaultState {
    pub(crate) fn allows(self, pass: Pass) -> bool {
        matches!((self, pass), (Self::Bar, Pass::Bar) | (Self::Cross, Pass::Cross))
    }
}

impl ArcName {
    /// The coordinates `(q, r)` of the arc's cell.
    pub fn cell(self) -> (i32, i32) {
        self.cell
    }

    /// The corner `k` of that cell.
    pub fn corner(self) -> u8 {
        self.corner
    }

    /// The arc's direction.
    pub fn turn(self) -> Turn {
        self.turn
    }

    /// The same waveguide, the other way.
    #[must_use]
    pub fn opposite(self) -> Self {
        Self { turn: if self.turn == Turn::Ccw { Turn::Cw } else { Turn::Ccw }, ..self }
    }
}

/// Reads `q,r,k`.
fn cell_and_index(parts: &[&str]) -> Option<(Cell, u8)> {
    let [q, r, k] = parts else { return None };
    let coordinate =
        |text| whole_number(text).filter(|n| n.unsigned_abs() <= 2 * MAX_COORDINATE as u128).map(|n| n as i32);
    Some(((coordinate(q)?, coordinate(r)?), whole_number(k).filter(|k| (0..6).contains(k))? as u8))
}

impl FromStr for ArcName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts: Vec<_> = text.splitn(4, ',').collect();
        let Some(((cell, corner), turn)) = parts.get(..3).and_then(cell_and_index).zip(parts.get(3)) else {
            let cure = "write q,r,k,ccw or q,r,k,cw with k from 0 to 5, such as \"0,-1,3,cw\"";
            return Err(Error::new(format!("{} is not an arc; {cure}", quoted(text))));
        };
        Ok(Self { cell, corner, turn: keyword("direction", turn, [("ccw", Turn::Ccw), ("cw", Turn::Cw)])? })
    }
}

impl FromStr for CouplerName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let cure = "write q,r,k with k from 0 to 5, such as \"0,-1,3\"";
        cell_and_index(&text.splitn(4, ',').collect::<Vec<_>>())
            .map(|(cell, side)| Self { cell, side })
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

const FAULT_STATES: [(&str, FaultState); 3] =
    [("bar", FaultState::Bar), ("cross", FaultState::Cross), ("dead", FaultState::Dead)];

keywords!(FaultState, "fault state", FAULT_STATES);

impl fmt::Display for ArcName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let turn = if self.turn == Turn::Ccw { "ccw" } else { "cw" };
        write!(f, "{},{},{},{turn}", self.cell.0, self.cell.1, self.corner)
    }
}

impl fmt::Display for CouplerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{},{}", self.cell.0, self.cell.1, self.side)
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Arc(arc) => arc.fmt(f),
            Self::Port(number) => write!(f, "P{number}"),
        }
    }
}

macro_rules! serialize_as_text {
    ($($name:ty),*) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )*};
}

serialize_as_text!(ArcName, CouplerName, Pin, FaultState, super::Lattice);
