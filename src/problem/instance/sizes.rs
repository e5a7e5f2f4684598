//! The sizes of devices, and all targets in physical units, as bounds on a schematic's lengths.

use super::nets::Paths;
use super::ruler::Ruler;
use super::schematic::{Schematic, Sum};
use crate::mesh::Graph;
use crate::problem::devices::compound::Size;
use crate::problem::devices::draft::{Draft, DraftSize, Place, Terms};
use crate::problem::devices::matching::Match;
use crate::problem::devices::target::{Scale, Target};
use crate::problem::types::{Length, MAX_LENGTH, Problem};
use crate::support::error::Result;
use crate::support::hash::IntSet;

/// A length or a difference that a device is given by.
#[derive(Debug, Clone)]
pub(crate) struct DeviceSize {
    pub(crate) device: usize,
    /// Which of the device's sizes it is.
    pub(crate) number: usize,
    /// The relations that state it, and then those that keep them equal.
    pub(crate) sums: std::ops::Range<usize>,
    pub(crate) ties: std::ops::Range<usize>,
    pub(crate) target: Option<Target>,
    /// Among unequal waveguides, this rule takes the place of the ties. No relation states it.
    pub(crate) matching: Option<Match>,
}

impl DeviceSize {
    /// The relations that state it. All have the same bounds.
    pub(crate) fn sums<'a>(&self, schematic: &'a Schematic) -> &'a [Sum] {
        &schematic.relations[self.sums.clone()]
    }

    /// The net of each path in its sums.
    pub(crate) fn nets<'a>(
        &self,
        schematic: &'a Schematic,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let paths = self.sums(schematic).iter().flat_map(Sum::paths);
        paths.map(|(net, _)| net)
    }

    /// Whether it is the size of a path of one of `nets`.
    pub(crate) fn concerns(&self, schematic: &Schematic, nets: &IntSet<usize>) -> bool {
        self.nets(schematic).any(|net| nets.contains(&net))
    }

    /// Gives all its sums these bounds.
    pub(crate) fn narrow(&self, schematic: &mut Schematic, least: i64, most: i64) {
        for sum in &mut schematic.relations[self.sums.clone()] {
            sum.least = least;
            sum.most = most;
        }
    }

    /// Its target, with what a length comes to in that.
    pub(crate) fn scaled_target(&self, ruler: Ruler) -> Option<(Target, Scale)> {
        let target = self.target?;
        Some((target, ruler.scale(target.quantity, 0)?))
    }

    /// Its `match`, unless all lengths within its bounds in `schematic` meet that anyway.
    pub(crate) fn binding_match(&self, schematic: &Schematic) -> Option<Match> {
        let Sum { least, most, .. } = self.sums(schematic)[0];
        self.matching
            .filter(|rule| least < most && !rule.allows(least, most))
    }

    /// The least and the greatest of its sums, among those whose paths `routing` has.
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

/// A schematic that has only the problem's own relations so far.
pub(super) struct Sizer<'a> {
    pub(super) graph: &'a Graph,
    pub(super) ruler: Ruler,
    pub(super) schematic: &'a mut Schematic,
}

impl Sizer<'_> {
    /// Puts in all bounds, and returns the sizes of the devices.
    pub(super) fn add_all(&mut self, problem: &Problem, draft: &Draft) -> Result<Vec<DeviceSize>> {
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

    /// The least and the greatest length, for paths with so many `passes` beyond it.
    fn lengths(&self, target: Target, passes: i64, place: Place) -> Result<(i64, i64)> {
        if !target.is_valid() {
            return Err(place.error("write a finite value, and a tolerance below all of it"));
        }
        let scale = self.ruler.scale(target.quantity, passes);
        let scale = scale.ok_or_else(|| self.ruler.lack(self.graph, target.quantity, place))?;
        Ok(target.lengths(scale).into_inner())
    }

    fn bound_relations(&mut self, problem: &Problem) -> Result<()> {
        for (index, relation) in problem.relations.iter().enumerate() {
            if let Some(target) = relation.target {
                let place = Place::new("relations", index).key(target.quantity.key());
                let sum = &self.schematic.relations[index];
                let passes = self.schematic.spare_passes_of(self.graph, sum);
                let bounds = self.lengths(target, passes, place)?;
                let sum = &mut self.schematic.relations[index];
                (sum.least, sum.most) = bounds;
            }
        }
        Ok(())
    }

    fn bound_sinks(&mut self, problem: &Problem) -> Result<()> {
        for (net, sinks) in problem.nets.iter().map(|net| &net.sinks).enumerate() {
            let targets = sinks.iter().enumerate();
            for (sink, target) in targets.filter_map(|(sink, it)| Some((sink, it.target?))) {
                let place = Place::new("nets", net).key("sinks").item(sink);
                let passes = self.schematic.spare_passes(self.graph, (net, sink));
                let (least, most) = self.lengths(target, passes, place)?;
                let within = |length: i64| length.clamp(0, MAX_LENGTH.into()) as u32;
                let is_empty = most < least.max(0);
                self.schematic.nets[net].sinks[sink].length = (!is_empty).then(|| Length {
                    least: within(least),
                    most: within(most),
                });
                // Only a relation can say that no length will do.
                if is_empty {
                    self.add([vec![(net, sink)], vec![]], (most + 1, most));
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, [add, subtract]: Terms, (least, most): (i64, i64)) {
        self.schematic.relations.push(Sum {
            add,
            subtract,
            least,
            most,
        });
    }

    fn bounds_of(&self, size: &DraftSize) -> Result<(i64, i64)> {
        match size.size {
            Size::Length(length) => Ok((length, length)),
            Size::Target(target) => self.lengths(target, 0, size.place),
        }
    }

    /// Among unequal waveguides, these may be off by as much as their device's size.
    fn add_differences(&mut self, draft: &Draft) -> Result<()> {
        for (device, terms, length) in &draft.differences {
            let size = &draft.sizes[draft.sizes.partition_point(|size| size.device < *device)];
            let (least, most) = self.bounds_of(size)?;
            let leeway = i64::from(!self.graph.steps.are_even()) * (most - least).max(0) / 2;
            let length = i64::from(*length);
            self.add(terms.clone(), (length - leeway, length + leeway));
        }
        Ok(())
    }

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
            Size::Length(_) => None,
            Size::Target(target) => Some(target),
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
