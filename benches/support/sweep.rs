//! A sweep, the unit that search times are stated in: one tuned breadth-first search over all arcs
//! of a graph.

use lmroute::{ArcId, Graph};

#[derive(Default)]
pub struct Sweep {
    seen: Vec<u8>,
    queue: Vec<ArcId>,
}

impl Sweep {
    /// Sets out from every port, and returns how many arcs it reached.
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
            // Every successor is written, and kept only if it is new: no branch to mispredict.
            for &arc in graph.successors(queue[next]) {
                queue[end] = arc;
                end += usize::from(std::mem::replace(&mut seen[arc.index()], 1) == 0);
            }
            next += 1;
        }
        end
    }
}
