//! A whole problem as a formula, for a SAT solver.
//!
//! `corridor` lists where each path can be, `encoding` turns that into clauses, `relaxation`
//! chooses how much of the lengths to spell out, and `prover` refines that until the solver's
//! answer stands.
//!
//! May use: what `prove` may use.

mod anchors;
mod core_guided;
mod corridor;
mod count;
mod counters;
mod encoding;
mod formula;
mod lengths;
mod path;
mod prover;
mod relations;
mod relaxation;
mod solver;
mod steps;
mod turns;

pub(crate) use core_guided::{Costs, minimise};
pub(crate) use corridor::{ALL_LENGTHS, Corridors, Feeders, Node, PathRules};
pub(crate) use encoding::{Encoding, Wanted};
pub(crate) use prover::Prover;
pub(crate) use relaxation::{Relaxation, exact_formula};
pub(crate) use turns::Turns;
