//! The job for `schedule::lone`. The goal is to route a problem that has only one connection.
//!
//! The searches for a single connection nearly always decide the problem at once. If they fail,
//! they are run alternately with the provers that are used for whole circuits.

use std::borrow::Cow;
use std::slice;

use super::count::{Counting, is_countable};
use crate::meander::connect::least_saving;
use crate::meander::context::Context;
use crate::meander::prove::flow::Flow;
use crate::meander::prove::sat::Prover;
use crate::meander::schedule;
use crate::meander::turns::Job;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, NetPins, Paths, Schematic};
use crate::search::{
    Answer, Best, Budget, Effort, Ends, Proof, Refutation, Verdict, least_wire_length,
};

/// The stage `flow` runs only if it has enough pushes to sweep the corridor this many times.
const FLOW_SWEEPS: u64 = 10;

/// A path for the connection, and a lower bound on the length of any allowed path.
pub(in crate::meander) struct Joined {
    pub(super) path: Vec<ArcId>,
    /// No allowed path is shorter than this length.
    bound: u32,
    /// Whether `path` came from a search that minimises the length, and that search did not run out
    /// of budget. If so, no further shortening is tried.
    is_final: bool,
}

pub(in crate::meander) struct Lone<'a> {
    context: &'a mut Context,
    pub(in crate::meander) graph: &'a Graph,
    net: &'a NetPins,
    flow: Option<Box<Flow>>,
    prover: Option<Box<Prover<'a>>>,
}

/// Routes or refutes `net`, which has one sink and is alone on the chip.
pub(super) fn route(
    context: &mut Context,
    graph: &Graph,
    net: &NetPins,
    budget: &mut Budget,
) -> Verdict {
    let mut job = Lone::new(context, graph, net);
    match schedule::lone(&mut job, budget).into() {
        Answer::Found(joined) => {
            let Joined { path, bound, .. } = job.shortened(joined, budget);
            Verdict::Routed(Best {
                routing: vec![vec![path]],
                bound: bound.into(),
            })
        }
        Answer::Refuted(proof) => Verdict::Refuted(Refutation::Connection {
            net: 0,
            sink: 0,
            proof,
        }),
        Answer::Open => Verdict::unknown(vec![Paths::new()]),
    }
}

impl<'a> Lone<'a> {
    pub(in crate::meander) fn new(
        context: &'a mut Context,
        graph: &'a Graph,
        net: &'a NetPins,
    ) -> Self {
        Self {
            context,
            graph,
            net,
            flow: None,
            prover: None,
        }
    }
}

impl Job for Lone<'_> {}

impl Lone<'_> {
    /// The approximate number of waveguides that the connection's required length needs.
    pub(in crate::meander) fn size(&self) -> Waveguides {
        let least = self.net.sinks[0].length.map_or(0, |length| length.least);
        self.graph.steps.in_waveguides(least)
    }

    /// Runs the searches for one connection.
    pub(in crate::meander) fn search(&mut self, budget: &mut Budget) -> Answer<Joined> {
        self.search_at(self.net.sinks[0].length, budget)
    }

    /// Whether the connection has a length, and the chip's waveguides are nearly equal.
    pub(in crate::meander) fn can_count(&self) -> bool {
        is_countable(self.graph, slice::from_ref(self.net), &[])
    }

    /// Routes or refutes the connection by its number of waveguides.
    pub(in crate::meander) fn count_waveguides(&mut self, budget: &mut Budget) -> Answer<Joined> {
        if !self.can_count() {
            return Answer::Open;
        }
        let counting = Counting {
            context: self.context,
            graph: self.graph,
            schematic: &Schematic::of_fixed(slice::from_ref(self.net)),
            effort: Effort::Trial,
            partial: &mut Vec::new(),
        };
        match counting.decide(budget) {
            Answer::Refuted(Refutation::Connection { proof, .. }) => Answer::Refuted(proof),
            answer => self.joined_by_prover(answer),
        }
    }

    /// Puts prices on the waveguides in the connection's corridor, and then runs a search that is
    /// guided by those prices.
    pub(in crate::meander) fn flow(&mut self, budget: &mut Budget) -> Answer<Joined> {
        let Context { corridors, rng, .. } = self.context;
        let nets = slice::from_ref(self.net);
        let flow = self.flow.get_or_insert_default();
        let answer = flow
            .price(self.graph, nets, &[0], FLOW_SWEEPS, corridors, budget)
            .or_else(|| flow.search(self.graph, nets, rng, budget));
        self.joined_by_prover(answer)
    }

    /// Runs the SAT solver on the connection. The solver resumes where its previous turn stopped.
    pub(in crate::meander) fn sat(&mut self, budget: &mut Budget) -> Answer<Joined> {
        let prover = self.prover.get_or_insert_with(|| {
            let schematic = Schematic::of_fixed(slice::from_ref(self.net));
            Prover::new(self.graph, Cow::Owned(schematic)).into()
        });
        let answer = prover.decide(&mut self.context.corridors, budget);
        self.joined_by_prover(answer)
    }

    fn search_at(&mut self, length: Option<Length>, budget: &mut Budget) -> Answer<Joined> {
        let Self { graph, net, .. } = *self;
        let ends = Ends::of_line(net);
        let mut path = Vec::new();
        self.context.reserve(graph, net.pins());
        let answer = self
            .context
            .connect(graph, 0, ends, length, &mut path, budget);
        answer.map(|bound| Joined {
            path,
            bound,
            is_final: !budget.is_spent(),
        })
    }

    /// Converts a prover's answer to a `Joined`. A prover accepts any length in the allowed range,
    /// so a shorter path may exist, and the result is not final.
    fn joined_by_prover<Why>(&self, answer: Answer<Vec<Paths>, Why>) -> Answer<Joined> {
        let joined = |routing: Vec<Paths>| Joined {
            path: routing.concat().concat(),
            bound: least_wire_length(self.graph, self.net) as u32,
            is_final: false,
        };
        answer.map(joined).map_why(|_| Proof::Exhausted)
    }

    /// Looks for a path that is shorter than `joined` but still has an allowed length. Does nothing
    /// if `joined` is final.
    fn shortened(&mut self, joined: Joined, budget: &mut Budget) -> Joined {
        let graph = self.graph;
        if joined.is_final {
            return joined;
        }
        let length = graph.path_length(&joined.path);
        if length < joined.bound + least_saving(graph) {
            return joined;
        }
        let shorter = Length {
            least: joined.bound,
            most: length - least_saving(graph),
        };
        let pushes = schedule::lone_shortening_pushes(graph.steps.in_waveguides(shorter.least));
        match budget.within(pushes, |budget| self.search_at(Some(shorter), budget)) {
            Answer::Found(better) => better,
            Answer::Refuted(_) => Joined {
                bound: shorter.most + graph.lookahead.period,
                ..joined
            },
            Answer::Open => joined,
        }
    }
}
