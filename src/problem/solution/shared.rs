//! Counts the shared couplers of a routing.
//!
//! A coupler is *shared* if nets pass it twice. No coupler is perfect, so each of the two passes
//! leaks some light into the other.

use crate::mesh::{ArcId, Graph};
use crate::problem::instance::nets::Paths;
use crate::problem::instance::schematic::Schematic;

/// The number of couplers that the nets of `routing` pass twice. Drains do not count.
pub(crate) fn shared_couplers(graph: &Graph, schematic: &Schematic, routing: &[Paths]) -> u64 {
    let paths = routing.iter().take(schematic.net_count()).flatten();
    shared_among(graph, paths.map(Vec::as_slice))
}

/// The number of couplers that `paths` pass twice.
///
/// A pass is known by the arc on which it enters its coupler. So the paths of a tree make only one
/// pass where they run together, and also where they part. No path passes through a splitter.
pub(crate) fn shared_among<'a>(graph: &Graph, paths: impl Iterator<Item = &'a [ArcId]>) -> u64 {
    let entries = paths.flat_map(|path| path.windows(2).map(|pass| pass[0]));
    let mut passes: Vec<(ArcId, ArcId)> = entries
        .filter_map(|entry| Some((graph.coupler_key(entry)?, entry)))
        .collect();
    passes.sort_unstable();
    passes.dedup();
    let by_coupler = passes.chunk_by(|(one, _), (other, _)| one == other);
    by_coupler.filter(|passes| passes.len() > 1).count() as u64
}
