//! Which sizes a device can have.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use serde::Serialize;

use super::sweep::{Decided, Subject, is_one, rounding_to};
use super::trial::{Verified, try_problem};
use crate::meander::Meander;
use crate::mesh::{Pin, Waveguides};
use crate::problem::{Bounded, DeviceSize, Instance, Length};
use crate::search::{Answer, Budget};

/// The greatest size that is tried unless another is asked for.
const GREATEST: Waveguides = Waveguides(40);
/// Pushes for each size in the first round.
const FIRST_PUSHES: u64 = 200_000;

/// The round trips, differences or steps of one device on a chip that holds nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DeviceLengths {
    /// The device's name.
    pub device: String,
    /// Which of its sizes is varied, from 0, while the others stay as they are.
    pub size: usize,
    /// The lengths at which it was routed and verified.
    pub routed: Vec<u32>,
    /// The lengths proved impossible.
    pub impossible: Vec<u32>,
    /// The lengths that a limit left undecided.
    pub open: Vec<u32>,
    /// Each length whose route the verifier rejected, with the rule that the route broke. Any such
    /// length is a fault in lmroute.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub rejected: BTreeMap<u32, String>,
    /// Each length that is listed stands for those that round to it as a multiple of this. It is 1
    /// unless a typical waveguide is 32 units long or more.
    #[serde(skip_serializing_if = "is_one")]
    pub resolution: u32,
}

/// One size of a device, while its lengths are decided.
pub(super) struct Size<'a> {
    instance: &'a Instance,
    size: &'a DeviceSize,
    greatest: u32,
    /// The problem with only this device, once it is needed. `None` if that is refused.
    alone: OnceCell<Option<Box<Instance>>>,
}

impl<'a> Size<'a> {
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

    /// The problem with only this device, at this size.
    fn sized(&self, length: u32) -> Option<Instance> {
        let alone = self
            .alone
            .get_or_init(|| self.without_the_rest())
            .as_ref()?;
        let Length { least, most } = rounding_to(alone.graph(), length);
        let sums = Bounded::Sums(alone.sizes[self.size.number].sums.clone());
        alone.with_bounds(&sums, least.into(), most.into())
    }

    fn without_the_rest(&self) -> Option<Box<Instance>> {
        let mut device = self.instance.problem().devices[self.size.device].clone();
        // What it would feed or be fed by is not there.
        let names_a_part = |pin: &&mut Pin| matches!(pin, Pin::Part(_));
        device
            .pins_mut()
            .into_iter()
            .filter(names_a_part)
            .for_each(|pin| *pin = Pin::Any);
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

impl Subject for Size<'_> {
    fn lengths(&self) -> Vec<u32> {
        let lengths = 0..=self.greatest;
        lengths.step_by(self.resolution() as usize).collect()
    }

    fn decide(
        &mut self,
        length: u32,
        work: u64,
        meander: &mut Meander,
        budget: &mut Budget,
    ) -> Verified<(), ()> {
        let pushes = work * FIRST_PUSHES;
        let Some(sized) = self.sized(length) else {
            // The length stays open, and its rounds must still come to an end.
            budget.charge(pushes);
            return Ok(Answer::Open);
        };
        let answer = budget.within(pushes, |budget| try_problem(meander, &sized, budget))?;
        Ok(answer.map(drop).map_why(drop))
    }
}
