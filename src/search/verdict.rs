//! What a strategy is asked, and what it concludes, before it is verified and put into words.

use super::proof::Proof;
use crate::problem::{Paths, Solution};

/// What is wanted of a routing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Only whether there is one, which is in doubt.
    Trial,
    /// A short one, as by `Options::effort`.
    Shorten(u32),
}

/// The shortest routing known, and how short one could be.
pub(crate) struct Best {
    pub(crate) routing: Vec<Paths>,
    /// Proved: no routing has less wire.
    pub(crate) bound: u64,
}

pub(crate) enum Verdict {
    Routed(Best),
    /// These nets cannot go together among the pins of all, by a full search.
    Refuted(Vec<usize>),
    /// One connection is impossible even with the other nets out of the way.
    Impossible {
        net: usize,
        sink: usize,
        proof: Proof,
    },
    /// The strategy cannot take on such a problem.
    Unsuited,
    /// What a router from outside the crate says, not yet checked.
    Given(Box<Solution>),
    /// A relation cannot hold.
    Unmet {
        relation: usize,
        proof: Proof,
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
