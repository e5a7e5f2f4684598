//! One connection from start to finish: cheap proofs, cheap searches, then complete ones on doubling budgets.

use super::depth_first::{DepthFirst, Probe};
use super::grow::{Grower, Growth};
use super::priced::{PricedSearch, Request};
use super::tuning::connect::*;
use super::workspace::{Link, Workspace};
use crate::exact::{BranchAndBound, Candidate};
use crate::mesh::{ArcId, Graph};
use crate::problem::Length;
use crate::search::{Budget, Distances, Ends, Proof, Shortest, ShortestPath, Span, inner, steps_of};

/// A path, or the proof that there is none, or neither if a limit is reached.
pub(crate) type Connected<T = ()> = Result<T, Option<Proof>>;

#[derive(Default)]
pub(super) struct Connector {
    shortest: ShortestPath,
    depth_first: DepthFirst,
    distances: Distances,
    grower: Grower,
    priced: PricedSearch,
    branch_and_bound: BranchAndBound,
}

impl Connector {
    pub(super) fn prepare(&mut self, graph: &Graph) {
        self.shortest.prepare(graph);
        self.distances.prepare(graph);
    }

    /// Joins two reserved pins through the free waveguides, and leaves the path on the board and in `path`.
    /// Of a range it prefers the shortest length, and it returns the least that it has not proved impossible.
    pub(super) fn connect(
        &mut self,
        space: &mut Workspace<'_>,
        net: u32,
        ends @ Ends { from, to }: Ends,
        length: Option<Length>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Connected<u32> {
        let graph = space.graph;
        let link = Link { net, from, to, steps: ends.steps(graph, length)? };
        if from == to {
            path.clear();
            path.push(from);
            return Ok(graph.length(from));
        }
        let Span { least, most } = link.steps;
        if least == most {
            return self.join(space, link, path, budget).map(|()| ends.length(graph, least));
        } else if (least <= link.distance(graph) || length.is_none())
            && self.is_met_by_shortest(space, link, path, budget)?
        {
            return Ok(ends.length(graph, steps_of(path)));
        }
        let lowest = Link { steps: Span::exactly(least), ..link };
        if budget.within(IMPROVEMENT.at(least), |budget| self.join(space, lowest, path, budget)).is_ok() {
            return Ok(ends.length(graph, least));
        }
        self.join(space, link, path, budget)?;
        let is_least = budget.within(IMPROVEMENT.at(least), |budget| self.trim(space, link, path, budget));
        Ok(ends.length(graph, if is_least { steps_of(path) } else { least }))
    }

    /// Routes short and grows, with no attempt at a proof. If that succeeds, the path is on the board.
    pub(super) fn route_and_grow(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        self.is_met_by_shortest(space, link, path, budget)
            .is_ok_and(|is_met| is_met || self.grow_from(space, link, path, 1, budget))
    }

    /// Replaces `path` by shorter ones within the link's span for as long as they can be found. Says whether
    /// there is none shorter still.
    fn trim(&mut self, space: &mut Workspace<'_>, link: Link, path: &mut Vec<ArcId>, budget: &mut Budget) -> bool {
        let mut shorter = Vec::new();
        while steps_of(path) > link.steps.least {
            let steps = Span { most: steps_of(path) - space.graph.lookahead.period, ..link.steps };
            space.board.release(inner(path), link.net);
            if let Err(proof) = self.join(space, Link { steps, ..link }, &mut shorter, budget) {
                space.board.take(inner(path), link.net);
                return proof.is_some();
            }
            std::mem::swap(path, &mut shorter);
        }
        true
    }

    /// Finds the shortest path. If it is long enough it goes on the board.
    fn is_met_by_shortest(
        &mut self,
        Workspace { graph, board, .. }: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Result<bool, Option<Proof>> {
        match self.shortest.find(graph, &[link.from], link.to, |arc| board.is_free(arc), budget, path) {
            Shortest::GaveUp => Err(None),
            Shortest::CutOff => Err(Some(Proof::CutOff)),
            Shortest::Found if steps_of(path) > link.steps.most => {
                Err(Some(Proof::TooShort { shortest: graph.path_length(path) }))
            }
            Shortest::Found if steps_of(path) < link.steps.least => Ok(false),
            Shortest::Found => {
                board.take(inner(path), link.net);
                Ok(true)
            }
        }
    }

    /// Any path within the link's span, which must be aligned. The board is unchanged unless one is found.
    fn join(&mut self, space: &mut Workspace<'_>, link: Link, path: &mut Vec<ArcId>, budget: &mut Budget) -> Connected {
        let (graph, Span { least, most }) = (space.graph, link.steps);
        let mut direct = Probe::GaveUp;
        if most.checked_sub(link.distance(graph)).is_some_and(|slack| slack <= DIRECT_SLACK) {
            direct = self.depth_first.probe(space, link, DIRECT_NODES.at(least), 0, budget);
            if direct == Probe::Found {
                self.depth_first.copy_path(link, path);
                return Ok(());
            }
        }
        if self.is_met_by_shortest(space, link, path, budget)? {
            return Ok(());
        } else if direct == Probe::Exhausted {
            return Err(Some(Proof::Exhausted));
        }
        let at_most = graph.capacity() as u32;
        if link.ends().length(graph, least) > at_most {
            // That is proof already; a little work only makes the bound more useful.
            let closer = budget.within(IMPROVEMENT.at(0u32), |budget| self.decide(space, link, path, budget));
            return closer.map_err(|proof| proof.or(Some(Proof::TooLong { at_most })));
        } else if self.grow_from(space, link, path, FIRST_PATIENCE, budget) {
            return Ok(());
        }
        self.decide(space, link, path, budget)
    }

    /// Grows `path`, which is not on the board, and takes it off again unless that succeeds.
    fn grow_from(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        patience: u32,
        budget: &mut Budget,
    ) -> bool {
        space.board.take(inner(path), link.net);
        let grown = self.grower.grow(space, path, Growth { net: link.net, steps: link.steps }, patience, budget);
        if !grown {
            space.board.release(inner(path), link.net);
        }
        grown
    }

    /// Takes turns between growth and the two complete searches, each on a budget that doubles every round.
    fn decide(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Connected {
        let (graph, mut grown) = (space.graph, path.clone());
        let mut work = FIRST_ROUND.at(link.steps.least);
        while budget.has_time() {
            if graph.lookahead.period == 1
                && budget.within(work, |budget| self.grow_in_phase(space, link, path, budget))
            {
                return Ok(());
            }
            // The bound costs as much as the whole mesh, which a short connection on a large one need not pay.
            if work >= graph.capacity() as u64 {
                match self.branch_and_bound(space, link, path, BRANCH_AND_BOUND_SHARE * work, budget) {
                    Err(None) => {}
                    decided => return decided,
                }
            }
            budget.charge_at(self.distances.fill(graph, link.to, link.steps.most, |arc| space.board.is_free(arc)));
            match self.depth_first.probe_aimed(space, link, &self.distances, work, budget) {
                Probe::Found => {
                    self.depth_first.copy_path(link, path);
                    return Ok(());
                }
                Probe::Exhausted => return Err(Some(Proof::Exhausted)),
                Probe::GaveUp => {}
            }
            if budget.within(work, |budget| self.grow_from(space, link, &mut grown, u32::MAX, budget)) {
                *path = grown;
                return Ok(());
            }
            work = work.saturating_mul(2).min(u64::MAX / 8);
        }
        Err(None)
    }

    /// Where only a far loop-back breaks the parity, no local edit can change it: start from a path that has it right.
    fn grow_in_phase(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let request =
            Request { net: link.net, starts: &[(link.from, 0)], to: link.to, steps: link.steps, may_rip_up: false };
        self.priced.seed_path(space, request, path, budget) && self.grow_from(space, link, path, FIRST_PATIENCE, budget)
    }

    /// The capacity bound, and then a search of `pushes` whose near misses are grown.
    fn branch_and_bound(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        pushes: u64,
        budget: &mut Budget,
    ) -> Connected {
        let (graph, least) = (space.graph, link.steps.least);
        match self.branch_and_bound.start(graph, link.ends(), |arc| space.board.is_free(arc), budget) {
            _ if budget.is_spent() => return Err(None),
            None => return Err(Some(Proof::CutOff)),
            Some(most) if most < least => {
                let most = least - (least - most).next_multiple_of(graph.lookahead.period);
                return Err(Some(Proof::TooLong { at_most: link.ends().length(graph, most) }));
            }
            Some(_) => {}
        }
        budget.within(pushes, |budget| {
            loop {
                match self.branch_and_bound.next(link.ends(), link.steps, path, space.dice, budget) {
                    Candidate::Path if self.grow_from(space, link, path, 1, budget) => return Ok(()),
                    Candidate::Path => {}
                    Candidate::Exhausted => return Err(Some(Proof::Exhausted)),
                    Candidate::GaveUp => return Err(None),
                }
            }
        })
    }
}
