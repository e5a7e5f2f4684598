//! From a connection's length, range or lack of one to a path that is as short as can be found.

use super::connector::Connector;
use super::workspace::{Link, Workspace};
use crate::engine::{Allowance, Answer, Budget, Ends, Span, inner, steps_of};
use crate::mesh::ArcId;
use crate::options::Stage;
use crate::problem::{Length, SinkPin};

/// Pushes, by steps, for a shorter path than one that is right already.
const IMPROVEMENT: Allowance = Allowance {
    base: 200_000,
    per_unit: 50,
};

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
        let least = link.steps.least;
        if takes_any_length || least <= link.distance(space.graph) {
            let shortest = budget.stage(Stage::Shortest, |budget| {
                self.shortest(space, link, path, budget)
            });
            if !shortest.is_open() || budget.is_spent() {
                return shortest.map(|()| steps_of(path));
            }
        }
        let pushes = IMPROVEMENT.at(least);
        let lowest = Link {
            steps: Span::exactly(least),
            ..link
        };
        if budget.attempt(Stage::Range, |it| {
            it.within(pushes, |it| self.join(space, lowest, path, it))
                .is_found()
        }) {
            return Answer::Found(least);
        }
        self.join(space, link, path, budget).map(|()| {
            let is_least = budget.attempt(Stage::Range, |it| {
                it.within(pushes, |it| self.trim(space, link, path, it))
            });
            if is_least { steps_of(path) } else { least }
        })
    }

    /// Replaces `path` by shorter ones within the link's span for as long as they can be found.
    /// Says whether there is none shorter still.
    fn trim(
        &mut self,
        space: &mut Workspace<'_>,
        link: Link,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> bool {
        let mut shorter = Vec::new();
        while steps_of(path) > link.steps.least {
            let steps = Span {
                most: steps_of(path) - space.graph.lookahead.period,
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
