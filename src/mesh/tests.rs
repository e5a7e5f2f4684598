//! The lattice's bounds and invariants against distances found by plain search.

use std::collections::{HashMap, VecDeque};

use super::*;

const LATTICES: [Lattice; 3] = [Lattice::Hexagonal, Lattice::Square, Lattice::Triangular];

fn distances<T: Copy + Eq + std::hash::Hash>(start: T, next: impl Fn(T) -> Vec<T>) -> HashMap<T, u32> {
    let (mut found, mut queue) = (HashMap::from([(start, 0)]), VecDeque::from([(start, 0)]));
    while let Some((at, distance)) = queue.pop_front() {
        for other in next(at) {
            found.entry(other).or_insert_with(|| {
                queue.push_back((other, distance + 1));
                distance + 1
            });
        }
    }
    found
}

#[test]
fn the_corrected_formula_is_the_coupler_distance_for_every_pair() {
    let (graph, lattice) = (Graph::new(&Mesh::hexagon(8)).unwrap(), Lattice::Hexagonal);
    let neighbours = |coupler: CouplerName| {
        let arcs = [coupler, lattice.across(coupler)]
            .map(|name| [Turn::Ccw, Turn::Cw].map(|turn| lattice.leaving(name, turn)));
        let heads = arcs.into_iter().flatten().map(|arc| lattice.head(arc));
        heads.filter(|&head| graph.has_coupler(head)).map(|head| graph.coupler_name(head)).collect()
    };
    let mut pairs = 0;
    for target in graph.couplers() {
        let estimate = HexEstimate::towards(lattice, target).unwrap();
        for (coupler, distance) in distances(target, neighbours) {
            assert_eq!(estimate.distance(coupler), distance, "{coupler} to {target}");
            pairs += 1;
        }
    }
    assert_eq!(pairs, 492_804);
}

#[test]
fn the_lattice_bounds_never_overestimate_and_are_exact_nearby() {
    for lattice in LATTICES {
        let graph = Graph::new(&Mesh::with_radius(lattice, 24)).unwrap();
        let is_near = |arc: ArcId, reach: i32| {
            let (u, v) = graph.sites[arc.waveguide()].unit;
            let centre = if lattice == Lattice::Square { 24 } else { 0 };
            (u - centre).abs().max((v - centre).abs()) <= reach
        };
        for target in graph.arcs().filter(|&arc| is_near(arc, 0)) {
            for (arc, steps) in distances(target, |arc| graph.predecessors(arc).collect()) {
                let bound = graph.goal(target).steps_from(arc);
                // Further out, the edge of this mesh makes paths longer than on the endless lattice.
                let slack = [(8, 0), (11, 12)]
                    .into_iter()
                    .find(|&(reach, _)| is_near(arc, reach))
                    .map_or(steps, |(_, slack)| slack);
                assert!(bound <= steps && steps - bound <= slack, "{lattice}: {bound} for {steps}");
                assert!(graph.spot(arc).spacing(graph.spot(target)) <= steps);
                assert_eq!(graph.residue(arc, target), Some(steps % lattice.period()));
            }
        }
    }
}

#[test]
fn every_step_keeps_the_sense_and_raises_the_phase_by_one() {
    for lattice in LATTICES {
        let graph = Graph::new(&Mesh::with_radius(lattice, 3)).unwrap();
        for arc in graph.arcs() {
            for &next in graph.successors(arc) {
                assert_eq!(graph.residue(arc, next), Some(1), "{lattice}: {}", graph.name(arc));
                assert!(graph.predecessors(next).any(|before| before == arc));
            }
        }
    }
}
