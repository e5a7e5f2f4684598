//! Points, directions and rectangles in a picture. They are in SVG units, and the y axis points
//! down.

use std::fmt;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub(super) x: f64,
    pub(super) y: f64,
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
        }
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
        Self {
            x: self.x * factor,
            y: self.y * factor,
        }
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

    pub(super) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub(super) fn norm(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The unit vector in the same direction. For the zero vector, the result points to the right.
    pub(super) fn unit(self) -> Self {
        if self.norm() > 1e-9 {
            self * (1.0 / self.norm())
        } else {
            Self { x: 1.0, y: 0.0 }
        }
    }

    /// The vector turned by a quarter turn anticlockwise, as seen in the picture.
    pub(super) fn left(self) -> Self {
        Self {
            x: self.y,
            y: -self.x,
        }
    }
}

/// An axis-aligned rectangle.
#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    /// The top left corner.
    pub(super) low: Point,
    /// The bottom right corner.
    pub(super) high: Point,
}

impl Rectangle {
    /// The smallest rectangle that contains all `points`.
    pub(super) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut low = Point {
            x: f64::INFINITY,
            y: f64::INFINITY,
        };
        let mut high = low * -1.0;
        for Point { x, y } in points {
            (low.x, low.y) = (low.x.min(x), low.y.min(y));
            (high.x, high.y) = (high.x.max(x), high.y.max(y));
        }
        Self { low, high }
    }

    pub(super) fn width(self) -> f64 {
        self.high.x - self.low.x
    }

    pub(super) fn height(self) -> f64 {
        self.high.y - self.low.y
    }

    pub(super) fn longer_side(self) -> f64 {
        self.width().max(self.height())
    }

    /// The rectangle with `margin` added on every side.
    pub(super) fn grown(self, margin: f64) -> Self {
        let margin = Point {
            x: margin,
            y: margin,
        };
        Self {
            low: self.low - margin,
            high: self.high + margin,
        }
    }
}
