//! Which cells a mesh has.

use serde::Serialize;

use super::{Cell, Lattice, MAX_COORDINATE};
use crate::{Error, Result};

pub(crate) const MAX_CELLS: u32 = 1_000_000;

/// The outline of a mesh.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "shape", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shape {
    /// The cells within `radius` of the origin.
    Hexagon {
        /// Rings of cells round the centre.
        radius: u32,
    },
    /// Rows of cells, stacked upright.
    Rectangle {
        /// The number of rows.
        rows: u32,
        /// The number of cells in a row.
        cols: u32,
    },
    /// Any set of cells.
    Cells {
        /// Their coordinates `(q, r)`.
        cells: Vec<(i32, i32)>,
    },
}

/// A lattice cut to a shape.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Mesh {
    /// The outline.
    #[serde(flatten)]
    pub shape: Shape,
    /// The kind of cell.
    #[serde(skip_serializing_if = "is_hexagonal")]
    pub lattice: Lattice,
}

fn is_hexagonal(lattice: &Lattice) -> bool {
    *lattice == Lattice::Hexagonal
}

impl Mesh {
    /// A mesh of any lattice and shape.
    pub fn new(lattice: Lattice, shape: Shape) -> Self {
        Self { shape, lattice }
    }

    /// The hexagonal cells within `radius` of the origin.
    pub fn hexagon(radius: u32) -> Self {
        Self::new(Lattice::Hexagonal, Shape::Hexagon { radius })
    }

    /// The most compact mesh of `lattice` with `radius` rings of cells round its centre.
    pub fn with_radius(lattice: Lattice, radius: u32) -> Self {
        let side = radius.saturating_mul(2).saturating_add(1);
        let square = Shape::Rectangle { rows: side, cols: side };
        Self::new(lattice, if lattice == Lattice::Square { square } else { Shape::Hexagon { radius } })
    }

    /// The cells, row by row. The size is checked before anything is allocated.
    pub(crate) fn cells(&self) -> Result<Vec<Cell>> {
        let count = match (&self.shape, self.lattice) {
            (Shape::Hexagon { .. }, Lattice::Square) => {
                return Err(Error::new("square cells do not form a hexagon; use the shape \"rectangle\" or \"cells\""));
            }
            (&Shape::Hexagon { radius }, Lattice::Triangular) => 6 * (u128::from(radius) + 1).pow(2),
            (&Shape::Hexagon { radius }, _) => 3 * u128::from(radius) * (u128::from(radius) + 1) + 1,
            (&Shape::Rectangle { rows, cols }, _) => u128::from(rows) * u128::from(cols),
            (Shape::Cells { cells }, _) => cells.len() as u128,
        };
        if !(1..=MAX_CELLS.into()).contains(&count) {
            return Err(Error::new(format!("it has {count} cells; choose a mesh of 1 to {MAX_CELLS} cells")));
        }
        let mut cells = match &self.shape {
            &Shape::Hexagon { radius } => hexagon_cells(self.lattice, radius as i32),
            &Shape::Rectangle { rows, cols } => {
                let shift = |r| match self.lattice {
                    Lattice::Hexagonal => r / 2,
                    Lattice::Square => 0,
                    Lattice::Triangular => r,
                };
                (0..rows as i32).flat_map(|r| (0..cols as i32).map(move |c| (c - shift(r), r))).collect()
            }
            Shape::Cells { cells } => cells.clone(),
        };
        if cells.iter().any(|(q, r)| q.unsigned_abs().max(r.unsigned_abs()) > MAX_COORDINATE as u32) {
            return Err(Error::new(format!("a cell lies too far out; keep coordinates within ±{MAX_COORDINATE}")));
        }
        cells.sort_unstable_by_key(|&(q, r)| (r, q));
        cells.dedup();
        Ok(cells)
    }
}

fn hexagon_cells(lattice: Lattice, radius: i32) -> Vec<Cell> {
    let within = |(x, y): Cell, limit: i32| x.abs().max(y.abs()).max((x + y).abs()) <= limit;
    let inside = |&cell: &Cell| match lattice {
        Lattice::Triangular => (0..3).all(|corner| within(lattice.vertex(cell, corner), radius + 1)),
        _ => within(cell, radius),
    };
    let span = radius + 1;
    (-span..=span).flat_map(|r| (-2 * span..=2 * span).map(move |q| (q, r))).filter(inside).collect()
}
