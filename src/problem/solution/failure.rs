//! The faults of a router, as opposed to its giving up or reaching a limit.

use crate::support::input::{keywords, serialize_as_text};

/// How a router went wrong. An answer with a failure has the status `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Failure {
    /// The verifier rejected its route.
    Rejected,
    /// It panicked, returned an error, or gave no answer that could be read.
    Crashed,
    /// It claimed that no routing exists, and a study has a verified one.
    FalseProof,
    /// It ignored its limits, and a study had to leave it running.
    Hung,
    /// It took the whole process of a study down, twice.
    Fatal,
}

const FAILURES: [(&str, Failure); 5] = [
    ("rejected", Failure::Rejected),
    ("crashed", Failure::Crashed),
    ("false-proof", Failure::FalseProof),
    ("hung", Failure::Hung),
    ("fatal", Failure::Fatal),
];

keywords!(Failure, "failure", FAILURES);
serialize_as_text!(Failure);

/// How the reasons begin in files that have no field for the failure. The first that fits counts.
/// Those files do not change, so these words stay as they are when a message is reworded.
const OLD_REASONS: [(&str, Failure); 5] = [
    (
        "the verifier rejected the strategy's route: ",
        Failure::Rejected,
    ),
    (
        "the strategy crashed: the whole study died twice",
        Failure::Fatal,
    ),
    ("the strategy crashed: ", Failure::Crashed),
    (
        "it claimed that no routing exists, but ",
        Failure::FalseProof,
    ),
    ("it ignored its limits and was left running", Failure::Hung),
];

impl Failure {
    /// The failure of a stored solution or run that tells it only by its `reason`.
    pub(crate) fn from_old_reason(reason: &str) -> Option<Self> {
        OLD_REASONS
            .into_iter()
            .find(|(words, _)| reason.starts_with(words))
            .map(|(_, failure)| failure)
    }
}
