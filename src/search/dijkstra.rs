//! Finds the cheapest paths from a set of start nodes in any graph. The search is Dijkstra's
//! algorithm, or A* if the caller supplies estimates.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stamped::Stamped;

/// Dijkstra's algorithm, with the loop left to the caller. Call `start` once. Then repeatedly call
/// `settle` to get the next node, and call `offer` for each edge of that node.
#[derive(Default)]
pub(crate) struct Dijkstra {
    /// For each node, the least cost found so far, and the node's predecessor on the path with that
    /// cost.
    labels: Stamped<(u64, u32)>,
    queue: BinaryHeap<Reverse<QueuedNode>>,
}

/// An entry of the queue. Entries are compared field by field, so if two keys are equal, the path
/// with fewer edges comes first.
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
    /// The cost of reaching the node, plus an estimate of the remaining cost.
    pub(crate) key: u64,
    cost: u64,
    /// The number of edges on the cheapest path to the node.
    edges: u32,
}

impl Dijkstra {
    /// For each of the `count` nodes, the least cost of reaching it from any node in `starts`. The
    /// cost is `None` if the node is unreachable. `edges_from` returns a node's successors, each
    /// with the cost of its edge.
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

    /// Begins a search on a graph of `count` nodes. `starts` lists each start node with an estimate
    /// of its remaining cost.
    pub(crate) fn start(&mut self, count: usize, starts: impl IntoIterator<Item = (usize, u64)>) {
        self.labels.reset(count);
        self.queue.clear();
        for (start, estimate) in starts {
            self.add_start(start, 0, estimate);
        }
    }

    /// Adds a start node, at which a path begins with the given `cost`.
    pub(crate) fn add_start(&mut self, start: usize, cost: u64, estimate: u64) {
        self.labels.set(start, (cost, start as u32));
        self.queue.push(Reverse(QueuedNode {
            key: cost.saturating_add(estimate),
            edges: 0,
            cost,
            node: start as u32,
        }));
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
            // An entry is stale if a cheaper path to its node was found after the entry was queued.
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

    /// Relaxes the edge from `at` to `next`. `cost` is the cost of the edge, and `estimate` is a
    /// lower bound on the remaining cost from `next`. Returns whether the edge gives the cheapest
    /// path to `next` so far.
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

    /// The nodes on the cheapest known path from a start node to `last`.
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
