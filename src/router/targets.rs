//! Sizes in physical units: of the lengths within a tolerance, the nearest that fits is taken.

use std::borrow::Cow;

use super::conflict::blamed;
use crate::exact::sum_proof;
use crate::problem::{DeviceSize, Instance, Schematic, Sum};
use crate::search::{Budget, Verdict};

/// The lengths nearest to a target that are tried one by one. The rest are left to a search over the whole range.
const MOST_CANDIDATES: usize = 16;
/// Pushes for one choice of lengths, and for each net. A choice that is still open then is passed over.
const PUSHES: [u64; 2] = [4_000_000, 200_000];

/// The verdict, and the schematic that a routing keeps to: with the lengths that were taken. A size is left as it
/// is unless one of its relations `is_open`.
pub(super) fn route<'a>(
    instance: &'a Instance,
    is_open: impl Fn(&Sum) -> bool,
    budget: &mut Budget,
    mut route: impl FnMut(&Schematic, &mut Budget) -> Verdict,
) -> (Verdict, Cow<'a, Schematic>) {
    let (graph, whole) = (instance.graph(), &instance.schematic);
    let open = instance
        .sizes
        .iter()
        .filter(|size| whole.relations[size.sums.clone()].iter().any(|sum| sum.least < sum.most && is_open(sum)));
    let mut choices: Vec<_> = open.map(|size| (size, candidates(instance, size))).collect();
    while !choices.is_empty() && choices.iter().all(|(_, lengths)| !lengths.is_empty()) && budget.has_time() {
        let mut schematic = whole.clone();
        for (size, lengths) in &choices {
            let (_, length) = lengths[lengths.len() - 1];
            schematic.relations[size.sums.clone()].iter_mut().for_each(|sum| (sum.least, sum.most) = (length, length));
        }
        choices.iter().rev().for_each(|(size, _)| _ = schematic.relations.drain(size.ties.clone()));
        let pushes = PUSHES[0] + PUSHES[1] * whole.nets.len() as u64;
        let nets = match budget.within(pushes, |budget| route(&schematic, budget)) {
            routed @ Verdict::Routed(_) => return (routed, Cow::Owned(schematic)),
            Verdict::Unknown { partial, .. } => (0..whole.net_count()).filter(|&net| partial[net].is_empty()).collect(),
            Verdict::Refuted(nets) => nets,
            refuted => blamed(graph, &schematic, &refuted).unwrap_or_default(),
        };
        // Of the sizes that have to do with the failure, the one that loses least by it moves on.
        let is_involved = |size: &DeviceSize| {
            whole.relations[size.sums.clone()].iter().flat_map(Sum::paths).any(|(net, _)| nets.contains(&net))
        };
        let loss = |lengths: &[(f64, i64)]| lengths.iter().rev().nth(1).map_or(f64::INFINITY, |next| next.0);
        let involved = choices.iter_mut().filter(|(size, _)| is_involved(size));
        let Some((_, lengths)) = involved.min_by(|a, b| loss(&a.1).total_cmp(&loss(&b.1))) else { break };
        lengths.pop();
    }
    (route(whole, budget), Cow::Borrowed(whole))
}

/// The schematic with each size narrowed to the range from the least to the greatest length that is not plainly
/// impossible. `None` if that leaves no size a choice.
pub(super) fn with_all_sizes(instance: &Instance) -> Option<Schematic> {
    let mut schematic = instance.schematic.clone();
    let mut has_choice = false;
    for size in &instance.sizes {
        let sums = &mut schematic.relations[size.sums.clone()];
        let lengths = sums[0].least..=sums[0].most;
        let is_possible = |&length: &i64| is_possible(instance, &sums[0], length);
        let least = lengths.clone().take(MOST_CANDIDATES).find(is_possible).unwrap_or(sums[0].least);
        let most = lengths.rev().take(MOST_CANDIDATES).find(is_possible).unwrap_or(sums[0].most);
        has_choice |= least < most;
        for sum in sums {
            sum.least = least;
            sum.most = most;
        }
    }
    has_choice.then_some(schematic)
}

fn is_possible(instance: &Instance, sum: &Sum, length: i64) -> bool {
    sum_proof(instance.graph(), &instance.schematic, &Sum { least: length, most: length, ..sum.clone() }).is_none()
}

/// The lengths that are not plainly impossible, each with its error as a share of the target, nearest last.
fn candidates(instance: &Instance, size: &DeviceSize) -> Vec<(f64, i64)> {
    let (Some((target, pass_ps)), sum) =
        (size.target.zip(instance.pass_ps()), &instance.schematic.relations[size.sums.start])
    else {
        return Vec::new();
    };
    let (ideal, reach) = (target.ideal(pass_ps), MOST_CANDIDATES as i64 * i64::from(instance.graph().lookahead.ring));
    let near = (ideal - reach).max(sum.least)..=(ideal + reach).min(sum.most);
    let lengths = near.filter(|&length| is_possible(instance, sum, length));
    let mut lengths: Vec<_> =
        lengths.map(|length| (target.error(length, pass_ps) / target.value.abs(), length)).collect();
    lengths.sort_by(|a, b| b.0.total_cmp(&a.0));
    lengths.split_off(lengths.len().saturating_sub(MOST_CANDIDATES))
}
