//! Computes where the light from some sources ends, and its field there, at any frequency.
//!
//! Light runs along strands from one splitting coupler to the next. Each strand has a gain and a
//! delay, and is one edge of a graph. The graph's inner nodes are eliminated one by one, until
//! every edge leads straight from a source to an end. This method gives the exact sum over all
//! round trips of every loop. The sequence of operations is planned once, and then replayed for
//! each frequency.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::leakage::Leakage;
use crate::mesh::{ArcId, Pass};
use crate::problem::{Instance, Optics, left_after};
use crate::support::error::Result;
use crate::support::hash::{IntMap, IntSet};
use crate::support::interrupt::unless_interrupted;
use crate::support::memory::TRACING;

/// The maximum number of operations for computing the fields at one frequency. This limits both
/// time and memory. A mesh in which hundreds of couplers split the light may need more operations,
/// and is refused if it does.
pub(super) const MOST_OPERATIONS: usize = 5_000_000;
/// The approximate size in bytes of one node, including its edges.
const NODE_BYTES: usize = 600;
/// The approximate size in bytes of one operation, including the edge that it adds.
const OPERATION_BYTES: usize = 64;

/// A programmed chip, as the light sees it.
#[derive(Clone, Copy)]
pub(super) struct Medium<'a> {
    pub(super) chip: &'a Instance,
    pub(super) optics: &'a Optics<'a>,
    /// What the couplers in bar and in cross leak. It is `None` if they are perfect.
    pub(super) leakage: Option<Leakage>,
}

/// A source, and an arc at which some of its light ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub(super) source: ArcId,
    pub(super) end: ArcId,
}

/// An edge of the strand graph: the path that light takes from one node to the next, without
/// splitting.
struct Strand {
    from: usize,
    to: usize,
    /// The factor by which the strand multiplies the field at the centre frequency.
    gain: Complex64,
    delay_ps: f64,
}

/// One step of the elimination, which updates the gain of one edge. Edges are identified by their
/// numbers.
#[derive(Clone, Copy)]
enum Operation {
    /// Multiplies the gain of `edge` by the total gain of going around a loop any number of times.
    /// The loop is the edge `round_trip`, which starts and ends at the first node of `edge`.
    Echo { edge: u32, round_trip: u32 },
    /// Takes the gain of the two-edge path `first`, `second`, and adds it to the gain of `edge`.
    Bypass { edge: u32, first: u32, second: u32 },
}

/// A graph of the light from some sources. Its edges are the strands that carry the light.
pub(super) struct StrandGraph {
    /// The nodes, of which the first `source_count` are the sources.
    nodes: StrandNodes,
    source_count: usize,
    edges: Vec<Strand>,
}

/// The recorded elimination of a strand graph. Replaying it gives the fields at the ends for one
/// frequency.
pub(super) struct TransferPlan {
    edges: Vec<Strand>,
    operations: Vec<Operation>,
    /// The number of edges, including those that the elimination adds.
    edge_count: usize,
    /// The links in the order of their sources, each with the number of its edge.
    pub(super) links: Vec<(Link, u32)>,
}

/// A node of the strand graph. It is a source, an exit of a splitting coupler, or a place where
/// light ends.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StrandNode {
    arc: ArcId,
    /// Whether the light ends at `arc`. If it does not, `arc` is the start of a strand.
    is_end: bool,
}

impl StrandNode {
    fn start(arc: ArcId) -> Self {
        Self { arc, is_end: false }
    }

    fn end(arc: ArcId) -> Self {
        Self { arc, is_end: true }
    }
}

/// The nodes that the light has reached, numbered in the order in which it reached them.
#[derive(Default)]
struct StrandNodes {
    list: Vec<StrandNode>,
    numbers: IntMap<StrandNode, usize>,
}

impl StrandNodes {
    /// Returns the index of `node`, after adding the node if it is new.
    fn number(&mut self, node: StrandNode) -> usize {
        *self.numbers.entry(node).or_insert_with(|| {
            self.list.push(node);
            self.list.len() - 1
        })
    }
}

impl StrandGraph {
    /// Builds the graph by following the light from `sources` to every place where it ends. If the
    /// chip has no delays, each pass through a coupler is given a delay of one nanosecond.
    pub(super) fn new(medium: Medium<'_>, sources: &[ArcId]) -> Result<Self> {
        // A source's node is not recorded in `numbers`. So if light loops back to a source's arc,
        // that arc gets a second node.
        let mut nodes = StrandNodes::default();
        nodes
            .list
            .extend(sources.iter().copied().map(StrandNode::start));
        let mut edges = Vec::new();
        let mut from = 0;
        let mut memory = TRACING.meter();
        while let Some(&StrandNode { arc, is_end }) = nodes.list.get(from) {
            memory.add(NODE_BYTES)?;
            if !is_end {
                follow(medium, arc, |node, gain, delay_ps| {
                    let to = nodes.number(node);
                    edges.push(Strand {
                        from,
                        to,
                        gain,
                        delay_ps,
                    });
                });
            }
            from += 1;
        }
        Ok(Self {
            nodes,
            source_count: sources.len(),
            edges,
        })
    }

    /// The arcs at which light ends.
    pub(super) fn ends(&self) -> impl Iterator<Item = ArcId> {
        let ends = self.nodes.list.iter().filter(|node| node.is_end);
        ends.map(|node| node.arc)
    }

    /// Drops the light that ends anywhere but at `ends`, which saves the work of summing it up.
    pub(super) fn keep_ends(&mut self, ends: &IntSet<ArcId>) {
        let is_kept = |node: StrandNode| !node.is_end || ends.contains(&node.arc);
        self.edges.retain(|edge| is_kept(self.nodes.list[edge.to]));
    }

    /// Returns the graph's beats, in picoseconds. A beat is the difference in delay between two
    /// paths that meet. Examples are the round-trip time of a ring, and the difference in delay
    /// between two arms.
    pub(super) fn beats_ps(&self) -> Vec<f64> {
        let mut arrivals = IntMap::from_iter((0..self.source_count).map(|source| (source, 0.0)));
        let mut beats = Vec::new();
        for edge in &self.edges {
            let arrival = arrivals[&edge.from] + edge.delay_ps;
            let first_arrival = *arrivals.entry(edge.to).or_insert(arrival);
            let beat = (arrival - first_arrival).abs();
            if beat > 1e-6 {
                beats.push(beat);
            }
        }
        beats
    }

    /// Plans the operations that eliminate all inner nodes. Returns `None` if more than
    /// `most_operations` would be needed.
    pub(super) fn eliminated(self, most_operations: usize) -> Result<Option<TransferPlan>> {
        let nodes = self.nodes.list;
        TRACING.ensure(NODE_BYTES * nodes.len())?;
        let mut elimination = Elimination::new(nodes.len(), &self.edges);
        let inner = (self.source_count..nodes.len()).filter(|&node| !nodes[node].is_end);
        if !elimination.run(inner, most_operations)? {
            return Ok(None);
        }
        let mut links = Vec::new();
        for (source, leaving) in nodes[..self.source_count].iter().zip(&elimination.leaving) {
            let link = |end: usize| Link {
                source: source.arc,
                end: nodes[end].arc,
            };
            links.extend(leaving.iter().map(|(&end, &edge)| (link(end), edge)));
        }
        Ok(Some(TransferPlan {
            edges: self.edges,
            links,
            operations: elimination.operations,
            edge_count: elimination.edge_count as usize,
        }))
    }
}

impl TransferPlan {
    /// The field at the end of each link, for the frequency that is `detuning_ghz` away from the
    /// centre frequency.
    pub(super) fn fields(&self, detuning_ghz: f64) -> Vec<Complex64> {
        let turn = |edge: &Strand| Complex64::cis(-TAU * detuning_ghz * edge.delay_ps / 1000.0);
        let mut gains: Vec<_> = self
            .edges
            .iter()
            .map(|edge| edge.gain * turn(edge))
            .collect();
        gains.resize(self.edge_count, Complex64::ZERO);
        for &operation in &self.operations {
            match operation {
                Operation::Echo { edge, round_trip } => {
                    // The sum over all round trips is infinite only if the loop is lossless. No
                    // light leaves a lossless loop, so the gain is set to 0 in that case.
                    let echoes = (1.0 - gains[round_trip as usize]).inv();
                    gains[edge as usize] *= if echoes.is_finite() {
                        echoes
                    } else {
                        Complex64::ZERO
                    };
                }
                Operation::Bypass {
                    edge,
                    first,
                    second,
                } => {
                    let way = gains[first as usize] * gains[second as usize];
                    gains[edge as usize] += way;
                }
            }
        }
        self.links
            .iter()
            .map(|&(_, edge)| gains[edge as usize])
            .collect()
    }
}

impl<'a> Medium<'a> {
    /// A chip whose couplers do not leak.
    pub(super) fn perfect(chip: &'a Instance, optics: &'a Optics<'a>) -> Self {
        Self {
            chip,
            optics,
            leakage: None,
        }
    }

    /// The factors for the bar exit and the cross exit of the coupler ahead of `arc`, which is set
    /// to `ratio`. Returns `None` if all light takes one exit.
    fn split_ahead(self, arc: ArcId, ratio: f64) -> Option<[Complex64; 2]> {
        if 0.0 < ratio && ratio < 1.0 {
            Some(Pass::BOTH.map(|pass| self.optics.through(arc, pass)))
        } else {
            Some(self.leakage?.factors(self.optics, arc, nearest_pass(ratio)))
        }
    }
}

/// The pass that most of the light takes through a coupler with this `ratio`.
fn nearest_pass(ratio: f64) -> Pass {
    if ratio < 0.5 { Pass::Bar } else { Pass::Cross }
}

/// Follows the light from `start` until it splits or ends. Calls `leads_to` for each node that the
/// light reaches. The arguments are the node, the gain from `start`, and the delay from `start`.
fn follow(medium: Medium<'_>, start: ArcId, mut leads_to: impl FnMut(StrandNode, Complex64, f64)) {
    let Medium { chip, optics, .. } = medium;
    let graph = chip.graph();
    let delay_ps = |passes: u32, extra: f64| {
        let known = chip
            .ruler
            .delay_ps(passes, extra)
            .filter(|_| chip.ruler.has_delays());
        known.unwrap_or(1000.0 * (f64::from(passes) + extra))
    };
    let mut arc = start;
    let mut gain = Complex64::ONE;
    let mut extra = 0.0;
    for passes in 0.. {
        gain *= Complex64::cis(optics.along(arc));
        extra += chip.ruler.extra(graph, arc);
        let Some((exits, ratio)) = graph.exits(arc).zip(optics.ratio_ahead(arc)) else {
            return leads_to(StrandNode::end(arc), gain, delay_ps(passes, extra));
        };
        gain *= chip
            .loss_db_behind(&exits[..1])
            .map_or(1.0, left_after)
            .sqrt();
        if let Some(factors) = medium.split_ahead(arc, ratio) {
            for (exit, factor) in exits.into_iter().zip(factors) {
                leads_to(
                    StrandNode::start(exit),
                    gain * factor,
                    delay_ps(passes + 1, extra),
                );
            }
            return;
        }
        let pass = nearest_pass(ratio);
        gain *= optics.through(arc, pass);
        arc = exits[pass as usize];
        // The light is back at its start, so it is on a closed ring and never leaves. This can
        // happen only if the source itself is on the ring.
        if arc == start {
            return;
        }
    }
}

/// A graph whose nodes are being eliminated, and the operations recorded so far.
struct Elimination {
    /// For each node, the numbers of the edges that leave it, keyed by the node that they lead to.
    leaving: Vec<BTreeMap<usize, u32>>,
    /// For each node, the numbers of the edges that enter it, keyed by the node that they come
    /// from.
    entering: Vec<BTreeMap<usize, u32>>,
    edge_count: u32,
    operations: Vec<Operation>,
}

impl Elimination {
    /// Numbers the `edges` in the order given. No two edges may have both the same start and the
    /// same end.
    fn new(nodes: usize, edges: &[Strand]) -> Self {
        let mut elimination = Self {
            leaving: vec![BTreeMap::new(); nodes],
            entering: vec![BTreeMap::new(); nodes],
            edge_count: 0,
            operations: Vec::new(),
        };
        for edge in edges {
            elimination.edge(edge.from, edge.to);
        }
        elimination
    }

    /// Returns the index of the edge between two nodes, after adding the edge if it is new.
    fn edge(&mut self, from: usize, to: usize) -> u32 {
        *self.leaving[from].entry(to).or_insert_with(|| {
            self.entering[to].insert(from, self.edge_count);
            self.edge_count += 1;
            self.edge_count - 1
        })
    }

    /// Eliminates `nodes`, starting with the nodes whose removal adds the fewest edges (Markowitz's
    /// rule). Returns `false` if more than `most_operations` would be needed.
    fn run(&mut self, nodes: impl Iterator<Item = usize>, most_operations: usize) -> Result<bool> {
        let mut memory = TRACING.meter();
        let mut queue: BinaryHeap<_> = nodes
            .map(|node| Reverse((self.fill_in(node), node)))
            .collect();
        while let Some(Reverse((listed, node))) = queue.pop() {
            if self.fill_in(node) > listed {
                queue.push(Reverse((self.fill_in(node), node)));
                continue;
            }
            let operations = self.operations_for(node);
            if self.operations.len() + operations > most_operations {
                return Ok(false);
            }
            memory.add(OPERATION_BYTES * operations)?;
            self.eliminate(node);
            unless_interrupted()?;
        }
        Ok(true)
    }

    /// The Markowitz count of `node`. It estimates how many edges would be added by eliminating the
    /// node.
    fn fill_in(&self, node: usize) -> usize {
        self.entering[node].len().saturating_sub(1) * self.leaving[node].len().saturating_sub(1)
    }

    /// The number of operations needed to eliminate `node`: the number of incoming edges times the
    /// number of outgoing edges. An edge from the node to itself counts only as incoming.
    fn operations_for(&self, node: usize) -> usize {
        let leaving = &self.leaving[node];
        self.entering[node].len() * (leaving.len() - usize::from(leaving.contains_key(&node)))
    }

    /// Removes `node`, and adds a direct edge from each of its predecessors to each of its
    /// successors.
    fn eliminate(&mut self, node: usize) {
        let mut leaving = std::mem::take(&mut self.leaving[node]);
        let mut entering = std::mem::take(&mut self.entering[node]);
        if let Some(round_trip) = leaving.remove(&node) {
            entering.remove(&node);
            let echo = |&edge| Operation::Echo { edge, round_trip };
            self.operations.extend(leaving.values().map(echo));
        }
        for &to in leaving.keys() {
            self.entering[to].remove(&node);
        }
        for (from, first) in entering {
            self.leaving[from].remove(&node);
            for (&to, &second) in &leaving {
                let edge = self.edge(from, to);
                self.operations.push(Operation::Bypass {
                    edge,
                    first,
                    second,
                });
            }
        }
    }
}
