//! A randomised depth-first search for a path with a given number of steps.
//!
//! If the search finds a path, the path stays on the board. The search has a limit on the price
//! that a path may pay for other nets' waveguides. So a refutation proves only that no path exists
//! within that price limit.

use rand::Rng;

use super::board::{Board, Holder};
use super::link::Link;
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph};
use crate::search::{Answer, Budget, Proof};

/// The limits and the random choices of one search.
#[derive(Clone, Copy)]
struct Probe {
    link: Link,
    /// The most nodes that the search may enter.
    nodes: u64,
    /// The highest total price that a path may pay for using other nets' waveguides.
    most_price: u32,
    /// Random bits, which decide the order of the two ways through each coupler.
    coins: u64,
}

/// An arc that the search may enter next, along with a summary of the path up to that arc.
#[derive(Clone, Copy)]
struct NextArc {
    arc: ArcId,
    /// The number of arcs on the path, not counting the first arc.
    depth: u32,
    steps: u32,
    /// The total price that the path has paid so far for using other nets' waveguides.
    paid: u32,
}

/// The stacks of the search.
#[derive(Default)]
pub(in crate::meander) struct DepthFirst {
    /// The arcs of the current path, excluding its first and last arc. Each arc is stored with its
    /// previous holder.
    path: Vec<(ArcId, Holder)>,
    /// The branches that have not been taken yet.
    forks: Vec<NextArc>,
}

impl Context {
    /// Runs a depth-first search that prunes with the lookahead, and so needs no setup. `nodes`
    /// limits the number of nodes that the search enters. `most_price` limits the total price that
    /// a path may pay for using other nets' waveguides.
    #[inline]
    pub(in crate::meander) fn probe(
        &mut self,
        graph: &Graph,
        link: Link,
        nodes: u64,
        most_price: u32,
        budget: &mut Budget,
    ) -> Answer {
        let goal = graph.lookahead.goal(link.to);
        let probe = Probe {
            link,
            nodes,
            most_price,
            coins: self.rng.next_u64(),
        };
        let bound = |arc| goal.steps_from(arc);
        self.depth_first
            .search(graph, &mut self.board, probe, bound, budget)
    }

    /// Runs a depth-first search over the free waveguides, from the link's end back to its start.
    /// Returns whether it found a path, and copies that path into `path` in the link's direction.
    pub(in crate::meander) fn probe_backwards(
        &mut self,
        graph: &Graph,
        link: Link,
        nodes: u64,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let exits = graph.successors(link.from).iter().copied();
        let mut open = exits.filter(|&exit| exit == link.to || self.board.is_free(exit));
        // If the path can leave its start by only one arc, aiming at that arc prunes more.
        let (aim, steps_beyond) = match (open.next(), open.next()) {
            (Some(exit), None) => (exit, graph.steps.of(link.from)),
            _ => (link.from, 0),
        };
        let goal = graph.lookahead.goal(aim.opposite());
        let probe = Probe {
            link: link.reversed(graph),
            nodes,
            most_price: 0,
            coins: self.rng.next_u64(),
        };
        let bound = |arc| goal.steps_from(arc) + steps_beyond;
        let search = &mut self.depth_first;
        let answer = search.search(graph, &mut self.board, probe, bound, budget);
        path.clear();
        path.push(link.from);
        path.extend(search.found().rev().map(ArcId::opposite));
        path.push(link.to);
        answer.is_found()
    }

    /// Computes each arc's distance to the arc `to`, using only free waveguides. The search stops
    /// at a distance of `most_steps`. Returns the number of arcs that were reached.
    pub(in crate::meander) fn measure_distances(
        &mut self,
        graph: &Graph,
        to: ArcId,
        most_steps: u32,
        budget: &mut Budget,
    ) -> usize {
        let is_free = |arc| self.board.is_free(arc);
        let reached = self.distances.fill(graph, to, most_steps, is_free);
        budget.charge_at(reached);
        reached.len()
    }

    /// Runs a depth-first search over the free waveguides. The search prunes with the distances to
    /// the link's end, which `measure_distances` must have computed. Unlike the lookahead, these
    /// distances take faults and other nets into account.
    pub(in crate::meander) fn probe_aimed(
        &mut self,
        graph: &Graph,
        link: Link,
        nodes: u64,
        budget: &mut Budget,
    ) -> Answer {
        let probe = Probe {
            link,
            nodes,
            most_price: 0,
            coins: self.rng.next_u64(),
        };
        let bound = |arc| self.distances.steps_from(arc).unwrap_or(u32::MAX / 2);
        self.depth_first
            .search(graph, &mut self.board, probe, bound, budget)
    }
}

impl DepthFirst {
    /// The arcs of the path that the last search found, without its two ends.
    pub(super) fn found(&self) -> impl DoubleEndedIterator<Item = ArcId> + '_ {
        self.path.iter().map(|&(arc, _)| arc)
    }

    /// Copies the path that the last search found into `path`, with the link's two ends.
    pub(in crate::meander) fn copy_path(&self, link: Link, path: &mut Vec<ArcId>) {
        path.clear();
        path.reserve(self.path.len() + 2);
        path.push(link.from);
        path.extend(self.found());
        path.push(link.to);
    }

    /// Runs one search. `bound(arc)` must return a lower bound on the number of steps from `arc` to
    /// the link's end.
    fn search(
        &mut self,
        graph: &Graph,
        board: &mut Board,
        mut probe: Probe,
        bound: impl Fn(ArcId) -> u32,
        budget: &mut Budget,
    ) -> Answer {
        let link = probe.link;
        self.path.clear();
        self.forks.clear();
        let mut at = NextArc {
            arc: link.from,
            depth: 0,
            steps: 0,
            paid: 0,
        };
        let answer = loop {
            let mut chosen = None;
            for &arc in graph.successors(at.arc) {
                let steps = at.steps + graph.steps.of(arc);
                if arc == link.to && link.steps.contains(steps) {
                    for &(arc, holder) in &self.path {
                        board.keep(arc, holder);
                    }
                    return Answer::Found(());
                }
                let paid = at.paid + board.price(arc, link.net);
                if paid <= probe.most_price && steps + bound(arc) <= link.steps.most {
                    let depth = at.depth + 1;
                    let fork = NextArc {
                        arc,
                        depth,
                        steps,
                        paid,
                    };
                    chosen = Some(match chosen {
                        Some(first) => self.choose(first, fork, &mut probe.coins),
                        None => fork,
                    });
                }
            }
            let Some(next) = chosen.or_else(|| self.forks.pop()) else {
                break Answer::Refuted(Proof::Exhausted);
            };
            if probe.nodes == 0 || !budget.push_at(next.arc) {
                break Answer::Open;
            }
            probe.nodes -= 1;
            at = next;
            self.retreat(board, at.depth as usize - 1);
            self.path.push((at.arc, board.borrow(at.arc, link.net)));
        };
        self.retreat(board, 0);
        answer
    }

    /// Chooses at random between the two arcs at a fork. Returns the chosen arc, and saves the
    /// other arc for backtracking.
    #[inline]
    fn choose(&mut self, mut now: NextArc, mut later: NextArc, coins: &mut u64) -> NextArc {
        *coins = coins.rotate_right(1);
        if *coins & 1 == 1 {
            std::mem::swap(&mut now, &mut later);
        }
        self.forks.push(later);
        now
    }

    /// Shortens the current path to its first `len` arcs. Each removed arc goes back to its
    /// previous holder.
    #[inline]
    fn retreat(&mut self, board: &mut Board, len: usize) {
        for (arc, holder) in self.path.drain(len..) {
            board.give_back(arc, holder);
        }
    }
}
