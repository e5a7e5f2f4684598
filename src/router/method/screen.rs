//! A quick test that rules out impossible lengths for a device's size, without routing.

use crate::meander::prove::{is_ring, sum_proof};
use crate::problem::{Instance, Sum};
use crate::search::Proof;
use crate::support::hash::IntSet;

/// Tests lengths for the sizes of one instance, and remembers which ring lengths are impossible.
pub(super) struct Screen<'a> {
    instance: &'a Instance,
    /// The ranges of lengths that no ring on this chip can have. Ruling out a range takes a search
    /// of the whole chip, so all devices share this set.
    missing_rings: IntSet<(i64, i64)>,
}

impl<'a> Screen<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            missing_rings: IntSet::default(),
        }
    }

    /// Whether `sum` might have a value from `least` to `most`. Returns `false` only if a quick
    /// proof shows that those values are impossible.
    pub(super) fn admits(&mut self, sum: &Sum, least: i64, most: i64) -> bool {
        let schematic = &self.instance.schematic;
        if self.missing_rings.contains(&(least, most)) && is_ring(schematic, sum) {
            return false;
        }
        let narrowed = Sum {
            least,
            most,
            ..sum.clone()
        };
        let proof = sum_proof(self.instance.graph(), schematic, &narrowed);
        if matches!(proof, Some(Proof::NoRing)) {
            self.missing_rings.insert((least, most));
        }
        proof.is_none()
    }
}
