//! `ds-lm` first runs A* to the sink. It then uses `h-lm` to extend the partial paths that A* did
//! not finish. As a result, its detours lie near the sink. It is complete for one connection.

use super::h_lm::HLm;
use crate::engine::{Candidate, Connection, Frontier, List, Node, Outcome, Rule, Search};
use crate::search::Stamped;

/// The search of `ds-lm`, which makes its detours near the sink.
#[derive(Debug, Clone, Copy)]
pub struct DsLm;

/// The rule of the first phase: A*, which expands each arc only once.
struct ShortestFirst<'a> {
    expanded: &'a mut Stamped<bool>,
    /// The nodes that were skipped because their arcs had already been expanded. The second phase
    /// needs these nodes, because they may be the only way to reach a solution.
    set_aside: &'a List<'a>,
}

impl<'a> Rule<'a> for ShortestFirst<'a> {
    const ENDS_AT_SINK: bool = true;

    fn key(&self, path: Candidate) -> u32 {
        path.total()
    }

    fn expands(&mut self, node: &'a Node<'a>) -> bool {
        let is_first = self.expanded.insert(node.arc.index(), true);
        if !is_first {
            self.set_aside.push_back(node);
        }
        is_first
    }
}

impl Search for DsLm {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        let arcs = connection.graph().arc_count();
        let (mut frontier, visits) = Frontier::with_visits(connection);
        visits.arcs.reset(arcs);
        let set_aside = frontier.new_list();
        let mut first_phase = ShortestFirst {
            expanded: &mut visits.arcs,
            set_aside,
        };
        match frontier.search(&mut first_phase) {
            Outcome::Impossible => {
                frontier.rekey(&HLm, set_aside);
                frontier.resume(&mut HLm)
            }
            outcome => outcome,
        }
    }
}
