//! Routes a connection that requires an exact length, a range of lengths, or no particular length.
//! Given a range, `schedule::range` makes the path as short as the range allows.

use super::link::Link;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, SinkPin};
use crate::search::{Answer, Budget, Ends, Span, inner};

/// The job of joining a link in as few steps as its span allows. When a method finds a path, its
/// answer is a proved lower bound on the number of steps.
pub(in crate::meander) struct Ranging<'a> {
    context: &'a mut Context,
    graph: &'a Graph,
    link: Link,
    takes_any_length: bool,
    path: &'a mut Vec<ArcId>,
}

/// The smallest saving that is worth a search within a range: one typical waveguide, rounded up to
/// a number of steps that the parity allows.
pub(crate) fn least_saving(graph: &Graph) -> u32 {
    let typical = graph.steps.for_waveguides(Waveguides::ONE);
    typical.next_multiple_of(graph.lookahead.period)
}

impl Context {
    /// Finds a path of free waveguides between two reserved pins. Puts the path on the board, and
    /// writes it to `path`. The answer is a proved lower bound on the length of any allowed path.
    pub(in crate::meander) fn connect(
        &mut self,
        graph: &Graph,
        net: u32,
        ends: Ends,
        length: Option<Length>,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer<u32> {
        let link = match ends.steps(graph, length) {
            Ok(steps) => Link::new(net, ends, steps),
            Err(proof) => return Answer::Refuted(proof),
        };
        let Span { least, most } = link.steps;
        let least_steps = if ends.from == ends.to {
            path.clear();
            path.push(ends.from);
            Answer::Found(0)
        } else if least == most {
            self.join(graph, link, path, budget).map(|()| least)
        } else {
            let mut job = Ranging {
                context: self,
                graph,
                link,
                takes_any_length: length.is_none(),
                path,
            };
            schedule::range(&mut job, budget).into()
        };
        least_steps.map(|steps| ends.length(graph, steps))
    }

    /// Routes one connection between reserved pins, and writes the result to `path`. The board is
    /// unchanged afterwards. The answer is a proved lower bound on the length of any allowed path.
    pub(crate) fn connect_alone(
        &mut self,
        graph: &Graph,
        source: ArcId,
        sink: SinkPin,
        path: &mut Vec<ArcId>,
        budget: &mut Budget,
    ) -> Answer<u32> {
        let ends = Ends::new(source, sink.arc);
        let answer = self.connect(graph, 0, ends, sink.length, path, budget);
        if answer.is_found() {
            self.board.release(inner(path), 0);
        }
        answer
    }
}

impl Ranging<'_> {
    /// The approximate number of waveguides that the path needs.
    pub(in crate::meander) fn size(&self) -> Waveguides {
        self.link.size(self.graph)
    }

    /// Whether the shortest path is sure to be long enough.
    pub(in crate::meander) fn shortest_is_long_enough(&self) -> bool {
        self.takes_any_length || self.link.steps.least <= self.link.distance(self.graph)
    }

    /// Whether the allowed range is no wider than `lowest_part`. If so, any allowed path is short
    /// enough.
    pub(in crate::meander) fn is_narrow(&self) -> bool {
        self.link.steps.most <= self.lowest_part().most
    }

    /// Finds the shortest path, and accepts it if its length is within the allowed range.
    pub(in crate::meander) fn shortest(&mut self, budget: &mut Budget) -> Answer<u32> {
        let Self { graph, link, .. } = *self;
        let answer = self.context.join_shortest(graph, link, self.path, budget);
        answer.map(|()| graph.steps.along(self.path))
    }

    /// Finds any path within the range.
    pub(in crate::meander) fn join(&mut self, budget: &mut Budget) -> Answer<u32> {
        let answer = self.context.join(self.graph, self.link, self.path, budget);
        answer.map(|()| self.link.steps.least)
    }

    /// Looks for a path at the low end of the allowed range. A failure proves nothing about the
    /// rest of the range.
    pub(in crate::meander) fn join_lowest(&mut self, budget: &mut Budget) -> Answer<u32> {
        let steps = self.lowest_part();
        let lowest = Link { steps, ..self.link };
        let answer = self.context.join(self.graph, lowest, self.path, budget);
        answer.found().map(|()| steps.least).into()
    }

    /// Repeatedly replaces the current path with a shorter one. Returns a lower bound on the number
    /// of steps, once no further saving of at least `least_saving` steps is possible. If a search
    /// gives up before then, the answer is open.
    pub(in crate::meander) fn trim(&mut self, budget: &mut Budget) -> Answer<u32> {
        let Self { graph, link, .. } = *self;
        let Self { context, path, .. } = self;
        let saving = least_saving(graph);
        let mut shorter = Vec::new();
        while graph.steps.along(path) >= link.steps.least + saving {
            let steps = Span {
                most: graph.steps.along(path) - saving,
                ..link.steps
            };
            context.board.release(inner(path), link.net);
            let answer = context.join(graph, Link { steps, ..link }, &mut shorter, budget);
            if answer.is_found() {
                std::mem::swap(*path, &mut shorter);
                continue;
            }
            context.board.take(inner(path), link.net);
            if answer.is_open() {
                return Answer::Open;
            }
            break;
        }
        let above_refuted =
            (graph.steps.along(path) + graph.lookahead.period).saturating_sub(saving);
        Answer::Found(link.steps.least.max(above_refuted))
    }

    /// The span to try first, at the low end of the allowed range. On a chip with unequal
    /// waveguides, a path of one exact length is unlikely to exist, so the span is nearly two
    /// waveguides wide.
    fn lowest_part(&self) -> Span {
        let least = self.link.steps.least;
        if self.graph.steps.are_even() {
            return Span::exactly(least);
        }
        let most = least + self.graph.steps.for_waveguides(Waveguides(2)) - 1;
        Span { least, most }
    }
}
