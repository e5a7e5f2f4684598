//! A binary number on each waveguide: the length of its path so far. One set serves all paths, as
//! they never share a waveguide at different lengths.

use super::formula::{Formula, Lit, constant};
use crate::hash::IntMap;
use crate::mesh::{ArcId, Graph};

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
    pub(super) fn start(&mut self, formula: &mut Formula, condition: Lit, arc: ArcId, length: u32) {
        let value = constant(length.into(), self.width);
        self.read(formula, condition, arc, &value);
    }

    /// If `condition` holds, the number on `arc` equals `number`.
    pub(super) fn read(
        &mut self,
        formula: &mut Formula,
        condition: Lit,
        arc: ArcId,
        number: &[Lit],
    ) {
        if condition != Lit::FALSE {
            let bits = self.on(formula, arc, 0);
            formula.equal_if(condition, &bits, number);
        }
    }

    /// A literal that, if it holds, makes the number on `to` that on `from` plus the length of
    /// `to`.
    pub(super) fn pass(
        &mut self,
        formula: &mut Formula,
        graph: &Graph,
        from: ArcId,
        to: ArcId,
    ) -> Lit {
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
