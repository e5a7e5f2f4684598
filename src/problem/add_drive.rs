//! Adds the drive to a routed solution, which is the last step on a chip with `heat`.

use std::mem::{replace, take};

use super::instance::Instance;
use super::phases::{EarlierDrive, set_drive};
use super::solution::{Partial, Solution, Status};
use super::verify::phases::verify_phases;
use super::verify::sizes::Age;

impl Solution {
    /// Adds the drive to a routed solution that lacks it, if the chip has `heat`, and verifies it.
    /// The solution's phases must be set. If no drive is found, the status becomes `unknown`.
    pub(crate) fn add_drive(&mut self, instance: &Instance, earlier: &EarlierDrive) {
        if instance.heat.is_none() || self.status != Status::Routed || self.drive.is_some() {
            return;
        }
        if let Err(why) = self.try_drive(instance, earlier) {
            let reason = format!("the nets were routed, but no drive was found: {why}");
            let routed = self.give_way_to(Self::unknown(reason));
            self.partial = Some(Partial {
                wire_length: routed.wire_length.unwrap_or(0),
                nets: routed.nets,
                missing: Vec::new(),
            });
        } else if let Err(violation) = verify_phases(instance, self, Age::New) {
            self.give_way_to(Self::rejected(&violation));
        }
    }

    /// Replaces this solution by `failure`, but keeps its name and its record of the search.
    /// Returns what was replaced.
    fn give_way_to(&mut self, failure: Self) -> Self {
        let mut old = replace(self, failure);
        self.name = take(&mut old.name);
        self.figures = take(&mut old.figures);
        self.stages = take(&mut old.stages);
        (self.limit, self.stats) = (old.limit, old.stats);
        old
    }

    /// Sets the drive if the chip has `heat`. The error says why no drive was found.
    pub(super) fn try_drive(
        &mut self,
        instance: &Instance,
        earlier: &EarlierDrive,
    ) -> Result<(), String> {
        match &instance.heat {
            Some(heat) => set_drive(self, instance, heat, &self.routing(instance), earlier),
            None => Ok(()),
        }
    }
}
