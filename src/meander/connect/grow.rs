//! Changing the length of a path by local edits, while the path stays legal.
//!
//! A cursor sweeps along the path. The arcs behind the cursor are on one stack and the arcs ahead of
//! it on another. So every edit is cheap, and a sweep takes time linear in the path's length.

use std::mem;

use super::link::Link;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::mesh::{ArcId, Graph, LARGEST_RING, Waveguides};
use crate::search::{Allowance, Budget, Ends, Span, inner};
use crate::support::random::Random;

/// The number of levels of edits. Each sweep without progress moves up one level, to wider and
/// slower edits. The last level wraps round to the first level.
const LEVELS: u32 = 8;
/// Each level lets an edit free this many more arcs.
const WINDOW_PER_LEVEL: usize = 3;
/// The waveguides that one edit may add at each level. One large gain takes longer to find than
/// several small gains.
const GAIN: Allowance = Allowance::new(8, 2);
/// The search nodes that one edit may use at each level. Moving on along the path works better than
/// a deeper search.
const NODES: Allowance = Allowance::new(60, 20);
/// A stuck path now and then gives up this many waveguides of progress, so that it can change its
/// shape.
const SETBACK: Waveguides = Waveguides(6);
/// In a stuck path of n arcs, an edit is a setback with probability `SETBACKS_PER_PATH / n`. More
/// frequent setbacks would undo the progress.
const SETBACKS_PER_PATH: u32 = 4;
/// However short a stuck path is, at most one edit in this many is a setback.
const EDITS_PER_SETBACK: u32 = 8;
/// The highest level of the edits that take other nets' waveguides.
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
    /// The most that one edit may pay for other nets' waveguides. The first edit that pays anything
    /// ends the sweep.
    most_price: u32,
}

/// What one edit must achieve.
#[derive(Clone, Copy, PartialEq)]
enum EditGoal {
    /// The path must come nearer to the steps that it is to have.
    Progress,
    /// The path only changes its shape, and may move away from its goal by up to `tolerance` steps.
    Shake { tolerance: u32 },
}

/// A cursor on a path that is on the board.
struct Cursor<'a> {
    context: &'a mut Context,
    graph: &'a Graph,
    growth: Growth,
    /// The arcs from the path's start up to the cursor.
    behind: &'a mut Vec<ArcId>,
    /// The arcs ahead of the cursor, the path's last arc first.
    ahead: Vec<ArcId>,
    /// The steps of the whole path.
    steps: u32,
}

impl Context {
    /// Reshapes `path`, which is on the board, within the free space. Growth stops when the path
    /// has the required steps, or after `patience` sweeps in a row without progress. Says whether
    /// the path has the required steps.
    pub(in crate::meander) fn grow(
        &mut self,
        graph: &Graph,
        path: &mut Vec<ArcId>,
        growth: Growth,
        patience: u32,
        budget: &mut Budget,
    ) -> bool {
        let mut miss = growth.steps.miss(graph.steps.along(path));
        if miss > 0 {
            miss = growth
                .steps
                .miss(self.sweep(graph, path, growth, None, budget));
        }
        let mut least_miss = miss;
        let mut stalls = 0;
        while miss > 0 && stalls < patience && !budget.is_spent() {
            let edits = Edits {
                stalls,
                most_price: 0,
            };
            let steps = self.sweep(graph, path, growth, Some(edits), budget);
            miss = growth.steps.miss(steps);
            stalls = if miss < least_miss { 0 } else { stalls + 1 };
            least_miss = least_miss.min(miss);
        }
        miss == 0
    }

    /// Puts `path` on the board and grows it to the link's steps. If that fails, the path is taken
    /// off the board again. Says whether it succeeded.
    pub(super) fn grow_from(
        &mut self,
        graph: &Graph,
        Link { net, steps, .. }: Link,
        path: &mut Vec<ArcId>,
        patience: u32,
        budget: &mut Budget,
    ) -> bool {
        self.board.take(inner(path), net);
        let is_grown = self.grow(graph, path, Growth { net, steps }, patience, budget);
        if !is_grown {
            self.board.release(inner(path), net);
        }
        is_grown
    }

    /// Makes `path` longer by one edit through other nets, at the lowest price that it can find.
    /// Says whether the path became longer.
    pub(in crate::meander) fn encroach(
        &mut self,
        graph: &Graph,
        path: &mut Vec<ArcId>,
        growth: Growth,
        budget: &mut Budget,
    ) -> bool {
        let before = graph.steps.along(path);
        let mut stalls = 0;
        let edit = |most_price, budget: &mut Budget| {
            let edits = Edits { stalls, most_price };
            stalls = (stalls + 1).min(PAID_LEVEL);
            self.sweep(graph, path, growth, Some(edits), budget) > before
        };
        schedule::encroach(edit, budget)
    }

    /// Sweeps once over the whole path from a random place, and returns the path's new steps.
    /// Without `edits`, the sweep only absorbs the free rings beside the path.
    fn sweep(
        &mut self,
        graph: &Graph,
        path: &mut Vec<ArcId>,
        growth: Growth,
        edits: Option<Edits>,
        budget: &mut Budget,
    ) -> u32 {
        let start = 1 + self.rng.below(path.len() - 1);
        let victims = self.board.ripped_up.len();
        let mut cursor = Cursor {
            ahead: mem::take(&mut self.growth_buffer),
            context: self,
            graph,
            growth,
            steps: graph.steps.along(path),
            behind: path,
        };
        for (from, until) in [(start, usize::MAX), (1, start)] {
            let untouched = cursor.behind.len().saturating_sub(until);
            cursor.move_back_to(from);
            while cursor.ahead.len() > untouched
                && cursor.context.board.ripped_up.len() == victims
                && budget.push_at(cursor.arc())
                && cursor.edit_or_advance(edits, budget)
            {}
            cursor.advance(usize::MAX);
        }
        let Cursor { ahead, steps, .. } = cursor;
        self.growth_buffer = ahead;
        steps
    }
}

impl Cursor<'_> {
    /// The arc that the cursor is on.
    #[inline]
    fn arc(&self) -> ArcId {
        self.behind[self.behind.len() - 1]
    }

    /// Moves the cursor back from the path's end until `arcs` arcs lie behind the cursor. At least
    /// one arc is left ahead.
    fn move_back_to(&mut self, arcs: usize) {
        let first_ahead = arcs.min(self.behind.len() - 1);
        self.ahead.extend(self.behind.drain(first_ahead..).rev());
    }

    #[inline]
    fn advance(&mut self, arcs: usize) {
        let passed = self.ahead.len().saturating_sub(arcs);
        self.behind.extend(self.ahead.drain(passed..).rev());
    }

    /// Tries an edit at the cursor, and moves on if the edit brings no progress. Returns `false` if
    /// the sweep has nothing more to do.
    #[inline]
    fn edit_or_advance(&mut self, edits: Option<Edits>, budget: &mut Budget) -> bool {
        let wanted = self.growth.steps;
        let ring_arcs = self.graph.lookahead.ring;
        let ring_steps = ring_arcs.saturating_mul(self.graph.steps.shortest);
        let ring_fits = self.steps < wanted.least && ring_steps <= wanted.most - self.steps;
        if wanted.contains(self.steps) || !ring_fits && edits.is_none() {
            return false;
        }
        if ring_fits && self.absorb_ring() {
            return true;
        }
        match edits {
            Some(edits) if self.reroute_window(edits, budget) => {}
            Some(_) => self.advance(budget.tuning.growth_window as usize / 2),
            None => self.advance(1),
        }
        true
    }

    /// Switches the coupler ahead of the cursor, so that the path detours round the free cell
    /// beside the coupler. Returns `false` if there is no such cell, or if the detour would make
    /// the path too long.
    #[inline]
    fn absorb_ring(&mut self) -> bool {
        let graph = self.graph;
        let (&[_, mut arc], Some(&next)) = (graph.successors(self.arc()), self.ahead.last()) else {
            return false;
        };
        let board = &mut self.context.board;
        let mut cell = [arc; LARGEST_RING];
        for slot in (LARGEST_RING - graph.lookahead.ring as usize..LARGEST_RING).rev() {
            let exits = graph.successors(arc);
            if !board.is_free(arc) || exits.is_empty() {
                return false;
            }
            cell[slot] = arc;
            arc = exits[0];
            if exits.contains(&next) {
                let ring = &cell[slot..];
                let steps = self.steps + graph.steps.over(ring);
                if steps > self.growth.steps.most {
                    return false;
                }
                self.steps = steps;
                board.take(ring, self.growth.net);
                self.ahead.extend_from_slice(ring);
                return true;
            }
        }
        false
    }

    /// Frees a window of arcs ahead of the cursor, and searches for other arcs in their place. Says
    /// whether the path came nearer to the steps wanted.
    fn reroute_window(&mut self, edits: Edits, budget: &mut Budget) -> bool {
        let graph = self.graph;
        let net = self.growth.net;
        let level = (edits.stalls % LEVELS) as usize;
        let narrowest = budget.tuning.growth_window as usize;
        let width = narrowest + self.context.rng.below(narrowest + WINDOW_PER_LEVEL * level);
        // The window is `ahead[window..]`, and the new arcs lead to `ahead[window - 1]`.
        let window = self.ahead.len().saturating_sub(width).max(1);
        let old_steps = graph.steps.over(&self.ahead[window - 1..]);
        let goal = self.choose_goal(edits);
        let ends = Ends::new(self.arc(), self.ahead[window - 1]);
        let link = Link::new(net, ends, self.window_span(old_steps, goal, level));

        let context = &mut *self.context;
        context.board.release(&self.ahead[window..], net);
        let answer = context.probe(graph, link, NODES.at(level), edits.most_price, budget);
        if !answer.is_found() {
            context.board.take(&self.ahead[window..], net);
            return false;
        }
        self.ahead.truncate(window);
        self.ahead.extend(context.depth_first.found().rev());
        self.steps = self.steps - old_steps + graph.steps.over(&self.ahead[window - 1..]);
        goal == EditGoal::Progress
    }

    /// Chooses what the next edit must achieve. If the path is stuck, half of the edits only shake
    /// it. Most shakes keep the path's length, and a few are setbacks.
    fn choose_goal(&mut self, edits: Edits) -> EditGoal {
        let rng = &mut self.context.rng;
        if edits.stalls == 0 || rng.one_in(2) || edits.most_price > 0 {
            return EditGoal::Progress;
        }
        let arcs = (self.behind.len() - 1 + self.ahead.len()) as u32;
        let tolerance = if rng.one_in((arcs / SETBACKS_PER_PATH).max(EDITS_PER_SETBACK) as usize) {
            self.graph.steps.for_waveguides(SETBACK)
        } else {
            self.graph.steps.for_waveguides(Waveguides::ONE) / 2
        };
        EditGoal::Shake { tolerance }
    }

    /// The steps that may replace a window of `old_steps`, in an edit with this `goal`.
    fn window_span(&self, old_steps: u32, goal: EditGoal, level: usize) -> Span {
        let scale = &self.graph.steps;
        let wanted = self.growth.steps;
        // An edit may change the length by much less than a waveguide only if that change completes
        // the path.
        let half_a_waveguide = scale.for_waveguides(Waveguides::ONE).div_ceil(2);
        let progress = wanted.miss(self.steps).min(half_a_waveguide);
        if self.steps < wanted.least {
            let gain = scale.for_waveguides(Waveguides(GAIN.at(level) as u32));
            let least = match goal {
                EditGoal::Progress => old_steps + progress,
                EditGoal::Shake { tolerance } => old_steps.saturating_sub(tolerance),
            };
            let most = old_steps + gain.min(wanted.most - self.steps);
            Span { least, most }
        } else {
            let least = old_steps.saturating_sub(self.steps - wanted.least);
            let most = match goal {
                EditGoal::Progress => old_steps.saturating_sub(progress),
                EditGoal::Shake { tolerance } => old_steps + tolerance,
            };
            Span { least, most }
        }
    }
}
