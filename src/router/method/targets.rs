//! Picks lengths for the device sizes that are given in physical units. Each size gets the routable
//! length that is nearest to its target, within its tolerance.

use std::borrow::Cow;

use super::matching::{narrow_to_matching, route_matched};
use super::screen::Screen;
use super::size_ranges::{SizeChoice, SizeRange, narrowed};
use crate::meander::prove::Clusters;
use crate::meander::schedule;
use crate::mesh::Graph;
use crate::problem::{DeviceSize, Instance, Schematic, Sum};
use crate::router::explain::conflict::blamed;
use crate::search::{Best, Budget, Refutation, Verdict};
use crate::support::hash::IntSet;

/// The maximum number of attempts to bring one size closer to its target. Each attempt costs one
/// search.
const MOST_IMPROVEMENTS: usize = 16;
/// The number of lengths to screen at each end of a size's tolerance. Screening quickly rules out
/// impossible lengths, which tightens the bounds on wire length and loss.
const MOST_SCREENED: usize = 16;

/// Picks sizes for the devices of `instance`, and calls `route` to route the instance. Returns the
/// verdict, and a schematic that contains the picked sizes. That schematic allows only routings in
/// which the sizes within each device match.
///
/// `is_open` selects the sizes to pick. It must return `true` for at least one relation of a size,
/// or the size keeps its whole range.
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
        narrow_to_matching(instance, schematic.to_mut(), &best.routing);
    }
    (verdict, schematic)
}

/// Chooses the device sizes, trying the lengths nearest to the targets first. If none of those
/// lengths can be routed, a final search allows every length within the tolerances.
fn choose_sizes<'a>(
    instance: &'a Instance,
    is_open: impl Fn(&Sum) -> bool,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> (Verdict, Cow<'a, Schematic>) {
    let whole = &instance.schematic;
    let has_a_choice = |size: &&DeviceSize| {
        let is_undecided = |sum: &Sum| sum.least < sum.most && is_open(sum);
        size.target.is_some() && size.sums(whole).iter().any(is_undecided)
    };
    let screen = &mut Screen::new(instance);
    let choices: Vec<_> = instance
        .sizes
        .iter()
        .filter(has_a_choice)
        .take_while(|_| budget.has_time())
        .map(|size| SizeChoice::new(instance, size, screen))
        .collect();
    let count = choices.len();
    let nearest =
        |pushes, budget: &mut Budget| nearest_first(instance, choices, pushes, budget, &mut route);
    if let Some((routed, sized)) = schedule::sizes(count, whole.nets.len(), nearest, budget) {
        return (routed, Cow::Owned(sized));
    }
    (route(whole, budget), Cow::Borrowed(whole))
}

/// Tries combinations of the ranges in `choices` until one combination can be routed. The ranges
/// nearest to the targets come first, and `pushes` is the limit for each attempt. Returns the
/// verdict and the schematic of the successful attempt. Returns `None` if the ranges or the budget
/// run out first.
fn nearest_first(
    instance: &Instance,
    mut choices: Vec<SizeChoice<'_>>,
    pushes: u64,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> Option<(Verdict, Schematic)> {
    let whole = &instance.schematic;
    while budget.has_time() {
        let ranges = choices
            .iter()
            .map(SizeChoice::nearest)
            .collect::<Option<Vec<_>>>()?;
        let sized = narrowed(whole, &ranges);
        let verdict = budget.within(pushes, |budget| route(&sized, budget));
        let failed_nets = match verdict {
            Verdict::Unknown { partial, .. } => (0..whole.net_count())
                .filter(|&net| partial[net].is_empty())
                .collect(),
            Verdict::Refuted(Refutation::Nets(nets)) => nets,
            Verdict::Refuted(refutation) => blamed(instance.graph(), &sized, &refutation),
            Verdict::Routed(best) if differ_widely(instance.graph()) => {
                let pushes = pushes / MOST_IMPROVEMENTS as u64;
                let (best, sized) = close_in(instance, ranges, best, pushes, budget, route);
                return Some((Verdict::Routed(best), sized));
            }
            verdict => return Some((verdict, sized)),
        };
        let failed_nets = IntSet::from_iter(failed_nets);
        // Among the sizes that affect the failed nets, pick the size whose next range has the
        // smallest error. Move that size on to its next range.
        choices
            .iter_mut()
            .filter(|choice| choice.size.concerns(whole, &failed_nets))
            .min_by(|one, other| one.next_error().total_cmp(&other.next_error()))?
            .drop_nearest();
    }
    None
}

/// Whether the chip's waveguides are neither equal nor nearly equal.
fn differ_widely(graph: &Graph) -> bool {
    !graph.steps.are_even() && graph.spread.is_none()
}

/// Moves the sizes in the routing `best` closer to their targets. Returns the improved routing and
/// a narrowed schematic. The schematic allows no size to move away from its target again.
///
/// Each search must bring one size closer to its target, without moving any other size further from
/// its own target. In a fine unit, a longer route could nearly always come a little closer, so
/// there the size must not take more waveguides either.
fn close_in(
    instance: &Instance,
    mut ranges: Vec<SizeRange<'_>>,
    mut best: Best,
    pushes: u64,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> (Best, Schematic) {
    let whole = &instance.schematic;
    let tighten = |ranges: &mut [SizeRange<'_>], best: &Best| {
        for range in ranges {
            range.tighten_to(instance, &best.routing);
        }
    };
    tighten(&mut ranges, &best);
    for index in 0..ranges.len() {
        let size = ranges[index].size;
        let waveguides = |best: &Best| -> usize {
            let paths = size.sums(whole).iter().flat_map(Sum::paths);
            paths.map(|(net, sink)| best.routing[net][sink].len()).sum()
        };
        let is_fine = instance.graph().steps.are_fine();
        let is_worth_it =
            |nearer: &Best, best: &Best| !is_fine || waveguides(nearer) <= waveguides(best);
        for _ in 0..MOST_IMPROVEMENTS {
            let mut nearer = ranges.clone();
            if !nearer[index].drop_furthest_length() || !budget.has_time() {
                break;
            }
            let sized = narrowed(whole, &nearer);
            match budget.within(pushes, |budget| route(&sized, budget)) {
                Verdict::Routed(nearer) if is_worth_it(&nearer, &best) => best = nearer,
                _ => break,
            }
            tighten(&mut ranges, &best);
        }
    }
    (best, narrowed(whole, &ranges))
}

/// Returns a schematic in which each size may have any length within its tolerance. Lengths that
/// are obviously impossible are trimmed from both ends of each range. Returns `None` if `picked`
/// already allows every length that is left.
pub(super) fn with_all_sizes(instance: &Instance, picked: &Schematic) -> Option<Schematic> {
    let mut schematic = instance.schematic.clone();
    let mut is_wider = false;
    let mut screen = Screen::new(instance);
    for size in &instance.sizes {
        let (least, most) = trimmed(instance, size, &mut screen);
        // On equal waveguides, a picked size is one length. `narrowed` has also renumbered the
        // relations there, so `size` cannot be looked up in `picked`.
        is_wider |= if instance.graph().steps.are_even() {
            least < most
        } else {
            let picked = &size.sums(picked)[0];
            least < picked.least || picked.most < most
        };
        size.narrow(&mut schematic, least, most);
    }
    is_wider.then_some(schematic)
}

/// The bounds of `size`, without the obviously impossible lengths at each end.
fn trimmed(instance: &Instance, size: &DeviceSize, screen: &mut Screen<'_>) -> (i64, i64) {
    let sums = size.sums(&instance.schematic);
    let Sum { least, most, .. } = sums[0];
    // If a size has a `match`, its sums may have different values, so screen each sum. Otherwise
    // all the sums are equal, and it is enough to screen the first.
    let distinct = if size.matching.is_some() {
        sums
    } else {
        &sums[..1]
    };
    if instance.graph().steps.are_fine() {
        // Screening a few lengths of so fine a unit would trim next to nothing.
        let by_counts = |sum| {
            let clusters = Clusters::of(instance.graph(), &instance.schematic, sum)?;
            let [first, last] = clusters.possible(least, most).ok()?;
            let [[low, _], [_, high]] = [first, last].map(|count| clusters.scale.bounds(count));
            Some((low.max(least), high.min(most)))
        };
        let each = distinct
            .iter()
            .map(|sum| by_counts(sum).unwrap_or((least, most)));
        return each.fold((most, least), |all, one| {
            (all.0.min(one.0), all.1.max(one.1))
        });
    }
    let mut is_possible = |&it: &i64| distinct.iter().any(|sum| screen.admits(sum, it, it));
    let first = (least..=most).take(MOST_SCREENED).find(&mut is_possible);
    let last = (least..=most).rev().take(MOST_SCREENED).find(is_possible);
    (first.unwrap_or(least), last.unwrap_or(most))
}
