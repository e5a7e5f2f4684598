//! Complete methods and their proofs.

mod branch_and_bound;
mod capacity;

pub(crate) use branch_and_bound::{BranchAndBound, Candidate};
