//! Runs the SAT solver on a few nets that are suspected of causing a conflict. Most conflicts
//! involve only a few nets, and the formula for a few nets is quick to solve.

use std::borrow::Cow;

use super::sat::{Corridors, Prover};
use crate::mesh::Graph;
use crate::problem::{NetPins, Schematic};
use crate::search::{Answer, Budget};

/// The number of suspected nets in the first attempt. The number doubles with each later attempt.
const FEWEST: usize = 3;
/// The number of suspects is limited to the total number of nets divided by this constant. With
/// more suspects than that, it is better to solve the formula for all the nets.
const ONE_IN: usize = 5;

/// Whether a problem with `net_count` nets is large enough for a few of its nets to be picked as
/// suspects.
pub(crate) fn can_pick_from(net_count: usize) -> bool {
    net_count >= FEWEST * ONE_IN
}

/// Tries to refute the few most contested nets. If those nets can be routed, tries again with twice
/// as many nets. `contested` lists the indices of all `nets`, starting with the most contested net.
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

/// Routes or refutes `part`, which consists of some nets of a larger problem. `suspects` gives the
/// index of each of those nets in the larger problem. A refutation refers to the nets by those
/// indices.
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
