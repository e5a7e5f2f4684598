//! The exits of an arc: the ways in which the best-first loop can extend a path that ends there.

use super::view::View;
use crate::mesh::ArcId;
use crate::search::Stamped;

/// The estimate for an arc from which the sink cannot be reached. It is greater than any real
/// length, but small enough that adding a length cannot overflow.
const OUT_OF_REACH: u32 = u32::MAX / 2;

/// One successor of an arc, with the values that the best-first loop needs in order to queue it.
#[derive(Clone, Copy, Default)]
pub(super) struct ArcExit {
    pub(super) arc: ArcId,
    /// The successor's own length, plus the estimate from the successor to the sink.
    pub(super) ahead: u32,
    /// A node may take this exit only if the node's depth is less than this limit. From a deeper
    /// node, any path to the sink through this exit would be too long. The limit is 0 if the exit
    /// cannot be used.
    pub(super) depth_limit: u32,
}

impl ArcExit {
    /// An exit that no node may take.
    pub(super) const CLOSED: Self = Self {
        arc: ArcId(0),
        ahead: 0,
        depth_limit: 0,
    };
}

/// Computes the two exits of the arc `from`, with the estimates that `of_rule` gives. An exit is
/// closed if it does not exist or is not free.
#[inline(never)]
pub(super) fn find_exits(
    view: &View<'_>,
    from: ArcId,
    mut of_rule: impl FnMut(ArcId) -> Option<u32>,
) -> [ArcExit; 2] {
    let mut exits = [ArcExit::CLOSED; 2];
    for (exit, arc) in exits.iter_mut().zip(view.open_successors(from)) {
        if let Some(arc) = arc {
            let own_length = view.length_at(arc, view.graph.steps.of(arc));
            let ahead = own_length + estimate(view, arc, &mut of_rule);
            *exit = ArcExit {
                arc,
                ahead,
                depth_limit: (view.length.most + 1).saturating_sub(ahead),
            };
        }
    }
    exits
}

/// Whether an exit in the `cache` admits fewer paths than it would with the connection's own
/// estimate. If so, the rule's estimate may have cut off a solution. This function empties the
/// cache, so call it only after a search.
pub(super) fn any_is_narrowed(view: &View<'_>, cache: &mut Stamped<[ArcExit; 2]>) -> bool {
    let mut reached = Vec::from_iter(view.starts.iter().map(|start| start.arc));
    while let Some(arc) = reached.pop() {
        let Some(exits) = cache.remove(arc.index()) else {
            continue;
        };
        let safe_exits = find_exits(view, arc, |arc| view.estimate(arc));
        for (exit, safe) in exits.iter().zip(safe_exits) {
            if exit.depth_limit < safe.depth_limit {
                return true;
            }
            reached.extend((exit.depth_limit > 0).then_some(exit.arc));
        }
    }
    false
}

/// The estimate from `arc` to the sink, as `of_rule` gives it. The result is 0 at the sink, and is
/// never greater than `OUT_OF_REACH`.
#[inline]
pub(super) fn estimate(
    view: &View<'_>,
    arc: ArcId,
    mut of_rule: impl FnMut(ArcId) -> Option<u32>,
) -> u32 {
    if arc == view.sink {
        return 0;
    }
    of_rule(arc).map_or(OUT_OF_REACH, |estimate| estimate.min(OUT_OF_REACH))
}
