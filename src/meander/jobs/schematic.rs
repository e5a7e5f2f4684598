//! The job for `schedule::schematic`. The goal is to route a problem that has splitters, open ports
//! or relations.

use std::borrow::Cow;

use super::count::{Counting, is_countable};
use crate::meander::context::Context;
use crate::meander::nets::{Negotiation, shorten};
use crate::meander::place::{Floorplan, Packer, Planner, Unplaced};
use crate::meander::prove::sat::Prover;
use crate::meander::prove::{broken_chain, plain_bound, plain_refutation, suspects};
use crate::meander::schedule;
use crate::meander::turns::Job;
use crate::mesh::Graph;
use crate::problem::{Paths, Schematic};
use crate::search::{Answer, Best, Budget, Effort, Refutation, Standing, Verdict, routed_count};

type PlacingAnswer = Answer<Floorplan, Refutation>;

pub(in crate::meander) struct Placing<'a> {
    context: &'a mut Context,
    pub(in crate::meander) graph: &'a Graph,
    schematic: &'a Schematic,
    effort: Effort,
    /// A lower bound on the wire of every routing.
    needed: u64,
    /// The best partial routing so far, which is the routing in which the most nets are complete.
    partial: Vec<Paths>,
    planner: Option<Planner<'a>>,
    /// The negotiation among the groups, while it has overlaps left.
    packer: Option<Packer<'a>>,
    /// The last placement, if it has nets that are yet to be routed.
    plan: Option<Floorplan>,
    /// The nets of the first group that could not be placed in the latest call to `place`.
    unplaced: Vec<usize>,
    /// The pushes that the last placement and its negotiation took.
    pub(in crate::meander) routing_pushes: u64,
    prover: Option<Prover<'a>>,
}

/// Places, routes and shortens `schematic`, or refutes it.
pub(super) fn route(
    context: &mut Context,
    graph: &Graph,
    schematic: &Schematic,
    effort: Effort,
    budget: &mut Budget,
) -> Verdict {
    let mut job = Placing::new(context, graph, schematic, effort);
    match schedule::schematic(&mut job, budget).into() {
        Answer::Found(plan) => Verdict::Routed(job.finish(plan, budget)),
        Answer::Refuted(refutation) => Verdict::Refuted(refutation),
        Answer::Open => Verdict::unknown(job.partial),
    }
}

impl<'a> Placing<'a> {
    pub(in crate::meander) fn new(
        context: &'a mut Context,
        graph: &'a Graph,
        schematic: &'a Schematic,
        effort: Effort,
    ) -> Self {
        Self {
            context,
            graph,
            schematic,
            effort,
            needed: plain_bound(graph, schematic),
            partial: vec![Paths::new(); schematic.nets.len()],
            planner: None,
            packer: None,
            plan: None,
            unplaced: Vec::new(),
            routing_pushes: 0,
            prover: None,
        }
    }
}

impl Job for Placing<'_> {
    fn standing(&self) -> Option<Standing> {
        Some(Standing::Nets(self.routed_nets(&self.partial)))
    }
}

/// The conditions that the schedule checks to decide which stages to run.
impl Placing<'_> {
    /// The size of the placed nets, in waveguides. Returns `None` unless some of those nets still
    /// need to be routed by negotiation.
    pub(in crate::meander) fn size_to_negotiate(&self) -> Option<u64> {
        let plan = self.plan.as_ref()?;
        Some(Negotiation::size(self.graph, &plan.nets, self.needed))
    }

    /// The number of parts of the schematic that no splitter or relation ties together.
    pub(in crate::meander) fn part_count(&self) -> usize {
        self.schematic.parts().len()
    }

    /// Whether the schematic has a length or a relation, and the chip's waveguides are nearly
    /// equal.
    pub(in crate::meander) fn can_count(&self) -> bool {
        is_countable(self.graph, &self.schematic.nets, &self.schematic.relations)
    }

    /// Whether a group could not be placed, and that group is smaller than the whole schematic.
    pub(in crate::meander) fn has_suspects(&self) -> bool {
        (1..self.schematic.nets.len()).contains(&self.unplaced.len())
    }
}

/// The stages.
impl Placing<'_> {
    /// Refutes the schematic by parity, distance or the size of the chip, without a search.
    pub(in crate::meander) fn arithmetic(&mut self, _: &mut Budget) -> PlacingAnswer {
        plain_refutation(self.graph, self.schematic).map_or(Answer::Open, Answer::Refuted)
    }

    /// Places and routes the schematic by its numbers of waveguides, or refutes it.
    pub(in crate::meander) fn count_waveguides(&mut self, budget: &mut Budget) -> PlacingAnswer {
        if !self.can_count() {
            return Answer::Open;
        }
        // Placing on the twin overwrites the tables that the planner and the packer rely on.
        (self.planner, self.packer) = (None, None);
        let counting = Counting {
            context: self.context,
            graph: self.graph,
            schematic: self.schematic,
            effort: self.effort,
            partial: &mut self.partial,
        };
        let plan = |routing| Floorplan::of_routing(self.graph, self.schematic, routing);
        counting.decide(budget).map(plan)
    }

    /// Tries to place every group of nets. Each call tries harder than the call before.
    pub(in crate::meander) fn place(&mut self, budget: &mut Budget) -> PlacingAnswer {
        let before = budget.pushes();
        let new = || Planner::new(self.graph, self.schematic);
        let planner = self.planner.get_or_insert_with(new);
        let plan = planner.plan(self.context, self.graph, self.effort.units(), budget);
        self.routing_pushes = budget.pushes() - before;
        self.unplaced.clear();
        match plan {
            Ok(plan) if plan.is_routed() => return Answer::Found(plan),
            Ok(plan) => self.plan = Some(plan),
            Err(Unplaced { nets, routing }) => {
                self.unplaced = nets;
                self.remember(&routing);
            }
        }
        Answer::Open
    }

    /// Lets the groups negotiate for room, with a limit of `pushes`. Each call goes on from where
    /// the call before stopped. A higher `round` tries harder to place a group at all.
    pub(in crate::meander) fn pack(
        &mut self,
        round: u32,
        pushes: u64,
        budget: &mut Budget,
    ) -> PlacingAnswer {
        let is_packed = budget.within(pushes, |it| {
            if self.packer.is_none() {
                self.packer = Packer::new(self.context, self.graph, self.schematic, round, it);
            }
            (self.packer.as_mut()).is_some_and(|packer| packer.negotiate(self.context, it))
        });
        if let Some(packer) = self.packer.take_if(|_| is_packed) {
            return Answer::Found(packer.finish(self.context, self.effort.units(), budget));
        }
        if let Some(packer) = &self.packer {
            self.remember(&packer.partial_routing());
        }
        Answer::Open
    }

    /// Routes the nets that placing did not route. These are the trees, and the nets that touch no
    /// splitter.
    pub(in crate::meander) fn negotiate(&mut self, budget: &mut Budget) -> PlacingAnswer {
        let Some(Floorplan { nets, routing }) = self.plan.take() else {
            return Answer::Open;
        };
        let before = budget.pushes();
        let mut negotiation = Negotiation::new(self.context, self.graph, &nets, routing);
        let mut routing = vec![Paths::new(); nets.len()];
        if negotiation.negotiate(self.context, self.graph, &mut routing, u32::MAX, budget) {
            return Answer::Found(Floorplan { nets, routing });
        }
        self.routing_pushes += budget.pushes() - before;
        self.remember(&routing);
        Answer::Open
    }

    /// Refutes a chain of splitters if no path joins the pins at the two ends of the chain. The
    /// search for each chain has a limit of `pushes`.
    pub(in crate::meander) fn chain(&mut self, pushes: u64, budget: &mut Budget) -> PlacingAnswer {
        broken_chain(self.context, self.graph, self.schematic, pushes, budget)
            .map_why(Refutation::Nets)
    }

    /// Runs the SAT solver on the group that could not be placed.
    pub(in crate::meander) fn suspects(&mut self, budget: &mut Budget) -> PlacingAnswer {
        let group = self.schematic.selected(&self.unplaced);
        let corridors = &mut self.context.corridors;
        suspects::decide(self.graph, group, &self.unplaced, corridors, budget)
            .of_a_part()
            .map_why(Refutation::Nets)
    }

    /// Runs the SAT solver on the whole schematic. The solver resumes where its previous turn
    /// stopped.
    pub(in crate::meander) fn sat(&mut self, budget: &mut Budget) -> PlacingAnswer {
        let new = || Prover::new(self.graph, Cow::Borrowed(self.schematic));
        let prover = self.prover.get_or_insert_with(new);
        prover
            .decide(&mut self.context.corridors, budget)
            .map(|routing| Floorplan::of_routing(self.graph, self.schematic, routing))
            .map_why(Refutation::Nets)
    }
}

impl Placing<'_> {
    /// The number of nets that have paths in `routing`. Drains do not count.
    fn routed_nets(&self, routing: &[Paths]) -> usize {
        routed_count(&routing[..self.schematic.net_count()])
    }

    /// Saves `routing` as the best partial routing, if more of its nets are complete than in any
    /// earlier routing.
    fn remember(&mut self, routing: &[Paths]) {
        if self.routed_nets(routing) > self.routed_nets(&self.partial) {
            self.partial = routing[..self.schematic.nets.len()].to_vec();
        }
    }

    /// Shortens a routing, with as much work as the effort allows.
    fn finish(self, Floorplan { nets, mut routing }: Floorplan, budget: &mut Budget) -> Best {
        let (graph, bound) = (self.graph, self.needed);
        let effort = self.effort.units();
        if effort > 0 {
            let negotiation = Negotiation::new(self.context, graph, &nets, routing);
            let standing = |routing: &[Paths]| {
                Standing::wire(self.schematic.wire_length(graph, routing), bound)
            };
            routing = shorten(self.context, graph, negotiation, effort, &standing, budget);
        }
        routing.truncate(self.schematic.nets.len());
        Best { routing, bound }
    }
}
