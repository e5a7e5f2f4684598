//! What all routers share: the best-first loop with its arena and queue, tables, plain searches,
//! and budgets.
//!
//! Searches count steps, which are what the arcs of a path after its first add to it; `span`
//! converts from lengths.

mod agenda;
mod allowance;
mod answer;
pub(crate) mod best_first;
mod budget;
pub(crate) mod connection;
mod deadline;
mod dijkstra;
mod distances;
mod job;
mod key;
mod ledger;
mod proof;
pub(crate) mod queue;
mod shortest;
mod shrink;
mod span;
mod stamped;
pub(crate) mod tables;
mod trail;
mod verdict;

pub(crate) use allowance::{Allowance, PathAllowance};
pub(crate) use answer::Answer;
pub use best_first::Candidate;
pub(crate) use budget::Budget;
pub use connection::{Connection, Outcome, Search, Start};
pub(crate) use deadline::Deadline;
pub(crate) use dijkstra::Dijkstra;
pub(crate) use distances::Distances;
pub(crate) use job::{Job, Schedule, Turn};
pub(crate) use ledger::Standing;
pub(crate) use proof::{Bottleneck, Measure, Proof, Refutation};
pub(crate) use shortest::{Goal, ShortestPath};
pub(crate) use shrink::Shrinker;
pub(crate) use span::{Ends, Span, inner, least_length, least_wire_length, plain_proof};
pub(crate) use stamped::{Stamped, zeroed};
pub(crate) use verdict::{Best, Effort, Verdict, routed_count};
