//! Reads the `mesh` field of a problem file.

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

/// The keys that one shape takes, and the function that reads them.
#[derive(Clone, Copy)]
struct ShapeSyntax {
    keys: &'static [&'static str],
    read: fn(&Table<'_>) -> Result<Shape>,
}

impl ShapeSyntax {
    const fn new(keys: &'static [&'static str], read: fn(&Table<'_>) -> Result<Shape>) -> Self {
        Self { keys, read }
    }
}

const HEXAGON: ShapeSyntax = ShapeSyntax::new(&["lattice", "radius"], hexagon);
const RECTANGLE: ShapeSyntax = ShapeSyntax::new(&["lattice", "rows", "cols"], rectangle);
const CELLS: ShapeSyntax = ShapeSyntax::new(&["lattice", "cells"], cells);
const FEED_FORWARD: ShapeSyntax = ShapeSyntax::new(&["modes", "form"], feed_forward);
const NETLIST: ShapeSyntax = ShapeSyntax::new(&NETLIST_KEYS, netlist);

const SHAPES: [(&str, ShapeSyntax); 5] = [
    ("hexagon", HEXAGON),
    ("rectangle", RECTANGLE),
    ("cells", CELLS),
    ("feed-forward", FEED_FORWARD),
    ("netlist", NETLIST),
];

/// Reads the meshes of the problems in one file. If several problems name the same chip file, that
/// file is read only once.
#[derive(Default)]
pub(crate) struct MeshReader {
    /// The folder from which relative paths to chip files are resolved.
    folder: PathBuf,
    /// A cache of the chips that have been read. Each key is a chip file's path, together with the
    /// problem's declarations for that file.
    chips: HashMap<(PathBuf, String), Result<Netlist>>,
    /// The paths of the files that problems have referred to. The caller empties this list after
    /// each problem.
    pub(crate) named_files: Vec<PathBuf>,
}

impl MeshReader {
    /// A reader that resolves file paths relative to the folder of `problem_file`.
    pub(crate) fn beside(problem_file: &Path) -> Self {
        Self {
            folder: problem_file.parent().unwrap_or(Path::new("")).into(),
            ..Self::default()
        }
    }

    /// Reads a mesh in any of its forms: the name of a chip file, a table that names such a file, a
    /// table with a `shape`, or a netlist.
    pub(crate) fn mesh(&mut self, field: Field<'_>) -> Result<Mesh> {
        if let Value::Text(_) = field.value {
            return self.read_chip(field, &Declarations::default());
        }
        let table = field.open_table(&["shape", "file"])?;
        if let Some(file) = table.get("file") {
            return self.read_chip(file, &declarations_beside_file(field)?);
        }
        let syntax = match table.get("shape") {
            Some(shape) => shape.place(keyword("shape", shape.text()?, SHAPES))?,
            // A SAX netlist may be pasted in without a `shape`.
            None if table.get("ports").or(table.get("connections")).is_some() => NETLIST,
            None if is_recursive(field) => return read_netlist(field).map(Mesh::netlist),
            None => {
                refuse_unknown_keys(field)?;
                return Err(table.missing("shape"));
            }
        };
        let table = field.table(&[&["shape"], syntax.keys].concat())?;
        let lattice = table.optional("lattice", |field| field.parse())?;
        Ok(Mesh::new(
            lattice.unwrap_or_default(),
            (syntax.read)(&table)?,
        ))
    }

    /// The path of the file that `name` refers to. The path is also recorded in `named_files`.
    pub(crate) fn path(&mut self, name: Field<'_>) -> Result<PathBuf> {
        // Here, `-` is a file name and does not mean standard input, so rewrite it as `./-`.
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

/// Checks a `mesh` table that refers to a chip file, and reads the table's component declarations.
fn declarations_beside_file(mesh: Field<'_>) -> Result<Declarations> {
    let table = mesh.table(&[&["shape", "file"], &DECLARATION_KEYS[..]].concat())?;
    if let Some(shape) = table.get("shape") {
        shape.place(keyword(
            "shape for a file",
            shape.text()?,
            [("netlist", ())],
        ))?;
    }
    Declarations::read(&table)
}

/// Fails if the table has a key that is not valid for any shape. That key may be a misspelling of
/// `shape`.
fn refuse_unknown_keys(mesh: Field<'_>) -> Result<()> {
    let of_shapes = SHAPES.iter().flat_map(|(_, syntax)| syntax.keys);
    let keys: Vec<_> = of_shapes.chain(&["shape", "file"]).copied().collect();
    mesh.table(&keys)?;
    Ok(())
}

fn hexagon(table: &Table<'_>) -> Result<Shape> {
    let radius = size(table, "radius", 0)?;
    Ok(Shape::Hexagon { radius })
}

fn rectangle(table: &Table<'_>) -> Result<Shape> {
    let rows = size(table, "rows", 1)?;
    let cols = size(table, "cols", 1)?;
    Ok(Shape::Rectangle { rows, cols })
}

fn cells(table: &Table<'_>) -> Result<Shape> {
    let cells = table.require("cells")?.each(cell)?;
    Ok(Shape::Cells { cells })
}

fn feed_forward(table: &Table<'_>) -> Result<Shape> {
    let form = table.optional("form", |field| field.parse())?;
    Ok(Shape::FeedForward {
        modes: size(table, "modes", 2)?,
        form: form.unwrap_or_default(),
    })
}

fn netlist(table: &Table<'_>) -> Result<Shape> {
    read_netlist(table.field()).map(Shape::Netlist)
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
