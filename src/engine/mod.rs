//! The arena search: a best-first search for one path of an exact length.
//!
//! The published strategies run on this engine through the public trait [`Rule`], as a user's own
//! strategy does. `meander` uses the same CSR graph, but neither the arena nor the arc bitsets.
//!
//! A search for an exact length may reach one arc by many different paths, so its queue holds paths
//! rather than arcs. Three ideas keep the cost of each path low.
//!
//! **1. The graph is two CSR arrays** (`mesh/csr.rs`). An arc is a number, and has at most two
//! successors. The successors of arc `a` are `targets[offsets[a]..offsets[a + 1]]`.
//!
//! ```text
//! arc        0       1       2    3
//! offsets  [ 0       2       4    4    … ]     Arc 1 leads to arcs 9 and 5.
//! targets  [ 6  3    9  5         8  1 … ]     Arc 2 leaves the chip.
//! ```
//!
//! **2. The states of the arcs are bitsets** (`mesh/states.rs`). An arc is free, activated (it
//! carries a net) or forbidden. A search only reads the bits. The router changes them between
//! searches, when it adds or removes a path.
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
//! **The queue** (`queue/`) keeps the nodes of each key in a linked list. The links are stored in
//! the nodes, so the queue needs no separate entries.
//!
//! **The trail** (`trail.rs`) prevents a path from using a waveguide twice. It stores the current
//! path in an array, and tests in constant time whether a waveguide is on that path. To move from
//! node d to node f in the diagram, it keeps a and b, and replaces c and d with e and f.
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
//! A strategy supplies only the rule (`rule.rs`). The rule computes a key (`key.rs`) for each path
//! (`path.rs`), and may remember where the search has been (`visited.rs`). `closure.rs` makes a
//! rule from a closure. A rule may change its key midway, and `search.rs` then runs the loop again.
//!
//! `exits.rs` prepares an arc's successors for the loop, and `meter.rs` enforces the limits.
//! `connection.rs` and `view.rs` are the interface between a search and the router. Start reading
//! at `node.rs` and `rule.rs`.
//!
//! This folder may import from `mesh`, `problem`, `search`, `support`.

mod best_first;
mod buffers;
mod closure;
mod connection;
mod exits;
mod key;
mod meter;
mod node;
mod path;
mod queue;
mod rule;
mod search;
mod trail;
mod view;
mod visited;

pub(crate) use buffers::SearchBuffers;
pub use closure::Candidate;
pub use connection::{Connection, Outcome, Search};
pub use key::Key;
pub use path::PartialPath;
pub use rule::{Rule, Visit};
pub use view::Start;
pub(crate) use view::{EstimateSource, OpenArcs, Prices, View};
pub use visited::Visited;
