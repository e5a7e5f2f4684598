//! The state of a net during negotiation.

/// The state of a net after its turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NetState {
    /// The net does not reach every sink.
    Broken,
    /// The net reaches its sink, but its path is too short.
    Short,
    /// The net reaches every sink at an allowed length.
    Done,
}
