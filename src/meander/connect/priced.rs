//! A* search for the cheapest path between two arcs. The path may take other nets' waveguides at a
//! price.
//!
//! Paths that reach the same arc are merged, so a search that finds no path proves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::rngs::Xoshiro256PlusPlus;

use super::board::{Board, PRICELESS};
use super::ranked::Ranked;
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph, PerWaveguide};
use crate::search::{Budget, Span, Stamped};
use crate::support::hash::{IntSet, pair_key};
use crate::support::random::Random;

/// The cost of one waveguide of wire. The costs of history and rip-ups are on the same scale.
const WIRE_COST: PerWaveguide = PerWaveguide(4);
const NO_PARENT: u32 = u32::MAX;

/// What a priced search is asked to find.
#[derive(Clone, Copy)]
pub(crate) struct PricedRequest<'a> {
    pub(crate) net: u32,
    /// The arcs on which the path may start. Each arc is paired with its number of steps from the
    /// net's source.
    pub(crate) starts: &'a [(ArcId, u32)],
    pub(crate) to: ArcId,
    /// The allowed range for the path's number of steps. The number includes the steps that the net
    /// takes before this path starts.
    pub(crate) steps: Span,
    pub(crate) may_rip_up: bool,
}

/// How much shorter than requested a path may be.
#[derive(Clone, Copy)]
enum Shortfall {
    /// The path may not be shorter than requested.
    None,
    /// The path may be too short by a whole number of rings. The value is the number of steps in
    /// one ring.
    Rings(u32),
    /// The path may be shorter than requested by any amount.
    Any,
}

/// The end of a path in the search.
#[derive(Clone, Copy)]
struct PricedNode {
    arc: ArcId,
    steps: u32,
    cost: u32,
    parent: u32,
}

/// The tables of the search, which are kept for the next search.
#[derive(Default)]
pub(in crate::meander) struct PricedTables {
    nodes: Vec<PricedNode>,
    /// The open nodes, ranked by their estimated total cost. Each entry's ticket is the node's
    /// index with all bits flipped, so that the newest node wins a tie.
    open: BinaryHeap<Reverse<Ranked>>,
    /// For each of a waveguide's two arcs, the lowest step count at which the search has expanded
    /// the arc.
    fewest_steps: Stamped<[u32; 2]>,
    /// The pairs of arc and length class that the search has expanded. The class is the number of
    /// steps to the arc, either counted in grains or taken modulo the steps in a ring.
    expanded: IntSet<u64>,
}

/// One search in progress.
struct PricedSearch<'a> {
    tables: &'a mut PricedTables,
    graph: &'a Graph,
    board: &'a Board,
    rng: &'a mut Xoshiro256PlusPlus,
    request: PricedRequest<'a>,
    shortfall: Shortfall,
}

impl Context {
    /// Finds a cheap legal path with the number of steps that `request` requires, and returns
    /// whether one was found. Writes the path to `path`, but does not put it on the board.
    pub(in crate::meander) fn cheapest(
        &mut self,
        graph: &Graph,
        request: PricedRequest<'_>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        self.priced_search(graph, request, Shortfall::None)
            .run(path, budget)
    }

    /// Finds a cheap legal path as a starting point for growth, and returns whether one was found.
    /// The path may be too short.
    pub(in crate::meander) fn cheapest_seed(
        &mut self,
        graph: &Graph,
        request: PricedRequest<'_>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let ring = graph.lookahead.ring;
        let Span { least, most } = request.steps;
        let lacks_parity = graph.lookahead.period == 1 && graph.steps.are_even();
        let mut search = |shortfall| {
            self.priced_search(graph, request, shortfall)
                .run(path, budget)
        };
        // A chip whose period is 1 allows lengths of any parity. Even so, local edits may only be
        // able to add whole rings to a path.
        let needs_whole_rings = lacks_parity && least > 0 && most - least + 1 < ring;
        needs_whole_rings && search(Shortfall::Rings(ring)) || search(Shortfall::Any)
    }

    fn priced_search<'a>(
        &'a mut self,
        graph: &'a Graph,
        request: PricedRequest<'a>,
        shortfall: Shortfall,
    ) -> PricedSearch<'a> {
        self.priced.reset(graph);
        PricedSearch {
            tables: &mut self.priced,
            graph,
            board: &self.board,
            rng: &mut self.rng,
            request,
            shortfall,
        }
    }
}

impl PricedSearch<'_> {
    fn run(mut self, path: &mut Vec<ArcId>, budget: &mut Budget) -> bool {
        let graph = self.graph;
        let goal = graph.lookahead.goal(self.request.to);
        for &(arc, steps) in self.request.starts {
            let start = PricedNode {
                arc,
                steps,
                cost: 0,
                parent: NO_PARENT,
            };
            if let Some(estimate) = self.estimate(start, goal.steps_from(arc)) {
                self.tables.push(start, estimate);
            }
        }
        while let Some((index, at)) = self.tables.pop() {
            budget.pops += 1;
            if at.arc == self.request.to {
                self.tables.copy_path(at, path);
                return true;
            }
            if !self.mark_expanded(at) {
                continue;
            }
            for &arc in graph.successors(at.arc) {
                if let Some(node) = self.step(index, at, arc, budget)
                    && let Some(estimate) = self.estimate(node, goal.steps_from(arc))
                    && !self.tables.is_on_path(index, arc)
                {
                    if !budget.push_at(arc) {
                        return false;
                    }
                    self.tables.push(node, estimate);
                }
            }
        }
        false
    }

    /// The node that extends the path at the node `at` by `arc`. Returns `None` if the net may not
    /// use `arc`.
    #[inline]
    fn step(
        &mut self,
        parent: u32,
        at: PricedNode,
        arc: ArcId,
        budget: &Budget,
    ) -> Option<PricedNode> {
        let own_steps = self.graph.steps.of(arc);
        let steps = at.steps + own_steps;
        let price = if arc == self.request.to && self.may_end_at(steps) {
            0
        } else {
            self.board.price(arc, self.request.net)
        };
        if price == PRICELESS || price > 0 && !self.request.may_rip_up {
            return None;
        }
        // The cost has a random term, so that a rerouted net may try a different path.
        let cost = self.wire_cost(own_steps)
            + budget.tuning.history_cost as u32 * self.board.history(arc)
            + budget.tuning.rip_up_cost as u32 * price
            + self.rng.below(2) as u32;
        Some(PricedNode {
            arc,
            steps,
            cost: at.cost.saturating_add(cost),
            parent,
        })
    }

    /// A lower bound on the cost of a whole path through `node`, or `None` if every such path is
    /// too long. `distance` is a lower bound on the number of steps from `node` to the end.
    #[inline]
    fn estimate(&self, node: PricedNode, distance: u32) -> Option<u32> {
        let Span { least, most } = self.request.steps;
        if node.steps + distance > most {
            return None;
        }
        let to_go = match self.shortfall {
            Shortfall::None => distance.max(least.saturating_sub(node.steps)),
            Shortfall::Rings(_) | Shortfall::Any => distance,
        };
        Some(node.cost.saturating_add(self.wire_cost(to_go)))
    }

    #[inline]
    fn may_end_at(&self, steps: u32) -> bool {
        let missing = self.request.steps.least.saturating_sub(steps);
        match self.shortfall {
            Shortfall::None => missing == 0,
            Shortfall::Rings(ring) => missing.is_multiple_of(ring),
            Shortfall::Any => true,
        }
    }

    /// Marks `node` as expanded and returns `true`, unless a cheaper node on the same arc has
    /// already made `node` redundant.
    #[inline]
    fn mark_expanded(&mut self, node: PricedNode) -> bool {
        let PricedNode { arc, steps, .. } = node;
        let scale = &self.graph.steps;
        let tables = &mut *self.tables;
        let both_arcs = tables.fewest_steps.get(arc.waveguide());
        let mut both_arcs = both_arcs.unwrap_or([u32::MAX; 2]);
        let fewest = &mut both_arcs[arc.index() % 2];
        let mut is_first_with = |class: u32| tables.expanded.insert(pair_key(class, arc.0));
        let is_of_use = match self.shortfall {
            // If the path has a minimum length, the search needs a separate node for each length at
            // which it reaches an arc.
            Shortfall::None if self.request.steps.least > 0 => {
                is_first_with(scale.in_grains(steps).entry())
            }
            Shortfall::Rings(ring) => is_first_with(steps % ring) || steps < *fewest,
            Shortfall::None | Shortfall::Any => steps + scale.grain().steps() <= *fewest,
        };
        if is_of_use {
            *fewest = steps.min(*fewest);
            tables.fewest_steps.set(arc.waveguide(), both_arcs);
        }
        is_of_use
    }

    #[inline]
    fn wire_cost(&self, steps: u32) -> u32 {
        u32::try_from(self.graph.steps.cost(steps.into(), WIRE_COST)).unwrap_or(u32::MAX)
    }
}

impl PricedTables {
    fn reset(&mut self, graph: &Graph) {
        self.nodes.clear();
        self.open.clear();
        self.expanded.clear();
        self.fewest_steps.reset(graph.arc_count() / 2);
    }

    #[inline]
    fn push(&mut self, node: PricedNode, estimate: u32) {
        let index = self.nodes.len() as u32;
        self.open.push(Reverse(Ranked::new(estimate, !index)));
        self.nodes.push(node);
    }

    /// Removes the open node with the lowest estimate, and returns the node's index and the node.
    #[inline]
    fn pop(&mut self) -> Option<(u32, PricedNode)> {
        let Reverse(entry) = self.open.pop()?;
        let index = !entry.ticket();
        Some((index, self.nodes[index as usize]))
    }

    /// Whether the path to the node at `index` uses the waveguide of `arc`. The check follows the
    /// path backwards. It stops early at a node that has fewer steps than any expanded node on that
    /// waveguide, because no earlier node can be on the waveguide.
    fn is_on_path(&self, mut index: u32, arc: ArcId) -> bool {
        let Some([there, back]) = self.fewest_steps.get(arc.waveguide()) else {
            return false;
        };
        while let Some(node) = self.nodes.get(index as usize)
            && node.steps >= there.min(back)
        {
            if node.arc.waveguide() == arc.waveguide() {
                return true;
            }
            index = node.parent;
        }
        false
    }

    /// Copies the path that ends at `last` into `path`.
    fn copy_path(&self, last: PricedNode, path: &mut Vec<ArcId>) {
        let parent = |node: &PricedNode| self.nodes.get(node.parent as usize).copied();
        path.clear();
        path.extend(std::iter::successors(Some(last), parent).map(|node| node.arc));
        path.reverse();
    }
}
