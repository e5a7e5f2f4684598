//! Refutes a single connection. The chip is treated as empty, except for the pins of all nets.

use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::{NetPins, PathId};
use crate::search::{Answer, Budget, Refutation};

/// The connections that are not yet known to be possible on their own.
pub(crate) struct Doubts(Vec<PathId>);

impl Doubts {
    pub(crate) fn about_all(nets: &[NetPins]) -> Self {
        let paths =
            |(net, pins): (usize, &NetPins)| (0..pins.sinks.len()).map(move |sink| (net, sink));
        Self(nets.iter().enumerate().flat_map(paths).collect())
    }

    pub(crate) fn about(path: PathId) -> Self {
        Self(vec![path])
    }

    /// Tries to route each connection that is still in doubt, and stops at the first connection
    /// that is refuted. `pushes` is the limit for all these searches together. A connection that is
    /// routed is no longer in doubt.
    pub(crate) fn refute_one<T>(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        nets: &[NetPins],
        pushes: u64,
        budget: &mut Budget,
    ) -> Answer<T, Refutation> {
        context.reserve(graph, nets.iter().flat_map(NetPins::pins));
        let share = pushes / self.0.len().max(1) as u64;
        let mut path = Vec::new();
        for (net, sink) in std::mem::take(&mut self.0) {
            let NetPins { source, sinks, .. } = &nets[net];
            match budget.within(share, |budget| {
                context.connect_alone(graph, *source, sinks[sink], &mut path, budget)
            }) {
                Answer::Found(_) => {}
                Answer::Refuted(proof) => {
                    return Answer::Refuted(Refutation::Connection { net, sink, proof });
                }
                Answer::Open => self.0.push((net, sink)),
            }
        }
        Answer::Open
    }
}
