//! Runs the SAT solver on a few nets that are suspected of a conflict. Most conflicts involve few
//! nets, and a small formula is quick to solve.

use std::borrow::Cow;

use super::sat::{Corridors, Prover};
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Answer, Budget};

/// The first try takes this many of the most contested nets. Each later try takes twice as many.
const FEWEST: usize = 3;
/// The suspects may be at most one in this many of all nets. With more suspects than that, it is
/// better to solve the formula of all nets.
const ONE_IN: usize = 5;

/// Whether `net_count` nets are enough to pick a few suspects from.
pub(crate) fn can_pick_from(net_count: usize) -> bool {
    net_count >= FEWEST * ONE_IN
}

/// Tries to refute growing sets of the most contested nets. `contested` lists all `nets`, the most
/// contested first.
pub(crate) fn refute_most_contested(
    graph: &Graph,
    nets: &[NetPins],
    contested: &[usize],
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> Answer<(), Vec<usize>> {
    let mut count = FEWEST;
    while count * ONE_IN <= contested.len() {
        let suspects = &contested[..count];
        let pins: Vec<_> = suspects.iter().map(|&net| nets[net].clone()).collect();
        match decide(
            graph,
            Schematic::of_fixed(&pins),
            suspects,
            corridors,
            budget,
        ) {
            Answer::Found(()) => count *= 2,
            other => return other,
        }
    }
    Answer::Open
}

/// Decides `part`, a problem made of some nets of a larger problem. `suspects` lists those nets'
/// numbers in the larger problem, and a refutation uses the same numbers.
pub(crate) fn decide(
    graph: &Graph,
    part: Schematic,
    suspects: &[usize],
    corridors: &mut Corridors,
    budget: &mut Budget,
) -> Answer<(), Vec<usize>> {
    let answer = Prover::new(graph, Cow::Owned(part)).decide(corridors, budget);
    answer
        .map(drop)
        .map_why(|nets| nets.into_iter().map(|net| suspects[net]).collect())
}
