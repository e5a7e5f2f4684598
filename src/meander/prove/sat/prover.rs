//! Decides a schematic with a SAT solver. Complete: given work and memory, it ends in a routing or
//! a refutation.

use std::borrow::Cow;

use super::corridor::Corridors;
use super::encoding::{Encoding, Wanted};
use super::formula::Lit;
use super::relaxation::Relaxation;
use super::solver::Solver;
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::{Answer, Budget};

/// It keeps what it has learnt from one call to the next.
pub(crate) struct Prover<'a> {
    relaxation: Relaxation<'a>,
    state: Option<(Encoding, Solver)>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(graph: &'a Graph, schematic: Cow<'a, Schematic>) -> Self {
        Self {
            relaxation: Relaxation::new(graph, schematic),
            state: None,
        }
    }

    /// A refutation names nets that cannot go together among the pins of all.
    pub(crate) fn decide(
        &mut self,
        corridors: &mut Corridors,
        budget: &mut Budget,
    ) -> Answer<Vec<Paths>, Vec<usize>> {
        let Self { relaxation, state } = self;
        while !budget.is_spent() {
            state.take_if(|(_, solver)| solver.is_full());
            if state.is_none() {
                *state = relaxation
                    .encode(Wanted::Assumed, corridors, budget)
                    .map(|encoding| (encoding, Solver::new()));
            }
            let Some((encoding, solver)) = state else {
                break;
            };
            let (answer, mut too_narrow) =
                solve_within_horizons(relaxation, encoding, solver, budget);
            match answer {
                Answer::Open => break,
                Answer::Refuted(()) => {
                    let nets = 0..encoding.is_wanted.len();
                    return Answer::Refuted(
                        nets.filter(|&net| solver.rests_on(encoding.is_wanted[net]))
                            .collect(),
                    );
                }
                Answer::Found(()) => {}
            }
            let routing = encoding.routing(relaxation.graph, |literal| solver.holds(literal));
            let offenders = relaxation.offenders(&routing);
            if offenders.is_empty() {
                return Answer::Found(routing);
            }
            let is_sharper = relaxation.sharpen(encoding, &routing, &offenders);
            let is_open = |&path: &usize| !is_sharper && encoding.paths[path].length.is_open;
            too_narrow.extend(offenders.into_iter().filter(is_open));
            too_narrow.sort_unstable();
            too_narrow.dedup();
            debug_assert!(
                is_sharper || !too_narrow.is_empty(),
                "a model breaks only the rules that the formula leaves out"
            );
            for path in too_narrow {
                relaxation.widen(path);
            }
            *state = None;
        }
        Answer::Open
    }
}

/// A model is of use if no length that matters lies beyond its horizon, so that is assumed first.
/// If the horizons are in the way, the answer is that of the formula without them, and it comes
/// with the paths to blame.
fn solve_within_horizons(
    relaxation: &Relaxation<'_>,
    encoding: &mut Encoding,
    solver: &mut Solver,
    budget: &mut Budget,
) -> (Answer<(), ()>, Vec<usize>) {
    let stays_within = |path: usize| {
        let length = &encoding.paths[path].length;
        let &(_, is_beyond) = length.values[1..]
            .last()
            .filter(|_| length.is_open && relaxation.is_bounded(path))?;
        Some((path, !is_beyond))
    };
    let (paths, horizons): (Vec<usize>, Vec<Lit>) =
        (0..encoding.paths.len()).filter_map(stays_within).unzip();
    let answer = solver.solve(
        &mut encoding.formula,
        &[&encoding.is_wanted[..], &horizons].concat(),
        budget,
    );
    let is_in_the_way =
        |&(_, horizon): &(usize, Lit)| answer.is_refuted() && solver.rests_on(horizon);
    let too_narrow: Vec<_> = paths
        .into_iter()
        .zip(horizons)
        .filter(is_in_the_way)
        .map(|(path, _)| path)
        .collect();
    if too_narrow.is_empty() {
        return (answer, too_narrow);
    }
    (
        solver.solve(&mut encoding.formula, &encoding.is_wanted, budget),
        too_narrow,
    )
}
