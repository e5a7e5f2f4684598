//! Shortening a tree by simulated annealing.
//! A move rips up a part of it and joins what comes loose.

use super::tools::Tools;
use super::tree::{Piece, Tree};
use crate::meander::connect::Workspace;
use crate::mesh::Waveguides;
use crate::search::Budget;
use crate::support::random::Random;

/// Sinks beyond these get no moves of their own: each move costs more on a larger tree already.
const MOST_SINKS: usize = 24;
/// The chance in percent of allowing each further arc, at the first move and the last. Heat escapes
/// a poor shape.
const FIRST_HEAT: u64 = 50;
const LAST_HEAT: u64 = 5;
/// A move rips up everything within up to this many waveguides. Wider ones seldom come out shorter.
const RADIUS: usize = 7;
/// Pieces rejoin in the order of their steps, give or take this many waveguides.
const ORDER_NOISE: usize = 8;
/// One branch in `SKIP_ONE_IN` passes over fewer than this many forks, for variety.
const MOST_SKIPPED: usize = 6;
const SKIP_ONE_IN: usize = 4;
/// The arcs of a tree that reading it costs one push for.
const ARCS_PER_PUSH: u64 = 4;

impl Tree {
    /// Shortens a finished tree in the free space by annealing, for a number of moves that `effort`
    /// multiplies.
    pub(super) fn anneal(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        effort: u32,
        budget: &mut Budget,
    ) {
        let moves = u64::from(effort)
            * budget.tuning.anneal_moves
            * self.forest.sink_count().min(MOST_SINKS) as u64;
        let mut best = self.forest.nodes.clone();
        let mut current = self.forest.nodes.clone();
        let graph = space.graph;
        let mut best_steps = self.forest.steps(graph);
        let mut steps = best_steps;
        for done in 0..moves {
            if best_steps <= self.forest.least_steps(graph) || !budget.push() {
                break;
            }
            // A move reads the whole tree, however little it searches.
            budget.charge(current.len() as u64 / ARCS_PER_PUSH);
            let heat = FIRST_HEAT - (FIRST_HEAT - LAST_HEAT) * done / moves;
            let further = (0..).take_while(|_| (space.rng.below(100) as u64) < heat);
            let most = steps
                + graph
                    .steps
                    .for_waveguides(Waveguides(further.count() as u32));
            if self.rebuild_a_part(space, tools, most, budget) {
                current.clone_from(&self.forest.nodes);
                steps = self.forest.steps(graph);
                if steps < best_steps {
                    budget.note_saving(best_steps - steps);
                    best_steps = steps;
                    best.clone_from(&current);
                }
            } else {
                self.forest.return_to(&current, space.board);
            }
        }
        self.forest.return_to(&best, space.board);
    }

    /// One move. Says whether it ended in a whole tree of at most `most` steps.
    fn rebuild_a_part(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        most: u32,
        budget: &mut Budget,
    ) -> bool {
        let among = if space.rng.one_in(2) {
            self.forest.nodes.len()
        } else {
            1 + self.forest.sink_count()
        };
        let centre = self.forest.nodes[1 + space.rng.below(among - 1)].spot;
        let radius = Waveguides(1 + space.rng.below(RADIUS) as u32);
        self.rip_up_round(space, centre, radius);
        self.order_roots(space, ORDER_NOISE);
        while let Some((_, root)) = self.roots.pop() {
            let own = space.graph.steps.of(self.forest.nodes[root].arc);
            let Some(room) = (most + own).checked_sub(self.forest.steps(space.graph)) else {
                return false;
            };
            let skip = if space.rng.one_in(SKIP_ONE_IN) {
                space.rng.below(MOST_SKIPPED)
            } else {
                0
            };
            if !self.join(space, tools, Piece { root, skip }, room, budget) {
                return false;
            }
        }
        self.forest.steps(space.graph) <= most
    }
}
