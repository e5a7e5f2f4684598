//! A sweep is one fast breadth-first search over all arcs of a graph. The speed targets state
//! search times in sweeps.

use lmroute::{ArcId, Graph};

#[derive(Default)]
pub struct Sweep {
    seen: Vec<u8>,
    queue: Vec<ArcId>,
}

impl Sweep {
    /// Searches from all ports at once, and returns the number of arcs reached.
    pub fn run(&mut self, graph: &Graph) -> usize {
        self.seen.clear();
        self.seen.resize(graph.arc_count(), 0);
        self.queue.resize(graph.arc_count() + 1, ArcId::default());
        let seen = &mut self.seen[..];
        let queue = &mut self.queue[..];
        let mut next = 0;
        let mut end = graph.ports().len();
        queue[..end].copy_from_slice(graph.ports());
        while next < end {
            // Every successor is written to the queue, but the queue grows only if the arc is new.
            // That avoids a branch, which would often be mispredicted.
            for &arc in graph.successors(queue[next]) {
                queue[end] = arc;
                end += usize::from(std::mem::replace(&mut seen[arc.index()], 1) == 0);
            }
            next += 1;
        }
        end
    }
}
