//! One connection as a search sees it: the interface between a strategy and the router.

use super::buffers::SearchBuffers;
use super::node::Node;
use crate::mesh::{ArcId, ArcStates, Graph, HexEstimate};
use crate::problem::Length;
use crate::problem::options::Options;
use crate::search::{Budget, Distances};

/// A way to find one connection of a given length. [`Strategy::new`](crate::Strategy::new) turns a
/// search into a strategy.
///
/// The router does the rest: it orders the nets and sinks, routes the sinks that have no length,
/// and verifies the paths that the search returns.
pub trait Search: Send + Sync {
    /// Looks for a path from one of the connection's starts to its sink.
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome;
}

/// How a search ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The arcs of the path, from its start arc up to and including the sink.
    Found(Vec<ArcId>),
    /// The search has proved that there is no such path. The router ignores this claim if a limit
    /// has been reached.
    Impossible,
    /// A limit was reached, or the method is incomplete.
    GaveUp,
}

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

/// The read-only part of a connection.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) states: &'a ArcStates,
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
}

/// The method that estimates the remaining length to the sink.
#[derive(Clone, Copy)]
pub(crate) enum EstimateSource<'a> {
    /// The paper's formula for the hexagonal lattice.
    Formula(HexEstimate<'a>),
    /// The distances to the sink through the free waveguides.
    Exact(&'a Distances),
}

/// A request for a path of a given length to one sink. The path may use only waveguides that are
/// still free.
pub struct Connection<'a> {
    pub(crate) view: View<'a>,
    pub(crate) options: &'a Options,
    pub(crate) budget: &'a mut Budget,
    pub(crate) buffers: &'a mut SearchBuffers,
}

impl<'a> Connection<'a> {
    /// The graph of the chip.
    pub fn graph(&self) -> &'a Graph {
        self.view.graph
    }

    /// The arcs at which the path may begin.
    pub fn starts(&self) -> &'a [Start] {
        self.view.starts
    }

    /// The arc at which the path must end. It is never one of the starts.
    pub fn sink(&self) -> ArcId {
        self.view.sink
    }

    /// The length that the path must have, counted from the net's source.
    pub fn length(&self) -> Length {
        self.view.length
    }

    /// The options of this run, such as the tie-break and the seed.
    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// The arcs that may follow `arc`, with the bar exit first. Each of these arcs is either the
    /// sink, or a free arc that is not a port. The caller must ensure that a path does not use a
    /// waveguide twice.
    #[inline]
    pub fn successors(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + use<'a> {
        let view = self.view;
        view.graph
            .successors(arc)
            .iter()
            .copied()
            .filter(move |&next| view.is_open(next))
    }

    /// A lower bound on the length from the end of `arc` to the end of the sink, or `None` if the
    /// sink is out of reach.
    #[inline]
    pub fn estimate(&self, arc: ArcId) -> Option<u32> {
        self.view.estimate(arc)
    }

    /// Counts one search node. Returns `false` if a limit has been reached, in which case the
    /// search must give up.
    #[inline]
    #[must_use]
    pub fn push(&mut self) -> bool {
        self.budget.push()
    }

    /// Counts one search node, like [`Self::push`]. Also records that the node is at `arc`, so that
    /// the search can be drawn.
    #[inline]
    #[must_use]
    pub fn push_at(&mut self, arc: ArcId) -> bool {
        self.budget.push_at(arc)
    }

    /// Adds `amount` to a figure of your own, such as a count of restarts. The figure's total over
    /// the whole problem goes into [`Solution::figures`](crate::Solution::figures). A figure exists
    /// only after the first call with its `name`, so report an amount of 0 too.
    pub fn add_to_figure(&mut self, name: &str, amount: f64) {
        self.budget.add_to_figure(name, amount);
    }

    /// Counts one node taken from a queue.
    #[inline]
    pub fn pop(&mut self) {
        self.budget.pops += 1;
    }

    /// Reports how many bytes the search's nodes currently occupy. Returns `false` if this exceeds
    /// the memory limit, in which case the search must give up.
    #[inline]
    #[must_use]
    pub fn hold(&mut self, bytes: u64) -> bool {
        self.budget.note_memory(bytes)
    }
}

impl View<'_> {
    /// Whether a path may enter `arc`.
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
}
