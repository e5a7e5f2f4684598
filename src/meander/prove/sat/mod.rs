//! A whole problem as a formula for a SAT solver.
//!
//! Begin with `refinement`, the loop that solves a formula and adds detail until the answer is
//! valid. `prover` uses that loop to route or refute a problem. `relaxation` chooses how closely
//! lengths are tracked. `corridor` lists the positions that each path can visit, and `encoding`
//! turns those positions into clauses. `core_guided` finds a model of minimum cost.
//!
//! This folder may import from the folders that `prove` imports from.

mod anchors;
mod claims;
mod core_guided;
mod corridor;
mod count;
mod counters;
mod encoding;
mod feeders;
mod formula;
mod lengths;
mod path;
mod prover;
mod refinement;
mod relations;
mod relaxation;
mod solver;
mod steps;
mod turns;

pub(crate) use core_guided::{Costs, minimise};
pub(crate) use corridor::{ALL_LENGTHS, CorridorNode, Corridors, PathRules};
pub(crate) use encoding::{Encoding, Wanted};
pub(crate) use feeders::Feeders;
pub(crate) use formula::Lit;
pub(crate) use prover::Prover;
pub(crate) use refinement::{Question, Refinement};
pub(crate) use relaxation::{Relaxation, exact_formula};
pub(crate) use solver::SatSolver;
pub(crate) use turns::{TurnCosts, wire_costs};
