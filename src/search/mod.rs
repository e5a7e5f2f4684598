//! What every router uses: budgets, answers, proofs, shortest paths and distances.
//!
//! Begin with `answer.rs` and `budget.rs`. `answer.rs` defines the three possible outcomes of a
//! search, and `budget.rs` counts a search's work against its limits.
//!
//! Searches measure paths in steps. An arc of length n counts as n steps, but a port of length 0
//! counts as one step. A path's number of steps is the sum over all its arcs except the first.
//! `span.rs` converts between lengths and steps.
//!
//! This folder may import from `mesh`, `problem`, `support`.

mod agenda;
mod allowance;
mod answer;
mod budget;
mod deadline;
mod dijkstra;
mod distances;
mod ledger;
mod proof;
mod shortest;
mod shrink;
mod span;
mod stamped;
mod verdict;

pub(crate) use allowance::{Allowance, PathAllowance};
pub(crate) use answer::Answer;
pub(crate) use budget::{Budget, add_to_figure};
pub(crate) use deadline::Deadline;
pub(crate) use dijkstra::Dijkstra;
pub(crate) use distances::Distances;
pub(crate) use ledger::Standing;
pub(crate) use proof::{Bottleneck, Measure, Proof, Refutation};
pub(crate) use shortest::{Goal, ShortestPath};
pub(crate) use shrink::Shrinker;
pub(crate) use span::{Ends, Span, inner, least_length, least_wire_length, plain_proof, remainder};
pub(crate) use stamped::{Stamped, zeroed};
pub(crate) use verdict::{Best, Effort, Verdict, routed_count};
