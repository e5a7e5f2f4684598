//! Sizes in physical units: of the lengths within a tolerance, the nearest that fits is taken.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::matching::{hold_matched, route_matched};
use super::screen::Screen;
use crate::problem::options::Stage;
use crate::problem::{DeviceSize, Instance, PathId, Paths, Scale, Schematic, Sum, Target};
use crate::router::explain::conflict::blamed;
use crate::search::{Allowance, Budget, Refutation, Verdict};
use crate::support::hash::IntSet;

/// The lengths nearest to a target that are tried one by one. The rest are left to a search over
/// the whole range.
const MOST_CANDIDATES: usize = 16;
/// Among unequal waveguides, no one length is likely to fit. There a size is near enough within its
/// tolerance divided by this. That range is tried first, and then the whole.
const NARROWING: i64 = 32;
/// Pushes for one choice of lengths, by the nets. A choice that is still open then is passed over.
const PUSHES: Allowance = Allowance {
    base: 4_000_000,
    per_unit: 200_000,
};

/// The lengths that one size has yet to be tried at.
struct Choice<'a> {
    size: &'a DeviceSize,
    /// The nearest last.
    candidates: Vec<Candidate>,
}

struct Candidate {
    least: i64,
    most: i64,
    /// As a share of the target.
    error: f64,
}

/// The verdict, and the schematic that a routing keeps to: with the lengths that were taken. A size
/// is left as it is unless one of its relations `is_open`. In every routing of that schematic, the
/// sizes of each device match.
pub(crate) fn route<'a>(
    instance: &'a Instance,
    is_open: impl Fn(&Sum) -> bool,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> (Verdict, Cow<'a, Schematic>) {
    let (verdict, mut schematic) = choose_sizes(instance, is_open, budget, |sized, budget| {
        route_matched(instance, sized, budget, &mut route)
    });
    let may_differ = |size: &DeviceSize| size.binding_match(&instance.schematic).is_some();
    if let Verdict::Routed(best) = &verdict
        && instance.sizes.iter().any(may_differ)
    {
        hold_matched(instance, schematic.to_mut(), &best.routing);
    }
    (verdict, schematic)
}

/// Tries the nearest lengths first, and then all within the tolerances.
fn choose_sizes<'a>(
    instance: &'a Instance,
    is_open: impl Fn(&Sum) -> bool,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> (Verdict, Cow<'a, Schematic>) {
    let whole = &instance.schematic;
    let has_a_choice = |size: &&DeviceSize| {
        size.sums(whole)
            .iter()
            .any(|sum| sum.least < sum.most && is_open(sum))
    };
    let screen = &mut Screen::new(instance);
    let choices: Vec<_> = instance
        .sizes
        .iter()
        .filter(has_a_choice)
        .take_while(|_| budget.has_time())
        .map(|size| Choice::new(instance, size, screen))
        .collect();
    if !choices.is_empty()
        && let Some((routed, sized)) = budget.count_as(
            Stage::Sizes,
            |budget| nearest_first(instance, choices, budget, &mut route),
            Option::is_some,
        )
    {
        return (routed, Cow::Owned(sized));
    }
    (route(whole, budget), Cow::Borrowed(whole))
}

/// The first choice of lengths that routes.
fn nearest_first(
    instance: &Instance,
    mut choices: Vec<Choice<'_>>,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> Option<(Verdict, Schematic)> {
    let whole = &instance.schematic;
    while budget.has_time() {
        let sized = with_nearest_lengths(whole, &choices)?;
        let failed =
            match budget.within(PUSHES.at(whole.nets.len()), |budget| route(&sized, budget)) {
                Verdict::Unknown { partial, .. } => (0..whole.net_count())
                    .filter(|&net| partial[net].is_empty())
                    .collect(),
                Verdict::Refuted(Refutation::Nets(nets)) => nets,
                Verdict::Refuted(refutation) => blamed(instance.graph(), &sized, &refutation),
                routed if instance.graph().steps.are_even() => return Some((routed, sized)),
                routed => return Some(close_in(instance, choices, (routed, sized), budget, route)),
            };
        let failed = IntSet::from_iter(failed);
        // Of the sizes that have to do with the failure, the one that loses least by it moves on.
        let involved = choices
            .iter_mut()
            .filter(|choice| choice.size.concerns(whole, &failed));
        involved
            .min_by(|one, other| one.next_error().total_cmp(&other.next_error()))?
            .candidates
            .pop();
    }
    None
}

/// Routes again and again, each time with one size nearer to its target than it has come, and the
/// others no further from theirs.
fn close_in(
    instance: &Instance,
    mut choices: Vec<Choice<'_>>,
    (mut verdict, sized): (Verdict, Schematic),
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> (Verdict, Schematic) {
    let whole = &instance.schematic;
    let pushes = PUSHES.at(whole.nets.len());
    let hold = |choices: &mut [Choice<'_>], verdict: &Verdict| {
        if let Verdict::Routed(best) = verdict {
            for choice in choices {
                choice.hold(instance, &best.routing);
            }
        }
    };
    // One candidate is left where the narrow range has failed.
    let is_far = Vec::from_iter(choices.iter().map(|it| it.candidates.len() == 1));
    hold(&mut choices, &verdict);
    for index in (0..choices.len()).filter(|&index| is_far[index]) {
        for _ in 0..MOST_CANDIDATES {
            if !budget.has_time() {
                break;
            }
            choices[index].add_nearer(instance);
            let nearer = with_nearest_lengths(whole, &choices);
            choices[index].candidates.truncate(1);
            match nearer.map(|it| budget.within(pushes, |budget| route(&it, budget))) {
                Some(routed @ Verdict::Routed(_)) => verdict = routed,
                _ => break,
            }
            hold(&mut choices, &verdict);
        }
    }
    (
        verdict,
        with_nearest_lengths(whole, &choices).unwrap_or(sized),
    )
}

/// `None` if a size has no length left.
fn with_nearest_lengths(whole: &Schematic, choices: &[Choice<'_>]) -> Option<Schematic> {
    let mut schematic = whole.clone();
    for Choice { size, candidates } in choices {
        let &Candidate { least, most, .. } = candidates.last()?;
        size.narrow(&mut schematic, least, most);
    }
    // Sums that have one length each need not be tied to be equal. Among unequal waveguides they
    // have no ties.
    for Choice { size, .. } in choices.iter().rev() {
        schematic.relations.drain(size.ties.clone());
    }
    Some(schematic)
}

/// The schematic with each size narrowed to the range from the least to the greatest length that is
/// not plainly impossible. `None` if that leaves no size a choice.
pub(super) fn with_all_sizes(instance: &Instance) -> Option<Schematic> {
    let mut schematic = instance.schematic.clone();
    let mut has_choice = false;
    let mut screen = Screen::new(instance);
    for size in &instance.sizes {
        let sums = size.sums(&instance.schematic);
        let sum = &sums[0];
        let lengths = sum.least..=sum.most;
        // Unless the sums are all equal, one may have a length that the first cannot.
        let distinct = if size.matching.is_some() {
            sums
        } else {
            &sums[..1]
        };
        let mut is_possible = |&length: &i64| distinct.iter().any(|sum| screen.admits(sum, length));
        let least = lengths
            .clone()
            .take(MOST_CANDIDATES)
            .find(&mut is_possible)
            .unwrap_or(sum.least);
        let most = lengths
            .rev()
            .take(MOST_CANDIDATES)
            .find(is_possible)
            .unwrap_or(sum.most);
        has_choice |= least < most;
        size.narrow(&mut schematic, least, most);
    }
    has_choice.then_some(schematic)
}

impl Candidate {
    fn new(target: Target, scale: Scale, lengths: RangeInclusive<i64>) -> Self {
        let (least, most) = lengths.into_inner();
        let error = target.error(least, scale).max(target.error(most, scale));
        Self {
            least,
            most,
            error: error / target.value.abs(),
        }
    }
}

impl<'a> Choice<'a> {
    /// With the nearest lengths that are not plainly impossible.
    fn new(instance: &Instance, size: &'a DeviceSize, screen: &mut Screen<'_>) -> Self {
        let Some((target, scale)) = size.scaled_target(instance.ruler) else {
            return Self {
                size,
                candidates: Vec::new(),
            };
        };
        let graph = instance.graph();
        let sum = &size.sums(&instance.schematic)[0];
        let ideal = target.ideal(scale);
        let candidate = |(least, most)| Candidate::new(target, scale, least..=most);
        if !graph.steps.are_even() {
            let narrowed = |by| {
                (
                    ideal - (ideal - sum.least) / by,
                    ideal + (sum.most - ideal) / by,
                )
            };
            let candidates = [1, NARROWING].map(narrowed).map(candidate).into();
            return Self { size, candidates };
        }
        let reach = MOST_CANDIDATES as i64 * i64::from(graph.lookahead.ring);
        let near = (ideal - reach).max(sum.least)..=(ideal + reach).min(sum.most);
        let mut candidates: Vec<_> = near
            .filter(|&length| screen.admits(sum, length))
            .map(|length| candidate((length, length)))
            .collect();
        candidates.sort_by(|one, other| other.error.total_cmp(&one.error));
        candidates.drain(..candidates.len().saturating_sub(MOST_CANDIDATES));
        Self { size, candidates }
    }

    /// Leaves it the lengths that are no further off than those of `routing`.
    fn hold(&mut self, instance: &Instance, routing: &[Paths]) {
        let Some((target, scale)) = self.size.scaled_target(instance.ruler) else {
            return;
        };
        let length = |(net, sink): PathId| instance.graph().path_length(&routing[net][sink]);
        let sums = self.size.sums(&instance.schematic).iter();
        let errors = sums.map(|sum| target.error(sum.value(length), scale));
        let lengths = target.within(errors.fold(0.0, f64::max)).lengths(scale);
        let Some(&Candidate { least, most, .. }) = self.candidates.last() else {
            return;
        };
        let held = least.max(*lengths.start())..=most.min(*lengths.end());
        self.candidates = vec![Candidate::new(target, scale, held)];
    }

    /// Puts a narrower range before the one that it is held to.
    fn add_nearer(&mut self, instance: &Instance) {
        if let Some((target, scale)) = self.size.scaled_target(instance.ruler) {
            let Candidate { least, most, .. } = self.candidates[0];
            let [below, above] = [least, most].map(|end| target.error(end, scale));
            let nearer = least + i64::from(below >= above)..=most - i64::from(above >= below);
            self.candidates.push(Candidate::new(target, scale, nearer));
        }
    }

    fn next_error(&self) -> f64 {
        self.candidates
            .iter()
            .rev()
            .nth(1)
            .map_or(f64::INFINITY, |next| next.error)
    }
}
