//! From parsed JSON or TOML to a problem.

use super::{
    Arms, CouplerPass, Device, FORMAT_VERSION, Fault, Length, MAX_LENGTH, Mzi, Net, PHYSICAL, Problem, Ring, Sink,
};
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

pub(super) fn problem(value: &Value) -> Result<Problem> {
    let keys = ["version", "name", "mesh", "faults", "nets", "devices", "coupler_pass"];
    // The version comes first: a newer file's keys would otherwise be called misspelt.
    check_version(&Field::root(value).open_table(&keys)?)?;
    let table = Field::root(value).table(&keys)?;
    let mut problem = Problem::new(mesh(table.require("mesh")?)?, table.each("nets", net)?);
    if table.get("nets").or(table.get("devices")).is_none() {
        return Err(crate::Error::new("there is nothing to route; add \"nets\" or \"devices\""));
    }
    problem.name = table.optional("name", name)?.unwrap_or_default();
    problem.faults = table.each("faults", |field| {
        let table = field.table(&["coupler", "state"])?;
        Ok(Fault::new(table.require("coupler")?.parse()?, table.require("state")?.parse()?))
    })?;
    problem.devices = table.each("devices", device)?;
    problem.coupler_pass = table.optional("coupler_pass", |field| {
        let table = field.table(&["delay_ps", "loss_db"])?;
        let number = |key| table.optional(key, |field| field.number(PHYSICAL));
        Ok(CouplerPass { delay_ps: number("delay_ps")?, loss_db: number("loss_db")? })
    })?;
    Ok(problem)
}

/// The name of a problem, if that much of it can be read.
pub(super) fn problem_name(value: &Value) -> Option<String> {
    name(Field::root(value).open_table(&["name"]).ok()?.get("name")?).ok()
}

pub(crate) fn check_version(table: &Table<'_>) -> Result<()> {
    let Some(field) = table.get("version") else { return Ok(()) };
    match field.integer(1..=u32::MAX)? {
        ..=FORMAT_VERSION => Ok(()),
        newer => Err(field.error(format!("version {newer} is newer than {FORMAT_VERSION}; upgrade lmroute"))),
    }
}

pub(super) fn name(field: Field<'_>) -> Result<String> {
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

fn device(field: Field<'_>) -> Result<Device> {
    let shared = ["type", "name", "input", "output", "ratio"];
    let mzi_keys = [&shared[..], &["splitter", "combiner", "arms", "difference", "combiner_ratio"]].concat();
    let ring_keys = [&shared[..], &["coupler", "length", "drop", "add", "drop_coupler", "drop_ratio"]].concat();
    let kind = field.table(&[&mzi_keys[..], &ring_keys].concat())?.require("type")?;
    match kind.place(keyword("device type", kind.text()?, [("mzi", true), ("ring", false)]))? {
        true => mzi(&field, &field.table(&mzi_keys)?).map(Device::Mzi),
        false => ring(&field.table(&ring_keys)?).map(Device::Ring),
    }
}

fn mzi(field: &Field<'_>, table: &Table<'_>) -> Result<Mzi> {
    let arms = match (table.get("arms"), table.get("difference")) {
        (Some(arms), None) => match arms.each(|field| field.integer(0..=MAX_LENGTH))?[..] {
            [first, second] => Arms::Lengths(first, second),
            _ => return Err(arms.error("an MZI has two arms; write [first, second]")),
        },
        (None, Some(difference)) => Arms::Difference(difference.integer(0..=MAX_LENGTH)?),
        _ => return Err(field.error("give either \"arms\" or \"difference\"")),
    };
    let (input, output) = (table.require("input")?.parse()?, table.require("output")?.parse()?);
    let (splitter, combiner) = (table.require("splitter")?.parse()?, table.require("combiner")?.parse()?);
    let mut mzi = Mzi::new(name(table.require("name")?)?, input, splitter, combiner, output, arms);
    mzi.ratio = table.optional("ratio", share)?.unwrap_or(mzi.ratio);
    mzi.combiner_ratio = table.optional("combiner_ratio", share)?.unwrap_or(mzi.combiner_ratio);
    Ok(mzi)
}

fn ring(table: &Table<'_>) -> Result<Ring> {
    let (input, output) = (table.require("input")?.parse()?, table.require("output")?.parse()?);
    let (coupler, length) = (table.require("coupler")?.parse()?, table.require("length")?.integer(0..=MAX_LENGTH)?);
    let mut ring = Ring::new(name(table.require("name")?)?, input, coupler, output, length);
    ring.ratio = table.optional("ratio", share)?.unwrap_or(ring.ratio);
    ring.drop = table.optional("drop", |field| field.parse())?;
    ring.add = table.optional("add", |field| field.parse())?;
    ring.drop_coupler = table.optional("drop_coupler", |field| field.parse())?;
    ring.drop_ratio = table.optional("drop_ratio", share)?;
    Ok(ring)
}

pub(super) fn share(field: Field<'_>) -> Result<f64> {
    field.number(0.0..=1.0)
}
