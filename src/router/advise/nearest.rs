//! The lengths nearest to an impossible one at which a connection routes.

use super::trial::{Verified, try_connection};
use crate::meander::Meander;
use crate::meander::connect::least_saving;
use crate::mesh::Graph;
use crate::problem::{Anchor, Instance, Length, MAX_LENGTH, NetPins, PathId, Violation};
use crate::search::{Answer, Budget, Ends, PathAllowance, Proof};

/// Pushes for each try, by the length that was asked for.
const PUSHES: PathAllowance = PathAllowance {
    base: 200_000,
    per_waveguide: 100,
};
/// How many ranges below the impossible length are tried.
const MOST_TRIES_BELOW: usize = 24;

struct Prospector<'a> {
    meander: &'a mut Meander,
    /// With the pins of all nets held.
    graph: Graph,
    ends: Ends,
    pushes: u64,
    budget: &'a mut Budget,
}

/// The nearest lengths below and above its own at which `path` routes among the other pins.
pub(super) fn nearest_lengths(
    meander: &mut Meander,
    instance: &Instance,
    path: PathId,
    budget: &mut Budget,
) -> Result<(Option<u32>, Option<u32>), Violation> {
    let Some((ends, wanted)) = with_length(instance, path) else {
        return Ok((None, None));
    };
    let mut graph = instance.graph().clone();
    let pins = instance.schematic.nets.iter().flat_map(NetPins::pins);
    graph.set_held(pins.filter_map(Anchor::arc), true);
    let size = wanted.least.min(graph.capacity() as u32);
    let mut prospector = Prospector {
        meander,
        pushes: PUSHES.at(graph.steps.in_waveguides(size)),
        graph,
        ends,
        budget,
    };
    let above = prospector.above(wanted.most)?;
    Ok((prospector.below(wanted.least)?, above))
}

/// The pins and the length of a path, if all three are given.
fn with_length(instance: &Instance, (net, sink): PathId) -> Option<(Ends, Length)> {
    let net = instance.schematic.nets.get(net)?.fixed()?;
    let sink = net.sinks.get(sink)?;
    let ends = Ends {
        from: net.source,
        to: sink.arc,
    };
    Some((ends, sink.length?))
}

impl Prospector<'_> {
    fn attempt(&mut self, least: u32, most: u32) -> Verified<u32, Proof> {
        if !self.budget.has_time() {
            return Ok(Answer::Open);
        }
        let length = Length { least, most };
        self.budget.within(self.pushes, |budget| {
            try_connection(self.meander, &self.graph, self.ends, length, budget)
        })
    }

    fn above(&mut self, wanted: u32) -> Result<Option<u32>, Violation> {
        let found = self.attempt(wanted + 1, MAX_LENGTH + 1)?.found();
        found.map(|found| self.nearer(found, wanted)).transpose()
    }

    fn below(&mut self, wanted: u32) -> Result<Option<u32>, Violation> {
        let mut next = wanted.checked_sub(1);
        let mut width = least_saving(&self.graph);
        for _ in 0..MOST_TRIES_BELOW {
            let Some(most) = next else { break };
            let least = most.saturating_sub(width - 1);
            next = least.checked_sub(1);
            match self.attempt(least, most)? {
                Answer::Found(found) => return self.nearer(found, wanted).map(Some),
                Answer::Refuted(Proof::TooLong { at_most }) => next = Some(at_most),
                Answer::Refuted(_) => {}
                // Near the greatest length that fits a large mesh, ever wider ranges find one that
                // is easier.
                Answer::Open => width = width.saturating_mul(2),
            }
        }
        Ok(None)
    }

    /// Among unequal waveguides, a search takes any length that is near enough. This looks for one
    /// between the length that was `found` and the one that was `wanted`, by halving.
    fn nearer(&mut self, mut found: u32, mut wanted: u32) -> Result<u32, Violation> {
        while !self.graph.steps.are_even() && found.abs_diff(wanted) > 1 {
            let middle = found.midpoint(wanted);
            let least = middle.min(wanted + 1);
            let most = middle.max(wanted.saturating_sub(1));
            match self.attempt(least, most)? {
                Answer::Found(length) => found = length,
                Answer::Refuted(_) | Answer::Open => wanted = middle,
            }
        }
        Ok(found)
    }
}
