//! The part of the formula that chooses the splitters' sites and the ports of `any` pins.

use super::formula::{Formula, Lit};
use crate::mesh::{ArcId, FaultState, Graph};
use crate::problem::{Anchor, End, Schematic, Terminal};
use crate::support::hash::IntMap;

/// The arcs on which a path may start or end, in rising order. Each has a literal that holds if
/// that arc is chosen.
pub(super) type Choices = Vec<(ArcId, Lit)>;

/// The variables that say where each splitter stands.
pub(super) struct Anchors {
    /// For each splitter, the choices for the arc that enters `in0` and for the arc that enters
    /// `out0`.
    entries: Vec<[Choices; 2]>,
    /// For each coupler, a literal that holds if a splitter stands on the coupler. The map is
    /// indexed by `Graph::coupler_key`.
    taken: IntMap<ArcId, Lit>,
}

/// The literal that chooses `arc`, or `Lit::FALSE` if `arc` is not among `choices`.
pub(super) fn literal_of(choices: &[(ArcId, Lit)], arc: ArcId) -> Lit {
    choices
        .binary_search_by_key(&arc, |&(arc, _)| arc)
        .map_or(Lit::FALSE, |index| choices[index].1)
}

/// Makes a choice among `arcs`. At most one arc is chosen, and exactly one if `is_wanted` holds.
fn one_of(formula: &mut Formula, arcs: impl Iterator<Item = ArcId>, is_wanted: Lit) -> Choices {
    let mut choices: Vec<_> = arcs.map(|arc| (arc, formula.variable())).collect();
    choices.sort_unstable();
    let literals: Vec<_> = choices.iter().map(|&(_, literal)| literal).collect();
    formula.at_most_one(&literals);
    formula.clause(literals.into_iter().chain([!is_wanted]));
    choices
}

/// `ends` holds the candidate arcs for a splitter's two ends. Requires the two chosen arcs to enter
/// opposite ends of one coupler. Returns each possible coupler's key, together with a literal that
/// is true if the splitter is placed on that coupler.
fn tie_to_one_coupler(
    formula: &mut Formula,
    graph: &Graph,
    ends: &[Choices; 2],
) -> IntMap<ArcId, Lit> {
    let mut stands_on = IntMap::default();
    let [inputs, outputs] = ends;
    for (own, other) in [(inputs, outputs), (outputs, inputs)] {
        for &(arc, is_chosen) in own {
            let exits = graph.successors(arc).iter();
            let across = exits.map(|exit| literal_of(other, exit.opposite()));
            formula.clause(across.chain([!is_chosen]));
            let coupler = graph.coupler_key(arc).unwrap_or(arc);
            let is_there = *stands_on
                .entry(coupler)
                .or_insert_with(|| formula.variable());
            formula.clause([!is_chosen, is_there]);
        }
    }
    stands_on
}

impl Anchors {
    /// Adds the clauses that give each splitter a coupler of its own.
    pub(super) fn new(formula: &mut Formula, graph: &Graph, schematic: &Schematic) -> Self {
        let mut entries = Vec::new();
        let mut claims = Vec::new();
        for splitter in &schematic.splitters {
            let mut arcs: Vec<_> = match splitter.at {
                Some(site) => site.entries().into(),
                None => graph.arcs().collect(),
            };
            arcs.retain(|&arc| graph.can_split(arc));
            let ends = [(); 2].map(|()| one_of(formula, arcs.iter().copied(), Lit::FALSE));
            claims.extend(tie_to_one_coupler(formula, graph, &ends));
            entries.push(ends);
        }
        claims.sort_unstable();
        let mut taken = IntMap::default();
        for rivals in claims.chunk_by(|(one, _), (other, _)| one == other) {
            let (coupler, _) = rivals[0];
            let literals: Vec<_> = rivals.iter().map(|&(_, is_there)| is_there).collect();
            let is_taken = formula.at_most_one_in_rows([&literals[..]].into_iter())[0];
            taken.insert(coupler, is_taken);
        }
        Self { entries, taken }
    }

    /// A literal that holds if a splitter stands on the coupler that `arc` enters.
    pub(super) fn is_splitter_ahead(&self, graph: &Graph, arc: ArcId) -> Lit {
        let known = || self.taken.get(&graph.coupler_key(arc)?).copied();
        if self.taken.is_empty() {
            Lit::FALSE
        } else {
            known().unwrap_or(Lit::FALSE)
        }
    }

    /// Returns the arcs that `anchor` can stand for. `end` says whether the anchor is a source or a
    /// sink. If the literal `is_wanted` is true, one of the arcs must be chosen.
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
                let choices = self.at_terminal(graph, terminal, end);
                let literals = choices.iter().map(|&(_, is_chosen)| is_chosen);
                formula.clause(literals.chain([!is_wanted]));
                choices
            }
        }
    }

    /// Returns the arcs by which a path may leave or reach `terminal`. Each arc is paired with one
    /// of the literals that choose the splitter's site.
    fn at_terminal(&self, graph: &Graph, terminal: Terminal, end: End) -> Choices {
        let mut choices = self.entries[terminal.splitter][terminal.end()].clone();
        for (arc, _) in &mut choices {
            let entry = match terminal.digit() {
                0 => *arc,
                _ => graph.twin(*arc).unwrap_or(*arc),
            };
            *arc = end.facing_in(entry.opposite());
        }
        choices.sort_unstable();
        choices
    }
}
