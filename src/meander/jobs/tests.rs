//! A schedule may run a job's stages in any order. These tests therefore run the stages in random
//! orders, with random numbers of pushes, and without checking the schedule's conditions. A stage
//! must never panic or give a wrong answer.

use std::path::Path;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::lone::Lone;
use super::nets::Nets;
use super::schematic::Placing;
use crate::meander::connect::{Joining, Link};
use crate::meander::context::Context;
use crate::mesh::Graph;
use crate::problem::options::Options;
use crate::problem::{Instance, NetPins, Paths, RoutedNet, read_problems, verify_nets};
use crate::search::{Answer, Budget, Deadline, Effort, Ends};
use crate::support::random::Random;

const TURNS: usize = 8;
const PUSHES: [u64; 5] = [0, 3, 50, 1000, 20_000];

type StageMethod<J, Found, Why> = fn(&mut J, &mut Budget) -> Answer<Found, Why>;

/// Checks the answers of random schedules against the answer of the real schedule.
struct Referee<'a> {
    graph: &'a Graph,
    name: &'a str,
    is_routable: bool,
    rng: &'a mut Xoshiro256PlusPlus,
    /// How many random schedules have ended in a routing, and how many in a refutation.
    decided: &'a mut [u32; 2],
}

impl Referee<'_> {
    /// Runs stages picked at random from `stages` until a stage gives an answer. Returns what that
    /// stage found.
    fn run<J, Found, Why>(
        &mut self,
        job: &mut J,
        stages: &[StageMethod<J, Found, Why>],
    ) -> Option<Found> {
        let budget = &mut Budget::new(&Options::default(), Deadline::default());
        for _ in 0..TURNS {
            let stage = self.rng.pick(stages)?;
            match budget.within(self.rng.pick(&PUSHES)?, |budget| stage(job, budget)) {
                Answer::Open => {}
                Answer::Found(found) => return Some(found),
                Answer::Refuted(_) => {
                    assert!(!self.is_routable, "{} is refuted", self.name);
                    self.decided[1] += 1;
                    break;
                }
            }
        }
        None
    }

    fn verify(&mut self, nets: &[NetPins], routing: &[Paths]) {
        let named =
            |(net, paths): (&NetPins, &Paths)| RoutedNet::named(self.graph, &net.name, paths);
        let routed: Vec<_> = nets.iter().zip(routing).map(named).collect();
        let verdict = verify_nets(self.graph, nets.iter(), &routed);
        assert!(verdict.is_ok(), "{}: {verdict:?}", self.name);
        assert!(self.is_routable, "{} is routed", self.name);
        self.decided[0] += 1;
    }

    fn check_connection(&mut self, context: &mut Context, net: &NetPins) {
        let nets = std::slice::from_ref(net);
        let stages: [StageMethod<Lone<'_>, _, _>; 4] =
            [Lone::search, Lone::count_waveguides, Lone::flow, Lone::sat];
        if let Some(joined) = self.run(&mut Lone::new(context, self.graph, net), &stages) {
            self.verify(nets, &[vec![joined.path]]);
        }

        let ends = Ends::of_line(net);
        let steps = ends.steps(self.graph, net.sinks[0].length);
        let Some(steps) = steps.ok().filter(|_| ends.from != ends.to) else {
            return;
        };
        let stages: [StageMethod<Joining<'_>, _, _>; 6] = [
            |job, it| job.probe(20, it),
            Joining::shortest,
            Joining::grow,
            |job, it| job.grow_again(500, it),
            |job, it| job.depth_first(100, it),
            |job, it| job.branch_and_bound(5000, it),
        ];
        let mut path = Vec::new();
        context.reserve(self.graph, net.pins());
        let job = &mut Joining::new(context, self.graph, Link::new(0, ends, steps), &mut path);
        if self.run(job, &stages).is_some() {
            self.verify(nets, &[vec![path]]);
        }
    }

    fn check_nets(&mut self, context: &mut Context, nets: &[NetPins]) {
        let stages: [StageMethod<Nets<'_>, _, _>; 13] = [
            |job, _| job.arithmetic().map_or(Answer::Open, Answer::Refuted),
            Nets::count_waveguides,
            Nets::direct,
            Nets::room,
            Nets::backjump,
            |job, it| job.negotiate_until(2, it),
            |job, it| job.negotiate(300, 300, it),
            Nets::flow,
            Nets::quick_flow,
            Nets::exchange,
            |job, it| job.alone(1000, it),
            Nets::suspects,
            Nets::sat,
        ];
        let job = &mut Nets::new(context, self.graph, nets, Effort::Trial);
        if let Some(routing) = self.run(job, &stages) {
            self.verify(nets, &routing);
        }
    }

    fn check_schematic(&mut self, context: &mut Context, instance: &Instance) {
        let stages: [StageMethod<Placing<'_>, _, _>; 8] = [
            Placing::arithmetic,
            Placing::count_waveguides,
            Placing::place,
            |job, it| job.pack(0, 5000, it),
            Placing::negotiate,
            |job, it| job.chain(1000, it),
            Placing::suspects,
            Placing::sat,
        ];
        let job = &mut Placing::new(context, self.graph, &instance.schematic, Effort::Trial);
        if let Some(plan) = self.run(job, &stages) {
            let count = instance.schematic.net_count();
            self.verify(&plan.nets[..count], &plan.routing);
        }
    }
}

#[test]
fn stages_may_run_in_any_order() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let context = &mut Context::default();
    let mut decided = [0; 2];
    for suite in [
        "suites/odd",
        "suites/chip",
        "suites/requests",
        "suites/netlists",
        "suites/uneven",
        "suites/multicast",
        "suites/mzis",
        "suites/packed",
        "unequal/nearly-equal",
    ] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
        let entries = read_problems(folder.join(format!("{suite}.jsonl"))).unwrap();
        for entry in entries {
            let instance = Instance::new(entry.problem.unwrap()).unwrap();
            let graph = instance.graph();
            context.prepare(graph, 0);
            let budget = &mut Budget::new(&Options::default(), Deadline::default());
            let route =
                |it: &mut Budget| context.route(graph, &instance.schematic, Effort::Trial, it);
            let known = budget.within(50_000, route).into_answer();
            if known.is_open() {
                continue;
            }
            let mut referee = Referee {
                graph,
                name: &instance.problem().name,
                is_routable: known.is_found(),
                rng,
                decided: &mut decided,
            };
            for _ in 0..3 {
                match instance.fixed.as_deref() {
                    Some([net]) if net.is_line() => referee.check_connection(context, net),
                    Some(nets) => referee.check_nets(context, nets),
                    None => referee.check_schematic(context, &instance),
                }
            }
        }
    }
    assert!(decided.iter().all(|&count| count > 300), "{decided:?}");
}
