//! A net with one sink, during negotiation.

use std::ops::RangeInclusive;

use super::tools::{State, Tools};
use crate::meander::connect::{Growth, Link, Request, Workspace};
use crate::mesh::{ArcId, Graph, Waveguides};
use crate::problem::{Length, SinkPin};
use crate::search::{Budget, Ends, Span, inner};
use crate::support::random::Random;

/// A net with no more spare waveguides than this has few routes, so it is always routed whole and at its
/// length.
const TIGHT: Waveguides = Waveguides(6);
/// One repair in this many reroutes the whole net, which gets it out of a corner but loses its
/// growth.
const REROUTE_ONE_IN: usize = 64;
/// The most arcs freed on each side of a lost stretch; one is drawn.
/// Wide margins find more and keep less.
const MARGINS: [usize; 3] = [4, 8, 16];
/// A turn adds this share of what is missing, or `LEAST_GROWTH` waveguides.
/// Larger ones let a net wall in the others.
const GROWTH_SHARE: u32 = 8;
const LEAST_GROWTH: Waveguides = Waveguides(12);

#[derive(Clone)]
pub(super) struct Line {
    pub(super) link: Link,
    length: Option<Length>,
    /// Empty until its first turn. Other nets may have taken some of it since the last.
    pub(super) path: Vec<ArcId>,
}

/// The steps that a new stretch of a path is searched for.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// As many as the net needs.
    Length,
    /// Few, from which it can grow to those.
    Growth,
}

impl Line {
    pub(super) fn new(graph: &Graph, net: u32, from: ArcId, sink: SinkPin) -> Self {
        let steps = Ends { from, to: sink.arc }.steps(graph, sink.length);
        let link = Link {
            net,
            from,
            to: sink.arc,
            steps: steps.unwrap_or(Span::exactly(0)),
        };
        Self {
            link,
            length: sink.length,
            path: Vec::new(),
        }
    }

    /// How many waveguides it may take beyond the lookahead's distance.
    pub(super) fn slack(&self, graph: &Graph) -> Waveguides {
        let steps = self
            .link
            .steps
            .most
            .saturating_sub(self.link.distance(graph));
        graph.steps.in_waveguides(steps)
    }

    /// The steps that a finished line might save. One that has to make a detour for its length
    /// does not try for less than a waveguide.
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

    fn state(&self, graph: &Graph) -> State {
        if self.link.steps.contains(graph.steps.along(&self.path)) {
            State::Done
        } else {
            State::Short
        }
    }

    /// Reroutes the stretch that other nets took, and a random margin round it, as cheaply as it
    /// can.
    pub(super) fn repair(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> State {
        let is_lost = |arc: &ArcId| space.board.net_on(*arc) != Some(self.link.net);
        let lost = inner(&self.path)
            .iter()
            .position(is_lost)
            .zip(inner(&self.path).iter().rposition(is_lost));
        if let Some((first, last)) =
            lost.filter(|_| self.slack(space.graph) > TIGHT && !space.rng.one_in(REROUTE_ONE_IN))
        {
            let mut margin = || {
                let widest = MARGINS[space.rng.below(MARGINS.len())];
                1 + space.rng.below(widest)
            };
            let stretch =
                first.saturating_sub(margin())..=(last + 2 + margin()).min(self.path.len() - 1);
            if self.replace(space, tools, stretch, Aim::Growth, budget) {
                return self.state(space.graph);
            }
        }
        self.reroute(space, tools, budget)
    }

    /// Routes the whole net anew: at its length if it has little room for detours, or else short.
    pub(super) fn reroute(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> State {
        let Link {
            net,
            from,
            to,
            steps,
        } = self.link;
        space.board.release(inner(&self.path), net);
        self.path = if from == to {
            vec![from]
        } else {
            vec![from, to]
        };
        let detour = steps.least.saturating_sub(self.link.distance(space.graph));
        let is_tight = (1..=space.graph.steps.for_waveguides(TIGHT)).contains(&detour);
        if from == to
            || is_tight && self.replace(space, tools, 0..=1, Aim::Length, budget)
            || self.replace(space, tools, 0..=1, Aim::Growth, budget)
        {
            return self.state(space.graph);
        }
        self.path.clear();
        State::Broken
    }

    /// Puts the cheapest way between two places on the path. If there is none, what lay between is
    /// off the board.
    fn replace(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        stretch: RangeInclusive<usize>,
        aim: Aim,
        budget: &mut Budget,
    ) -> bool {
        let Link { net, steps, .. } = self.link;
        let before = *stretch.start();
        let after = *stretch.end();
        space.board.release(&self.path[before + 1..after], net);
        let scale = &space.graph.steps;
        let kept = scale.along(&self.path) - scale.along(&self.path[stretch.clone()]);
        let steps = Span {
            least: steps.least.saturating_sub(kept),
            most: steps.most - kept,
        };
        let request = Request {
            net,
            starts: &[(self.path[before], 0)],
            to: self.path[after],
            steps,
            may_rip_up: true,
        };
        let mut way = Vec::new();
        let found = match aim {
            Aim::Length => tools.priced.cheapest(space, request, &mut way, budget),
            Aim::Growth => tools.priced.seed_path(space, request, &mut way, budget),
        };
        if found {
            space.board.take(inner(&way), net);
            self.path.splice(stretch, way);
        }
        found
    }

    /// Grows into free space, and if there is none, into other nets.
    pub(super) fn lengthen(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> State {
        let Link { net, steps, .. } = self.link;
        let scale = &space.graph.steps;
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
        if tools.grower.grow(space, &mut self.path, growth, 1, budget)
            || scale.along(&self.path) > before
            || tools.grower.encroach(space, &mut self.path, growth, budget)
        {
            return self.state(space.graph);
        }
        self.reroute(space, tools, budget)
    }

    /// Routes the net, which is off the board, without touching any other.
    pub(super) fn route_in_free_space(
        &mut self,
        space: &mut Workspace<'_>,
        tools: &mut Tools,
        budget: &mut Budget,
    ) -> bool {
        let Self { link, length, path } = self;
        let is_routed = tools
            .connector
            .connect(space, link.net, link.ends(), *length, path, budget)
            .is_found();
        if !is_routed {
            path.clear();
        }
        is_routed
    }
}
