//! Decides a schematic with a SAT solver. Complete: given work and memory, it ends in a routing or a refutation.

use super::corridor::Surveyor;
use super::encoding::Encoding;
use super::relaxation::Relaxation;
use super::solver::{Answer, Solver};
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::Budget;

pub(crate) enum Decision {
    Routed(Vec<Paths>),
    /// Proved: these nets cannot go together among the pins of all.
    Refuted(Vec<usize>),
    Open,
}

/// It keeps what it has learnt from one call to the next.
pub(crate) struct Prover<'a> {
    relaxation: Relaxation<'a>,
    state: Option<(Encoding, Solver)>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(graph: &'a Graph, schematic: &'a Schematic) -> Self {
        Self { relaxation: Relaxation::new(graph, schematic), state: None }
    }

    pub(crate) fn decide(&mut self, surveyor: &mut Surveyor, budget: &mut Budget) -> Decision {
        let Self { relaxation, state } = self;
        while !budget.is_spent() {
            state.take_if(|(_, solver)| solver.is_full());
            if state.is_none() {
                *state = relaxation.encode(true, surveyor, budget).map(|encoding| (encoding, Solver::new()));
            }
            let Some((encoding, solver)) = state else { break };
            // A model is of use if no length that matters lies beyond its horizon, so those are tried first.
            let open = encoding
                .paths
                .iter()
                .enumerate()
                .filter(|&(path, it)| it.length.is_open && relaxation.is_bounded(path));
            let within: Vec<_> = open.filter_map(|(path, it)| Some((path, !it.length.values[1..].last()?.1))).collect();
            let assumptions: Vec<_> = encoding.is_wanted.iter().copied().chain(within.iter().map(|it| it.1)).collect();
            let mut answer = solver.solve(&mut encoding.formula, &assumptions, budget);
            let cramped = within.iter().filter(|it| answer == Answer::Refuted && solver.rests_on(it.1));
            let mut too_narrow: Vec<_> = cramped.map(|it| it.0).collect();
            if !too_narrow.is_empty() {
                answer = solver.solve(&mut encoding.formula, &encoding.is_wanted, budget);
            }
            match answer {
                Answer::GaveUp => break,
                Answer::Refuted => {
                    let nets = (0..encoding.is_wanted.len()).filter(|&net| solver.rests_on(encoding.is_wanted[net]));
                    return Decision::Refuted(nets.collect());
                }
                Answer::Satisfied => {
                    let routing = encoding.routing(relaxation.graph, |literal| solver.holds(literal));
                    match relaxation.offenders(&routing) {
                        offenders if offenders.is_empty() => return Decision::Routed(routing),
                        offenders => {
                            too_narrow.extend(offenders.into_iter().filter(|&path| encoding.paths[path].length.is_open))
                        }
                    }
                }
            }
            too_narrow.sort_unstable();
            too_narrow.dedup();
            too_narrow.into_iter().for_each(|path| relaxation.widen(path));
            *state = None;
        }
        Decision::Open
    }
}
