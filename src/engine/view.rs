//! What a search may read about its connection.

use crate::mesh::{ArcId, ArcStates, Bits, Graph, HexEstimate};
use crate::problem::Length;
use crate::search::Distances;

/// An arc at which a new path may begin. It is either the net's source, or an arc on one of the
/// net's existing paths.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Start {
    /// The arc at which the path begins.
    pub arc: ArcId,
    /// The length from the net's source up to and including the arc.
    pub length: u32,
}

/// The price of a waveguide, given the waveguide's index.
pub(crate) type Prices<'a> = &'a (dyn Fn(usize) -> u32 + Sync);

/// The read-only part of a connection.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) states: &'a ArcStates,
    pub(crate) open: OpenArcs<'a>,
    pub(crate) starts: &'a [Start],
    pub(crate) sink: ArcId,
    /// The length that the sink's arc adds to a path. On a lattice, it is 0 if the sink is a port.
    pub(crate) sink_length: u32,
    /// The number of steps that the sink's arc adds to a node's depth. It is at least 1, even if
    /// the sink is a port.
    pub(crate) sink_steps: u32,
    /// The length that the path must have, counted from the net's source.
    pub(crate) length: Length,
    pub(crate) estimate: EstimateSource<'a>,
    /// The prices of the waveguides, or `None` if the router has set no prices.
    pub(crate) prices: Option<Prices<'a>>,
}

/// The method that estimates the remaining length to the sink.
#[derive(Clone, Copy)]
pub(crate) enum EstimateSource<'a> {
    /// The paper's formula for the hexagonal lattice.
    Formula(HexEstimate<'a>),
    /// The distances to the sink through the free waveguides.
    Exact(&'a Distances),
}

/// The arcs that a path may enter: the sink, and every free arc that is not a port.
#[derive(Clone, Copy)]
pub(crate) struct OpenArcs<'a> {
    sink: ArcId,
    free_arcs: Bits<'a>,
    port_waveguides: Bits<'a>,
}

impl<'a> OpenArcs<'a> {
    pub(crate) fn new(graph: &'a Graph, states: &'a ArcStates, sink: ArcId) -> Self {
        Self {
            sink,
            free_arcs: states.free_arcs(),
            port_waveguides: graph.port_waveguides(),
        }
    }

    #[inline(always)]
    fn contains(&self, arc: ArcId) -> bool {
        let is_port = self.port_waveguides.is_set(arc.waveguide());
        (arc == self.sink) | (self.free_arcs.is_set(arc.index()) & !is_port)
    }
}

impl View<'_> {
    /// The open successors of `arc`, with the bar exit first. An array is faster here than a
    /// filtered iterator, for which the compiler builds a loop.
    #[inline(always)]
    pub(super) fn open_successors(&self, arc: ArcId) -> [Option<ArcId>; 2] {
        let if_open = |next| self.open.contains(next).then_some(next);
        match *self.graph.successors(arc) {
            [first, second] => [if_open(first), if_open(second)],
            [only] => [if_open(only), None],
            _ => [None, None],
        }
    }

    /// The length of a path that ends at `arc`, and whose last node has the given `depth`.
    #[inline]
    pub(super) fn length_at(&self, arc: ArcId, depth: u32) -> u32 {
        if arc == self.sink {
            depth - self.sink_steps + self.sink_length
        } else {
            depth
        }
    }

    /// A lower bound on the length from the end of `arc` to the end of the sink, or `None` if the
    /// sink is out of reach.
    #[inline]
    pub(crate) fn estimate(&self, arc: ArcId) -> Option<u32> {
        if arc == self.sink {
            return Some(0);
        }
        let to_last_coupler = match self.estimate {
            EstimateSource::Formula(formula) => formula.distance(arc),
            EstimateSource::Exact(distances) => distances.steps_from(arc)? - self.sink_steps,
        };
        Some(to_last_coupler + self.sink_length)
    }

    #[inline]
    pub(super) fn price(&self, arc: ArcId) -> u32 {
        self.prices.map_or(0, |price| price(arc.waveguide()))
    }
}
