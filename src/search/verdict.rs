//! What a strategy is asked, and what it concludes, before it is verified and put into words.

use super::proof::Proof;
use crate::problem::Paths;

/// How hard to try on one set of nets.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// The pushes after which the search for a first routing gives up.
    pub(crate) to_find: u64,
    /// As `Options::effort`.
    pub(crate) to_shorten: u32,
}

pub(crate) enum Verdict {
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
