//! Tracks path lengths as binary numbers. Each waveguide has a counter. If a path uses the
//! waveguide, the counter holds the path's length up to that point.
//!
//! One set of counters is enough for all paths. Paths share a waveguide only within a tree, and
//! then they have the same length at that waveguide.

use super::formula::{Formula, Lit, constant};
use super::path::{PathEncoding, States};
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;
use crate::support::hash::IntMap;

/// The binary counters on the waveguides. Each is added to the formula when it is first needed.
pub(super) struct Counters {
    /// The number of bits in a counter.
    width: usize,
    /// The usual increment of a counter. It is 1 if the chip's waveguides are equally long, and
    /// otherwise 0. The number "counter + `usual`" is built together with each counter.
    usual: u32,
    /// Stores the bits of each number of the form "counter + constant". The key is the counter's
    /// waveguide together with the constant.
    numbers: IntMap<(usize, u32), Vec<Lit>>,
    /// For each step from one arc to the next, the literal that links their counters.
    passes: IntMap<(ArcId, ArcId), Lit>,
}

impl Counters {
    /// An empty set of counters. Each counter has enough bits for the total length of all
    /// waveguides, so no counter can overflow.
    pub(super) fn new(graph: &Graph) -> Self {
        Self {
            width: (graph.capacity() + 1).ilog2() as usize + 1,
            usual: graph.steps.are_even().into(),
            numbers: IntMap::default(),
            passes: IntMap::default(),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// Adds clauses that make `path.total` the sum of the lengths of the path's arcs. Returns
    /// `None` if the time runs out.
    pub(super) fn count_along(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        states: &States,
        path: &PathEncoding,
        budget: &mut Budget,
    ) -> Option<()> {
        for (index, node) in (0..).zip(&path.nodes) {
            if !budget.has_time_for(index as usize) {
                return None;
            }
            let is_on = path.is_on(index);
            let starts = formula.and(is_on, path.starts_at(node));
            self.start(formula, starts, node.arc, graph.length(node.arc));
            let ends = formula.and(is_on, path.ends_at(node));
            self.read(formula, ends, node.arc, &path.total);
            for (next, is_cross) in node.onward() {
                let passes = self.pass(formula, graph, node.arc, path.nodes[next as usize].arc);
                formula.clause([
                    !is_on,
                    path.ends_at(node),
                    !path.crosses(graph, states, node).is(is_cross),
                    passes,
                ]);
            }
        }
        Some(())
    }

    /// The bits of the number "counter + `more`", for the counter on `arc`.
    fn on(&mut self, formula: &mut Formula, arc: ArcId, more: u32) -> Vec<Lit> {
        let width = self.width;
        let own = self.numbers.entry((arc.waveguide(), 0));
        let own = own.or_insert_with(|| formula.number(width)).clone();
        let mut plus = |more: u32| {
            let sum = self.numbers.entry((arc.waveguide(), more));
            sum.or_insert_with(|| formula.added(&own, &constant(more.into(), width)))
                .clone()
        };
        plus(self.usual);
        plus(more)
    }

    /// If `condition` is true, requires the counter on `arc` to equal the constant `length`.
    fn start(&mut self, formula: &mut Formula, condition: Lit, arc: ArcId, length: u32) {
        let value = constant(length.into(), self.width);
        self.read(formula, condition, arc, &value);
    }

    /// If `condition` is true, requires the counter on `arc` to equal the binary number `number`.
    fn read(&mut self, formula: &mut Formula, condition: Lit, arc: ArcId, number: &[Lit]) {
        if condition != Lit::FALSE {
            let bits = self.on(formula, arc, 0);
            formula.equal_if(condition, &bits, number);
        }
    }

    /// A literal for the step between the arcs `from` and `to`. If the literal is true, the counter
    /// on arc `to` equals the counter on arc `from` plus the length of arc `to`.
    fn pass(&mut self, formula: &mut Formula, graph: &Graph, from: ArcId, to: ArcId) -> Lit {
        if let Some(&known) = self.passes.get(&(from, to)) {
            return known;
        }
        let passes = formula.variable();
        let after = self.on(formula, from, graph.length(to));
        self.read(formula, passes, to, &after);
        self.passes.insert((from, to), passes);
        passes
    }
}
