//! What all routers share. Searches count steps, the arcs of a path after its first; `span` converts from lengths.

mod budget;
mod distances;
mod proof;
mod shortest;
mod span;
mod stamped;
mod verdict;

pub(crate) use budget::{Budget, is_late};
pub(crate) use distances::Distances;
pub(crate) use proof::Proof;
pub(crate) use shortest::{Goal, Shortest, ShortestPath};
pub(crate) use span::{Ends, Span, inner, least_length, least_wire_length, plain_proof, steps_of};
pub(crate) use stamped::{Stamped, zeroed};
pub(crate) use verdict::{Best, Effort, Verdict};
