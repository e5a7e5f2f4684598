//! Whole numbers in a formula, as a literal for each "at least".

use super::formula::{Formula, Lit};
use crate::mesh::Grain;
use crate::search::Budget;

/// A number that is one of `values`, or up to `spread` more.
/// If it is open, the last of them stands for anything from there on.
#[derive(Clone)]
pub(crate) struct Count {
    /// Rising, each with the literal that holds if the number is at least that.
    /// The first always holds.
    pub(super) values: Vec<(i64, Lit)>,
    pub(super) is_open: bool,
    pub(super) spread: i64,
}

/// What a sum may take.
pub(super) struct SumLimits<'a> {
    /// It is open from here on.
    pub(super) cap: i64,
    /// Values that are less than this apart may count as one.
    pub(super) grain: Grain,
    /// How many more pairs of values may be added up.
    pub(super) room: usize,
    pub(super) budget: &'a mut Budget,
}

/// Sorts `values`, and keeps the least of those that are less than `grain` apart. Each comes with
/// its own spread; that of the rest is returned.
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
    /// `values` must rise, and not be empty.
    pub(super) fn new(
        formula: &mut Formula,
        values: impl IntoIterator<Item = i64>,
        is_open: bool,
        spread: i64,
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

    /// The literal of the greatest of its values up to `value`.
    pub(super) fn floor(&self, value: i64) -> Lit {
        let above = self.values.partition_point(|&(known, _)| known <= value);
        self.values[above.saturating_sub(1)].1
    }

    /// The strongest literal that follows if the number is at least `value`.
    pub(super) fn at_least(&self, value: i64) -> Lit {
        let value = value - self.spread;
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

    /// `None` if there is no room or no time for it.
    pub(super) fn sum(
        formula: &mut Formula,
        counts: &[Self],
        limits: &mut SumLimits<'_>,
    ) -> Option<Self> {
        let (a, b) = match counts {
            [] => return Some(Self::constant(0)),
            [only] => return Some(only.clone()),
            _ => {
                let (left, right) = counts.split_at(counts.len() / 2);
                (
                    Self::sum(formula, left, limits)?,
                    Self::sum(formula, right, limits)?,
                )
            }
        };
        limits.room = limits.room.checked_sub(a.values.len() * b.values.len())?;
        let open_from = |one: &Self, other: &Self| {
            if one.is_open {
                one.greatest() + other.least()
            } else {
                i64::MAX
            }
        };
        let cap = limits.cap.min(open_from(&a, &b)).min(open_from(&b, &a));
        let pairs = || {
            a.values
                .iter()
                .flat_map(|x| b.values.iter().map(move |y| (x, y)))
        };
        let mut values: Vec<_> = pairs()
            .map(|(x, y)| (x.0 + y.0, a.spread + b.spread))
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

    /// This number is at least `other` plus `margin`, as far as open ones can tell.
    pub(super) fn exceeds(&self, formula: &mut Formula, other: &Self, margin: i64, condition: Lit) {
        for &(value, is_reached) in &other.values {
            formula.clause([!condition, !is_reached, self.at_least(value + margin)]);
        }
    }
}
