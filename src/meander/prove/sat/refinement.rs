//! The loop that every use of the SAT solver runs: solve a relaxed formula, check the model, and
//! add detail where the model is wrong.
//!
//! Every legal routing satisfies the relaxed formula. So any refutation or lower bound for that
//! formula is also valid for the real problem. A model, however, may break a length rule that the
//! formula omitted. The loop then builds a new formula, which tracks the offending paths in more
//! detail.

use super::corridor::Corridors;
use super::encoding::{Encoding, Wanted};
use super::relaxation::Relaxation;
use super::solver::SatSolver;
use crate::problem::Paths;
use crate::search::Budget;

/// The question that the refinement loop answers: whether a routing exists, or which routing is the
/// cheapest.
pub(crate) trait Question {
    /// Which nets the formula requires to be routed.
    const WANTED: Wanted;

    /// Whether the loop should go on looking for an answer.
    fn is_open(&self, budget: &Budget) -> bool;

    /// Runs `solver` on `encoding`, and returns whether the solver now holds a model to be checked.
    /// Returning `false` ends the loop.
    fn find_model(
        &mut self,
        relaxation: &Relaxation<'_>,
        encoding: &mut Encoding,
        solver: &mut SatSolver,
        budget: &mut Budget,
    ) -> bool;

    /// Receives the routing of a model that breaks no rule.
    fn accept(&mut self, routing: &[Paths]);

    /// Returns the paths that need a wider range of tracked lengths in the next formula.
    /// `offenders` lists the paths that break a rule in `routing`. The list is empty if the caller
    /// has made the grain finer instead.
    fn paths_to_widen(
        &self,
        _encoding: &Encoding,
        _routing: &[Paths],
        offenders: Vec<usize>,
    ) -> Vec<usize> {
        offenders
    }
}

/// The state of the refinement loop. If the budget runs out, a later run can continue from this
/// state.
pub(crate) struct Refinement<'a> {
    relaxation: Relaxation<'a>,
    /// The formula at the present level of detail, and the solver with what it has learnt.
    current: Option<(Encoding, SatSolver)>,
}

impl<'a> Refinement<'a> {
    pub(crate) fn new(relaxation: Relaxation<'a>) -> Self {
        Self {
            relaxation,
            current: None,
        }
    }

    /// Solves and refines until `question` is answered or the budget runs out.
    pub(crate) fn run<Q: Question>(
        &mut self,
        question: &mut Q,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) {
        let Self {
            relaxation,
            current,
        } = self;
        while question.is_open(budget) {
            current.take_if(|(_, solver)| solver.is_full());
            if current.is_none() {
                let encoding = relaxation.encode(Q::WANTED, corridors, budget);
                *current = encoding.map(|encoding| (encoding, SatSolver::new()));
            }
            let Some((encoding, solver)) = current else {
                return;
            };
            if !question.find_model(relaxation, encoding, solver, budget) {
                return;
            }
            let routing = encoding.routing(relaxation.graph, |literal| solver.holds(literal));
            let mut offenders = relaxation.offenders(&routing);
            if offenders.is_empty() {
                question.accept(&routing);
                if !question.is_open(budget) {
                    return;
                }
            } else if relaxation.is_grain_to_blame(encoding, &routing, &offenders) {
                relaxation.sharpen();
                offenders.clear();
            }
            for path in question.paths_to_widen(encoding, &routing, offenders) {
                relaxation.widen(path);
            }
            *current = None;
        }
    }
}
