//! The shortest of a few placements of a group. Each failure makes the next attempt look further
//! and trust the costs less.

use super::group::Group;
use super::placer::{Attempt, Placed, try_once};
use crate::meander::connect::Workspace;
use crate::meander::nets::Tools;
use crate::meander::prove::plain_bound;
use crate::mesh::Waveguides;
use crate::search::{Allowance, Budget, PathAllowance};
use crate::support::random::Random;

/// Attempts go through this many widths in turn: narrow ones are quick and compact, wide ones get
/// out of corners.
const WIDTHS: u64 = 8;
/// The arcs at which a splitter is tried, and the most that chance adds to a site's cost, by width.
const SITE_ARCS: Allowance = Allowance {
    base: 24,
    per_unit: 10,
};
const NOISE: Allowance = Allowance {
    base: 3,
    per_unit: 8,
};
/// One attempt in this many lets related paths wait for each other. The others draw a head start
/// below this, by width.
const WAITING_ONE_IN: usize = 3;
const HEAD_START: Allowance = Allowance {
    base: 1,
    per_unit: 3,
};
/// Pushes for one attempt, by the paths of the group. So many of their waveguides count as one more.
const PUSHES: Allowance = Allowance {
    base: 1000,
    per_unit: 1000,
};
const WAVEGUIDES_PER_PATH: u64 = 8;
/// A placement with more wire than this, by its lower bound, gets several times the usual retries.
const POOR: PathAllowance = PathAllowance {
    base: 4,
    per_waveguide: 2,
};
const RETRIES_IF_POOR: u64 = 3;
/// So does one on named couplers. They leave few sites, which differ much and are quick to try.
const RETRIES_IF_NAMED: u64 = 15;
/// Each round doubles the attempts, and each second one their pushes, up to this often.
const MOST_DOUBLINGS: u32 = 20;

pub(super) struct Attempts<'a, 'w> {
    pub(super) space: &'a mut Workspace<'w>,
    pub(super) tools: &'a mut Tools,
    pub(super) group: &'a Group,
    /// From 0.
    pub(super) round: u32,
}

impl Attempts<'_, '_> {
    pub(super) fn best(&mut self, effort: u32, budget: &mut Budget) -> Option<Placed> {
        let graph = self.space.graph;
        let most_failures = budget.tuning.place_attempts << self.round.min(MOST_DOUBLINGS);
        let mut failures = 0;
        let mut best = loop {
            if failures == most_failures || budget.is_spent() {
                return None;
            }
            match self.attempt(failures, budget) {
                Some(placed) => break placed,
                None => failures += 1,
            }
        };
        let bound = plain_bound(graph, &self.group.schematic);
        let usual_retries = u64::from(effort) * budget.tuning.place_retries;
        let mut cost = best.cost(graph, self.group);
        let mut retries = 0;
        while retries < usual_retries * self.promise(cost, bound) && !budget.is_spent() {
            if let Some(other) = self
                .attempt(failures + retries, budget)
                .filter(|it| it.cost(graph, self.group) < cost)
            {
                cost = other.cost(graph, self.group);
                best = other;
            }
            retries += 1;
        }
        Some(best)
    }

    /// How many times the usual retries a placement of this `cost` gets.
    fn promise(&self, cost: u64, bound: u64) -> u64 {
        let splitters = &self.group.schematic.splitters;
        let [cost, bound] = [cost, bound].map(|it| self.space.graph.steps.in_waveguides(it));
        if cost <= bound && !self.group.paths.iter().any(|path| path.is_branch) {
            0
        } else if !splitters.is_empty() && splitters.iter().all(|splitter| splitter.at.is_some()) {
            RETRIES_IF_NAMED
        } else if cost.count() > POOR.at(bound) {
            RETRIES_IF_POOR
        } else {
            1
        }
    }

    fn attempt(&mut self, number: u64, budget: &mut Budget) -> Option<Placed> {
        let Self {
            space,
            tools,
            group,
            round,
        } = self;
        let lookahead = &space.graph.lookahead;
        let typical = i64::from(space.graph.steps.for_waveguides(Waveguides::ONE));
        // The least by which a path can grow.
        let detour = match space.graph.steps.are_even() {
            true => lookahead.period.min(lookahead.ring).into(),
            false => 2 * typical,
        };
        let width = ((number + u64::from(*round)) % WIDTHS) as usize;
        let waits = space.rng.one_in(WAITING_ONE_IN);
        let attempt = Attempt {
            arcs: SITE_ARCS.at(width) as usize,
            noise: NOISE.at(width) as usize,
            head_start: (!waits)
                .then(|| space.rng.below(HEAD_START.at(width) as usize) as i64 * typical),
            // Too little costs rounds that fail, and too much costs wire.
            branch_slack: detour * i64::from(1 + *round),
        };
        let length: i64 = group
            .ranges(space.graph)
            .iter()
            .map(|range| range.least)
            .sum();
        let waveguides = space.graph.steps.in_waveguides(length as u64);
        let size = group.paths.len() + (waveguides.count() / WAVEGUIDES_PER_PATH) as usize;
        let pushes = PUSHES.at(size) << ((*round).min(MOST_DOUBLINGS) / 2);
        budget.within(pushes, |budget| {
            if budget.push() {
                try_once(space, tools, group, attempt, budget)
            } else {
                None
            }
        })
    }
}
