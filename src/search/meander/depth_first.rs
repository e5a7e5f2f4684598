//! Depth-first search for a path of a given number of steps, in random order.

use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;

use super::board::Holder;
use super::{Board, Link, Meander};
use crate::mesh::{ArcId, Graph};
use crate::search::Budget;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Probe {
    /// The arcs between the link's ends are on the board, and `Meander::found` lists them.
    Found,
    /// Proved: there is no such path within the allowance.
    Exhausted,
    GaveUp,
}

/// A branch not taken yet.
#[derive(Clone, Copy)]
struct Fork {
    arc: ArcId,
    depth: u32,
    paid: u32,
}

#[derive(Default)]
pub(super) struct Stacks {
    path: Vec<(ArcId, Holder)>,
    forks: Vec<Fork>,
}

/// How much a probe may do: nodes entered, and the price paid for other nets' waveguides.
#[derive(Clone, Copy)]
pub(super) struct Leash {
    pub(super) nodes: u64,
    pub(super) allowance: u32,
}

impl Meander {
    /// Searches under the lattice's distance bound, which costs nothing to set up.
    #[inline]
    pub(crate) fn probe(
        &mut self,
        graph: &Graph,
        link: Link,
        nodes: u64,
        allowance: u32,
        budget: &mut Budget,
    ) -> Probe {
        let (goal, leash) = (graph.goal(link.to), Leash { nodes, allowance });
        self.depth_first.search(
            (graph, &mut self.board),
            link,
            leash,
            |arc| goal.steps_from(arc),
            &mut self.dice,
            budget,
        )
    }

    /// Works out the distances to `to` through the free waveguides, which see faults and other nets.
    /// Returns how many arcs lie within `most` steps.
    pub(crate) fn aim(&mut self, graph: &Graph, to: ArcId, most: u32, budget: &mut Budget) -> usize {
        let reached = self.distances.fill(graph, to, most, |arc| self.board.is_free(arc));
        budget.charge(reached as u64);
        reached
    }

    /// Searches under the distances from `aim`.
    pub(crate) fn probe_aimed(&mut self, graph: &Graph, link: Link, nodes: u64, budget: &mut Budget) -> Probe {
        let Self { depth_first, distances, board, dice, .. } = self;
        let bound = |arc| distances.steps_from(arc).unwrap_or(u32::MAX / 2);
        depth_first.search((graph, board), link, Leash { nodes, allowance: 0 }, bound, dice, budget)
    }

    /// The arcs between the ends of the link that the last probe found.
    pub(crate) fn found(&self) -> impl DoubleEndedIterator<Item = ArcId> + ExactSizeIterator + '_ {
        self.depth_first.found()
    }
}

impl Stacks {
    pub(super) fn found(&self) -> impl DoubleEndedIterator<Item = ArcId> + ExactSizeIterator + '_ {
        self.path.iter().map(|&(arc, _)| arc)
    }

    /// Passes `arcs` off as the result of a probe.
    pub(super) fn set_found(&mut self, arcs: &[ArcId]) {
        self.path.clear();
        self.path.extend(arcs.iter().map(|&arc| (arc, Holder::default())));
    }

    fn search(
        &mut self,
        (graph, board): (&Graph, &mut Board),
        Link { net, from, to, steps }: Link,
        Leash { mut nodes, allowance }: Leash,
        bound: impl Fn(ArcId) -> u32,
        dice: &mut Xoshiro256PlusPlus,
        budget: &mut Budget,
    ) -> Probe {
        self.path.clear();
        self.forks.clear();
        let mut coins = dice.next_u64();
        let mut at = Fork { arc: from, depth: 0, paid: 0 };
        let outcome = loop {
            let depth = at.depth + 1;
            let mut chosen = None;
            for &arc in graph.successors(at.arc) {
                if arc == to && steps.contains(depth) {
                    self.path.iter().for_each(|&(arc, holder)| board.keep(arc, holder));
                    return Probe::Found;
                }
                let paid = at.paid + board.price(arc, net);
                if paid <= allowance && depth + bound(arc) <= steps.most {
                    let mut fork = Fork { arc, depth, paid };
                    if let Some(other) = &mut chosen {
                        coins = coins.rotate_right(1);
                        if coins & 1 == 1 {
                            std::mem::swap(other, &mut fork);
                        }
                        self.forks.push(fork);
                    } else {
                        chosen = Some(fork);
                    }
                }
            }
            at = match chosen.or_else(|| self.forks.pop()) {
                None => break Probe::Exhausted,
                Some(_) if nodes == 0 || !budget.push() => break Probe::GaveUp,
                Some(next) => next,
            };
            nodes -= 1;
            self.retreat(board, at.depth as usize - 1);
            self.path.push((at.arc, board.borrow(at.arc, net)));
        };
        self.retreat(board, 0);
        outcome
    }

    #[inline]
    fn retreat(&mut self, board: &mut Board, len: usize) {
        self.path.drain(len..).for_each(|(arc, holder)| board.give_back(arc, holder));
    }
}
