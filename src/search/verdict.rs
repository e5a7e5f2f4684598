//! What a strategy is asked, and what it concludes, before it is verified and put into words.

use super::answer::Answer;
use super::proof::Refutation;
use crate::problem::{Paths, Solution, Status};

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
    Refuted(Refutation),
    /// The nets that were routed, the rest left empty; and the net at which the strategy stopped.
    Unknown {
        partial: Vec<Paths>,
        stuck: Option<usize>,
    },
    /// The strategy cannot take on such a problem.
    Unsuited,
    /// What a router from outside the crate says, not yet checked.
    Given(Box<Solution>),
}

impl Effort {
    /// The units of effort that go into less wire.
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

    pub(crate) fn is_decided(&self) -> bool {
        match self {
            Self::Routed(_) | Self::Refuted(_) => true,
            Self::Unknown { .. } | Self::Unsuited => false,
            Self::Given(given) => [Status::Routed, Status::Infeasible].contains(&given.status),
        }
    }

    /// Without the partial routing.
    pub(crate) fn into_answer(self) -> Answer<Best, Refutation> {
        match self {
            Self::Routed(best) => Answer::Found(best),
            Self::Refuted(refutation) => Answer::Refuted(refutation),
            Self::Unknown { .. } | Self::Unsuited | Self::Given(_) => Answer::Open,
        }
    }
}

/// The nets that have paths.
pub(crate) fn routed_count(routing: &[Paths]) -> usize {
    routing.iter().filter(|paths| !paths.is_empty()).count()
}
