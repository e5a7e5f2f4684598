//! The ranges of lengths that are tried for a device's size, and the distance of each range from
//! the size's target.

use super::screen::Screen;
use crate::meander::prove::Clusters;
use crate::mesh::Waveguides;
use crate::problem::{DeviceSize, Instance, PathId, Paths, Scale, Schematic, Sum, Target};

/// Up to this many ranges are tried individually for each size, the nearest to the target first.
/// The remaining lengths are covered by one search over the whole tolerance.
const MOST_CANDIDATES: usize = 16;

/// The range of lengths allowed for one size of a device. The range includes both of its ends.
#[derive(Clone, Copy)]
pub(super) struct SizeRange<'a> {
    pub(super) size: &'a DeviceSize,
    target: Target,
    scale: Scale,
    least: i64,
    most: i64,
    /// The length by which this range is ranked among the others.
    centre: i64,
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
            centre: target.ideal(scale),
        })
    }

    /// The part of this range that is nearer to `centre` than to the lengths that are `width` away
    /// from `centre`.
    fn around(self, centre: i64, width: i64) -> Self {
        Self {
            least: self.least.max(centre - width / 2),
            most: self.most.min(centre + (width - 1) / 2),
            centre,
            ..self
        }
    }

    /// Divides the lengths near the target into ranges that are one waveguide wide. If the
    /// waveguides are equal, each range is a single length. If they are nearly equal, each range
    /// surrounds the usual length of one number of waveguides.
    fn parts(self, instance: &Instance) -> Vec<Self> {
        let graph = instance.graph();
        let sum = &self.size.sums(&instance.schematic)[0];
        let reach = MOST_CANDIDATES as i64 * i64::from(graph.lookahead.ring);
        let Some(clusters) = Clusters::of(graph, &instance.schematic, sum) else {
            let width = graph.steps.for_waveguides(Waveguides::ONE).into();
            let part = |offset| self.around(self.centre + offset * width, width);
            return (-reach..=reach).map(part).collect();
        };
        let scale = clusters.scale;
        let ideal = scale.count_below(self.centre);
        let scatter = scale.scatter(ideal);
        let [first, last] = clusters.centred_in(
            (self.least - scatter).max(scale.centre(ideal - reach)),
            (self.most + scatter).min(scale.centre(ideal + reach)),
        );
        let counts = (first..=last).step_by(clusters.period as usize);
        let part = |count| self.around(scale.centre(count), scale.usual);
        counts.map(part).collect()
    }

    /// How far `length` is from the target, in the target's unit.
    fn error_at(&self, length: i64) -> f64 {
        self.target.error(length, self.scale)
    }

    /// The distance from the target to the centre of the range, as a fraction of the target.
    fn error(&self) -> f64 {
        self.error_at(self.centre) / self.target.value.abs()
    }

    /// Sets this range to the lengths within the tolerance that are at least as close to the target
    /// as the size that `routing` achieves.
    pub(super) fn tighten_to(&mut self, instance: &Instance, routing: &[Paths]) {
        let length = |(net, sink): PathId| instance.graph().path_length(&routing[net][sink]);
        let sums = self.size.sums(&instance.schematic);
        let errors = sums.iter().map(|sum| self.error_at(sum.value(length)));
        let achieved_error = errors.fold(0.0, f64::max);
        let as_near = self.target.within(achieved_error).lengths(self.scale);
        self.least = sums[0].least.max(*as_near.start());
        self.most = sums[0].most.min(*as_near.end());
    }

    /// Shrinks the range by one at the end that is further from the target. In a tie, shrinks the
    /// range at both ends. Returns whether any length is left.
    pub(super) fn drop_furthest_length(&mut self) -> bool {
        let error_below = self.error_at(self.least);
        let error_above = self.error_at(self.most);
        if error_below >= error_above {
            self.least += 1;
        }
        if error_above >= error_below {
            self.most -= 1;
        }
        self.least <= self.most
    }
}

impl<'a> SizeChoice<'a> {
    /// Lists the ranges to try for `size`: those nearest to its target that `screen` accepts.
    pub(super) fn new(instance: &Instance, size: &'a DeviceSize, screen: &mut Screen<'_>) -> Self {
        let sum = &size.sums(&instance.schematic)[0];
        let whole = SizeRange::whole(instance, size);
        let mut untried = whole.map_or_else(Vec::new, |whole| whole.parts(instance));
        untried.retain(|it| it.least <= it.most && screen.admits(sum, it.least, it.most));
        untried.sort_by(|one, other| other.error().total_cmp(&one.error()));
        untried.drain(..untried.len().saturating_sub(MOST_CANDIDATES));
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
            [.., next, _] => next.error(),
            _ => f64::INFINITY,
        }
    }
}
