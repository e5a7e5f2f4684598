//! Finds the conflicts that the conflict-based search branches on.

use super::sharing::entries;
use crate::mesh::{ArcId, Graph};
use crate::support::hash::IntMap;

/// An arc, and a connection that uses the arc. `line` is the connection's index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Usage {
    pub(super) line: usize,
    pub(super) arc: ArcId,
}

/// Two uses of one waveguide, or two passes through one coupler.
pub(super) struct Conflict {
    /// The two arcs on the waveguide, or the two arcs by which the passes enter the coupler.
    pub(super) usages: [Usage; 2],
    /// The key of the shared coupler. It is `None` if the conflict is about a waveguide.
    pub(super) coupler: Option<ArcId>,
}

/// The first two uses of one waveguide in `paths`, or `None` if no waveguide is used twice.
pub(super) fn first_clash(paths: &[impl AsRef<[ArcId]>]) -> Option<Conflict> {
    let mut users = IntMap::default();
    for (line, path) in paths.iter().enumerate() {
        for &arc in path.as_ref() {
            let usage = Usage { line, arc };
            if let Some(earlier) = users.insert(arc.waveguide(), usage) {
                return Some(Conflict {
                    usages: [earlier, usage],
                    coupler: None,
                });
            }
        }
    }
    None
}

/// The first two passes of `paths` through one coupler, skipping those that `is_settled` accepts.
pub(super) fn first_sharing(
    graph: &Graph,
    paths: &[impl AsRef<[ArcId]>],
    is_settled: impl Fn(&Conflict) -> bool,
) -> Option<Conflict> {
    let mut users = IntMap::default();
    for (line, path) in paths.iter().enumerate() {
        for &arc in entries(path.as_ref()) {
            let usage = Usage { line, arc };
            let coupler = graph.coupler_key(arc);
            let conflict = users.insert(coupler, usage).map(|earlier| Conflict {
                usages: [earlier, usage],
                coupler,
            });
            if conflict.as_ref().is_some_and(|it| !is_settled(it)) {
                return conflict;
            }
        }
    }
    None
}
