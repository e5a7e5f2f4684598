//! The position and the orientation of one coupler in a picture.

use super::point::Point;
use crate::mesh::Placement;

/// Half the length of a coupler, in SVG units.
pub(super) const HALF_LENGTH: f64 = 8.0;
/// Half the gap between the two sides of a coupler, in SVG units.
pub(super) const HALF_GAP: f64 = 2.8;
/// The distance from a typical coupler of a netlist to its nearest neighbour, in SVG units.
pub(super) const PITCH: f64 = 38.0;

/// Where a coupler lies, and which way it faces.
#[derive(Clone, Copy)]
pub(super) struct CouplerFrame {
    pub(super) middle: Point,
    /// The unit vector from the coupler's inputs to its outputs.
    pub(super) along: Point,
    /// The unit vector from the coupler's axis to the side that has `in0` and `out0`.
    pub(super) aside: Point,
}

/// One terminal of one coupler.
#[derive(Clone, Copy)]
pub(super) struct TerminalId {
    /// The coupler's index in the order of `Graph::couplers`.
    pub(super) coupler: u32,
    /// The terminal's index in `TERMINALS`.
    pub(super) number: u8,
}

/// Where a terminal lies, and which way it faces.
#[derive(Clone, Copy, Default)]
pub(super) struct TerminalFrame {
    pub(super) at: Point,
    /// The unit vector that points out of the coupler, along its axis.
    pub(super) out: Point,
    /// The unit vector that points away from the coupler's axis.
    pub(super) away: Point,
}

impl CouplerFrame {
    /// The frame of the terminal whose index in `TERMINALS` is `number`.
    pub(super) fn terminal(self, number: u8) -> TerminalFrame {
        let out = self.along * [-1.0, 1.0][usize::from(number / 2)];
        let away = self.aside * [1.0, -1.0][usize::from(number % 2)];
        let at = self.middle + out * HALF_LENGTH + away * HALF_GAP;
        TerminalFrame { at, out, away }
    }

    /// Converts a netlist's `placement` to a frame. In a netlist, the y axis points up.
    pub(super) fn of_placement(placement: &Placement) -> Self {
        let (sin, cos) = placement.rotation.unwrap_or(0.0).to_radians().sin_cos();
        let along = Point { x: cos, y: -sin };
        Self {
            middle: Point {
                x: placement.x,
                y: -placement.y,
            },
            along,
            aside: along.left() * if placement.mirror { 1.0 } else { -1.0 },
        }
    }

    /// The frame as a netlist's placement, rounded to two decimals.
    pub(super) fn placement(self) -> Placement {
        let tidy = |value: f64| (value * 100.0).round() / 100.0 + 0.0;
        let x = tidy(self.middle.x);
        let y = tidy(-self.middle.y);
        let rotation = tidy((-self.along.degrees()).rem_euclid(360.0));
        Placement {
            x,
            y,
            rotation: Some(rotation % 360.0),
            mirror: self.aside.dot(self.along.left()) > 0.0,
        }
    }
}
