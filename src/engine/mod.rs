//! The arena search: the best-first loop with its nodes, queue and trail.
//!
//! May use: `mesh`, `problem`, `search`, `support`.

pub(crate) mod best_first;
pub(crate) mod buffers;
pub(crate) mod connection;
mod key;
pub(crate) mod queue;
mod trail;

pub use best_first::Candidate;
pub use connection::{Connection, Outcome, Search, Start};
