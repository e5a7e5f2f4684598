//! Tests of `meander` on problems with several nets or sinks.

use lmroute::{Instance, Lattice, Length, Mesh, Net, Pin, Router, Sink, Status, Strategy, verify};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::problems::{generated, suite};
use crate::scale::{cases, threshold};
use crate::support::{below, check_partial, damaged, instance, options, route};

#[test]
fn it_routes_the_crowded_suite() {
    for (instance, known) in suite("crowded") {
        assert_eq!(
            route(&instance, "meander").wire_length,
            known.wire_length,
            "{}",
            known.name
        );
    }
}

#[test]
fn its_multicast_trees_are_a_quarter_shorter_than_the_reference() {
    let [mut first, mut shortened, mut reference] = [0; 3];
    for (instance, known) in suite("multicast").into_iter().step_by(3) {
        let mut hasty = options("meander");
        hasty.effort = 0;
        first += Router::new(hasty).route(&instance).wire_length.unwrap();
        shortened += route(&instance, "meander").wire_length.unwrap();
        reference += known.wire_length.unwrap();
    }
    assert!(
        shortened < first && 4 * shortened <= 3 * reference,
        "{first}, {shortened}, {reference}"
    );
}

#[test]
fn it_routes_a_beamformer_with_64_sinks() {
    let mut hasty = options("meander");
    hasty.effort = 0;
    assert_eq!(
        Router::new(hasty)
            .route(&generated("multicast", "radius=50 fanout=64 step=2", 1)[0])
            .status,
        Status::Routed
    );
}

#[test]
fn planted_circuits_with_loosened_lengths_are_routed_and_never_called_infeasible() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for lattice in ["hexagonal", "square", "triangular"] {
        let families = [
            ("mixed", "radius=6 devices=3 fanout=3 faults=0.02"),
            ("crowded", "radius=3 nets=6 fill=0.6 faults=0.03"),
        ];
        for planted in families.into_iter().flat_map(|(family, parameters)| {
            generated(family, &format!("{parameters} lattice={lattice}"), 6)
        }) {
            let mut problem = planted.problem().clone();
            for sink in problem.nets.iter_mut().flat_map(|net| &mut net.sinks) {
                let widened = sink.length.map(|Length { least, most }| Length {
                    least: least.saturating_sub(5),
                    most: most + 3,
                });
                sink.length = [sink.length, sink.length, widened, None][below(&mut rng, 4)];
            }
            let instance = Instance::new(problem).unwrap();
            verify(&instance, &route(&instance, "meander"))
                .unwrap_or_else(|why| panic!("{why}: {}", instance.problem().to_json()));
            for strategy in Strategy::builtin() {
                let mut options = options(strategy.name());
                options.limits.pushes = 3000;
                let solution = Router::new(options).route(&instance);
                match solution.status {
                    Status::Routed => verify(&instance, &solution).unwrap(),
                    _ => check_partial(&instance, &solution),
                }
            }
        }
    }
}

#[test]
fn on_arbitrary_circuits_no_strategy_contradicts_another_or_the_verifier() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let mut answers = std::collections::HashMap::new();
    for round in 0..cases(900) {
        let mesh = Mesh::with_radius(
            [
                Lattice::Hexagonal,
                Lattice::Hexagonal,
                Lattice::Square,
                Lattice::Triangular,
            ][round % 4],
            1 + round as u32 % 2,
        );
        let mut problem = damaged(&mesh, round % 3, &mut rng);
        let graph = lmroute::Graph::new(&mesh).unwrap();
        let arcs: Vec<_> = graph.arcs().filter(|&arc| !graph.is_port(arc)).collect();
        for net in 0..1 + round % 3 {
            let pin = |rng: &mut ChaCha8Rng| Pin::Arc(graph.name(arcs[below(rng, arcs.len())]));
            let sink = |rng: &mut ChaCha8Rng| {
                let least = 4 + below(rng, 14) as u32;
                Sink::new(
                    pin(rng),
                    (below(rng, 3) > 0).then_some(Length {
                        least,
                        most: least + 3,
                    }),
                )
            };
            let sinks = (0..1 + below(&mut rng, 3))
                .map(|_| sink(&mut rng))
                .collect();
            problem
                .nets
                .push(Net::new(format!("n{net}"), pin(&mut rng), sinks));
        }
        let Ok(instance) = Instance::new(problem) else {
            continue;
        };
        let statuses = ["meander", "staged", "lemar"].map(|strategy| {
            let mut options = options(strategy);
            options.limits.pushes = 60_000;
            let solution = Router::new(options).route(&instance);
            if solution.status == Status::Unknown {
                check_partial(&instance, &solution);
            }
            solution.status
        });
        assert!(
            !(statuses.contains(&Status::Routed) && statuses.contains(&Status::Infeasible)),
            "{}",
            instance.problem().to_json()
        );
        *answers.entry(statuses[0]).or_insert(0) += 1;
    }
    assert!(
        answers[&Status::Routed] > threshold(100) && answers[&Status::Infeasible] > threshold(100),
        "{answers:?}"
    );
}

#[test]
fn no_net_without_a_length_could_be_shorter_with_the_others_in_place() {
    for planted in generated("mixed", "radius=5 devices=4 fanout=2", 4) {
        let graph = planted.graph();
        let solution = route(&planted, "meander");
        let waveguides = |net: &lmroute::RoutedNet| {
            net.paths
                .iter()
                .flatten()
                .map(|&arc| graph.arc(arc).unwrap())
                .collect::<Vec<_>>()
        };
        for (net, routed) in planted
            .problem()
            .nets
            .iter()
            .zip(&solution.nets)
            .filter(|(net, _)| net.sinks[0].length.is_none())
        {
            // Each arc of the other nets becomes a net of its own, so those routes cannot move.
            let mut others: Vec<_> = solution
                .nets
                .iter()
                .filter(|other| other.name != net.name)
                .flat_map(waveguides)
                .collect();
            others.sort_unstable();
            others.dedup();
            let mut problem = planted.problem().clone();
            problem.nets = others
                .iter()
                .map(|&arc| crate::support::line(graph, &format!("{arc:?}"), arc, arc, None))
                .collect();
            problem.nets.push(net.clone());
            let shortest = route(&Instance::new(problem).unwrap(), "h-lm")
                .nets
                .pop()
                .unwrap();
            assert_eq!(
                routed.paths[0].len(),
                shortest.paths[0].len(),
                "{}",
                net.name
            );
        }
    }
}

fn two_nets(first: u32, second: u32) -> Instance {
    instance(&format!(
        "mesh = {{ shape = 'hexagon', radius = 1 }}\n\
         nets = [{{ name = 'a', source = '0,0,0,ccw', sinks = [{{ pin = '0,0,5,ccw', length = {first} }}] }},\n\
                 {{ name = 'b', source = '1,0,0,ccw', sinks = [{{ pin = '1,0,5,ccw', length = {second} }}] }}]"
    ))
}

#[test]
fn infeasible_needs_a_proof_and_unknown_says_who_is_in_the_way() {
    let reason = route(&two_nets(6, 8), "meander").reason.unwrap();
    assert!(
        reason.starts_with("net \"b\"") && reason.contains("no such path"),
        "{reason}"
    );
    assert!(
        route(&two_nets(30, 30), "meander")
            .reason
            .unwrap()
            .contains("need 60 waveguides, the mesh has 48")
    );
    // The two nets need all 48 waveguides, and no routing can use all those at the edge. Without
    // the stages `room` and `flow`, the proof takes more than 20,000 pushes.
    let crowded = two_nets(24, 24);
    assert_eq!(route(&crowded, "meander").status, Status::Infeasible);
    let mut options = options("meander");
    options.limits.pushes = 20_000;
    for stage in ["room", "flow"] {
        options.tuning.without(stage).unwrap();
    }
    let solution = Router::new(options).route(&crowded);
    check_partial(&crowded, &solution);
    let partial = solution.partial.unwrap();
    assert_eq!(
        (solution.nets.len(), &partial.missing[0].blocked_by),
        (0, &vec![partial.nets[0].name.clone()])
    );
}
