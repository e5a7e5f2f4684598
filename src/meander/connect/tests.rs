//! Tests the branch-and-bound search directly, by comparing it with the depth-first search. The
//! comparison is only feasible on a small mesh. On a small mesh, the full router nearly always
//! finds an answer before it reaches the branch-and-bound stage.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::branch_and_bound::BranchAndBound;
use super::link::Link;
use crate::meander::context::Context;
use crate::mesh::{ArcId, FaultState, Graph, Lattice, Mesh, Shape, random_netlist};
use crate::problem::options::Options;
use crate::search::{Answer, Budget, Deadline, Proof, Span};
use crate::support::random::Random;

#[test]
fn branch_and_bound_agrees_with_a_full_depth_first_search() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut context = Context::default();
    let mut answers = [0; 2];
    let mut search = BranchAndBound::default();
    let mut path = Vec::new();
    for round in 0..600 {
        let mesh = match [
            Lattice::Hexagonal,
            Lattice::Hexagonal,
            Lattice::Square,
            Lattice::Triangular,
        ]
        .get(round % 8)
        {
            Some(&lattice) => Mesh::new(
                lattice,
                Shape::Rectangle {
                    rows: 2,
                    cols: 18 / u32::from(lattice.sides()),
                },
            ),
            None => random_netlist(5 + round % 9, rng),
        };
        let mut intact = Graph::new(&mesh).unwrap();
        if round % 8 >= 6 {
            let length = |arc| intact.length(arc) * (1 + rng.below(3) as u32);
            let lengths: Vec<_> = intact.arcs().step_by(2).map(length).collect();
            intact = intact.with_lengths(&lengths);
        }
        let mut couplers: Vec<_> = intact.couplers().collect();
        rng.shuffle(&mut couplers);
        let states = [
            FaultState::Bar,
            FaultState::Cross,
            FaultState::Dead,
            FaultState::Cross,
        ];
        let graph = &intact
            .with_faults(couplers.into_iter().zip(states).take(round % 5))
            .unwrap();
        let [from, to] = [(); 2].map(|()| ArcId(rng.below(graph.arc_count()) as u32));
        if from.waveguide() == to.waveguide()
            || graph.successors(from).is_empty()
            || graph.predecessors(to).next().is_none()
        {
            continue;
        }
        context.prepare(graph, round as u64);
        let has_parity =
            |steps: &u32| graph.lookahead.residue(from, to) == Some(steps % graph.lookahead.period);
        for steps in (1..=graph.capacity() as u32 + 1).filter(has_parity) {
            let link = Link {
                net: 0,
                from,
                to,
                steps: Span::exactly(steps),
            };
            let budget = &mut Budget::new(&Options::default(), Deadline::default());
            context.reserve(graph, [from, to].into_iter());
            let expected = context.probe(graph, link, u64::MAX, 0, budget);
            context.reserve(graph, [from, to].into_iter());
            let is_free = |arc| context.board.is_free(arc);
            let mut answer = match search.start(graph, link.ends(), is_free, budget) {
                Answer::Found(most) if most >= steps => {
                    search.next(graph, link, rng, &mut path, budget)
                }
                _ => Answer::Refuted(Proof::Exhausted),
            };
            while answer.is_found() && graph.steps.along(&path) != steps {
                answer = search.next(graph, link, rng, &mut path, budget);
            }
            assert_eq!(answer, expected, "round {round}, {steps} steps");
            answers[usize::from(expected.is_found())] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 1000), "{answers:?}");
}
