//! Why a connection or a circuit is impossible.

use crate::mesh::ArcId;

/// Why one connection, or one relation between lengths, is impossible. The numbers are lengths, not
/// steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Proof {
    /// Every path's length is `residue` modulo `period`, but no allowed length has that remainder.
    Parity { residue: u32, period: u32 },
    /// The allowed lengths lie in a gap: no path has a length strictly between `below` and `above`.
    Gap { below: i32, above: i32 },
    /// Light from the source can reach the sink's waveguide, but only in the wrong direction. This
    /// happens on square and triangular lattices, where light can travel around each cell in only
    /// one direction.
    WrongSense,
    /// No path of any length leads from the source to the sink.
    CutOff,
    /// The light would have to leave by the waveguide that it came in on.
    SamePort,
    /// Every allowed length is less than `shortest`, the length of the shortest path.
    TooShort { shortest: u32 },
    /// A lower bound shows that every path is longer than allowed. `at_least` holds that bound, if
    /// its value is known.
    Estimate { at_least: Option<u32> },
    /// No path is longer than `at_most`, but every allowed length is greater than `at_most`.
    TooLong { at_most: u32 },
    /// A complete search found no path.
    Exhausted,
    /// The target is given in physical units, and no integer length lies within its tolerance.
    NoWholeLength,
    /// The chip has no ring of an allowed length.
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
    /// A relation between the lengths of nets cannot hold.
    Relation { relation: usize, proof: Proof },
    /// Together the nets need more wire than the whole mesh has.
    Overfull { needed: u64 },
    /// Some nets need more room than a set of waveguides offers. The proof assumes that the pins of
    /// all nets are reserved.
    Bottleneck(Box<Bottleneck>),
    /// A complete search found that these nets cannot be routed together. The proof assumes that
    /// the pins of all nets are reserved.
    Nets(Vec<usize>),
}

/// A set of `waveguides` that is too small for a set of `nets`. The waveguides have a total
/// capacity of `room`, but every routing of the nets would use at least `needed`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Bottleneck {
    pub(crate) nets: Vec<usize>,
    pub(crate) waveguides: Vec<ArcId>,
    pub(crate) needed: u64,
    pub(crate) room: u64,
    pub(crate) measure: Measure,
}

/// The unit in which a bottleneck measures demand and capacity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    /// Each waveguide is weighted by its length.
    Waveguides,
    /// Each waveguide is weighted by the price that the prover gave it.
    Prices,
}

impl Proof {
    /// Describes the proof in a phrase for the user. The function `written` formats each length.
    pub(crate) fn worded(self, written: impl Fn(i64) -> String) -> String {
        match self {
            Self::Parity { residue, period: 2 } => {
                let parity = if residue == 0 { "even" } else { "odd" };
                format!("wrong parity: every path between these pins has an {parity} length")
            }
            Self::Parity { residue, period } => format!(
                "wrong parity: every path between these pins has a length of {residue} \
                 modulo {period}"
            ),
            Self::Gap { below, above } => format!(
                "wrong parity: no path between these pins is longer than {} and shorter than {}",
                written(below.into()),
                written(above.into())
            ),
            Self::WrongSense => String::from(
                "on this lattice light from the source only ever passes the sink's waveguide the \
                 other way; only half of all pins can be reached, so try a neighbouring one",
            ),
            Self::CutOff => {
                "cut off by faults, pins or the edge of the mesh: no path of any length".into()
            }
            Self::SamePort => {
                "light cannot leave by the waveguide that it came in on; choose another port".into()
            }
            Self::TooShort { shortest } => {
                format!(
                    "shorter than the shortest path, which is {}",
                    written(shortest.into())
                )
            }
            Self::Estimate {
                at_least: Some(length),
            } => {
                format!(
                    "shorter than the shortest path, which is at least {}",
                    written(length.into())
                )
            }
            Self::Estimate { at_least: None } => "no path is that short".into(),
            Self::TooLong { at_most } => {
                format!("more than fits (at most {})", written(at_most.into()))
            }
            Self::NoRing => {
                "no such path after a full search: the chip has no ring of that length".into()
            }
            Self::NoWholeLength => "no whole number of passes comes that near".into(),
            Self::Exhausted => "no such path after a full search".into(),
        }
    }
}
