//! The SAT solver on a few suspect nets. Most conflicts are small, and a small formula is quick.

use std::borrow::Cow;

use super::sat::{Corridors, Prover};
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Answer, Budget};

/// The first try takes this many of the most contested nets. Each later try takes twice as many.
const FEWEST: usize = 3;
/// At most one net in this many is a suspect. For more, the formula of all nets is the better bet.
const ONE_IN: usize = 5;

/// Whether `net_count` nets are enough to pick a few suspects from.
pub(crate) fn can_pick_from(net_count: usize) -> bool {
    net_count >= FEWEST * ONE_IN
}

/// Tries to refute ever more of the most contested nets. `contested` lists all `nets`, the most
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

/// Decides `part`, which is some nets of a larger problem. `suspects` has their numbers in that
/// problem, and a refutation names them by those numbers.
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
