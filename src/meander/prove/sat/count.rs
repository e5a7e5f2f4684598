//! Whole numbers in a formula, in the order encoding: each possible value has a literal that says
//! "the number is at least this".

use super::formula::{Formula, Lit};
use crate::mesh::Grain;
use crate::search::Budget;

/// An integer in a formula. The integer lies between `v` and `v + spread`, where `v` is one of
/// `values`.
#[derive(Clone)]
pub(crate) struct Count {
    /// The possible values of the number, in increasing order. Each value has a literal that is
    /// true if the number is at least that value. The first literal is always true.
    pub(super) values: Vec<(i64, Lit)>,
    /// Whether the last value also stands for all greater numbers.
    pub(super) is_open: bool,
    pub(super) spread: i64,
}

/// Limits on the size of the clauses that add up counts.
pub(super) struct SumLimits<'a> {
    /// All sums of at least this value are treated as a single value.
    pub(super) cap: i64,
    /// Values that differ by less than this may be merged into one value.
    pub(super) grain: Grain,
    /// The number of pairs of values that may still be added together. A sum is abandoned if it
    /// needs more pairs than this.
    pub(super) room: usize,
    pub(super) budget: &'a mut Budget,
}

/// Sorts `values`, and merges entries whose values are less than `grain` apart. Each entry is a
/// pair `(value, spread)`, and represents the range from `value` to `value + spread`. A merged
/// entry covers both of the original ranges. Returns the greatest spread.
pub(super) fn thin_out(values: &mut Vec<(i64, i64)>, grain: Grain) -> i64 {
    values.sort_unstable();
    values.dedup_by(|(value, spread), (least, widest)| {
        let is_near = grain.blurs(*value - *least);
        if is_near {
            *widest = (*widest).max(*value + *spread - *least);
        }
        is_near
    });
    values.iter().map(|&(_, spread)| spread).max().unwrap_or(0)
}

impl Count {
    /// Creates a count with the given values. Each value except the first gets a new variable.
    /// `values` must be in increasing order, and must not be empty.
    pub(super) fn new(
        formula: &mut Formula,
        values: impl IntoIterator<Item = i64>,
        is_open: bool,
        spread: i64,
    ) -> Self {
        let mut with_literals: Vec<(i64, Lit)> = Vec::new();
        for value in values {
            let mut is_reached = Lit::TRUE;
            if let Some(&(_, is_previous_reached)) = with_literals.last() {
                is_reached = formula.variable();
                formula.clause([!is_reached, is_previous_reached]);
            }
            with_literals.push((value, is_reached));
        }
        Self {
            values: with_literals,
            is_open,
            spread,
        }
    }

    pub(super) fn constant(value: i64) -> Self {
        Self {
            values: vec![(value, Lit::TRUE)],
            is_open: false,
            spread: 0,
        }
    }

    pub(crate) fn least(&self) -> i64 {
        self.values[0].0
    }

    /// The greatest value that has a literal. If the count is open, the actual number may exceed
    /// this value.
    pub(crate) fn greatest(&self) -> i64 {
        let (value, _) = self.values[self.values.len() - 1];
        value
    }

    /// The literal of the last value, if that value also stands for all greater numbers. Returns
    /// `None` if `is_open` is false, or if the count has only one value.
    pub(super) fn overflow(&self) -> Option<Lit> {
        let &(_, is_reached) = self.values[1..].last()?;
        self.is_open.then_some(is_reached)
    }

    /// Yields a pair for each value except the smallest. The pair holds the value's literal, and
    /// the difference between that value and the previous value.
    pub(crate) fn increments(&self) -> impl Iterator<Item = (Lit, i64)> {
        self.values
            .iter()
            .zip(&self.values[1..])
            .map(|(&(before, _), &(value, is_reached))| (is_reached, value - before))
    }

    /// The literal of the greatest listed value that is at most `value`.
    pub(super) fn floor(&self, value: i64) -> Lit {
        let above = self.values.partition_point(|&(known, _)| known <= value);
        self.values[above.saturating_sub(1)].1
    }

    /// A literal that must be true if the number is at least `value`. Of the literals that qualify,
    /// the function returns the most restrictive.
    pub(super) fn at_least(&self, value: i64) -> Lit {
        let value = value - self.spread;
        match self
            .values
            .get(self.values.partition_point(|&(known, _)| known < value))
        {
            Some(&(_, literal)) => literal,
            None if self.is_open => self.floor(i64::MAX),
            None => Lit::FALSE,
        }
    }

    /// A literal that must be true if the number is at most `value`. Of the literals that qualify,
    /// the function returns the most restrictive.
    pub(super) fn at_most(&self, value: i64) -> Lit {
        self.values
            .get(self.values.partition_point(|&(known, _)| known <= value))
            .map_or(Lit::TRUE, |&(_, is_reached)| !is_reached)
    }

    /// Builds a count that equals the sum of `counts`. Returns `None` if `limits.room` or the time
    /// runs out.
    pub(super) fn sum(
        formula: &mut Formula,
        counts: &[Self],
        limits: &mut SumLimits<'_>,
    ) -> Option<Self> {
        match counts {
            [] => Some(Self::constant(0)),
            [only] => Some(only.clone()),
            _ => {
                let (left, right) = counts.split_at(counts.len() / 2);
                let left = Self::sum(formula, left, limits)?;
                let right = Self::sum(formula, right, limits)?;
                Self::sum_of_two(formula, &left, &right, limits)
            }
        }
    }

    fn sum_of_two(
        formula: &mut Formula,
        a: &Self,
        b: &Self,
        limits: &mut SumLimits<'_>,
    ) -> Option<Self> {
        limits.room = limits.room.checked_sub(a.values.len() * b.values.len())?;
        // The last value of an open count also stands for all greater numbers. So if one term is
        // open, the sum is open too. The sum's last value is then at most the open term's last
        // value plus the other term's smallest value.
        let open_from = |one: &Self, other: &Self| {
            if one.is_open {
                one.greatest() + other.least()
            } else {
                i64::MAX
            }
        };
        let cap = limits.cap.min(open_from(a, b)).min(open_from(b, a));
        let pairs = || {
            a.values
                .iter()
                .flat_map(|x| b.values.iter().map(move |y| (x, y)))
        };
        let mut values: Vec<_> = pairs()
            .map(|(&(x, _), &(y, _))| (x + y, a.spread + b.spread))
            .filter(|&(value, _)| value < cap)
            .collect();
        let spread = thin_out(&mut values, limits.grain);
        let is_open = a.greatest() + b.greatest() >= cap;
        let values = values.into_iter().map(|(value, _)| value);
        let sum = Self::new(
            formula,
            values.chain(is_open.then_some(cap)),
            is_open,
            spread,
        );
        for (turn, (&(x, a_reaches), &(y, b_reaches))) in pairs().enumerate() {
            if !limits.budget.has_time_for(turn) {
                return None;
            }
            formula.clause([!a_reaches, !b_reaches, sum.floor(x + y)]);
            formula.clause([!a.at_most(x), !b.at_most(y), sum.at_most(x + y)]);
        }
        Some(sum)
    }

    /// If `condition` is true, requires this number to be at least `other + margin`. The
    /// requirement is not enforced for numbers above the last value of an open count.
    pub(super) fn exceeds(&self, formula: &mut Formula, other: &Self, margin: i64, condition: Lit) {
        for &(value, is_reached) in &other.values {
            formula.clause([!condition, !is_reached, self.at_least(value + margin)]);
        }
    }
}
