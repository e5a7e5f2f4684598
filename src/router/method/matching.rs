//! Routes a problem so that the sizes within each device match. For example, the lengths of a
//! filter's rings may differ by no more than the filter's `match`.
//!
//! A schematic's relations can only keep each size within a range, so this module uses a branching
//! search. If the sizes in a routing are too far apart, the search splits their range into two
//! overlapping halves. Both halves exclude that routing, but every routing with matching sizes fits
//! in at least one half. The schematic is refuted only if every branch is refuted.

use super::retries::RetryQueue;
use crate::meander::prove::plain_bound;
use crate::problem::{DeviceSize, Instance, Mismatch, Paths, Schematic, Sum};
use crate::router::explain::conflict::blamed;
use crate::search::{Allowance, Best, Budget, Refutation, Verdict, routed_count};

/// The push limit for the first attempt at a case, if other cases are waiting. The limit grows with
/// the number of nets.
const FIRST_PUSHES: Allowance = Allowance::new(400_000, 20_000);
/// When a case runs out of pushes, its allowance for the next turn is multiplied by this factor.
const GROWTH: u64 = 2;
/// The push limit for `route_paired`. The limit grows with the number of nets.
const PAIRED_PUSHES: Allowance = Allowance::new(3_000_000, 100_000);
/// `route_paired` adds relations for a device only if the device has at most this many sizes.
const MOST_PAIRED: usize = 16;

/// One branch of the search: the schematic with narrower ranges for some of its sizes.
#[derive(Clone, Default)]
struct SizeCase<'a> {
    /// The splits that led to this case, in order. Each entry holds a size, and the least and
    /// greatest length allowed for that size.
    ranges: Vec<(&'a DeviceSize, i64, i64)>,
}

/// Calls `route` to find a routing of `sized` in which the sizes within each device match. `sized`
/// is the schematic of `instance`, possibly with narrower ranges for the sizes.
pub(super) fn route_matched(
    instance: &Instance,
    sized: &Schematic,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> Verdict {
    if instance.sizes.iter().all(|size| size.matching.is_none()) {
        return route(sized, budget);
    }
    let first_pushes = FIRST_PUSHES.at(sized.nets.len());
    let mut cases = RetryQueue::new([SizeCase::default()], first_pushes, GROWTH);
    let mut conflict = Vec::new();
    let mut best_partial = vec![Paths::new(); sized.nets.len()];
    while let Some(queued) = cases.pop() {
        let case = &queued.case;
        let schematic = case.applied_to(sized);
        let verdict = cases.take_turn(&queued, budget, |budget| route(&schematic, budget));
        match verdict {
            Verdict::Routed(mut best) => {
                let Some(&mismatch) = instance.mismatches(&best.routing).first() else {
                    // A bound that was proved for one case need not hold for the other cases.
                    if !case.ranges.is_empty() {
                        best.bound = best.bound.min(plain_bound(instance.graph(), sized));
                    }
                    return Verdict::Routed(best);
                };
                if case.ranges.is_empty()
                    && let Some(best) = route_paired(instance, sized, budget, &mut route)
                {
                    return Verdict::Routed(best);
                }
                conflict.extend(mismatch.size.nets(sized));
                for half in case.halves(&schematic, mismatch, instance) {
                    cases.push_subcase(&queued, half);
                }
                keep_better(instance, &mut best_partial, best.routing);
            }
            Verdict::Refuted(why) if case.ranges.is_empty() => return Verdict::Refuted(why),
            Verdict::Refuted(why) => conflict.extend(blamed(instance.graph(), &schematic, &why)),
            Verdict::Unknown { partial, .. } => keep_better(instance, &mut best_partial, partial),
            Verdict::Unsuited | Verdict::Given(_) => return verdict,
        }
        let may_go_on = cases.is_empty() || (budget.push() && budget.has_time());
        if !may_go_on {
            return Verdict::unknown(best_partial);
        }
    }
    if cases.has_given_up() {
        return Verdict::unknown(best_partial);
    }
    conflict.sort_unstable();
    conflict.dedup();
    Verdict::Refuted(Refutation::Nets(conflict))
}

/// Routes `sized` with a relation between each two sizes that must match. On nearly equal
/// waveguides this is quicker than branching, because the stage `count` then retries only the
/// devices that miss. The relations may be stricter than the `match`, so a failure proves nothing.
fn route_paired(
    instance: &Instance,
    sized: &Schematic,
    budget: &mut Budget,
    route: impl FnOnce(&Schematic, &mut Budget) -> Verdict,
) -> Option<Best> {
    instance.graph().spread?;
    let mut paired = sized.clone();
    for size in instance
        .sizes
        .iter()
        .filter(|it| it.sums.len() <= MOST_PAIRED)
    {
        if let Some(rule) = size.binding_match(sized) {
            let Sum { least, most, .. } = size.sums(sized)[0];
            let apart = (rule.reach(least, most) - least).min(most - rule.reach(most, least));
            paired.relations.extend(size.pairs(sized, apart));
        }
    }
    let pushes = PAIRED_PUSHES.at(sized.nets.len());
    let verdict = budget.within(pushes, |budget| route(&paired, budget));
    let Best { routing, bound } = verdict.into_answer().found()?;
    let bound = bound.min(plain_bound(instance.graph(), sized));
    let is_matched = instance.mismatches(&routing).is_empty();
    is_matched.then_some(Best { routing, bound })
}

/// Narrows the range of each size in `schematic`, so that any two lengths in the range are close
/// enough to match. The new range still includes the lengths that the size has in `routing`. A
/// later improvement that obeys `schematic` therefore cannot break the match.
pub(super) fn narrow_to_matching(
    instance: &Instance,
    schematic: &mut Schematic,
    routing: &[Paths],
) {
    for size in &instance.sizes {
        let extremes = size.extremes(instance.graph(), schematic, routing);
        if let Some((rule, (shortest, longest))) = size.binding_match(schematic).zip(extremes) {
            let Sum { least, most, .. } = size.sums(schematic)[0];
            let least = rule.reach(longest, least).midpoint(shortest);
            size.narrow(schematic, least, rule.reach(least, most));
        }
    }
}

/// Updates `best`, the best partial routing so far, if `routing` has more routed nets. Before the
/// comparison, any device whose sizes do not match is removed from `routing`.
fn keep_better(instance: &Instance, best: &mut Vec<Paths>, mut routing: Vec<Paths>) {
    for mismatch in instance.mismatches(&routing) {
        for net in mismatch.size.nets(&instance.schematic) {
            routing[net].clear();
        }
    }
    if routed_count(&routing) > routed_count(best) {
        *best = routing;
    }
}

impl<'a> SizeCase<'a> {
    /// A copy of `sized` with the narrower ranges of this case.
    fn applied_to(&self, sized: &Schematic) -> Schematic {
        let mut schematic = sized.clone();
        for &(size, least, most) in &self.ranges {
            size.narrow(&mut schematic, least, most);
        }
        schematic
    }

    /// Splits this case into two halves, both of which exclude `mismatch`. No routing with matching
    /// sizes is lost, because each one fits in at least one half. The half nearer to the target is
    /// returned last.
    fn halves(
        &self,
        schematic: &Schematic,
        mismatch: Mismatch<'a>,
        instance: &Instance,
    ) -> [Self; 2] {
        let Mismatch {
            size,
            rule,
            shortest,
            longest,
        } = mismatch;
        let Sum { least, most, .. } = size.sums(schematic)[0];
        // Split into two cases. In the first case, some size is at most `pivot`, so every other
        // size must be short enough to match `pivot`. In the second case, every size is greater
        // than `pivot`.
        let last_unmatched = rule.reach(longest, shortest) - 1;
        let pivot = shortest.midpoint(last_unmatched);
        let mut ranges = [(least, rule.reach(pivot, most)), (pivot + 1, most)];
        let ideal = size.scaled_target(instance.ruler);
        if ideal.is_some_and(|(target, scale)| target.ideal(scale) <= shortest.midpoint(longest)) {
            ranges.reverse();
        }
        ranges.map(|(least, most)| {
            let mut half = self.clone();
            half.ranges.push((size, least, most));
            half
        })
    }
}
