//! Changing the length of a path that stays legal throughout.
//!
//! A cursor sweeps along the path. Behind it lies one stack and ahead of it another, so every edit
//! is local and a sweep costs time linear in the length.

use super::depth_first::DepthFirst;
use super::workspace::{Link, Workspace};
use crate::mesh::{ArcId, LARGEST_RING, Waveguides};
use crate::problem::options::Stage;
use crate::search::{Allowance, Budget, Span, inner};
use crate::support::random::Random;

/// Each idle sweep widens the edits by a level, up to this many, and then starts over.
/// Wide ones are slow.
const LEVELS: u32 = 8;
/// The arcs that a level adds to the widest window.
const WINDOW_PER_LEVEL: usize = 3;
/// The waveguides that one edit may add, by level.
/// Larger gains take longer to find than several small ones.
const GAIN: Allowance = Allowance {
    base: 8,
    per_unit: 2,
};
/// Nodes for one edit, by level. Moving on beats insisting.
const NODES: Allowance = Allowance {
    base: 60,
    per_unit: 20,
};
/// The waveguides that a stuck path gives up now and then to change its shape.
const SETBACK: Waveguides = Waveguides(6);
/// It does so once in about this many arcs' worth of edits, or in `RAREST_SETBACK`: more undo the
/// progress.
const ARCS_PER_SETBACK_CHANCE: u32 = 4;
const RAREST_SETBACK: u32 = 8;
/// How often the price that an edit may pay for other nets' waveguides doubles before the net is
/// rerouted.
const PRICE_DOUBLINGS: u32 = 10;
/// The widest level of such edits.
const PAID_LEVEL: u32 = 3;

/// A net, and the steps that its path is to have.
#[derive(Clone, Copy)]
pub(crate) struct Growth {
    pub(crate) net: u32,
    pub(crate) steps: Span,
}

/// How a sweep may replace stretches of the path.
#[derive(Clone, Copy)]
struct Edits {
    /// How many sweeps in a row have brought no progress.
    stalls: u32,
    /// The price that one edit may pay for other nets' waveguides.
    /// The first such edit ends the sweep.
    allowance: u32,
}

#[derive(Default)]
pub(crate) struct Grower {
    /// The part of the path ahead of the cursor, last arc first.
    ahead: Vec<ArcId>,
    /// Those of the whole path, during a sweep.
    steps: u32,
    depth_first: DepthFirst,
}

impl Grower {
    /// Reshapes `path`, which is on the board, within the free space until it has the steps or
    /// `patience` sweeps in a row bring no progress. Says whether it got there.
    pub(crate) fn grow(
        &mut self,
        space: &mut Workspace<'_>,
        path: &mut Vec<ArcId>,
        growth: Growth,
        patience: u32,
        budget: &mut Budget,
    ) -> bool {
        let graph = space.graph;
        let miss = |path: &[ArcId]| growth.steps.miss(graph.steps.along(path));
        if miss(path) > 0 {
            self.sweep(space, path, growth, None, budget);
        }
        let mut best = miss(path);
        let mut stalls = 0;
        while miss(path) > 0 && stalls < patience && !budget.is_spent() {
            self.sweep(
                space,
                path,
                growth,
                Some(Edits {
                    stalls,
                    allowance: 0,
                }),
                budget,
            );
            stalls = if miss(path) < best { 0 } else { stalls + 1 };
            best = best.min(miss(path));
        }
        miss(path) == 0
    }

    /// The same for a path that is not on the board. It is left there only if that succeeds.
    pub(super) fn grow_from(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        patience: u32,
        budget: &mut Budget,
    ) -> bool {
        space.board.take(inner(path), link.net);
        let is_grown = self.grow(
            space,
            path,
            Growth {
                net: link.net,
                steps: link.steps,
            },
            patience,
            budget,
        );
        if !is_grown {
            space.board.release(inner(path), link.net);
        }
        is_grown
    }

    /// Makes `path` longer by one edit through other nets, at the lowest price that it can find.
    /// Says whether it did.
    pub(crate) fn encroach(
        &mut self,
        space: &mut Workspace<'_>,
        path: &mut Vec<ArcId>,
        growth: Growth,
        budget: &mut Budget,
    ) -> bool {
        let before = space.graph.steps.along(path);
        budget.attempt(Stage::Encroach, |budget| {
            (0..PRICE_DOUBLINGS).any(|round| {
                let edits = Edits {
                    stalls: round.min(PAID_LEVEL),
                    allowance: 2 << round,
                };
                self.sweep(space, path, growth, Some(edits), budget);
                self.steps > before
            })
        })
    }

    /// One turn round the path from a random place. Without `edits` it only takes in rings.
    fn sweep(
        &mut self,
        space: &mut Workspace<'_>,
        path: &mut Vec<ArcId>,
        growth: Growth,
        edits: Option<Edits>,
        budget: &mut Budget,
    ) {
        let start = 1 + space.rng.below(path.len() - 1);
        let ring = space
            .graph
            .lookahead
            .ring
            .saturating_mul(space.graph.steps.shortest);
        let ripped_up = space.board.ripped_up.len();
        self.ahead.clear();
        self.steps = space.graph.steps.along(path);
        for (from, until) in [(start, usize::MAX), (1, start)] {
            let behind = path.len().saturating_sub(until);
            self.ahead
                .extend(path.drain(from.min(path.len() - 1)..).rev());
            while self.ahead.len() > behind
                && space.board.ripped_up.len() == ripped_up
                && budget.push_at(path[path.len() - 1])
            {
                let steps = self.steps;
                let ring_fits = steps < growth.steps.least && ring <= growth.steps.most - steps;
                if growth.steps.contains(steps) || !ring_fits && edits.is_none() {
                    break;
                }
                let grew = ring_fits && self.absorb_ring(space, path[path.len() - 1], growth)
                    || edits.is_some_and(|edits| {
                        self.reroute_window(space, path, growth, edits, budget)
                    });
                if !grew {
                    let advance = if edits.is_some() {
                        budget.tuning.growth_window as usize / 2
                    } else {
                        1
                    };
                    path.extend(
                        self.ahead
                            .drain(self.ahead.len().saturating_sub(advance)..)
                            .rev(),
                    );
                }
            }
            path.extend(self.ahead.drain(..).rev());
        }
    }

    /// Switches the coupler after `at` so that the path first runs round the free cell beside it.
    #[inline]
    fn absorb_ring(
        &mut self,
        Workspace { graph, board, .. }: &mut Workspace<'_>,
        at: ArcId,
        growth: Growth,
    ) -> bool {
        let (&[_, mut arc], Some(&next)) = (graph.successors(at), self.ahead.last()) else {
            return false;
        };
        let mut cell = [arc; LARGEST_RING];
        for slot in (LARGEST_RING - graph.lookahead.ring as usize..LARGEST_RING).rev() {
            let exits = graph.successors(arc);
            if !board.is_free(arc) || exits.is_empty() {
                return false;
            }
            cell[slot] = arc;
            arc = exits[0];
            if exits.contains(&next) {
                let steps = self.steps + graph.steps.over(&cell[slot..]);
                if steps > growth.steps.most {
                    return false;
                }
                self.steps = steps;
                board.take(&cell[slot..], growth.net);
                self.ahead.extend_from_slice(&cell[slot..]);
                return true;
            }
        }
        false
    }

    /// Frees a few arcs after those `behind` and looks for others in their place. Says whether the
    /// goal came nearer.
    fn reroute_window(
        &mut self,
        space: &mut Workspace<'_>,
        behind: &[ArcId],
        Growth { net, steps: wanted }: Growth,
        Edits { stalls, allowance }: Edits,
        budget: &mut Budget,
    ) -> bool {
        let level = (stalls % LEVELS) as usize;
        let scale = &space.graph.steps;
        let typical = scale.for_waveguides(Waveguides::ONE);
        let steps = self.steps;
        let arcs = (behind.len() - 1 + self.ahead.len()) as u32;
        let window = budget.tuning.growth_window as usize;
        let size =
            (window + space.rng.below(window + WINDOW_PER_LEVEL * level)).min(self.ahead.len() - 1);
        let first = self.ahead.len() - size;
        let old = scale.over(&self.ahead[first - 1..]);
        // A path that is stuck is shaken by edits that keep its length, and now and then lose a
        // little.
        let setback = match stalls {
            0 => None,
            _ if space.rng.one_in(2) || allowance > 0 => None,
            _ if space
                .rng
                .one_in((arcs / ARCS_PER_SETBACK_CHANCE).max(RAREST_SETBACK) as usize) =>
            {
                Some(scale.for_waveguides(SETBACK))
            }
            _ => Some(typical / 2),
        };
        // A change of much less than a waveguide is worth an edit only if it is all that is missing.
        let progress = wanted.miss(steps).min(typical.div_ceil(2));
        let span = if steps < wanted.least {
            let gain = scale.for_waveguides(Waveguides(GAIN.at(level) as u32));
            Span {
                least: setback.map_or(old + progress, |loss| old.saturating_sub(loss)),
                most: old + gain.min(wanted.most - steps),
            }
        } else {
            Span {
                least: old.saturating_sub(steps - wanted.least),
                most: setback.map_or(old.saturating_sub(progress), |gain| old + gain),
            }
        };
        space.board.release(&self.ahead[first..], net);
        let link = Link {
            net,
            from: behind[behind.len() - 1],
            to: self.ahead[first - 1],
            steps: span,
        };
        if !self
            .depth_first
            .probe(space, link, NODES.at(level), allowance, budget)
            .is_found()
        {
            space.board.take(&self.ahead[first..], net);
            return false;
        }
        self.ahead.truncate(first);
        self.ahead.extend(self.depth_first.found().rev());
        self.steps = steps - old + scale.over(&self.ahead[first - 1..]);
        setback.is_none()
    }
}
