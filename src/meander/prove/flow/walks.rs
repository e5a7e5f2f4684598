//! The walks that are left to one net: its corridor, less what the search has ruled out.

use crate::meander::prove::sat;

/// The two nodes that stand for no arc. Every other node follows them.
const NOWHERE: u32 = 0;
const ARRIVED: u32 = 1;
const FIRST: usize = 2;

/// A cost has the sum of prices above this bit and the steps below, so that of two walks at one
/// price the shorter wins.
const PRICE_SHIFT: u32 = 24;
const UNREACHABLE: u64 = u64::MAX / 2;
/// This keeps shares and their products from being subnormal, which is slow.
const LEAST_SHARE: f64 = 1e-12;
/// With cycles, each step weighs this much less. Below a half, the sum over all walks is finite.
const DAMPING: f64 = 0.45;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// In the search's own numbers: twice the waveguide, and the direction.
    pub(super) arc: u32,
    next: [u32; 2],
}

impl Node {
    #[inline]
    pub(super) fn waveguide(self) -> usize {
        self.arc as usize / 2
    }
}

/// The source is the last node, and every node lies on a walk from it to the sink.
#[derive(Clone)]
pub(super) struct Walks {
    nodes: Vec<Node>,
    /// Whether lengths are ignored. If not, every node leads only to earlier ones.
    has_cycles: bool,
}

/// For each node, what the last sweep worked out. All nets share it.
#[derive(Default)]
pub(super) struct Labels {
    /// Of the cheapest walk on to the sink.
    costs: Vec<u64>,
    /// The sum over all walks on to the sink of the product of their weights.
    onward: Vec<f64>,
    /// The same for the walks from the source, as a share of the whole.
    arriving: Vec<f64>,
    numbers: Vec<u32>,
}

impl Walks {
    /// `corridor` starts at the source. `number` gives an arc's number in the search.
    pub(super) fn new(corridor: &[sat::Node], mut number: impl FnMut(&sat::Node) -> u32) -> Self {
        let place = |node: Option<u32>| match node {
            None => NOWHERE,
            Some(node) if corridor[node as usize].is_end => ARRIVED,
            Some(node) => (corridor.len() + FIRST - 1) as u32 - node,
        };
        let mut nodes = vec![Node::default(); FIRST];
        nodes.extend(corridor.iter().rev().map(|node| Node {
            arc: number(node),
            next: node.next.map(place),
        }));
        Self {
            nodes,
            has_cycles: corridor.iter().any(|node| node.length.is_none()),
        }
    }

    pub(super) fn has_cycles(&self) -> bool {
        self.has_cycles
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = (usize, Node)> {
        self.nodes.iter().copied().enumerate().skip(FIRST)
    }

    /// Repeats `sweep` until it says that it changed nothing. Without cycles, once is enough.
    /// Returns the number of sweeps.
    #[inline]
    fn settle(&self, mut sweep: impl FnMut() -> bool) -> usize {
        let mut sweeps = 1;
        while sweep() && self.has_cycles {
            sweeps += 1;
        }
        sweeps
    }

    /// The least sum of `prices` on any walk, exactly. That `walk` is left in nodes, without the
    /// sink. Also returns the sweeps that it took.
    pub(super) fn cheapest(
        &self,
        prices: &[u32],
        labels: &mut Labels,
        walk: &mut Vec<u32>,
    ) -> (u64, usize) {
        let costs = &mut labels.costs;
        costs.clear();
        costs.resize(self.len(), UNREACHABLE);
        costs[ARRIVED as usize] = 0;
        let sweeps = self.settle(|| {
            let mut has_changed = false;
            for (index, node) in self.nodes() {
                let [bar, cross] = node.next.map(|next| costs[next as usize]);
                let cost =
                    bar.min(cross) + (u64::from(prices[node.waveguide()]) << PRICE_SHIFT | 1);
                has_changed |= cost < costs[index];
                costs[index] = costs[index].min(cost);
            }
            has_changed
        });
        walk.clear();
        let mut at = self.len() as u32 - 1;
        while at != ARRIVED {
            walk.push(at);
            let [bar, cross] = self.nodes[at as usize].next;
            at = if costs[cross as usize] < costs[bar as usize] {
                cross
            } else {
                bar
            };
        }
        (costs[self.len() - 1] >> PRICE_SHIFT, sweeps)
    }

    /// Spreads one unit of light over the walks, by the product of their `weights`, and leaves each
    /// node's part in `shares`. It leaves out the walks that take more than `sweeps` to follow.
    pub(super) fn spread(
        &self,
        weights: &[f64],
        sweeps: usize,
        labels: &mut Labels,
        shares: &mut Vec<f32>,
    ) {
        let Labels {
            onward, arriving, ..
        } = labels;
        let damping = if self.has_cycles { DAMPING } else { 1.0 };
        for label in [&mut *onward, &mut *arriving] {
            label.clear();
            label.resize(self.len(), 0.0);
        }
        onward[ARRIVED as usize] = 1.0;
        for _ in 0..sweeps {
            for (index, node) in self.nodes() {
                let [bar, cross] = node.next.map(|next| onward[next as usize]);
                onward[index] = damping * weights[node.waveguide()] * (bar + cross);
            }
        }
        shares.clear();
        shares.resize(self.len(), 0.0);
        arriving[self.len() - 1] = 1.0 / onward[self.len() - 1];
        for _ in 0..sweeps {
            for index in (FIRST..self.len()).rev() {
                let node = self.nodes[index];
                let light = std::mem::take(&mut arriving[index]);
                shares[index] += (light * onward[index] + LEAST_SHARE) as f32;
                let leaving = light * damping * weights[node.waveguide()];
                node.next
                    .into_iter()
                    .for_each(|next| arriving[next as usize] += leaving);
            }
        }
    }

    #[inline]
    pub(super) fn node(&self, index: u32) -> Node {
        self.nodes[index as usize]
    }

    /// Nodes that every walk passes: those that no step leaps over.
    pub(super) fn unavoidable(&self) -> impl Iterator<Item = usize> {
        let mut lowest = self.len() - 1;
        (FIRST..self.len()).rev().filter(move |&index| {
            let is_passed = lowest == index;
            for next in self.nodes[index].next {
                lowest = lowest.min(if next == NOWHERE {
                    lowest
                } else {
                    next as usize
                });
            }
            is_passed
        })
    }

    /// Cuts the steps that leap over a node. With cycles that would lose walks that come back to
    /// it, so then it cuts none.
    pub(super) fn pass_through(&mut self, index: usize) {
        let later = if self.has_cycles {
            &mut []
        } else {
            &mut self.nodes[index + 1..]
        };
        for next in later.iter_mut().flat_map(|node| &mut node.next) {
            if (*next as usize) < index {
                *next = NOWHERE;
            }
        }
    }

    /// Drops the nodes that are `banned`, and those that are then on no walk. `false` if no walk is
    /// left.
    pub(super) fn prune(
        &mut self,
        is_banned: impl Fn(usize, Node) -> bool,
        labels: &mut Labels,
    ) -> bool {
        const LEADS_ON: u32 = 1;
        const REACHED: u32 = 2;
        let marks = &mut labels.numbers;
        marks.clear();
        marks.resize(self.len(), 0);
        marks[ARRIVED as usize] = LEADS_ON;
        self.settle(|| {
            let mut has_changed = false;
            for (index, node) in self.nodes() {
                let [bar, cross] = node.next.map(|next| marks[next as usize]);
                let mark = (bar | cross) & u32::from(!is_banned(index, node));
                has_changed |= std::mem::replace(&mut marks[index], mark) != mark;
            }
            has_changed
        });
        if self.len() == FIRST || marks[self.len() - 1] != LEADS_ON {
            return false;
        }
        marks[self.len() - 1] |= REACHED;
        self.settle(|| {
            let mut has_changed = false;
            for index in (FIRST..self.len()).rev() {
                let reached = u32::from(marks[index] == LEADS_ON | REACHED) * REACHED;
                for next in self.nodes[index].next {
                    has_changed |= reached > marks[next as usize] & REACHED;
                    marks[next as usize] |= reached;
                }
            }
            has_changed
        });

        let numbers = marks;
        numbers[..FIRST].copy_from_slice(&[NOWHERE, ARRIVED]);
        let mut count = FIRST;
        for (index, number) in numbers.iter_mut().enumerate().skip(FIRST) {
            let stays = *number == LEADS_ON | REACHED;
            *number = if stays { count as u32 } else { NOWHERE };
            self.nodes[count] = self.nodes[index];
            count += usize::from(stays);
        }
        self.nodes.truncate(count);
        for node in &mut self.nodes {
            node.next = node.next.map(|next| numbers[next as usize]);
        }
        true
    }
}
