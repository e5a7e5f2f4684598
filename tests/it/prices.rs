//! A user's router that lets its search use other nets' waveguides at a price.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use lmroute::{
    ArcId, Circuit, CircuitRouter, Connection, Estimator, HLm, Instance, Options, Outcome, Router,
    Search, Solution, Status, Strategy,
};

use crate::negotiation::Negotiation;
use crate::problems::{as_netlist, generated, in_a_fine_unit, suite};

const PUSHES: u64 = 3000;

/// A router that is given as a function.
#[derive(Clone, Copy)]
pub struct RouterFn(pub fn(&mut Circuit<'_>));

impl CircuitRouter for RouterFn {
    fn route(&self, circuit: &mut Circuit<'_>) {
        self.0(circuit)
    }
}

pub fn route_with(router: impl CircuitRouter + 'static, instance: &Instance) -> Solution {
    let mut options = Options::new(Strategy::for_circuits("own", router));
    options.limits.pushes = 200_000;
    Router::new(options).route(instance)
}

/// Circuits with lines, trees and nets without lengths, and with waveguides of unequal lengths.
fn circuits() -> Vec<Instance> {
    let mut circuits = generated("crowded", "nets=6 fill=0.3 faults=0.02", 3);
    circuits.extend(generated("mixed", "", 2));
    circuits.extend(generated("permutation", "", 2));
    circuits.push(in_a_fine_unit(&as_netlist(&circuits[0])));
    circuits
}

/// H-LM with prices, which checks the price of each path against the prices of its arcs.
struct Auditor;

impl Search for Auditor {
    fn connect(&self, connection: &mut Connection<'_>) -> Outcome {
        connection.best_first_by(|path| {
            let prices = Vec::from_iter(path.arcs().map(|arc| connection.price(arc)));
            let (&of_start, later) = prices.split_last().unwrap();
            let sum: u32 = later.iter().sum();
            assert_eq!(path.price(), sum);
            assert!(of_start > 0);
            path.in_grains(path.slack()) + sum / 4
        })
    }
}

fn waveguides(paths: &[Vec<ArcId>]) -> BTreeSet<usize> {
    paths.iter().flatten().map(|arc| arc.waveguide()).collect()
}

/// Routes `net` at a price, and checks what happens to the other nets. Returns how many waveguides
/// `net` took from them.
fn connect_and_check(circuit: &mut Circuit<'_>, net: usize) -> usize {
    let nets = 0..circuit.net_count();
    let before = Vec::from_iter(nets.clone().map(|it| waveguides(circuit.paths(it))));
    let price = |waveguide, holder: Option<usize>| {
        let holds = |other: &usize| *other != net && before[*other].contains(&waveguide);
        assert_eq!(holder, nets.clone().find(holds));
        1 + waveguide as u32 % 3
    };
    let taken = circuit.connect_at_a_price(net, &Auditor, PUSHES, price);
    let own = waveguides(circuit.paths(net));
    assert_eq!(taken.is_none(), own.is_empty());

    let mut expected = BTreeSet::new();
    for other in nets.filter(|&other| other != net) {
        expected.extend(before[other].intersection(&own).map(|&it| (it, other)));
        let is_hit = !before[other].is_disjoint(&own);
        let kept = if is_hit {
            &BTreeSet::new()
        } else {
            &before[other]
        };
        assert_eq!(&waveguides(circuit.paths(other)), kept);
    }
    assert_eq!(taken.unwrap_or_default(), Vec::from_iter(expected.clone()));
    expected.len()
}

/// Checks that an arc is free exactly if no pin and no net holds its waveguide.
fn check_states(circuit: &Circuit<'_>) {
    let mut held = BTreeSet::new();
    for net in 0..circuit.net_count() {
        held.insert(circuit.source(net).waveguide());
        held.extend(circuit.sinks(net).map(|(arc, _)| arc.waveguide()));
        held.extend(waveguides(circuit.paths(net)));
    }
    for arc in circuit.graph().arcs() {
        assert_eq!(circuit.is_free(arc), !held.contains(&arc.waveguide()));
    }
}

#[test]
fn a_net_rips_up_exactly_the_nets_whose_waveguides_it_takes() {
    static TAKEN: AtomicUsize = AtomicUsize::new(0);
    let checker = |circuit: &mut Circuit<'_>| {
        for turn in 0..4 * circuit.net_count() {
            let net = turn % circuit.net_count();
            if turn % 5 == 4 {
                circuit.connect(net, &HLm, PUSHES);
            } else {
                TAKEN.fetch_add(connect_and_check(circuit, net), Ordering::Relaxed);
            }
            check_states(circuit);
        }
    };
    for instance in circuits() {
        for estimator in [Estimator::Formula, Estimator::Exact] {
            let mut options = Options::new(Strategy::for_circuits("own", RouterFn(checker)));
            options.estimator = estimator;
            assert_eq!(Router::new(options).route(&instance).failure, None);
        }
    }
    assert!(TAKEN.load(Ordering::Relaxed) > 100);
}

#[test]
fn a_net_without_a_length_goes_round_dear_waveguides() {
    let avoider = RouterFn(|circuit| {
        assert!(circuit.connect(0, &HLm, PUSHES));
        let shortest = circuit.paths(0)[0].clone();
        let dear = shortest[shortest.len() / 2].waveguide();
        let price = |waveguide, _| if waveguide == dear { u32::MAX } else { 0 };
        circuit.connect_at_a_price(0, &HLm, PUSHES, price).unwrap();
        assert!(!waveguides(circuit.paths(0)).contains(&dear));

        circuit
            .connect_at_a_price(0, &HLm, PUSHES, |_, _| 0)
            .unwrap();
        assert_eq!(circuit.paths(0)[0].len(), shortest.len());
    });
    let line = crate::support::instance(
        "mesh = { shape = 'hexagon', radius = 3 }
         nets = [{ name = 'n', source = 'P0', sinks = [{ pin = 'P24' }] }]",
    );
    assert_eq!(route_with(avoider, &line).status, Status::Routed);
}

#[test]
fn a_price_does_not_depend_on_the_unit_of_length() {
    // In the fine unit, a waveguide is 1000 long. The price pays for a detour only in grains.
    let avoider = RouterFn(|circuit| {
        assert!(circuit.connect(0, &HLm, PUSHES));
        let shortest = circuit.paths(0)[0].clone();
        let is_dear = |waveguide| shortest.iter().any(|it| it.waveguide() == waveguide);
        let price = |waveguide, _| 500 * u32::from(is_dear(waveguide));
        circuit.connect_at_a_price(0, &HLm, PUSHES, price).unwrap();
        assert!(circuit.paths(0)[0].len() > shortest.len());
    });
    let line = crate::support::instance(
        "mesh = { shape = 'hexagon', radius = 3 }
         nets = [{ name = 'n', source = '0,0,0,ccw', sinks = [{ pin = '0,0,3,ccw' }] }]",
    );
    for instance in [in_a_fine_unit(&as_netlist(&line)), line] {
        assert_eq!(route_with(avoider, &instance).status, Status::Routed);
    }
}

#[test]
fn negotiation_routes_far_more_crowded_chips_than_h_lm() {
    let mut routed = [0, 0];
    for (instance, _) in suite("crowded").into_iter().take(16) {
        let mut options = crate::support::options("h-lm");
        options.limits.pushes = 200_000;
        let solutions = [
            Router::new(options).route(&instance),
            route_with(Negotiation { rip_up_price: 4 }, &instance),
        ];
        for (count, solution) in routed.iter_mut().zip(solutions) {
            assert_eq!(solution.failure, None);
            *count += usize::from(solution.status == Status::Routed);
        }
    }
    assert!(routed[1] >= 14 && routed[1] >= 2 * routed[0], "{routed:?}");
}
