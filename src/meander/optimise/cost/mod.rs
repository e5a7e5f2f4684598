//! The job of `schedule::least_cost`: lowering the cost of a routing, and bounding that cost.
//!
//! The cost is the loss or the leakage. Begin with `objective`, which defines it.
//!
//! Every step keeps the routing legal, so a limit only ends the job early.
//!
//! This folder may import from the folders that `optimise` imports from.

mod cheapest;
mod conflict;
mod conflict_based;
mod fresh_starts;
mod least_cost;
mod leeway;
mod objective;
mod pieces;
mod placements;
mod sharing;
#[cfg(test)]
mod tests;

use self::cheapest::{Cheapest, TwoPin};
use self::conflict_based::Bundle;
use self::least_cost::least_cost;
pub(crate) use self::objective::Cost;
use self::pieces::Pieces;
use self::placements::least_placed_loss;
use crate::meander::context::Context;
use crate::meander::prove::relaxed_to_counts;
use crate::meander::schedule;
use crate::meander::turns::{ImprovingJob, Job};
use crate::mesh::{Graph, Waveguides};
use crate::problem::options::Options;
use crate::problem::{Anchor, NetPins, Paths, Schematic};
use crate::search::{Best, Budget, Standing};

pub(in crate::meander) struct LeastCostJob<'a> {
    context: &'a mut Context,
    cheapest: Cheapest,
    /// The problem's graph, with every pin marked as held.
    graph: Graph,
    schematic: &'a Schematic,
    cost: &'a Cost<'a>,
    routing: &'a mut Vec<Paths>,
    /// A proved lower bound on the cost of every routing.
    bound: u64,
    /// The nets that can be searched as independent connections. Each has one sink, touches no
    /// splitter, and is not part of a relation. The list is sorted by the net's number, which is
    /// the first field of each entry.
    lines: Vec<(usize, TwoPin)>,
    /// The schematic in numbers of waveguides, if the least loss is to be proved on nearly equal
    /// waveguides. It is dropped once its least loss is known.
    counted: Option<Schematic>,
}

/// Lowers the cost of the routing in `best`, with as much work as the effort allows. If
/// `options.optimal` is set, continues until the routing is proved to have the least cost. Returns
/// a lower bound on the cost.
pub(crate) fn lower_cost(
    context: &mut Context,
    graph: &Graph,
    schematic: &Schematic,
    cost: &Cost<'_>,
    best: &mut Best,
    options: &Options,
    budget: &mut Budget,
) -> u64 {
    let mut job = LeastCostJob::new(context, graph, schematic, cost, best, options.optimal);
    schedule::least_cost(&mut job, options, budget);
    job.bound
}

impl<'a> LeastCostJob<'a> {
    /// The job of improving `best`. `wants_proof` says whether the least cost is to be proved.
    fn new(
        context: &'a mut Context,
        graph: &Graph,
        schematic: &'a Schematic,
        cost: &'a Cost<'a>,
        best: &'a mut Best,
        wants_proof: bool,
    ) -> Self {
        let mut graph = graph.clone();
        let pins = schematic.nets.iter().flat_map(NetPins::pins);
        graph.set_held(pins.filter_map(Anchor::arc), true);
        let related = schematic.related_nets();
        let unrelated = (0..schematic.nets.len()).filter(|net| !related.contains(net));
        let line = |net: usize| Some((net, TwoPin::of(&schematic.nets[net])?));
        let plain_bound = cost.plain_bound(&graph, schematic);
        let (bound, counted) = match cost {
            Cost::Loss(_) if wants_proof => (plain_bound, relaxed_to_counts(&graph, schematic)),
            Cost::Loss(_) => (plain_bound, None),
            // The leakage includes the wire. So a bound on the wire holds for it, and counting the
            // waveguides is not enough.
            Cost::Leakage(_) => (plain_bound.max(best.bound), None),
        };
        Self {
            context,
            cheapest: Cheapest::default(),
            graph,
            schematic,
            cost,
            routing: &mut best.routing,
            bound,
            lines: unrelated.filter_map(line).collect(),
            counted,
        }
    }
}

impl Job for LeastCostJob<'_> {
    fn standing(&self) -> Option<Standing> {
        let is_loss = matches!(self.cost, Cost::Loss(_));
        is_loss.then(|| Standing::loss(self.total(), self.bound))
    }
}

impl ImprovingJob for LeastCostJob<'_> {
    fn gap(&self) -> u64 {
        debug_assert!(self.bound <= self.total(), "no bound is above a routing");
        self.total().saturating_sub(self.bound)
    }
}

/// Facts about the routing that the schedule uses to decide which stages to run.
impl LeastCostJob<'_> {
    /// The approximate number of waveguides that the routing uses.
    pub(in crate::meander) fn size(&self) -> Waveguides {
        let wire = self.schematic.wire_length(&self.graph, self.routing);
        self.graph.steps.in_waveguides(wire)
    }

    /// Whether any net has one sink, touches no splitter, and is not part of a relation.
    pub(in crate::meander) fn has_lines(&self) -> bool {
        !self.lines.is_empty()
    }

    pub(in crate::meander) fn has_only_lines(&self) -> bool {
        self.lines.len() == self.schematic.nets.len()
    }

    /// Whether the cost is the leakage, and the routing pays for a shared coupler.
    pub(in crate::meander) fn shares_couplers(&self) -> bool {
        self.cost
            .penalty()
            .is_some_and(|penalty| self.total() >= penalty)
    }

    pub(in crate::meander) fn can_count(&self) -> bool {
        self.counted.is_some()
    }

    /// Whether the whole problem is one connection that requires no length.
    pub(in crate::meander) fn is_one_open_line(&self) -> bool {
        self.schematic.nets.len() == 1 && self.is_open_line(0)
    }
}

/// The stages. `fresh-starts` has a file of its own.
impl LeastCostJob<'_> {
    /// Reroutes each stretch of each net for the least cost, while the other routes stay in place.
    pub(in crate::meander) fn pieces(&mut self, budget: &mut Budget) {
        Pieces::new(&self.graph, self.schematic, self.cost, self.routing)
            .lower(&mut self.cheapest, budget);
    }

    /// Reroutes the stretches `sweeps` times over, and accepts routes of equal cost too.
    pub(in crate::meander) fn sidesteps(&mut self, sweeps: u64, budget: &mut Budget) {
        let pieces = Pieces::new(&self.graph, self.schematic, self.cost, self.routing);
        pieces.sidestep(sweeps, &mut self.context.rng, &mut self.cheapest, budget);
    }

    /// Searches for the least total cost of the nets in `self.lines`, ignoring all other nets. If
    /// the problem has other nets, this stage only raises the bound, and leaves the routing
    /// unchanged.
    pub(in crate::meander) fn all_lines(&mut self, budget: &mut Budget) {
        let with_path = |&(net, line): &(usize, TwoPin)| (line, self.routing[net][0].clone());
        let (lines, paths): (Vec<_>, Vec<_>) = self.lines.iter().map(with_path).unzip();
        let bundle = Bundle {
            graph: &self.graph,
            cost: self.cost,
            lines: &lines,
            paths: &paths,
        };
        let lowered = bundle.lower_in_groups(&mut self.cheapest, budget);
        if let Some(paths) = lowered.paths
            && self.has_only_lines()
        {
            *self.routing = paths.into_iter().map(|path| vec![path]).collect();
        }
        let others: Vec<_> = (0..self.schematic.net_count())
            .filter(|&net| self.line(net).is_none())
            .collect();
        let of_others = self
            .cost
            .plain_bound(&self.graph, &self.schematic.selected(&others));
        self.bound = self.bound.max(lowered.bound + of_others);
    }

    /// Lowers the loss on the chip's even twin. The twin's bound holds for the chip too, and its
    /// routing is adopted if it meets the real lengths.
    pub(in crate::meander) fn count_waveguides(&mut self, options: &Options, budget: &mut Budget) {
        let Some(counted) = &self.counted else {
            return;
        };
        let twin = self.graph.even_twin();
        let mut best = Best {
            routing: self.routing.clone(),
            bound: 0,
        };
        let bound = lower_cost(
            self.context,
            twin,
            counted,
            self.cost,
            &mut best,
            options,
            budget,
        );
        if bound == self.cost.total(twin, counted, &best.routing) {
            self.counted = None;
        }
        self.bound = self.bound.max(bound);
        if !self.schematic.clear_misses(&self.graph, &mut best.routing) {
            *self.routing = best.routing;
        }
    }

    /// Raises the bound with the SAT solver, which may also find a routing with less cost.
    pub(in crate::meander) fn minimise(&mut self, budget: &mut Budget) {
        let (graph, schematic) = (&self.graph, self.schematic);
        let corridors = &mut self.context.corridors;
        let bound = match self.cost {
            Cost::Loss(losses) => {
                least_placed_loss(graph, schematic, losses, self.routing, corridors, budget)
            }
            Cost::Leakage(_) => {
                least_cost(graph, schematic, self.cost, self.routing, corridors, budget)
            }
        };
        self.bound = self.bound.max(bound);
    }
}

impl LeastCostJob<'_> {
    fn total(&self) -> u64 {
        self.cost.total(&self.graph, self.schematic, self.routing)
    }

    fn line(&self, net: usize) -> Option<TwoPin> {
        let place = self.lines.binary_search_by_key(&net, |&(net, _)| net);
        let (_, line) = self.lines[place.ok()?];
        Some(line)
    }

    /// Whether `net` is in `self.lines` and requires no length.
    fn is_open_line(&self, net: usize) -> bool {
        self.line(net).is_some_and(|line| line.length.is_none())
    }
}
