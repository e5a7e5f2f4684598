//! The paper's router: one connection after another, each fixed before the next.

use super::ds_lm::DsLm;
use super::h_lm::HLm;
use crate::engine::buffers::Tables;
use crate::engine::connection::{Connection, Estimate, Outcome, Search, Start, View};
use crate::mesh::{ArcId, ArcStates, Graph};
use crate::problem::options::{Estimator, Options};
use crate::problem::{Length, NetPins, Paths, SinkPin, Solution, Violation, wire_length};
use crate::search::{
    Answer, Best, Budget, Distances, Proof, Refutation, ShortestPath, Verdict, least_wire_length,
};

#[derive(Default)]
pub(crate) struct Scratch {
    tables: Tables,
    distances: Distances,
    shortest: ShortestPath,
    pub(super) states: ArcStates,
    starts: Vec<Start>,
    net_order: Vec<usize>,
    sink_order: Vec<(i64, usize)>,
    /// The arcs of the net being routed: where each stands in the net's paths.
    tree: Vec<(Start, usize, usize)>,
}

impl Scratch {
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.tables.prepare(graph);
        self.distances.prepare(graph);
        self.shortest.prepare(graph);
        self.states.reset(graph.arc_count());
    }

    pub(crate) fn trim(&mut self) {
        self.tables.trim();
    }
}

/// Why a net was not routed.
pub(super) enum Failure {
    /// Nothing of this net was fixed yet.
    FirstSink(usize, Proof),
    Unproved,
    /// The search returned a path that is none.
    Nonsense,
}

pub(super) fn rejected() -> Verdict {
    let violation =
        Violation::new("a path begins at none of its starts, leaves the mesh or uses an arc twice");
    Verdict::Given(Solution::rejected(&violation).into())
}

pub(crate) struct Sequential<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) nets: &'a [NetPins],
    pub(crate) options: &'a Options,
    pub(crate) scratch: &'a mut Scratch,
}

impl Sequential<'_> {
    /// Routes every net with `search`, or without one in the paper's two stages.
    pub(crate) fn route(&mut self, search: Option<&dyn Search>, budget: &mut Budget) -> Verdict {
        let nets = self.nets;
        self.reserve_pins();
        // A lone connection consults the estimate when its turn comes, which is at once.
        if nets.iter().map(|net| net.sinks.len()).sum::<usize>() > 1 {
            for (net, pins) in nets.iter().enumerate() {
                let too_far = |&sink: &SinkPin| {
                    sink.length.is_some() && self.margin(pins.source, sink, budget).is_none()
                };
                if let Some(sink) = pins
                    .sinks
                    .iter()
                    .position(too_far)
                    .filter(|_| !budget.is_spent())
                {
                    let proof = Proof::Estimate { at_least: None };
                    return Verdict::Refuted(Refutation::Connection { net, sink, proof });
                }
            }
        }
        let has_length = |&net: &usize| nets[net].sinks.iter().any(|sink| sink.length.is_some());
        self.scratch.net_order.clear();
        self.scratch
            .net_order
            .extend((0..nets.len()).filter(has_length));
        let with_length = self.scratch.net_order.len();
        self.scratch
            .net_order
            .extend((0..nets.len()).filter(|net| !has_length(net)));

        let mut routed = vec![Paths::new(); nets.len()];
        for turn in 0..nets.len() {
            let net = self.scratch.net_order[turn];
            let attempt = match search {
                Some(search) => self.net(&nets[net], search, budget),
                None if turn < with_length => self.staged(&nets[net], with_length - turn, budget),
                None => self.net(&nets[net], &HLm, budget),
            };
            match attempt {
                Ok(paths) => routed[net] = paths,
                Err(Failure::FirstSink(sink, proof)) if turn == 0 => {
                    return Verdict::Refuted(Refutation::Connection { net, sink, proof });
                }
                Err(Failure::Nonsense) => return rejected(),
                Err(_) => {
                    return Verdict::Unknown {
                        partial: routed,
                        stuck: Some(net),
                    };
                }
            }
        }
        let bound = match nets {
            [net] if net.sinks.len() == 1 && net.sinks[0].length.is_none() => {
                wire_length(self.graph, &routed[0])
            }
            _ => nets
                .iter()
                .map(|net| least_wire_length(self.graph, net))
                .sum(),
        };
        Verdict::Routed(Best {
            routing: routed,
            bound,
        })
    }

    pub(super) fn reserve_pins(&mut self) {
        self.scratch.states.reset(self.graph.arc_count());
        self.nets
            .iter()
            .flat_map(NetPins::pins)
            .for_each(|pin| self.scratch.states.reserve(pin));
    }

    /// `h-lm` nearly always fails by running out of budget, so it gets half of this net's share.
    fn staged(
        &mut self,
        net: &NetPins,
        nets_left: usize,
        budget: &mut Budget,
    ) -> Result<Paths, Failure> {
        match budget.share(2 * nets_left as u32, |budget| {
            self.try_net(net, &HLm, budget)
        }) {
            Err(Failure::Unproved) => self.net(net, &DsLm, budget),
            decided => decided,
        }
    }

    /// Routes `net`, or leaves nothing of it on the chip but its pins.
    pub(super) fn try_net(
        &mut self,
        net: &NetPins,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Result<Paths, Failure> {
        let mark = self.scratch.states.mark();
        self.net(net, search, budget).inspect_err(|_| {
            self.scratch.states.undo_to(mark);
            net.pins().for_each(|pin| self.scratch.states.reserve(pin));
        })
    }

    /// L minus the estimate from the source, or `None` if the estimate is above L.
    fn margin(&mut self, source: ArcId, sink: SinkPin, budget: &mut Budget) -> Option<i64> {
        let length = sink.length.filter(|_| !budget.is_spent())?;
        let estimate = self.graph.length(source)
            + self.connection(sink.arc, length, budget).estimate(source)?;
        (estimate <= length.most).then(|| i64::from(length.least) - i64::from(estimate))
    }

    /// The connection from the current starts to `sink`, with its estimate worked out.
    fn connection<'s>(
        &'s mut self,
        sink: ArcId,
        length: Length,
        budget: &'s mut Budget,
    ) -> Connection<'s> {
        let graph = self.graph;
        let options = self.options;
        let Scratch {
            tables,
            distances,
            states,
            starts,
            ..
        } = &mut *self.scratch;
        let estimate = match graph
            .lookahead
            .paper_estimate(sink)
            .filter(|_| options.estimator == Estimator::Formula)
        {
            Some(formula) => Estimate::Formula(formula),
            None => {
                distances.fill(graph, sink, length.most + 1, |arc| states.is_free(arc));
                budget.has_time();
                Estimate::Exact(distances)
            }
        };
        let view = View {
            graph,
            states,
            starts,
            sink,
            sink_length: graph.length(sink),
            sink_steps: graph.steps.of(sink),
            length,
            estimate,
        };
        Connection {
            view,
            options,
            budget,
            tables,
        }
    }

    fn net(
        &mut self,
        net: &NetPins,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Result<Paths, Failure> {
        self.scratch.sink_order.clear();
        for (index, &sink) in net.sinks.iter().enumerate() {
            let margin = match sink.length {
                None => i64::MAX,
                Some(_) if !self.options.order_sinks || net.sinks.len() == 1 => 0,
                Some(_) => self.margin(net.source, sink, budget).unwrap_or(i64::MIN),
            };
            self.scratch.sink_order.push((margin, index));
        }
        self.scratch.sink_order.sort_unstable();
        self.scratch.states.activate(net.source);
        self.scratch.tree.clear();
        self.scratch.tree.push((
            Start {
                arc: net.source,
                length: self.graph.length(net.source),
            },
            0,
            0,
        ));

        let mut paths = vec![Vec::new(); net.sinks.len()];
        for turn in 0..paths.len() {
            // Each later sink reads the whole tree, however few pushes it then takes.
            if turn > 0 && !budget.has_time() {
                return Err(Failure::Unproved);
            }
            let index = self.scratch.sink_order[turn].1;
            let branch = match self.connect(net.sinks[index], search, budget) {
                Answer::Found(branch) => branch,
                Answer::Refuted(proof) if turn == 0 && !budget.is_spent() => {
                    return Err(Failure::FirstSink(index, proof));
                }
                Answer::Refuted(_) | Answer::Open => return Err(Failure::Unproved),
            };
            paths[index] = self.graft(branch, index, &paths).ok_or(Failure::Nonsense)?;
        }
        Ok(paths)
    }

    /// A branch from the tree to `sink`.
    fn connect(
        &mut self,
        sink: SinkPin,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Answer<Vec<ArcId>> {
        let graph = self.graph;
        let Scratch {
            shortest,
            states,
            starts,
            tree,
            ..
        } = &mut *self.scratch;
        let source = tree[0].0;
        if source.arc == sink.arc {
            let fits = sink
                .length
                .is_none_or(|length| length.contains(source.length));
            return if fits {
                Answer::Found(vec![sink.arc])
            } else {
                Answer::Refuted(Proof::Exhausted)
            };
        } else if source.arc == sink.arc.opposite() {
            return Answer::Refuted(Proof::SamePort);
        }
        let has_way_out = |arc| {
            graph
                .successors(arc)
                .iter()
                .any(|&next| next == sink.arc || states.is_free(next))
        };
        starts.clear();
        starts.extend(
            tree.iter()
                .map(|&(start, ..)| start)
                .filter(|start| has_way_out(start.arc)),
        );
        let Some(length) = sink.length else {
            let arcs: Vec<_> = starts.iter().map(|start| start.arc).collect();
            let mut branch = Vec::new();
            return shortest
                .find(
                    graph,
                    &arcs,
                    sink.arc,
                    |arc| states.is_free(arc),
                    budget,
                    &mut branch,
                )
                .map(|()| branch);
        };
        if length.least as usize > graph.capacity() {
            return Answer::Refuted(Proof::TooLong {
                at_most: graph.capacity() as u32,
            });
        }
        let mut connection = self.connection(sink.arc, length, budget);
        let at_least = connection
            .starts()
            .iter()
            .filter_map(|start| Some(start.length + connection.estimate(start.arc)?))
            .min();
        if at_least.is_none_or(|at_least| at_least > length.most) {
            return Answer::Refuted(Proof::Estimate { at_least });
        }
        match search.connect(&mut connection) {
            Outcome::Found(branch) => Answer::Found(branch),
            Outcome::Impossible => Answer::Refuted(Proof::Exhausted),
            Outcome::GaveUp => Answer::Open,
        }
    }

    /// Fixes `branch` and returns the whole path from the source; `None` if a search returned
    /// nonsense.
    fn graft(
        &mut self,
        mut branch: Vec<ArcId>,
        sink: usize,
        paths: &[Vec<ArcId>],
    ) -> Option<Vec<ArcId>> {
        let Scratch { states, tree, .. } = &mut *self.scratch;
        let &(mut start, path, position) = tree
            .iter()
            .find(|(start, ..)| Some(&start.arc) == branch.first())?;
        for (offset, &arc) in branch.iter().enumerate().skip(1) {
            if arc.index() >= self.graph.arc_count() || states.is_activated(arc) {
                return None;
            }
            states.activate(arc);
            start = Start {
                arc,
                length: start.length + self.graph.length(arc),
            };
            if paths.len() > 1 && offset + 1 < branch.len() {
                tree.push((start, sink, position + offset));
            }
        }
        branch.splice(..0, paths[path][..position].iter().copied());
        Some(branch)
    }
}
