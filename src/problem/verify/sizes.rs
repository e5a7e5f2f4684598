//! Checks each device's `match`, which limits the difference between sizes that have the same
//! target.

use std::collections::HashMap;

use super::paths::named_length;
use super::violation::Violation;
use crate::problem::devices::matching::Match;
use crate::problem::ids::PathId;
use crate::problem::instance::Instance;
use crate::problem::instance::schematic::Sum;
use crate::problem::instance::sizes::DeviceSize;
use crate::problem::solution::{RoutedNet, Solution};
use crate::support::input::quoted;
use crate::support::text::{plain, tidy};

/// Whether a solution is new, or may come from an earlier release.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Age {
    /// A router has just found the solution.
    New,
    /// The solution may come from an earlier release, which did not enforce a device's `match`, and
    /// did not know the heaters of a layout.
    Unknown,
}

/// The nets of a solution, by name.
type NetsByName<'a> = HashMap<&'a str, &'a RoutedNet>;

/// Checks the `match` of each device.
pub(crate) fn verify_matches(
    instance: &Instance,
    solution: &Solution,
    age: Age,
) -> Result<(), Violation> {
    if instance.sizes.iter().all(|size| size.matching.is_none()) {
        return Ok(());
    }
    let nets = by_name(&solution.nets);
    for (index, size) in instance.sizes.iter().enumerate() {
        let Some(rule) = size.matching else {
            continue;
        };
        // Earlier releases had no `match`, and reported only the first of a device's sizes.
        let reports_only_one = solution
            .achieved
            .get(index)
            .is_some_and(|it| it.sizes.is_empty());
        let is_old = age == Age::Unknown && reports_only_one && rule.stated.is_none();
        if !is_old && let Some(flaw) = flaw(instance, size, rule, &nets) {
            return Err(Violation::new(flaw));
        }
    }
    Ok(())
}

impl Instance {
    /// Returns a warning for each device whose sizes in `nets` differ by more than its `match`
    /// allows. [`verify`](crate::verify) accepts such a device only if the solution may come from
    /// an earlier release.
    pub fn unmatched_sizes(&self, nets: &[RoutedNet]) -> Vec<String> {
        let nets = by_name(nets);
        let warning = |size: &DeviceSize| {
            let flaw = flaw(self, size, size.matching?, &nets)?;
            Some(plain(&format!(
                "{flaw}; a wider \"match\" would allow that"
            )))
        };
        self.sizes.iter().filter_map(warning).collect()
    }
}

fn by_name(nets: &[RoutedNet]) -> NetsByName<'_> {
    nets.iter().map(|net| (net.name.as_str(), net)).collect()
}

/// Measures `size` in each ring, stage or step of its device. Returns an error message if the
/// measured values differ by more than `rule` allows. A value is skipped if it needs a path that is
/// missing from `nets`.
fn flaw(
    instance: &Instance,
    size: &DeviceSize,
    rule: Match,
    nets: &NetsByName<'_>,
) -> Option<String> {
    let schematic = &instance.schematic;
    let total = |paths: &[PathId]| {
        let length = |&(net, sink): &PathId| {
            let path = nets
                .get(schematic.nets[net].name.as_str())?
                .paths
                .get(sink)?;
            Some(i64::from(named_length(instance.graph(), path)))
        };
        paths.iter().map(length).sum::<Option<i64>>()
    };
    let value = |sum: &Sum| Some(total(&sum.add)? - total(&sum.subtract)?);
    let lengths: Vec<_> = size.sums(schematic).iter().filter_map(value).collect();
    let shortest = *lengths.iter().min()?;
    let longest = *lengths.iter().max()?;
    if rule.allows(shortest, longest) {
        return None;
    }
    let device = &instance.problem().devices[size.device];
    let [one, other] = [shortest, longest].map(|length| tidy(rule.value(length)));
    let unit = rule.quantity.unit();
    Some(format!(
        "device {} has {}s of {one} and {other} {unit}, which should match within {} {unit}",
        quoted(device.name()),
        device.size_kind(),
        tidy(rule.within)
    ))
}
