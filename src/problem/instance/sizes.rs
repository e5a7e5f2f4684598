//! Converts device sizes and physical targets into bounds on the lengths in a schematic.

use std::ops::Range;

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

    /// Sets the bounds of each relation that has a target.
    fn bound_relations(&mut self, problem: &Problem) -> Result<()> {
        for (index, relation) in problem.relations.iter().enumerate() {
            if let Some(target) = relation.target {
                let place = KeyPath::new("relations", index).key(target.quantity.key());
                let sum = &self.schematic.relations[index];
                let passes = self.schematic.spare_passes_of(self.graph, sum);
                let bounds = self.lengths(target, passes, place)?;
                let sum = &mut self.schematic.relations[index];
                (sum.least, sum.most) = bounds;
            }
        }
        Ok(())
    }

    /// Sets the range of lengths of each sink that has a target.
    fn bound_sinks(&mut self, problem: &Problem) -> Result<()> {
        for (net, sinks) in problem.nets.iter().map(|net| &net.sinks).enumerate() {
            let targets = sinks.iter().enumerate();
            for (sink, target) in targets.filter_map(|(sink, it)| Some((sink, it.target?))) {
                let place = KeyPath::new("nets", net).key("sinks").item(sink);
                let passes = self.schematic.spare_passes(self.graph, (net, sink));
                let (least, most) = self.lengths(target, passes, place)?;
                let within = |length: i64| length.clamp(0, MAX_LENGTH.into()) as u32;
                let is_empty = most < least.max(0);
                self.schematic.nets[net].sinks[sink].length = (!is_empty).then(|| Length {
                    least: within(least),
                    most: within(most),
                });
                // If no length meets the target, the range is empty. A sink cannot store an empty
                // range, so add an impossible relation instead.
                if is_empty {
                    self.add(Terms::total(vec![(net, sink)]), (most + 1, most));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, Terms { add, subtract }: Terms, (least, most): (i64, i64)) {
        self.schematic.relations.push(Sum {
            add,
            subtract,
            least,
            most,
        });
    }

    fn bounds_of(&self, size: &DraftSize) -> Result<(i64, i64)> {
        match size.size {
            GivenSize::Length(length) => Ok((length, length)),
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
            let (least, most) = self.bounds_of(size)?;
            let leeway = i64::from(!self.graph.steps.are_even()) * (most - least).max(0) / 2;
            let length = i64::from(*length);
            self.add(terms.clone(), (length - leeway, length + leeway));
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
            self.add(terms.clone(), (least, most));
        }
        let sums = first..self.schematic.relations.len();
        if least < most && self.graph.steps.are_even() {
            let pairs = self.schematic.relations[first..].windows(2);
            let ties: Vec<_> = pairs.map(|pair| pair[0].near(&pair[1], 0)).collect();
            self.schematic.relations.extend(ties);
        }
        let target = match size.size {
            GivenSize::Length(_) => None,
            GivenSize::Target(target) => Some(target),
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
            matching,
        })
    }
}
