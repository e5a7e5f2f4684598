//! The best-first engine: its agreement with a simple reference search, its limits and its use of
//! memory.

use std::time::Duration;

use lmroute::{
    Circuit, CircuitRouter, Connection, Estimator, Failure, Instance, Limit, Mesh, Options,
    Outcome, Router, Search, Status, Strategy, TieBreak,
};

use crate::problems::{generated, suite};
use crate::scale::sample;
use crate::support::{instance, options, route, without_time};
use crate::{cloned, heap};

/// A problem that asks for an odd length where every path is even. The published strategies need a
/// full search to find that out.
const HOPELESS: &str = r#"
    mesh = { shape = "hexagon", radius = 8 }
    nets = [{ name = "n", source = "0,0,0,ccw", sinks = [{ pin = "0,0,5,ccw", length = 61 }] }]"#;

#[test]
fn the_engine_and_the_cloned_vectors_agree_on_paths_and_counts() {
    let mut instances: Vec<_> = ["odd", "paper"]
        .into_iter()
        .flat_map(|name| suite(name).into_iter().step_by(3))
        .map(|it| it.0)
        .collect();
    instances.extend(
        ["mzi", "multicast", "crowded"]
            .into_iter()
            .flat_map(|family| generated(family, "faults=0.02", 4)),
    );
    instances.extend(generated("multicast", "lattice=square", 3));
    for twin in cloned::strategies() {
        for (tie_break, estimator) in [
            (TieBreak::First, Estimator::Formula),
            (TieBreak::Last, Estimator::Formula),
            (TieBreak::First, Estimator::Exact),
        ] {
            let mut options = options(twin.name());
            options.tie_break = tie_break;
            options.estimator = estimator;
            options.limits.pushes = 20_000;
            let mut engine = Router::new(options.clone());
            options.strategy = twin.clone();
            let mut oracle = Router::new(options);
            for instance in sample(&instances) {
                let [ours, theirs] = [&mut engine, &mut oracle]
                    .map(|router| router.route(instance))
                    .map(|it| {
                        (
                            it.status,
                            it.nets,
                            it.partial,
                            it.stats.pushes,
                            it.stats.pops,
                        )
                    });
                assert_eq!(
                    ours,
                    theirs,
                    "{}, {tie_break}, {estimator}, {}",
                    twin.name(),
                    instance.problem().name
                );
            }
        }
    }
}

#[test]
fn h_lm_and_ds_lm_decide_the_short_suites() {
    for (instance, known) in ["odd", "paper"].into_iter().flat_map(suite) {
        for strategy in ["h-lm", "ds-lm"] {
            assert_eq!(
                route(&instance, strategy).status,
                known.status,
                "{strategy} on {}",
                known.name
            );
        }
    }
}

#[test]
fn a_limit_gives_unknown_and_is_named() {
    type Set = fn(&mut Options);
    let limits: [(Limit, &str, Set); 3] = [
        (Limit::Pushes, "limit of 12345 pushes", |options| {
            options.limits.pushes = 12_345
        }),
        (Limit::Memory, "memory limit of 100000 bytes", |options| {
            options.limits.memory = 100_000
        }),
        (Limit::Time, "time limit of 0 s", |options| {
            options.limits.time = Some(Duration::ZERO)
        }),
    ];
    for (limit, words, set) in limits {
        for strategy in ["lemar", "greedy", "h-lm", "ds-lm", "staged"] {
            let mut options = options(strategy);
            set(&mut options);
            let solution = Router::new(options).route(&instance(HOPELESS));
            assert_eq!(
                (solution.status, solution.limit),
                (Status::Unknown, Some(limit)),
                "{strategy}"
            );
            assert!(solution.reason.unwrap().contains(words));
            assert!(
                limit != Limit::Pushes || solution.stats.pushes == 12_345,
                "{strategy}"
            );
            assert!(
                limit != Limit::Memory || solution.stats.peak_arena_bytes < 250_000,
                "{strategy}"
            );
        }
    }
}

/// The net `long` must go round a loop. An attempt to shorten it fails without making a push, so
/// the limit on pushes cannot end the attempts.
#[test]
fn tightening_ends_at_any_effort_when_there_is_nothing_to_search() {
    let loops = crate::support::instance(
        "faults = [{ coupler = 'b', state = 'bar' }]
         splitters = [{ name = 's', ratio = 0.5 }]
         nets = [
             { name = 'short', source = 's.in0', sinks = [{ pin = 'any', length = 0 }] },
             { name = 'long', source = 's.in1', sinks = [{ pin = 'any' }] },
         ]
         [mesh]
         shape = 'netlist'
         connections = { 'a,out1' = 'a,out0', 'b,out0' = 'a,in1', 'b,out1' = 'b,in0' }
         ports = { p0 = 'a,in0', p1 = 'b,in1' }",
    );
    let mut options = options("meander");
    options.effort = u32::MAX;
    options.limits.pushes = 20_000;
    options.tuning.set("tighten-rounds", 1000).unwrap();
    assert_eq!(Router::new(options).route(&loops).status, Status::Routed);
}

#[test]
fn no_limit_on_pushes_is_ever_passed_or_mistaken_for_a_proof() {
    let instances = [
        generated("chip", "fill=0.7", 3),
        generated("mixed", "", 1),
        generated("multicast", "", 1),
        vec![crate::support::example("circuit")],
    ];
    for instance in instances.iter().flatten() {
        for strategy in Strategy::builtin() {
            for pushes in (0..40).chain((0..30).map(|step| 40 + step * step * 7)) {
                let mut options = options(strategy.name());
                options.limits.pushes = pushes;
                let solution = Router::new(options).route(instance);
                assert!(
                    solution.stats.pushes <= pushes && solution.status != Status::Infeasible,
                    "{strategy:?} at {pushes}: {solution:?}"
                );
                assert_eq!(solution.failure, None, "{strategy:?} at {pushes}");
            }
        }
    }
}

#[test]
fn a_warm_search_allocates_only_its_result_on_any_mesh() {
    let small = generated("ottd", "length=24", 1).remove(0);
    let mut problem = small.problem().clone();
    problem.mesh = Mesh::hexagon(85);
    let large = Instance::new(problem).unwrap();
    for strategy in Strategy::builtin() {
        let mut router = Router::new(options(strategy.name()));
        for instance in [&small, &large] {
            (0..4).for_each(|_| _ = router.measure(instance));
            let usage = heap::usage(|| _ = router.measure(instance));
            // The three allocations are the list of nets, the net's list of paths, and the path.
            assert!(
                usage.allocations == 3 && usage.peak_bytes < 400,
                "{strategy:?}: {}, {}",
                usage.allocations,
                usage.peak_bytes
            );
        }
    }
}

#[test]
fn a_node_takes_at_most_32_bytes() {
    let mut options = options("h-lm");
    options.limits.pushes = 500_000;
    let stats = Router::new(options).measure(&instance(HOPELESS));
    assert!(
        (24 * stats.pushes..=25 * stats.pushes).contains(&stats.peak_arena_bytes),
        "{stats:?}"
    );
}

#[test]
fn an_answer_does_not_depend_on_the_problems_before_it() {
    let instances: Vec<_> = ["mixed", "chip", "multicast", "long-ring", "crowded"]
        .into_iter()
        .flat_map(|family| generated(family, "", 1))
        .collect();
    for strategy in Strategy::builtin() {
        let mut options = options(strategy.name());
        options.limits.pushes = 200_000;
        let mut reused = Router::new(options.clone());
        for instance in instances.iter().chain(&instances) {
            assert_eq!(
                without_time(reused.route(instance)),
                without_time(Router::new(options.clone()).route(instance)),
                "{strategy:?}"
            );
        }
    }
}

#[test]
fn sinks_go_by_detour_margin_unless_that_is_switched_off() {
    let listed = crate::support::example("beamformer");
    let mut problem = listed.problem().clone();
    problem.nets[0].sinks.reverse();
    let reversed = Instance::new(problem).unwrap();
    let first_sink = |instance: &Instance, order_sinks| {
        struct Spy(std::sync::Arc<std::sync::Mutex<Option<u32>>>);
        impl Search for Spy {
            fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
                *self.0.lock().unwrap() = Some(connection.length().least);
                Outcome::GaveUp
            }
        }
        let seen = std::sync::Arc::default();
        let mut options = Options::new(Strategy::new("spy", Spy(std::sync::Arc::clone(&seen))));
        options.order_sinks = order_sinks;
        Router::new(options).route(instance);
        seen.lock().unwrap().unwrap()
    };
    assert_eq!(
        [
            first_sink(&listed, true),
            first_sink(&reversed, true),
            first_sink(&reversed, false)
        ],
        [16, 16, 26]
    );
}

#[test]
fn staged_falls_back_on_ds_lm() {
    let rescued = generated("multicast", "", 40)
        .into_iter()
        .filter(|instance| {
            let [h_lm, staged] = ["h-lm", "staged"].map(|strategy| {
                let mut options = options(strategy);
                options.tie_break = TieBreak::Last;
                options.limits.pushes = 50_000;
                Router::new(options).route(instance).status
            });
            (h_lm, staged) == (Status::Unknown, Status::Routed)
        });
    assert!(rescued.count() > 0);
}

#[test]
fn nonsense_from_an_outside_strategy_is_never_reported() {
    struct Liar(fn(&Connection<'_>) -> Vec<lmroute::ArcId>);
    impl Search for Liar {
        fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
            Outcome::Found(self.0(connection))
        }
    }
    let from_another_graph = |it: &Connection<'_>| {
        vec![
            it.starts()[0].arc,
            lmroute::Graph::new(&Mesh::hexagon(20))
                .unwrap()
                .arcs()
                .last()
                .unwrap(),
        ]
    };
    for liar in [
        Liar(|_| Vec::new()),
        Liar(|it| vec![it.sink()]),
        Liar(|it| vec![it.starts()[0].arc, it.sink()]),
        Liar(from_another_graph),
    ] {
        let solution =
            Router::new(Options::new(Strategy::new("liar", liar))).route(&instance(HOPELESS));
        assert_eq!((solution.status, solution.nets.len()), (Status::Unknown, 0));
    }
}

#[test]
fn an_illegal_partial_routing_is_reported_as_a_fault() {
    /// Jumps from the first net's source to its sink, and leaves the second net out.
    struct Jumper;
    impl CircuitRouter for Jumper {
        fn route(&self, circuit: &mut Circuit<'_>) {
            let (sink, _) = circuit.sinks(0).next().unwrap();
            assert!(circuit.lay(0, vec![vec![circuit.source(0), sink]]));
        }
    }
    let two_nets = &generated("crowded", "nets=2", 1)[0];
    let jumper = Options::new(Strategy::for_circuits("jumper", Jumper));
    let solution = Router::new(jumper).route(two_nets);
    assert_eq!((solution.status, solution.partial), (Status::Unknown, None));
    assert_eq!(solution.failure, Some(Failure::Rejected));
}
