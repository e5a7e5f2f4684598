//! The top level of a netlist file. A recursive netlist is a table of cells, and one of them is the
//! chip.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::declared::{Declarations, component};
use crate::support::error::Result;
use crate::support::input::{Field, Table, quoted};

/// The keys that a netlist may have. `name` and the keys after it are ignored, because they are
/// only metadata from SAX and gdsfactory.
pub(in crate::mesh) const NETLIST_KEYS: [&str; 20] = [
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
    "shifters",
    "caveats",
    "name",
    "settings",
    "info",
    "warnings",
    "pdk",
    "schema",
    "schema_version",
];
/// A table is treated as a netlist if it has any of these keys.
const WIRING_KEYS: [&str; 4] = ["connections", "ports", "nets", "instances"];
/// The keys that only the top cell may have.
const CHIP_KEYS: [&str; 6] = [
    "couplers",
    "passives",
    "crossings",
    "lengths",
    "lengths_um",
    "shifters",
];

/// A netlist, split into its cells and its declarations.
pub(in crate::mesh) struct NetlistDocument<'a> {
    /// The cell that is the whole chip.
    pub(in crate::mesh) top: Table<'a>,
    /// The name of the top cell, or `None` if the netlist is not recursive.
    pub(super) top_name: Option<&'a str>,
    /// All cells by name, the top cell included. It is empty if the netlist is not recursive.
    pub(super) cells: IndexMap<&'a str, Field<'a>>,
    pub(super) declarations: Declarations,
    /// The table `shifters`, from the top cell or from beside the cells.
    pub(in crate::mesh) shifters: Option<Field<'a>>,
}

impl<'a> NetlistDocument<'a> {
    /// Finds the cells and the declarations of the netlist at `root`. The declarations in `beside`
    /// come from the problem, and override the netlist's own.
    pub(in crate::mesh) fn read(root: Field<'a>, beside: &Declarations) -> Result<Self> {
        let mut cells = IndexMap::new();
        let mut among_cells = Declarations::default();
        let mut shifters = None;
        if is_recursive(root) {
            for (name, cell) in root.entries()?.filter(|&(_, cell)| has_wiring(cell)) {
                if cells.insert(name, cell).is_some() {
                    let name = quoted(name);
                    return Err(cell.error(format!("two cells are called {name}; rename one")));
                }
            }
            if CHIP_KEYS.iter().all(|key| !cells.contains_key(key)) {
                let table = root.open_table(&[])?;
                among_cells = Declarations::read(&table)?;
                shifters = table.get("shifters");
            }
        }
        let top_name = top_cell(root, &cells)?;
        let top = netlist_table(top_name.map_or(root, |name| cells[name]))?;
        let declarations = Declarations::read(&top)?
            .overridden_by(&among_cells)
            .overridden_by(beside);
        Ok(Self {
            shifters: shifters.or(top.get("shifters")),
            top,
            top_name,
            cells,
            declarations,
        })
    }

    /// Returns the table of the cell called `name`. Fails if the cell has a key that only the top
    /// cell may have.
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

/// Whether `field` is a recursive netlist. A recursive netlist is a table of cells, and each cell
/// is a netlist itself.
pub(in crate::mesh) fn is_recursive(field: Field<'_>) -> bool {
    let mut entries = field.entries().into_iter().flatten();
    !has_wiring(field) && entries.any(|(_, cell)| has_wiring(cell))
}

/// The name of the top cell, which is the whole chip. The top cell is the cell that no other cell
/// uses. If several cells are unused, the top cell must come first in the file, as in SAX.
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
