//! A chip's cells before they are spelt out, with their links traced down to single parts.

use indexmap::IndexMap;

use super::arms::Arms;
use super::instance::Array;
use super::kind::Kind;
use super::links::Gap;
use crate::mesh::netlist::chip::Placement;
use crate::support::input::Field;

#[derive(Default)]
pub(super) struct Hierarchy<'a> {
    /// Each comes after those that it uses, so the chip is the last.
    pub(super) cells: Vec<Cell<'a>>,
    pub(super) kinds: Vec<Kind<'a>>,
}

#[derive(Default)]
pub(super) struct Cell<'a> {
    pub(super) instances: IndexMap<&'a str, Instance<'a>>,
    /// The optical ones.
    pub(super) links: Vec<CellLink<'a>>,
    /// An electrical port has no end.
    pub(super) ports: IndexMap<&'a str, (Field<'a>, Option<End>)>,
    /// Its members, and theirs.
    pub(super) size: u32,
    /// The levels of cells within it.
    pub(super) depth: usize,
}

/// An optical link between two parts within a cell.
pub(super) struct CellLink<'a> {
    /// The link's place in the file, for errors.
    pub(super) field: Field<'a>,
    pub(super) ends: [End; 2],
    pub(super) gap: Gap,
}

pub(super) struct Instance<'a> {
    pub(super) name: &'a str,
    pub(super) field: Field<'a>,
    pub(super) component: &'a str,
    pub(super) content: Content,
    pub(super) array: Array,
    pub(super) placement: Option<Placement>,
    pub(super) half_length: f64,
    pub(super) micrometres: Option<f64>,
    /// Set if it is one of gdsfactory's MZIs.
    pub(super) arms: Option<Arms>,
    pub(super) has_metal: bool,
    /// The number of its first member within the cell. A member that is a cell is followed by its
    /// own.
    pub(super) first: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Cell(usize),
    /// With the number of its kind.
    Part(usize),
}

/// An optical port of a part.
#[derive(Clone, Copy)]
pub(super) struct End {
    /// Counted from the start of the cell.
    pub(super) member: u32,
    /// Its place among the ports of the part's kind.
    pub(super) port: u32,
}

impl<'a> Hierarchy<'a> {
    pub(super) fn top(&self) -> &Cell<'a> {
        &self.cells[self.cells.len() - 1]
    }

    /// An array of metal is not spelt out.
    pub(super) fn members_of(&self, instance: &Instance<'_>) -> u64 {
        match instance.content {
            Content::Part(kind) if self.kinds[kind].is_metal() => 1,
            _ => instance.array.count(),
        }
    }

    /// The numbers that one member takes up.
    pub(super) fn stride(&self, content: Content) -> u32 {
        match content {
            Content::Cell(cell) => 1 + self.cells[cell].size,
            Content::Part(_) => 1,
        }
    }
}
