//! The types for a request to a strategy, and for the strategy's verdict. A verdict is a raw result
//! that has not yet been verified or explained.

use super::answer::Answer;
use super::proof::Refutation;
use crate::problem::{Paths, Solution, Status};

/// The quality of routing that the caller wants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Any routing will do. The caller only wants to know whether a routing exists, and suspects
    /// that none does.
    Trial,
    /// The caller wants a short routing. Like `Options::effort`, the number scales the work spent
    /// on shortening.
    Shorten(u32),
}

/// The shortest routing that is known, and a lower bound on the wire length.
pub(crate) struct Best {
    pub(crate) routing: Vec<Paths>,
    /// A proved lower bound on the wire length of any routing.
    pub(crate) bound: u64,
}

/// What a strategy concludes about a whole problem.
pub(crate) enum Verdict {
    Routed(Best),
    Refuted(Refutation),
    /// The strategy neither routed nor refuted the problem.
    Unknown {
        /// The paths of each net. They are empty for a net that was not routed.
        partial: Vec<Paths>,
        /// The net at which the strategy stopped, if it can name one.
        stuck: Option<usize>,
    },
    /// The strategy does not handle this kind of problem.
    Unsuited,
    /// An unverified answer from a router outside this crate.
    Given(Box<Solution>),
}

impl Effort {
    /// The multiplier for the work spent on shortening a routing. It is 0 for a trial.
    pub(crate) fn units(self) -> u32 {
        if let Self::Shorten(units) = self {
            units
        } else {
            0
        }
    }
}

impl Verdict {
    pub(crate) fn unknown(partial: Vec<Paths>) -> Self {
        Self::Unknown {
            partial,
            stuck: None,
        }
    }

    /// Whether the verdict says that the problem is routed, or that it is impossible.
    pub(crate) fn is_decided(&self) -> bool {
        match self {
            Self::Routed(_) | Self::Refuted(_) => true,
            Self::Unknown { .. } | Self::Unsuited => false,
            Self::Given(given) => [Status::Routed, Status::Infeasible].contains(&given.status),
        }
    }

    /// Converts the verdict to an `Answer`. A partial routing is dropped, and the answer of an
    /// outside router becomes `Open`.
    pub(crate) fn into_answer(self) -> Answer<Best, Refutation> {
        match self {
            Self::Routed(best) => Answer::Found(best),
            Self::Refuted(refutation) => Answer::Refuted(refutation),
            Self::Unknown { .. } | Self::Unsuited | Self::Given(_) => Answer::Open,
        }
    }
}

/// The number of nets in `routing` that have paths.
pub(crate) fn routed_count(routing: &[Paths]) -> usize {
    routing.iter().filter(|paths| !paths.is_empty()).count()
}
