//! Why a connection or a circuit is impossible.

use crate::mesh::ArcId;

/// Every number is a length.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Proof {
    Parity {
        residue: u32,
        period: u32,
    },
    /// No path is longer than `below` and shorter than `above`.
    Gap {
        below: u32,
        above: u32,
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

impl Proof {
    /// In words, with each length as `written`.
    pub(crate) fn worded(self, written: impl Fn(u32) -> String) -> String {
        match self {
            Self::Parity { residue, period: 2 } => {
                let parity = if residue == 0 { "even" } else { "odd" };
                format!("wrong parity: every path between these pins has an {parity} length")
            }
            Self::Parity { residue, period } => format!(
                "wrong parity: every path between these pins has a length of {residue} modulo {period}"
            ),
            Self::Gap { below, above } => format!(
                "wrong parity: no path between these pins is longer than {} and shorter than {}",
                written(below),
                written(above)
            ),
            Self::WrongSense => {
                "on this lattice light from the source only ever passes the sink's waveguide the other way; \
                 only half of all pins can be reached, so try a neighbouring one"
                    .into()
            }
            Self::CutOff => "cut off by faults, pins or the edge of the mesh: no path of any length".into(),
            Self::SamePort => {
                "light cannot leave by the waveguide that it came in on; choose another port".into()
            }
            Self::TooShort { shortest } => {
                format!("shorter than the shortest path, which is {}", written(shortest))
            }
            Self::Estimate { at_least: Some(length) } => {
                format!("shorter than the shortest path, which is at least {}", written(length))
            }
            Self::Estimate { at_least: None } => "no path is that short".into(),
            Self::TooLong { at_most } => format!("more than fits (at most {})", written(at_most)),
            Self::NoRing => "no such path after a full search: the chip has no ring of that length".into(),
            Self::NoWholeLength => "no whole number of passes comes that near".into(),
            Self::Exhausted => "no such path after a full search".into(),
        }
    }
}
