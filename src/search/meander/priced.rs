//! The cheapest way between two arcs when other nets' waveguides can be bought.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::board::PRICELESS;
use super::{Meander, Span};
use crate::dice::Dice;
use crate::hash::{IntSet, pair_key};
use crate::mesh::{ArcId, Graph};
use crate::search::{Budget, Stamped};

/// What a step costs, what each past fight over its waveguide adds, and what evicting costs for each unit of price.
const STEP: u32 = 4;
const HISTORY: u32 = 2;
const EVICTION: u32 = 16;

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    arc: ArcId,
    steps: u32,
    cost: u32,
    parent: u32,
}

/// What the nodes expanded so far say about a waveguide.
#[derive(Clone, Copy, Default)]
struct Visited {
    /// The fewest steps at which each of its arcs was expanded.
    fewest: [u32; 2],
}

#[derive(Default)]
pub(super) struct Tables {
    nodes: Vec<Node>,
    /// Keys in the high half; in the low half the newest node comes first.
    heap: BinaryHeap<Reverse<u64>>,
    visited: Stamped<Visited>,
    arcs_at_steps: IntSet<u64>,
}

impl Tables {
    /// Whether the path to `node` uses `arc`'s waveguide. It is walked only as far back as that could be.
    fn is_on_path(&self, mut node: u32, arc: ArcId) -> bool {
        let Some(Visited { fewest: [there, back] }) = self.visited.get(arc.waveguide()) else { return false };
        while let Some(at) = self.nodes.get(node as usize).filter(|at| at.steps >= there.min(back)) {
            if at.arc.waveguide() == arc.waveguide() {
                return true;
            }
            node = at.parent;
        }
        false
    }

    fn queue(&mut self, node: Node, key: u32) {
        self.heap.push(Reverse(u64::from(key) << 32 | u64::from(!(self.nodes.len() as u32))));
        self.nodes.push(node);
    }
}

impl Meander {
    /// Finds a cheap legal path from one of `starts`, each with the steps behind it, to `to` at `steps` in all.
    /// It goes into `path` and not on the board. Paths are merged, so finding none proves nothing.
    pub(crate) fn cheapest(
        &mut self,
        graph: &Graph,
        (net, starts, to): (u32, &[(ArcId, u32)], ArcId),
        steps: Span,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let (tables, goal) = (&mut self.priced, graph.goal(to));
        tables.nodes.clear();
        tables.heap.clear();
        tables.arcs_at_steps.clear();
        tables.visited.reset(graph.arc_count() / 2);
        let key = |node: Node| {
            let total = node.steps + goal.steps_from(node.arc);
            (total <= steps.most).then(|| node.cost.saturating_add(STEP * (total.max(steps.least) - node.steps)))
        };
        for &(arc, steps) in starts {
            let node = Node { arc, steps, cost: 0, parent: NO_PARENT };
            key(node).into_iter().for_each(|key| tables.queue(node, key));
        }
        while let Some(Reverse(entry)) = tables.heap.pop() {
            budget.pops += 1;
            let index = !(entry as u32);
            let at = tables.nodes[index as usize];
            if at.arc == to {
                path.clear();
                let nodes = std::iter::successors(Some(&at), |node| tables.nodes.get(node.parent as usize));
                path.extend(nodes.map(|node| node.arc));
                path.reverse();
                return true;
            }
            let mut visited = tables.visited.get(at.arc.waveguide()).unwrap_or(Visited { fewest: [u32::MAX; 2] });
            let fewest = &mut visited.fewest[at.arc.index() % 2];
            // A dearer arrival is of use if it has a length still to be made up, or else if it is shorter.
            let is_of_use = if steps.least > 0 {
                tables.arcs_at_steps.insert(pair_key(at.steps, at.arc.0))
            } else {
                at.steps < *fewest
            };
            if !is_of_use {
                continue;
            }
            *fewest = at.steps.min(*fewest);
            tables.visited.set(at.arc.waveguide(), visited);
            for &arc in graph.successors(at.arc) {
                let price = if arc == to && at.steps + 1 >= steps.least { 0 } else { self.board.price(arc, net) };
                if price == PRICELESS {
                    continue;
                }
                let toll = STEP + HISTORY * self.board.history(arc) + EVICTION * price + self.dice.below(2) as u32;
                let node = Node { arc, steps: at.steps + 1, cost: at.cost.saturating_add(toll), parent: index };
                if let Some(key) = key(node).filter(|_| !tables.is_on_path(index, arc)) {
                    if !budget.push() {
                        return false;
                    }
                    tables.queue(node, key);
                }
            }
        }
        false
    }
}
