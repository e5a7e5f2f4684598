//! The clauses that keep a sum of lengths between its bounds.

use super::count::{Count, SumLimits};
use super::formula::{Formula, Lit, constant};
use super::path::PathEncoding;
use crate::problem::Sum;

/// A relation, with the variables of the paths that it adds and subtracts.
pub(super) struct RelationEncoder<'a> {
    pub(super) sum: &'a Sum,
    pub(super) added: Vec<&'a PathEncoding>,
    pub(super) subtracted: Vec<&'a PathEncoding>,
    /// The literal that enables the relation. It is true if every net in the relation is required
    /// to be routed.
    pub(super) applies: Lit,
}

impl RelationEncoder<'_> {
    /// Encodes the relation with unary numbers. The relation is enforced only for the lengths that
    /// the formula tracks. Returns `None` if the clauses exceed their size limit or the time runs
    /// out.
    pub(super) fn add_by_counts(
        &self,
        formula: &mut Formula,
        limits: &mut SumLimits<'_>,
    ) -> Option<()> {
        let mut total = |paths: &[&PathEncoding]| {
            let counts: Vec<_> = paths.iter().map(|path| path.length.clone()).collect();
            Count::sum(formula, &counts, limits)
        };
        let added = total(&self.added)?;
        let subtracted = total(&self.subtracted)?;
        added.exceeds(formula, &subtracted, self.sum.least, self.applies);
        subtracted.exceeds(formula, &added, -self.sum.most, self.applies);
        Some(())
    }

    /// Whether a binary counter tracks every path in the relation.
    pub(super) fn has_counters(&self) -> bool {
        let mut paths = self.added.iter().chain(&self.subtracted);
        paths.all(|path| !path.total.is_empty())
    }

    /// Encodes the relation exactly, as a binary sum of the paths' counters. No counter may exceed
    /// `capacity`.
    pub(super) fn add_by_counters(&self, formula: &mut Formula, capacity: usize) {
        let terms = (self.added.len() + self.subtracted.len()) as i64;
        let beyond = terms * capacity as i64 + 1;
        // The numbers need enough bits to hold the difference between the sum and either of its
        // bounds. One more bit is needed for the sign.
        let width = (2 * beyond).ilog2() as usize + 2;
        let mut total = |paths: &[&PathEncoding]| {
            let add = |sum: Vec<Lit>, path: &&PathEncoding| formula.added(&sum, &path.total);
            paths.iter().fold(constant(0, width), add)
        };
        let added = total(&self.added);
        // In two's complement, flipping all bits of x gives -x - 1.
        let complement: Vec<_> = total(&self.subtracted)
            .into_iter()
            .map(|bit| !bit)
            .collect();
        let one_less = formula.added(&added, &complement);
        let mut is_below = |bound: i64| {
            let offset = constant(1 - bound.clamp(-beyond, beyond), width);
            formula.added(&one_less, &offset)[width - 1]
        };
        let is_too_short = is_below(self.sum.least);
        let is_short_enough = is_below(self.sum.most + 1);
        formula.clause([!self.applies, !is_too_short]);
        formula.clause([!self.applies, is_short_enough]);
    }
}
