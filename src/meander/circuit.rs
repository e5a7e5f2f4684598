//! `meander` for a whole problem: negotiate short routes, grow them, and shorten what has no fixed length.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::board::Board;
use super::connect::Connected;
use super::negotiate::Negotiation;
use super::polish::polish;
use super::tools::Tools;
use super::tuning::circuit::{AFTERMATH_SHARE, CONNECTION_SIZE, FIRST_ROUND};
use super::workspace::Workspace;
use crate::mesh::{ArcId, Graph};
use crate::problem::{NetPins, Paths, SinkPin};
use crate::search::{Budget, Effort, Ends, Verdict, inner, least_wire_length, plain_proof};

/// The board and the tools that work on it, all reused from problem to problem.
pub(crate) struct Meander {
    board: Board,
    dice: Xoshiro256PlusPlus,
    tools: Tools,
}

impl Default for Meander {
    fn default() -> Self {
        Self { board: Board::default(), dice: Xoshiro256PlusPlus::seed_from_u64(0), tools: Tools::default() }
    }
}

impl Meander {
    pub(crate) fn prepare(&mut self, graph: &Graph, seed: u64) {
        self.board.prepare(graph);
        self.tools.prepare(graph);
        self.dice = Xoshiro256PlusPlus::seed_from_u64(seed);
    }

    /// Empties the chip but for the pins of `nets`.
    pub(crate) fn reserve_pins(&mut self, nets: &[NetPins]) {
        self.board.clear(1, nets.iter().flat_map(NetPins::pins));
    }

    /// Routes one connection between reserved pins into `path`, and leaves the chip as it was.
    pub(crate) fn connect_alone(
        &mut self,
        graph: &Graph,
        source: ArcId,
        sink: SinkPin,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Connected {
        self.connect(graph, source, sink, path, budget)?;
        self.board.release(inner(path), 0);
        Ok(())
    }

    fn connect(
        &mut self,
        graph: &Graph,
        from: ArcId,
        sink: SinkPin,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Connected {
        let space = &mut Workspace { graph, board: &mut self.board, dice: &mut self.dice };
        self.tools.connector.connect(space, 0, Ends { from, to: sink.arc }, sink.length, path, budget)
    }

    pub(crate) fn route(&mut self, graph: &Graph, nets: &[NetPins], effort: Effort, budget: &mut Budget) -> Verdict {
        let mut partial = vec![Paths::new(); nets.len()];
        if let [net] = nets
            && let [sink] = net.sinks[..]
        {
            let mut path = Vec::new();
            self.reserve_pins(nets);
            return match budget
                .within(effort.to_find, |budget| self.connect(graph, net.source, sink, &mut path, budget))
            {
                Ok(()) => {
                    partial[0] = vec![path];
                    Verdict::Routed(partial)
                }
                Err(Some(proof)) => Verdict::Impossible { net: 0, sink: 0, proof },
                Err(None) => Verdict::Unknown { partial, stuck: None },
            };
        }
        // The connections not yet known to be possible on their own.
        let sinks_of = |(net, pins): (usize, &NetPins)| (0..pins.sinks.len()).map(move |sink| (net, sink));
        let mut doubtful: Vec<_> = nets.iter().enumerate().flat_map(sinks_of).collect();
        let needed: u64 = nets.iter().map(|net| least_wire_length(graph, net)).sum();
        let is_overfull = needed > graph.capacity() as u64;
        let mut work = FIRST_ROUND.at(needed.min(graph.capacity() as u64) + CONNECTION_SIZE * doubtful.len() as u64);
        let give_up_at = budget.pushes().saturating_add(effort.to_find);
        for &(net, sink) in &doubtful {
            if let Some(proof) = plain_proof(graph, nets[net].source, nets[net].sinks[sink]) {
                // A search can often say more, such as how long the shortest path is.
                let searched = self.refute_one_alone(graph, nets, &mut vec![(net, sink)], work, budget);
                return searched.unwrap_or(Verdict::Impossible { net, sink, proof });
            }
        }
        while budget.has_time() && budget.pushes() < give_up_at {
            work = work.min(give_up_at - budget.pushes());
            if !is_overfull {
                let space = Workspace { graph, board: &mut self.board, dice: &mut self.dice };
                let mut negotiation = Negotiation::new(space, &mut self.tools, nets);
                if budget.within(work, |budget| negotiation.negotiate(&mut partial, budget))
                    || budget.within(work / AFTERMATH_SHARE, |budget| negotiation.fill_in(&mut partial, budget))
                {
                    polish(&mut negotiation, effort.to_shorten, budget);
                    return Verdict::Routed(negotiation.all_paths());
                }
            }
            if let Some(verdict) = self.refute_one_alone(graph, nets, &mut doubtful, work / AFTERMATH_SHARE + 1, budget)
            {
                return verdict;
            } else if is_overfull {
                return Verdict::Overfull { needed };
            }
            work = (2 * work).min(u64::MAX / 4);
        }
        Verdict::Unknown { partial, stuck: None }
    }

    /// Tries each doubtful connection on a mesh that holds nothing but pins.
    fn refute_one_alone(
        &mut self,
        graph: &Graph,
        nets: &[NetPins],
        doubtful: &mut Vec<(usize, usize)>,
        work: u64,
        budget: &mut Budget,
    ) -> Option<Verdict> {
        self.reserve_pins(nets);
        let (share, mut path) = (work / doubtful.len().max(1) as u64, Vec::new());
        for (net, sink) in std::mem::take(doubtful) {
            let (source, pin) = (nets[net].source, nets[net].sinks[sink]);
            match budget.within(share, |budget| self.connect_alone(graph, source, pin, &mut path, budget)) {
                Ok(()) => {}
                Err(Some(proof)) => return Some(Verdict::Impossible { net, sink, proof }),
                Err(None) => doubtful.push((net, sink)),
            }
        }
        None
    }
}
