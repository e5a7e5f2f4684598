//! What a strategy concludes, before it is verified and put into words.

use crate::mesh::ArcId;
use crate::search::meander::Proof;

/// A net's path to each of its sinks.
pub(super) type Paths = Vec<Vec<ArcId>>;

pub(super) enum Verdict {
    Routed(Vec<Paths>),
    /// One connection is impossible even with the other nets out of the way.
    Impossible {
        net: usize,
        sink: usize,
        proof: Proof,
    },
    /// No way to connect a device's couplers is possible; `why` names the net at fault in the nearest.
    Unplaceable {
        device: usize,
        why: Option<(String, Proof)>,
    },
    /// None of the ways tried is possible, but not all were tried.
    Unplaced {
        device: usize,
    },
    /// Together the nets need more waveguides than the mesh has.
    Overfull {
        needed: u64,
    },
    /// The nets that were routed, the rest left empty; and the net at which the strategy stopped.
    Unknown {
        partial: Vec<Paths>,
        stuck: Option<usize>,
    },
}
