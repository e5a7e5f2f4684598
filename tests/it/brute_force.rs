//! Checks every strategy against brute force, on whether a single connection can be routed.

use std::collections::BTreeSet;

use lmroute::{
    ArcId, Estimator, Instance, Lattice, Length, Mesh, Options, Problem, Router, Shape, Status,
    Strategy, TieBreak,
};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::scale::{cases, is_full_run, threshold};
use crate::support::{below, count_paths, damaged, line, options, random_chip, with_loop_backs};

/// A short run tries one pair of arcs in this many, at every length.
const PAIRS_PER_SAMPLE: usize = 40;

/// Routes connections with every strategy, and checks the answers against brute force.
struct Examiner {
    routers: Vec<(String, Router)>,
    /// How many of the connections so far were infeasible, and how many could be routed.
    answers: [usize; 2],
}

impl Examiner {
    fn new() -> Self {
        let mut routers = Vec::new();
        for strategy in Strategy::builtin() {
            let mut switched = options(strategy.name());
            switched.tie_break = TieBreak::Last;
            switched.estimator = Estimator::Exact;
            switched.revisit = true;
            switched.seed = 1;
            routers.push((
                strategy.name().into(),
                Router::new(options(strategy.name())),
            ));
            routers.push((
                format!("{}, switched", strategy.name()),
                Router::new(switched),
            ));
        }
        for strategy in crate::rules::complete_strategies() {
            let name = format!("own {}", strategy.name());
            routers.push((name, Router::new(Options::new(strategy))));
        }
        Self {
            routers,
            answers: [0; 2],
        }
    }

    fn check(
        &mut self,
        bare: &Instance,
        (source, sink): (ArcId, ArcId),
        length: Option<Length>,
        possible: &BTreeSet<u32>,
    ) {
        let mut problem = bare.problem().clone();
        problem.nets = vec![line(bare.graph(), "n", source, sink, length)];
        let Some(instance) = Instance::new(problem)
            .ok()
            .filter(|_| can_be_named(bare, source, sink))
        else {
            return;
        };
        let least = possible
            .iter()
            .copied()
            .find(|&possible| length.is_none_or(|length| length.contains(possible)));
        self.answers[usize::from(least.is_some())] += 1;
        for (name, router) in &mut self.routers {
            let solution = router.route(&instance);
            let context = || {
                format!(
                    "{name}: {:?} for {}",
                    solution.reason,
                    instance.problem().to_json()
                )
            };
            // `lemar` may miss a route, because it merges paths. No other strategy may.
            if name == "lemar" && solution.status == Status::Unknown {
                assert!(
                    solution.reason.as_ref().unwrap().contains("proves nothing"),
                    "{}",
                    context()
                );
                continue;
            }
            assert_eq!(
                solution.status,
                if least.is_some() {
                    Status::Routed
                } else {
                    Status::Infeasible
                },
                "{}",
                context()
            );
            if length.is_none() || name.starts_with("meander") {
                assert_eq!(solution.wire_length, least.map(u64::from), "{}", context());
            }
        }
    }

    fn assert_both_answers_came_up(&self) {
        assert!(
            self.answers.iter().all(|&count| count > threshold(200)),
            "{:?}",
            self.answers
        );
    }
}

/// Whether a problem file can ask for this connection. On a netlist, a source that names an outward
/// port arc is read as the inward arc.
fn can_be_named(bare: &Instance, source: ArcId, sink: ArcId) -> bool {
    let graph = bare.graph();
    let leaves = graph
        .port_number(source)
        .is_some_and(|port| graph.ports()[port as usize] != source);
    !leaves || source == sink && !graph.cells().is_empty()
}

fn lengths_between(bare: &Instance, source: ArcId, sink: ArcId) -> BTreeSet<u32> {
    let counts = count_paths(bare.graph(), source, bare.graph().capacity() as u32);
    counts
        .into_keys()
        .filter(|&(arc, _)| arc == sink)
        .map(|(_, length)| length)
        .collect()
}

fn cells(lattice: Lattice, cells: &[(i32, i32)]) -> Mesh {
    Mesh::new(
        lattice,
        Shape::Cells {
            cells: cells.into(),
        },
    )
}

fn every_pair_and_length(mesh: Mesh) {
    let bare = Instance::new(Problem::new(mesh, Vec::new())).unwrap();
    let graph = bare.graph();
    let mut examiner = Examiner::new();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (source, sink) in graph
        .arcs()
        .flat_map(|source| graph.arcs().map(move |sink| (source, sink)))
    {
        if !is_full_run() && below(&mut rng, PAIRS_PER_SAMPLE) > 0 {
            continue;
        }
        let possible = lengths_between(&bare, source, sink);
        for length in (0..=graph.capacity() as u32 + 1)
            .map(|length| Some(Length::exact(length)))
            .chain([None])
        {
            examiner.check(&bare, (source, sink), length, &possible);
        }
    }
    examiner.assert_both_answers_came_up();
}

#[test]
fn every_pair_and_length_on_three_hexagons() {
    every_pair_and_length(cells(Lattice::Hexagonal, &[(0, 0), (1, 0), (0, 1)]));
}

#[test]
fn every_pair_and_length_on_three_squares() {
    every_pair_and_length(cells(Lattice::Square, &[(0, 0), (1, 0), (0, 1)]));
}

#[test]
fn every_pair_and_length_on_four_triangles() {
    every_pair_and_length(cells(
        Lattice::Triangular,
        &[(-1, 0), (0, 0), (1, 0), (1, -1)],
    ));
}

#[test]
fn every_pair_and_length_with_loop_backs_that_break_the_parity() {
    every_pair_and_length(with_loop_backs(
        &cells(Lattice::Hexagonal, &[(0, 0), (1, 0)]),
        &[(0, 1), (3, 9), (6, 13)],
    ));
}

#[test]
fn every_pair_and_length_on_random_wiring_and_feed_forward() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    [4, 6, 9]
        .into_iter()
        .for_each(|couplers| every_pair_and_length(random_chip(couplers, &mut rng)));
    every_pair_and_length(Mesh::new(
        Lattice::default(),
        Shape::FeedForward {
            modes: 6,
            form: Default::default(),
        },
    ));
}

#[test]
fn random_faulty_meshes_with_ranges_and_without_lengths() {
    let meshes = [
        Mesh::hexagon(1),
        Mesh::new(Lattice::Hexagonal, Shape::Rectangle { rows: 2, cols: 3 }),
        Mesh::with_radius(Lattice::Square, 1),
        Mesh::new(Lattice::Triangular, Shape::Rectangle { rows: 2, cols: 5 }),
        with_loop_backs(&Mesh::hexagon(1), &[(0, 1), (5, 14)]),
    ];
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut examiner = Examiner::new();
    for round in 0..cases(1200) {
        let mesh = meshes
            .get(round % 8)
            .cloned()
            .unwrap_or_else(|| random_chip(7 + round % 11, &mut rng));
        let bare = Instance::new(damaged(&mesh, 1 + round % 7, &mut rng)).unwrap();
        let arcs: Vec<_> = bare.graph().arcs().collect();
        let [source, sink] = [(); 2].map(|()| arcs[below(&mut rng, arcs.len())]);
        let possible = lengths_between(&bare, source, sink);
        let greatest = possible.last().map_or(10, |&greatest| greatest as usize);
        for trial in 0..7 {
            let least = if trial == 1 {
                greatest + below(&mut rng, 5)
            } else {
                below(&mut rng, greatest + 3)
            } as u32;
            let length = Length {
                least,
                most: least + [0, 0, 0, 0, 1, 3, 30][trial],
            };
            examiner.check(
                &bare,
                (source, sink),
                (trial > 0).then_some(length),
                &possible,
            );
        }
        let mut problem = bare.problem().clone();
        problem.nets = vec![line(bare.graph(), "n", source, sink, None)];
        if let Some(instance) = Instance::new(problem)
            .ok()
            .filter(|_| can_be_named(&bare, source, sink))
        {
            let listed = Router::new(options("meander"))
                .lengths(&instance, None)
                .remove(0);
            let beyond = possible.last().map_or(0, |greatest| greatest + 1);
            assert_eq!(
                (listed.routed, listed.open, listed.impossible_from),
                (Vec::from_iter(possible.clone()), vec![], Some(beyond))
            );
            assert_eq!(
                listed.impossible,
                Vec::from_iter((0..beyond).filter(|length| !possible.contains(length)))
            );
        }
    }
    examiner.assert_both_answers_came_up();
}
