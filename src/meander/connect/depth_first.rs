//! Depth-first search for a path of a given number of steps, in random order.
//!
//! A path that it finds is on the board. A refutation holds for the paths within its allowance.

use rand::Rng;

use super::board::{Board, Holder};
use super::workspace::{Link, Workspace};
use crate::mesh::ArcId;
use crate::search::{Answer, Budget, Distances, Proof};

/// A branch not taken yet.
#[derive(Clone, Copy)]
struct Fork {
    arc: ArcId,
    /// The arcs after the first, and their steps.
    depth: u32,
    steps: u32,
    paid: u32,
}

#[derive(Default)]
pub(crate) struct DepthFirst {
    path: Vec<(ArcId, Holder)>,
    forks: Vec<Fork>,
}

impl DepthFirst {
    /// Enters at most `nodes` under the lookahead's bound, which costs nothing to set up. A path
    /// may pay up to `allowance` for other nets' waveguides.
    #[inline]
    pub(crate) fn probe(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        nodes: u64,
        allowance: u32,
        budget: &mut Budget,
    ) -> Answer {
        let goal = space.graph.lookahead.goal(link.to);
        self.search(
            space,
            link,
            nodes,
            allowance,
            |arc| goal.steps_from(arc),
            budget,
        )
    }

    /// Searches the free space under the true `distances` to the link's end, which see faults and
    /// other nets.
    pub(crate) fn probe_aimed(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        distances: &Distances,
        nodes: u64,
        budget: &mut Budget,
    ) -> Answer {
        self.search(
            space,
            link,
            nodes,
            0,
            |arc| distances.steps_from(arc).unwrap_or(u32::MAX / 2),
            budget,
        )
    }

    /// The arcs between the ends of the link that the last probe found.
    pub(crate) fn found(&self) -> impl DoubleEndedIterator<Item = ArcId> + '_ {
        self.path.iter().map(|&(arc, _)| arc)
    }

    /// The same with the ends.
    pub(crate) fn copy_path(&self, link: Link, path: &mut Vec<ArcId>) {
        path.clear();
        path.reserve(self.path.len() + 2);
        path.push(link.from);
        path.extend(self.found());
        path.push(link.to);
    }

    fn search(
        &mut self,
        space: &mut Workspace<'_>,
        Link {
            net,
            from,
            to,
            steps: wanted,
        }: Link,
        mut nodes: u64,
        allowance: u32,
        bound: impl Fn(ArcId) -> u32,
        budget: &mut Budget,
    ) -> Answer {
        let graph = space.graph;
        let board = &mut *space.board;
        self.path.clear();
        self.forks.clear();
        let mut coins = space.rng.next_u64();
        let mut at = Fork {
            arc: from,
            depth: 0,
            steps: 0,
            paid: 0,
        };
        let outcome = loop {
            let depth = at.depth + 1;
            let mut chosen = None;
            for &arc in graph.successors(at.arc) {
                let steps = at.steps + graph.steps.of(arc);
                if arc == to && wanted.contains(steps) {
                    self.path
                        .iter()
                        .for_each(|&(arc, holder)| board.keep(arc, holder));
                    return Answer::Found(());
                }
                let paid = at.paid + board.price(arc, net);
                if paid <= allowance && steps + bound(arc) <= wanted.most {
                    let mut fork = Fork {
                        arc,
                        depth,
                        steps,
                        paid,
                    };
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
                None => break Answer::Refuted(Proof::Exhausted),
                Some(next) if nodes == 0 || !budget.push_at(next.arc) => break Answer::Open,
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
        self.path
            .drain(len..)
            .for_each(|(arc, holder)| board.give_back(arc, holder));
    }
}
