//! Which sizes a device can have.

use serde::Serialize;

use super::sweep::{Sweep, in_turn, is_one, rounding_to, sweep};
use crate::engine::{Answer, Budget};
use crate::mesh::Pin;
use crate::options::Options;
use crate::problem::{Bounded, DeviceSize, Instance, Length, Status};
use crate::solve::Solver;

/// The greatest size that is tried unless another is asked for, in typical waveguides.
const GREATEST: u32 = 40;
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
    /// Each length that is listed stands for those that round to it as a multiple of this. It is 1
    /// unless a typical waveguide is 32 units long or more.
    #[serde(skip_serializing_if = "is_one")]
    pub resolution: u32,
}

pub(crate) fn of_all(
    options: &Options,
    instance: &Instance,
    greatest: Option<u32>,
) -> Vec<DeviceLengths> {
    let greatest = greatest
        .unwrap_or(instance.graph().steps.for_waveguides(GREATEST))
        .min(instance.graph().capacity() as u32);
    let mut solver = Solver::for_advice(options, options.limits);
    let budget = &mut solver.start(instance.graph());
    in_turn(&instance.sizes, budget, |size, budget| {
        of_one(&mut solver, instance, size, greatest, budget)
    })
}

fn of_one(
    solver: &mut Solver,
    instance: &Instance,
    size: &DeviceSize,
    greatest: u32,
    budget: &mut Budget,
) -> DeviceLengths {
    let mut device = instance.problem().devices[size.device].clone();
    // What it would feed or be fed by is not there.
    let names_a_part = |pin: &&mut Pin| matches!(pin, Pin::Part(_));
    device
        .pins_mut()
        .into_iter()
        .filter(names_a_part)
        .for_each(|pin| *pin = Pin::Any);
    let alone = instance.changed(|problem| {
        problem.nets.clear();
        problem.splitters.clear();
        problem.relations.clear();
        problem.devices = vec![device.clone()];
    });
    let sized = |length| {
        let alone = alone.as_ref().ok()?;
        let Length { least, most } = rounding_to(alone.graph(), length);
        let sums = Bounded::Sums(alone.sizes[size.number].sums.clone());
        alone.with_bounds(&sums, least.into(), most.into())
    };
    let resolution = instance.graph().steps.resolution();
    let Sweep {
        routed,
        impossible,
        open,
    } = sweep(
        (0..=greatest).step_by(resolution as usize),
        FIRST_PUSHES,
        budget,
        |length, pushes, budget| {
            let Some(alone) = sized(length).filter(|_| budget.has_time()) else {
                budget.charge(pushes);
                return Answer::Open;
            };
            match budget
                .within(pushes, |budget| solver.solve_within(&alone, budget))
                .status
            {
                Status::Routed => Answer::Found(()),
                Status::Infeasible => Answer::Refuted(()),
                _ => Answer::Open,
            }
        },
    );
    DeviceLengths {
        device: device.name().into(),
        size: size.number,
        routed,
        impossible,
        open,
        resolution,
    }
}
