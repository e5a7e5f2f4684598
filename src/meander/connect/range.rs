//! Routing a connection that has one length, a range of lengths or no length. Within a range, the
//! path is made as short as possible; that is the job of `schedule::range`.

use super::link::Link;
use crate::meander::context::Context;
use crate::meander::schedule;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, SinkPin};
use crate::search::{Answer, Budget, Ends, Span, inner};

/// A link with a range of steps, which is being joined by as few steps as possible. Each method
/// that finds a path answers with a proved lower bound on the steps.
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
    /// Joins two reserved pins through the free waveguides, and leaves the path on the board and in
    /// `path`. The answer is a proved lower bound on the length of any allowed path.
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

    /// Routes one connection between reserved pins into `path`, and leaves the board as it was. The
    /// answer is a proved lower bound on the length of any allowed path.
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
    /// About how many waveguides the path needs.
    pub(in crate::meander) fn size(&self) -> Waveguides {
        self.link.size(self.graph)
    }

    /// Whether the shortest path is sure to be long enough.
    pub(in crate::meander) fn may_be_shortest(&self) -> bool {
        self.takes_any_length || self.link.steps.least <= self.link.distance(self.graph)
    }

    /// Whether the whole range is no wider than its lowest part, so that any path will do.
    pub(in crate::meander) fn is_narrow(&self) -> bool {
        self.link.steps.most <= self.lowest_part().most
    }

    /// Finds the shortest path, if that is within the range.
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

    /// Finds a path in the lowest part of the range. A failure leaves the rest of the range open.
    pub(in crate::meander) fn join_lowest(&mut self, budget: &mut Budget) -> Answer<u32> {
        let steps = self.lowest_part();
        let lowest = Link { steps, ..self.link };
        let answer = self.context.join(self.graph, lowest, self.path, budget);
        answer.found().map(|()| steps.least).into()
    }

    /// Replaces the current path by shorter and shorter paths. The answer is open unless the search
    /// proves that no path saves a further `least_saving` steps.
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

    /// The part of the range of steps that is tried first. On a chip with unequal waveguides, a
    /// single length is unlikely to have a path, so the part is nearly two waveguides wide.
    fn lowest_part(&self) -> Span {
        let least = self.link.steps.least;
        if self.graph.steps.are_even() {
            return Span::exactly(least);
        }
        let most = least + self.graph.steps.for_waveguides(Waveguides(2)) - 1;
        Span { least, most }
    }
}
