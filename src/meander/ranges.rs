//! The lengths that each path of a schematic may still have, narrowed by its relations.

use crate::problem::{Schematic, Sum};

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
}

impl Range {
    /// Narrows it, and says whether that changed anything.
    pub(super) fn narrow(&mut self, least: i64, most: i64) -> bool {
        if least <= self.least && self.most <= most {
            return false;
        }
        self.least += ((least - self.least).max(0) + self.period - 1) / self.period * self.period;
        self.most = self.least + (self.most.min(most) - self.least).div_euclid(self.period) * self.period;
        true
    }

    pub(super) fn is_empty(self) -> bool {
        self.least > self.most
    }
}

impl Family {
    /// The families of `schematic`, in which the paths of net `n` start at `first_paths[n]`. Unrelated paths have none.
    pub(super) fn all(schematic: &Schematic, first_paths: &[usize]) -> Vec<Self> {
        let mut families: Vec<Self> = Vec::new();
        for sum @ &Sum { least, most, .. } in &schematic.relations {
            let signs = (0..).map(|term| if term < sum.add.len() { 1 } else { -1 });
            let mut terms: Vec<_> = sum.paths().map(|(net, sink)| first_paths[net] + sink).zip(signs).collect();
            terms.sort_unstable();
            let mut family = Self { paths: terms.iter().map(|term| term.0).collect(), sums: Vec::new() };
            for other in families.extract_if(.., |other| terms.iter().any(|term| other.paths.contains(&term.0))) {
                family.paths.extend(other.paths);
                family.sums.extend(other.sums);
            }
            let merged =
                terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
            family.sums.push(Bound { terms: merged.filter(|term| term.1 != 0).collect(), least, most });
            family.paths.sort_unstable();
            family.paths.dedup();
            families.push(family);
        }
        families
    }

    /// Narrows `ranges` by the relations. `false` if one comes out empty, or if they keep chasing each other upwards,
    /// as they do when their parities clash.
    pub(super) fn settle(&self, ranges: &mut [Range]) -> bool {
        // A path that a relation both adds and subtracts is in none of the terms below.
        if self.paths.iter().any(|&path| ranges[path].is_empty()) {
            return false;
        }
        for _ in 0..2 * self.sums.len() + 3 {
            let mut has_changed = false;
            for Bound { terms, least, most } in &self.sums {
                let ends = |range: Range, factor: i64| {
                    let (a, b) = (factor * range.least, factor * range.most);
                    (a.min(b), a.max(b))
                };
                let (low, high) = terms
                    .iter()
                    .map(|&(path, factor)| ends(ranges[path], factor))
                    .fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
                if low > *most || high < *least {
                    return false;
                }
                for &(path, factor) in terms {
                    let (own_low, own_high) = ends(ranges[path], factor);
                    let (from, to) = (least - (high - own_high), most - (low - own_low));
                    let (from, to) = if factor > 0 { (from, to) } else { (-to, -from) };
                    // Division is slow, and a factor other than 1 is rare.
                    has_changed |= match factor.abs() {
                        0 | 1 => ranges[path].narrow(from, to),
                        times => ranges[path].narrow(-(-from).div_euclid(times), to.div_euclid(times)),
                    };
                    if ranges[path].is_empty() {
                        return false;
                    }
                }
            }
            if !has_changed {
                return true;
            }
        }
        false
    }
}
