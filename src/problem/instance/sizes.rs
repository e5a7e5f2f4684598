//! Converts device sizes and physical targets into bounds on the lengths in a schematic.

use std::ops::Range;
use std::slice;

use super::counts::CountScale;
use super::nets::Paths;
use super::ruler::Ruler;
use super::schematic::{Schematic, Sum};
use crate::mesh::Graph;
use crate::problem::devices::compound::GivenSize;
use crate::problem::devices::draft::{DraftDifference, DraftSize, KeyPath, SchematicDraft, Terms};
use crate::problem::devices::matching::Match;
use crate::problem::devices::target::{Scale, Target};
use crate::problem::types::{Length, MAX_LENGTH, Problem};
use crate::support::error::Result;
use crate::support::hash::IntSet;

/// One size of a device, such as a round trip or an arm difference. It may apply to several rings
/// or stages.
#[derive(Debug, Clone)]
pub(crate) struct DeviceSize {
    /// The index of the device in the problem.
    pub(crate) device: usize,
    /// The index of this size among the sizes of its device.
    pub(crate) number: usize,
    /// The indices of the schematic's relations that define this size. There is one relation for
    /// each ring, stage or step.
    pub(crate) sums: Range<usize>,
    /// The indices of the schematic's relations that tie the `sums` to each other. These relations
    /// are needed only if a tolerance would otherwise let the sums differ.
    pub(crate) ties: Range<usize>,
    pub(crate) target: Option<Target>,
    /// The size as a plain number, if the problem gives it so.
    pub(crate) given: Option<i64>,
    /// The limit on the difference between the `sums`, for a chip with unequal waveguides. On such
    /// a chip, `ties` is empty, and the limit is not expressed as a relation in the schematic.
    pub(crate) matching: Option<Match>,
}

impl DeviceSize {
    /// The relations that state this size. They all have the same bounds.
    pub(crate) fn sums<'a>(&self, schematic: &'a Schematic) -> &'a [Sum] {
        &schematic.relations[self.sums.clone()]
    }

    /// The nets that appear in this size's relations. A net may be listed more than once.
    pub(crate) fn nets<'a>(
        &self,
        schematic: &'a Schematic,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let paths = self.sums(schematic).iter().flat_map(Sum::paths);
        paths.map(|(net, _)| net)
    }

    /// Whether a path of one of `nets` counts towards this size.
    pub(crate) fn concerns(&self, schematic: &Schematic, nets: &IntSet<usize>) -> bool {
        self.nets(schematic).any(|net| nets.contains(&net))
    }

    /// Sets the bounds of all relations that state this size.
    pub(crate) fn narrow(&self, schematic: &mut Schematic, least: i64, most: i64) {
        for sum in &mut schematic.relations[self.sums.clone()] {
            sum.least = least;
            sum.most = most;
        }
    }

    /// The size's target, and the scale that converts a length to picoseconds or micrometres.
    pub(crate) fn scaled_target(&self, ruler: Ruler) -> Option<(Target, Scale)> {
        let target = self.target?;
        Some((target, ruler.scale(target.quantity, 0)?))
    }

    /// The size's `match` rule. Returns `None` if the rule is redundant, because the size's bounds
    /// in `schematic` already guarantee a match.
    pub(crate) fn binding_match(&self, schematic: &Schematic) -> Option<Match> {
        let Sum { least, most, .. } = self.sums(schematic)[0];
        self.matching
            .filter(|rule| least < most && !rule.allows(least, most))
    }

    /// Relations that keep each two of this size's sums within `apart` of each other.
    pub(crate) fn pairs(&self, schematic: &Schematic, apart: i64) -> Vec<Sum> {
        let sums = self.sums(schematic);
        let with_earlier = |place: usize| {
            sums[..place]
                .iter()
                .map(move |other| sums[place].near(other, apart))
        };
        (0..sums.len()).flat_map(with_earlier).collect()
    }

    /// The least and the greatest value of this size in `routing`. A sum is ignored if any of its
    /// paths is not routed.
    pub(crate) fn extremes(
        &self,
        graph: &Graph,
        schematic: &Schematic,
        routing: &[Paths],
    ) -> Option<(i64, i64)> {
        let sums = self.sums(schematic).iter();
        let values = sums.filter_map(|sum| sum.value_in(graph, routing));
        values.clone().min().zip(values.max())
    }
}

/// Adds the bounds for targets and device sizes to a schematic. At the start, the schematic has
/// only the relations that the problem states directly.
pub(super) struct Sizer<'a> {
    pub(super) graph: &'a Graph,
    pub(super) ruler: Ruler,
    pub(super) schematic: &'a mut Schematic,
}

impl Sizer<'_> {
    /// Adds all bounds to the schematic, and returns the sizes of the devices.
    pub(super) fn add_all(
        &mut self,
        problem: &Problem,
        draft: &SchematicDraft,
    ) -> Result<Vec<DeviceSize>> {
        self.bound_relations(problem)?;
        self.bound_sinks(problem)?;
        self.add_differences(draft)?;
        let mut sizes: Vec<DeviceSize> = Vec::new();
        for size in &draft.sizes {
            let before = sizes.last().filter(|last| last.device == size.device);
            let number = before.map_or(0, |last| last.number + 1);
            sizes.push(self.add_size(problem, size, number)?);
        }
        Ok(sizes)
    }

    /// The least and the greatest length that satisfy `target`. `passes` is the number of extra
    /// coupler passes that are not included in the length.
    fn lengths(&self, target: Target, passes: i64, place: KeyPath) -> Result<(i64, i64)> {
        if !target.is_valid() {
            return Err(place.error("write a finite value, and a tolerance below all of it"));
        }
        let scale = self.ruler.scale(target.quantity, passes);
        let scale = scale.ok_or_else(|| self.ruler.lack(self.graph, target.quantity, place))?;
        Ok(target.lengths(scale).into_inner())
    }

    /// Converts a range of plain numbers to the range of lengths that each of `sums` may have.
    ///
    /// If the ruler has a physical unit, the numbers count waveguides. They are converted only if a
    /// length proves its count, because the searches and the verifier see nothing but lengths.
    fn plain(
        &self,
        sums: &[Terms],
        (first, last): (i64, i64),
        place: KeyPath,
    ) -> Result<(i64, i64)> {
        let Some((quantity, _)) = self.ruler.unit else {
            return Ok((first, last));
        };
        let scale = |terms: &Terms| CountScale::of(self.graph, self.schematic, &terms.within(0, 0));
        let scales: Option<Vec<_>> = sums.iter().map(scale).collect();
        let converted = scales.and_then(|scales| {
            let least = scales
                .iter()
                .map(|it| it.bounds(first)[0])
                .min()
                .unwrap_or(0);
            let most = scales
                .iter()
                .map(|it| it.bounds(last)[1])
                .max()
                .unwrap_or(0);
            let is_exact = scales
                .iter()
                .all(|it| it.implies([least, most], [first, last]));
            is_exact.then_some((least, most))
        });
        converted.ok_or_else(|| {
            let unit = quantity.unit();
            place.error(format!(
                "it is in waveguides, and other lengths are in {unit}; this chip's waveguides \
                 differ too much to convert it, so give all lengths in one of the two"
            ))
        })
    }

    /// Sets the bounds of each relation that the problem states.
    fn bound_relations(&mut self, problem: &Problem) -> Result<()> {
        for (index, relation) in problem.relations.iter().enumerate() {
            let place = KeyPath::new("relations", index);
            let sum = &self.schematic.relations[index];
            let bounds = if let Some(target) = relation.target {
                let passes = self.schematic.spare_passes_of(self.graph, sum);
                self.lengths(target, passes, place.key(target.quantity.key()))?
            } else {
                self.plain(&[Terms::of(sum)], (sum.least, sum.most), place)?
            };
            let sum = &mut self.schematic.relations[index];
            (sum.least, sum.most) = bounds;
        }
        Ok(())
    }

    /// Sets the range of lengths of each sink that has a target, or a length to convert.
    fn bound_sinks(&mut self, problem: &Problem) -> Result<()> {
        for (net, sinks) in problem.nets.iter().map(|net| &net.sinks).enumerate() {
            for (sink, asked) in sinks.iter().enumerate() {
                let place = KeyPath::new("nets", net).key("sinks").item(sink);
                let (least, most) = match (asked.target, asked.length) {
                    (Some(target), _) => {
                        let passes = self.schematic.spare_passes(self.graph, (net, sink));
                        self.lengths(target, passes, place)?
                    }
                    (None, Some(Length { least, most })) if self.ruler.unit.is_some() => {
                        let path = Terms::total(vec![(net, sink)]);
                        self.plain(&[path], (least.into(), most.into()), place)?
                    }
                    _ => continue,
                };
                let within = |length: i64| length.clamp(0, MAX_LENGTH.into()) as u32;
                let is_empty = most < least.max(0);
                self.schematic.nets[net].sinks[sink].length = (!is_empty).then(|| Length {
                    least: within(least),
                    most: within(most),
                });
                // If no length meets the target, the range is empty. A sink cannot store an empty
                // range, so add an impossible relation instead.
                if is_empty {
                    self.add(&Terms::total(vec![(net, sink)]), (most + 1, most));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, terms: &Terms, (least, most): (i64, i64)) {
        self.schematic.relations.push(terms.within(least, most));
    }

    fn bounds_of(&self, size: &DraftSize) -> Result<(i64, i64)> {
        match size.size {
            GivenSize::Length(length) => self.plain(&size.sums, (length, length), size.place),
            GivenSize::Target(target) => self.lengths(target, 0, size.place),
        }
    }

    /// For each ring-loaded interferometer, adds a relation for the difference between the lengths
    /// of its arms. On a chip with unequal waveguides, the difference gets the same tolerance as
    /// the device's ring.
    fn add_differences(&mut self, draft: &SchematicDraft) -> Result<()> {
        for DraftDifference {
            device,
            terms,
            length,
        } in &draft.differences
        {
            let size = &draft.sizes[draft.sizes.partition_point(|size| size.device < *device)];
            let length = i64::from(*length);
            let has_target = matches!(size.size, GivenSize::Target(_));
            let bounds = if has_target && (length == 0 || self.ruler.unit.is_none()) {
                let (least, most) = self.bounds_of(size)?;
                let leeway = i64::from(!self.graph.steps.are_even()) * (most - least).max(0) / 2;
                (length - leeway, length + leeway)
            } else {
                let place = KeyPath::new("devices", *device).key("difference");
                self.plain(slice::from_ref(terms), (length, length), place)?
            };
            self.add(terms, bounds);
        }
        Ok(())
    }

    /// Adds the relations for `size`, which has the index `number` among the sizes of its device.
    fn add_size(
        &mut self,
        problem: &Problem,
        size: &DraftSize,
        number: usize,
    ) -> Result<DeviceSize> {
        let (least, most) = self.bounds_of(size)?;
        let first = self.schematic.relations.len();
        for terms in &size.sums {
            self.add(terms, (least, most));
        }
        let sums = first..self.schematic.relations.len();
        if least < most && self.graph.steps.are_even() {
            let pairs = self.schematic.relations[first..].windows(2);
            let ties: Vec<_> = pairs.map(|pair| pair[0].near(&pair[1], 0)).collect();
            self.schematic.relations.extend(ties);
        }
        let (given, target) = match size.size {
            GivenSize::Length(length) => (Some(length), None),
            GivenSize::Target(target) => (None, Some(target)),
        };
        let may_differ = sums.len() > 1 && !self.graph.steps.are_even();
        let matching = target.filter(|_| may_differ).and_then(|target| {
            let scale = self.ruler.scale(target.quantity, 0)?;
            let stated = problem.devices[size.device].matching();
            Some(Match::new(target, stated, scale))
        });
        Ok(DeviceSize {
            device: size.device,
            number,
            ties: sums.end..self.schematic.relations.len(),
            sums,
            target,
            given,
            matching,
        })
    }
}

impl Terms {
    fn of(sum: &Sum) -> Self {
        Self {
            add: sum.add.clone(),
            subtract: sum.subtract.clone(),
        }
    }

    /// The relation that keeps these terms from `least` to `most`.
    fn within(&self, least: i64, most: i64) -> Sum {
        let Self { add, subtract } = self.clone();
        Sum {
            add,
            subtract,
            least,
            most,
        }
    }
}
