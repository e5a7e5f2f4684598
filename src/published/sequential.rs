//! The router from the paper by Wang and Stroobandt. It routes one connection at a time, and
//! commits to each path before it searches for the next path.

use super::cheapest::Cheapest;
use super::ds_lm::DsLm;
use super::h_lm::HLm;
use super::tree::NetTree;
use crate::engine::{
    Connection, EstimateSource, OpenArcs, Outcome, Prices, Search, SearchBuffers, Start, View,
};
use crate::mesh::{ArcId, ArcStates, Graph, MAX_LENGTH};
use crate::problem::options::Options;
use crate::problem::{Length, NetPins, Paths, SinkPin, Solution, Violation, wire_length};
use crate::search::{
    Answer, Best, Budget, Distances, Proof, Refutation, ShortestPath, Verdict, least_wire_length,
};

/// The memory that the sequential router reuses from one problem to the next.
#[derive(Default)]
pub(crate) struct Scratch {
    buffers: SearchBuffers,
    distances: Distances,
    shortest: ShortestPath,
    pub(super) states: ArcStates,
    /// The arcs at which the current connection may begin.
    starts: Vec<Start>,
    /// The numbers of the nets, in the order in which they are routed.
    net_order: Vec<usize>,
    /// The sinks of the current net, in the order in which they are routed. Each entry holds a
    /// sink's detour margin and its index.
    sink_order: Vec<(i64, usize)>,
    tree: NetTree,
}

impl Scratch {
    /// Resizes the buffers to fit `graph`, and marks every arc as free.
    pub(crate) fn prepare(&mut self, graph: &Graph) {
        self.buffers.prepare(graph);
        self.distances.prepare(graph);
        self.shortest.prepare(graph);
        self.states.reset(graph.arc_count());
    }

    /// Frees the memory that an unusually large search took.
    pub(crate) fn trim(&mut self) {
        self.buffers.trim();
    }
}

/// Why a net was not routed.
pub(super) enum NetFailure {
    /// The net's first connection is proved impossible as long as the other nets keep their
    /// waveguides.
    FirstSink { sink: usize, proof: Proof },
    /// The failure proves nothing: the router gave up, or the net's own earlier branches may have
    /// blocked a sink.
    Unproved,
    /// The search returned a list of arcs that is not a legal branch.
    BadPath,
}

/// The verdict on a search that has returned an illegal branch.
pub(super) fn bad_path_verdict() -> Verdict {
    let violation =
        Violation::new("a path begins at none of its starts, leaves the mesh or uses an arc twice");
    Verdict::Given(Solution::rejected(&violation).into())
}

/// The sequential router, set up for one problem.
pub(crate) struct Sequential<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) nets: &'a [NetPins],
    pub(crate) options: &'a Options,
    pub(crate) scratch: &'a mut Scratch,
    /// The prices of the waveguides, if a user's router has set any.
    pub(crate) prices: Option<Prices<'a>>,
}

impl Sequential<'_> {
    /// Routes every net with `search`. If `search` is `None`, this runs the strategy `staged`.
    pub(crate) fn route(&mut self, search: Option<&dyn Search>, budget: &mut Budget) -> Verdict {
        let nets = self.nets;
        self.reserve_pins();
        if let Some(refutation) = self.refute_by_estimates(budget) {
            return Verdict::Refuted(refutation);
        }
        let with_length = self.order_nets();
        let mut routed = vec![Paths::new(); nets.len()];
        for turn in 0..nets.len() {
            let net = self.scratch.net_order[turn];
            let attempt = match search {
                Some(search) => self.route_net(&nets[net], search, budget),
                None if turn < with_length => self.staged(&nets[net], with_length - turn, budget),
                None => self.route_net(&nets[net], &HLm, budget),
            };
            match attempt {
                Ok(paths) => routed[net] = paths,
                Err(NetFailure::FirstSink { sink, proof }) if turn == 0 => {
                    return Verdict::Refuted(Refutation::Connection { net, sink, proof });
                }
                Err(NetFailure::BadPath) => return bad_path_verdict(),
                Err(_) => {
                    return Verdict::Unknown {
                        partial: routed,
                        stuck: Some(net),
                    };
                }
            }
        }
        Verdict::Routed(Best {
            bound: self.wire_bound(&routed),
            routing: routed,
        })
    }

    /// Looks for a sink whose required length is less than its estimated distance from the source.
    /// This test runs before any net is routed.
    fn refute_by_estimates(&mut self, budget: &mut Budget) -> Option<Refutation> {
        let nets = self.nets;
        // If the problem has only one connection, skip the test here, because `connect` makes the
        // same test before it searches.
        if nets.iter().map(|net| net.sinks.len()).sum::<usize>() <= 1 {
            return None;
        }
        for (net, pins) in nets.iter().enumerate() {
            for (sink, &pin) in pins.sinks.iter().enumerate() {
                if pin.length.is_some() && self.margin(pins.source, pin, budget).is_none() {
                    let proof = Proof::Estimate { at_least: None };
                    let refutation = Refutation::Connection { net, sink, proof };
                    return (!budget.is_spent()).then_some(refutation);
                }
            }
        }
        None
    }

    /// Fills `net_order`. Nets with a required length come first, and the function returns how many
    /// there are.
    fn order_nets(&mut self) -> usize {
        let nets = self.nets;
        let has_length = |&net: &usize| nets[net].sinks.iter().any(|sink| sink.length.is_some());
        let order = &mut self.scratch.net_order;
        order.clear();
        order.extend((0..nets.len()).filter(has_length));
        let with_length = order.len();
        order.extend((0..nets.len()).filter(|net| !has_length(net)));
        with_length
    }

    /// A lower bound on the wire length of any routing, given the complete routing `routed`.
    fn wire_bound(&self, routed: &[Paths]) -> u64 {
        match self.nets {
            // If the problem is one connection with no required length, its path is already a
            // shortest path.
            [net] if net.is_line() && net.sinks[0].length.is_none() => {
                wire_length(self.graph, &routed[0])
            }
            nets => nets
                .iter()
                .map(|net| least_wire_length(self.graph, net))
                .sum(),
        }
    }

    /// Clears the chip, and reserves the pins of all nets.
    pub(super) fn reserve_pins(&mut self) {
        self.scratch.states.reset(self.graph.arc_count());
        for pin in self.nets.iter().flat_map(NetPins::pins) {
            self.scratch.states.reserve(pin);
        }
    }

    /// Routes `net` with `h-lm`, and falls back to `ds-lm` if that fails. When `h-lm` fails, it has
    /// nearly always used up its budget. To leave something for `ds-lm`, `h-lm` gets only half of
    /// this net's share of the budget.
    fn staged(
        &mut self,
        net: &NetPins,
        nets_left: usize,
        budget: &mut Budget,
    ) -> Result<Paths, NetFailure> {
        let parts = 2 * nets_left as u32;
        match budget.share(parts, |budget| self.try_net(net, &HLm, budget)) {
            Err(NetFailure::Unproved) => self.route_net(net, &DsLm, budget),
            decided => decided,
        }
    }

    /// Routes `net`. After a failure, only the net's pins stay on the chip.
    pub(super) fn try_net(
        &mut self,
        net: &NetPins,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Result<Paths, NetFailure> {
        let mark = self.scratch.states.mark();
        let attempt = self.route_net(net, search, budget);
        if attempt.is_err() {
            self.take_back(net, mark);
        }
        attempt
    }

    /// Frees the waveguides that `net` has taken since `mark`, apart from its pins.
    pub(super) fn take_back(&mut self, net: &NetPins, mark: usize) {
        self.scratch.states.undo_to(mark);
        for pin in net.pins() {
            self.scratch.states.reserve(pin);
        }
    }

    /// The detour margin of `sink`: its required length minus its estimated distance from `source`.
    /// Returns `None` if the sink has no required length, if the estimate exceeds that length, or
    /// if the budget is spent.
    fn margin(&mut self, source: ArcId, sink: SinkPin, budget: &mut Budget) -> Option<i64> {
        let length = sink.length.filter(|_| !budget.is_spent())?;
        let (view, _) = self.view(sink.arc, length, budget);
        let estimate = view.graph.length(source) + view.estimate(source)?;
        (estimate <= length.most).then(|| i64::from(length.least) - i64::from(estimate))
    }

    /// Describes the connection from the current start arcs to `sink`, and returns the buffers for
    /// its search. Unless the paper's formula is used as the estimate, this also computes the exact
    /// distances to the sink.
    fn view(
        &mut self,
        sink: ArcId,
        length: Length,
        budget: &mut Budget,
    ) -> (View<'_>, &mut SearchBuffers) {
        let graph = self.graph;
        let options = self.options;
        let Scratch {
            buffers,
            distances,
            states,
            starts,
            ..
        } = &mut *self.scratch;
        let estimate = match options.estimator.formula(graph, sink) {
            Some(formula) => EstimateSource::Formula(formula),
            None => {
                distances.fill(graph, sink, length.most + 1, |arc| states.is_free(arc));
                // Finding the distances takes time but no pushes, so let the budget check the
                // clock.
                budget.has_time();
                EstimateSource::Exact(distances)
            }
        };
        let view = View {
            graph,
            states,
            open: OpenArcs::new(graph, states, sink),
            starts,
            sink,
            sink_length: graph.length(sink),
            sink_steps: graph.steps.of(sink),
            length,
            estimate,
            prices: self.prices,
        };
        (view, buffers)
    }

    /// Fills `sink_order` with the sinks of `net`. If the options ask for it, the sinks are sorted
    /// by detour margin, smallest first. Sinks without a required length always go last.
    fn order_sinks(&mut self, net: &NetPins, budget: &mut Budget) {
        self.scratch.sink_order.clear();
        for (index, &sink) in net.sinks.iter().enumerate() {
            let margin = match sink.length {
                None => i64::MAX,
                Some(_) if !self.options.order_sinks || net.is_line() => 0,
                Some(_) => self.margin(net.source, sink, budget).unwrap_or(i64::MIN),
            };
            self.scratch.sink_order.push((margin, index));
        }
        self.scratch.sink_order.sort_unstable();
    }

    /// Connects the sinks of `net` one after another. After a failure, the branches that were
    /// found stay on the chip.
    fn route_net(
        &mut self,
        net: &NetPins,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Result<Paths, NetFailure> {
        self.order_sinks(net, budget);
        self.scratch.states.activate(net.source);
        self.scratch.tree.reset(self.graph, net.source);
        let mut paths = vec![Vec::new(); net.sinks.len()];
        for turn in 0..paths.len() {
            // Connecting a sink scans the whole tree. The scan takes time but no pushes, so check
            // the clock.
            if turn > 0 && !budget.has_time() {
                return Err(NetFailure::Unproved);
            }
            let (_, sink) = self.scratch.sink_order[turn];
            let branch = match self.connect(net.sinks[sink], search, budget) {
                Answer::Found(branch) => branch,
                Answer::Refuted(proof) if turn == 0 && !budget.is_spent() => {
                    return Err(NetFailure::FirstSink { sink, proof });
                }
                Answer::Refuted(_) | Answer::Open => return Err(NetFailure::Unproved),
            };
            let Scratch { states, tree, .. } = &mut *self.scratch;
            paths[sink] = tree
                .graft(self.graph, states, branch, sink, &paths)
                .ok_or(NetFailure::BadPath)?;
        }
        Ok(paths)
    }

    /// Finds a branch from the tree of the current net to `sink`.
    fn connect(
        &mut self,
        sink: SinkPin,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Answer<Vec<ArcId>> {
        let source = self.scratch.tree.source();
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
        self.collect_starts(sink.arc);
        match sink.length {
            Some(length) => self.branch_of_length(sink.arc, length, search, budget),
            None if self.prices.is_some() => self.cheapest_branch(sink.arc, budget),
            None => self.shortest_branch(sink.arc, budget),
        }
    }

    /// Fills `starts` with the arcs of the tree that lead to a free arc, or straight to `sink`.
    fn collect_starts(&mut self, sink: ArcId) {
        let Scratch {
            states,
            starts,
            tree,
            ..
        } = &mut *self.scratch;
        let has_way_out = |start: &Start| {
            let mut successors = self.graph.successors(start.arc).iter();
            successors.any(|&next| next == sink || states.is_free(next))
        };
        starts.clear();
        starts.extend(tree.starts().filter(has_way_out));
    }

    /// Finds the shortest branch from any of the current starts to `sink`.
    fn shortest_branch(&mut self, sink: ArcId, budget: &mut Budget) -> Answer<Vec<ArcId>> {
        let Scratch {
            shortest,
            states,
            starts,
            ..
        } = &mut *self.scratch;
        let starts: Vec<_> = starts.iter().map(|start| start.arc).collect();
        let is_free = |arc| states.is_free(arc);
        let mut branch = Vec::new();
        shortest
            .find(self.graph, &starts, sink, is_free, budget, &mut branch)
            .map(|()| branch)
    }

    /// Finds a branch from any of the current starts to `sink`, with a low sum of length and price.
    fn cheapest_branch(&mut self, sink: ArcId, budget: &mut Budget) -> Answer<Vec<ArcId>> {
        // Only the new branch adds wire, so the way from the source to a start costs nothing.
        for start in &mut self.scratch.starts {
            start.length = 0;
        }
        let any = Length {
            least: 0,
            most: MAX_LENGTH,
        };
        match self.branch_of_length(sink, any, &Cheapest, budget) {
            // `Cheapest` can miss a branch that exists, and a dear branch is better than none.
            Answer::Open if !budget.is_spent() => self.shortest_branch(sink, budget),
            answer => answer,
        }
    }

    /// Runs `search` from the current start arcs to `sink`. The search is skipped if `length` is
    /// clearly too long or too short.
    fn branch_of_length(
        &mut self,
        sink: ArcId,
        length: Length,
        search: &dyn Search,
        budget: &mut Budget,
    ) -> Answer<Vec<ArcId>> {
        let graph = self.graph;
        if length.least as usize > graph.capacity() {
            return Answer::Refuted(Proof::TooLong {
                at_most: graph.capacity() as u32,
            });
        }
        let options = self.options;
        let (view, buffers) = self.view(sink, length, budget);
        let at_least = view
            .starts
            .iter()
            .filter_map(|start| Some(start.length + view.estimate(start.arc)?))
            .min();
        if at_least.is_none_or(|at_least| at_least > length.most) {
            return Answer::Refuted(Proof::Estimate { at_least });
        }
        match Connection::ask(search, view, options, budget, buffers) {
            Outcome::Found(branch) => Answer::Found(branch),
            Outcome::Impossible => Answer::Refuted(Proof::Exhausted),
            Outcome::GaveUp => Answer::Open,
        }
    }
}
