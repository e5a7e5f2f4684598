//! Decides a schematic with the SAT solver. The method is complete: with enough work and memory, it
//! ends in a routing or a refutation.

use std::borrow::Cow;

use super::corridor::Corridors;
use super::encoding::{Encoding, Wanted};
use super::formula::Lit;
use super::refinement::{Question, Refinement};
use super::relaxation::Relaxation;
use super::solver::SatSolver;
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::{Answer, Budget};

/// The SAT solver at work on one schematic. It keeps what it has learnt from one call to the next.
pub(crate) struct Prover<'a>(Refinement<'a>);

/// The question of whether a schematic can be routed at all.
struct Feasibility {
    answer: Answer<Vec<Paths>, Vec<usize>>,
    /// The paths whose tracked range of lengths was too narrow. The solver first assumes that every
    /// path stays within its tracked range. A path is listed here if its assumption was part of a
    /// refutation.
    too_narrow: Vec<usize>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(graph: &'a Graph, schematic: Cow<'a, Schematic>) -> Self {
        Self(Refinement::new(Relaxation::new(graph, schematic)))
    }

    /// Searches for a routing. A refutation lists a set of nets that cannot all be routed, given
    /// that the pins of all the other nets stay in place.
    pub(crate) fn decide(
        &mut self,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Answer<Vec<Paths>, Vec<usize>> {
        let mut question = Feasibility {
            answer: Answer::Open,
            too_narrow: Vec::new(),
        };
        self.0.run(&mut question, corridors, budget);
        question.answer
    }
}

impl Question for Feasibility {
    const WANTED: Wanted = Wanted::Assumed;

    fn is_open(&self, budget: &Budget) -> bool {
        self.answer.is_open() && !budget.is_spent()
    }

    /// First assumes that each path with a length constraint stays within its tracked range of
    /// lengths. A model found in this way is likely to be legal. If these assumptions lead to a
    /// refutation, the function solves the formula again without them.
    fn find_model(
        &mut self,
        relaxation: &Relaxation<'_>,
        encoding: &mut Encoding,
        solver: &mut SatSolver,
        budget: &mut Budget,
    ) -> bool {
        let horizons = horizons(relaxation, encoding);
        let mut assumptions = encoding.is_wanted.clone();
        assumptions.extend(horizons.iter().map(|&(_, stays_within)| stays_within));
        let mut answer = solver.solve(&mut encoding.formula, &assumptions, budget);
        self.too_narrow = horizons
            .into_iter()
            .filter(|&(_, stays_within)| answer.is_refuted() && solver.rests_on(stays_within))
            .map(|(path, _)| path)
            .collect();
        if !self.too_narrow.is_empty() {
            answer = solver.solve(&mut encoding.formula, &encoding.is_wanted, budget);
        }
        if answer.is_refuted() {
            let is_to_blame = |&net: &usize| solver.rests_on(encoding.is_wanted[net]);
            let nets = 0..encoding.is_wanted.len();
            self.answer = Answer::Refuted(nets.filter(is_to_blame).collect());
        }
        answer.is_found()
    }

    fn accept(&mut self, routing: &[Paths]) {
        self.answer = Answer::Found(routing.to_vec());
    }

    fn paths_to_widen(
        &self,
        encoding: &Encoding,
        _: &[Paths],
        offenders: Vec<usize>,
    ) -> Vec<usize> {
        let can_pass_its_horizon = |&&path: &&usize| encoding.paths[path].length.is_open;
        let mut paths = self.too_narrow.clone();
        paths.extend(offenders.iter().filter(can_pass_its_horizon));
        paths.sort_unstable();
        paths.dedup();
        debug_assert!(
            offenders.is_empty() || !paths.is_empty(),
            "a model breaks only the rules that the formula leaves out"
        );
        paths
    }
}

/// Lists the paths that have a length constraint, but could exceed their tracked range of lengths.
/// Each path comes with a literal that, if true, keeps the path within that range.
fn horizons(relaxation: &Relaxation<'_>, encoding: &Encoding) -> Vec<(usize, Lit)> {
    (0..encoding.paths.len())
        .filter(|&path| relaxation.is_bounded(path))
        .filter_map(|path| Some((path, !encoding.paths[path].length.overflow()?)))
        .collect()
}
