//! The least cost from some starts to the nodes of any graph, by Dijkstra's method or, with an
//! estimate, by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stamped::Stamped;

/// A search that its caller drives: `start`, then `settle` a node and `offer` its edges, in turn.
#[derive(Default)]
pub(crate) struct Dijkstra {
    /// For each node, its least cost so far, and the node before it on that cheapest way.
    labels: Stamped<(u64, u32)>,
    queue: BinaryHeap<Reverse<QueuedNode>>,
}

/// An entry of the queue. Entries compare field by field, so among equal keys the way with the
/// fewest edges goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueuedNode {
    key: u64,
    edges: u32,
    cost: u64,
    node: u32,
}

/// A node whose least cost is known.
#[derive(Clone, Copy)]
pub(crate) struct Settled {
    pub(crate) node: usize,
    /// The cost of reaching the node, plus the estimate of the rest.
    pub(crate) key: u64,
    cost: u64,
    /// The number of edges on the cheapest way to the node.
    edges: u32,
}

impl Dijkstra {
    /// The least cost from any of `starts` to each of `count` nodes, or `None` for a node that
    /// cannot be reached. `edges_from` gives a node's successors, each with the cost of the edge.
    pub(crate) fn all_costs<Edges: IntoIterator<Item = (usize, u64)>>(
        count: usize,
        starts: impl IntoIterator<Item = usize>,
        edges_from: impl Fn(usize) -> Edges,
    ) -> Vec<Option<u64>> {
        let mut search = Self::default();
        search.start(count, starts.into_iter().map(|start| (start, 0)));
        while let Some(at) = search.settle() {
            for (next, cost) in edges_from(at.node) {
                search.offer(at, next, cost, 0);
            }
        }
        (0..count).map(|node| search.least_cost(node)).collect()
    }

    /// Begins a search among `count` nodes. Each start comes with its estimate.
    pub(crate) fn start(&mut self, count: usize, starts: impl IntoIterator<Item = (usize, u64)>) {
        self.labels.reset(count);
        self.queue.clear();
        for (start, estimate) in starts {
            self.labels.set(start, (0, start as u32));
            self.queue.push(Reverse(QueuedNode {
                key: estimate,
                edges: 0,
                cost: 0,
                node: start as u32,
            }));
        }
    }

    /// Takes the queued node with the least key. Returns `None` if no node is left.
    pub(crate) fn settle(&mut self) -> Option<Settled> {
        loop {
            let Reverse(QueuedNode {
                key,
                edges,
                cost,
                node,
            }) = self.queue.pop()?;
            let node = node as usize;
            // An entry is stale if a cheaper way to its node has been found since.
            if self.least_cost(node) == Some(cost) {
                return Some(Settled {
                    node,
                    key,
                    cost,
                    edges,
                });
            }
        }
    }

    fn least_cost(&self, node: usize) -> Option<u64> {
        self.labels.get(node).map(|(cost, _)| cost)
    }

    /// Relaxes the edge from `at` to `next`, which has the given `cost`. `estimate` bounds the cost
    /// after `next`. Returns whether this is the cheapest way to `next` so far.
    pub(crate) fn offer(&mut self, at: Settled, next: usize, cost: u64, estimate: u64) -> bool {
        let cost = at.cost + cost;
        let is_cheapest = self.least_cost(next).is_none_or(|least| cost < least);
        if is_cheapest {
            self.labels.set(next, (cost, at.node as u32));
            self.queue.push(Reverse(QueuedNode {
                key: cost.saturating_add(estimate),
                edges: at.edges + 1,
                cost,
                node: next as u32,
            }));
        }
        is_cheapest
    }

    /// The nodes of the cheapest known way from a start to `last`.
    pub(crate) fn path_to(&self, last: usize) -> Vec<usize> {
        let before = |&node: &usize| {
            let (_, before) = self.labels.get(node)?;
            // A start is recorded as its own predecessor.
            (before as usize != node).then_some(before as usize)
        };
        let mut path: Vec<_> = std::iter::successors(Some(last), before).collect();
        path.reverse();
        path
    }
}
