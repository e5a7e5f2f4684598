//! Branch and bound over the waveguides, for lengths near the most that fits. Complete.
//!
//! A set of waveguides that is balanced at every coupler and hangs together is one path: where two of its loops
//! meet, switching the coupler joins them. So the search decides only which waveguides are used, and the capacity
//! bound prunes it.

use super::capacity::Network;
use super::{Growth, Link, Meander, Probe, Span, inner, steps_of};
use crate::dice::Dice;
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;

const UNREACHED: u32 = u32::MAX / 4;

#[derive(Clone, Copy)]
struct Decision {
    waveguide: usize,
    is_used: bool,
    is_second_choice: bool,
    /// The length of the trail before it.
    mark: usize,
}

#[derive(Default)]
pub(super) struct Tree {
    network: Network,
    /// The fixed waveguides, in order.
    trail: Vec<usize>,
    decisions: Vec<Decision>,
    /// For each junction, its distance from the source and to the sink.
    distances: [Vec<u32>; 2],
    queue: Vec<u32>,
    /// For each waveguide, the piece of the current flow that it belongs to, or 0.
    pieces: Vec<u32>,
    stack: Vec<usize>,
}

impl Meander {
    /// The capacity bound in steps, or `Ok(None)` if not even a flow joins the link's ends.
    pub(super) fn capacity(&mut self, graph: &Graph, link: Link, budget: &mut Budget) -> Result<Option<u32>, Probe> {
        let tree = &mut self.exact;
        tree.trail.clear();
        tree.decisions.clear();
        let flows = tree.network.build(graph, &self.board, link, budget)
            && tree.drop_unreachable(Span::ANY, budget)
            && tree.network.balance(budget);
        if budget.is_spent() { Err(Probe::GaveUp) } else { Ok(flows.then_some(tree.network.flow / 2 + 1)) }
    }

    /// Goes on from `capacity` for the same link. If a path is found, it is on the board and in `path`.
    pub(super) fn branch_and_bound(
        &mut self,
        graph: &Graph,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Probe {
        let mut is_new_flow = true;
        loop {
            let mut choice = None;
            if self.exact.tighten(link.steps, budget) {
                choice = self.exact.half_used().map(|waveguide| (waveguide, self.dice.one_in(2)));
                if choice.is_none() {
                    self.exact.trace(link, path);
                    if link.steps.contains(steps_of(path)) || is_new_flow {
                        self.board.take(inner(path), link.net);
                        let growth = Growth { net: link.net, steps: link.steps, patience: 1, allowance: 0 };
                        if self.grow(graph, path, growth, budget) {
                            return Probe::Found;
                        }
                        self.board.release(inner(path), link.net);
                    }
                    choice = self.exact.bridge().or_else(|| self.exact.undecided());
                }
            }
            if budget.is_spent() {
                return Probe::GaveUp;
            }
            let tree = &mut self.exact;
            let decision = match choice {
                Some((waveguide, is_used)) => {
                    Decision { waveguide, is_used, is_second_choice: false, mark: tree.trail.len() }
                }
                None => match tree.backtrack() {
                    Some(decision) => decision,
                    None => return Probe::Exhausted,
                },
            };
            is_new_flow = !decision.is_second_choice;
            tree.decisions.push(decision);
            tree.fix(decision.waveguide, decision.is_used);
        }
    }
}

impl Tree {
    fn fix(&mut self, waveguide: usize, is_used: bool) {
        self.network.fix(waveguide, is_used);
        self.trail.push(waveguide);
    }

    /// Undoes decisions back to one with a choice left, and returns that choice.
    fn backtrack(&mut self) -> Option<Decision> {
        let last = std::iter::from_fn(|| self.decisions.pop()).find(|decision| !decision.is_second_choice)?;
        self.trail.drain(last.mark..).for_each(|waveguide| self.network.unfix(waveguide));
        Some(Decision { is_used: !last.is_used, is_second_choice: true, ..last })
    }

    fn waveguides(&self) -> std::ops::Range<usize> {
        0..self.network.edges.len() / 2
    }

    /// Fixes what the decisions imply. `false` if they leave no path of `steps`.
    fn tighten(&mut self, steps: Span, budget: &mut Budget) -> bool {
        let needed = 2 * steps.least.saturating_sub(1);
        let holds_enough =
            |network: &mut Network, budget: &mut Budget| network.balance(budget) && network.flow >= needed;
        if !(holds_enough(&mut self.network, budget)
            && self.drop_unreachable(steps, budget)
            && holds_enough(&mut self.network, budget))
        {
            return false;
        }
        let (slack, mut fixed_steps) = (i64::from(self.network.flow - needed), 1);
        for waveguide in self.waveguides() {
            let [there, back] = [0, 1].map(|side| self.network.edges[2 * waveguide + side]);
            let loss = (self.network.reduced_cost(2 * waveguide) + self.network.reduced_cost(2 * waveguide + 1)).abs();
            if !there.is_fixed && there.flows == back.flows && loss > slack {
                self.fix(waveguide, there.flows);
            }
            fixed_steps += u32::from(there.is_fixed && there.flows);
        }
        fixed_steps <= steps.most
    }

    /// Rules out the waveguides that lie on no walk of `steps`. `false` if one of them must be used.
    fn drop_unreachable(&mut self, steps: Span, budget: &mut Budget) -> bool {
        let Network { edges, junctions, ends, .. } = &self.network;
        for (distances, (start, forward)) in self.distances.iter_mut().zip([(ends.0, true), (ends.1, false)]) {
            distances.clear();
            distances.resize(junctions.len(), UNREACHED);
            distances[start as usize] = 0;
            self.queue.clear();
            self.queue.push(start);
            let mut next = 0;
            while let Some(&at) = self.queue.get(next) {
                if !budget.push() {
                    return false;
                }
                next += 1;
                let junction = &junctions[at as usize];
                for edge in if forward { junction.leaving } else { junction.entering }.iter().map(|edge| edges[edge]) {
                    let beyond = if forward { edge.head } else { edge.tail };
                    if (edge.flows || !edge.is_fixed) && distances[beyond as usize] == UNREACHED {
                        distances[beyond as usize] = distances[at as usize] + 1;
                        self.queue.push(beyond);
                    }
                }
            }
        }
        for waveguide in self.waveguides() {
            let both = [0, 1].map(|side| self.network.edges[2 * waveguide + side]);
            let via =
                both.map(|edge| self.distances[0][edge.tail as usize] + self.distances[1][edge.head as usize] + 2);
            if via[0].min(via[1]) > steps.most {
                if !both[0].is_fixed {
                    self.fix(waveguide, false);
                } else if both[0].flows {
                    return false;
                }
            }
        }
        true
    }

    /// A waveguide with flow in one direction only.
    fn half_used(&self) -> Option<usize> {
        self.network.edges.chunks(2).position(|both| both[0].flows != both[1].flows)
    }

    /// Strings the piece of the flow that touches the link's ends into one path (Hierholzer's method).
    fn trace(&mut self, link: Link, path: &mut Vec<ArcId>) {
        self.pieces.clear();
        self.pieces.resize(self.waveguides().len(), 0);
        path.clear();
        path.push(link.to);
        self.walk_piece(1, self.network.ends.0, |arc| path.push(arc));
        path.push(link.from);
        path.reverse();
    }

    /// Marks the used waveguides that hang together with `start`, and reports their arcs last to first.
    fn walk_piece(&mut self, piece: u32, start: u32, mut report: impl FnMut(ArcId)) {
        let Network { edges, junctions, .. } = &self.network;
        self.stack.clear();
        loop {
            let at = self.stack.last().map_or(start, |&edge| edges[edge].head);
            if let Some(edge) =
                junctions[at as usize].leaving.iter().find(|&edge| edges[edge].flows && self.pieces[edge / 2] == 0)
            {
                self.pieces[edge / 2] = piece;
                self.stack.push(edge);
            } else if let Some(edge) = self.stack.pop() {
                report(edges[edge].arc);
            } else {
                break;
            }
        }
    }

    /// If the flow falls into pieces, a waveguide that could tie in the piece with the fewest such.
    fn bridge(&mut self) -> Option<(usize, bool)> {
        let mut count = 1;
        for waveguide in self.waveguides() {
            if self.network.edges[2 * waveguide].flows && self.pieces[waveguide] == 0 {
                count += 1;
                self.walk_piece(count, self.network.edges[2 * waveguide].tail, |_| {});
            }
        }
        let Network { edges, junctions, .. } = &self.network;
        let mut bridges = vec![(0, 0); if count > 1 { count as usize + 1 } else { return None }];
        for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| !edge.flows && !edge.is_fixed) {
            for piece in junctions[edge.tail as usize].leaving.iter().map(|beside| self.pieces[beside / 2] as usize) {
                bridges[piece] = (bridges[piece].0 + 1, index / 2);
            }
        }
        bridges[1..].iter().filter(|(ways, _)| *ways > 0).min().map(|&(_, waveguide)| (waveguide, true))
    }

    /// Any open waveguide, to be set against the current flow first.
    fn undecided(&self) -> Option<(usize, bool)> {
        let open =
            |flows: bool| self.network.edges.chunks(2).position(|both| !both[0].is_fixed && both[0].flows == flows);
        open(true).map(|waveguide| (waveguide, false)).or_else(|| open(false).map(|waveguide| (waveguide, true)))
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Limits;
    use crate::mesh::{FaultState, Lattice, Mesh, Shape};

    /// On meshes small enough for a full search the other methods nearly always answer first, so this one is
    /// checked on its own, against the depth-first search.
    #[test]
    fn agrees_with_a_full_depth_first_search() {
        let (mut dice, mut meander, mut answers) = (ChaCha8Rng::seed_from_u64(1), Meander::default(), [0; 2]);
        for round in 0..300 {
            let lattice = [Lattice::Hexagonal, Lattice::Hexagonal, Lattice::Square, Lattice::Triangular][round % 4];
            let mesh = Mesh::new(lattice, Shape::Rectangle { rows: 2, cols: 18 / u32::from(lattice.sides()) });
            let mut couplers: Vec<_> = Graph::new(&mesh).unwrap().couplers().collect();
            dice.shuffle(&mut couplers);
            let states = [FaultState::Bar, FaultState::Cross, FaultState::Dead, FaultState::Cross];
            let graph = Graph::with_faults(&mesh, couplers.into_iter().zip(states).take(round % 5)).unwrap();
            let [from, to] = [(); 2].map(|()| ArcId(dice.below(graph.arc_count()) as u32));
            if from.waveguide() == to.waveguide()
                || graph.successors(from).is_empty()
                || graph.predecessors(to).next().is_none()
            {
                continue;
            }
            meander.prepare(&graph, 0);
            for steps in (1..=graph.capacity() as u32 + 1)
                .filter(|steps| graph.residue(from, to) == Some(steps % lattice.period()))
            {
                let (link, budget) =
                    (Link { net: 0, from, to, steps: Span::exactly(steps) }, &mut Budget::start(&Limits::default()));
                meander.board.clear(1, [from, to].into_iter());
                let expected = meander.probe(&graph, link, u64::MAX, 0, budget);
                meander.board.clear(1, [from, to].into_iter());
                let answer = match meander.capacity(&graph, link, budget).unwrap() {
                    Some(most) if most >= steps => meander.branch_and_bound(&graph, link, &mut Vec::new(), budget),
                    _ => Probe::Exhausted,
                };
                assert_eq!(answer, expected, "round {round}, {steps} steps");
                answers[usize::from(answer == Probe::Found)] += 1;
            }
        }
        assert!(answers.iter().all(|&count| count > 500), "{answers:?}");
    }
}
