//! Tests the lookahead's bounds and parity by comparing them with the distances that a
//! breadth-first search finds.

use std::collections::{HashMap, VecDeque};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{
    ArcId, FaultState, FeedForward, Graph, Lattice, Mesh, Netlist, Pass, Shape, TERMINALS,
};
use crate::support::random::Random;

const LATTICES: [Lattice; 3] = [Lattice::Hexagonal, Lattice::Square, Lattice::Triangular];

/// A chip whose couplers are wired at random, even to themselves. It has a few ports, and one blind
/// port.
pub(crate) fn random_netlist(couplers: usize, rng: &mut impl Random) -> Mesh {
    let of = |coupler| TERMINALS.map(|terminal| format!("c{coupler},{terminal}"));
    let mut terminals: Vec<_> = (0..couplers).flat_map(of).collect();
    rng.shuffle(&mut terminals);
    let (open, joined) = terminals.split_at(2 * (2 + rng.below(couplers / 2)));
    let names: Vec<_> = (1..open.len()).map(|number| format!("p{number}")).collect();
    let ports = names
        .iter()
        .zip(open)
        .map(|(name, terminal)| (&name[..], &terminal[..]));
    Mesh::netlist(
        Netlist::new(
            joined.chunks(2).map(|pair| (&pair[0][..], &pair[1][..])),
            ports,
        )
        .unwrap(),
    )
}

/// Runs a breadth-first search from `start`, and returns the distance to each node that it reaches.
/// `next` lists a node's successors.
fn distances<T: Copy + Eq + std::hash::Hash>(
    start: T,
    next: impl Fn(T) -> Vec<T>,
) -> HashMap<T, u32> {
    let mut found = HashMap::from([(start, 0)]);
    let mut queue = VecDeque::from([(start, 0)]);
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
    let graph = Graph::new(&Mesh::hexagon(8)).unwrap();
    let entries = |coupler| graph.entries(coupler).unwrap();
    let neighbours = |coupler| {
        entries(coupler)
            .iter()
            .filter_map(|arc| graph.naming.coupler_ahead(arc.opposite()))
            .collect()
    };
    let mut pairs = 0;
    for target in graph.couplers() {
        let estimate = graph
            .lookahead
            .paper_estimate(entries(target)[0].opposite())
            .unwrap();
        for (coupler, distance) in distances(target, neighbours) {
            assert_eq!(
                entries(coupler).map(|arc| estimate.distance(arc)),
                [distance; 4],
                "{coupler} to {target}"
            );
            pairs += 1;
        }
    }
    assert_eq!(pairs, 492_804);
}

/// Checks the lookahead's bounds and residues for the paths to `target`. The bound from an arc may
/// be up to `slack(arc)` steps below the true distance.
fn check_bounds(graph: &Graph, target: ArcId, slack: impl Fn(ArcId) -> u32) {
    let lookahead = &graph.lookahead;
    for (arc, steps) in distances(target, |arc| graph.predecessors(arc).collect()) {
        let bound = lookahead.least_steps(arc, target);
        assert!(
            bound <= steps && steps - bound <= slack(arc),
            "{bound} for {steps}"
        );
        assert!(
            lookahead
                .spot(arc)
                .spacing(lookahead.spot(target))
                .fewest_steps()
                <= steps
        );
        assert_eq!(
            lookahead.residue(arc, target),
            Some(steps % lookahead.period)
        );
    }
}

#[test]
fn the_lattice_bounds_never_overestimate_and_are_exact_nearby() {
    for lattice in LATTICES {
        let graph = Graph::new(&Mesh::with_radius(lattice, 24)).unwrap();
        let reach = |arc: ArcId| match (graph.name(arc).cell(), lattice) {
            ((q, r), Lattice::Square) => (q - 24).abs().max((r - 24).abs()),
            ((q, r), Lattice::Triangular) => (q >> 1).abs().max(r.abs()),
            ((q, r), _) => q.abs().max(r.abs()),
        };
        for target in graph.arcs().filter(|&arc| reach(arc) == 0) {
            // Far from the centre, the mesh's boundary makes paths longer than they would be on an
            // infinite lattice.
            check_bounds(&graph, target, |arc| match reach(arc) {
                ..=8 => 0,
                9..=11 => 12,
                _ => u32::MAX,
            });
        }
    }
}

/// Lattices, feed-forward meshes and random netlists, with up to three faults each.
fn many_graphs() -> Vec<Graph> {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let scattered = Shape::Cells {
        cells: vec![(0, 0), (1, 0), (0, 1), (-900, 70)],
    };
    let lattices = LATTICES
        .into_iter()
        .flat_map(|it| [Mesh::with_radius(it, 3), Mesh::new(it, scattered.clone())]);
    let forms = [FeedForward::Rectangular, FeedForward::Triangular];
    let feed_forward =
        forms.map(|form| Mesh::new(Lattice::default(), Shape::FeedForward { modes: 7, form }));
    let meshes: Vec<_> = lattices
        .chain(feed_forward)
        .chain((0..200).map(|it| random_netlist(2 + it % 15, rng)))
        .collect();
    let damaged = |(round, mesh): (usize, &Mesh)| {
        let intact = Graph::new(mesh).unwrap();
        let faults = intact
            .couplers()
            .zip([FaultState::Cross, FaultState::Dead, FaultState::Bar])
            .take(round % 4);
        intact.with_faults(faults).unwrap()
    };
    meshes.iter().enumerate().map(damaged).collect()
}

#[test]
fn the_bounds_hold_on_any_chip() {
    for graph in many_graphs() {
        graph
            .arcs()
            .for_each(|target| check_bounds(&graph, target, |_| u32::MAX));
    }
}

#[test]
fn every_step_follows_the_rules_on_names_and_raises_the_level_by_one() {
    let mut periods = Vec::new();
    for graph in many_graphs() {
        periods.push(graph.lookahead.period);
        for arc in graph.arcs() {
            let name = graph.name(arc);
            let fault = graph.fault_ahead(arc);
            assert_eq!(
                (graph.arc(name), graph.arc(name.opposite())),
                (Some(arc), Some(arc.opposite()))
            );
            let passes = Pass::BOTH
                .into_iter()
                .filter(|&pass| fault.is_none_or(|fault| fault.allows(pass)));
            let by_names = passes.filter_map(|pass| Some(graph.naming.exits(name)?[pass as usize]));
            assert!(
                by_names.eq(graph.successors(arc).iter().map(|&next| graph.name(next))),
                "{name}"
            );
            for &next in graph.successors(arc) {
                assert_eq!(
                    graph.lookahead.residue(arc, next),
                    Some(1 % graph.lookahead.period),
                    "{name}"
                );
                assert!(graph.predecessors(next).any(|before| before == arc));
            }
        }
    }
    assert!(
        periods[8..].contains(&1) && periods[8..].contains(&2),
        "{periods:?}"
    );
}
