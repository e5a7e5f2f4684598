//! Whole numbers in a formula, as a literal for each "at least".

use super::formula::{Formula, Lit};

/// A number that is one of `values`.
/// If it is open, the last of them stands for anything from there on.
#[derive(Clone)]
pub(crate) struct Count {
    /// Rising, each with the literal that holds if the number is at least that.
    /// The first always holds.
    pub(super) values: Vec<(i64, Lit)>,
    pub(super) is_open: bool,
}

impl Count {
    /// `values` must rise, and not be empty.
    pub(super) fn new(
        formula: &mut Formula,
        values: impl IntoIterator<Item = i64>,
        is_open: bool,
    ) -> Self {
        let mut before = None;
        let with_literal = |value| {
            let literal = if before.is_some() {
                formula.variable()
            } else {
                Lit::TRUE
            };
            formula.clause([!literal, before.replace(literal).unwrap_or(Lit::TRUE)]);
            (value, literal)
        };
        Self {
            values: values.into_iter().map(with_literal).collect(),
            is_open,
        }
    }

    pub(super) fn constant(value: i64) -> Self {
        Self {
            values: vec![(value, Lit::TRUE)],
            is_open: false,
        }
    }

    pub(crate) fn least(&self) -> i64 {
        self.values[0].0
    }

    /// The last of its values.
    pub(crate) fn greatest(&self) -> i64 {
        self.top().0
    }

    /// For each value but the least: the literal that holds from there on, and how far it is above
    /// the one before.
    pub(crate) fn increments(&self) -> impl Iterator<Item = (Lit, i64)> {
        self.values
            .iter()
            .zip(&self.values[1..])
            .map(|(&(before, _), &(value, is_reached))| (is_reached, value - before))
    }

    fn top(&self) -> (i64, Lit) {
        self.values[self.values.len() - 1]
    }

    /// The strongest literal that follows if the number is at least `value`.
    pub(super) fn at_least(&self, value: i64) -> Lit {
        match self
            .values
            .get(self.values.partition_point(|&(known, _)| known < value))
        {
            Some(&(_, literal)) => literal,
            None if self.is_open => self.top().1,
            None => Lit::FALSE,
        }
    }

    /// The strongest literal that follows if the number is at most `value`.
    pub(super) fn at_most(&self, value: i64) -> Lit {
        self.values
            .get(self.values.partition_point(|&(known, _)| known <= value))
            .map_or(Lit::TRUE, |it| !it.1)
    }

    /// The sum of `counts`, open from `cap` on.
    pub(super) fn sum(formula: &mut Formula, counts: &[Self], cap: i64) -> Self {
        let (a, b) = match counts {
            [] => return Self::constant(0),
            [only] => return only.clone(),
            _ => {
                let (left, right) = counts.split_at(counts.len() / 2);
                (
                    Self::sum(formula, left, cap),
                    Self::sum(formula, right, cap),
                )
            }
        };
        let open_from = |one: &Self, other: &Self| {
            if one.is_open {
                one.greatest() + other.least()
            } else {
                i64::MAX
            }
        };
        let cap = cap.min(open_from(&a, &b)).min(open_from(&b, &a));
        let mut values: Vec<_> = a
            .values
            .iter()
            .flat_map(|x| b.values.iter().map(move |y| (x.0 + y.0).min(cap)))
            .collect();
        values.sort_unstable();
        values.dedup();
        let is_open = values.last() == Some(&cap);
        let sum = Self::new(formula, values, is_open);
        for (&(x, a_reaches), &(y, b_reaches)) in a
            .values
            .iter()
            .flat_map(|x| b.values.iter().map(move |y| (x, y)))
        {
            formula.clause([!a_reaches, !b_reaches, sum.at_least(x + y)]);
            formula.clause([!a.at_most(x), !b.at_most(y), sum.at_most(x + y)]);
        }
        sum
    }

    /// This number is at least `other` plus `margin`, as far as open ones can tell.
    pub(super) fn exceeds(&self, formula: &mut Formula, other: &Self, margin: i64, condition: Lit) {
        for &(value, is_reached) in &other.values {
            formula.clause([!condition, !is_reached, self.at_least(value + margin)]);
        }
    }
}
