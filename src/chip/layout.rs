//! Where things lie in a picture of a mesh, in SVG units with y down.

use std::fmt;
use std::ops::{Add, Mul, Sub};

use crate::mesh::{ArcName, Cell, CouplerName, Graph, Lattice, Turn};

/// Half the length of a coupler, and half the gap between its two arms.
pub(super) const HALF_LENGTH: f64 = 8.0;
pub(super) const HALF_GAP: f64 = 2.8;

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1} {:.1}", self.x, self.y)
    }
}

impl Point {
    pub(super) fn degrees(self) -> f64 {
        self.y.atan2(self.x).to_degrees()
    }
}

/// A coupler as seen from one of its cells.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) middle: Point,
    /// Unit vectors: the way that light runs, and into the cell.
    pub(super) along: Point,
    pub(super) inward: Point,
}

impl Frame {
    /// A point on the cell's own arm, `distance` past the middle.
    pub(super) fn arm(self, distance: f64) -> Point {
        self.middle + self.along * distance + self.inward * HALF_GAP
    }
}

#[derive(Clone, Copy)]
pub(super) struct Layout(pub(super) Lattice);

impl Layout {
    /// The length of a cell's side: sharper corners need more room.
    fn side(self) -> f64 {
        240.0 / f64::from(self.0.sides())
    }

    fn corner(self, cell: Cell, corner: u8) -> Point {
        let (x, y) = self.0.point(cell, corner % self.0.sides());
        Point { x, y: -y } * self.side()
    }

    pub(super) fn centre(self, cell: Cell) -> Point {
        let sides = self.0.sides();
        (0..sides).map(|corner| self.corner(cell, corner)).fold(Point::default(), Add::add) * (1.0 / f64::from(sides))
    }

    pub(super) fn frame(self, CouplerName { cell, side }: CouplerName, turn: Turn) -> Frame {
        let (start, end) = (self.corner(cell, side + self.0.sides() - 1), self.corner(cell, side));
        let ccw = (end - start) * (1.0 / self.side());
        let along = if turn == Turn::Ccw { ccw } else { ccw * -1.0 };
        Frame { middle: (start + end) * 0.5, along, inward: Point { x: ccw.y, y: -ccw.x } }
    }

    /// The start, the control point and the end of an arc's curve.
    pub(super) fn curve(self, arc: ArcName) -> [Point; 3] {
        let [tail, head] = [self.0.tail(arc), self.0.head(arc)].map(|coupler| self.frame(coupler, arc.turn));
        let inset = HALF_GAP * (std::f64::consts::PI / f64::from(self.0.sides())).tan();
        [tail.arm(HALF_LENGTH), tail.arm(self.side() / 2.0 - inset), head.arm(-HALF_LENGTH)]
    }

    /// Where to write the name of the port that `inward` comes in by, in letters `size` times the usual.
    pub(super) fn port_label(self, inward: ArcName, size: f64) -> Point {
        let outside = self.frame(self.0.tail(inward), inward.turn);
        let aside = if self.0 == Lattice::Hexagonal { 8.0 } else { 4.0 };
        outside.arm(HALF_LENGTH - 6.0 * size) + outside.inward * (aside * size)
    }

    /// The top left and bottom right of all waveguides.
    pub(super) fn bounds(self, graph: &Graph) -> (Point, Point) {
        let points = graph.ports().iter().flat_map(|&port| self.curve(graph.name(port)));
        let far = Point { x: f64::INFINITY, y: f64::INFINITY };
        points.fold((far, far * -1.0), |(low, high), at| {
            (Point { x: low.x.min(at.x), y: low.y.min(at.y) }, Point { x: high.x.max(at.x), y: high.y.max(at.y) })
        })
    }
}
