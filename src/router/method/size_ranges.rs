//! The ranges of lengths that are tried for a device's size, and the distance of each range from
//! the size's target.

use super::screen::Screen;
use crate::problem::{DeviceSize, Instance, PathId, Paths, Scale, Schematic, Sum, Target};

/// If all waveguides are equally long, up to this many lengths are tried individually for each
/// size. The length nearest to the target is tried first. The remaining lengths are covered by one
/// search over the whole tolerance.
const MOST_CANDIDATES: usize = 16;
/// If the waveguides differ in length, the first attempt at a size allows only `1 / NARROWING` of
/// the size's tolerance. A higher number gives more exact sizes, but makes the search harder.
const NARROWING: i64 = 32;

/// The range of lengths allowed for one size of a device. The range includes both of its ends.
#[derive(Clone, Copy)]
pub(super) struct SizeRange<'a> {
    size: &'a DeviceSize,
    target: Target,
    scale: Scale,
    least: i64,
    most: i64,
    /// Whether this range originally covered the whole tolerance. If it did, the size in a routing
    /// may be far from the target.
    pub(super) is_fallback: bool,
}

/// The ranges that have not yet been tried for one size.
pub(super) struct SizeChoice<'a> {
    pub(super) size: &'a DeviceSize,
    /// The untried ranges, as a stack: the range nearest to the target comes last.
    untried: Vec<SizeRange<'a>>,
}

/// A copy of `whole` in which each size is restricted to its range in `ranges`.
pub(super) fn narrowed(whole: &Schematic, ranges: &[SizeRange<'_>]) -> Schematic {
    let mut schematic = whole.clone();
    for range in ranges {
        range.size.narrow(&mut schematic, range.least, range.most);
    }
    // Remove each size's `ties`, the relations that keep the size's sums equal to each other. Ties
    // exist only on chips whose waveguides have equal lengths. On those chips each range is a
    // single length, so the sums are equal even without the ties.
    for range in ranges.iter().rev() {
        schematic.relations.drain(range.size.ties.clone());
    }
    schematic
}

impl<'a> SizeRange<'a> {
    /// All lengths within the tolerance of `size`, or `None` if the size has no target.
    fn whole(instance: &Instance, size: &'a DeviceSize) -> Option<Self> {
        let (target, scale) = size.scaled_target(instance.ruler)?;
        let Sum { least, most, .. } = size.sums(&instance.schematic)[0];
        Some(Self {
            size,
            target,
            scale,
            least,
            most,
            is_fallback: true,
        })
    }

    fn subrange(self, least: i64, most: i64) -> Self {
        Self {
            least,
            most,
            is_fallback: false,
            ..self
        }
    }

    /// Returns a narrower range around the target. The distance from the target to each end is
    /// divided by `NARROWING`.
    fn middle(self) -> Self {
        let ideal = self.target.ideal(self.scale);
        self.subrange(
            ideal - (ideal - self.least) / NARROWING,
            ideal + (self.most - ideal) / NARROWING,
        )
    }

    /// Finds the lengths in this range that are nearest to the target and that `screen` accepts.
    /// Returns each as a range of one length, with the nearest last.
    fn nearest_lengths(self, instance: &Instance, screen: &mut Screen<'_>) -> Vec<Self> {
        let sum = &self.size.sums(&instance.schematic)[0];
        let ideal = self.target.ideal(self.scale);
        let reach = MOST_CANDIDATES as i64 * i64::from(instance.graph().lookahead.ring);
        let near = (ideal - reach).max(self.least)..=(ideal + reach).min(self.most);
        let mut lengths: Vec<_> = near
            .filter(|&length| screen.admits(sum, length))
            .map(|length| self.subrange(length, length))
            .collect();
        lengths.sort_by(|one, other| other.worst_error().total_cmp(&one.worst_error()));
        lengths.drain(..lengths.len().saturating_sub(MOST_CANDIDATES));
        lengths
    }

    /// How far `length` is from the target, in the target's unit.
    fn error_at(&self, length: i64) -> f64 {
        self.target.error(length, self.scale)
    }

    /// The greatest distance from the target to any length in the range, as a fraction of the
    /// target.
    fn worst_error(&self) -> f64 {
        self.error_at(self.least).max(self.error_at(self.most)) / self.target.value.abs()
    }

    /// Narrows this range to the lengths that are at least as close to the target as the size that
    /// `routing` achieves.
    pub(super) fn tighten_to(&mut self, instance: &Instance, routing: &[Paths]) {
        let length = |(net, sink): PathId| instance.graph().path_length(&routing[net][sink]);
        let sums = self.size.sums(&instance.schematic);
        let errors = sums.iter().map(|sum| self.error_at(sum.value(length)));
        let achieved_error = errors.fold(0.0, f64::max);
        let as_near = self.target.within(achieved_error).lengths(self.scale);
        self.least = self.least.max(*as_near.start());
        self.most = self.most.min(*as_near.end());
    }

    /// Shrinks the range by one at the end that is further from the target. In a tie, shrinks the
    /// range at both ends.
    pub(super) fn drop_furthest_length(&mut self) {
        let error_below = self.error_at(self.least);
        let error_above = self.error_at(self.most);
        if error_below >= error_above {
            self.least += 1;
        }
        if error_above >= error_below {
            self.most -= 1;
        }
    }
}

impl<'a> SizeChoice<'a> {
    /// Lists the ranges to try for `size`. If all waveguides are equally long, each range is a
    /// single length. Otherwise an exact length is unlikely to be routable, so there are two
    /// ranges: a narrow one, and one that covers the whole tolerance.
    pub(super) fn new(instance: &Instance, size: &'a DeviceSize, screen: &mut Screen<'_>) -> Self {
        let untried = match SizeRange::whole(instance, size) {
            Some(whole) if instance.graph().steps.are_even() => {
                whole.nearest_lengths(instance, screen)
            }
            Some(whole) => vec![whole, whole.middle()],
            None => Vec::new(),
        };
        Self { size, untried }
    }

    /// The untried range that is nearest to the target, or `None` if all have failed.
    pub(super) fn nearest(&self) -> Option<SizeRange<'a>> {
        self.untried.last().copied()
    }

    pub(super) fn drop_nearest(&mut self) {
        self.untried.pop();
    }

    /// The error of the second nearest range, as a share of the target. It is infinite if there is
    /// no such range.
    pub(super) fn next_error(&self) -> f64 {
        match &self.untried[..] {
            [.., next, _] => next.worst_error(),
            _ => f64::INFINITY,
        }
    }
}
