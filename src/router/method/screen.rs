//! Sorts out the lengths that a device's size plainly cannot have.

use crate::meander::prove::{is_ring, sum_proof};
use crate::problem::{Instance, Sum};
use crate::search::Proof;
use crate::support::hash::IntSet;

pub(super) struct Screen<'a> {
    instance: &'a Instance,
    /// The lengths that no ring has. Finding that out takes a search of the whole chip, so it is done
    /// once for all devices.
    missing_rings: IntSet<i64>,
}

impl<'a> Screen<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            missing_rings: IntSet::default(),
        }
    }

    /// Whether `sum` may come to `length`, as far as arithmetic tells.
    pub(super) fn admits(&mut self, sum: &Sum, length: i64) -> bool {
        let schematic = &self.instance.schematic;
        if self.missing_rings.contains(&length) && is_ring(schematic, sum) {
            return false;
        }
        let exact = Sum {
            least: length,
            most: length,
            ..sum.clone()
        };
        let proof = sum_proof(self.instance.graph(), schematic, &exact);
        if matches!(proof, Some(Proof::NoRing)) {
            self.missing_rings.insert(length);
        }
        proof.is_none()
    }
}
