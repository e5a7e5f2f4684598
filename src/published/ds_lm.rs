//! `ds-lm`: A* to the sink, then `h-lm` on what is left, so detours come near the sink. Complete
//! for one connection.

use super::h_lm::HLm;
use crate::engine::best_first::{Candidate, Frontier, Rule};
use crate::engine::connection::{Connection, Outcome, Search};
use crate::engine::queue::{List, Node};
use crate::search::Stamped;

/// The search of `ds-lm`, which makes its detours near the sink.
#[derive(Debug, Clone, Copy)]
pub struct DsLm;

struct ShortestFirst<'a> {
    expanded: &'a mut Stamped<bool>,
    /// Later arrivals at an expanded arc: one of them may be the only prefix of a solution.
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
        match frontier.search(&mut ShortestFirst {
            expanded: &mut visits.arcs,
            set_aside,
        }) {
            Outcome::Impossible => {
                frontier.rekey(&HLm, set_aside);
                frontier.resume(&mut HLm)
            }
            outcome => outcome,
        }
    }
}
