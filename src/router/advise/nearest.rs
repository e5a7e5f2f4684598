//! Given a connection whose required length is impossible, finds the nearest lengths that are
//! possible.

use super::trial::{Verified, try_connection};
use crate::meander::Context;
use crate::meander::connect::least_saving;
use crate::mesh::Graph;
use crate::problem::{Anchor, Instance, Length, MAX_LENGTH, NetPins, PathId, Violation};
use crate::search::{Answer, Budget, Ends, PathAllowance, Proof};

/// The number of pushes for each attempt. It grows with the requested length, measured in
/// waveguides.
const PUSHES: PathAllowance = PathAllowance::new(200_000, 100);
/// The maximum number of length ranges to try below the impossible length.
const MOST_TRIES_BELOW: usize = 24;

/// The search for the nearest lengths at which one connection can be routed.
struct NearestSearch<'a> {
    meander: &'a mut Context,
    /// The chip, on which every net's pins are blocked so that no other path can use them.
    graph: Graph,
    ends: Ends,
    /// The pushes allowed for each try.
    pushes: u64,
    budget: &'a mut Budget,
}

/// Searches below and above the requested length for the nearest lengths at which `path` can be
/// routed. The path must avoid the pins of the other nets.
pub(super) fn nearest_lengths(
    meander: &mut Context,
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
    let mut search = NearestSearch {
        meander,
        pushes: PUSHES.at(graph.steps.in_waveguides(size)),
        graph,
        ends,
        budget,
    };
    let above = search.above(wanted.most)?;
    Ok((search.below(wanted.least)?, above))
}

/// The two ends of a path and its required length. Returns `None` if the problem does not fix both
/// ends, or does not require a length.
fn with_length(instance: &Instance, (net, sink): PathId) -> Option<(Ends, Length)> {
    let net = instance.schematic.nets.get(net)?.fixed()?;
    let sink = net.sinks.get(sink)?;
    let ends = Ends::new(net.source, sink.arc);
    Some((ends, sink.length?))
}

impl NearestSearch<'_> {
    /// Tries to route the connection at any length from `least` to `most`, and returns the length
    /// found.
    fn attempt(&mut self, least: u32, most: u32) -> Verified<u32, Proof> {
        if !self.budget.has_time() {
            return Ok(Answer::Open);
        }
        let length = Length { least, most };
        self.budget.within(self.pushes, |budget| {
            try_connection(self.meander, &self.graph, self.ends, length, budget)
        })
    }

    /// Searches above `wanted` for the nearest length at which the connection can be routed.
    fn above(&mut self, wanted: u32) -> Result<Option<u32>, Violation> {
        let found = self.attempt(wanted + 1, MAX_LENGTH + 1)?.found();
        found.map(|found| self.nearer(found, wanted)).transpose()
    }

    /// Searches below `wanted` for the nearest length at which the connection can be routed.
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
                // A length is hard to decide if the path would nearly fill a large mesh. Doubling
                // the width of the range lets the search reach an easier length quickly.
                Answer::Open => width = width.saturating_mul(2),
            }
        }
        Ok(None)
    }

    /// Bisects the range between `found` and `wanted`, and returns the closest length to `wanted`
    /// that it can route. This is needed only on a chip with unequal waveguides, where an attempt
    /// may return any length in its range.
    fn nearer(&mut self, mut found: u32, mut wanted: u32) -> Result<u32, Violation> {
        let half_a_waveguide = self.graph.spread.map_or(0, |spread| spread.usual / 2);
        while !self.graph.steps.are_even() && found.abs_diff(wanted) > 1 {
            let middle = found.midpoint(wanted);
            let least = middle.min(wanted + 1);
            let most = middle.max(wanted.saturating_sub(1));
            match self.attempt(least, most)? {
                Answer::Found(length) => found = length,
                // Among nearly equal waveguides, any closer length differs from `found` only by
                // their small differences, and the remaining attempts would be just as hard.
                Answer::Open if found.abs_diff(middle) < half_a_waveguide => break,
                Answer::Refuted(_) | Answer::Open => wanted = middle,
            }
        }
        Ok(found)
    }
}
