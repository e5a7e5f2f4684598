//! Shortens a tree by simulated annealing. Each move rips up a part of the tree, and then
//! reconnects the pieces that were cut off.

use super::branching::Branching;
use super::tree::Tree;
use crate::meander::context::Context;
use crate::mesh::{Graph, Waveguides};
use crate::search::Budget;
use crate::support::random::Random;

/// The limit on moves is proportional to the number of sinks, but at most this many sinks are
/// counted. A tree with more sinks still takes longer, because each move costs more.
const MOST_SINKS: usize = 24;
/// Annealing stops after a run of moves without a gain. The run is proportional to the tree's
/// excess over its lower bound. At this excess, the run equals the limit on moves for one sink.
const EXCESS_PER_RUN: Waveguides = Waveguides(25);
/// The probability, in percent, that a move is allowed to lengthen the tree by one more waveguide.
/// Accepting a longer tree lets the search escape from a poor shape. The heat stays constant,
/// because cooling gives no shorter trees.
const HEAT: usize = 40;
/// The greatest radius of a move's rip-up, in waveguides. Wider moves seldom give a shorter tree.
const RADIUS: u32 = 7;
/// A move rips up only arcs that light reaches at about the same time as the move's centre. This is
/// the greatest difference, in waveguides.
const DEPTH_WINDOW: u32 = 40;
/// Loose pieces are sorted by distance before they are joined. Up to this many waveguides are added
/// to each distance at random.
const ORDER_NOISE: usize = 6;
/// A new branch must leave some wire for each piece that is still loose, so that a hopeless move
/// ends early. The amount is random, and at most this many waveguides.
const MOST_SPARED: u32 = 3;
/// For variety, a new branch sometimes skips some of the cheapest forks. The probability is 1
/// divided by this number.
const SKIP_ONE_IN: usize = 6;
/// The greatest number of forks that a branch skips.
const MOST_SKIPPED: u32 = 2;
/// Reading this many arcs of a tree takes as long as one push.
const ARCS_PER_PUSH: u64 = 4;

impl Tree {
    /// Shortens a finished tree within the free space. The number of moves grows with `effort`. The
    /// closer the tree is to its lower bound, the sooner annealing stops.
    pub(super) fn anneal(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        effort: u32,
        budget: &mut Budget,
    ) {
        let per_sink = u64::from(effort) * budget.tuning.anneal_moves;
        let most_moves = per_sink * self.forest.sink_count().min(MOST_SINKS) as u64;
        let least_steps = self.forest.least_steps(graph);
        let patience = |steps: u32| {
            let excess = graph.steps.in_waveguides(steps.saturating_sub(least_steps));
            let run = per_sink.saturating_mul(excess.count());
            run.div_ceil(EXCESS_PER_RUN.count())
        };
        let mut best = self.forest.nodes.clone();
        let mut current = self.forest.nodes.clone();
        let mut best_steps = self.forest.steps(graph);
        let mut steps = best_steps;
        let mut stop_at = patience(steps);
        for done in 0..most_moves {
            if done >= stop_at || !budget.push() {
                break;
            }
            // Every move reads the whole tree, even if its search is small.
            budget.charge(current.len() as u64 / ARCS_PER_PUSH);
            let mut extra = 0;
            while context.rng.below(100) < HEAT {
                extra += 1;
            }
            let most = steps + graph.steps.for_waveguides(Waveguides(extra));
            self.rip_up_a_part(context, graph);
            if self.rebuild(context, graph, most, budget) {
                current.clone_from(&self.forest.nodes);
                steps = self.forest.steps(graph);
                if steps < best_steps {
                    budget.note_saving(best_steps - steps);
                    best_steps = steps;
                    best.clone_from(&current);
                    stop_at = done + 1 + patience(steps);
                }
            } else {
                self.forest.return_to(&current, &mut context.board);
            }
        }
        self.forest.return_to(&best, &mut context.board);
    }

    /// Rips up the tree around a random arc.
    fn rip_up_a_part(&mut self, context: &mut Context, graph: &Graph) {
        let centre = self.forest.nodes[1 + context.rng.below(self.forest.nodes.len() - 1)];
        let radius = Waveguides(context.rng.between(1, RADIUS));
        let window = Waveguides(context.rng.between(1, DEPTH_WINDOW));
        let window = graph.steps.for_waveguides(window);
        self.forest.cut(&mut context.board, 0, |node, _| {
            node.steps.abs_diff(centre.steps) <= window && node.spot.spacing(centre.spot) <= radius
        });
    }

    /// Joins the loose pieces to the tree. Returns whether the tree is complete again and its
    /// number of steps does not exceed `most`.
    fn rebuild(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        most: u32,
        budget: &mut Budget,
    ) -> bool {
        self.order_roots(context, graph, ORDER_NOISE);
        let spared_per_piece = context.rng.between(0, MOST_SPARED);
        while let Some((_, root)) = self.roots.pop() {
            let own = graph.steps.of(self.forest.nodes[root].arc);
            let spared = Waveguides(spared_per_piece * self.roots.len() as u32);
            let spent = self.forest.steps(graph) + graph.steps.for_waveguides(spared);
            let Some(room) = (most + own).checked_sub(spent) else {
                return false;
            };
            let skip = if context.rng.one_in(SKIP_ONE_IN) {
                context.rng.between(1, MOST_SKIPPED) as usize
            } else {
                0
            };
            let mut branching = Branching::new(context, graph, &mut self.forest, root, skip);
            if !branching.join_backwards(room, budget) {
                return false;
            }
        }
        self.forest.steps(graph) <= most
    }
}
