//! The SAT solver on a few nets. Conflicts are small as a rule, and a small formula is quick.

use std::borrow::Cow;

use super::sat::{Corridors, Prover};
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Answer, Budget};

/// The most contested nets are tried from this many up, while they are at most one in `ONE_IN`.
const FEWEST: usize = 3;
const ONE_IN: usize = 5;

pub(crate) fn suits(net_count: usize) -> bool {
    net_count >= FEWEST * ONE_IN
}

/// Tries ever more of `contested`, which lists all `nets`, the most contested first.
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

/// Decides `part`, whose nets are the `suspects` of some whole.
/// A refutation names them as the whole does.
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
