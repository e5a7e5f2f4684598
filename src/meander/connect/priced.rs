//! The cheapest way between two arcs when other nets' waveguides can be bought.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::PRICELESS;
use super::workspace::Workspace;
use crate::mesh::{ArcId, PerWaveguide};
use crate::search::{Budget, Span, Stamped};
use crate::support::hash::{IntSet, pair_key};
use crate::support::random::Random;

/// The other costs are set against this. A random 0 or 1 is added to each arc's, for variety.
const WIRE_COST: PerWaveguide = PerWaveguide(4);
const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    arc: ArcId,
    steps: u32,
    cost: u32,
    parent: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) net: u32,
    /// The arcs to set out from, each with the steps behind it.
    pub(crate) starts: &'a [(ArcId, u32)],
    pub(crate) to: ArcId,
    /// In all, those behind a start included.
    pub(crate) steps: Span,
    pub(crate) may_rip_up: bool,
}

#[derive(Default)]
pub(crate) struct PricedSearch {
    nodes: Vec<Node>,
    /// Keys in the high half; in the low half the newest node comes first.
    heap: BinaryHeap<Reverse<u64>>,
    /// For each waveguide, the fewest steps at which each of its arcs was expanded.
    fewest_steps: Stamped<[u32; 2]>,
    arcs_at_steps: IntSet<u64>,
}

impl PricedSearch {
    /// Whether the path to `node` uses `arc`'s waveguide.
    /// It is walked only as far back as that could be.
    fn is_on_path(&self, mut node: u32, arc: ArcId) -> bool {
        let Some([there, back]) = self.fewest_steps.get(arc.waveguide()) else {
            return false;
        };
        while let Some(at) = self
            .nodes
            .get(node as usize)
            .filter(|at| at.steps >= there.min(back))
        {
            if at.arc.waveguide() == arc.waveguide() {
                return true;
            }
            node = at.parent;
        }
        false
    }

    fn queue(&mut self, node: Node, key: u32) {
        self.heap.push(Reverse(
            u64::from(key) << 32 | u64::from(!(self.nodes.len() as u32)),
        ));
        self.nodes.push(node);
    }

    /// Finds a cheap legal path with the steps asked for. It goes into `path` and not on the board.
    /// Paths are merged, so finding none proves nothing.
    pub(crate) fn cheapest(
        &mut self,
        space: &mut Workspace<'_>,
        request: Request<'_>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        self.search(space, request, None, path, budget)
    }

    /// The same for a path that may be too short. On a chip without a parity it is short by whole
    /// rings if it can be, because the edits that will lengthen it may well have one.
    pub(crate) fn seed_path(
        &mut self,
        space: &mut Workspace<'_>,
        request: Request<'_>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let lookahead = &space.graph.lookahead;
        let Span { least, most } = request.steps;
        let lacks_parity = lookahead.period == 1 && space.graph.steps.are_even();
        let is_narrow = lacks_parity && least > 0 && most - least + 1 < lookahead.ring;
        is_narrow && self.search(space, request, Some(lookahead.ring), path, budget)
            || self.search(space, request, Some(1), path, budget)
    }

    /// With a `stride`, the path may fall short by any multiple of it.
    fn search(
        &mut self,
        Workspace { graph, board, rng }: &mut Workspace<'_>,
        Request {
            net,
            starts,
            to,
            steps,
            may_rip_up,
        }: Request<'_>,
        stride: Option<u32>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let goal = graph.lookahead.goal(to);
        let least = if stride.is_some() { 0 } else { steps.least };
        let may_end = |at: u32| {
            at >= steps.least
                || stride.is_some_and(|stride| (steps.least - at).is_multiple_of(stride))
        };
        let cost_of = |steps: u32| {
            u32::try_from(graph.steps.cost(steps.into(), WIRE_COST)).unwrap_or(u32::MAX)
        };
        let grain = graph.steps.grain();
        let history_cost = budget.tuning.history_cost as u32;
        let rip_up_cost = budget.tuning.rip_up_cost as u32;
        self.nodes.clear();
        self.heap.clear();
        self.arcs_at_steps.clear();
        self.fewest_steps.reset(graph.arc_count() / 2);
        let key = |node: Node| {
            let total = node.steps + goal.steps_from(node.arc);
            (total <= steps.most).then(|| {
                node.cost
                    .saturating_add(cost_of(total.max(least) - node.steps))
            })
        };
        for &(arc, steps) in starts {
            let node = Node {
                arc,
                steps,
                cost: 0,
                parent: NO_PARENT,
            };
            key(node).into_iter().for_each(|key| self.queue(node, key));
        }
        while let Some(Reverse(entry)) = self.heap.pop() {
            budget.pops += 1;
            let index = !(entry as u32);
            let at = self.nodes[index as usize];
            if at.arc == to {
                path.clear();
                let nodes =
                    std::iter::successors(Some(&at), |node| self.nodes.get(node.parent as usize));
                path.extend(nodes.map(|node| node.arc));
                path.reverse();
                return true;
            }
            let mut both = self
                .fewest_steps
                .get(at.arc.waveguide())
                .unwrap_or([u32::MAX; 2]);
            let fewest = &mut both[at.arc.index() % 2];
            // A dearer arrival is of use if it is shorter, or if it has a length or a phase still
            // to be made up.
            let is_of_use = match stride {
                None if least > 0 => {
                    let grains = graph.steps.in_grains(at.steps);
                    self.arcs_at_steps
                        .insert(pair_key(grains.entry(), at.arc.0))
                }
                Some(stride @ 2..) => {
                    self.arcs_at_steps
                        .insert(pair_key(at.steps % stride, at.arc.0))
                        || at.steps < *fewest
                }
                _ => at.steps + grain.steps() <= *fewest,
            };
            if !is_of_use {
                continue;
            }
            *fewest = at.steps.min(*fewest);
            self.fewest_steps.set(at.arc.waveguide(), both);
            for &arc in graph.successors(at.arc) {
                let own_steps = graph.steps.of(arc);
                let price = if arc == to && may_end(at.steps + own_steps) {
                    0
                } else {
                    board.price(arc, net)
                };
                if price == PRICELESS || price > 0 && !may_rip_up {
                    continue;
                }
                let cost = cost_of(own_steps)
                    + history_cost * board.history(arc)
                    + rip_up_cost * price
                    + rng.below(2) as u32;
                let node = Node {
                    arc,
                    steps: at.steps + own_steps,
                    cost: at.cost.saturating_add(cost),
                    parent: index,
                };
                if let Some(key) = key(node).filter(|_| !self.is_on_path(index, arc)) {
                    if !budget.push_at(arc) {
                        return false;
                    }
                    self.queue(node, key);
                }
            }
        }
        false
    }
}
