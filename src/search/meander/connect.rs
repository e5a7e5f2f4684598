//! One connection from start to finish: cheap proofs, cheap searches, then complete ones on doubling budgets.

use super::{Growth, Link, Meander, Probe, Proof, Span, inner, steps_of};
use crate::Length;
use crate::mesh::{ArcId, Graph};
use crate::search::{Budget, Shortest};

/// Up to this many steps beyond the lattice's distance, a direct search beats routing short and growing.
const DIRECT_SLACK: u32 = 32;
/// Work spent on bettering an answer that is already right: a shorter path within a range, or a closer bound.
const EXTRA_PUSHES: u64 = 200_000;

/// A path, or the proof that there is none, or neither if a limit is reached.
pub(crate) type Connected = Result<(), Option<Proof>>;

impl Meander {
    /// Joins two reserved pins through the free waveguides, and leaves the path on the board and in `path`.
    /// Of a range it prefers the shortest length.
    pub(crate) fn connect(
        &mut self,
        graph: &Graph,
        (net, from, to): (u32, ArcId, ArcId),
        length: Option<Length>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Connected {
        if from == to {
            path.clear();
            path.push(from);
            return match length.filter(|length| !length.contains(graph.length(from))) {
                None => Ok(()),
                Some(length) if length.least == 0 => Err(Some(Proof::TooShort { shortest: 1 })),
                Some(_) => Err(Some(Proof::TooLong { at_most: graph.length(from) })),
            };
        }
        let link = Link { net, from, to, steps: aligned_steps(graph, from, to, length)? };
        let Span { least, most } = link.steps;
        if least == most
            || least <= graph.goal(to).steps_from(from) && self.is_met_by_shortest(graph, link, path, budget)?
        {
            return if least == most { self.join(graph, link, path, budget) } else { Ok(()) };
        }
        let trim_pushes = EXTRA_PUSHES + 50 * u64::from(least);
        let lowest = Link { steps: Span::exactly(least), ..link };
        if budget.within(trim_pushes, |budget| self.join(graph, lowest, path, budget)).is_ok() {
            return Ok(());
        }
        self.join(graph, link, path, budget)?;
        budget.within(trim_pushes, |budget| self.trim(graph, link, path, budget));
        Ok(())
    }

    /// Replaces `path` by shorter ones within the link's span for as long as they can be found.
    fn trim(&mut self, graph: &Graph, link: Link, path: &mut Vec<ArcId>, budget: &mut Budget) {
        let mut shorter = Vec::new();
        while steps_of(path) > link.steps.least {
            let steps = Span { most: steps_of(path) - graph.lattice().period(), ..link.steps };
            self.board.release(inner(path), link.net);
            if self.join(graph, Link { steps, ..link }, &mut shorter, budget).is_err() {
                return self.board.take(inner(path), link.net);
            }
            std::mem::swap(path, &mut shorter);
        }
    }

    /// Finds the shortest path. If it is long enough it goes on the board.
    fn is_met_by_shortest(
        &mut self,
        graph: &Graph,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Result<bool, Option<Proof>> {
        match self.shortest.find(graph, (&[link.from], link.to), |arc| self.board.is_free(arc), budget, path) {
            Shortest::GaveUp => Err(None),
            Shortest::CutOff => Err(Some(Proof::CutOff)),
            Shortest::Found if steps_of(path) > link.steps.most => {
                Err(Some(Proof::TooShort { shortest: length_of(graph, link, steps_of(path)) }))
            }
            Shortest::Found if steps_of(path) < link.steps.least => Ok(false),
            Shortest::Found => {
                self.board.take(inner(path), link.net);
                Ok(true)
            }
        }
    }

    /// Any path within the link's span, which must be aligned. The board is unchanged unless one is found.
    fn join(&mut self, graph: &Graph, link: Link, path: &mut Vec<ArcId>, budget: &mut Budget) -> Connected {
        let (least, slack) = (link.steps.least, link.steps.most.checked_sub(graph.goal(link.to).steps_from(link.from)));
        let mut direct = Probe::GaveUp;
        if slack.is_some_and(|slack| slack <= DIRECT_SLACK) {
            direct = self.probe(graph, link, 64 + 4 * u64::from(least), 0, budget);
            if direct == Probe::Found {
                return self.keep_found(link, path);
            }
        }
        if self.is_met_by_shortest(graph, link, path, budget)? {
            return Ok(());
        } else if direct == Probe::Exhausted {
            return Err(Some(Proof::Exhausted));
        }
        let at_most = graph.capacity() as u32;
        if length_of(graph, link, least) > at_most {
            // That is proof already; a little work only makes the bound more useful.
            let closer = budget.within(EXTRA_PUSHES, |budget| self.decide(graph, link, path, budget));
            return closer.map_err(|proof| proof.or(Some(Proof::TooLong { at_most })));
        } else if self.grow_from(graph, link, path, 2, budget) {
            return Ok(());
        }
        self.decide(graph, link, path, budget)
    }

    /// Routes short and grows, with no attempt at a proof. It answers as a probe does.
    pub(crate) fn route_and_grow(&mut self, graph: &Graph, link: Link, budget: &mut Budget) -> Probe {
        let path = &mut Vec::new();
        if !self
            .is_met_by_shortest(graph, link, path, budget)
            .is_ok_and(|is_met| is_met || self.grow_from(graph, link, path, 1, budget))
        {
            return Probe::GaveUp;
        }
        self.depth_first.set_found(inner(path));
        Probe::Found
    }

    /// Grows `path`, which is not on the board, and takes it off again unless that succeeds.
    fn grow_from(
        &mut self,
        graph: &Graph,
        link: Link,
        path: &mut Vec<ArcId>,
        patience: u32,
        budget: &mut Budget,
    ) -> bool {
        self.board.take(inner(path), link.net);
        let grown = self.grow(graph, path, Growth { net: link.net, steps: link.steps, patience, allowance: 0 }, budget);
        if !grown {
            self.board.release(inner(path), link.net);
        }
        grown
    }

    /// Takes turns between growth and the two complete searches, each on a budget that doubles every round.
    fn decide(&mut self, graph: &Graph, link: Link, path: &mut Vec<ArcId>, budget: &mut Budget) -> Connected {
        let mut grown = path.clone();
        let mut work = 1000 + 40 * u64::from(link.steps.least);
        while budget.has_time() {
            // The bound costs as much as the whole mesh, which a short connection on a large one need not pay.
            if work >= graph.capacity() as u64 {
                let Some(most) = self.capacity(graph, link, budget).map_err(|_| None)? else {
                    return Err(Some(Proof::CutOff));
                };
                if most < link.steps.least {
                    let period = graph.lattice().period();
                    let most = link.steps.least - (link.steps.least - most).next_multiple_of(period);
                    return Err(Some(Proof::TooLong { at_most: length_of(graph, link, most) }));
                }
                match budget.within(4 * work, |budget| self.branch_and_bound(graph, link, path, budget)) {
                    Probe::Found => return Ok(()),
                    Probe::Exhausted => return Err(Some(Proof::Exhausted)),
                    Probe::GaveUp => {}
                }
            }
            self.aim(graph, link.to, link.steps.most, budget);
            match self.probe_aimed(graph, link, work, budget) {
                Probe::Found => return self.keep_found(link, path),
                Probe::Exhausted => return Err(Some(Proof::Exhausted)),
                Probe::GaveUp => {}
            }
            if budget.within(work, |budget| self.grow_from(graph, link, &mut grown, u32::MAX, budget)) {
                *path = grown;
                return Ok(());
            }
            work = work.saturating_mul(2).min(u64::MAX / 8);
        }
        Err(None)
    }

    fn keep_found(&self, link: Link, path: &mut Vec<ArcId>) -> Connected {
        path.clear();
        path.reserve(self.found().len() + 2);
        path.push(link.from);
        path.extend(self.found());
        path.push(link.to);
        Ok(())
    }
}

/// The steps that give `length` between two distinct pins and that the lattice allows, or the proof that none do.
pub(crate) fn aligned_steps(graph: &Graph, from: ArcId, to: ArcId, length: Option<Length>) -> Result<Span, Proof> {
    let (residue, period) = (graph.residue(from, to).ok_or(Proof::WrongSense)?, graph.lattice().period());
    let ends = graph.length(from) + graph.length(to);
    let parity = Proof::Parity { residue: (residue + period + ends - 1) % period, period };
    let steps = Span::of(graph, from, to, length);
    // Length 0 between inner pins would be −1 steps. It is too short whatever its parity.
    if steps.most == 0 { Ok(steps) } else { steps.aligned(residue, period).ok_or(parity) }
}

fn length_of(graph: &Graph, link: Link, steps: u32) -> u32 {
    steps + graph.length(link.from) + graph.length(link.to) - 1
}
