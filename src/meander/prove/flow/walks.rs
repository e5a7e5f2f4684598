//! The walks that one net can still take. They form the net's corridor, minus the nodes that the
//! search has ruled out.
//!
//! Each computation in this module is a sweep, which visits all nodes in order. One sweep is enough
//! unless the corridor has cycles.

use crate::meander::prove::sat::CorridorNode;

/// A special node index, which means that a step is not allowed.
const NOWHERE: u32 = 0;
/// A special node index, which means that a step reaches the sink.
const ARRIVED: u32 = 1;
/// The index of the first node that represents an arc. Lower indices have special meanings.
const FIRST: usize = 2;

/// The bit position at which the price starts in a walk's cost. The lower bits count the walk's
/// steps, so that the shorter walk wins if two walks have the same price.
const PRICE_SHIFT: u32 = 24;
/// The cost of a node with no way to the sink. Adding a price to it cannot overflow.
const UNREACHABLE: u64 = u64::MAX / 2;
/// A tiny amount that is added to each node's share of the flow. Without it, shares and their
/// products could become subnormal floats, which are slow.
const LEAST_SHARE: f64 = 1e-12;
/// In a corridor with cycles, the weight of each step is multiplied by this factor. A node has up
/// to two successors, so the factor must be below 0.5 to keep the total weight of all walks finite.
const DAMPING: f64 = 0.49;

/// The bit that marks a node as able to reach the sink.
const LEADS_ON: u32 = 1;
/// The bit that marks a node as reachable from the source.
const REACHED: u32 = 2;
/// The marks of a node that lies on a walk from the source to the sink.
const ON_A_WALK: u32 = LEADS_ON | REACHED;

/// A node of a corridor, in a compact form.
#[derive(Clone, Copy, Default)]
pub(super) struct WalkNode {
    /// The node's arc in the search's own numbering: twice the waveguide's number, plus 0 or 1 for
    /// the direction.
    pub(super) arc: u32,
    /// The index of the next node for each state of the coupler ahead: bar first, then cross.
    next: [u32; 2],
}

impl WalkNode {
    #[inline]
    pub(super) fn waveguide(self) -> usize {
        self.arc as usize / 2
    }
}

/// One net's corridor, stored backwards so that the source is the last node. After pruning, every
/// node lies on a walk from the source to the sink.
#[derive(Clone)]
pub(super) struct Walks {
    nodes: Vec<WalkNode>,
    /// Whether the corridor may have cycles, which is the case when it ignores lengths. In a
    /// corridor without cycles, every node leads only to nodes with lower indices.
    has_cycles: bool,
}

/// Scratch tables with one entry for each node of a net. The same tables are reused for every net.
#[derive(Default)]
pub(super) struct SweepTables {
    /// The cost of the cheapest walk from each node to the sink.
    costs: Vec<u64>,
    /// The total weight of all walks from each node to the sink. A walk's weight is the product of
    /// its waveguides' weights.
    onward: Vec<f64>,
    /// For each node, the total weight of the walks from the source to that node, divided by the
    /// weight of all complete walks.
    arriving: Vec<f64>,
    /// Each node's `LEADS_ON` and `REACHED` bits, which are used to prune a corridor.
    marks: Vec<u32>,
}

impl Walks {
    /// The walks through `corridor`, whose first node must be the source. `number` returns the
    /// local number of a node's arc.
    pub(super) fn new(
        corridor: &[CorridorNode],
        mut number: impl FnMut(&CorridorNode) -> u32,
    ) -> Self {
        let place = |node: Option<u32>| match node {
            None => NOWHERE,
            Some(node) if corridor[node as usize].is_end => ARRIVED,
            Some(node) => (corridor.len() + FIRST - 1) as u32 - node,
        };
        let mut nodes = vec![WalkNode::default(); FIRST];
        nodes.extend(corridor.iter().rev().map(|node| WalkNode {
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

    /// The nodes that stand for arcs, each with its index.
    pub(super) fn nodes(&self) -> impl Iterator<Item = (usize, WalkNode)> {
        self.nodes.iter().copied().enumerate().skip(FIRST)
    }

    /// Repeats `sweep` until it returns `false`, which means that it changed nothing. Without
    /// cycles, one sweep is enough. Returns the number of sweeps.
    #[inline]
    fn settle(&self, mut sweep: impl FnMut() -> bool) -> usize {
        let mut sweeps = 1;
        while sweep() && self.has_cycles {
            sweeps += 1;
        }
        sweeps
    }

    /// Finds the cheapest walk at these `prices`, and writes all its nodes except the sink to
    /// `walk`. Returns the walk's exact price, and the number of sweeps that the search needed.
    pub(super) fn cheapest(
        &self,
        prices: &[u32],
        tables: &mut SweepTables,
        walk: &mut Vec<u32>,
    ) -> (u64, usize) {
        let costs = &mut tables.costs;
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

    /// Spreads one unit of flow over the walks. Each walk's share is proportional to the product of
    /// its waveguides' `weights`. Writes the flow through each node to `shares`. `sweeps` limits
    /// the number of sweeps over the nodes, and any walk that needs more sweeps is ignored.
    pub(super) fn spread(
        &self,
        weights: &[f64],
        sweeps: usize,
        tables: &mut SweepTables,
        shares: &mut Vec<f32>,
    ) {
        let SweepTables {
            onward, arriving, ..
        } = tables;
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
                let flow = std::mem::take(&mut arriving[index]);
                shares[index] += (flow * onward[index] + LEAST_SHARE) as f32;
                let leaving = flow * damping * weights[node.waveguide()];
                for next in node.next {
                    arriving[next as usize] += leaving;
                }
            }
        }
    }

    #[inline]
    pub(super) fn node(&self, index: u32) -> WalkNode {
        self.nodes[index as usize]
    }

    /// The nodes that lie on every walk. A node lies on every walk if no step jumps over it, that
    /// is, if no step goes directly from an index above the node to an index below it.
    pub(super) fn unavoidable(&self) -> impl Iterator<Item = usize> {
        // The lowest index among the successors of all nodes seen so far.
        let mut lowest = self.len() - 1;
        let mut indices = (FIRST..self.len()).rev();
        std::iter::from_fn(move || {
            loop {
                let index = indices.next()?;
                let is_unavoidable = lowest == index;
                for next in self.nodes[index].next {
                    lowest = lowest.min(if next == NOWHERE {
                        lowest
                    } else {
                        next as usize
                    });
                }
                if is_unavoidable {
                    return Some(index);
                }
            }
        })
    }

    /// Forces all walks through the node at `index`, by removing every step that jumps over that
    /// node. Does nothing if the corridor has cycles, because a walk could then jump over the node
    /// and return to it later.
    pub(super) fn pass_through(&mut self, index: usize) {
        if self.has_cycles {
            return;
        }
        for next in self.nodes[index + 1..]
            .iter_mut()
            .flat_map(|node| &mut node.next)
        {
            if (*next as usize) < index {
                *next = NOWHERE;
            }
        }
    }

    /// Removes the nodes for which `is_banned` is true, and then the nodes that are no longer on
    /// any walk. Returns `false` if no walk remains.
    pub(super) fn prune(
        &mut self,
        is_banned: impl Fn(usize, WalkNode) -> bool,
        tables: &mut SweepTables,
    ) -> bool {
        let marks = &mut tables.marks;
        marks.clear();
        marks.resize(self.len(), 0);
        self.mark_leading_on(is_banned, marks);
        if self.len() == FIRST || marks[self.len() - 1] != LEADS_ON {
            return false;
        }
        self.mark_reached(marks);
        self.keep_marked(marks);
        true
    }

    /// Sets `LEADS_ON` for each node that can reach the sink without using a banned node.
    #[inline]
    fn mark_leading_on(&self, is_banned: impl Fn(usize, WalkNode) -> bool, marks: &mut [u32]) {
        marks[ARRIVED as usize] = LEADS_ON;
        self.settle(|| {
            let mut has_changed = false;
            for (index, node) in self.nodes() {
                let [bar, cross] = node.next.map(|next| marks[next as usize]);
                let mark = (bar | cross) & (u32::from(!is_banned(index, node)) * LEADS_ON);
                has_changed |= marks[index] != mark;
                marks[index] = mark;
            }
            has_changed
        });
    }

    /// Sets `REACHED` for each node that the source can reach through nodes marked `LEADS_ON`.
    #[inline]
    fn mark_reached(&self, marks: &mut [u32]) {
        marks[self.len() - 1] |= REACHED;
        self.settle(|| {
            let mut has_changed = false;
            for index in (FIRST..self.len()).rev() {
                let reached = u32::from(marks[index] == ON_A_WALK) * REACHED;
                for next in self.nodes[index].next {
                    has_changed |= reached > marks[next as usize] & REACHED;
                    marks[next as usize] |= reached;
                }
            }
            has_changed
        });
    }

    /// Keeps only the nodes marked `ON_A_WALK`, and renumbers them. Each entry of `marks` is
    /// overwritten with its node's new index.
    #[inline]
    fn keep_marked(&mut self, marks: &mut [u32]) {
        marks[..FIRST].copy_from_slice(&[NOWHERE, ARRIVED]);
        let mut count = FIRST;
        for (index, mark) in marks.iter_mut().enumerate().skip(FIRST) {
            let stays = *mark == ON_A_WALK;
            *mark = if stays { count as u32 } else { NOWHERE };
            self.nodes[count] = self.nodes[index];
            count += usize::from(stays);
        }
        self.nodes.truncate(count);
        let new_indices = marks;
        for node in &mut self.nodes {
            node.next = node.next.map(|next| new_indices[next as usize]);
        }
    }
}
