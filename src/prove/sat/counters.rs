//! A binary number on each waveguide: the length of its path so far. One set serves all paths, as
//! they never share a waveguide at different lengths.

use super::formula::{Formula, Lit};
use crate::hash::IntMap;
use crate::mesh::{ArcId, Graph};

pub(super) struct Counters {
    width: usize,
    /// For each waveguide, its number and that number plus one.
    numbers: IntMap<usize, [Vec<Lit>; 2]>,
    passes: IntMap<(ArcId, ArcId), Lit>,
}

impl Counters {
    /// No path is longer than the mesh has waveguides, so no number wraps round.
    pub(super) fn new(graph: &Graph) -> Self {
        Self {
            width: (graph.capacity() + 1).ilog2() as usize + 1,
            numbers: IntMap::default(),
            passes: IntMap::default(),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    pub(super) fn number(&self, formula: &mut Formula) -> Vec<Lit> {
        (0..self.width).map(|_| formula.variable()).collect()
    }

    fn on(&mut self, formula: &mut Formula, arc: ArcId) -> &[Vec<Lit>; 2] {
        let width = self.width;
        self.numbers.entry(arc.waveguide()).or_insert_with(|| {
            let bits: Vec<_> = (0..width).map(|_| formula.variable()).collect();
            let next = formula.incremented(&bits);
            [bits, next]
        })
    }

    /// If `condition` holds, the number on `arc` is `length`, which is 0 or 1.
    pub(super) fn start(&mut self, formula: &mut Formula, condition: Lit, arc: ArcId, length: u32) {
        let value: Vec<_> = (0..self.width)
            .map(|place| Lit::TRUE.is(place == 0 && length == 1))
            .collect();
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
            let [bits, _] = self.on(formula, arc);
            formula.equal_if(condition, bits, number);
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
        let after = self.on(formula, from)[graph.length(to) as usize].clone();
        self.read(formula, passes, to, &after);
        self.passes.insert((from, to), passes);
        passes
    }
}
