//! Reads a problem from parsed JSON or TOML.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::calibration::{listed_losses, read_calibration};
use super::device::device;
use super::heat::HeatReader;
use super::names::{Names, phase, share};
use super::target::one_target;
use crate::mesh::{CouplerName, MeshReader, ShifterPlaces};
use crate::problem::devices::expand::check_size;
use crate::problem::heat::Heat;
use crate::problem::losses::CouplerLoss;
use crate::problem::shifters::Shifters;
use crate::problem::types::{
    CouplerPass, FORMAT_VERSION, Fault, GROUP_INDICES, Length, MAX_LENGTH, Net, PHYSICAL, PathName,
    Problem, Relation, Sink, Splitter,
};
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, Value, quoted};
use crate::support::memory::{MemoryMeter, READING};

/// The keys of a problem that describe its chip.
#[cfg(feature = "cli")]
pub(crate) const CHIP_KEYS: [&str; 8] = [
    "mesh",
    "faults",
    "coupler_pass",
    "group_index",
    "shifters",
    "heat",
    "losses",
    "loss_column",
];
const KEYS: [&str; 18] = [
    "version",
    "name",
    "mesh",
    "faults",
    "nets",
    "splitters",
    "relations",
    "drains",
    "devices",
    "coupler_pass",
    "group_index",
    "shifters",
    "heat",
    "losses",
    "loss_column",
    "objective",
    "set_idle",
    "tags",
];

/// A reader of problems. It loads each chip file and each calibration only once, even if many
/// problems refer to the same file.
#[derive(Default)]
pub(crate) struct Reader {
    pub(crate) meshes: MeshReader,
    /// The calibrations that have been read so far, indexed by file and by the heading of the
    /// requested column.
    calibrations: HashMap<(PathBuf, Option<String>), Result<Vec<CouplerLoss>>>,
    heat_tables: HeatReader,
    /// The number of losses that problems have copied from calibrations so far.
    pub(crate) copied_losses: usize,
    /// Checks that enough memory is available for the losses that problems copy from calibrations.
    memory: Option<MemoryMeter>,
}

impl Problem {
    /// Reads one problem from JSON. The path of a chip file is relative to the current folder.
    pub fn from_json(text: &str) -> Result<Self> {
        Reader::default().problem(&Value::from_json(text.trim_start_matches('\u{feff}'))?)
    }

    /// Reads one problem from TOML. The path of a chip file is relative to the current folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        Reader::default().problem(&Value::from_toml(text)?)
    }
}

impl Reader {
    /// A reader that looks for chip files and calibrations in the folder of `problem_file`.
    pub(crate) fn beside(problem_file: &Path) -> Self {
        Self {
            meshes: MeshReader::beside(problem_file),
            ..Self::default()
        }
    }

    pub(crate) fn problem(&mut self, value: &Value) -> Result<Problem> {
        self.problem_on(None, value)
    }

    /// Reads a problem. If `chip` is given, it supplies the mesh. The problem's faults are added to
    /// the faults of `chip`, and any losses in the problem replace the losses of `chip`.
    pub(crate) fn problem_on(&mut self, chip: Option<&Problem>, value: &Value) -> Result<Problem> {
        // Check the version first. Otherwise, keys that a newer version has added would be reported
        // as spelling mistakes.
        check_version(&Field::root(value).open_table(&KEYS)?)?;
        let table = Field::root(value).table(&KEYS)?;
        if table.get("nets").or(table.get("devices")).is_none() {
            if chip.is_none() {
                table.require("mesh")?;
            }
            return Err(Error::new(
                "there is nothing to route; add \"nets\" or \"devices\"",
            ));
        }
        let mut problem = self.chip(chip, &table)?;
        let devices = table.each("devices", |field| {
            Ok(readable_name(field.value).unwrap_or_default())
        })?;
        let devices = HashSet::from_iter(devices);
        let names = Names {
            are_coordinates: problem.mesh.is_lattice(),
            devices: Some(&devices),
        };
        problem.splitters = table.each("splitters", |field| splitter(field, names))?;
        problem.relations = table.each("relations", relation)?;
        problem.drains = table
            .optional("drains", |field| field.switch())?
            .unwrap_or(true);
        problem.nets = table.each("nets", |field| net(field, names))?;
        problem.name = table.optional("name", Field::name)?.unwrap_or_default();
        problem.devices = table.each("devices", |field| device(field, names))?;
        check_size(&problem.devices)?;
        problem.objective = table
            .optional("objective", |field| field.parse())?
            .unwrap_or_default();
        problem.set_idle = table
            .optional("set_idle", |field| field.switch())?
            .unwrap_or(false);
        problem.tags = table.optional("tags", tags)?.unwrap_or_default();
        Ok(problem)
    }

    /// Reads the mesh, its faults and its physical properties. The result is a problem with nothing
    /// to route. If `known` is given, the chip is copied from `known`, and `table` only amends the
    /// copy.
    pub(crate) fn chip(&mut self, known: Option<&Problem>, table: &Table<'_>) -> Result<Problem> {
        let mut chip = match known {
            Some(known) => {
                let mut chip = Problem::new(known.mesh.clone(), Vec::new());
                chip.faults = known.faults.clone();
                chip.coupler_pass = known.coupler_pass;
                chip.group_index = known.group_index;
                chip.shifters = known.shifters;
                chip.shifter_places = known.shifter_places.clone();
                chip.heat = known.heat.clone();
                chip.losses = known.losses.clone();
                chip
            }
            None => Problem::new(self.meshes.mesh(table.require("mesh")?)?, Vec::new()),
        };
        let names = Names {
            are_coordinates: chip.mesh.is_lattice(),
            devices: None,
        };
        let fault = |field: Field<'_>| {
            let table = field.table(&["coupler", "state"])?;
            Ok(Fault::new(
                names.coupler(table.require("coupler")?)?,
                table.require("state")?.parse()?,
            ))
        };
        chip.faults.extend(table.each("faults", fault)?);
        chip.coupler_pass = table
            .optional("coupler_pass", coupler_pass)?
            .or(chip.coupler_pass);
        chip.group_index = table
            .optional("group_index", |field| field.number(GROUP_INDICES))?
            .or(chip.group_index);
        if let Some(stated) = table.optional("shifters", stated_shifters)? {
            (chip.shifters, chip.shifter_places) = stated;
        }
        chip.heat = self.heat_of(table)?.or(chip.heat);
        chip.losses = self.losses_of(table)?.unwrap_or(chip.losses);
        Ok(chip)
    }

    /// Reads the key `heat`, if there is one.
    pub(crate) fn heat_of(&mut self, table: &Table<'_>) -> Result<Option<Heat>> {
        table.optional("heat", |field| {
            self.heat_tables.heat(field, &mut self.meshes)
        })
    }

    /// Reads the losses that the keys `losses` and `loss_column` give, if any.
    pub(crate) fn losses_of(&mut self, table: &Table<'_>) -> Result<Option<Vec<CouplerLoss>>> {
        let Some(column) = table.get("loss_column") else {
            return table.optional("losses", |field| self.losses(field));
        };
        match table
            .get("losses")
            .filter(|field| matches!(field.value, Value::Text(_)))
        {
            Some(file) => self.calibration(file, Some(column.name()?)).map(Some),
            None => Err(column.error(
                "it names a column of a calibration; give that file as \"losses\", or drop it",
            )),
        }
    }

    fn losses(&mut self, field: Field<'_>) -> Result<Vec<CouplerLoss>> {
        if let Value::Text(_) = field.value {
            self.calibration(field, None)
        } else {
            listed_losses(field)
        }
    }

    fn calibration(&mut self, file: Field<'_>, column: Option<String>) -> Result<Vec<CouplerLoss>> {
        let known = self.calibrations.entry((self.meshes.path(file)?, column));
        let losses =
            known.or_insert_with_key(|(path, column)| read_calibration(path, column.as_deref()));
        let losses = losses
            .as_ref()
            .map_err(|error| file.error(error.to_string()))?;
        let memory = self.memory.get_or_insert_with(|| READING.meter());
        memory.add(size_of_val(&losses[..]))?;
        self.copied_losses += losses.len();
        Ok(losses.clone())
    }
}

/// Reads the key `shifters`, which is either a word or a table. Returns the values for the
/// problem's fields `shifters` and `shifter_places`.
pub(crate) fn stated_shifters(field: Field<'_>) -> Result<(Shifters, Option<ShifterPlaces>)> {
    match field.value {
        Value::Table(_) => Ok((Shifters::default(), Some(ShifterPlaces::read(field)?))),
        _ => Ok((field.parse()?, None)),
    }
}

fn tags(field: Field<'_>) -> Result<BTreeMap<String, String>> {
    let mut tags = BTreeMap::new();
    for (name, value) in field.entries()? {
        if tags.insert(name.into(), value.as_written()?).is_some() {
            return Err(field.error(format!("the key {} stands twice; keep one", quoted(name))));
        }
    }
    Ok(tags)
}

fn coupler_pass(field: Field<'_>) -> Result<CouplerPass> {
    let table = field.table(&["delay_ps", "loss_db"])?;
    let number = |key| table.optional(key, |field| field.number(PHYSICAL));
    Ok(CouplerPass {
        delay_ps: number("delay_ps")?,
        loss_db: number("loss_db")?,
    })
}

/// The `name` of a problem or a device, if it can be read. The rest of `value` may be invalid.
pub(crate) fn readable_name(value: &Value) -> Option<String> {
    Field::root(value)
        .open_table(&["name"])
        .ok()?
        .get("name")?
        .name()
        .ok()
}

pub(crate) fn check_version(table: &Table<'_>) -> Result<()> {
    version(table, FORMAT_VERSION).map(|_| ())
}

/// Reads the version of a file's format, which is 1 by default. It fails if the version is above
/// `newest`.
pub(crate) fn version(table: &Table<'_>, newest: u32) -> Result<u32> {
    let Some(field) = table.get("version") else {
        return Ok(1);
    };
    match field.integer(1..=u32::MAX)? {
        newer if newer > newest => Err(field.error(format!(
            "version {newer} is newer than {newest}; upgrade lmroute"
        ))),
        known => Ok(known),
    }
}

fn net(field: Field<'_>, names: Names<'_>) -> Result<Net> {
    let table = field.table(&["name", "source", "sinks", "phase"])?;
    let sinks = table.require("sinks")?.each(|field| {
        let table = field.table(&["pin", "length", "delay_ps", "length_um", "tolerance"])?;
        Ok(Sink {
            pin: names.pin(table.require("pin")?)?,
            length: table.optional("length", length)?,
            target: one_target(&table, false)?,
        })
    })?;
    Ok(Net {
        name: table.require("name")?.name()?,
        source: names.pin(table.require("source")?)?,
        sinks,
        phase: table.optional("phase", phase)?,
    })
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

fn splitter(field: Field<'_>, names: Names<'_>) -> Result<Splitter> {
    let table = field.table(&["name", "ratio", "at"])?;
    let mut splitter = Splitter::new(
        table.require("name")?.name()?,
        table.optional("ratio", share)?.unwrap_or(0.5),
    );
    splitter.at = table
        .optional("at", |field| names.site(field))?
        .filter(|&at| at != CouplerName::ANY);
    Ok(splitter)
}

fn relation(field: Field<'_>) -> Result<Relation> {
    let path = |field: Field<'_>| match field.one_or_each(Ok)?[..] {
        [net] => Ok(PathName {
            net: net.name()?,
            sink: None,
        }),
        [net, sink] => Ok(PathName {
            net: net.name()?,
            sink: Some(sink.integer(0..=u32::MAX)?),
        }),
        _ => Err(field.error("write a net's name, or [name, i] for its sink i")),
    };
    let table = field.table(&[
        "add",
        "subtract",
        "length",
        "delay_ps",
        "length_um",
        "tolerance",
    ])?;
    let paths = |key| {
        table
            .optional(key, |field| field.one_or_each(path))
            .map(Option::unwrap_or_default)
    };
    if let Some(target) = one_target(&table, true)? {
        return Ok(Relation {
            target: Some(target),
            ..Relation::new(paths("add")?, paths("subtract")?, 0)
        });
    }
    let length = table.require("length")?;
    let most = MAX_LENGTH as i32;
    match length.one_or_each(|field| field.integer(-most..=most))?[..] {
        [least @ most] | [least, most] => Ok(Relation {
            add: paths("add")?,
            subtract: paths("subtract")?,
            least,
            most,
            target: None,
        }),
        _ => Err(length.error("a range has two ends; write [least, most]")),
    }
}
