//! The job of `schedule::NETS`: nets whose pins are known.

use std::borrow::Cow;

use crate::meander::Bench;
use crate::meander::nets::{Negotiation, direct, exchange, shorten};
use crate::meander::prove::flow::Flow;
use crate::meander::prove::sat::Prover;
use crate::meander::prove::{Doubts, room, suspects};
use crate::meander::schedule::NETS;
use crate::mesh::{ArcId, Waveguides};
use crate::problem::options::{Stage, Tuning};
use crate::problem::{NetPins, Paths, Schematic, SinkPin, wire_length};
use crate::search::{
    Answer, Best, Budget, Effort, Job, PathAllowance, Refutation, Standing, Turn, Verdict,
    least_length, least_wire_length, plain_proof, routed_count,
};

/// The first negotiation pauses once a net has been routed so often.
const PAUSES: [u32; 2] = [3, 18];
/// A circuit in which a net has more waveguides than this to spare is full rather than knotted. It gets
/// no quick proofs but the room bound.
const ROOMY: Waveguides = Waveguides(20);
/// Nets that need this share of the chip's waveguides have their room measured first. Nets that
/// need this share of their room are exchanged.
const FULL_PERCENT: u64 = 75;
/// Clause learning counts badly, so long nets on a full chip go this many rounds without it.
const COUNTING_ROUNDS: u32 = 5;
/// The flow takes on no more nets than its pushes can sweep this often. At first it must be cheap.
const FLOW_SWEEPS: u64 = 40;
const FIRST_FLOW_SWEEPS: u64 = 300;
/// After a failed negotiation, its unfinished nets get one part in this many of its pushes more.
const FILL_IN_SHARE: u64 = 4;
/// Where a conflict is likely, the first backjumping gets this many pushes more for each net.
const TRIAL_PUSHES_PER_NET: u64 = 100;
/// Pushes, by its waveguides, to find out how short a net is alone.
const BOUND_PUSHES: PathAllowance = PathAllowance {
    base: 1500,
    per_waveguide: 30,
};

type Outcome = Answer<Vec<Paths>, Refutation>;

struct Routing<'a> {
    bench: Bench<'a>,
    nets: &'a [NetPins],
    effort: Effort,
    /// No routing has less wire.
    needed: u64,
    /// The work of the first round.
    work: u64,
    /// The most nets that have been complete at once.
    partial: Vec<Paths>,
    /// While its nets are on the board.
    negotiation: Option<Negotiation>,
    /// How often the first negotiation has paused, and how often backjumping has run.
    pauses: usize,
    backjumps: usize,
    /// The nets as the last negotiation left them, the most contested first; empty until then.
    contested: Vec<usize>,
    /// A way to use as much of the chip as can be, once the room has been measured.
    fullest: Option<Vec<ArcId>>,
    flow: Option<Box<Flow>>,
    doubts: Option<Doubts>,
    prover: Option<Box<Prover<'a>>>,
}

pub(in crate::meander) fn route<'a>(
    bench: Bench<'a>,
    nets: &'a [NetPins],
    effort: Effort,
    budget: &mut Budget,
) -> Verdict {
    let graph = bench.space.graph;
    let needed = nets.iter().map(|net| least_wire_length(graph, net)).sum();
    let work = Negotiation::first_work(graph, nets, needed, budget);
    let mut job = Routing {
        bench,
        nets,
        effort,
        needed,
        work,
        partial: vec![Paths::new(); nets.len()],
        negotiation: None,
        pauses: 0,
        backjumps: 0,
        contested: Vec::new(),
        fullest: None,
        flow: None,
        doubts: None,
        prover: None,
    };
    match NETS.run(&mut job, work, budget) {
        Answer::Found(routing) => Verdict::Routed(job.finish(routing, budget)),
        Answer::Refuted(refutation) => Verdict::Refuted(refutation),
        Answer::Open => Verdict::unknown(job.partial),
    }
}

impl Job for Routing<'_> {
    type Found = Vec<Paths>;
    type Why = Refutation;

    fn suits(&self, turn: Turn, tuning: &Tuning) -> bool {
        match turn.stage {
            Stage::Direct => direct::suits(self.bench.space.graph, self.nets, self.needed, tuning),
            Stage::Backjump if self.effort == Effort::Trial && self.backjumps == 0 => true,
            Stage::Backjump | Stage::Negotiate | Stage::Flow if turn.round == 0 => !self.is_roomy(),
            Stage::Room if turn.round == 0 => self.is_full(),
            Stage::Room => self.fullest.is_none(),
            Stage::Exchange => self.is_full() && exchange::suits(self.nets),
            Stage::Suspects | Stage::Sat
                if turn.round <= COUNTING_ROUNDS && self.is_full() && self.is_roomy() =>
            {
                false
            }
            Stage::Suspects => suspects::suits(self.contested.len()),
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
        match turn.stage {
            Stage::Arithmetic => self.arithmetic(budget),
            Stage::Direct => {
                direct::route(space, &mut tools.connector, self.nets, self.needed, budget).into()
            }
            Stage::Backjump => self.backjump(turn.pushes, budget),
            Stage::Negotiate => self.negotiate(turn, budget),
            Stage::Room => {
                self.negotiation = None;
                let answer = budget.within(turn.pushes, |budget| {
                    room::measure(graph, space.board, self.nets, budget)
                });
                answer
                    .map(|fullest| self.fullest = Some(fullest))
                    .of_a_part()
            }
            Stage::Flow => budget.within(turn.pushes, |budget| self.flow(turn, budget)),
            Stage::Exchange => {
                self.negotiation = None;
                let fullest = self.fullest.as_deref().unwrap_or_default();
                budget
                    .within(turn.pushes, |budget| {
                        exchange::route(space, tools, self.nets, fullest, budget)
                    })
                    .into()
            }
            Stage::Alone => self.alone(turn.pushes, budget),
            Stage::Suspects => budget.within(turn.pushes, |budget| {
                let answer = suspects::refute_most_contested(
                    graph,
                    self.nets,
                    &self.contested,
                    corridors,
                    budget,
                );
                answer.of_a_part().map_why(Refutation::Nets)
            }),
            Stage::Sat => {
                let new = || Prover::new(graph, Cow::Owned(Schematic::of_fixed(self.nets))).into();
                let prover = self.prover.get_or_insert_with(new);
                budget
                    .within(turn.pushes, |budget| prover.decide(corridors, budget))
                    .map_why(Refutation::Nets)
            }
            other => unreachable!("{other:?} does not work on nets"),
        }
    }

    fn standing(&self) -> Option<Standing> {
        Some(Standing::Nets(routed_count(&self.partial)))
    }
}

impl Routing<'_> {
    fn is_full(&self) -> bool {
        let graph = self.bench.space.graph;
        let room = match &self.fullest {
            Some(arcs) => graph.steps.over(arcs) as usize / 2,
            None => graph.capacity(),
        };
        100 * self.needed >= FULL_PERCENT * room as u64
    }

    fn is_roomy(&self) -> bool {
        let graph = self.bench.space.graph;
        let roomy = graph.steps.for_waveguides(ROOMY);
        let has_room = |net: &NetPins, sink: &SinkPin| {
            sink.length
                .is_some_and(|it| it.least > roomy + least_length(graph, net.source, sink.arc))
        };
        self.nets
            .iter()
            .any(|net| net.sinks.iter().any(|sink| has_room(net, sink)))
    }

    fn arithmetic(&mut self, budget: &mut Budget) -> Outcome {
        let graph = self.bench.space.graph;
        for (net, pins) in self.nets.iter().enumerate() {
            for (sink, &pin) in pins.sinks.iter().enumerate() {
                if let Some(proof) = plain_proof(graph, pins.source, pin) {
                    self.doubts = Some(Doubts::about((net, sink)));
                    return self.in_plainer_words(
                        Refutation::Connection { net, sink, proof },
                        self.work,
                        budget,
                    );
                }
            }
        }
        if self.needed > graph.capacity() as u64 {
            return self.in_plainer_words(
                Refutation::Overfull {
                    needed: self.needed,
                },
                self.work / 4,
                budget,
            );
        }
        Answer::Open
    }

    /// A search can often say more than arithmetic, such as how long the shortest path is.
    fn in_plainer_words(
        &mut self,
        refutation: Refutation,
        pushes: u64,
        budget: &mut Budget,
    ) -> Outcome {
        budget
            .stage(Stage::Alone, |budget| self.alone(pushes, budget))
            .or_else(|| Answer::Refuted(refutation))
    }

    /// All nets, the most contested first.
    fn most_contested(&self) -> Vec<usize> {
        match &self.negotiation {
            Some(negotiation) => negotiation.most_contested(),
            None if self.contested.is_empty() => (0..self.nets.len()).collect(),
            None => self.contested.clone(),
        }
    }

    /// At first, the search waits for more negotiation unless the prices nearly refute the nets.
    fn flow(&mut self, turn: Turn, budget: &mut Budget) -> Outcome {
        let order = self.most_contested();
        let Bench {
            space, corridors, ..
        } = &mut self.bench;
        let flow = self.flow.get_or_insert_default();
        let sweeps = if turn.round == 0 {
            FIRST_FLOW_SWEEPS
        } else {
            FLOW_SWEEPS
        };
        flow.price(space.graph, self.nets, &order, sweeps, corridors, budget)
            .or_else(|| {
                if turn.round == 0 && !flow.nearly_refutes() {
                    return Answer::Open;
                }
                flow.search(space.graph, self.nets, space.rng, budget)
            })
    }

    fn backjump(&mut self, pushes: u64, budget: &mut Budget) -> Outcome {
        let nets = self.nets;
        let is_first = self.backjumps == 0;
        self.backjumps += 1;
        let is_trial = self.effort == Effort::Trial;
        let more = if is_first && is_trial {
            TRIAL_PUSHES_PER_NET * nets.len() as u64
        } else {
            0
        };
        let order = self.most_contested();
        let Bench {
            space, backjump, ..
        } = &mut self.bench;
        let answer = budget.within(pushes + more, |budget| {
            backjump.decide(space.graph, nets, order.into_iter(), budget)
        });
        // Its routes take no care over wire, so negotiation has the first try at those that are to
        // be kept.
        let answer = if is_first && !is_trial {
            answer.of_a_part()
        } else {
            answer
        };
        answer.map_why(Refutation::Nets)
    }

    /// The first round goes on with the negotiation that has paused. Each later one starts afresh.
    fn negotiate(&mut self, turn: Turn, budget: &mut Budget) -> Outcome {
        let Bench { space, tools, .. } = &mut self.bench;
        self.negotiation.take_if(|_| turn.round > 1);
        let new = || Negotiation::new(space, self.nets, Vec::new());
        let negotiation = self.negotiation.get_or_insert_with(new);
        let most_repairs = if turn.round == 0 {
            PAUSES[self.pauses]
        } else {
            u32::MAX
        };
        self.pauses += usize::from(turn.round == 0);
        if budget.within(turn.pushes, |it| {
            negotiation.negotiate(space, tools, &mut self.partial, most_repairs, it)
        }) {
            return Answer::Found(std::mem::take(&mut self.partial));
        }
        if turn.round == 0 {
            return Answer::Open;
        }
        self.contested = negotiation.most_contested();
        // That seldom completes the routing, but makes the most of a partial one.
        let is_done = budget.within(turn.pushes / FILL_IN_SHARE, |it| {
            negotiation.fill_in(space, tools, &mut self.partial, it)
        });
        is_done.then(|| std::mem::take(&mut self.partial)).into()
    }

    fn alone(&mut self, pushes: u64, budget: &mut Budget) -> Outcome {
        let Bench { space, tools, .. } = &mut self.bench;
        self.negotiation = None;
        let doubts = self
            .doubts
            .get_or_insert_with(|| Doubts::about_all(self.nets));
        doubts.refute_one(space, &mut tools.connector, self.nets, pushes, budget)
    }

    /// Shortens a routing as far as the effort goes.
    fn finish(mut self, routing: Vec<Paths>, budget: &mut Budget) -> Best {
        let graph = self.bench.space.graph;
        let needed = self.needed;
        let wire = |routing: &[Paths]| {
            routing
                .iter()
                .map(|paths| wire_length(graph, paths))
                .sum::<u64>()
        };
        if self.effort.units() == 0 || wire(&routing) == needed {
            return Best {
                routing,
                bound: needed,
            };
        }
        let Bench { space, tools, .. } = &mut self.bench;
        let mut negotiation = match self.negotiation.take() {
            Some(negotiation) if negotiation.is_finished() => negotiation,
            _ => Negotiation::new(space, self.nets, routing),
        };
        let standing = |routing: &[Paths]| Standing::wire(wire(routing), needed);
        let routing = shorten(
            &mut negotiation,
            space,
            tools,
            self.effort.units(),
            &standing,
            budget,
        );
        let closer = budget.stage(Stage::NetBound, |budget| {
            self.bound_by_nets(&routing, budget)
        });
        Best {
            routing,
            bound: closer.found().unwrap_or(needed),
        }
    }

    /// The wire that the nets need each on its own, if that is more than the lookahead shows.
    fn bound_by_nets(&mut self, routing: &[Paths], budget: &mut Budget) -> Answer<u64> {
        let Bench { space, tools, .. } = &mut self.bench;
        let graph = space.graph;
        space
            .board
            .clear(graph, 1, self.nets.iter().flat_map(NetPins::pins));
        let mut path = Vec::new();
        let mut bound = self.needed;
        // No search looks for so small a saving within a range.
        let under_a_waveguide = u64::from(graph.steps.for_waveguides(Waveguides::ONE) - 1);
        let slight = |sink: SinkPin| sink.length.map_or(0, |_| under_a_waveguide);
        for (net, paths) in self.nets.iter().zip(routing) {
            let least = least_wire_length(graph, net);
            if let [sink] = net.sinks[..]
                && least + slight(sink) < wire_length(graph, paths)
            {
                let pushes = BOUND_PUSHES.at(Waveguides::of(&paths[0]));
                let alone = budget.within(pushes, |it| {
                    tools
                        .connector
                        .connect_alone(space, net.source, sink, &mut path, it)
                });
                bound += alone.found().map_or(0, u64::from).saturating_sub(least);
            }
        }
        (bound > self.needed).then_some(bound).into()
    }
}
