//! A chip as a problem describes it.

use serde::Serialize;

use super::coordinates::{Cell, MAX_COORDINATE};
use super::lattice::Lattice;
use super::netlist::{FeedForward, Netlist, Warning};
use super::shifter_places::ShifterPlaces;
use crate::support::error::{Error, Result};
use crate::support::hash::IntSet;
use crate::support::memory::BUILDING;

/// The most cells that a lattice mesh may have.
pub(super) const MAX_CELLS: u32 = 1_000_000;
/// The approximate memory needed to build a graph, in bytes per side of a cell.
const SIDE_BYTES: usize = 45;
/// The extra memory for the ports on one open side, in bytes. A side of a cell is open if it has no
/// neighbouring cell.
const OPEN_SIDE_BYTES: usize = 200;
/// The approximate memory needed to build a netlist's graph, in bytes per coupler.
const COUPLER_BYTES: usize = 400;

/// Either the outline of a lattice mesh, or the complete wiring of a chip.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(tag = "shape", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    /// The cells within `radius` of the origin.
    Hexagon {
        /// The number of rings of cells around the centre. The centre is one hexagon, or six
        /// triangles.
        radius: u32,
    },
    /// A rectangle of cells, whose rows are stacked straight above each other.
    Rectangle {
        /// The number of rows.
        rows: u32,
        /// The number of cells in a row.
        cols: u32,
    },
    /// Any set of cells.
    Cells {
        /// The coordinates `(q, r)` of the cells.
        cells: Vec<(i32, i32)>,
    },
    /// A mesh without loops. Light runs from the input ports (`in0`, `in1`, …) to the output ports
    /// (`out0`, `out1`, …).
    FeedForward {
        /// The number of inputs, and of outputs.
        modes: u32,
        /// How the couplers are arranged.
        form: FeedForward,
    },
    /// A chip with any wiring, given as a netlist.
    Netlist(Netlist),
}

/// The description from which a graph is built.
pub(super) enum Blueprint {
    /// The cells of a lattice, sorted row by row.
    Cells(Vec<Cell>),
    Netlist(Netlist),
}

/// The description of a chip: a lattice cut to a shape, or a netlist.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Mesh {
    /// Either the outline of the mesh or, for a netlist, its complete wiring.
    #[serde(flatten)]
    pub shape: Shape,
    /// The kind of cell, for the shapes that have cells.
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

    /// The mesh of the hexagonal cells within `radius` of the origin.
    pub fn hexagon(radius: u32) -> Self {
        Self::new(Lattice::Hexagonal, Shape::Hexagon { radius })
    }

    /// The most compact mesh on `lattice` that has `radius` rings of cells around its centre.
    pub fn with_radius(lattice: Lattice, radius: u32) -> Self {
        let side = radius.saturating_mul(2).saturating_add(1);
        let square = Shape::Rectangle {
            rows: side,
            cols: side,
        };
        Self::new(
            lattice,
            if lattice == Lattice::Square {
                square
            } else {
                Shape::Hexagon { radius }
            },
        )
    }

    /// Creates a mesh with the wiring of `netlist`.
    pub fn netlist(netlist: Netlist) -> Self {
        Self::new(Lattice::default(), Shape::Netlist(netlist))
    }

    /// Whether the mesh is cut from a lattice, so that its parts are named by coordinates.
    pub(crate) fn is_lattice(&self) -> bool {
        !matches!(self.shape, Shape::FeedForward { .. } | Shape::Netlist(_))
    }

    /// All the warnings that were raised while the chip's layout was read. Some may be irrelevant
    /// to the current problem.
    pub(crate) fn warnings(&self) -> &[Warning] {
        match &self.shape {
            Shape::Netlist(netlist) => netlist.warnings(),
            _ => &[],
        }
    }

    /// The phase shifters that the chip's netlist draws or declares. It is `None` for a lattice.
    pub(crate) fn shifters(&self) -> Option<&ShifterPlaces> {
        match &self.shape {
            Shape::Netlist(netlist) => Some(netlist.shifters()),
            _ => None,
        }
    }

    /// Returns the cells or the netlist from which the graph is built. Fails if the graph would not
    /// fit into memory.
    pub(super) fn blueprint(&self) -> Result<Blueprint> {
        let blueprint = self.spelt_out()?;
        match &blueprint {
            Blueprint::Cells(cells) => ensure_room(self.lattice, cells)?,
            Blueprint::Netlist(chip) => BUILDING.ensure(COUPLER_BYTES * chip.coupler_count())?,
        }
        Ok(blueprint)
    }

    /// Lists the cells of the shape, or builds the shape's netlist. A shape that is too large is
    /// refused before anything is allocated.
    fn spelt_out(&self) -> Result<Blueprint> {
        Ok(match self.shape {
            Shape::Netlist(ref netlist) => Blueprint::Netlist(netlist.clone()),
            Shape::FeedForward { modes, form } => Blueprint::Netlist(form.netlist(modes)?),
            Shape::Hexagon { radius } => {
                check_cell_count(cells_in_hexagon(self.lattice, radius)?)?;
                Blueprint::Cells(self.lattice.hexagon(radius as i32))
            }
            Shape::Rectangle { rows, cols } => {
                check_cell_count(u128::from(rows) * u128::from(cols))?;
                Blueprint::Cells(self.lattice.rectangle(rows as i32, cols as i32))
            }
            Shape::Cells { ref cells } => Blueprint::Cells(checked_and_sorted(cells)?),
        })
    }
}

fn check_cell_count(count: u128) -> Result<()> {
    if (1..=MAX_CELLS.into()).contains(&count) {
        return Ok(());
    }
    Err(Error::new(format!(
        "it has {count} cells; choose a mesh of 1 to {MAX_CELLS} cells"
    )))
}

fn cells_in_hexagon(lattice: Lattice, radius: u32) -> Result<u128> {
    let rings = u128::from(radius);
    match lattice {
        Lattice::Hexagonal => Ok(3 * rings * (rings + 1) + 1),
        Lattice::Triangular => Ok(6 * (rings + 1).pow(2)),
        Lattice::Square => Err(Error::new(
            "square cells do not form a hexagon; use the shape \"rectangle\" or \"cells\"",
        )),
    }
}

/// Checks the cells that a user has listed, sorts them row by row, and removes duplicates.
fn checked_and_sorted(cells: &[Cell]) -> Result<Vec<Cell>> {
    check_cell_count(cells.len() as u128)?;
    let is_too_far = |(q, r): &Cell| q.unsigned_abs().max(r.unsigned_abs()) > MAX_COORDINATE as u32;
    if cells.iter().any(is_too_far) {
        let cure = format!("keep coordinates within ±{MAX_COORDINATE}");
        return Err(Error::new(format!("a cell lies too far out; {cure}")));
    }
    let mut cells = cells.to_vec();
    cells.sort_unstable_by_key(|&(q, r)| (r, q));
    cells.dedup();
    Ok(cells)
}

/// Fails if the graph of `cells` would not fit into memory. Scattered cells need several times as
/// much memory as a solid mesh, because they have many open sides (sides with no neighbouring
/// cell). Counting these sides is slow, so it is done only if the worst case would not fit.
fn ensure_room(lattice: Lattice, cells: &[Cell]) -> Result<()> {
    let sides = cells.len() * usize::from(lattice.sides());
    if BUILDING
        .ensure((SIDE_BYTES + OPEN_SIDE_BYTES) * sides)
        .is_ok()
    {
        return Ok(());
    }
    BUILDING.ensure(SIDE_BYTES * sides)?;
    let inside: IntSet<_> = cells.iter().copied().collect();
    let neighbours = cells.iter().flat_map(|&cell| lattice.neighbours(cell));
    let open_sides = neighbours.filter(|cell| !inside.contains(cell)).count();
    drop(inside);
    BUILDING.ensure(SIDE_BYTES * sides + OPEN_SIDE_BYTES * open_sides)
}
