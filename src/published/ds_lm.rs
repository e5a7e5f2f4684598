//! `ds-lm` first runs A* to the sink. It then uses `h-lm` to extend the partial paths that A* did
//! not finish. As a result, its detours lie near the sink. It is complete for one connection.

use crate::{ArcId, Connection, Outcome, PartialPath, Rule, Search, Visit, Visited};

/// The search of `ds-lm`, which makes its detours near the sink.
#[derive(Debug, Clone, Copy)]
pub struct DsLm;

struct DualStage<'a> {
    /// Whether the search is in its first phase, which is A*.
    seeks_shortest: bool,
    /// The arcs that A* has expanded.
    expanded: Visited<'a>,
    sink: ArcId,
}

impl Rule for DualStage<'_> {
    type Key = u32;

    #[inline]
    fn key(&mut self, path: &PartialPath<'_>) -> Option<u32> {
        let key = if self.seeks_shortest {
            path.total()
        } else {
            path.slack()
        };
        Some(path.in_grains(key))
    }

    #[inline]
    fn visit(&mut self, arc: ArcId, _length: u32) -> Visit {
        if !self.seeks_shortest {
            Visit::Extend
        } else if arc == self.sink {
            Visit::EndPhase
        } else if self.expanded.insert(arc) {
            Visit::Extend
        } else {
            // A* expands each arc only once. But a later path to the arc may be the only one that
            // leads to a solution, so the second phase needs that path.
            Visit::SetAside
        }
    }

    fn next_phase(&mut self) {
        self.seeks_shortest = false;
    }
}

impl Search for DsLm {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.search(&mut DualStage {
            seeks_shortest: true,
            expanded: connection.visited(),
            sink: connection.sink(),
        })
    }
}
