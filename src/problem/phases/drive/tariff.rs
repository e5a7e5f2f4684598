//! What drive costs on one shifter.

use std::f64::consts::TAU;

use crate::problem::instance::heat_model::HeatModel;
use crate::problem::instance::shifter_map::ShifterId;
use crate::problem::phases::optics::{NOTHING, within_a_turn};

/// Changing a drive that is held costs this many times as much as drive itself.
const COST_OF_CHANGE: f64 = 100.0;
/// At first, drive beyond the limit costs this many times as much as drive within it.
const FIRST_FINE: f64 = 1000.0;
/// The factor by which the fine grows while a shifter stays above its limit.
const FINE_GROWTH: f64 = 4.0;

#[derive(Clone, Copy)]
pub(super) struct Tariff {
    /// The cost of one radian: its milliwatts if they are known, and otherwise 1.
    price: f64,
    /// The greatest drive that the shifter may get.
    most: f64,
    /// The drive beyond `most` costs this many times the price.
    fine: f64,
    /// The drive that the shifter should stay near, such as its present drive in a running circuit.
    held: Option<f64>,
}

impl Tariff {
    pub(super) fn new(heat: &HeatModel, shifter: ShifterId, held: Option<f64>) -> Self {
        Self {
            price: heat.mw_per_rad(shifter).unwrap_or(1.0),
            most: heat.most_rad(shifter),
            fine: FIRST_FINE,
            held,
        }
    }

    /// A tariff under which every drive is allowed, and costs nothing.
    pub(super) fn free_of_charge(self) -> Self {
        Self {
            price: 0.0,
            most: f64::INFINITY,
            ..self
        }
    }

    pub(super) fn cost(&self, drive: f64) -> f64 {
        let change = self.held.map_or(0.0, |held| (drive - held).abs());
        self.price * (drive + COST_OF_CHANGE * change + self.fine * self.excess(drive))
    }

    /// By how much `drive` is above the limit. It is 0 if the excess is only a rounding error.
    pub(super) fn excess(&self, drive: f64) -> f64 {
        (drive - self.most - NOTHING).max(0.0)
    }

    /// The drive with which the shifter starts if it is free.
    pub(super) fn rest(&self) -> f64 {
        self.held.unwrap_or(0.0)
    }

    /// Whether the shifter is held at a drive that can both rise and fall.
    pub(super) fn has_play(&self) -> bool {
        (self.held).is_some_and(|held| 0.0 < held && held < self.most - NOTHING)
    }

    /// The cheapest drive that equals `angle` modulo 2π.
    pub(super) fn cheapest(&self, angle: f64) -> f64 {
        let least = within_a_turn(angle);
        let turns_to_rest = ((self.rest() - least) / TAU).round();
        let near_rest = least + TAU * turns_to_rest.max(0.0);
        if self.cost(near_rest) < self.cost(least) {
            near_rest
        } else {
            least
        }
    }

    /// The drives at which the cost has a corner. Between two corners the cost is linear, so the
    /// best move always ends with some shifter at a corner.
    pub(super) fn corners(&self) -> impl Iterator<Item = f64> + use<> {
        let limit = Some(self.most).filter(|&most| most < TAU);
        [Some(0.0), self.held, limit].into_iter().flatten()
    }

    pub(super) fn hold_at(&mut self, drive: f64) {
        self.held = Some(drive);
    }

    pub(super) fn raise_fine(&mut self) {
        self.fine *= FINE_GROWTH;
    }

    pub(super) fn reset_fine(&mut self) {
        self.fine = FIRST_FINE;
    }
}
