//! A netlist alone, or the cells of a recursive one, and which of them is the chip.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::declared::{Declarations, component};
use crate::support::error::Result;
use crate::support::input::{Field, Table, quoted};

/// From `name` on, they are what SAX and gdsfactory write beside the wiring.
pub(in crate::mesh) const NETLIST_KEYS: [&str; 19] = [
    "connections",
    "ports",
    "nets",
    "instances",
    "placements",
    "routes",
    "couplers",
    "passives",
    "crossings",
    "lengths",
    "lengths_um",
    "caveats",
    "name",
    "settings",
    "info",
    "warnings",
    "pdk",
    "schema",
    "schema_version",
];
const WIRING_KEYS: [&str; 4] = ["connections", "ports", "nets", "instances"];
/// What only the chip as a whole can have.
const CHIP_KEYS: [&str; 5] = ["couplers", "passives", "crossings", "lengths", "lengths_um"];

pub(in crate::mesh) struct Document<'a> {
    pub(in crate::mesh) top: Table<'a>,
    /// `None` unless the netlist is recursive.
    pub(super) top_name: Option<&'a str>,
    pub(super) cells: IndexMap<&'a str, Field<'a>>,
    pub(super) declarations: Declarations,
}

impl<'a> Document<'a> {
    /// The declarations `beside` the netlist override its own.
    pub(in crate::mesh) fn read(root: Field<'a>, beside: &Declarations) -> Result<Self> {
        let mut cells = IndexMap::new();
        let mut among_cells = Declarations::default();
        if is_recursive(root) {
            for (name, cell) in root.entries()?.filter(|&(_, cell)| has_wiring(cell)) {
                if cells.insert(name, cell).is_some() {
                    let name = quoted(name);
                    return Err(cell.error(format!("two cells are called {name}; rename one")));
                }
            }
            if CHIP_KEYS.iter().all(|key| !cells.contains_key(key)) {
                among_cells = Declarations::read(&root.open_table(&[])?)?;
            }
        }
        let top_name = top_cell(root, &cells)?;
        let top = netlist_table(top_name.map_or(root, |name| cells[name]))?;
        let declarations = Declarations::read(&top)?
            .overridden_by(&among_cells)
            .overridden_by(beside);
        Ok(Self {
            top,
            top_name,
            cells,
            declarations,
        })
    }

    /// The cell of that name, as a part of the chip.
    pub(super) fn inner_cell(&self, name: &str) -> Result<Table<'a>> {
        let table = netlist_table(self.cells[name])?;
        match CHIP_KEYS.iter().find_map(|key| table.get(key)) {
            Some(field) => Err(field.error("only the top cell takes this key; move it there")),
            None => Ok(table),
        }
    }
}

fn netlist_table(field: Field<'_>) -> Result<Table<'_>> {
    field.table(&[&NETLIST_KEYS[..], &["shape"]].concat())
}

fn has_wiring(field: Field<'_>) -> bool {
    field
        .open_table(&[])
        .is_ok_and(|table| WIRING_KEYS.iter().any(|key| table.get(key).is_some()))
}

/// Whether it is a table of netlists.
pub(in crate::mesh) fn is_recursive(field: Field<'_>) -> bool {
    let mut entries = field.entries().into_iter().flatten();
    !has_wiring(field) && entries.any(|(_, cell)| has_wiring(cell))
}

/// The cell that no other uses. Among several, SAX's rule holds: the chip stands first.
fn top_cell<'a>(root: Field<'a>, cells: &IndexMap<&'a str, Field<'a>>) -> Result<Option<&'a str>> {
    let Some((&first, _)) = cells.first() else {
        return Ok(None);
    };
    let mut used = HashSet::new();
    for (&name, cell) in cells {
        let instances = cell
            .open_table(&[])?
            .optional("instances", Field::entries)?;
        let components = instances
            .into_iter()
            .flatten()
            .flat_map(|(_, instance)| component(instance));
        used.extend(components.filter(|&it| it != name && cells.contains_key(it)));
    }
    let unused: Vec<_> = cells.keys().filter(|name| !used.contains(*name)).collect();
    match unused[..] {
        [&top] => Ok(Some(top)),
        [&top, ..] if top == first => Ok(Some(top)),
        [] => Err(root.error(
            "every cell is used by another, so some hold each other; take one out of that circle",
        )),
        [one, other, ..] => Err(root.error(format!(
            "no cell uses {} or {}, so either could be the chip; put the chip first",
            quoted(one),
            quoted(other)
        ))),
    }
}
