//! Changes the length of a path by local edits, and keeps the path legal throughout.
//!
//! A cursor sweeps along the path. One stack holds the arcs behind the cursor, and a second stack
//! holds the arcs ahead of it. An edit changes only the tops of the stacks, so a sweep takes time
//! linear in the path's length.

use std::mem;

use super::link::Link;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::mesh::{ArcId, Graph, LARGEST_RING, Waveguides};
use crate::search::{Allowance, Budget, Ends, Span, inner};
use crate::support::random::Random;

/// The number of edit levels. Edits at a higher level are wider and slower. The level rises by one
/// after each sweep that makes no progress, and returns to the first level after the last.
const LEVELS: u32 = 8;
/// With each higher level, an edit may free this many additional arcs.
const WINDOW_PER_LEVEL: usize = 3;
/// The number of waveguides that one edit may add, depending on the level. Finding one large detour
/// takes longer than finding several small detours.
const GAIN: Allowance = Allowance::new(8, 2);
/// The number of search nodes that one edit may use, depending on the level. The limit is low
/// because trying another part of the path works better than searching deeper.
const NODES: Allowance = Allowance::new(60, 20);
/// A path that is stuck may occasionally lose up to this many waveguides of progress, so that it
/// can change its shape.
const SETBACK: Waveguides = Waveguides(6);
/// A setback is a shake (see `EditGoal`) with the large tolerance `SETBACK`. In a path of n arcs, a
/// shake is a setback with probability `SETBACKS_PER_PATH / n`. More frequent setbacks would undo
/// the path's progress.
const SETBACKS_PER_PATH: u32 = 4;
/// Even in a very short path, a shake is a setback with a probability of at most
/// `1 / EDITS_PER_SETBACK`.
const EDITS_PER_SETBACK: u32 = 8;
/// The highest level that an edit may use when it takes waveguides from other nets.
const PAID_LEVEL: u32 = 3;

/// A net, and the allowed range for the number of steps in its path.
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
    /// The path must get closer to its required number of steps.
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
    /// The arcs ahead of the cursor, in reverse order.
    ahead: Vec<ArcId>,
    /// The number of steps in the whole path.
    steps: u32,
    /// The fewest steps that absorbing a ring can add to the path.
    ring_steps: u32,
}

impl Context {
    /// Changes the length of `path`, using only free waveguides. The path must be on the board.
    /// Returns `true` once the path has the required number of steps. Returns `false` if the budget
    /// is spent, or if the number of consecutive sweeps without progress reaches `patience`.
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

    /// Puts `path` on the board, and grows it until its number of steps is within the link's span.
    /// Returns whether it succeeded. On failure, the path is taken off the board again.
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

    /// Lengthens `path` by a single edit, which may take waveguides from other nets. Tries to pay
    /// as little as possible for those waveguides. Returns whether the path became longer.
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

    /// Sweeps once over the whole path, starting at a random arc. Returns the path's new number of
    /// steps. If `edits` is `None`, the sweep only adds detours around free cells next to the path.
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
            ring_steps: graph.lookahead.ring.saturating_mul(graph.steps.shortest),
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

    /// Moves the cursor back from the end of the path, until the number of arcs behind the cursor
    /// is `arcs`. At least one arc always stays ahead of the cursor.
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
        let ring_fits = self.steps < wanted.least && self.ring_steps <= wanted.most - self.steps;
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

    /// Switches the coupler ahead of the cursor, so that the path makes a detour around the free
    /// cell next to the coupler. Returns `false` if no free cell is there, or if the detour would
    /// make the path too long.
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

    /// Frees a window of arcs ahead of the cursor, and searches for a replacement. Returns whether
    /// the path got closer to its required number of steps.
    fn reroute_window(&mut self, edits: Edits, budget: &mut Budget) -> bool {
        let graph = self.graph;
        let net = self.growth.net;
        let level = (edits.stalls % LEVELS) as usize;
        let narrowest = budget.tuning.growth_window as usize;
        let width = narrowest + self.context.rng.below(narrowest + WINDOW_PER_LEVEL * level);
        // The edit replaces the arcs in `ahead[window..]`. The new arcs must lead to
        // `ahead[window - 1]`.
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

    /// Chooses the goal of the next edit. If the path is stuck, half of the edits are shakes, which
    /// only need to change the path's shape. Most shakes keep the length about the same, but a few
    /// may move it further from the required length.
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

    /// The allowed range for the number of steps in a window after an edit with this `goal`.
    /// `old_steps` is the number of steps in the window before the edit.
    fn window_span(&self, old_steps: u32, goal: EditGoal, level: usize) -> Span {
        let scale = &self.graph.steps;
        let wanted = self.growth.steps;
        // To count as progress, an edit must change the length by at least half a waveguide, or by
        // enough to reach the required length.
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
