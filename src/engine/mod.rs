//! The arena search: a best-first search for one path of an exact length.
//!
//! The published strategies run on this engine, and so does a user's own key, through
//! [`Connection::best_first`]. `meander` shares the CSR graph, but uses neither the arena nor the
//! arc bitsets.
//!
//! A search for an exact length may reach one arc by many different paths, so it queues paths and
//! not arcs. Three ideas make a queued path cheap.
//!
//! **1. The graph is two CSR arrays** (`mesh/csr.rs`). An arc is a number. Its successors, at most
//! two, lie side by side in `targets`, from `offsets[arc]` up to `offsets[arc + 1]`.
//!
//! ```text
//! arc        0       1       2    3
//! offsets  [ 0       2       4    4    … ]     Arc 1 leads to arcs 9 and 5.
//! targets  [ 6  3    9  5         8  1 … ]     Arc 2 leaves the chip.
//! ```
//!
//! **2. The states of the arcs are bitsets** (`mesh/states.rs`). An arc is free, activated (it
//! carries a net) or forbidden. A search only reads the bits. The router changes them between
//! searches, when it fixes a path or rips one up.
//!
//! **3. A path is one node in a bump arena** (`node.rs`). The node holds the path's last arc, its
//! length so far, and a link to its parent. Paths share their beginnings, so extending a path takes
//! 24 bytes and copies nothing. One reset frees all nodes, and the next search reuses the memory
//! (`buffers.rs`).
//!
//! ```text
//! a ◄── b ◄── c ◄── d      Node d is the path a b c d.
//!       ▲
//!       └──── e ◄── f      Node f is the path a b e f.
//! ```
//!
//! **The queue** (`queue.rs`) has a bucket for each key, since keys are small integers. A bucket is
//! a list that is linked through the nodes themselves, so the queue needs no entries of its own.
//!
//! **The trail** (`trail.rs`) keeps a path from using a waveguide twice. It holds the path being
//! extended in an array, and tests a waveguide in constant time. To go from node d to node f above,
//! it keeps a and b, and writes e and f over c and d.
//!
//! **The best-first loop** (`best_first.rs`) joins these parts:
//!
//! ```text
//! queue a node for each start
//! take the node with the least key, until the queue is empty:
//!     if it is at the sink, with the right length: return its path
//!     move the trail to the node
//!     for each successor that is free, off the trail, and near enough to the sink:
//!         queue a child, with the key that the rule gives it
//! ```
//!
//! A strategy supplies only the rule (`rule.rs`): a key, and perhaps some pruning. `key.rs` makes a
//! rule from a user's closure, `meter.rs` enforces the loop's limits, and `connection.rs` is the
//! interface between a search and the router. Begin with `node.rs` and `rule.rs`.
//!
//! May use: `mesh`, `problem`, `search`, `support`.

mod best_first;
mod buffers;
mod connection;
mod key;
mod meter;
mod node;
mod queue;
mod rule;
mod trail;

pub(crate) use best_first::Frontier;
pub(crate) use buffers::SearchBuffers;
pub use connection::{Connection, Outcome, Search, Start};
pub(crate) use connection::{EstimateSource, View};
pub(crate) use node::Node;
pub(crate) use queue::List;
pub use rule::Candidate;
pub(crate) use rule::Rule;
