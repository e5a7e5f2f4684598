//! From parsed JSON or TOML to a problem.

use super::device::{Arms, Device, Mzi, Ring};
use super::types::{CouplerPass, FORMAT_VERSION, Fault, Length, MAX_LENGTH, Net, PHYSICAL, Problem, Sink};
use crate::error::{Error, Result};
use crate::input::{Field, Table, Value, keyword};
use crate::mesh::{CouplerName, MeshReader, Pin};

/// How the problem's mesh names its parts.
#[derive(Clone, Copy)]
struct Names {
    are_coordinates: bool,
}

impl Names {
    fn pin(self, field: Field<'_>) -> Result<Pin> {
        if self.are_coordinates { field.parse() } else { Ok(Pin::named(&field.name()?)) }
    }

    fn coupler(self, field: Field<'_>) -> Result<CouplerName> {
        if self.are_coordinates { field.parse() } else { Ok(CouplerName::named(&field.name()?)) }
    }
}

impl Problem {
    /// Reads one problem from JSON. A chip file is looked for from the current folder.
    pub fn from_json(text: &str) -> Result<Self> {
        problem(&Value::from_json(text.trim_start_matches('\u{feff}'))?, &mut MeshReader::default())
    }

    /// Reads one problem from TOML. A chip file is looked for from the current folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        problem(&Value::from_toml(text)?, &mut MeshReader::default())
    }
}

pub(super) fn problem(value: &Value, meshes: &mut MeshReader) -> Result<Problem> {
    let keys = ["version", "name", "mesh", "faults", "nets", "devices", "coupler_pass"];
    // The version comes first: a newer file's keys would otherwise be called misspelt.
    check_version(&Field::root(value).open_table(&keys)?)?;
    let table = Field::root(value).table(&keys)?;
    if table.get("nets").or(table.get("devices")).is_none() {
        table.require("mesh")?;
        return Err(Error::new("there is nothing to route; add \"nets\" or \"devices\""));
    }
    let mut problem = chip(&table, meshes)?;
    let names = Names { are_coordinates: problem.mesh.is_lattice() };
    problem.nets = table.each("nets", |field| net(field, names))?;
    problem.name = table.optional("name", Field::name)?.unwrap_or_default();
    problem.devices = table.each("devices", |field| device(field, names))?;
    problem.coupler_pass = table.optional("coupler_pass", |field| {
        let table = field.table(&["delay_ps", "loss_db"])?;
        let number = |key| table.optional(key, |field| field.number(PHYSICAL));
        Ok(CouplerPass { delay_ps: number("delay_ps")?, loss_db: number("loss_db")? })
    })?;
    Ok(problem)
}

/// The mesh and its faults, as a problem with nothing to route.
pub(super) fn chip(table: &Table<'_>, meshes: &mut MeshReader) -> Result<Problem> {
    let mut problem = Problem::new(meshes.mesh(table.require("mesh")?)?, Vec::new());
    let names = Names { are_coordinates: problem.mesh.is_lattice() };
    problem.faults = table.each("faults", |field| {
        let table = field.table(&["coupler", "state"])?;
        Ok(Fault::new(names.coupler(table.require("coupler")?)?, table.require("state")?.parse()?))
    })?;
    Ok(problem)
}

/// The name of a problem, if that much of it can be read.
pub(super) fn problem_name(value: &Value) -> Option<String> {
    Field::root(value).open_table(&["name"]).ok()?.get("name")?.name().ok()
}

pub(crate) fn check_version(table: &Table<'_>) -> Result<()> {
    let Some(field) = table.get("version") else { return Ok(()) };
    match field.integer(1..=u32::MAX)? {
        ..=FORMAT_VERSION => Ok(()),
        newer => Err(field.error(format!("version {newer} is newer than {FORMAT_VERSION}; upgrade lmroute"))),
    }
}

fn net(field: Field<'_>, names: Names) -> Result<Net> {
    let table = field.table(&["name", "source", "sinks"])?;
    let sinks = table.require("sinks")?.each(|field| {
        let table = field.table(&["pin", "length"])?;
        Ok(Sink::new(names.pin(table.require("pin")?)?, table.optional("length", length)?))
    })?;
    Ok(Net::new(table.require("name")?.name()?, names.pin(table.require("source")?)?, sinks))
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

fn device(field: Field<'_>, names: Names) -> Result<Device> {
    let shared = ["type", "name", "input", "output", "ratio"];
    let mzi_keys = [&shared[..], &["splitter", "combiner", "arms", "difference", "combiner_ratio"]].concat();
    let ring_keys = [&shared[..], &["coupler", "length", "drop", "add", "drop_coupler", "drop_ratio"]].concat();
    let kind = field.table(&[&mzi_keys[..], &ring_keys].concat())?.require("type")?;
    match kind.place(keyword("device type", kind.text()?, [("mzi", true), ("ring", false)]))? {
        true => mzi(&field, &field.table(&mzi_keys)?, names).map(Device::Mzi),
        false => ring(&field.table(&ring_keys)?, names).map(Device::Ring),
    }
}

fn mzi(field: &Field<'_>, table: &Table<'_>, names: Names) -> Result<Mzi> {
    let arms = match (table.get("arms"), table.get("difference")) {
        (Some(arms), None) => match arms.each(|field| field.integer(0..=MAX_LENGTH))?[..] {
            [first, second] => Arms::Lengths(first, second),
            _ => return Err(arms.error("an MZI has two arms; write [first, second]")),
        },
        (None, Some(difference)) => Arms::Difference(difference.integer(0..=MAX_LENGTH)?),
        _ => return Err(field.error("give either \"arms\" or \"difference\"")),
    };
    let (input, output) = (names.pin(table.require("input")?)?, names.pin(table.require("output")?)?);
    let (splitter, combiner) = (names.coupler(table.require("splitter")?)?, names.coupler(table.require("combiner")?)?);
    let mut mzi = Mzi::new(table.require("name")?.name()?, input, splitter, combiner, output, arms);
    mzi.ratio = table.optional("ratio", share)?.unwrap_or(mzi.ratio);
    mzi.combiner_ratio = table.optional("combiner_ratio", share)?.unwrap_or(mzi.combiner_ratio);
    Ok(mzi)
}

fn ring(table: &Table<'_>, names: Names) -> Result<Ring> {
    let (input, output) = (names.pin(table.require("input")?)?, names.pin(table.require("output")?)?);
    let (coupler, length) =
        (names.coupler(table.require("coupler")?)?, table.require("length")?.integer(0..=MAX_LENGTH)?);
    let mut ring = Ring::new(table.require("name")?.name()?, input, coupler, output, length);
    ring.ratio = table.optional("ratio", share)?.unwrap_or(ring.ratio);
    ring.drop = table.optional("drop", |field| names.pin(field))?;
    ring.add = table.optional("add", |field| names.pin(field))?;
    ring.drop_coupler = table.optional("drop_coupler", |field| names.coupler(field))?;
    ring.drop_ratio = table.optional("drop_ratio", share)?;
    Ok(ring)
}

pub(super) fn share(field: Field<'_>) -> Result<f64> {
    field.number(0.0..=1.0)
}
