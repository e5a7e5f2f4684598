//! One connection as a search sees it: the interface between a strategy and the router.

use super::buffers::Tables;
use super::queue::Node;
use crate::mesh::{ArcId, ArcStates, Graph, HexEstimate};
use crate::problem::Length;
use crate::problem::options::Options;
use crate::search::Budget;
use crate::search::Distances;

/// A way to find one connection of a given length. [`Strategy::new`](crate::Strategy::new) makes a
/// strategy of it.
///
/// The router orders nets and sinks, routes those without a length, and verifies what comes back.
pub trait Search: Send + Sync {
    /// Looks for a path from one of the connection's starts to its sink.
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome;
}

/// How a search ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The arcs from one of the starts to the sink, both included.
    Found(Vec<ArcId>),
    /// Proved: there is no such path. It is not believed once a limit has been reached.
    Impossible,
    /// A limit was reached, or the method is incomplete.
    GaveUp,
}

/// An arc from which a path may set out: the source, or an arc of the net's tree so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Start {
    /// The arc.
    pub arc: ArcId,
    /// The length from the source up to and including it.
    pub length: u32,
}

/// The part of a connection that a search only reads.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) states: &'a ArcStates,
    pub(crate) starts: &'a [Start],
    pub(crate) sink: ArcId,
    pub(crate) sink_length: u32,
    pub(crate) sink_steps: u32,
    pub(crate) length: Length,
    pub(crate) estimate: Estimate<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum Estimate<'a> {
    Formula(HexEstimate<'a>),
    Exact(&'a Distances),
}

/// One sink to be reached at a given length, through the waveguides that are still free.
pub struct Connection<'a> {
    pub(crate) view: View<'a>,
    pub(crate) options: &'a Options,
    pub(crate) budget: &'a mut Budget,
    pub(crate) tables: &'a mut Tables,
}

impl<'a> Connection<'a> {
    /// The mesh.
    pub fn graph(&self) -> &'a Graph {
        self.view.graph
    }

    /// Where the path may begin.
    pub fn starts(&self) -> &'a [Start] {
        self.view.starts
    }

    /// Where it must end. No start is the sink.
    pub fn sink(&self) -> ArcId {
        self.view.sink
    }

    /// The length that it must have, counted from the net's source.
    pub fn length(&self) -> Length {
        self.view.length
    }

    /// The switches and the seed.
    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// The arcs that may follow `arc`, bar first: the sink, or free ones that are not ports.
    /// Keeping a path off its own waveguides is the search's job.
    #[inline]
    pub fn successors(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + use<'a> {
        let view = self.view;
        view.graph
            .successors(arc)
            .iter()
            .copied()
            .filter(move |&next| view.is_open(next))
    }

    /// A lower bound on the length that follows `arc`, or `None` if the sink is out of its reach.
    #[inline]
    pub fn estimate(&self, arc: ArcId) -> Option<u32> {
        self.view.estimate(arc)
    }

    /// Counts one search node. Once this is `false` a limit is reached, and the search must give
    /// up.
    #[inline]
    #[must_use]
    pub fn push(&mut self) -> bool {
        self.budget.push()
    }

    /// The same for a node at `arc`, which then shows in a picture of the search.
    #[inline]
    #[must_use]
    pub fn push_at(&mut self, arc: ArcId) -> bool {
        self.budget.push_at(arc)
    }

    /// Counts one node taken from a queue.
    #[inline]
    pub fn pop(&mut self) {
        self.budget.pops += 1;
    }

    /// Reports the bytes that the search's nodes take now.
    /// If this is `false` the search must give up.
    #[inline]
    #[must_use]
    pub fn hold(&mut self, bytes: u64) -> bool {
        self.budget.hold(bytes)
    }
}

impl View<'_> {
    #[inline]
    pub(crate) fn is_open(&self, arc: ArcId) -> bool {
        arc == self.sink || self.states.is_free(arc) && !self.graph.is_port(arc)
    }

    /// The length of the path that ends in `node`.
    pub(super) fn length_of(&self, node: &Node<'_>) -> u32 {
        if node.arc == self.sink {
            node.depth - self.sink_steps + self.sink_length
        } else {
            node.depth
        }
    }

    #[inline]
    pub(crate) fn estimate(&self, arc: ArcId) -> Option<u32> {
        if arc == self.sink {
            return Some(0);
        }
        let to_last_coupler = match self.estimate {
            Estimate::Formula(formula) => formula.distance(arc),
            Estimate::Exact(distances) => distances.steps_from(arc)? - self.sink_steps,
        };
        Some(to_last_coupler + self.sink_length)
    }
}
