//! The SAT solver, run under a budget. This is the only file that uses the `batsat` crate.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use super::formula::{Formula, Lit};
use crate::search::{Answer, Budget, Deadline};

/// The number of bytes that the solver needs for each variable. This includes spare capacity in the
/// solver's vectors.
pub(super) const BYTES_PER_VARIABLE: u64 = 200;
/// The number of bytes that the solver needs for each literal of a clause. This includes spare
/// capacity in the solver's vectors.
pub(super) const BYTES_PER_LITERAL: u64 = 24;
/// The base cost of one solver conflict, in pushes. Conflicts cost more than this in a large
/// formula.
const PUSHES_PER_CONFLICT: u64 = 100;
/// This many variables in the formula add one push to the cost of each solver conflict.
const VARIABLES_PER_PUSH: u64 = 32;
/// The number of decisions that the solver makes between checks of the clock.
const DECISIONS_PER_CHECK: u32 = 64;

/// An incremental SAT solver. It keeps its clauses from one call of `solve` to the next.
pub(crate) struct SatSolver {
    inner: batsat::Solver<StopRule>,
    /// A buffer for the literals of the next clause that will be passed to `inner`.
    clause: Vec<batsat::Lit>,
}

/// Counts the solver's work, and stops the solver when it reaches its limit on conflicts, memory or
/// time.
#[derive(Default)]
struct StopRule {
    conflicts_left: u64,
    /// The number of literals in all clauses that the solver holds.
    literals: u64,
    most_literals: u64,
    deadline: Deadline,
    decisions: Cell<u32>,
    is_late: Cell<bool>,
}

impl Callbacks for StopRule {
    fn on_new_clause(&mut self, clause: &[batsat::Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        self.literals += clause.len() as u64;
    }

    fn on_delete_clause(&mut self, clause: &[batsat::Lit]) {
        self.literals = self.literals.saturating_sub(clause.len() as u64);
    }

    fn stop(&self) -> bool {
        let decisions = self.decisions.get();
        self.decisions.set(decisions.wrapping_add(1));
        if decisions.is_multiple_of(DECISIONS_PER_CHECK) {
            self.is_late.set(self.deadline.has_passed());
        }
        self.conflicts_left == 0 || self.literals > self.most_literals || self.is_late.get()
    }
}

impl SatSolver {
    pub(super) fn new() -> Self {
        Self {
            inner: batsat::Solver::new(SolverOpts::default(), StopRule::default()),
            clause: Vec::new(),
        }
    }

    fn literal(Lit(number): Lit) -> batsat::Lit {
        batsat::Lit::new(
            batsat::Var::unsafe_from_idx(number.unsigned_abs()),
            number > 0,
        )
    }

    /// Moves the new clauses of `formula` into the solver. Returns `false` if the time runs out
    /// first.
    fn take(&mut self, formula: &mut Formula, budget: &mut Budget) -> bool {
        const LITERALS_PER_CHECK: usize = 1 << 16;
        self.inner.var_of_int(formula.variables as u32);
        let mut taken = 0;
        for literals in formula.literals.chunks(LITERALS_PER_CHECK) {
            if !budget.has_time() {
                break;
            }
            for &number in literals {
                if number == 0 {
                    self.inner.add_clause_reuse(&mut self.clause);
                    self.clause.clear();
                } else {
                    self.clause.push(Self::literal(Lit(number)));
                }
            }
            taken += literals.len();
        }
        self.inner.cb_mut().literals += taken as u64;
        formula.literals.drain(..taken);
        formula.literals.is_empty()
    }

    /// Whether the solver's clauses have used up the memory allowed.
    pub(super) fn is_full(&self) -> bool {
        self.inner.cb().literals > self.inner.cb().most_literals
    }

    /// Moves the new clauses of `formula` into the solver. Then searches for a model in which all
    /// `assumptions` hold.
    pub(super) fn solve(
        &mut self,
        formula: &mut Formula,
        assumptions: &[Lit],
        budget: &mut Budget,
    ) -> Answer<(), ()> {
        let variables = formula.variables as u64;
        self.inner.cb_mut().most_literals = budget
            .max_bytes()
            .saturating_sub(BYTES_PER_VARIABLE * variables)
            / BYTES_PER_LITERAL;
        if !budget.push() || !self.take(formula, budget) {
            return Answer::Open;
        }
        let cost = PUSHES_PER_CONFLICT + variables / VARIABLES_PER_PUSH;
        let conflicts = budget.pushes_left() / cost + 1;
        let stop_rule = self.inner.cb_mut();
        stop_rule.conflicts_left = conflicts;
        stop_rule.deadline = budget.deadline();
        stop_rule.is_late.set(false);
        stop_rule.decisions.set(0);
        let assumptions: Vec<_> = assumptions.iter().map(|&it| Self::literal(it)).collect();
        let answer = self.inner.solve_limited(&assumptions);
        let StopRule {
            conflicts_left,
            literals,
            ..
        } = *self.inner.cb();
        budget.charge((conflicts - conflicts_left + 1).saturating_mul(cost));
        budget.note_memory(
            (BYTES_PER_VARIABLE * variables + BYTES_PER_LITERAL * literals).min(budget.max_bytes()),
        );
        if answer == lbool::TRUE {
            Answer::Found(())
        } else if answer == lbool::FALSE {
            Answer::Refuted(())
        } else {
            // These calls make the budget record which limit was reached.
            _ = budget.has_time() && budget.push();
            Answer::Open
        }
    }

    /// Whether `literal` is true in the model that was found last.
    pub(super) fn holds(&self, literal: Lit) -> bool {
        self.inner.value_lit(Self::literal(literal)) == lbool::TRUE
    }

    /// Whether the last refutation needed `assumption`.
    pub(super) fn rests_on(&self, assumption: Lit) -> bool {
        self.inner
            .unsat_core_contains_lit(Self::literal(!assumption))
    }
}
