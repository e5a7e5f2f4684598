//! The ranges of lengths that are tried for a device's size, and the distance of each range from
//! the size's target.

use super::screen::Screen;
use crate::problem::{DeviceSize, Instance, PathId, Paths, Scale, Schematic, Sum, Target};

/// On equal waveguides, this many lengths are tried one by one for a size, starting nearest to its
/// target. A single search over the whole tolerance covers the remaining lengths.
const MOST_CANDIDATES: usize = 16;
/// On unequal waveguides, a size is first tried within `1 / NARROWING` of its tolerance. A higher
/// number gives more exact sizes, but a harder search.
const NARROWING: i64 = 32;

/// A range of lengths to which one size of a device is restricted. Both ends are included.
#[derive(Clone, Copy)]
pub(super) struct SizeRange<'a> {
    size: &'a DeviceSize,
    target: Target,
    scale: Scale,
    least: i64,
    most: i64,
    /// Whether the range began as the whole tolerance. If so, a routed size may be far from the
    /// target.
    pub(super) is_fallback: bool,
}

/// The ranges at which one size has yet to be tried.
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
    // A size's `ties` are the relations that keep its sums equal to each other. Ties exist only on
    // equal waveguides. There each range is a single length, which makes the ties redundant.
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

    /// The range shrunk towards the target by the factor `NARROWING`.
    fn middle(self) -> Self {
        let ideal = self.target.ideal(self.scale);
        self.subrange(
            ideal - (ideal - self.least) / NARROWING,
            ideal + (self.most - ideal) / NARROWING,
        )
    }

    /// The single lengths in the range that are nearest to the target and pass `screen`. The
    /// nearest length comes last.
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

    /// The greatest error of a length in the range, as a share of the target.
    fn worst_error(&self) -> f64 {
        self.error_at(self.least).max(self.error_at(self.most)) / self.target.value.abs()
    }

    /// Drops each length that is further from the target than the size's length in `routing`.
    pub(super) fn tighten_to(&mut self, instance: &Instance, routing: &[Paths]) {
        let length = |(net, sink): PathId| instance.graph().path_length(&routing[net][sink]);
        let sums = self.size.sums(&instance.schematic);
        let errors = sums.iter().map(|sum| self.error_at(sum.value(length)));
        let achieved_error = errors.fold(0.0, f64::max);
        let as_near = self.target.within(achieved_error).lengths(self.scale);
        self.least = self.least.max(*as_near.start());
        self.most = self.most.min(*as_near.end());
    }

    /// Drops the end of the range that is further from the target, or both ends if they tie.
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
    /// Lists the ranges to try for `size`. On equal waveguides, the ranges are single lengths. On
    /// unequal waveguides no single length is likely to fit, so the list has a narrow range and the
    /// whole tolerance.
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
