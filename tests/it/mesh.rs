//! The structure of the meshes.

use std::collections::{HashMap, HashSet};

use lmroute::{ArcId, Graph, Lattice, Mesh, Shape};

use crate::scale::sample;
use crate::support::{count_paths, in_repository};

#[test]
fn hexagons_have_the_known_sizes() {
    let sizes = [
        (1, 6, 6, 12),
        (7, 30, 48, 24),
        (19, 72, 126, 36),
        (37, 132, 240, 48),
        (61, 210, 390, 60),
    ];
    for (radius, expected) in (0..).zip(sizes) {
        let graph = Graph::new(&Mesh::hexagon(radius)).unwrap();
        assert_eq!(
            (
                graph.cells().len(),
                graph.couplers().count(),
                graph.capacity(),
                graph.ports().len()
            ),
            expected
        );
    }
}

#[test]
fn a_free_mesh_has_the_known_numbers_of_paths() {
    let graph = Graph::new(&Mesh::hexagon(8)).unwrap();
    let arc = |name: &str| graph.arc(name.parse().unwrap()).unwrap();
    let counts = count_paths(&graph, arc("0,0,0,ccw"), 22);
    for (sink, expected) in [
        ("0,0,5,ccw", [1, 0, 3, 7, 23, 52, 230, 557, 2073]),
        ("1,0,3,cw", [0, 0, 2, 3, 19, 44, 196, 533, 2030]),
    ] {
        let found: Vec<_> = (6..=22)
            .step_by(2)
            .map(|length| counts.get(&(arc(sink), length)).copied().unwrap_or(0))
            .collect();
        assert_eq!(found, expected, "{sink}");
    }
}

#[test]
fn port_names_are_fixed_and_run_round_the_boundary() {
    let graph = Graph::new(&Mesh::hexagon(0)).unwrap();
    let names: Vec<_> = graph
        .ports()
        .iter()
        .take(5)
        .map(|&port| graph.name(port).to_string())
        .collect();
    assert_eq!(
        names,
        [
            "0,-1,1,cw",
            "0,-1,0,ccw",
            "1,-1,2,cw",
            "1,-1,1,ccw",
            "1,0,3,cw"
        ]
    );
    for (lattice, first) in [
        (Lattice::Square, "0,-1,1,cw"),
        (Lattice::Triangular, "1,-2,0,cw"),
    ] {
        let graph = Graph::new(&Mesh::with_radius(lattice, 0)).unwrap();
        assert_eq!(graph.name(graph.ports()[0]).to_string(), first);
    }
}

#[test]
fn every_port_of_a_ragged_mesh_has_one_name() {
    for lattice in [Lattice::Hexagonal, Lattice::Square, Lattice::Triangular] {
        // Try every subset of a block of cells. They include holes, islands and narrow necks.
        for subset in sample(1..1 << 12) {
            let cells = (0..12)
                .filter(|cell| subset >> cell & 1 == 1)
                .map(|cell| (cell % 4 - 2, cell / 4 - 1))
                .collect();
            let graph = Graph::new(&Mesh::new(lattice, Shape::Cells { cells })).unwrap();
            let inward: HashSet<_> = graph
                .arcs()
                .filter(|&arc| graph.is_port(arc) && !graph.successors(arc).is_empty())
                .collect();
            assert_eq!(graph.ports().len(), inward.len(), "{lattice} {subset:b}");
            assert!(
                inward
                    .iter()
                    .all(|&port| graph.ports()[graph.port_number(port).unwrap() as usize] == port)
            );
        }
    }
}

/// Whether `graph` has the same wiring as SPODE's `couplers`, if SPODE's first terminal is mapped
/// to the arc `first`. The rest of the mapping follows from bar and cross.
fn matches_from(graph: &Graph, couplers: &[[usize; 4]], first: ArcId) -> bool {
    let terminals =
        || (0..couplers.len()).flat_map(|coupler| (0..4).map(move |port| (coupler, port)));
    // A terminal stands for the arc that enters it.
    let mut arcs = HashMap::new();
    let mut open = vec![((0, 0), first)];
    while let Some(((coupler, port), arc)) = open.pop() {
        match (arcs.insert((coupler, port), arc), graph.successors(arc)) {
            (Some(earlier), _) if earlier == arc => continue,
            (None, &[bar, cross]) => open.extend([
                ((coupler, port ^ 2), bar.opposite()),
                ((coupler, port ^ 3), cross.opposite()),
            ]),
            _ => return false,
        }
        let far_end = terminals().find(|&(other, its)| {
            (other, its) != (coupler, port) && couplers[other][its] == couplers[coupler][port]
        });
        if far_end.is_none() != graph.is_port(arc) {
            return false;
        }
        open.extend(far_end.map(|terminal| (terminal, arc.opposite())));
    }
    arcs.values().collect::<HashSet<_>>().len() == 4 * graph.couplers().count()
        && arcs.len() == 4 * couplers.len()
}

#[test]
fn all_three_lattices_are_isomorphic_to_spodes() {
    let meshes = std::fs::read_to_string(in_repository("tests/data/spode.jsonl")).unwrap();
    assert_eq!(meshes.lines().count(), 9);
    for line in meshes.lines() {
        let spode: serde_json::Value = serde_json::from_str(line).unwrap();
        let size: Vec<u32> = serde_json::from_value(spode["size"].clone()).unwrap();
        let mesh = match spode["placement"].as_str().unwrap() {
            "hexagonal_1" => Mesh::hexagon(size[0] - 1),
            "square_1" => Mesh::new(
                Lattice::Square,
                Shape::Rectangle {
                    rows: size[0],
                    cols: size[1],
                },
            ),
            _ => {
                let cells = (0..size[0] as i32)
                    .flat_map(|r| (0..size[1] as i32).map(move |q| (q, r)))
                    .collect();
                Mesh::new(Lattice::Triangular, Shape::Cells { cells })
            }
        };
        let graph = Graph::new(&mesh).unwrap();
        let couplers = serde_json::from_value::<Vec<_>>(spode["couplers"].clone()).unwrap();
        assert!(
            graph
                .arcs()
                .any(|first| matches_from(&graph, &couplers, first)),
            "{} {size:?}",
            spode["placement"]
        );
    }
}
