//! A binary number on each waveguide: the length of its path so far. One set serves all paths, as
//! they never share a waveguide at different lengths.

use super::formula::{Formula, Lit, constant};
use super::path::{PathEncoding, States};
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;
use crate::support::hash::IntMap;

pub(super) struct Counters {
    width: usize,
    /// A length that is added to every number from the start.
    usual: u32,
    /// By the waveguide, and what is added to its number.
    numbers: IntMap<(usize, u32), Vec<Lit>>,
    passes: IntMap<(ArcId, ArcId), Lit>,
}

impl Counters {
    /// No path is longer than all waveguides together, so no number wraps round.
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

    /// Makes the `total` of `path` the sum of its arcs' lengths. `None` if the time runs out.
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

    /// The number on `arc`, plus `more`.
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

    /// If `condition` holds, the number on `arc` is `length`.
    fn start(&mut self, formula: &mut Formula, condition: Lit, arc: ArcId, length: u32) {
        let value = constant(length.into(), self.width);
        self.read(formula, condition, arc, &value);
    }

    /// If `condition` holds, the number on `arc` equals `number`.
    fn read(&mut self, formula: &mut Formula, condition: Lit, arc: ArcId, number: &[Lit]) {
        if condition != Lit::FALSE {
            let bits = self.on(formula, arc, 0);
            formula.equal_if(condition, &bits, number);
        }
    }

    /// A literal that, if it holds, makes the number on `to` that on `from` plus the length of
    /// `to`.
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
