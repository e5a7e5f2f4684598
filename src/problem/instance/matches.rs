//! Checks each device's `match` rule. The rule needs a check of its own, because it is not among
//! the schematic's relations.

use std::borrow::Cow;
use std::ops::Range;

use super::Instance;
use super::nets::Paths;
use super::schematic::{Schematic, Sum};
use super::sizes::DeviceSize;
use crate::problem::devices::draft::KeyPath;
use crate::problem::devices::matching::Match;
use crate::problem::devices::target::Target;
use crate::support::error::Result;

/// A `match` can be written as relations only if the device has at most this many sizes, because
/// every pair of sizes needs a relation.
const MOST_PAIRED: usize = 100;

/// A device whose sizes, in a given routing, differ by more than its `match` allows.
#[derive(Clone, Copy)]
pub(crate) struct Mismatch<'a> {
    pub(crate) size: &'a DeviceSize,
    pub(crate) rule: Match,
    pub(crate) shortest: i64,
    pub(crate) longest: i64,
}

impl Instance {
    /// The devices whose sizes do not match in `routing`. A ring, stage or step is ignored if any
    /// of its paths is not routed.
    pub(crate) fn mismatches<'a>(&'a self, routing: &[Paths]) -> Vec<Mismatch<'a>> {
        let mismatch = |size: &'a DeviceSize| {
            let rule = size.matching?;
            let (shortest, longest) = size.extremes(&self.graph, &self.schematic, routing)?;
            (!rule.allows(shortest, longest)).then_some(Mismatch {
                size,
                rule,
                shortest,
                longest,
            })
        };
        self.sizes.iter().filter_map(mismatch).collect()
    }

    /// Returns whether `routing` would satisfy a device's tolerance and `match` if the device's
    /// target were `length`. `sums` is the range of the relations that define the device's size.
    /// Always returns `true` for a size that has no `match`.
    pub(crate) fn suits_target_at(
        &self,
        sums: &Range<usize>,
        routing: &[Paths],
        length: i64,
    ) -> bool {
        let suits = |size: &DeviceSize| {
            let (target, scale) = size.scaled_target(self.ruler)?;
            let (shortest, longest) = size.extremes(&self.graph, &self.schematic, routing)?;
            let value = target.quantity.of(scale.amount(length));
            let tolerated = Target { value, ..target }.lengths(scale);
            let rule = size.matching?.for_target_at(length);
            let is_matched = rule.allows(shortest, longest);
            Some(is_matched && tolerated.contains(&shortest) && tolerated.contains(&longest))
        };
        let size = self.sizes.iter().find(|size| size.sums == *sums);
        size.and_then(suits).unwrap_or(true)
    }

    /// Returns whether a `match` would still constrain the rest of `nets` after one net is removed.
    /// Each net is tried in turn.
    pub(crate) fn has_match_within(&self, nets: &[usize]) -> bool {
        let binds_without = |size: &DeviceSize, deleted: usize| {
            let is_left = |net: usize| net != deleted && nets.contains(&net);
            let is_whole = |sum: &&Sum| sum.paths().all(|(net, _)| is_left(net));
            size.sums(&self.schematic).iter().filter(is_whole).count() > 1
        };
        self.sizes
            .iter()
            .filter(|size| size.binding_match(&self.schematic).is_some())
            .any(|size| nets.iter().any(|&deleted| binds_without(size, deleted)))
    }

    /// Returns the schematic, with relations added to express each `match`. This is for solvers
    /// that see only the schematic.
    pub(crate) fn schematic_with_matches(&self) -> Result<Cow<'_, Schematic>> {
        let mut schematic = Cow::Borrowed(&self.schematic);
        for size in &self.sizes {
            let Some(rule) = size.binding_match(&self.schematic) else {
                continue;
            };
            let sums = size.sums(&self.schematic);
            let Sum { least, most, .. } = sums[0];
            let apart = rule.reach(least, most) - least;
            // If the `match` is in GHz, the allowed difference in length grows with the length. A
            // linear relation cannot express such a rule.
            let is_uniform = apart == most - rule.reach(most, least);
            if !is_uniform || sums.len() > MOST_PAIRED {
                return Err(KeyPath::new("devices", size.device).key("match").error(format!(
                    "a formula can hold a match only in ps or µm, and of up to {MOST_PAIRED} sizes; \
                     give such a target, or a match of twice the tolerance"
                )));
            }
            let pairs = size.pairs(&self.schematic, apart);
            schematic.to_mut().relations.extend(pairs);
        }
        Ok(schematic)
    }
}
