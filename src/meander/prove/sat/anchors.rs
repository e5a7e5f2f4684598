//! The part of the formula that chooses where splitters stand and which ports are used.

use super::formula::{Formula, Lit};
use crate::mesh::{ArcId, FaultState, Graph};
use crate::problem::{Anchor, End, Schematic};
use crate::support::hash::IntMap;

/// Arcs in rising order, each with the literal that holds if a path starts or ends there.
pub(super) type Choices = Vec<(ArcId, Lit)>;

pub(super) struct Anchors {
    /// For each splitter, the choices of the arc that enters `in0`, and of the one that enters
    /// `out0`.
    entries: Vec<[Choices; 2]>,
    /// For each coupler that a splitter may take, by its key, the literal that holds if one does.
    taken: IntMap<ArcId, Lit>,
}

pub(super) fn literal_of(choices: &[(ArcId, Lit)], arc: ArcId) -> Lit {
    choices
        .binary_search_by_key(&arc, |&(arc, _)| arc)
        .map_or(Lit::FALSE, |index| choices[index].1)
}

/// Exactly one of `arcs` is chosen if `is_wanted` holds, and never more.
fn one_of(formula: &mut Formula, arcs: impl Iterator<Item = ArcId>, is_wanted: Lit) -> Choices {
    let mut choices: Vec<_> = arcs.map(|arc| (arc, formula.variable())).collect();
    choices.sort_unstable();
    let literals: Vec<_> = choices.iter().map(|&(_, literal)| literal).collect();
    formula.at_most_one(&literals);
    formula.clause(literals.into_iter().chain([!is_wanted]));
    choices
}

impl Anchors {
    pub(super) fn new(formula: &mut Formula, graph: &Graph, schematic: &Schematic) -> Self {
        let mut entries = Vec::new();
        let mut claims = Vec::new();
        for splitter in &schematic.splitters {
            let mut arcs: Vec<_> = splitter
                .at
                .map_or_else(|| graph.arcs().collect(), Vec::from);
            arcs.retain(|&arc| graph.can_split(arc));
            let ends = [(); 2].map(|()| one_of(formula, arcs.iter().copied(), Lit::FALSE));
            let mut stands_on = IntMap::default();
            for (own, other) in [(&ends[0], &ends[1]), (&ends[1], &ends[0])] {
                for &(arc, is_chosen) in own {
                    let across = graph
                        .successors(arc)
                        .iter()
                        .map(|exit| literal_of(other, exit.opposite()));
                    formula.clause(across.chain([!is_chosen]));
                    let coupler = graph.coupler_key(arc).unwrap_or(arc);
                    let is_there = *stands_on.entry(coupler).or_insert_with(|| {
                        claims.push((coupler, formula.variable()));
                        claims[claims.len() - 1].1
                    });
                    formula.clause([!is_chosen, is_there]);
                }
            }
            entries.push(ends);
        }
        claims.sort_unstable();
        let mut taken = IntMap::default();
        for claims in claims.chunk_by(|a, b| a.0 == b.0) {
            let literals: Vec<_> = claims.iter().map(|&(_, literal)| literal).collect();
            taken.insert(
                claims[0].0,
                formula.at_most_one_in_rows([&literals[..]].into_iter())[0],
            );
        }
        Self { entries, taken }
    }

    /// Holds if a splitter stands on the coupler that `arc` enters.
    pub(super) fn is_splitter_ahead(&self, graph: &Graph, arc: ArcId) -> Lit {
        let known = || self.taken.get(&graph.coupler_key(arc)?).copied();
        if self.taken.is_empty() {
            Lit::FALSE
        } else {
            known().unwrap_or(Lit::FALSE)
        }
    }

    /// The arcs that may be at this `end` of a path of a net that `is_wanted`.
    pub(super) fn choices(
        &self,
        formula: &mut Formula,
        graph: &Graph,
        anchor: Anchor,
        end: End,
        is_wanted: Lit,
    ) -> Choices {
        match anchor {
            Anchor::Arc(arc) => vec![(arc, Lit::TRUE)],
            Anchor::AnyPort => one_of(
                formula,
                graph.ports().iter().map(|&port| end.facing_in(port)),
                is_wanted,
            ),
            Anchor::Outlet => {
                let is_outlet = |&arc: &ArcId| {
                    graph.exits(arc).is_none() || graph.fault_ahead(arc) == Some(FaultState::Dead)
                };
                one_of(formula, graph.arcs().filter(is_outlet), is_wanted)
            }
            Anchor::Terminal(terminal) => {
                let at_terminal = |&(zero, is_chosen): &(ArcId, Lit)| {
                    let entry = if terminal.digit() == 0 {
                        zero
                    } else {
                        graph.twin(zero).unwrap_or(zero)
                    };
                    (end.facing_in(entry.opposite()), is_chosen)
                };
                let mut choices: Vec<_> = self.entries[terminal.splitter][terminal.end()]
                    .iter()
                    .map(at_terminal)
                    .collect();
                choices.sort_unstable();
                formula.clause(
                    choices
                        .iter()
                        .map(|&(_, is_chosen)| is_chosen)
                        .chain([!is_wanted]),
                );
                choices
            }
        }
    }
}
