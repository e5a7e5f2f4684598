//! Changing the length of a path that stays legal throughout.
//!
//! A cursor sweeps along the path. Behind it lies one stack and ahead of it another, so every edit is local and a
//! sweep costs time linear in the length.

use super::{Link, Meander, Probe, Span};
use crate::dice::Dice;
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;

/// The least number of arcs that an edit frees. Many small windows find less than a few of this size.
const WINDOW: usize = 8;

/// One attempt to bring a path to a number of steps.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    pub(crate) net: u32,
    pub(crate) steps: Span,
    /// How many sweeps in a row may bring no progress.
    pub(crate) patience: u32,
    /// The price that one edit may pay for other nets' waveguides. The first such edit ends the attempt.
    pub(crate) allowance: u32,
}

impl Meander {
    /// Reshapes `path`, which is on the board, towards `growth.steps`, and says whether it got there.
    pub(crate) fn grow(&mut self, graph: &Graph, path: &mut Vec<ArcId>, growth: Growth, budget: &mut Budget) -> bool {
        let miss = |path: &[ArcId]| {
            let steps = super::steps_of(path);
            growth.steps.least.saturating_sub(steps) + steps.saturating_sub(growth.steps.most)
        };
        if growth.allowance == 0 && miss(path) > 0 {
            self.sweep(graph, path, growth, None, budget);
        }
        let (mut best, mut stalls, evicted) = (miss(path), 0, self.board.evicted.len());
        while miss(path) > 0 && stalls < growth.patience && self.board.evicted.len() == evicted && !budget.is_spent() {
            self.sweep(graph, path, growth, Some(stalls), budget);
            stalls = if miss(path) < best { 0 } else { stalls + 1 };
            best = best.min(miss(path));
        }
        miss(path) == 0
    }

    /// Makes `path` longer by one edit at the lowest price that it can find, and says whether it did.
    pub(crate) fn encroach(
        &mut self,
        graph: &Graph,
        path: &mut Vec<ArcId>,
        growth: Growth,
        budget: &mut Budget,
    ) -> bool {
        let before = path.len();
        let mut allowance = 2;
        for round in 0..10 {
            self.sweep(graph, path, Growth { allowance, ..growth }, Some(round.min(3)), budget);
            if path.len() > before {
                return true;
            }
            allowance *= 2;
        }
        false
    }

    /// One turn round the path from a random place. Without `stalls` it only takes in rings.
    fn sweep(
        &mut self,
        graph: &Graph,
        path: &mut Vec<ArcId>,
        growth: Growth,
        stalls: Option<u32>,
        budget: &mut Budget,
    ) {
        let start = 1 + self.dice.below(path.len() - 1);
        let (ring, evicted) = (u32::from(graph.lattice().sides()), self.board.evicted.len());
        self.ahead.clear();
        for (from, until) in [(start, usize::MAX), (1, start)] {
            let behind = path.len().saturating_sub(until);
            self.ahead.extend(path.drain(from.min(path.len() - 1)..).rev());
            while self.ahead.len() > behind && self.board.evicted.len() == evicted && budget.push() {
                let steps = (path.len() + self.ahead.len() - 1) as u32;
                let ring_fits = steps < growth.steps.least && steps + ring <= growth.steps.most;
                if growth.steps.contains(steps) || !ring_fits && stalls.is_none() {
                    break;
                }
                let at = path[path.len() - 1];
                let grew = ring_fits && self.absorb_ring(graph, at, growth.net)
                    || stalls.is_some_and(|stalls| self.reroute_window(graph, at, steps, growth, stalls, budget));
                if !grew {
                    let advance = if stalls.is_some() { WINDOW / 2 } else { 1 };
                    path.extend(self.ahead.drain(self.ahead.len().saturating_sub(advance)..).rev());
                }
            }
            path.extend(self.ahead.drain(..).rev());
        }
    }

    /// Switches the coupler after `at` so that the path first runs round the free cell beside it.
    #[inline]
    fn absorb_ring(&mut self, graph: &Graph, at: ArcId, net: u32) -> bool {
        let (&[_, mut arc], Some(&next)) = (graph.successors(at), self.ahead.last()) else { return false };
        let mut cell = [arc; 6];
        let ring = &mut cell[..usize::from(graph.lattice().sides())];
        let mut exits: &[ArcId] = &[];
        for slot in ring.iter_mut().rev() {
            exits = graph.successors(arc);
            if !self.board.is_free(arc) || exits.is_empty() {
                return false;
            }
            (*slot, arc) = (arc, exits[0]);
        }
        let closes = exits.contains(&next);
        if closes {
            self.board.take(ring, net);
            self.ahead.extend_from_slice(ring);
        }
        closes
    }

    /// Frees a few arcs after `at` and looks for others in their place. Says whether that brought the goal nearer.
    fn reroute_window(
        &mut self,
        graph: &Graph,
        at: ArcId,
        steps: u32,
        growth: Growth,
        stalls: u32,
        budget: &mut Budget,
    ) -> bool {
        let Growth { net, steps: wanted, allowance, .. } = growth;
        let reach = (stalls % 8) as usize;
        let size = (WINDOW + self.dice.below(WINDOW + 3 * reach)).min(self.ahead.len() - 1);
        let first = self.ahead.len() - size;
        let old = size as u32 + 1;
        let most_gain = 8 + 2 * reach as u32;
        // A path that is stuck is shaken by edits that keep its length, and now and then lose a little.
        let setback = match stalls {
            0 => None,
            _ if self.dice.one_in(2) || allowance > 0 => None,
            _ if self.dice.one_in(steps.max(32) as usize / 4) => Some(6),
            _ => Some(0),
        };
        let span = if steps < wanted.least {
            Span {
                least: setback.map_or(old + 1, |loss| old.saturating_sub(loss)),
                most: old + most_gain.min(wanted.most - steps),
            }
        } else {
            Span { least: old.saturating_sub(steps - wanted.least), most: setback.map_or(old - 1, |gain| old + gain) }
        };
        self.board.release(&self.ahead[first..], net);
        let link = Link { net, from: at, to: self.ahead[first - 1], steps: span };
        if self.probe(graph, link, 60 + 20 * reach as u64, allowance, budget) != Probe::Found {
            self.board.take(&self.ahead[first..], net);
            return false;
        }
        self.ahead.truncate(first);
        self.ahead.extend(self.depth_first.found().rev());
        setback.is_none()
    }
}
