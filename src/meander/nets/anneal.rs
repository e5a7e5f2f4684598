//! Shortens a tree by simulated annealing. Each move rips up a part of the tree, and then
//! reconnects the pieces that were cut off.

use super::branching::Branching;
use super::tree::Tree;
use crate::meander::context::Context;
use crate::mesh::{Graph, Waveguides};
use crate::search::Budget;
use crate::support::random::Random;

/// The number of moves is proportional to the number of sinks, but at most this many sinks are
/// counted. A tree with more sinks still takes longer, because each move costs more.
const MOST_SINKS: usize = 24;
/// The heat of the first move. Heat is the probability, in percent, that a move is allowed to
/// lengthen the tree by one more waveguide. Accepting a longer tree lets the search escape from a
/// poor shape.
const FIRST_HEAT: u64 = 50;
/// The heat of the last move, in percent. The heat falls linearly from `FIRST_HEAT` to this value.
const LAST_HEAT: u64 = 5;
/// The greatest radius of a move's rip-up, in waveguides. Wider moves seldom give a shorter tree.
const RADIUS: usize = 7;
/// Loose pieces are sorted by distance before they are joined. Up to this many waveguides are added
/// to each distance at random.
const ORDER_NOISE: usize = 8;
/// For variety, a new branch sometimes skips some of the cheapest forks. The probability is 1
/// divided by this number.
const SKIP_ONE_IN: usize = 4;
/// When a branch skips forks, the number of skipped forks is random and below this limit.
const MOST_SKIPPED: usize = 6;
/// Reading this many arcs of a tree takes as long as one push.
const ARCS_PER_PUSH: u64 = 4;

impl Tree {
    /// Shortens a finished tree within the free space. The number of moves grows with `effort`.
    pub(super) fn anneal(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        effort: u32,
        budget: &mut Budget,
    ) {
        let moves = u64::from(effort)
            * budget.tuning.anneal_moves
            * self.forest.sink_count().min(MOST_SINKS) as u64;
        let mut best = self.forest.nodes.clone();
        let mut current = self.forest.nodes.clone();
        let mut best_steps = self.forest.steps(graph);
        let mut steps = best_steps;
        for done in 0..moves {
            if best_steps <= self.forest.least_steps(graph) || !budget.push() {
                break;
            }
            // Every move reads the whole tree, even if its search is small.
            budget.charge(current.len() as u64 / ARCS_PER_PUSH);
            let heat = FIRST_HEAT - (FIRST_HEAT - LAST_HEAT) * done / moves;
            let mut extra = 0;
            while (context.rng.below(100) as u64) < heat {
                extra += 1;
            }
            let most = steps + graph.steps.for_waveguides(Waveguides(extra));
            if self.rebuild_a_part(context, graph, most, budget) {
                current.clone_from(&self.forest.nodes);
                steps = self.forest.steps(graph);
                if steps < best_steps {
                    budget.note_saving(best_steps - steps);
                    best_steps = steps;
                    best.clone_from(&current);
                }
            } else {
                self.forest.return_to(&current, &mut context.board);
            }
        }
        self.forest.return_to(&best, &mut context.board);
    }

    /// Rips up a random part of the tree, and rebuilds that part. Returns whether the tree is
    /// complete again and its number of steps does not exceed `most`.
    fn rebuild_a_part(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        most: u32,
        budget: &mut Budget,
    ) -> bool {
        // Half of the moves are centred on a sink, and the others on any arc.
        let among = if context.rng.one_in(2) {
            self.forest.nodes.len()
        } else {
            1 + self.forest.sink_count()
        };
        let centre = self.forest.nodes[1 + context.rng.below(among - 1)].spot;
        let radius = Waveguides(1 + context.rng.below(RADIUS) as u32);
        self.rip_up_round(context, centre, radius);
        self.order_roots(context, graph, ORDER_NOISE);
        while let Some((_, root)) = self.roots.pop() {
            let own = graph.steps.of(self.forest.nodes[root].arc);
            let Some(room) = (most + own).checked_sub(self.forest.steps(graph)) else {
                return false;
            };
            let skip = if context.rng.one_in(SKIP_ONE_IN) {
                context.rng.below(MOST_SKIPPED)
            } else {
                0
            };
            let mut branching = Branching::new(context, graph, &mut self.forest, root, skip);
            if !branching.join_directly(room, budget) {
                return false;
            }
        }
        self.forest.steps(graph) <= most
    }
}
