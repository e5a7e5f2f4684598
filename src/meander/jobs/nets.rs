//! The job for `schedule::nets`. The goal is to route nets whose pins are all known.

use std::borrow::Cow;
use std::mem;

use super::count::{Counting, is_countable};
use crate::meander::context::Context;
use crate::meander::nets::{Negotiation, direct, exchange, shorten};
use crate::meander::prove::flow::Flow;
use crate::meander::prove::sat::Prover;
use crate::meander::prove::{Doubts, room, suspects};
use crate::meander::schedule;
use crate::meander::turns::Job;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{NetPins, Paths, Schematic, SinkPin, wire_length};
use crate::search::{
    Answer, Best, Budget, Effort, PathAllowance, Refutation, Standing, Verdict, least_length,
    least_wire_length, plain_proof, routed_count,
};

/// The stage `flow` must be able to afford this many sweeps over the nets' corridors. If a sweep
/// costs too much, the stage leaves out some nets.
const FLOW_SWEEPS: u64 = 40;
/// The stage `quick_flow` must be able to afford this many sweeps over the nets' corridors. This
/// number is higher than `FLOW_SWEEPS`, so the stage includes fewer nets and stays cheap.
const QUICK_FLOW_SWEEPS: u64 = 100;

type NetsAnswer = Answer<Vec<Paths>, Refutation>;

pub(in crate::meander) struct Nets<'a> {
    context: &'a mut Context,
    graph: &'a Graph,
    nets: &'a [NetPins],
    effort: Effort,
    /// A lower bound on the wire of every routing.
    needed: u64,
    /// The best partial routing so far, which is the routing in which the most nets are complete.
    partial: Vec<Paths>,
    /// The latest negotiation. It is kept only while its nets are on the board.
    negotiation: Option<Negotiation>,
    /// All nets, the most contested first. It is empty until a full negotiation has failed.
    contested: Vec<usize>,
    /// The arcs of a flow that uses as much of the chip as possible. They are known once the room
    /// has been measured.
    fullest: Option<Vec<ArcId>>,
    flow: Option<Box<Flow>>,
    doubts: Option<Doubts>,
    prover: Option<Box<Prover<'a>>>,
}

/// Routes and shortens `nets`, or refutes them.
pub(super) fn route(
    context: &mut Context,
    graph: &Graph,
    nets: &[NetPins],
    effort: Effort,
    budget: &mut Budget,
) -> Verdict {
    let mut job = Nets::new(context, graph, nets, effort);
    match schedule::nets(&mut job, budget).into() {
        Answer::Found(routing) => Verdict::Routed(job.finish(routing, budget)),
        Answer::Refuted(refutation) => Verdict::Refuted(refutation),
        Answer::Open => Verdict::unknown(job.partial),
    }
}

impl<'a> Nets<'a> {
    pub(in crate::meander) fn new(
        context: &'a mut Context,
        graph: &'a Graph,
        nets: &'a [NetPins],
        effort: Effort,
    ) -> Self {
        Self {
            context,
            graph,
            nets,
            effort,
            needed: nets.iter().map(|net| least_wire_length(graph, net)).sum(),
            partial: vec![Paths::new(); nets.len()],
            negotiation: None,
            contested: Vec::new(),
            fullest: None,
            flow: None,
            doubts: None,
            prover: None,
        }
    }
}

impl Job for Nets<'_> {
    fn standing(&self) -> Option<Standing> {
        Some(Standing::Nets(routed_count(&self.partial)))
    }
}

/// The conditions that the schedule checks to decide which stages to run.
impl Nets<'_> {
    pub(in crate::meander) fn count(&self) -> usize {
        self.nets.len()
    }

    /// The nets' total size, in waveguides. The schedule gives negotiation more pushes for a
    /// greater size.
    pub(in crate::meander) fn size(&self) -> u64 {
        Negotiation::size(self.graph, self.nets, self.needed)
    }

    /// Whether every net has just one sink.
    pub(in crate::meander) fn are_lines(&self) -> bool {
        self.nets.iter().all(NetPins::is_line)
    }

    /// Whether some sink has no required length.
    pub(in crate::meander) fn have_open_length(&self) -> bool {
        let mut sinks = self.nets.iter().flat_map(|net| &net.sinks);
        sinks.any(|sink| sink.length.is_none())
    }

    /// Whether the wire that the nets need, multiplied by `times`, fits within the chip's capacity.
    pub(in crate::meander) fn fit(&self, times: u64) -> bool {
        self.needed * times <= self.graph.capacity() as u64
    }

    /// Whether the nets need at least the given percentage of the wire that the chip can hold.
    /// Until the stage `room` has measured that amount, the chip's full capacity is used instead.
    pub(in crate::meander) fn fill(&self, percent: u64) -> bool {
        let room = match &self.fullest {
            Some(arcs) => self.graph.steps.over(arcs) as usize / 2,
            None => self.graph.capacity(),
        };
        100 * self.needed >= percent * room as u64
    }

    /// Whether any connection's required length exceeds the distance between its pins by more than
    /// `detour`.
    pub(in crate::meander) fn have_detour_beyond(&self, detour: Waveguides) -> bool {
        let detour = self.graph.steps.for_waveguides(detour);
        let has_detour = |net: &NetPins, sink: &SinkPin| {
            sink.length.is_some_and(|it| {
                it.least > detour + least_length(self.graph, net.source, sink.arc)
            })
        };
        self.nets
            .iter()
            .any(|net| net.sinks.iter().any(|sink| has_detour(net, sink)))
    }

    /// Whether some net has a length, and the chip's waveguides are nearly equal.
    pub(in crate::meander) fn can_count(&self) -> bool {
        is_countable(self.graph, self.nets, &[])
    }

    /// Whether the caller expects a conflict, and only wants to know if a routing exists.
    pub(in crate::meander) fn is_trial(&self) -> bool {
        self.effort == Effort::Trial
    }

    pub(in crate::meander) fn has_measured_room(&self) -> bool {
        self.fullest.is_some()
    }

    /// Whether negotiation has ranked enough nets for the stage `suspects`, which tests the most
    /// contested nets without the other nets.
    pub(in crate::meander) fn has_suspects(&self) -> bool {
        suspects::can_pick_from(self.contested.len())
    }
}

/// The stages. Only one stage can use the board at a time, so a stage that clears the board first
/// discards `self.negotiation`.
impl Nets<'_> {
    /// Checks whether parity or distance makes any connection impossible, and whether the nets need
    /// more wire than the chip has.
    pub(in crate::meander) fn arithmetic(&mut self) -> Option<Refutation> {
        for (net, pins) in self.nets.iter().enumerate() {
            for (sink, &pin) in pins.sinks.iter().enumerate() {
                if let Some(proof) = plain_proof(self.graph, pins.source, pin) {
                    self.doubts = Some(Doubts::about((net, sink)));
                    return Some(Refutation::Connection { net, sink, proof });
                }
            }
        }
        let needed = self.needed;
        (!self.fit(1)).then_some(Refutation::Overfull { needed })
    }

    /// Routes or refutes the nets by their numbers of waveguides. If some nets then miss their
    /// lengths, the next negotiation starts from the routes of the others.
    pub(in crate::meander) fn count_waveguides(&mut self, budget: &mut Budget) -> NetsAnswer {
        let Self { graph, nets, .. } = *self;
        if !self.can_count() {
            return Answer::Open;
        }
        let counting = Counting {
            context: self.context,
            graph,
            schematic: &Schematic::of_fixed(nets),
            // The routing is shortened later, by its real lengths.
            effort: match self.effort {
                Effort::Shorten(_) => Effort::Shorten(0),
                Effort::Trial => Effort::Trial,
            },
            partial: &mut self.partial,
        };
        let answer = counting.decide(budget);
        let resumed = || Negotiation::new(self.context, graph, nets, self.partial.clone());
        self.negotiation = answer.is_open().then(resumed);
        answer
    }

    /// Routes the nets one after another, with no rip-up.
    pub(in crate::meander) fn direct(&mut self, budget: &mut Budget) -> NetsAnswer {
        self.negotiation = None;
        direct::route(self.context, self.graph, self.nets, self.needed, budget).into()
    }

    /// Measures how much wire the chip can hold, given the nets' pins. Refutes the nets if they
    /// need more wire than that.
    pub(in crate::meander) fn room(&mut self, budget: &mut Budget) -> NetsAnswer {
        self.negotiation = None;
        room::measure(self.graph, &mut self.context.board, self.nets, budget)
            .map(|fullest| self.fullest = Some(fullest))
            .of_a_part()
    }

    /// Extends all nets from their pins, one arc at a time. At a dead end, the search jumps back to
    /// the choice that caused it.
    pub(in crate::meander) fn backjump(&mut self, budget: &mut Budget) -> NetsAnswer {
        let order = self.most_contested().into_iter();
        let backjump = &mut self.context.backjump;
        backjump
            .decide(self.graph, self.nets, order, budget)
            .map_why(Refutation::Nets)
    }

    /// Runs backjumping only for a refutation. Any routing that it finds is discarded, because
    /// negotiation finds routings with less wire.
    pub(in crate::meander) fn backjump_to_refute(&mut self, budget: &mut Budget) -> NetsAnswer {
        self.backjump(budget).of_a_part()
    }

    /// Starts a negotiation, or resumes a paused one. Pauses when the number of repairs to any one
    /// net reaches `most_repairs`.
    pub(in crate::meander) fn negotiate_until(
        &mut self,
        most_repairs: u32,
        budget: &mut Budget,
    ) -> NetsAnswer {
        let Self { graph, nets, .. } = *self;
        self.negotiation.take_if(|it| it.is_given_up());
        let new = || Negotiation::new(self.context, graph, nets, Vec::new());
        let negotiation = self.negotiation.get_or_insert_with(new);
        let is_done =
            negotiation.negotiate(self.context, graph, &mut self.partial, most_repairs, budget);
        is_done.then(|| mem::take(&mut self.partial)).into()
    }

    /// Negotiates with a limit of `pushes`. If the negotiation fails, tries to route the unfinished
    /// nets through the remaining free waveguides, so that the partial routing is as complete as
    /// possible. That second step has a total limit of `fill_in_pushes`.
    pub(in crate::meander) fn negotiate(
        &mut self,
        pushes: u64,
        fill_in_pushes: u64,
        budget: &mut Budget,
    ) -> NetsAnswer {
        let answer = budget.within(pushes, |it| self.negotiate_until(u32::MAX, it));
        answer.or_else(|| budget.within(fill_in_pushes, |it| self.fill_in(it)))
    }

    /// Puts prices on the waveguides, and then runs a search that is guided by those prices.
    pub(in crate::meander) fn flow(&mut self, budget: &mut Budget) -> NetsAnswer {
        self.price(FLOW_SWEEPS, budget)
            .or_else(|| self.search_under_prices(budget))
    }

    /// A cheaper form of `flow`, which may leave out more nets. Starts a search only if no net was
    /// left out.
    pub(in crate::meander) fn quick_flow(&mut self, budget: &mut Budget) -> NetsAnswer {
        self.price(QUICK_FLOW_SWEEPS, budget).or_else(|| {
            if self.flow.get_or_insert_default().has_all_nets() {
                self.search_under_prices(budget)
            } else {
                Answer::Open
            }
        })
    }

    /// Routes the nets without their minimum lengths. The nets then swap stretches of their paths
    /// until each net has its required length.
    pub(in crate::meander) fn exchange(&mut self, budget: &mut Budget) -> NetsAnswer {
        self.negotiation = None;
        let fullest = self.fullest.as_deref().unwrap_or_default();
        exchange::route(self.context, self.graph, self.nets, fullest, budget).into()
    }

    /// Tries to refute a single connection, by searching for each connection's path separately.
    /// `pushes` is the limit for all these searches together.
    pub(in crate::meander) fn alone(&mut self, pushes: u64, budget: &mut Budget) -> NetsAnswer {
        self.negotiation = None;
        let all = || Doubts::about_all(self.nets);
        let doubts = self.doubts.get_or_insert_with(all);
        doubts.refute_one(self.context, self.graph, self.nets, pushes, budget)
    }

    /// Runs the SAT solver on small sets of the most contested nets.
    pub(in crate::meander) fn suspects(&mut self, budget: &mut Budget) -> NetsAnswer {
        let corridors = &mut self.context.corridors;
        suspects::refute_most_contested(self.graph, self.nets, &self.contested, corridors, budget)
            .of_a_part()
            .map_why(Refutation::Nets)
    }

    /// Runs the SAT solver on all nets. The solver resumes where its previous turn stopped.
    pub(in crate::meander) fn sat(&mut self, budget: &mut Budget) -> NetsAnswer {
        let new = || Prover::new(self.graph, Cow::Owned(Schematic::of_fixed(self.nets))).into();
        let prover = self.prover.get_or_insert_with(new);
        prover
            .decide(&mut self.context.corridors, budget)
            .map_why(Refutation::Nets)
    }

    /// Computes a lower bound on the wire length, by finding the shortest route of each line
    /// separately. The answer is open unless the new bound is higher than the existing bound.
    pub(in crate::meander) fn bound_by_nets(
        &mut self,
        routing: &[Paths],
        per_net: PathAllowance,
        budget: &mut Budget,
    ) -> Answer<u64> {
        let Self { graph, nets, .. } = *self;
        self.negotiation = None;
        self.context
            .reserve(graph, nets.iter().flat_map(NetPins::pins));
        let mut path = Vec::new();
        let mut bound = self.needed;
        // For a line with a range of allowed lengths, the searches ignore savings of less than one
        // waveguide.
        let under_a_waveguide = u64::from(graph.steps.for_waveguides(Waveguides::ONE) - 1);
        let ignored_saving = |sink: SinkPin| sink.length.map_or(0, |_| under_a_waveguide);
        for (net, paths) in nets.iter().zip(routing) {
            let least = least_wire_length(graph, net);
            if let [sink] = net.sinks[..]
                && least + ignored_saving(sink) < wire_length(graph, paths)
            {
                let alone = budget.within(per_net.at(Waveguides::of(&paths[0])), |it| {
                    self.context
                        .connect_alone(graph, net.source, sink, &mut path, it)
                });
                bound += alone.found().map_or(0, u64::from).saturating_sub(least);
            }
        }
        (bound > self.needed).then_some(bound).into()
    }
}

impl Nets<'_> {
    /// All nets, sorted from the most contested to the least. If no negotiation has run, the nets
    /// keep their original order.
    fn most_contested(&self) -> Vec<usize> {
        match &self.negotiation {
            Some(negotiation) => negotiation.most_contested(),
            None if self.contested.is_empty() => (0..self.nets.len()).collect(),
            None => self.contested.clone(),
        }
    }

    /// Ends the negotiation, and tries to route its unfinished nets through the remaining free
    /// waveguides.
    fn fill_in(&mut self, budget: &mut Budget) -> NetsAnswer {
        let Some(negotiation) = &mut self.negotiation else {
            return Answer::Open;
        };
        self.contested = negotiation.most_contested();
        let is_done = negotiation.fill_in(self.context, self.graph, &mut self.partial, budget);
        is_done.then(|| mem::take(&mut self.partial)).into()
    }

    fn price(&mut self, sweeps: u64, budget: &mut Budget) -> NetsAnswer {
        let order = self.most_contested();
        let corridors = &mut self.context.corridors;
        let flow = self.flow.get_or_insert_default();
        flow.price(self.graph, self.nets, &order, sweeps, corridors, budget)
    }

    fn search_under_prices(&mut self, budget: &mut Budget) -> NetsAnswer {
        let flow = self.flow.get_or_insert_default();
        flow.search(self.graph, self.nets, &mut self.context.rng, budget)
    }

    /// Shortens a routing with as much work as the effort allows, and computes a lower bound on the
    /// wire length.
    fn finish(mut self, routing: Vec<Paths>, budget: &mut Budget) -> Best {
        let Self { graph, needed, .. } = self;
        let effort = self.effort.units();
        let wire = |routing: &[Paths]| routing.iter().map(|it| wire_length(graph, it)).sum();
        if effort == 0 || needed == wire(&routing) {
            return Best {
                routing,
                bound: needed,
            };
        }
        let negotiation = match self.negotiation.take() {
            Some(negotiation) if negotiation.is_finished() => negotiation,
            _ => Negotiation::new(self.context, graph, self.nets, routing),
        };
        let standing = |routing: &[Paths]| Standing::wire(wire(routing), needed);
        let routing = shorten(self.context, graph, negotiation, effort, &standing, budget);
        let bound = schedule::net_bound(&mut self, &routing, budget).unwrap_or(needed);
        Best { routing, bound }
    }
}
