//! The least cost from some starts to the nodes of any graph, by Dijkstra's method or, with an
//! estimate, by A*.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::stamped::Stamped;

#[derive(Default)]
pub(crate) struct Dijkstra {
    /// For each node, its least cost so far, and the node before it then.
    labels: Stamped<(u64, u32)>,
    /// The key, the steps, the cost and the node. Of equal keys, the fewest steps go first.
    queue: BinaryHeap<Reverse<(u64, u32, u64, u32)>>,
}

/// A node whose least cost is known.
#[derive(Clone, Copy)]
pub(crate) struct Settled {
    pub(crate) node: usize,
    /// Its cost and its estimate.
    pub(crate) key: u64,
    cost: u64,
    steps: u32,
}

impl Dijkstra {
    /// The least cost of each of `count` nodes; `None` for those that cannot be reached.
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
        (0..count)
            .map(|node| Some(search.labels.get(node)?.0))
            .collect()
    }

    /// Begins a search among `count` nodes. Each start comes with its estimate.
    pub(crate) fn start(&mut self, count: usize, starts: impl IntoIterator<Item = (usize, u64)>) {
        self.labels.reset(count);
        self.queue.clear();
        for (start, estimate) in starts {
            self.labels.set(start, (0, start as u32));
            self.queue.push(Reverse((estimate, 0, 0, start as u32)));
        }
    }

    /// The next node, by rising key.
    pub(crate) fn settle(&mut self) -> Option<Settled> {
        loop {
            let Reverse((key, steps, cost, node)) = self.queue.pop()?;
            if self
                .labels
                .get(node as usize)
                .is_some_and(|(least, _)| least == cost)
            {
                return Some(Settled {
                    node: node as usize,
                    key,
                    cost,
                    steps,
                });
            }
        }
    }

    /// Tries the edge from `at` to `next`, and says whether that is the cheapest way there so far.
    pub(crate) fn offer(&mut self, at: Settled, next: usize, cost: u64, estimate: u64) -> bool {
        let cost = at.cost + cost;
        let is_cheapest = self.labels.get(next).is_none_or(|(least, _)| cost < least);
        if is_cheapest {
            self.labels.set(next, (cost, at.node as u32));
            self.queue.push(Reverse((
                cost.saturating_add(estimate),
                at.steps + 1,
                cost,
                next as u32,
            )));
        }
        is_cheapest
    }

    /// The nodes from a start to `last`.
    pub(crate) fn path_to(&self, last: usize) -> Vec<usize> {
        let before = |&node: &usize| {
            Some(self.labels.get(node)?.1 as usize).filter(|&before| before != node)
        };
        let mut path: Vec<_> = std::iter::successors(Some(last), before).collect();
        path.reverse();
        path
    }
}
