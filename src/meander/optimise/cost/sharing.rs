//! The part of the leakage's cost that comes from shared couplers.

use bitvec::vec::BitVec;

use crate::mesh::{ArcId, Graph, Site};
use crate::problem::{Paths, Schematic, shared_among};
use crate::support::hash::IntSet;

/// The penalty for a shared coupler, and the couplers that are passed already. A path *stands* if
/// it stays in place while other paths are searched for.
#[derive(Clone)]
pub(crate) struct Sharing {
    /// The cost of one shared coupler. It is more than all the wire on the chip, so the wire only
    /// breaks ties.
    pub(super) penalty: u64,
    /// For each arc, whether a standing path takes it and then passes the coupler ahead.
    is_entry: BitVec,
}

/// The three other arcs that enter the coupler ahead of `arc`. There are none if `arc` leaves the
/// chip.
#[inline]
pub(super) fn other_entries(graph: &Graph, arc: ArcId) -> impl Iterator<Item = ArcId> + use<> {
    let site = Site::ahead_of(graph, arc).into_iter();
    site.flat_map(|site| [site[1], site[2], site[3]])
}

/// The arcs by which `path` enters the couplers that it passes.
pub(super) fn entries(path: &[ArcId]) -> &[ArcId] {
    &path[..path.len() - 1]
}

impl Sharing {
    /// The sharing on a chip where no path stands.
    pub(super) fn new(graph: &Graph) -> Self {
        Self {
            penalty: graph.capacity() as u64 + 1,
            is_entry: BitVec::repeat(false, graph.arc_count()),
        }
    }

    /// Converts a lower bound on the cost to a lower bound on the number of shared couplers.
    pub(crate) fn couplers_in(&self, cost: u64) -> u64 {
        cost / self.penalty
    }

    pub(super) fn set_standing(&mut self, path: &[ArcId], is_standing: bool) {
        for entry in entries(path) {
            self.is_entry.set(entry.index(), is_standing);
        }
    }

    /// Whether a standing path passes the coupler ahead of `arc`, without taking `arc` to get
    /// there.
    #[inline]
    pub(super) fn is_passed_ahead(&self, graph: &Graph, arc: ArcId) -> bool {
        other_entries(graph, arc).any(|entry| self.is_entry[entry.index()])
    }

    /// The penalties for the couplers that `paths` pass twice.
    pub(super) fn among<'a>(&self, graph: &Graph, paths: impl Iterator<Item = &'a [ArcId]>) -> u64 {
        self.penalty * shared_among(graph, paths)
    }

    /// The penalties for the couplers that the nets of `routing` pass twice, or share with the
    /// standing paths.
    pub(super) fn total(&self, graph: &Graph, schematic: &Schematic, routing: &[Paths]) -> u64 {
        let paths = || routing[..schematic.net_count()].iter().flatten();
        let entered = paths().flat_map(|path| entries(path));
        let beside_standing: IntSet<_> = entered
            .filter(|&&entry| self.is_passed_ahead(graph, entry))
            .collect();
        self.among(graph, paths().map(Vec::as_slice)) + self.penalty * beside_standing.len() as u64
    }
}
