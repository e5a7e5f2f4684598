//! The job of `schedule::LONE`: a problem of one connection.
//!
//! The searches for a connection nearly always decide it at once. If they do not, they take turns
//! with the provers that circuits have.

use std::borrow::Cow;
use std::slice;

use crate::meander::Bench;
use crate::meander::connect::{IMPROVEMENT, least_saving};
use crate::meander::prove::flow::Flow;
use crate::meander::prove::sat::Prover;
use crate::meander::schedule::LONE;
use crate::mesh::ArcId;
use crate::problem::options::{Stage, Tuning};
use crate::problem::{Length, NetPins, Paths, Schematic};
use crate::search::{
    Answer, Best, Budget, Ends, Job, PathAllowance, Proof, Refutation, Turn, Verdict,
    least_wire_length,
};

/// Pushes for the first search, by the connection's length. It also gets one for each arc of the
/// chip, since a shortest path may have to look at them all.
const FIRST_WORK: PathAllowance = PathAllowance {
    base: 20_000,
    per_waveguide: 150,
};
/// The flow lays out no larger a corridor than its pushes can sweep this often.
const FLOW_SWEEPS: u64 = 10;

/// A path, and how short one could be.
struct Joined {
    path: Vec<ArcId>,
    /// Proved: no path is shorter.
    bound: u32,
    /// Whether the search for a shorter path within the range has had all its work.
    is_final: bool,
}

struct Lone<'a> {
    bench: Bench<'a>,
    net: &'a NetPins,
    flow: Option<Box<Flow>>,
    prover: Option<Box<Prover<'a>>>,
}

/// `net` has one sink.
pub(in crate::meander) fn route<'a>(
    bench: Bench<'a>,
    net: &'a NetPins,
    budget: &mut Budget,
) -> Verdict {
    let graph = bench.space.graph;
    let length = net.sinks[0].length;
    let size = graph.steps.in_waveguides(length.map_or(0, |it| it.least));
    let work = FIRST_WORK.at(size) + graph.arc_count() as u64;
    let mut job = Lone {
        bench,
        net,
        flow: None,
        prover: None,
    };
    let answer = budget
        .within(work, |budget| job.search(length, budget))
        .or_else(|| LONE.run(&mut job, work, budget));
    match answer {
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

impl Job for Lone<'_> {
    type Found = Joined;
    type Why = Proof;

    fn suits(&self, _: Turn, _: &Tuning) -> bool {
        true
    }

    fn run(&mut self, turn: Turn, budget: &mut Budget) -> Answer<Joined> {
        budget.within(turn.pushes, |budget| match turn.stage {
            Stage::Alone => self.search(self.net.sinks[0].length, budget),
            Stage::Flow => self.flow(budget),
            Stage::Sat => self.sat(budget),
            other => unreachable!("{other:?} does not work on a lone connection"),
        })
    }
}

impl Lone<'_> {
    fn search(&mut self, length: Option<Length>, budget: &mut Budget) -> Answer<Joined> {
        let Bench { space, tools, .. } = &mut self.bench;
        let mut path = Vec::new();
        space.board.clear(space.graph, 1, self.net.pins());
        let ends = Ends {
            from: self.net.source,
            to: self.net.sinks[0].arc,
        };
        let answer = tools
            .connector
            .connect(space, 0, ends, length, &mut path, budget);
        answer.map(|bound| Joined {
            path,
            bound,
            is_final: !budget.is_spent(),
        })
    }

    fn flow(&mut self, budget: &mut Budget) -> Answer<Joined> {
        let Bench {
            space, corridors, ..
        } = &mut self.bench;
        let nets = slice::from_ref(self.net);
        let flow = self.flow.get_or_insert_default();
        let answer = flow
            .price(space.graph, nets, &[0], FLOW_SWEEPS, corridors, budget)
            .or_else(|| flow.search(space.graph, nets, space.rng, budget));
        self.of_a_prover(answer)
    }

    fn sat(&mut self, budget: &mut Budget) -> Answer<Joined> {
        let graph = self.bench.space.graph;
        let schematic = || Cow::Owned(Schematic::of_fixed(slice::from_ref(self.net)));
        let prover = self
            .prover
            .get_or_insert_with(|| Prover::new(graph, schematic()).into());
        let answer = prover.decide(self.bench.corridors, budget);
        self.of_a_prover(answer)
    }

    /// A prover takes any length within the range.
    fn of_a_prover<Why>(&self, answer: Answer<Vec<Paths>, Why>) -> Answer<Joined> {
        let joined = |routing: Vec<Paths>| Joined {
            path: routing.concat().concat(),
            bound: least_wire_length(self.bench.space.graph, self.net) as u32,
            is_final: false,
        };
        answer.map(joined).map_why(|_| Proof::Exhausted)
    }

    /// Looks for a shorter path within the range, unless that has been done.
    fn shortened(&mut self, joined: Joined, budget: &mut Budget) -> Joined {
        let graph = self.bench.space.graph;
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
        // Half is for the lower end of the range, which is tried first, and half for the rest.
        let pushes = 2 * IMPROVEMENT.at(graph.steps.in_waveguides(shorter.least));
        match budget.within(pushes, |budget| self.search(Some(shorter), budget)) {
            Answer::Found(better) => better,
            Answer::Refuted(_) => Joined {
                bound: shorter.most + graph.lookahead.period,
                ..joined
            },
            Answer::Open => joined,
        }
    }
}
