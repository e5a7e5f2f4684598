//! Points and directions in a picture, in SVG units with y down.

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

    /// Its direction; to the right if it has none.
    pub(super) fn unit(self) -> Self {
        if self.norm() > 1e-9 {
            self * (1.0 / self.norm())
        } else {
            Self { x: 1.0, y: 0.0 }
        }
    }

    /// A quarter turn anticlockwise, as seen in the picture.
    pub(super) fn left(self) -> Self {
        Self {
            x: self.y,
            y: -self.x,
        }
    }
}

/// The top left and the bottom right of `points`.
pub(super) fn bounds(points: impl IntoIterator<Item = Point>) -> (Point, Point) {
    let far = Point {
        x: f64::INFINITY,
        y: f64::INFINITY,
    };
    points
        .into_iter()
        .fold((far, far * -1.0), |(low, high), at| {
            (
                Point {
                    x: low.x.min(at.x),
                    y: low.y.min(at.y),
                },
                Point {
                    x: high.x.max(at.x),
                    y: high.y.max(at.y),
                },
            )
        })
}
