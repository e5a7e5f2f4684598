//! `meander`, lmroute's own router. It routes, places, proves and optimises.
//!
//! The router is made of stages, and each stage is one technique. Begin with `schedule.rs`, which
//! says when each stage runs and how many pushes it gets. All stages share one [`Context`].
//!
//! | folder | its stages |
//! |---|---|
//! | `connect` | Route one connection through the free waveguides |
//! | `nets` | Route many nets between known pins, and shorten them |
//! | `prove` | Show that there is no routing |
//! | `place` | Find couplers for splitters, and ports for open pins |
//! | `optimise` | Lower the loss or the leakage, and prove a routing optimal |
//!
//! `jobs` holds what those stages hand to each other while they work on a whole problem.
//! `subproblem` cuts some nets out of a problem, to be routed round the others.
//!
//! `meander` reads the same CSR graph as the arena engine. It has searches and tables of its own,
//! and uses neither the arena nor the bitset arc states.
//!
//! This folder may import from `mesh`, `problem`, `search`, `support`.

pub(crate) mod connect;
mod context;
mod jobs;
mod nets;
pub(crate) mod optimise;
pub(crate) mod place;
pub(crate) mod prove;
pub(crate) mod schedule;
pub(crate) mod subproblem;
mod turns;

pub(crate) use context::Context;
