//! Routing so that the sizes of each device lie within its `match` of each other.
//!
//! The relations of a schematic only hold each size within a range. When a routing has sizes too far
//! apart, that range is split into two that overlap. Neither half allows that routing, and every
//! routing whose sizes match lies in one of them. So the schematic is refuted only if all its halves
//! are.

use std::collections::VecDeque;

use crate::meander::prove::plain_bound;
use crate::problem::{Instance, Mismatch, Paths, Schematic, Sum};
use crate::router::explain::conflict::blamed;
use crate::search::{Allowance, Budget, Refutation, Verdict, routed_count};

/// Pushes for the first try at a case while others wait, by the nets. Each further try gets twice
/// as many.
const FIRST_PUSHES: Allowance = Allowance {
    base: 400_000,
    per_unit: 20_000,
};

/// Some of the routings of a schematic: those whose sizes lie in narrower ranges.
#[derive(Clone)]
struct Case<'a> {
    /// The mismatches that led here, each with the least and the greatest length that it left.
    ranges: Vec<(Mismatch<'a>, i64, i64)>,
    pushes: u64,
}

/// Routes `sized`, which is the schematic of `instance` with other bounds on its sizes.
pub(super) fn route_matched(
    instance: &Instance,
    sized: &Schematic,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> Verdict {
    if instance.sizes.iter().all(|size| size.matching.is_none()) {
        return route(sized, budget);
    }
    let mut cases = VecDeque::from([Case {
        ranges: Vec::new(),
        pushes: FIRST_PUSHES.at(sized.nets.len()),
    }]);
    let mut conflict = Vec::new();
    let mut best_partial = vec![Paths::new(); sized.nets.len()];
    let mut has_given_up = false;
    while let Some(mut case) = cases.pop_front() {
        let schematic = case.applied_to(sized);
        let pushes = if cases.is_empty() {
            u64::MAX
        } else {
            case.pushes
        };
        let (verdict, was_cut_short) = budget.within(pushes, |budget| {
            (route(&schematic, budget), budget.is_spent())
        });
        match verdict {
            Verdict::Routed(mut best) => {
                let Some(&mismatch) = instance.mismatches(&best.routing).first() else {
                    // The bound of one case says nothing of the others.
                    if !case.ranges.is_empty() {
                        best.bound = best.bound.min(plain_bound(instance.graph(), sized));
                    }
                    return Verdict::Routed(best);
                };
                conflict.extend(mismatch.size.nets(sized));
                for half in case.halves(&schematic, mismatch, instance) {
                    cases.push_front(half);
                }
                keep_better(instance, &mut best_partial, best.routing);
            }
            Verdict::Refuted(why) if case.ranges.is_empty() => return Verdict::Refuted(why),
            Verdict::Refuted(why) => conflict.extend(blamed(instance.graph(), &schematic, &why)),
            Verdict::Unknown { partial, .. } => {
                keep_better(instance, &mut best_partial, partial);
                if was_cut_short {
                    case.pushes = case.pushes.saturating_mul(2);
                    cases.push_back(case);
                } else {
                    has_given_up = true;
                }
            }
            Verdict::Unsuited | Verdict::Given(_) => return verdict,
        }
        let may_go_on = cases.is_empty() || budget.push() && budget.has_time();
        if !may_go_on {
            return Verdict::unknown(best_partial);
        }
    }
    if has_given_up {
        return Verdict::unknown(best_partial);
    }
    conflict.sort_unstable();
    conflict.dedup();
    Verdict::Refuted(Refutation::Nets(conflict))
}

/// Narrows the range of each size round what `routing` has, until any lengths within it match. So
/// whatever improves the routing within `schematic` keeps its sizes matched.
pub(super) fn hold_matched(instance: &Instance, schematic: &mut Schematic, routing: &[Paths]) {
    for size in &instance.sizes {
        let extremes = size.extremes(instance.graph(), schematic, routing);
        if let Some((rule, (shortest, longest))) = size.binding_match(schematic).zip(extremes) {
            let Sum { least, most, .. } = size.sums(schematic)[0];
            let least = rule.reach(longest, least).midpoint(shortest);
            size.narrow(schematic, least, rule.reach(least, most));
        }
    }
}

/// Makes `routing` the `best` partial routing if it has more nets, leaving out the devices whose
/// sizes do not match.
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

impl<'a> Case<'a> {
    fn applied_to(&self, sized: &Schematic) -> Schematic {
        let mut schematic = sized.clone();
        for &(mismatch, least, most) in &self.ranges {
            mismatch.size.narrow(&mut schematic, least, most);
        }
        schematic
    }

    /// Two cases that rule out `mismatch`, and hold every matched routing of this one. The half that
    /// is nearer to the target comes last.
    fn halves(&self, own: &Schematic, mismatch: Mismatch<'a>, instance: &Instance) -> [Self; 2] {
        let Mismatch {
            size,
            rule,
            shortest,
            longest,
        } = mismatch;
        let Sum { least, most, .. } = size.sums(own)[0];
        // Either some size is at most `pivot`, and all must match that one, or all are longer.
        let last_unmatched = rule.reach(longest, shortest) - 1;
        let pivot = shortest.midpoint(last_unmatched);
        let mut ranges = [(least, rule.reach(pivot, most)), (pivot + 1, most)];
        let ideal = size.scaled_target(instance.ruler);
        if ideal.is_some_and(|(target, scale)| target.ideal(scale) <= shortest.midpoint(longest)) {
            ranges.reverse();
        }
        ranges.map(|(least, most)| {
            let mut half = self.clone();
            half.ranges.push((mismatch, least, most));
            half
        })
    }
}
