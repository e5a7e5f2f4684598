//! The tree of the net that is being routed: the arcs from which its next branch may start.

use crate::engine::Start;
use crate::mesh::{ArcId, ArcState, ArcStates, Graph};

/// An arc of the tree, and where it lies in the net's paths.
#[derive(Clone, Copy)]
struct NetTreeArc {
    start: Start,
    /// The number of the sink whose path first used the arc.
    sink: usize,
    /// The index of the arc in the path to `sink`.
    position: usize,
}

/// The arcs of a net's tree so far, starting with the source. The sinks are not included.
#[derive(Default)]
pub(super) struct NetTree {
    arcs: Vec<NetTreeArc>,
}

impl NetTree {
    /// Begins the tree of a new net, which has only its `source`.
    pub(super) fn reset(&mut self, graph: &Graph, source: ArcId) {
        let start = Start {
            arc: source,
            length: graph.length(source),
        };
        self.arcs.clear();
        self.arcs.push(NetTreeArc {
            start,
            sink: 0,
            position: 0,
        });
    }

    pub(super) fn source(&self) -> Start {
        self.arcs[0].start
    }

    pub(super) fn starts(&self) -> impl Iterator<Item = Start> {
        self.arcs.iter().map(|arc| arc.start)
    }

    /// Adds `branch` to the tree, and activates its arcs. Returns the whole path from the source to
    /// the branch's sink. `sink` is the index of that sink, and `paths` holds the net's paths so
    /// far.
    ///
    /// Returns `None` if the branch does not begin on the tree, if it leaves the mesh, or if it
    /// uses an arc that already carries a net.
    pub(super) fn graft(
        &mut self,
        graph: &Graph,
        states: &mut ArcStates,
        mut branch: Vec<ArcId>,
        sink: usize,
        paths: &[Vec<ArcId>],
    ) -> Option<Vec<ArcId>> {
        let first = *branch.first()?;
        let fork = *self.arcs.iter().find(|it| it.start.arc == first)?;
        let mut length = fork.start.length;
        for (offset, &arc) in branch.iter().enumerate().skip(1) {
            if arc.index() >= graph.arc_count() || states.of(arc) == ArcState::Activated {
                return None;
            }
            states.activate(arc);
            length += graph.length(arc);
            // Record the arc as a start for later branches. A net with one sink has no later
            // branches. The last arc is left out, because no branch may start at a sink.
            if paths.len() > 1 && offset + 1 < branch.len() {
                self.arcs.push(NetTreeArc {
                    start: Start { arc, length },
                    sink,
                    position: fork.position + offset,
                });
            }
        }
        branch.splice(..0, paths[fork.sink][..fork.position].iter().copied());
        Some(branch)
    }
}
