//! From a connection's length, range or lack of one to a path that is as short as can be found.

use super::connector::Connector;
use super::workspace::{Link, Workspace};
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::options::Stage;
use crate::problem::{Length, SinkPin};
use crate::search::{Answer, Budget, Ends, PathAllowance, Span, inner};

/// Pushes, by waveguides, for a shorter path than one that is right already.
pub(crate) const IMPROVEMENT: PathAllowance = PathAllowance {
    base: 200_000,
    per_waveguide: 50,
};

/// No less is worth looking for within a range: a typical waveguide, as far as the parity allows.
pub(crate) fn least_saving(graph: &Graph) -> u32 {
    let typical = graph.steps.for_waveguides(Waveguides::ONE);
    typical.next_multiple_of(graph.lookahead.period)
}

impl Connector {
    /// Joins two reserved pins through the free waveguides, and leaves the path on the board and in
    /// `path`. What it finds is the least length that it has not proved impossible.
    pub(crate) fn connect(
        &mut self,
        space: &mut Workspace<'_>,
        net: u32,
        ends: Ends,
        length: Option<Length>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer<u32> {
        let graph = space.graph;
        let link = match ends.steps(graph, length) {
            Ok(steps) => Link {
                net,
                from: ends.from,
                to: ends.to,
                steps,
            },
            Err(proof) => return Answer::Refuted(proof),
        };
        let least_steps = if ends.from == ends.to {
            path.clear();
            path.push(ends.from);
            Answer::Found(0)
        } else if link.steps.least == link.steps.most {
            self.join(space, link, path, budget)
                .map(|()| link.steps.least)
        } else {
            self.join_within_range(space, link, length.is_none(), path, budget)
        };
        least_steps.map(|steps| ends.length(graph, steps))
    }

    /// The same for a connection on its own. It leaves the board as it was.
    pub(crate) fn connect_alone(
        &mut self,
        space: &mut Workspace<'_>,
        from: ArcId,
        sink: SinkPin,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer<u32> {
        let answer = self.connect(
            space,
            0,
            Ends { from, to: sink.arc },
            sink.length,
            path,
            budget,
        );
        if answer.is_found() {
            space.board.release(inner(path), 0);
        }
        answer
    }

    fn join_within_range(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        takes_any_length: bool,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer<u32> {
        let graph = space.graph;
        let Span { least, most } = link.steps;
        if takes_any_length || least <= link.distance(graph) {
            let shortest = budget.stage(Stage::Shortest, |budget| {
                self.shortest(space, link, path, budget)
            });
            if !shortest.is_open() || budget.is_spent() {
                return shortest.map(|()| graph.steps.along(path));
            }
        }
        let pushes = IMPROVEMENT.at(link.size(graph));
        // Among unequal waveguides, no one length is likely to have a path.
        let leeway = match graph.steps.are_even() {
            true => 0,
            false => graph.steps.for_waveguides(Waveguides(2)) - 1,
        };
        if most - least <= leeway {
            return self.join(space, link, path, budget).map(|()| least);
        }
        let lowest = Link {
            steps: Span {
                least,
                most: least + leeway,
            },
            ..link
        };
        if budget.attempt(Stage::Range, |it| {
            it.within(pushes, |it| self.join(space, lowest, path, it))
                .is_found()
        }) {
            return Answer::Found(least);
        }
        self.join(space, link, path, budget).map(|()| {
            let is_trimmed = budget.attempt(Stage::Range, |it| {
                it.within(pushes, |it| self.trim(space, link, path, it))
            });
            let steps = graph.steps.along(path) + graph.lookahead.period;
            match is_trimmed {
                true => least.max(steps.saturating_sub(least_saving(graph))),
                false => least,
            }
        })
    }

    /// Replaces `path` by shorter ones within the link's span for as long as they can be found.
    /// Says whether there is none shorter still by the least saving.
    fn trim(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let graph = space.graph;
        let mut shorter = Vec::new();
        while graph.steps.along(path) >= link.steps.least + least_saving(graph) {
            let steps = Span {
                most: graph.steps.along(path) - least_saving(graph),
                ..link.steps
            };
            space.board.release(inner(path), link.net);
            let answer = self.join(space, Link { steps, ..link }, &mut shorter, budget);
            if !answer.is_found() {
                space.board.take(inner(path), link.net);
                return answer.is_refuted();
            }
            std::mem::swap(path, &mut shorter);
        }
        true
    }
}
