//! Several attempts at placing one group, of which the one with the least wire is kept. After each
//! failure, the next attempt looks further afield and leaves more to chance.

use super::group::Group;
use super::placer::{Attempt, Placed, try_once};
use crate::meander::context::Context;
use crate::meander::prove::plain_bound;
use crate::mesh::{Graph, Waveguides};
use crate::search::{Allowance, Budget, PathAllowance};
use crate::support::random::Random;

/// Attempts cycle through this many widths of search. A narrow attempt is quick and gives a compact
/// placement, and a wide attempt escapes from dead ends.
const WIDTHS: u64 = 8;
/// The number of arcs at which a splitter is tried. It grows with the attempt's width.
const SITE_ARCS: Allowance = Allowance::new(24, 10);
/// The most that chance adds to the cost of a site. It grows with the attempt's width.
const NOISE: Allowance = Allowance::new(3, 8);
/// One attempt in this many delays the routing of related paths until all of them have their ends.
const WAITING_ONE_IN: usize = 3;
/// An attempt's head start is a random number of waveguides below this limit, which grows with the
/// attempt's width.
const HEAD_START: Allowance = Allowance::new(1, 3);
/// The pushes for one attempt. They grow with the number of paths in the group.
const PUSHES: Allowance = Allowance::new(1000, 1000);
/// This many waveguides of required length earn an attempt as many pushes as one more path does.
const WAVEGUIDES_PER_PATH: u64 = 8;
/// A placement is poor if its wire exceeds this allowance, evaluated at the group's lower bound on
/// wire.
const POOR: PathAllowance = PathAllowance::new(4, 2);
/// A poor placement gets this many times the usual retries.
const RETRIES_IF_POOR: u64 = 3;
/// A group whose couplers are all named gets this many times the usual retries. Such a group has
/// few sites, which differ widely and are quick to try.
const RETRIES_IF_NAMED: u64 = 15;
/// Each round doubles the attempts, and every second round doubles their pushes. The doubling stops
/// after this many rounds.
const MOST_DOUBLINGS: u32 = 20;

/// The attempts at placing one group in one round.
pub(super) struct Attempts<'a> {
    pub(super) context: &'a mut Context,
    pub(super) graph: &'a Graph,
    pub(super) group: &'a Group,
    /// How many rounds of placing came before this one.
    pub(super) round: u32,
}

impl Attempts<'_> {
    /// Makes attempts until one succeeds, and then retries for less wire as far as `effort` goes.
    pub(super) fn best(&mut self, effort: u32, budget: &mut Budget) -> Option<Placed> {
        let graph = self.graph;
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
        while retries < usual_retries * self.retry_factor(cost, bound) && !budget.is_spent() {
            if let Some(other) = self.attempt(failures + retries, budget)
                && other.cost(graph, self.group) < cost
            {
                cost = other.cost(graph, self.group);
                best = other;
            }
            retries += 1;
        }
        Some(best)
    }

    /// The factor that multiplies the usual number of retries. `cost` is the placement's wire, and
    /// `bound` is a lower bound on the group's wire.
    fn retry_factor(&self, cost: u64, bound: u64) -> u64 {
        let splitters = &self.group.schematic.splitters;
        let [cost, bound] = [cost, bound].map(|it| self.graph.steps.in_waveguides(it));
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
            graph,
            group,
            round,
            ..
        } = *self;
        let context = &mut *self.context;
        let lookahead = &graph.lookahead;
        let typical = i64::from(graph.steps.for_waveguides(Waveguides::ONE));
        // The smallest amount by which a path can grow.
        let detour = match graph.steps.are_even() {
            true => lookahead.period.min(lookahead.ring).into(),
            false => 2 * typical,
        };
        let width = ((number + u64::from(round)) % WIDTHS) as usize;
        let waits = context.rng.one_in(WAITING_ONE_IN);
        let attempt = Attempt {
            arcs: SITE_ARCS.at(width) as usize,
            noise: NOISE.at(width) as usize,
            head_start: (!waits)
                .then(|| context.rng.below(HEAD_START.at(width) as usize) as i64 * typical),
            // Too little slack makes rounds fail, and too much costs wire.
            branch_slack: detour * i64::from(1 + round),
        };
        let length: i64 = group.ranges(graph).iter().map(|range| range.least).sum();
        let waveguides = graph.steps.in_waveguides(length as u64);
        let size = group.paths.len() + (waveguides.count() / WAVEGUIDES_PER_PATH) as usize;
        let pushes = PUSHES.at(size) << (round.min(MOST_DOUBLINGS) / 2);
        budget.within(pushes, |budget| {
            if budget.push() {
                try_once(context, graph, group, attempt, budget)
            } else {
                None
            }
        })
    }
}
