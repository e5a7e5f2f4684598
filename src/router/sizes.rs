//! Which sizes a device can have.

use serde::Serialize;

use super::answer::solve;
use super::engine::Engine;
use crate::mesh::Pin;
use crate::options::{Limits, Options};
use crate::problem::{DeviceSize, Instance, Status};
use crate::search::Budget;

/// The greatest size that is tried unless another is asked for.
const GREATEST: u32 = 40;
/// Pushes for each size in the first round. Those left open get four times as many in the next.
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
}

pub(super) fn of_all(options: &Options, instance: &Instance, greatest: Option<u32>) -> Vec<DeviceLengths> {
    let greatest = greatest.unwrap_or(GREATEST).min(instance.graph().capacity() as u32);
    let budget = &mut Budget::start(&options.limits);
    let in_turn = |(done, size)| {
        budget.share((instance.sizes.len() - done) as u32, |budget| of_one(options, instance, size, greatest, budget))
    };
    instance.sizes.iter().enumerate().map(in_turn).collect()
}

fn of_one(
    options: &Options,
    instance: &Instance,
    size: &DeviceSize,
    greatest: u32,
    budget: &mut Budget,
) -> DeviceLengths {
    let mut device = instance.problem().devices[size.device].clone();
    // What it would feed or be fed by is not there.
    let names_a_part = |pin: &&mut Pin| matches!(pin, Pin::Part(_));
    device.pins_mut().into_iter().filter(names_a_part).for_each(|pin| *pin = Pin::Any);
    let (routed, impossible, open) = (Vec::new(), Vec::new(), (0..=greatest).collect());
    let mut lengths = DeviceLengths { device: device.name().into(), size: size.number, routed, impossible, open };
    let (mut engine, mut pushes) =
        (Engine::new(Options { effort: 0, seed: options.seed, ..Options::default() }), FIRST_PUSHES);
    while !lengths.open.is_empty() && budget.push() && budget.has_time() {
        for length in std::mem::take(&mut lengths.open) {
            let alone = instance.changed(|problem| {
                device.resize(size.number, length.into());
                (problem.nets, problem.splitters, problem.relations) = Default::default();
                problem.devices = vec![device.clone()];
            });
            let time = budget.deadline().map(|deadline| deadline.saturating_duration_since(std::time::Instant::now()));
            engine.options.limits = Limits { pushes: pushes.min(budget.pushes_left()), time, ..options.limits };
            let solution = alone.ok().filter(|_| budget.has_time()).map(|alone| solve(&mut engine, &alone));
            budget.charge(solution.as_ref().map_or(pushes, |solution| solution.stats.pushes));
            match solution.map(|solution| solution.status) {
                Some(Status::Routed) => lengths.routed.push(length),
                Some(Status::Infeasible) => lengths.impossible.push(length),
                _ => lengths.open.push(length),
            }
        }
        pushes = pushes.saturating_mul(4);
    }
    lengths.routed.sort_unstable();
    lengths.impossible.sort_unstable();
    lengths
}
