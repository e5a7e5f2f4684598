//! Makes several attempts to place one group, and keeps the placement with the least wire. The
//! attempts vary in width. A wider attempt searches a larger area and makes more random choices.

use super::group::Group;
use super::placer::{Attempt, Placed, try_once};
use crate::meander::context::Context;
use crate::meander::prove::plain_bound;
use crate::mesh::{Graph, Waveguides};
use crate::search::{Allowance, Budget, PathAllowance};
use crate::support::random::Random;

/// The number of search widths. Successive attempts cycle through the widths. A narrow attempt is
/// quick and gives a compact placement, while a wide attempt can escape from dead ends.
pub(super) const WIDTHS: u64 = 8;
/// The number of nearby arcs that are searched for a splitter's site. A wider attempt searches more
/// arcs.
const SITE_ARCS: Allowance = Allowance::new(24, 10);
/// The greatest random amount that is added to a site's cost. A wider attempt adds more.
const NOISE: Allowance = Allowance::new(3, 8);
/// One attempt in this many, chosen at random, does not route related paths until all their ends
/// are placed.
const WAITING_ONE_IN: usize = 3;
/// The limit on an attempt's random `head_start`, in waveguides. A wider attempt has a higher
/// limit.
const HEAD_START: Allowance = Allowance::new(1, 3);
/// The number of pushes allowed for one attempt. A group with more paths gets more.
const PUSHES: Allowance = Allowance::new(1000, 1000);
/// An attempt gets more pushes if its group has more paths. Long paths count extra: this many
/// waveguides of required length count as one more path.
const WAVEGUIDES_PER_PATH: u64 = 8;
/// A placement is poor if it uses more wire than `POOR.at(bound)`, where `bound` is the lower bound
/// on the group's wire.
const POOR: PathAllowance = PathAllowance::new(4, 2);
/// If a placement is poor, the number of retries is multiplied by this factor.
const RETRIES_IF_POOR: u64 = 3;
/// If the problem names a coupler for every splitter in a group, the group's number of retries is
/// multiplied by this factor. Such a group has only a few sites. They are quick to try, and give
/// very different results.
const RETRIES_IF_NAMED: u64 = 15;
/// The number of attempts doubles every round, and the number of pushes per attempt doubles every
/// two rounds. Both numbers stop growing after this many rounds.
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
    /// Makes attempts until one succeeds, and then makes further attempts to find a placement with
    /// less wire. `effort` scales the number of further attempts.
    pub(super) fn best(&mut self, effort: u32, budget: &mut Budget) -> Option<Placed> {
        let graph = self.graph;
        let most_failures = self.most_failures(budget);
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

    /// The number of failed attempts after which the group is given up for this round.
    pub(super) fn most_failures(&self, budget: &Budget) -> u64 {
        budget.tuning.place_attempts << self.round.min(MOST_DOUBLINGS)
    }

    /// The factor by which the usual number of retries is multiplied. `cost` is the wire length of
    /// the best placement so far, and `bound` is a lower bound on the group's wire length.
    fn retry_factor(&self, cost: u64, bound: u64) -> u64 {
        let splitters = &self.group.schematic.splitters;
        let [cost, bound] = [cost, bound].map(|it| self.graph.steps.in_waveguides(it));
        if cost <= bound && !self.group.has_trees() {
            0
        } else if !splitters.is_empty() && splitters.iter().all(|splitter| splitter.at.is_some()) {
            RETRIES_IF_NAMED
        } else if cost.count() > POOR.at(bound) {
            RETRIES_IF_POOR
        } else {
            1
        }
    }

    /// Makes one attempt. Its `number` and the round decide its width.
    fn attempt(&mut self, number: u64, budget: &mut Budget) -> Option<Placed> {
        let width = (number + u64::from(self.round)) % WIDTHS;
        self.attempt_of_width(width as usize, budget)
    }

    pub(super) fn attempt_of_width(&mut self, width: usize, budget: &mut Budget) -> Option<Placed> {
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
        let waits = context.rng.one_in(WAITING_ONE_IN);
        let attempt = Attempt {
            arcs: SITE_ARCS.at(width) as usize,
            noise: NOISE.at(width) as usize,
            head_start: (!waits)
                .then(|| context.rng.below(HEAD_START.at(width) as usize) as i64 * typical),
            // The slack grows with each round, because placing fails with too little slack, and
            // wastes wire with too much.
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
