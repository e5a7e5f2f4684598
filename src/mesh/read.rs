//! From the `mesh` of a problem file to a mesh.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::coordinates::MAX_COORDINATE;
use super::netlist::{
    DECLARATION_KEYS, Declarations, NETLIST_KEYS, Netlist, is_recursive, read_netlist,
    read_netlist_file,
};
use super::shape::{MAX_CELLS, Mesh, Shape};
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, keyword};

/// Reads the meshes of one problem file, and each chip file that they name only once.
#[derive(Default)]
pub(crate) struct MeshReader {
    /// Where the paths of chip files start.
    folder: PathBuf,
    chips: HashMap<(PathBuf, String), Result<Netlist>>,
    /// The files that were named since this was last emptied.
    pub(crate) named_files: Vec<PathBuf>,
}

impl MeshReader {
    pub(crate) fn beside(problem_file: &Path) -> Self {
        Self {
            folder: problem_file.parent().unwrap_or(Path::new("")).into(),
            ..Self::default()
        }
    }

    pub(crate) fn mesh(&mut self, field: Field<'_>) -> Result<Mesh> {
        type ReadShape = fn(&Table<'_>) -> Result<Shape>;
        let shapes: [(&str, (&[&str], ReadShape)); 5] = [
            (
                "hexagon",
                (&["lattice", "radius"], |table| {
                    Ok(Shape::Hexagon {
                        radius: size(table, "radius", 0)?,
                    })
                }),
            ),
            (
                "rectangle",
                (&["lattice", "rows", "cols"], |table| {
                    Ok(Shape::Rectangle {
                        rows: size(table, "rows", 1)?,
                        cols: size(table, "cols", 1)?,
                    })
                }),
            ),
            (
                "cells",
                (&["lattice", "cells"], |table| {
                    Ok(Shape::Cells {
                        cells: table.require("cells")?.each(cell)?,
                    })
                }),
            ),
            (
                "feed-forward",
                (&["modes", "form"], |table| {
                    let form = table
                        .optional("form", |field| field.parse())?
                        .unwrap_or_default();
                    Ok(Shape::FeedForward {
                        modes: size(table, "modes", 2)?,
                        form,
                    })
                }),
            ),
            (
                "netlist",
                (&NETLIST_KEYS, |table| {
                    read_netlist(table.field()).map(Shape::Netlist)
                }),
            ),
        ];
        if let Value::Text(_) = field.value {
            return self.read_chip(field, &Declarations::default());
        }
        let table = field.open_table(&["shape", "file"])?;
        if let Some(file) = table.get("file") {
            let table = field.table(&[&["shape", "file"], &DECLARATION_KEYS[..]].concat())?;
            table.optional("shape", |shape| {
                shape.place(keyword(
                    "shape for a file",
                    shape.text()?,
                    [("netlist", ())],
                ))
            })?;
            return self.read_chip(file, &Declarations::read(&table)?);
        }
        let (keys, read_shape) = match table.get("shape") {
            Some(shape) => shape.place(keyword("shape", shape.text()?, shapes))?,
            // A SAX netlist pasted in as it is.
            None if table.get("ports").or(table.get("connections")).is_some() => shapes[4].1,
            None if is_recursive(field) => return read_netlist(field).map(Mesh::netlist),
            None => {
                field.table(
                    &shapes
                        .iter()
                        .flat_map(|it| it.1.0)
                        .chain(&["shape", "file"])
                        .copied()
                        .collect::<Vec<_>>(),
                )?;
                return Err(table.missing("shape"));
            }
        };
        let table = field.table(&[&["shape"], keys].concat())?;
        Ok(Mesh::new(
            table
                .optional("lattice", |field| field.parse())?
                .unwrap_or_default(),
            read_shape(&table)?,
        ))
    }

    /// Where the file is that `name` names.
    pub(crate) fn path(&mut self, name: Field<'_>) -> Result<PathBuf> {
        // Joined to a folder, even `-` is a file and not standard input.
        let folder = if name.text()? == "-" {
            self.folder.join(".")
        } else {
            self.folder.clone()
        };
        let path = folder.join(name.text()?);
        self.named_files.push(path.clone());
        Ok(path)
    }

    fn read_chip(&mut self, name: Field<'_>, declarations: &Declarations) -> Result<Mesh> {
        let key = (self.path(name)?, format!("{declarations:?}"));
        let chip = self
            .chips
            .entry(key)
            .or_insert_with_key(|(path, _)| read_netlist_file(path, declarations));
        chip.clone()
            .map(Mesh::netlist)
            .map_err(|error| name.error(error.to_string()))
    }
}

fn size(table: &Table<'_>, key: &str, least: u32) -> Result<u32> {
    table.require(key)?.integer(least..=MAX_CELLS)
}

fn cell(field: Field<'_>) -> Result<(i32, i32)> {
    match field.each(|field| field.integer(-MAX_COORDINATE..=MAX_COORDINATE))?[..] {
        [q, r] => Ok((q, r)),
        _ => Err(field.error("a cell has two coordinates; write [q, r]")),
    }
}
