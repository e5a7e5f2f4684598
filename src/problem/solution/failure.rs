//! The ways in which a router can malfunction. Giving up or reaching a limit is not a malfunction.

use crate::support::input::{keywords, serialize_as_text};

/// How a router went wrong. An answer with a failure has the status `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Failure {
    /// The verifier rejected the router's routing.
    Rejected,
    /// The router panicked, returned an error, or gave no answer that could be read.
    Crashed,
    /// The router claimed that no routing exists, but the study has a verified routing.
    FalseProof,
    /// The router ignored its limits, and the study had to leave it running.
    Hung,
    /// The router crashed the study's whole process, twice.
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

/// Prefixes of `reason`, each with the failure that it indicates. They are needed for older files,
/// which have no `failure` field. The first matching prefix wins. Keep these prefixes even if a
/// message is reworded, because the old files still contain the old wording.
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
    /// Infers the failure from a `reason`, for older files that have no `failure` field.
    pub(crate) fn from_old_reason(reason: &str) -> Option<Self> {
        OLD_REASONS
            .into_iter()
            .find(|(words, _)| reason.starts_with(words))
            .map(|(_, failure)| failure)
    }
}
