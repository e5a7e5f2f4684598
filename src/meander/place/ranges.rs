//! The lengths that each path of a schematic may still have, narrowed by its relations.

use std::collections::{BTreeMap, BTreeSet};

use crate::problem::{PathId, Schematic, Sum};
use crate::search::{Budget, remainder};
use crate::support::hash::IntMap;

/// The lengths from `least` to `most`, both included, in steps of `period`.
#[derive(Debug, Clone, Copy)]
pub(super) struct LengthRange {
    pub(super) least: i64,
    pub(super) most: i64,
    pub(super) period: i64,
}

/// A relation: the bounds on a weighted sum of lengths.
struct SumBound {
    /// Each path in the sum, paired with the coefficient of its length.
    terms: Vec<(usize, i64)>,
    least: i64,
    most: i64,
}

/// A family of paths whose lengths depend on each other, with the relations that tie them.
pub(super) struct RelatedPaths {
    pub(super) paths: Vec<usize>,
    sums: Vec<SumBound>,
    /// How much longer than planned each branch of a tree may be.
    pub(super) leeway: i64,
}

impl LengthRange {
    /// Keeps only the lengths from `least` to `most`, and says whether the range changed.
    pub(super) fn narrow(&mut self, least: i64, most: i64) -> bool {
        if least <= self.least && self.most <= most {
            return false;
        }
        let (least, most) = (least.max(self.least), most.min(self.most));
        self.least = least + remainder(self.least - least, self.period);
        self.most = most - remainder(most - self.least, self.period);
        true
    }

    /// The minimum and maximum of `factor * length`, over all lengths in the range.
    fn times(self, factor: i64) -> [i64; 2] {
        if factor < 0 {
            [factor * self.most, factor * self.least]
        } else {
            [factor * self.least, factor * self.most]
        }
    }

    pub(super) fn is_empty(self) -> bool {
        self.least > self.most
    }
}

impl RelatedPaths {
    /// The families of related paths in `schematic`. `number` maps a path to its index in the
    /// group.
    pub(super) fn all(schematic: &Schematic, number: impl Fn(PathId) -> usize) -> Vec<Self> {
        let relations = &schematic.relations;
        let mut relations_of: IntMap<PathId, Vec<usize>> = IntMap::default();
        for (relation, sum) in relations.iter().enumerate() {
            for path in sum.paths() {
                relations_of.entry(path).or_default().push(relation);
            }
        }
        let mut families = Vec::new();
        for sum in relations.iter().rev() {
            let mut paths = Vec::new();
            let mut members = BTreeSet::new();
            let mut waiting = Vec::from_iter(sum.paths());
            while let Some(path) = waiting.pop() {
                let Some(own) = relations_of.remove(&path) else {
                    continue;
                };
                paths.push(number(path));
                for relation in own.into_iter().filter(|&it| members.insert(it)) {
                    waiting.extend(relations[relation].paths());
                }
            }
            paths.sort_unstable();
            let bound = |&relation: &usize| SumBound::of(&relations[relation], &number);
            // If an earlier family already includes this relation, `paths` is empty.
            families.extend((!paths.is_empty()).then(|| Self {
                paths,
                sums: members.iter().map(bound).collect(),
                leeway: 0,
            }));
        }
        families.reverse();
        families
    }

    /// Chooses the leeway, which is the amount by which a loose path may exceed its planned length.
    /// Then narrows the relations, so that the original relations hold even if the loose paths use
    /// their leeway. `is_loose` tells which paths are loose. A path's possible lengths differ by
    /// multiples of `period`.
    pub(super) fn leave_leeway(&mut self, period: i64, is_loose: impl Fn(usize) -> bool) {
        let share = |sum: &SumBound| {
            let weight = sum.terms.iter().map(|&(_, factor)| factor.abs()).sum();
            (sum.most - sum.least + 1 - period).checked_div(weight)
        };
        self.leeway = self.sums.iter().filter_map(share).min().unwrap_or(0).max(0);
        for sum in &mut self.sums {
            for &(_, factor) in sum.terms.iter().filter(|&&(path, _)| is_loose(path)) {
                sum.least -= self.leeway * factor.min(0);
                sum.most -= self.leeway * factor.max(0);
            }
        }
    }

    /// Uses the relations to narrow `ranges`, and repeats until nothing changes. Returns `false` if
    /// a range becomes empty, or if time runs out. Also returns `false` if the ranges' lower limits
    /// keep rising, which happens when their parities are incompatible.
    pub(super) fn settle(&self, ranges: &mut [LengthRange], budget: &mut Budget) -> bool {
        // Check every path here, not only the paths in the relations' terms. If a relation both
        // adds and subtracts a path, the path cancels out and appears in no term.
        if self.paths.iter().any(|&path| ranges[path].is_empty()) {
            return false;
        }
        for round in 0..2 * self.sums.len() + 3 {
            let mut has_changed = false;
            for (turn, sum) in (round * self.sums.len()..).zip(&self.sums) {
                if !budget.has_time_for(turn) {
                    return false;
                }
                let Some(is_narrower) = sum.narrow(ranges) else {
                    return false;
                };
                has_changed |= is_narrower;
            }
            if !has_changed {
                return true;
            }
        }
        false
    }
}

impl SumBound {
    fn of(sum: &Sum, number: impl Fn(PathId) -> usize) -> Self {
        let mut factors = BTreeMap::new();
        for (paths, sign) in [(&sum.add, 1), (&sum.subtract, -1)] {
            for &path in paths {
                *factors.entry(number(path)).or_insert(0) += sign;
            }
        }
        let terms = factors
            .into_iter()
            .filter(|&(_, factor)| factor != 0)
            .collect();
        Self {
            terms,
            least: sum.least,
            most: sum.most,
        }
    }

    /// Narrows each path's range to the lengths that can satisfy the relation, given the ranges of
    /// the other paths. Returns whether any range changed, or `None` if the relation cannot hold.
    fn narrow(&self, ranges: &mut [LengthRange]) -> Option<bool> {
        let mut low = 0;
        let mut high = 0;
        for &(path, factor) in &self.terms {
            let [own_low, own_high] = ranges[path].times(factor);
            low += own_low;
            high += own_high;
        }
        if low > self.most || high < self.least {
            return None;
        }
        let mut has_changed = false;
        for &(path, factor) in &self.terms {
            let [own_low, own_high] = ranges[path].times(factor);
            let left = LengthRange {
                least: self.least - (high - own_high),
                most: self.most - (low - own_low),
                period: 1,
            };
            let [from, to] = left.times(factor.signum());
            // Division is slow, and a factor other than 1 is rare.
            has_changed |= match factor.abs() {
                1 => ranges[path].narrow(from, to),
                times => ranges[path].narrow(-(-from).div_euclid(times), to.div_euclid(times)),
            };
            if ranges[path].is_empty() {
                return None;
            }
        }
        Some(has_changed)
    }
}
