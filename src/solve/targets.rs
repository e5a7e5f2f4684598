//! Sizes in physical units: of the lengths within a tolerance, the nearest that fits is taken.

use std::borrow::Cow;

use crate::engine::{Allowance, Budget, Refutation, Verdict};
use crate::explain::conflict::blamed;
use crate::options::Stage;
use crate::problem::{DeviceSize, Instance, Schematic, Sum, Target};
use crate::prove::sum_proof;

/// The lengths nearest to a target that are tried one by one. The rest are left to a search over
/// the whole range.
const MOST_CANDIDATES: usize = 16;
/// Among unequal waveguides, no one length is likely to fit. The ranges that are tried there have
/// the tolerance divided by each of these.
const NARROWINGS: [i64; 2] = [4, 32];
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
/// is left as it is unless one of its relations `is_open`.
pub(crate) fn route<'a>(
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
    let choices: Vec<_> = instance
        .sizes
        .iter()
        .filter(has_a_choice)
        .map(|size| Choice::new(instance, size))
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
        let failed = match budget.within(PUSHES.at(whole.nets.len() as u64), |budget| {
            route(&sized, budget)
        }) {
            Verdict::Unknown { partial, .. } => (0..whole.net_count())
                .filter(|&net| partial[net].is_empty())
                .collect(),
            Verdict::Refuted(Refutation::Nets(nets)) => nets,
            Verdict::Refuted(refutation) => blamed(instance.graph(), &sized, &refutation),
            routed => return Some((routed, sized)),
        };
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

/// `None` if a size has no length left.
fn with_nearest_lengths(whole: &Schematic, choices: &[Choice<'_>]) -> Option<Schematic> {
    let mut schematic = whole.clone();
    for Choice { size, candidates } in choices {
        let &Candidate { least, most, .. } = candidates.last()?;
        narrow(&mut schematic, size, least, most);
    }
    // Sums that have one length each need not be tied to be equal.
    for Choice { size, .. } in choices.iter().rev() {
        schematic.relations.drain(size.ties.clone());
    }
    Some(schematic)
}

fn narrow(schematic: &mut Schematic, size: &DeviceSize, least: i64, most: i64) {
    for sum in &mut schematic.relations[size.sums.clone()] {
        sum.least = least;
        sum.most = most;
    }
}

/// The schematic with each size narrowed to the range from the least to the greatest length that is
/// not plainly impossible. `None` if that leaves no size a choice.
pub(super) fn with_all_sizes(instance: &Instance) -> Option<Schematic> {
    let mut schematic = instance.schematic.clone();
    let mut has_choice = false;
    for size in &instance.sizes {
        let sum = &size.sums(&instance.schematic)[0];
        let lengths = sum.least..=sum.most;
        let is_possible = |&length: &i64| is_possible(instance, sum, length);
        let least = lengths
            .clone()
            .take(MOST_CANDIDATES)
            .find(is_possible)
            .unwrap_or(sum.least);
        let most = lengths
            .rev()
            .take(MOST_CANDIDATES)
            .find(is_possible)
            .unwrap_or(sum.most);
        has_choice |= least < most;
        narrow(&mut schematic, size, least, most);
    }
    has_choice.then_some(schematic)
}

fn is_possible(instance: &Instance, sum: &Sum, length: i64) -> bool {
    sum_proof(
        instance.graph(),
        &instance.schematic,
        &Sum {
            least: length,
            most: length,
            ..sum.clone()
        },
    )
    .is_none()
}

impl<'a> Choice<'a> {
    /// With the nearest lengths that are not plainly impossible.
    fn new(instance: &Instance, size: &'a DeviceSize) -> Self {
        let scale = |target: Target| Some((target, instance.ruler.scale(target.quantity, 0)?));
        let Some((target, scale)) = size.target.and_then(scale) else {
            return Self {
                size,
                candidates: Vec::new(),
            };
        };
        let graph = instance.graph();
        let sum = &size.sums(&instance.schematic)[0];
        let ideal = target.ideal(scale);
        let candidate = |(least, most)| Candidate {
            least,
            most,
            error: target.error(most, scale) / target.value.abs(),
        };
        if !graph.steps.are_even() {
            let narrowed = |by| {
                (
                    ideal - (ideal - sum.least) / by,
                    ideal + (sum.most - ideal) / by,
                )
            };
            let candidates = NARROWINGS.map(narrowed).map(candidate).into();
            return Self { size, candidates };
        }
        let reach = MOST_CANDIDATES as i64 * i64::from(graph.lookahead.ring);
        let near = (ideal - reach).max(sum.least)..=(ideal + reach).min(sum.most);
        let mut candidates: Vec<_> = near
            .filter(|&length| is_possible(instance, sum, length))
            .map(|length| candidate((length, length)))
            .collect();
        candidates.sort_by(|one, other| other.error.total_cmp(&one.error));
        candidates.drain(..candidates.len().saturating_sub(MOST_CANDIDATES));
        Self { size, candidates }
    }

    fn next_error(&self) -> f64 {
        self.candidates
            .iter()
            .rev()
            .nth(1)
            .map_or(f64::INFINITY, |next| next.error)
    }
}
