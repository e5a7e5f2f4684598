//! The lengths that each path of a schematic may still have, narrowed by its relations.

use std::collections::{BTreeMap, BTreeSet};

use crate::problem::{PathId, Schematic, Sum};
use crate::search::Budget;
use crate::support::hash::IntMap;

/// Both ends are included. If `period` is above 1, the length is `least` plus a multiple of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Range {
    pub(super) least: i64,
    pub(super) most: i64,
    pub(super) period: i64,
}

/// A relation: paths, each once and with how often it counts, and the bounds on their sum.
struct Bound {
    terms: Vec<(usize, i64)>,
    least: i64,
    most: i64,
}

/// Paths whose lengths hang together, with the relations that tie them.
pub(super) struct Family {
    pub(super) paths: Vec<usize>,
    sums: Vec<Bound>,
    /// How much longer than planned each branch of a tree may be.
    pub(super) leeway: i64,
}

impl Range {
    /// Narrows it, and says whether that changed anything.
    pub(super) fn narrow(&mut self, least: i64, most: i64) -> bool {
        if least <= self.least && self.most <= most {
            return false;
        }
        self.least += ((least - self.least).max(0) + self.period - 1) / self.period * self.period;
        self.most =
            self.least + (self.most.min(most) - self.least).div_euclid(self.period) * self.period;
        true
    }

    /// The least and the greatest of its lengths times `factor`.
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

impl Family {
    /// The families of `schematic`, whose paths have a `number` each. Unrelated paths have none.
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
            let bound = |&relation: &usize| Bound::of(&relations[relation], &number);
            // No path is left of a relation that is in an earlier family.
            families.extend((!paths.is_empty()).then(|| Self {
                paths,
                sums: members.iter().map(bound).collect(),
                leeway: 0,
            }));
        }
        families.reverse();
        families
    }

    /// Narrows the relations, so that they still hold if each path that `is_loose` comes out longer
    /// by the leeway. Lengths differ by multiples of `period`.
    pub(super) fn leave_leeway(&mut self, period: i64, is_loose: impl Fn(usize) -> bool) {
        let share = |sum: &Bound| {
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

    /// Narrows `ranges` by the relations. `false` if one comes out empty, if the time runs out, or
    /// if they keep chasing each other upwards, as they do when their parities clash.
    pub(super) fn settle(&self, ranges: &mut [Range], budget: &mut Budget) -> bool {
        // A path that a relation both adds and subtracts is in none of the terms below.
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

impl Bound {
    fn of(sum: &Sum, number: impl Fn(PathId) -> usize) -> Self {
        let mut factors = BTreeMap::new();
        for (paths, sign) in [(&sum.add, 1), (&sum.subtract, -1)] {
            paths
                .iter()
                .for_each(|&path| *factors.entry(number(path)).or_insert(0) += sign);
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

    /// Narrows each path to what the others leave it, and says whether that changed anything.
    /// `None` if it cannot hold.
    fn narrow(&self, ranges: &mut [Range]) -> Option<bool> {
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
            let left = Range {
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
