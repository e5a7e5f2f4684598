//! A net with one sink, during negotiation.

use std::ops::RangeInclusive;

use super::state::NetState;
use crate::meander::connect::{Growth, Link, PricedRequest};
use crate::meander::context::Context;
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, SinkPin};
use crate::search::{Budget, Ends, Span, inner};
use crate::support::random::Random;

/// A line with at most this much slack has few possible routes. So the whole line is routed at
/// once, and the search tries the required length directly instead of growing the line.
const TIGHT: Waveguides = Waveguides(6);
/// A repair sometimes reroutes the whole line. The probability is 1 divided by this number.
/// Rerouting frees a line that is trapped, but the line must then be grown again.
const REROUTE_ONE_IN: usize = 64;
/// A repair reroutes the stretch that other nets took, plus a random number of arcs on each side.
/// The limit on that number is picked from this list. A wide margin allows more new routes, but
/// keeps less of the old path.
const MARGINS: [usize; 3] = [4, 8, 16];
/// In one turn, a line aims to grow by its missing length divided by this number. A line that grows
/// faster can block the other lines.
const GROWTH_SHARE: u32 = 8;
/// One turn tries to add at least this much length, or all the missing length if that is less.
const LEAST_GROWTH: Waveguides = Waveguides(12);

#[derive(Clone)]
pub(super) struct Line {
    pub(super) link: Link,
    length: Option<Length>,
    /// The line's path at the end of its most recent turn. Other nets may have taken some of the
    /// arcs since then. The path is empty before the first turn.
    pub(super) path: Vec<ArcId>,
}

/// The length that a new stretch of a path must have.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// The stretch must bring the whole line to its required length.
    Length,
    /// The stretch may be too short, and is grown in later turns.
    Growth,
}

impl Line {
    pub(super) fn new(graph: &Graph, net: u32, from: ArcId, sink: SinkPin) -> Self {
        let ends = Ends::new(from, sink.arc);
        // A line whose length is impossible gets a span of 0 steps. No path is that short, so the
        // line stays broken.
        let steps = ends.steps(graph, sink.length).unwrap_or(Span::exactly(0));
        Self {
            link: Link::new(net, ends, steps),
            length: sink.length,
            path: Vec::new(),
        }
    }

    /// The line's greatest allowed length minus the lookahead's distance between its pins, in
    /// waveguides.
    pub(super) fn slack(&self, graph: &Graph) -> Waveguides {
        let steps = self
            .link
            .steps
            .most
            .saturating_sub(self.link.distance(graph));
        graph.steps.in_waveguides(steps)
    }

    /// The number of steps by which a finished line might be shortened. If the line has a range of
    /// allowed lengths, a saving of less than one waveguide counts as 0.
    pub(super) fn excess(&self, graph: &Graph) -> u32 {
        let least = self.link.steps.least;
        let distance = self.link.distance(graph);
        let excess = graph
            .steps
            .along(&self.path)
            .saturating_sub(least.max(distance));
        let is_slight =
            self.length.is_some() && graph.steps.in_waveguides(excess) < Waveguides::ONE;
        if is_slight { 0 } else { excess }
    }

    fn state(&self, graph: &Graph) -> NetState {
        if self.link.steps.contains(graph.steps.along(&self.path)) {
            NetState::Done
        } else {
            NetState::Short
        }
    }

    /// Repairs a broken line as cheaply as possible. Usually this means rerouting only the stretch
    /// that other nets have taken, plus a random number of arcs on each side.
    pub(super) fn repair(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> NetState {
        let is_lost = |arc: &ArcId| context.board.net_on(*arc) != Some(self.link.net);
        let lost = inner(&self.path)
            .iter()
            .position(is_lost)
            .zip(inner(&self.path).iter().rposition(is_lost));
        if let Some((first, last)) = lost
            && self.slack(graph) > TIGHT
            && !context.rng.one_in(REROUTE_ONE_IN)
        {
            let mut margin = || {
                let widest = MARGINS[context.rng.below(MARGINS.len())];
                1 + context.rng.below(widest)
            };
            let stretch =
                first.saturating_sub(margin())..=(last + 2 + margin()).min(self.path.len() - 1);
            if self.replace(context, graph, stretch, Aim::Growth, budget) {
                return self.state(graph);
            }
        }
        self.reroute(context, graph, budget)
    }

    /// Routes the whole line from scratch. If the line needs only a short detour, first searches
    /// for a path of the required length. If the detour is long or that search fails, accepts a
    /// path that is too short. Later turns grow the path.
    pub(super) fn reroute(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> NetState {
        let Link {
            net,
            from,
            to,
            steps,
        } = self.link;
        context.board.release(inner(&self.path), net);
        self.path = if from == to {
            vec![from]
        } else {
            vec![from, to]
        };
        let detour = steps.least.saturating_sub(self.link.distance(graph));
        let is_tight = (1..=graph.steps.for_waveguides(TIGHT)).contains(&detour);
        if from == to
            || is_tight && self.replace(context, graph, 0..=1, Aim::Length, budget)
            || self.replace(context, graph, 0..=1, Aim::Growth, budget)
        {
            return self.state(graph);
        }
        self.path.clear();
        NetState::Broken
    }

    /// Replaces the given `stretch` of the path with the cheapest route between the stretch's ends.
    /// Returns whether a route was found. On failure, the old stretch is not put back on the board.
    fn replace(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        stretch: RangeInclusive<usize>,
        aim: Aim,
        budget: &mut Budget,
    ) -> bool {
        let Link { net, steps, .. } = self.link;
        let before = *stretch.start();
        let after = *stretch.end();
        context.board.release(&self.path[before + 1..after], net);
        let scale = &graph.steps;
        let kept = scale.along(&self.path) - scale.along(&self.path[stretch.clone()]);
        let steps = Span {
            least: steps.least.saturating_sub(kept),
            most: steps.most - kept,
        };
        let request = PricedRequest {
            net,
            starts: &[(self.path[before], 0)],
            to: self.path[after],
            steps,
            may_rip_up: true,
        };
        let mut way = Vec::new();
        let found = match aim {
            Aim::Length => context.cheapest(graph, request, &mut way, budget),
            Aim::Growth => context.cheapest_seed(graph, request, &mut way, budget),
        };
        if found {
            context.board.take(inner(&way), net);
            self.path.splice(stretch, way);
        }
        found
    }

    /// Lengthens a line that is too short. Uses free waveguides if possible, and otherwise takes
    /// waveguides from other nets.
    pub(super) fn lengthen(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> NetState {
        let Link { net, steps, .. } = self.link;
        let scale = &graph.steps;
        let before = scale.along(&self.path);
        let share = steps.least.saturating_sub(before) / GROWTH_SHARE;
        let gain = share.max(scale.for_waveguides(LEAST_GROWTH));
        let growth = Growth {
            net,
            steps: Span {
                least: steps.least.min(before + gain),
                ..steps
            },
        };
        if context.grow(graph, &mut self.path, growth, 1, budget)
            || scale.along(&self.path) > before
            || context.encroach(graph, &mut self.path, growth, budget)
        {
            return self.state(graph);
        }
        self.reroute(context, graph, budget)
    }

    /// Routes a line that is off the board, without ripping up any other net. Says whether it
    /// succeeded.
    pub(super) fn route_in_free_space(
        &mut self,
        context: &mut Context,
        graph: &Graph,
        budget: &mut Budget,
    ) -> bool {
        let Self { link, length, path } = self;
        let is_routed = context
            .connect(graph, link.net, link.ends(), *length, path, budget)
            .is_found();
        if !is_routed {
            path.clear();
        }
        is_routed
    }
}
