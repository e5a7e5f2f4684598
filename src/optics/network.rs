//! The field that light from one source has at each of its ends, at any frequency.
//!
//! Between the couplers that split, light runs along strands, each with a gain and a delay. The
//! strands are eliminated one by one, which sums up all rounds of every loop exactly. The order of
//! that is worked out once, and replayed for each frequency.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::mesh::{ArcId, Pass};
use crate::problem::{Instance, Optics, left_after};
use crate::support::error::Result;
use crate::support::hash::IntMap;
use crate::support::interrupt::unless_interrupted;
use crate::support::memory::TRACING;

/// For each frequency. A mesh in which hundreds of couplers split may take more.
pub(super) const MOST_OPERATIONS: usize = 5_000_000;
/// About what a node takes with its edges, and what an operation takes with the edge that it adds.
const NODE_BYTES: usize = 600;
const OPERATION_BYTES: usize = 64;
/// The strand that starts at the source.
const LASER: usize = 0;

/// From the start of one strand to the start of another, or to an end.
struct Edge {
    from: usize,
    to: usize,
    gain: Complex64,
    delay_ps: f64,
}

/// On the gains of the edges, by their places.
#[derive(Clone, Copy)]
enum Operation {
    /// Sums up the rounds of a loop that lies before an edge.
    Echo { edge: u32, round_trip: u32 },
    /// Adds a way along two edges to a third.
    Bypass { edge: u32, first: u32, second: u32 },
}

/// The strands that the light from one source runs along.
pub(super) struct Strands {
    nodes: Nodes,
    edges: Vec<Edge>,
}

pub(super) struct Network {
    edges: Vec<Edge>,
    operations: Vec<Operation>,
    /// Of the edges, with those that eliminating adds.
    places: usize,
    /// The last arc of each way, and the edge from the source to it.
    pub(super) ends: Vec<ArcId>,
    answers: Vec<u32>,
}

/// The nodes that light has got to: the source, the exits of couplers that split, and the ends.
#[derive(Default)]
struct Nodes {
    /// The arc of each, and whether it is an end.
    list: Vec<(ArcId, bool)>,
    numbers: IntMap<(ArcId, bool), usize>,
}

impl Nodes {
    fn number(&mut self, arc: ArcId, is_end: bool) -> usize {
        *self.numbers.entry((arc, is_end)).or_insert_with(|| {
            self.list.push((arc, is_end));
            self.list.len() - 1
        })
    }
}

impl Strands {
    /// Where the chip has no delays, a pass counts as a nanosecond.
    pub(super) fn new(chip: &Instance, optics: &Optics<'_>, source: ArcId) -> Result<Self> {
        // The source's own arc may be lit again from behind, and is then a node of its own.
        let mut nodes = Nodes::default();
        nodes.list.push((source, false));
        let mut edges = Vec::new();
        let mut from = LASER;
        let mut memory = TRACING.gauge();
        while let Some(&(start, is_end)) = nodes.list.get(from) {
            memory.add(NODE_BYTES)?;
            if !is_end {
                follow(chip, optics, start, |arc, is_end, gain, delay_ps| {
                    let to = nodes.number(arc, is_end);
                    edges.push(Edge {
                        from,
                        to,
                        gain,
                        delay_ps,
                    });
                });
            }
            from += 1;
        }
        Ok(Self { nodes, edges })
    }

    pub(super) fn end_count(&self) -> usize {
        self.nodes
            .list
            .iter()
            .filter(|&&(_, is_end)| is_end)
            .count()
    }

    /// The delays by which ways differ that meet again: round trips, and differences of arms.
    pub(super) fn beats_ps(&self) -> Vec<f64> {
        let mut arrivals = IntMap::from_iter([(LASER, 0.0)]);
        let beat = |edge: &Edge| {
            let arrival = arrivals[&edge.from] + edge.delay_ps;
            (arrival - *arrivals.entry(edge.to).or_insert(arrival)).abs()
        };
        self.edges
            .iter()
            .map(beat)
            .filter(|&beat| beat > 1e-6)
            .collect()
    }

    /// Works out the order of eliminating; `None` if that takes over `MOST_OPERATIONS`.
    pub(super) fn eliminated(self) -> Result<Option<Network>> {
        let nodes = self.nodes.list;
        TRACING.ensure(NODE_BYTES * nodes.len())?;
        let mut elimination = Elimination::new(nodes.len(), &self.edges);
        if !elimination.run((1..nodes.len()).filter(|&node| !nodes[node].1))? {
            return Ok(None);
        }
        let answers = &elimination.leaving[LASER];
        Ok(Some(Network {
            edges: self.edges,
            ends: answers.keys().map(|&end| nodes[end].0).collect(),
            answers: answers.values().copied().collect(),
            operations: elimination.operations,
            places: elimination.places as usize,
        }))
    }
}

impl Network {
    /// At each of its ends.
    pub(super) fn fields(&self, detuning_ghz: f64) -> Vec<Complex64> {
        let turn = |edge: &Edge| Complex64::cis(-TAU * detuning_ghz * edge.delay_ps / 1000.0);
        let mut gains: Vec<_> = self
            .edges
            .iter()
            .map(|edge| edge.gain * turn(edge))
            .collect();
        gains.resize(self.places, Complex64::ZERO);
        for &operation in &self.operations {
            match operation {
                Operation::Echo { edge, round_trip } => {
                    // A loop that loses nothing lets nothing out either.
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
        self.answers
            .iter()
            .map(|&edge| gains[edge as usize])
            .collect()
    }
}

/// Follows the strand from `start`, and reports each arc that it `leads_to`: whether that is an
/// end, and the gain and the delay up to it.
fn follow(
    chip: &Instance,
    optics: &Optics<'_>,
    start: ArcId,
    mut leads_to: impl FnMut(ArcId, bool, Complex64, f64),
) {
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
            return leads_to(arc, true, gain, delay_ps(passes, extra));
        };
        gain *= chip
            .loss_db_behind(&exits[..1])
            .map_or(1.0, left_after)
            .sqrt();
        let pass = match ratio {
            0.0 => Pass::Bar,
            1.0 => Pass::Cross,
            _ => {
                for (exit, pass) in exits.into_iter().zip(Pass::BOTH) {
                    let gain = gain * optics.through(arc, pass);
                    leads_to(exit, false, gain, delay_ps(passes + 1, extra));
                }
                return;
            }
        };
        gain *= optics.through(arc, pass);
        arc = exits[pass as usize];
        // Only a source can lie on a closed ring, and its light never leaves.
        if arc == start {
            return;
        }
    }
}

/// For each node, the places of the edges that leave it and enter it, by the node at their far end.
struct Elimination {
    leaving: Vec<BTreeMap<usize, u32>>,
    entering: Vec<BTreeMap<usize, u32>>,
    places: u32,
    operations: Vec<Operation>,
}

impl Elimination {
    /// No two of `edges` join the same nodes.
    fn new(nodes: usize, edges: &[Edge]) -> Self {
        let mut elimination = Self {
            leaving: vec![BTreeMap::new(); nodes],
            entering: vec![BTreeMap::new(); nodes],
            places: 0,
            operations: Vec::new(),
        };
        for edge in edges {
            elimination.edge(edge.from, edge.to);
        }
        elimination
    }

    /// The place of an edge, which is added if it is new.
    fn edge(&mut self, from: usize, to: usize) -> u32 {
        *self.leaving[from].entry(to).or_insert_with(|| {
            self.entering[to].insert(from, self.places);
            self.places += 1;
            self.places - 1
        })
    }

    /// Eliminates `nodes`, always the one that adds the fewest edges (Markowitz). Says whether it
    /// got through within `MOST_OPERATIONS`.
    fn run(&mut self, nodes: impl Iterator<Item = usize>) -> Result<bool> {
        let mut memory = TRACING.gauge();
        let fill = |this: &Self, node: usize| {
            let [entering, leaving] = [&this.entering, &this.leaving].map(|it| it[node].len());
            entering.saturating_sub(1) * leaving.saturating_sub(1)
        };
        let mut queue: BinaryHeap<_> = nodes
            .map(|node| Reverse((fill(self, node), node)))
            .collect();
        while let Some(Reverse((listed, node))) = queue.pop() {
            if fill(self, node) > listed {
                queue.push(Reverse((fill(self, node), node)));
                continue;
            }
            let operations = self.operations_for(node);
            if self.operations.len() + operations > MOST_OPERATIONS {
                return Ok(false);
            }
            memory.add(OPERATION_BYTES * operations)?;
            self.eliminate(node);
            unless_interrupted()?;
        }
        Ok(true)
    }

    /// How many operations eliminating `node` adds. A loop on it counts among its entering edges,
    /// since it adds an echo to each edge that leaves.
    fn operations_for(&self, node: usize) -> usize {
        let leaving = &self.leaving[node];
        self.entering[node].len() * (leaving.len() - usize::from(leaving.contains_key(&node)))
    }

    fn eliminate(&mut self, node: usize) {
        let mut leaving = std::mem::take(&mut self.leaving[node]);
        let mut entering = std::mem::take(&mut self.entering[node]);
        if let Some(round_trip) = leaving.remove(&node).and(entering.remove(&node)) {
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
