//! The job of `schedule::least_loss`: lowering the loss of a routing, and bounding that loss.
//!
//! Every step keeps the routing legal, so a limit only ends the job early.
//!
//! This folder may import from the folders that `optimise` imports from.

mod cheapest;
mod conflict_based;
mod fresh_starts;
mod least_loss;
mod pieces;
mod placements;

use self::cheapest::{Cheapest, TwoPin};
use self::conflict_based::Bundle;
use self::pieces::Pieces;
use self::placements::least_placed_loss;
use crate::meander::context::Context;
use crate::meander::prove::{least_passes, relaxed_to_counts};
use crate::meander::schedule;
use crate::meander::turns::{ImprovingJob, Job};
use crate::mesh::{Graph, Waveguides};
use crate::problem::options::Options;
use crate::problem::{Anchor, LossTable, NetPins, Paths, Schematic};
use crate::search::{Budget, Standing};

pub(in crate::meander) struct LeastLossJob<'a> {
    context: &'a mut Context,
    cheapest: Cheapest,
    /// The problem's graph, with every pin marked as held.
    graph: Graph,
    schematic: &'a Schematic,
    losses: &'a LossTable,
    routing: &'a mut Vec<Paths>,
    /// A proved lower bound on the loss of every routing.
    bound: u64,
    /// The nets that can be searched as independent connections. Each has one sink, touches no
    /// splitter, and is not part of a relation. The list is sorted by the net's number, which is
    /// the first field of each entry.
    lines: Vec<(usize, TwoPin)>,
    /// The schematic in numbers of waveguides, with `--optimal` on nearly equal waveguides. It is
    /// dropped once its least loss is known.
    counted: Option<Schematic>,
}

/// Lowers the loss of `routing`, with as much work as the effort allows. If `options.optimal` is
/// set, continues until the routing is proved to have the least loss. Returns a lower bound on the
/// loss.
pub(crate) fn lower_loss(
    context: &mut Context,
    graph: &Graph,
    schematic: &Schematic,
    losses: &LossTable,
    routing: &mut Vec<Paths>,
    options: &Options,
    budget: &mut Budget,
) -> u64 {
    let mut graph = graph.clone();
    let pins = schematic.nets.iter().flat_map(NetPins::pins);
    graph.set_held(pins.filter_map(Anchor::arc), true);
    let related = schematic.related_nets();
    let unrelated = (0..schematic.nets.len()).filter(|net| !related.contains(net));
    let line = |net: usize| Some((net, TwoPin::of(&schematic.nets[net])?));
    let mut job = LeastLossJob {
        context,
        cheapest: Cheapest::default(),
        bound: least_passes(&graph, schematic) * losses.least,
        counted: options
            .optimal
            .then(|| relaxed_to_counts(&graph, schematic))
            .flatten(),
        graph,
        schematic,
        losses,
        routing,
        lines: unrelated.filter_map(line).collect(),
    };
    schedule::least_loss(&mut job, options, budget);
    job.bound
}

impl Job for LeastLossJob<'_> {
    fn standing(&self) -> Option<Standing> {
        Some(Standing::loss(self.loss(), self.bound))
    }
}

impl ImprovingJob for LeastLossJob<'_> {
    fn gap(&self) -> u64 {
        debug_assert!(self.bound <= self.loss(), "no bound is above a routing");
        self.loss().saturating_sub(self.bound)
    }
}

/// Facts about the routing that the schedule uses to decide which stages to run.
impl LeastLossJob<'_> {
    /// The approximate number of waveguides that the routing uses.
    pub(in crate::meander) fn size(&self) -> Waveguides {
        let wire = self.schematic.wire_length(&self.graph, self.routing);
        self.graph.steps.in_waveguides(wire)
    }

    /// Whether any net has one sink, touches no splitter, and is not part of a relation.
    pub(in crate::meander) fn has_lines(&self) -> bool {
        !self.lines.is_empty()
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
impl LeastLossJob<'_> {
    /// Reroutes each stretch of each net for the least loss, while the other routes stay in place.
    pub(in crate::meander) fn pieces(&mut self, budget: &mut Budget) {
        Pieces::new(&self.graph, self.schematic, self.losses, self.routing)
            .lower(&mut self.cheapest, budget);
    }

    /// Searches for the least total loss of the nets in `self.lines`, ignoring all other nets. If
    /// the problem has other nets, this stage only raises the bound, and leaves the routing
    /// unchanged.
    pub(in crate::meander) fn all_lines(&mut self, budget: &mut Budget) {
        let with_path = |&(net, line): &(usize, TwoPin)| (line, self.routing[net][0].clone());
        let (lines, paths): (Vec<_>, Vec<_>) = self.lines.iter().map(with_path).unzip();
        let bundle = Bundle {
            graph: &self.graph,
            losses: self.losses,
            lines: &lines,
            paths: &paths,
        };
        let lowered = bundle.lower_in_groups(&mut self.cheapest, budget);
        if let Some(paths) = lowered.paths
            && lines.len() == self.routing.len()
        {
            *self.routing = paths.into_iter().map(|path| vec![path]).collect();
        }
        let others: Vec<_> = (0..self.schematic.net_count())
            .filter(|&net| self.line(net).is_none())
            .collect();
        let passes_of_others = least_passes(&self.graph, &self.schematic.selected(&others));
        let bound = lowered.bound + passes_of_others * self.losses.least;
        self.bound = self.bound.max(bound);
    }

    /// Lowers the loss on the chip's even twin. The twin's bound holds for the chip too, and its
    /// routing is adopted if it meets the real lengths.
    pub(in crate::meander) fn count_waveguides(&mut self, options: &Options, budget: &mut Budget) {
        let Some(counted) = &self.counted else {
            return;
        };
        let Self { losses, .. } = *self;
        let twin = self.graph.even_twin();
        let mut routing = self.routing.clone();
        let bound = lower_loss(
            self.context,
            twin,
            counted,
            losses,
            &mut routing,
            options,
            budget,
        );
        if bound == losses.total(counted, &routing) {
            self.counted = None;
        }
        self.bound = self.bound.max(bound);
        if !self.schematic.clear_misses(&self.graph, &mut routing) {
            *self.routing = routing;
        }
    }

    /// Raises the bound with the SAT solver, which may also find a routing with less loss.
    pub(in crate::meander) fn minimise(&mut self, budget: &mut Budget) {
        let bound = least_placed_loss(
            &self.graph,
            self.schematic,
            self.losses,
            self.routing,
            &mut self.context.corridors,
            budget,
        );
        self.bound = self.bound.max(bound);
    }
}

impl LeastLossJob<'_> {
    fn loss(&self) -> u64 {
        self.losses.total(self.schematic, self.routing)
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
