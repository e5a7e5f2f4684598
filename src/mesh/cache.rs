//! Keeps recent graphs, so that the next problem on the same mesh need not build one.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::graph::Graph;
use super::shape::Mesh;
use crate::support::error::Result;
use crate::support::interrupt::abandonable;

/// The maximum number of graphs in the cache.
const MOST_GRAPHS: usize = 16;
/// The maximum total number of arcs in the cached graphs. The newest graph is always kept, and its
/// arcs do not count towards this limit.
const MOST_ARCS: usize = 1 << 20;

/// The graphs of the most recently used meshes, without faults. The most recently used graph comes
/// first.
#[derive(Default)]
pub(crate) struct GraphCache(Mutex<Vec<(Mesh, Arc<Graph>)>>);

impl GraphCache {
    /// The graph of `mesh`, from the cache or newly built.
    pub(crate) fn graph(&self, mesh: &Mesh) -> Result<Arc<Graph>> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut kept = lock();
        if let Some(place) = kept.iter().position(|(known, _)| known == mesh) {
            let (_, graph) = &kept[place];
            let graph = graph.clone();
            kept[..=place].rotate_right(1);
            return Ok(graph);
        }
        let mut arcs = 0;
        kept.truncate(MOST_GRAPHS - 1);
        kept.retain(|(_, graph)| {
            arcs += graph.arc_count();
            arcs <= MOST_ARCS
        });
        // Release the lock, so that other threads can use the cache while this one builds.
        drop(kept);
        let own = mesh.clone();
        let graph = Arc::new(abandonable(move || Graph::new(&own))?);
        lock().insert(0, (mesh.clone(), graph.clone()));
        Ok(graph)
    }
}

impl fmt::Debug for GraphCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("GraphCache")
    }
}
