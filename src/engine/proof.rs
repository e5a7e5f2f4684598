//! Why a connection or a circuit is impossible.

use std::fmt;

use crate::mesh::ArcId;

/// Every number is a length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Proof {
    Parity {
        residue: u32,
        period: u32,
    },
    /// On square and triangular lattices light keeps the sense in which it circles each cell.
    WrongSense,
    CutOff,
    /// In and out by one port.
    SamePort,
    TooShort {
        shortest: u32,
    },
    /// The estimate alone is above the length; `None` if the sink lies beyond where it looked.
    Estimate {
        at_least: Option<u32>,
    },
    TooLong {
        at_most: u32,
    },
    Exhausted,
    /// A target in physical units lies between two lengths.
    NoWholeLength,
    NoRing,
}

/// Why some nets have no routing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Refutation {
    /// One connection is impossible even with the other nets out of the way.
    Connection {
        net: usize,
        sink: usize,
        proof: Proof,
    },
    /// A relation cannot hold.
    Relation { relation: usize, proof: Proof },
    /// Together the nets need more waveguides than the mesh has.
    Overfull { needed: u64 },
    /// Some nets need more of some waveguides than those can give, among the pins of all.
    Bottleneck(Box<Bottleneck>),
    /// These nets cannot go together among the pins of all, by a full search.
    Nets(Vec<usize>),
}

/// However they run, `nets` take `needed` of `waveguides`, which have only `room`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Bottleneck {
    pub(crate) nets: Vec<usize>,
    pub(crate) waveguides: Vec<ArcId>,
    pub(crate) needed: u64,
    pub(crate) room: u64,
    pub(crate) measure: Measure,
}

/// What a bottleneck's figures count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Waveguides,
    /// Each waveguide has a price of its own.
    Prices,
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Parity { residue, period: 2 } => {
                let parity = if residue == 0 { "even" } else { "odd" };
                write!(f, "wrong parity: every path between these pins has an {parity} length")
            }
            Self::Parity { residue, period } => {
                write!(f, "wrong parity: every path between these pins has a length of {residue} modulo {period}")
            }
            Self::WrongSense => f.write_str(
                "on this lattice light from the source only ever passes the sink's waveguide the other way; \
                 only half of all pins can be reached, so try a neighbouring one",
            ),
            Self::CutOff => f.write_str("cut off by faults, pins or the edge of the mesh: no path of any length"),
            Self::SamePort => {
                f.write_str("light cannot leave by the waveguide that it came in on; choose another port")
            }
            Self::TooShort { shortest } => write!(f, "shorter than the shortest path, which is {shortest}"),
            Self::Estimate { at_least: Some(length) } => {
                write!(f, "shorter than the shortest path, which is at least {length}")
            }
            Self::Estimate { at_least: None } => f.write_str("no path is that short"),
            Self::TooLong { at_most } => write!(f, "more than fits (at most {at_most})"),
            Self::NoRing => f.write_str("no such path after a full search: the chip has no ring of that length"),
            Self::NoWholeLength => f.write_str("no whole number of passes comes that near"),
            Self::Exhausted => f.write_str("no such path after a full search"),
        }
    }
}
