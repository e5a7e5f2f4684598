//! Finds out which sizes a device can have.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use serde::Serialize;

use super::sweep::{Decided, Subject, is_one, rounding_to};
use super::trial::{Verified, try_problem};
use crate::meander::Context;
use crate::mesh::{Pin, Waveguides};
use crate::problem::{Bounded, DeviceSize, Instance, Length};
use crate::search::{Answer, Budget};

/// The greatest size to try, unless the user sets a different maximum.
const GREATEST: Waveguides = Waveguides(40);
/// The pushes for trying one size in the first round.
const FIRST_PUSHES: u64 = 200_000;

/// The values that one size of a device can have on an otherwise empty chip. A size is a ring's
/// round trip, the difference between two arms, or the step from one output to the next.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DeviceLengths {
    /// The device's name.
    pub device: String,
    /// The index, from 0, of the size that is varied. The device's other sizes stay as they are.
    pub size: usize,
    /// The lengths at which the device was routed and verified.
    pub routed: Vec<u32>,
    /// The lengths proved impossible.
    pub impossible: Vec<u32>,
    /// The lengths that were still undecided when a limit was reached.
    pub open: Vec<u32>,
    /// For each length at which the verifier rejected the route, the rule that the route broke. Any
    /// entry indicates a bug in lmroute.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub rejected: BTreeMap<u32, String>,
    /// The spacing between the listed lengths. Each listed length represents all lengths that round
    /// to it. The spacing is 1 unless a typical waveguide is at least 32 units long.
    #[serde(skip_serializing_if = "is_one")]
    pub resolution: u32,
}

/// One size of a device. The sweep finds out which lengths this size can have.
pub(super) struct SizeSubject<'a> {
    instance: &'a Instance,
    size: &'a DeviceSize,
    greatest: u32,
    /// The problem with only this device, built when it is first needed. It is `None` if that
    /// problem is invalid.
    alone: OnceCell<Option<Box<Instance>>>,
}

impl<'a> SizeSubject<'a> {
    pub(super) fn all(instance: &'a Instance, greatest: Option<u32>) -> Vec<Self> {
        let graph = instance.graph();
        let greatest = greatest
            .unwrap_or(graph.steps.for_waveguides(GREATEST))
            .min(graph.capacity() as u32);
        let new = |size| Self {
            instance,
            size,
            greatest,
            alone: OnceCell::new(),
        };
        instance.sizes.iter().map(new).collect()
    }

    fn resolution(&self) -> u32 {
        self.instance.graph().steps.resolution()
    }

    #[cfg(feature = "cli")]
    pub(super) fn length_count(&self) -> u64 {
        u64::from(self.greatest / self.resolution()) + 1
    }

    /// A copy of the problem that contains only this size's device, with the size set to `length`.
    fn sized(&self, length: u32) -> Option<Instance> {
        let alone = self
            .alone
            .get_or_init(|| self.without_the_rest())
            .as_ref()?;
        let Length { least, most } = rounding_to(alone.graph(), length);
        let sums = Bounded::Sums(alone.sizes[self.size.number].sums.clone());
        alone.with_bounds(&sums, least.into(), most.into())
    }

    /// The problem with only this device, or `None` if that problem is invalid.
    fn without_the_rest(&self) -> Option<Box<Instance>> {
        let mut device = self.instance.problem().devices[self.size.device].clone();
        // The other devices are left out, so any pin that connects to one of them becomes `any`.
        for pin in device.pins_mut() {
            if matches!(pin, Pin::Part(_)) {
                *pin = Pin::Any;
            }
        }
        let alone = self.instance.changed(|problem| {
            problem.nets.clear();
            problem.splitters.clear();
            problem.relations.clear();
            problem.devices = vec![device];
        });
        alone.ok().map(Box::new)
    }

    pub(super) fn report(self, decided: Decided) -> DeviceLengths {
        let device = &self.instance.problem().devices[self.size.device];
        DeviceLengths {
            device: device.name().into(),
            size: self.size.number,
            routed: decided.routed,
            impossible: decided.impossible,
            open: decided.open,
            rejected: decided.rejected,
            resolution: self.resolution(),
        }
    }
}

impl Subject for SizeSubject<'_> {
    fn lengths(&self) -> Vec<u32> {
        let lengths = 0..=self.greatest;
        lengths.step_by(self.resolution() as usize).collect()
    }

    fn decide(
        &mut self,
        length: u32,
        work: u64,
        meander: &mut Context,
        budget: &mut Budget,
    ) -> Verified<(), ()> {
        let pushes = work * FIRST_PUSHES;
        let Some(sized) = self.sized(length) else {
            // The length stays undecided. Charge the pushes anyway, so that the budget runs out and
            // the sweep ends.
            budget.charge(pushes);
            return Ok(Answer::Open);
        };
        let answer = budget.within(pushes, |budget| try_problem(meander, &sized, budget))?;
        Ok(answer.map(drop).map_why(drop))
    }
}
