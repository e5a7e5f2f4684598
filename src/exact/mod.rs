//! Complete methods and their proofs: branch and bound for one connection, and for whole problems
//! backjumping and a SAT formula.

mod anchors;
mod arithmetic;
mod backjump;
mod branch_and_bound;
mod capacity;
mod cheapest;
mod conflict_based;
mod core_guided;
mod corridor;
mod count;
mod counters;
mod encoding;
mod formula;
mod least_loss;
mod least_wire;
mod placements;
mod prover;
mod relaxation;
mod solver;
mod tree_bound;

pub(crate) use arithmetic::{plain_bound, plain_refutation, sum_proof};
pub(crate) use backjump::Backjump;
pub(crate) use branch_and_bound::{BranchAndBound, Candidate};
pub(crate) use cheapest::{Cheapest, Leg};
pub(crate) use conflict_based::Bundle;
pub(crate) use corridor::Surveyor;
pub(crate) use least_wire::least_wire;
pub(crate) use placements::{least_passes, least_placed_loss};
pub(crate) use prover::{Decision, Prover};
pub(crate) use relaxation::exact_formula;
pub(crate) use tree_bound::tree_bound;

/// The tables that the methods for whole problems keep from one to the next.
#[derive(Default)]
pub(crate) struct Provers {
    pub(crate) backjump: Backjump,
    pub(crate) surveyor: Surveyor,
}
