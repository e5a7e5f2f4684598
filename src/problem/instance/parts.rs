//! Extracts parts of a schematic: either some chosen nets, or the groups of nets that are
//! independent of each other.

use std::collections::HashSet;

use super::nets::NetPins;
use super::schematic::{Anchor, Schematic, Sum};
use crate::mesh::Graph;
use crate::problem::ids::PathId;

impl Schematic {
    /// Returns a schematic with only the nets and drains in `kept`, which must be sorted. The
    /// result includes the splitters of those nets, and the relations that involve only those nets.
    pub(crate) fn selected(&self, kept: &[usize]) -> Self {
        self.selected_with(kept, &self.relations)
    }

    /// Returns the schematic that would result if the user deleted every net that is not in `kept`.
    /// If a terminal loses its net but still emits light, it gets a drain. `kept` must be sorted.
    pub(crate) fn alone(&self, kept: &[usize]) -> Self {
        let mut part = self.selected(kept);
        part.add_drains();
        part
    }

    /// Returns a schematic with only the `kept` nets. The result is never harder to route than the
    /// whole schematic. So if the result cannot be routed, neither can the whole schematic.
    ///
    /// To guarantee this, a terminal gets a drain only if the whole schematic already has a way off
    /// the chip there: either a drain, or a net that runs straight to a port.
    pub(crate) fn restricted(&self, graph: &Graph, kept: &[usize]) -> Self {
        let leaves_the_chip = |pin: Anchor| match pin {
            Anchor::Arc(arc) => graph.is_port(arc),
            Anchor::AnyPort | Anchor::Outlet => true,
            Anchor::Terminal(_) => false,
        };
        let lines_off_chip = self
            .nets
            .iter()
            .filter(|net| net.is_line() && net.pins().any(leaves_the_chip));
        let terminals = lines_off_chip
            .flat_map(NetPins::pins)
            .filter_map(Anchor::terminal);
        let drained: HashSet<_> = terminals
            .map(|terminal| self.terminal_name(terminal))
            .collect();
        let mut part = self.alone(kept);
        part.nets
            .retain(|net| !net.is_drain() || drained.contains(&net.name));
        part
    }

    /// Splits the schematic into its independent parts. Each part comes with the indices that its
    /// nets have in the whole schematic.
    pub(crate) fn split(&self) -> impl Iterator<Item = (Vec<usize>, Self)> {
        let mut by_first_net = vec![Vec::new(); self.nets.len()];
        for (number, sum) in self.relations.iter().enumerate() {
            if let Some((net, _)) = sum.paths().next() {
                by_first_net[net].push(number);
            }
        }
        self.parts().into_iter().map(move |nets| {
            let mut own = Vec::from_iter(nets.iter().flat_map(|&net| &by_first_net[net]));
            own.sort_unstable();
            let part = self.selected_with(&nets, own.into_iter().map(|&it| &self.relations[it]));
            (nets, part)
        })
    }

    /// Returns a schematic with only the `kept` nets. The result includes each of the `relations`
    /// whose nets are all kept.
    fn selected_with<'a>(
        &self,
        kept: &[usize],
        relations: impl IntoIterator<Item = &'a Sum>,
    ) -> Self {
        let mut nets: Vec<_> = kept.iter().map(|&net| self.nets[net].clone()).collect();
        let mut splitters: Vec<_> = nets
            .iter()
            .flat_map(NetPins::pins)
            .filter_map(|pin| Some(pin.terminal()?.splitter))
            .collect();
        splitters.sort_unstable();
        splitters.dedup();
        for net in &mut nets {
            let sinks = net.sinks.iter_mut().map(|sink| &mut sink.arc);
            for pin in sinks.chain([&mut net.source]) {
                if let Anchor::Terminal(terminal) = pin {
                    terminal.splitter = splitters.partition_point(|&it| it < terminal.splitter);
                }
            }
        }
        let renumbered = |paths: &[PathId]| {
            paths
                .iter()
                .map(|&(net, sink)| Some((kept.binary_search(&net).ok()?, sink)))
                .collect::<Option<_>>()
        };
        let relations = relations.into_iter().filter_map(|sum| {
            Some(Sum {
                add: renumbered(&sum.add)?,
                subtract: renumbered(&sum.subtract)?,
                ..*sum
            })
        });
        Self {
            nets,
            relations: relations.collect(),
            splitters: splitters
                .iter()
                .map(|&it| self.splitters[it].clone())
                .collect(),
            needs_drains: self.needs_drains,
        }
    }

    /// The independent parts: the sets of nets and drains that splitters or relations tie together.
    /// Each set is sorted.
    pub(crate) fn parts(&self) -> Vec<Vec<usize>> {
        // A union-find forest over the nets and the splitters. The nets have the lower indices. The
        // root of each tree is the member with the lowest index.
        let mut parents: Vec<_> = (0..self.nets.len() + self.splitters.len()).collect();
        let root = |parents: &mut [usize], mut at: usize| {
            while parents[at] != at {
                parents[at] = parents[parents[at]];
                at = parents[at];
            }
            at
        };
        let at_splitters = self.nets.iter().enumerate().flat_map(|(net, pins)| {
            pins.pins()
                .filter_map(move |pin| Some((net, self.nets.len() + pin.terminal()?.splitter)))
        });
        let related = self.relations.iter().flat_map(|sum| {
            sum.paths()
                .zip(sum.paths().skip(1))
                .map(|(a, b)| (a.0, b.0))
        });
        for (a, b) in at_splitters.chain(related) {
            let [a, b] = [a, b].map(|at| root(&mut parents, at));
            parents[a.max(b)] = a.min(b);
        }
        let mut nets: Vec<_> = (0..self.nets.len())
            .map(|net| (root(&mut parents, net), net))
            .collect();
        nets.sort_unstable();
        nets.chunk_by(|a, b| a.0 == b.0)
            .map(|part| part.iter().map(|it| it.1).collect())
            .collect()
    }
}
