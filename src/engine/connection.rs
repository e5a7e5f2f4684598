//! One connection as a search sees it: the interface between a strategy and the router.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::mem;

use super::buffers::SearchBuffers;
use super::view::{Start, View};
use super::visited::Visited;
use crate::mesh::{ArcId, ArcState, Graph};
use crate::problem::Length;
use crate::problem::options::Options;
use crate::search::{Budget, add_to_figure};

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

/// A request for a path of a given length to one sink. The path may use only waveguides that are
/// still free.
pub struct Connection<'a> {
    pub(super) view: View<'a>,
    pub(super) options: &'a Options,
    /// The budget is in a cell, so that a key can read the connection while the search counts its
    /// pushes. The cell owns the budget, because a cell that held a reference would forbid users
    /// to shorten the lifetime `'a`.
    pub(super) budget: RefCell<Budget>,
    /// The budget's figures. They have a cell of their own, because a running search holds the
    /// budget's cell.
    figures: RefCell<BTreeMap<String, f64>>,
    pub(super) buffers: &'a mut SearchBuffers,
}

impl<'a> Connection<'a> {
    /// Lets `search` look for the path that `view` describes.
    pub(crate) fn ask(
        search: &dyn Search,
        view: View<'a>,
        options: &'a Options,
        budget: &mut Budget,
        buffers: &'a mut SearchBuffers,
    ) -> Outcome {
        let mut connection = Self {
            view,
            options,
            figures: mem::take(&mut budget.figures).into(),
            budget: budget.take().into(),
            buffers,
        };
        let outcome = search.connect(&mut connection);
        *budget = connection.budget.into_inner();
        budget.figures = connection.figures.into_inner();
        outcome
    }

    /// The graph of the chip.
    #[inline]
    pub fn graph(&self) -> &'a Graph {
        self.view.graph
    }

    /// The arcs at which the path may begin.
    #[inline]
    pub fn starts(&self) -> &'a [Start] {
        self.view.starts
    }

    /// The arc at which the path must end. It is never one of the starts.
    #[inline]
    pub fn sink(&self) -> ArcId {
        self.view.sink
    }

    /// The length that the path must have, counted from the net's source.
    #[inline]
    pub fn length(&self) -> Length {
        self.view.length
    }

    /// The options of this run, such as the tie-break and the seed.
    #[inline]
    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// The arcs that may follow `arc`, with the bar exit first. Each of these arcs is either the
    /// sink, or a free arc that is not a port. The caller must ensure that a path does not use a
    /// waveguide twice.
    #[inline]
    pub fn successors(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + use<'a> {
        let [first, second] = self.view.open_successors(arc);
        first.into_iter().chain(second)
    }

    /// A lower bound on the length from the end of `arc` to the end of the sink, or `None` if the
    /// sink is out of reach.
    #[inline]
    pub fn estimate(&self, arc: ArcId) -> Option<u32> {
        self.view.estimate(arc)
    }

    /// Whether `arc` is free, carries a net, or is forbidden. The starts carry a net, and the sink
    /// is forbidden like every pin.
    #[inline]
    pub fn state(&self, arc: ArcId) -> ArcState {
        self.view.states.of(arc)
    }

    /// The price of the waveguide of `arc`. All prices are 0, unless a router has called
    /// [`Circuit::connect_at_a_price`](crate::Circuit::connect_at_a_price).
    #[inline]
    pub fn price(&self, arc: ArcId) -> u32 {
        self.view.price(arc)
    }

    /// An empty set, in which a search can remember where it has been.
    pub fn visited(&self) -> Visited<'_> {
        Visited::new(&self.buffers.of_rule, self.view.graph.arc_count())
    }

    /// Counts one search node. Returns `false` if a limit has been reached, in which case the
    /// search must give up.
    #[inline]
    #[must_use]
    pub fn push(&mut self) -> bool {
        self.budget.get_mut().push()
    }

    /// Counts one search node, like [`Self::push`]. Also records that the node is at `arc`, so that
    /// the search can be drawn.
    #[inline]
    #[must_use]
    pub fn push_at(&mut self, arc: ArcId) -> bool {
        self.budget.get_mut().push_at(arc)
    }

    /// Adds `amount` to a figure of your own, such as a count of restarts. The figure's total over
    /// the whole problem goes into [`Solution::figures`](crate::Solution::figures). A figure exists
    /// only after the first call with its `name`, so report an amount of 0 too.
    pub fn add_to_figure(&self, name: &str, amount: f64) {
        add_to_figure(&mut self.figures.borrow_mut(), name, amount);
    }

    /// Whether a limit has been reached. If so, the search must give up. Ask this before you start
    /// a search again. Inside a rule the answer is always `false`, because the engine keeps to the
    /// limits itself.
    pub fn is_spent(&self) -> bool {
        let budget = self.budget.try_borrow_mut();
        budget.is_ok_and(|mut budget| !budget.has_time())
    }

    /// Counts one node taken from a queue.
    #[inline]
    pub fn pop(&mut self) {
        self.budget.get_mut().pops += 1;
    }

    /// Reports how many bytes the search's nodes currently occupy. Returns `false` if this exceeds
    /// the memory limit, in which case the search must give up.
    #[inline]
    #[must_use]
    pub fn hold(&mut self, bytes: u64) -> bool {
        self.budget.get_mut().note_memory(bytes)
    }
}
