//! Graphs kept for the next problem on the same mesh.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::graph::Graph;
use super::shape::Mesh;
use crate::support::error::Result;
use crate::support::interrupt::abandonable;

/// The latest graph is always kept, and earlier ones within both of these.
const MOST_GRAPHS: usize = 16;
const MOST_ARCS: usize = 1 << 20;

/// The intact graphs of the meshes that were asked for last, latest first.
#[derive(Default)]
pub(crate) struct GraphCache(Mutex<Vec<(Mesh, Arc<Graph>)>>);

impl GraphCache {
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
        // Other threads go on while this one builds.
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
