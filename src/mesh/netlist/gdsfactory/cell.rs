//! The cells of a chip before they are flattened. Each end of a link has already been resolved to a
//! port of a single part.

use indexmap::IndexMap;

use super::arms::UnitArms;
use super::instance::Array;
use super::kind::PartKind;
use super::links::Gap;
use crate::mesh::netlist::chip::Placement;
use crate::mesh::shifter_places::Heaters;
use crate::support::input::Field;

/// All cells of a chip, and the kinds of part in them.
#[derive(Default)]
pub(super) struct Hierarchy<'a> {
    /// The cells. Each comes after the cells that it uses, so the chip itself is last.
    pub(super) cells: Vec<NetlistCell<'a>>,
    pub(super) kinds: Vec<PartKind<'a>>,
}

/// One cell of a layout: its instances, and how they are wired.
#[derive(Default)]
pub(super) struct NetlistCell<'a> {
    pub(super) instances: IndexMap<&'a str, CellInstance<'a>>,
    /// The optical links between the cell's instances.
    pub(super) links: Vec<CellLink<'a>>,
    /// The cell's ports, by name. Each entry holds the port's place in the file, and the `LinkEnd`
    /// to which the port leads inside the cell. An electrical port has no `LinkEnd`.
    pub(super) ports: IndexMap<&'a str, (Field<'a>, Option<LinkEnd>)>,
    /// The number of members in the flattened cell, including the members of all nested cells.
    pub(super) size: u32,
    /// The number of levels of cells within this cell.
    pub(super) depth: usize,
}

/// An optical link between two parts within a cell.
pub(super) struct CellLink<'a> {
    /// The link's place in the file, for errors.
    pub(super) field: Field<'a>,
    pub(super) ends: [LinkEnd; 2],
    pub(super) gap: Gap,
}

/// One use of a component within a cell. It may be an array of several members.
pub(super) struct CellInstance<'a> {
    pub(super) name: &'a str,
    pub(super) field: Field<'a>,
    pub(super) component: &'a str,
    pub(super) content: Content,
    pub(super) array: Array,
    pub(super) placement: Option<Placement>,
    /// The distance in µm from the instance's origin to its middle.
    pub(super) half_length: f64,
    /// The length that the instance states, if any.
    pub(super) micrometres: Option<f64>,
    /// The lengths of the instance's arms, if it is one of gdsfactory's MZIs.
    pub(super) arms: Option<UnitArms>,
    /// The heaters of the instance's arms, if it is one of gdsfactory's MZIs and shows any.
    pub(super) heaters: Option<Heaters>,
    /// Whether the instance is a piece of waveguide with a phase shifter.
    pub(super) is_shifter: bool,
    /// Whether any electrical port of the instance is in use.
    pub(super) has_metal: bool,
    /// The index, within the enclosing cell, of this instance's first member. If a member is itself
    /// a cell, the members inside it are numbered directly after it.
    pub(super) first: u32,
}

/// What an instance is made of.
#[derive(Clone, Copy)]
pub(super) enum Content {
    /// A cell that will be flattened, by its index in the hierarchy.
    Cell(usize),
    /// A single part, by the index of its kind.
    Part(usize),
}

/// An optical port of a part, at which a link ends.
#[derive(Clone, Copy)]
pub(super) struct LinkEnd {
    /// The part's member number, counted from the start of the cell.
    pub(super) member: u32,
    /// The index of the port in `PartKind::ports`, which lists the ports in use for this kind of
    /// part.
    pub(super) port: u32,
}

impl<'a> Hierarchy<'a> {
    pub(super) fn top(&self) -> &NetlistCell<'a> {
        &self.cells[self.cells.len() - 1]
    }

    /// The number of members that `instance` becomes. An array of metal parts counts as one,
    /// because it is not expanded.
    pub(super) fn members_of(&self, instance: &CellInstance<'_>) -> u64 {
        match instance.content {
            Content::Part(kind) if self.kinds[kind].is_metal() => 1,
            _ => instance.array.count(),
        }
    }

    /// The number of members in one copy of `content`. This counts the copy itself and every member
    /// inside it.
    pub(super) fn stride(&self, content: Content) -> u32 {
        match content {
            Content::Cell(cell) => 1 + self.cells[cell].size,
            Content::Part(_) => 1,
        }
    }
}
