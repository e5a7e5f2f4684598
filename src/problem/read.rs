//! From parsed JSON or TOML to problems and solutions.

use super::*;
use crate::Result;
use crate::input::{Field, Table, Value, keyword};
use crate::mesh::{MAX_CELLS, MAX_COORDINATE, Mesh, Shape};

impl Problem {
    /// Reads one problem from JSON.
    pub fn from_json(text: &str) -> Result<Self> {
        problem(&Value::from_json(text.trim_start_matches('\u{feff}'))?)
    }

    /// Reads one problem from TOML.
    pub fn from_toml(text: &str) -> Result<Self> {
        problem(&Value::from_toml(text)?)
    }
}

impl Solution {
    /// Reads one solution from JSON. Fields that it does not know are skipped.
    pub fn from_json(text: &str) -> Result<Self> {
        solution(&Value::from_json(text.trim_start_matches('\u{feff}'))?)
    }
}

pub(super) fn problem(value: &Value) -> Result<Problem> {
    let keys = ["version", "name", "mesh", "faults", "nets"];
    // The version comes first: a newer file's keys would otherwise be called misspelt.
    check_version(&Field::root(value).open_table(&keys)?)?;
    let table = Field::root(value).table(&keys)?;
    let mut problem = Problem::new(mesh(table.require("mesh")?)?, table.each("nets", net)?);
    problem.name = table.optional("name", name)?.unwrap_or_default();
    problem.faults = table.each("faults", |field| {
        let table = field.table(&["coupler", "state"])?;
        Ok(Fault::new(table.require("coupler")?.parse()?, table.require("state")?.parse()?))
    })?;
    Ok(problem)
}

/// The name of a problem, if that much of it can be read.
pub(super) fn problem_name(value: &Value) -> Option<String> {
    name(Field::root(value).open_table(&["name"]).ok()?.get("name")?).ok()
}

fn check_version(table: &Table<'_>) -> Result<()> {
    let Some(field) = table.get("version") else { return Ok(()) };
    match field.integer(1..=u32::MAX)? {
        ..=FORMAT_VERSION => Ok(()),
        newer => Err(field.error(format!("version {newer} is newer than {FORMAT_VERSION}; upgrade lmroute"))),
    }
}

fn name(field: Field<'_>) -> Result<String> {
    match field.value {
        Value::Integer(number) => Ok(number.to_string()),
        _ => field.text().map(String::from),
    }
}

fn mesh(field: Field<'_>) -> Result<Mesh> {
    type ReadShape = fn(&Table<'_>) -> Result<Shape>;
    let shapes: [(&str, (&[&str], ReadShape)); 3] = [
        ("hexagon", (&["radius"], |table| Ok(Shape::Hexagon { radius: size(table, "radius", 0)? }))),
        (
            "rectangle",
            (&["rows", "cols"], |table| {
                Ok(Shape::Rectangle { rows: size(table, "rows", 1)?, cols: size(table, "cols", 1)? })
            }),
        ),
        ("cells", (&["cells"], |table| Ok(Shape::Cells { cells: table.require("cells")?.each(cell)? }))),
    ];
    let shape = field.table(&["shape", "lattice", "radius", "rows", "cols", "cells"])?.require("shape")?;
    let (keys, read_shape) = shape.place(keyword("shape", shape.text()?, shapes))?;
    let table = field.table(&[&["shape", "lattice"], keys].concat())?;
    Ok(Mesh::new(table.optional("lattice", |field| field.parse())?.unwrap_or_default(), read_shape(&table)?))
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

fn net(field: Field<'_>) -> Result<Net> {
    let table = field.table(&["name", "source", "sinks"])?;
    let sinks = table.require("sinks")?.each(|field| {
        let table = field.table(&["pin", "length"])?;
        Ok(Sink::new(table.require("pin")?.parse()?, table.optional("length", length)?))
    })?;
    Ok(Net::new(name(table.require("name")?)?, table.require("source")?.parse()?, sinks))
}

fn length(field: Field<'_>) -> Result<Length> {
    if !matches!(field.value, Value::List(_)) {
        return field.integer(0..=MAX_LENGTH).map(Length::exact);
    }
    match field.each(|field| field.integer(0..=MAX_LENGTH))?[..] {
        [least, most] => Ok(Length { least, most }),
        _ => Err(field.error("a range has two ends; write [least, most]")),
    }
}

pub(super) fn solution(value: &Value) -> Result<Solution> {
    let keys = ["version", "name", "status", "reason", "limit", "wire_length", "nets", "partial", "stats"];
    let table = Field::root(value).open_table(&keys)?;
    check_version(&table)?;
    let mut solution = Solution::new(&table.optional("name", name)?.unwrap_or_default(), table.require("status")?.parse()?);
    solution.reason = table.optional("reason", name)?;
    solution.limit = table.optional("limit", |field| field.parse())?;
    solution.wire_length = table.optional("wire_length", count)?;
    solution.nets = table.each("nets", routed_net)?;
    solution.partial = table.optional("partial", partial)?;
    solution.stats = table.optional("stats", stats)?.unwrap_or_default();
    Ok(solution)
}

fn count(field: Field<'_>) -> Result<u64> {
    field.integer(0..=u64::MAX)
}

fn routed_net(field: Field<'_>) -> Result<RoutedNet> {
    let table = field.open_table(&["name", "paths"])?;
    let paths = table.require("paths")?.each(|path| path.each(|arc| arc.parse()))?;
    Ok(RoutedNet { name: name(table.require("name")?)?, paths })
}

fn partial(field: Field<'_>) -> Result<Partial> {
    let table = field.open_table(&["wire_length", "nets", "missing"])?;
    let missing = table.each("missing", |field| {
        let table = field.open_table(&["name", "blocked_by"])?;
        Ok(MissingNet { name: name(table.require("name")?)?, blocked_by: table.each("blocked_by", name)? })
    })?;
    Ok(Partial { wire_length: count(table.require("wire_length")?)?, nets: table.each("nets", routed_net)?, missing })
}

fn stats(field: Field<'_>) -> Result<Stats> {
    let table = field.open_table(&["pushes", "pops", "peak_arena_bytes", "seconds"])?;
    let counted = |key| table.optional(key, count).map(Option::unwrap_or_default);
    Ok(Stats {
        pushes: counted("pushes")?,
        pops: counted("pops")?,
        peak_arena_bytes: counted("peak_arena_bytes")?,
        seconds: table.optional("seconds", |field| field.number(0.0..=1e9))?.unwrap_or_default(),
    })
}
