//! The SAT solver, held to a budget. This is the only place that names `batsat`.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use super::formula::{Formula, Lit};
use crate::search::{Answer, Budget, Deadline};

/// What the solver holds for a variable and for a literal of a clause, growth of its vectors
/// included.
pub(super) const BYTES_PER_VARIABLE: u64 = 200;
pub(super) const BYTES_PER_LITERAL: u64 = 24;
/// Pushes that take as long as a conflict does, and the variables for which it takes one more.
const PUSHES_PER_CONFLICT: u64 = 100;
const VARIABLES_PER_PUSH: u64 = 32;
/// The clock is read once in this many decisions.
const DECISIONS_PER_CHECK: u32 = 64;

pub(crate) struct Solver {
    inner: batsat::Solver<Meter>,
    clause: Vec<batsat::Lit>,
}

#[derive(Default)]
struct Meter {
    conflicts_left: u64,
    literals: u64,
    most_literals: u64,
    deadline: Deadline,
    decisions: Cell<u32>,
    is_late: Cell<bool>,
}

impl Callbacks for Meter {
    fn on_new_clause(&mut self, clause: &[batsat::Lit], _: ClauseKind) {
        self.conflicts_left = self.conflicts_left.saturating_sub(1);
        self.literals += clause.len() as u64;
    }

    fn on_delete_clause(&mut self, clause: &[batsat::Lit]) {
        self.literals = self.literals.saturating_sub(clause.len() as u64);
    }

    fn stop(&self) -> bool {
        if self
            .decisions
            .replace(self.decisions.get().wrapping_add(1))
            .is_multiple_of(DECISIONS_PER_CHECK)
        {
            self.is_late.set(self.deadline.has_passed());
        }
        self.conflicts_left == 0 || self.literals > self.most_literals || self.is_late.get()
    }
}

impl Solver {
    pub(super) fn new() -> Self {
        Self {
            inner: batsat::Solver::new(SolverOpts::default(), Meter::default()),
            clause: Vec::new(),
        }
    }

    fn literal(Lit(number): Lit) -> batsat::Lit {
        batsat::Lit::new(
            batsat::Var::unsafe_from_idx(number.unsigned_abs()),
            number > 0,
        )
    }

    /// Moves the new clauses of `formula` into the solver, unless the time runs out.
    fn take(&mut self, formula: &mut Formula, budget: &mut Budget) -> bool {
        const LITERALS_PER_CHECK: usize = 1 << 16;
        self.inner.var_of_int(formula.variables as u32);
        let mut taken = 0;
        for literals in formula
            .literals
            .chunks(LITERALS_PER_CHECK)
            .take_while(|_| budget.has_time())
        {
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

    /// Whether the clauses that it has learnt have used up the memory allowed.
    pub(super) fn is_full(&self) -> bool {
        self.inner.cb().literals > self.inner.cb().most_literals
    }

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
        let meter = self.inner.cb_mut();
        meter.conflicts_left = conflicts;
        meter.deadline = budget.deadline();
        meter.is_late.set(false);
        meter.decisions.set(0);
        let answer = self.inner.solve_limited(
            &assumptions
                .iter()
                .map(|&it| Self::literal(it))
                .collect::<Vec<_>>(),
        );
        let Meter {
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
            // Lets the budget see which limit it was.
            _ = budget.has_time() && budget.push();
            Answer::Open
        }
    }

    /// Of the model that was last found.
    pub(crate) fn holds(&self, literal: Lit) -> bool {
        self.inner.value_lit(Self::literal(literal)) == lbool::TRUE
    }

    /// Whether the last refutation rests on this assumption.
    pub(super) fn rests_on(&self, assumption: Lit) -> bool {
        self.inner
            .unsat_core_contains_lit(Self::literal(!assumption))
    }
}
