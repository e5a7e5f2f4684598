//! The job of `schedule::SCHEMATIC`: splitters, open ports and relations.

use std::borrow::Cow;

use crate::meander::Bench;
use crate::meander::nets::{Negotiation, shorten};
use crate::meander::place::{Floorplan, Planner, Unplaced};
use crate::meander::prove::sat::Prover;
use crate::meander::prove::{broken_chain, plain_bound, plain_refutation, suspects};
use crate::meander::schedule::SCHEMATIC;
use crate::problem::options::{Stage, Tuning};
use crate::problem::{Paths, Schematic};
use crate::search::{
    Answer, Best, Budget, Effort, Job, Refutation, Standing, Turn, Verdict, routed_count,
};

/// Pushes for the SAT solver in the first round, unless placing took more.
const FIRST_WORK: u64 = 200_000;
/// Each second round doubles the pushes for negotiation, up to this often.
const MOST_DOUBLINGS: u32 = 20;

type Outcome = Answer<Floorplan, Refutation>;

struct Placing<'a> {
    bench: Bench<'a>,
    schematic: &'a Schematic,
    effort: Effort,
    /// No routing has less wire.
    needed: u64,
    /// The most nets that have been complete at once.
    partial: Vec<Paths>,
    planner: Option<Planner<'a>>,
    /// This round's placement, with the routes that it has.
    plan: Option<Floorplan>,
    /// The nets of the group that found no place in this round.
    unplaced: Vec<usize>,
    /// What placing and negotiating have taken in this round.
    routing_pushes: u64,
    prover: Option<Prover<'a>>,
}

pub(in crate::meander) fn route<'a>(
    bench: Bench<'a>,
    schematic: &'a Schematic,
    effort: Effort,
    budget: &mut Budget,
) -> Verdict {
    let mut job = Placing {
        needed: plain_bound(bench.space.graph, schematic),
        bench,
        schematic,
        effort,
        partial: vec![Paths::new(); schematic.nets.len()],
        planner: None,
        plan: None,
        unplaced: Vec::new(),
        routing_pushes: 0,
        prover: None,
    };
    match SCHEMATIC.run(&mut job, FIRST_WORK, budget) {
        Answer::Found(plan) => Verdict::Routed(job.finish(plan, budget)),
        Answer::Refuted(refutation) => Verdict::Refuted(refutation),
        Answer::Open => Verdict::unknown(job.partial),
    }
}

impl Job for Placing<'_> {
    type Found = Floorplan;
    type Why = Refutation;

    fn suits(&self, turn: Turn, _: &Tuning) -> bool {
        match turn.stage {
            Stage::Negotiate => self.plan.is_some(),
            Stage::Chain => turn.round == 1,
            Stage::Suspects => (1..self.schematic.nets.len()).contains(&self.unplaced.len()),
            _ => true,
        }
    }

    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Outcome {
        let Bench {
            space,
            tools,
            corridors,
            ..
        } = &mut self.bench;
        let graph = space.graph;
        let schematic = self.schematic;
        let proof_pushes = turn.pushes.max(self.routing_pushes);
        match turn.stage {
            Stage::Arithmetic => {
                plain_refutation(graph, schematic).map_or(Answer::Open, Answer::Refuted)
            }
            Stage::Place => self.place(budget),
            Stage::Negotiate => self.negotiate(turn.round, budget),
            Stage::Chain => broken_chain(space, tools, schematic, budget).map_why(Refutation::Nets),
            Stage::Suspects => budget.within(proof_pushes, |budget| {
                let answer = suspects::decide(
                    graph,
                    schematic.selected(&self.unplaced),
                    &self.unplaced,
                    corridors,
                    budget,
                );
                answer.of_a_part().map_why(Refutation::Nets)
            }),
            Stage::Sat => {
                let prover = self
                    .prover
                    .get_or_insert_with(|| Prover::new(graph, Cow::Borrowed(schematic)));
                let answer = budget.within(proof_pushes, |budget| prover.decide(corridors, budget));
                answer
                    .map(|routing| Floorplan::of_routing(graph, schematic, routing))
                    .map_why(Refutation::Nets)
            }
            other => unreachable!("{other:?} does not work on a schematic"),
        }
    }

    fn standing(&self) -> Option<Standing> {
        Some(Standing::Nets(self.count(&self.partial)))
    }
}

impl Placing<'_> {
    /// The nets that have paths, drains aside.
    fn count(&self, routing: &[Paths]) -> usize {
        routed_count(&routing[..self.schematic.net_count()])
    }

    fn remember(&mut self, routing: &[Paths]) {
        if self.count(routing) > self.count(&self.partial) {
            self.partial = routing[..self.schematic.nets.len()].to_vec();
        }
    }

    fn place(&mut self, budget: &mut Budget) -> Outcome {
        let Bench { space, tools, .. } = &mut self.bench;
        let before = budget.pushes();
        let planner = self
            .planner
            .get_or_insert_with(|| Planner::new(space.graph, self.schematic));
        let plan = planner.plan(space, tools, self.effort.units(), budget);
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

    /// Routes what placing has left: trees, and the nets that meet no splitter.
    fn negotiate(&mut self, round: u32, budget: &mut Budget) -> Outcome {
        let Bench { space, tools, .. } = &mut self.bench;
        let Some(Floorplan { nets, routing }) = self.plan.take() else {
            return Answer::Open;
        };
        let before = budget.pushes();
        let doublings = ((round - 1) / 2).min(MOST_DOUBLINGS);
        let pushes = Negotiation::first_work(space.graph, &nets, self.needed, budget)
            .saturating_mul(1 << doublings);
        let mut negotiation = Negotiation::new(space, &nets, routing);
        let mut routing = vec![Paths::new(); nets.len()];
        if budget.within(pushes, |budget| {
            negotiation.negotiate(space, tools, &mut routing, u32::MAX, budget)
        }) {
            return Answer::Found(Floorplan { nets, routing });
        }
        self.routing_pushes += budget.pushes() - before;
        self.remember(&routing);
        Answer::Open
    }

    /// Shortens a routing as far as the effort goes.
    fn finish(mut self, Floorplan { nets, mut routing }: Floorplan, budget: &mut Budget) -> Best {
        let Bench { space, tools, .. } = &mut self.bench;
        let graph = space.graph;
        if self.effort.units() > 0 {
            let mut negotiation = Negotiation::new(space, &nets, routing);
            let standing = |routing: &[Paths]| {
                Standing::wire(self.schematic.wire_length(graph, routing), self.needed)
            };
            routing = shorten(
                &mut negotiation,
                space,
                tools,
                self.effort.units(),
                &standing,
                budget,
            );
        }
        routing.truncate(self.schematic.nets.len());
        Best {
            routing,
            bound: self.needed,
        }
    }
}
