//! Reads a device from parsed JSON or TOML.

use super::names::{Names, phase, share};
use super::target::{targets, tolerance};
use crate::mesh::{CouplerName, Pin};
use crate::problem::devices::compound::{Compound, CompoundKind, GivenSize, KINDS, holds_list};
use crate::problem::devices::target::Tolerance;
use crate::problem::devices::{Arms, Device, Mzi, Ring};
use crate::problem::types::MAX_LENGTH;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, keyword};

/// The most stages or rings in one device.
const MAX_STAGES: u32 = 10_000;
/// The keys that every type of device may have.
const SHARED_KEYS: [&str; 6] = [
    "type",
    "name",
    "delay_ps",
    "fsr_ghz",
    "length_um",
    "tolerance",
];
const MZI_KEYS: [&str; 9] = [
    "input",
    "output",
    "ratio",
    "splitter",
    "combiner",
    "arms",
    "difference",
    "combiner_ratio",
    "phase",
];
const RING_KEYS: [&str; 10] = [
    "input",
    "output",
    "ratio",
    "coupler",
    "length",
    "drop",
    "add",
    "drop_coupler",
    "drop_ratio",
    "phase",
];

/// The value of a device's key `type`.
#[derive(Clone, Copy)]
enum DeviceType {
    Mzi,
    Ring,
    Compound(CompoundKind),
}

impl Device {
    /// Reads one device of any type from JSON. The format is the same as for a device in a lattice
    /// problem.
    pub fn from_json(text: &str) -> Result<Self> {
        device(
            Field::root(&Value::from_json(text)?),
            Names {
                are_coordinates: true,
                devices: None,
            },
        )
    }
}

pub(crate) fn device(field: Field<'_>, names: Names<'_>) -> Result<Device> {
    let written = field.open_table(&["type", "name"])?.require("type")?;
    let table = |keys: &[&str]| field.table(&[&SHARED_KEYS[..], keys].concat());
    let types = [("mzi", DeviceType::Mzi), ("ring", DeviceType::Ring)]
        .into_iter()
        .chain(KINDS.map(|(name, kind)| (name, DeviceType::Compound(kind))));
    match written.place(keyword("device type", written.text()?, types))? {
        DeviceType::Mzi => mzi(&table(&MZI_KEYS)?, names).map(Device::Mzi),
        DeviceType::Ring => ring(&table(&RING_KEYS)?, names).map(Device::Ring),
        DeviceType::Compound(kind) => {
            compound(kind, &table(&compound_keys(kind))?, names).map(Device::Compound)
        }
    }
}

/// The keys that a compound device of this `kind` may have, besides `SHARED_KEYS`.
fn compound_keys(kind: CompoundKind) -> Vec<&'static str> {
    let more: &[&str] = match kind {
        CompoundKind::CoupledRings => &["ratios", "couplers", "phase", "drop", "add"],
        CompoundKind::RingLoadedMzi => &["ratios", "couplers", "phase", "difference", "arm_phase"],
        CompoundKind::Beamformer => &["phase"],
        CompoundKind::Switch => &[],
        CompoundKind::Sagnac => &["ratios", "couplers"],
        _ => &["ratios", "couplers", "phase"],
    };
    let mut keys = vec![kind.input_key(), kind.output_key(), kind.size_key()];
    keys.extend(kind.count_key());
    if kind.has_several_sizes() {
        keys.push("match");
    }
    keys.extend(more);
    keys
}

fn pin_or_any(table: &Table<'_>, key: &str, names: Names<'_>) -> Result<Pin> {
    Ok(table
        .optional(key, |field| names.pin(field))?
        .unwrap_or(Pin::Any))
}

fn site(table: &Table<'_>, key: &str, names: Names<'_>) -> Result<CouplerName> {
    Ok(table
        .optional(key, |field| names.site(field))?
        .unwrap_or(CouplerName::ANY))
}

/// Reads a device's sizes, either as lengths under `key` or as targets in physical units. A size
/// may be negative only if it is a difference between two lengths.
fn sizes(table: &Table<'_>, key: &str) -> Result<Vec<GivenSize>> {
    let most = i64::from(MAX_LENGTH);
    let is_signed = key != "length";
    let targets = targets(table, key, is_signed)?;
    let length = |field: Field<'_>| {
        field
            .integer(if is_signed { -most } else { 0 }..=most)
            .map(GivenSize::Length)
    };
    let lengths = table.optional(key, |field| field.one_or_each(length))?;
    Ok(lengths.unwrap_or_else(|| targets.into_iter().map(GivenSize::Target).collect()))
}

/// Reads the key `match`, which is allowed only if `sizes` is a single target.
fn matching(field: Field<'_>, sizes: &[GivenSize]) -> Result<Tolerance> {
    match sizes {
        [GivenSize::Target(target)] => tolerance(field, target.quantity),
        _ => Err(field.error(
            "only a device with one value for delay_ps, fsr_ghz or length_um has a match; give one, or drop it",
        )),
    }
}

fn phase_or_zero(table: &Table<'_>, key: &str) -> Result<f64> {
    Ok(table.optional(key, phase)?.unwrap_or(0.0))
}

fn mzi(table: &Table<'_>, names: Names<'_>) -> Result<Mzi> {
    let arms = match (table.get("arms"), &sizes(table, "difference")?[..]) {
        (Some(arms), []) => match arms.each(|field| field.integer(0..=MAX_LENGTH))?[..] {
            [first, second] => Arms::Lengths(first, second),
            _ => return Err(arms.error("an MZI has two arms; write [first, second]")),
        },
        (None, &[GivenSize::Length(more @ 0..)]) => Arms::Difference(more as u32),
        (None, &[GivenSize::Length(less)]) => Arms::Shorter(-less as u32),
        (None, &[GivenSize::Target(target)]) => Arms::Target(target),
        _ => {
            return Err(table.error(
                "give either \"arms\", or one \"difference\", \"delay_ps\", \"fsr_ghz\" or \"length_um\"",
            ));
        }
    };
    let input = pin_or_any(table, "input", names)?;
    let output = pin_or_any(table, "output", names)?;
    let splitter = site(table, "splitter", names)?;
    let combiner = site(table, "combiner", names)?;
    let mut mzi = Mzi::new(
        table.require("name")?.name()?,
        input,
        splitter,
        combiner,
        output,
        arms,
    );
    mzi.ratio = table.optional("ratio", share)?.unwrap_or(mzi.ratio);
    mzi.combiner_ratio = table
        .optional("combiner_ratio", share)?
        .unwrap_or(mzi.combiner_ratio);
    mzi.phase = phase_or_zero(table, "phase")?;
    Ok(mzi)
}

fn ring(table: &Table<'_>, names: Names<'_>) -> Result<Ring> {
    let input = pin_or_any(table, "input", names)?;
    let output = pin_or_any(table, "output", names)?;
    let mut ring = Ring::new(
        table.require("name")?.name()?,
        input,
        site(table, "coupler", names)?,
        output,
        0,
    );
    match sizes(table, "length")?[..] {
        [GivenSize::Length(length)] => ring.length = length as u32,
        [GivenSize::Target(target)] => ring.target = Some(target),
        _ => {
            return Err(
                table.error("give one \"length\", \"delay_ps\", \"fsr_ghz\" or \"length_um\"")
            );
        }
    }
    ring.ratio = table.optional("ratio", share)?.unwrap_or(ring.ratio);
    ring.drop = table.optional("drop", |field| names.pin(field))?;
    ring.add = table.optional("add", |field| names.pin(field))?;
    ring.drop_coupler = table.optional("drop_coupler", |field| names.site(field))?;
    ring.drop_ratio = table.optional("drop_ratio", share)?;
    ring.phase = phase_or_zero(table, "phase")?;
    Ok(ring)
}

fn compound(kind: CompoundKind, table: &Table<'_>, names: Names<'_>) -> Result<Compound> {
    let pins = |key| pins(table, key, names);
    let sizes = sizes(table, kind.size_key())?;
    let count = stage_count(kind, table, &sizes)?;
    let mut device = Compound {
        kind,
        name: table.require("name")?.name()?,
        inputs: pins(kind.input_key())?,
        // A Sagnac mirror has an output only if the problem gives the key `output`.
        outputs: if kind == CompoundKind::Sagnac && table.get("output").is_none() {
            Vec::new()
        } else {
            pins(kind.output_key())?
        },
        drop: table.optional("drop", |field| names.pin(field))?,
        add: table.optional("add", |field| names.pin(field))?,
        count,
        matching: table.optional("match", |field| matching(field, &sizes))?,
        sizes,
        difference: match table
            .get("difference")
            .filter(|_| kind == CompoundKind::RingLoadedMzi)
        {
            Some(field) => field.integer(-(MAX_LENGTH as i32)..=MAX_LENGTH as i32)?,
            None => 0,
        },
        phases: table
            .optional("phase", |field| field.one_or_each(phase))?
            .unwrap_or_default(),
        arm_phase: phase_or_zero(table, "arm_phase")?,
        ratios: table
            .optional("ratios", |field| field.one_or_each(share))?
            .unwrap_or_default(),
        couplers: table
            .optional("couplers", |field| {
                field.one_or_each(|field| names.site(field))
            })?
            .unwrap_or_default(),
    };
    check_lists(&device, table)?;
    if device.ratios.windows(2).all(|pair| pair[0] == pair[1]) {
        device.ratios.truncate(1);
    }
    Ok(device)
}

/// Reads the pin or the list of pins under `key`. A single pin defaults to `any`, but a list is
/// required.
fn pins(table: &Table<'_>, key: &str, names: Names<'_>) -> Result<Vec<Pin>> {
    if !holds_list(key) {
        return Ok(vec![pin_or_any(table, key, names)?]);
    }
    let list = table.require(key)?;
    let pins = list.each(|field| names.pin(field))?;
    if pins.len() < 2 {
        return Err(list.error("list at least two pins"));
    }
    Ok(pins)
}

/// Reads the number of stages or rings. The default is the number of entries in `sizes`. If `sizes`
/// has several entries, it must have exactly one for each stage or ring.
fn stage_count(kind: CompoundKind, table: &Table<'_>, sizes: &[GivenSize]) -> Result<usize> {
    let count = match kind.count_key().map(|key| table.get(key)) {
        Some(Some(stated)) => stated.integer(1..=MAX_STAGES)? as usize,
        Some(None) => sizes.len(),
        None => 1,
    };
    let size_key = kind.size_key();
    if sizes.is_empty()
        && !matches!(
            kind,
            CompoundKind::Sagnac | CompoundKind::Combiner | CompoundKind::Switch
        )
    {
        return Err(table.error(format!(
            "give \"{size_key}\", \"delay_ps\", \"fsr_ghz\" or \"length_um\""
        )));
    } else if sizes.len() > 1 && sizes.len() != count {
        return Err(table.error(format!(
            "it has {} values for a {size_key} and needs {count}; give one, or one for each",
            sizes.len()
        )));
    }
    Ok(count)
}

/// Checks that a device's lists have consistent lengths, and that a device with an add port also
/// has a drop port.
fn check_lists(device: &Compound, table: &Table<'_>) -> Result<()> {
    let Compound { kind, count, .. } = *device;
    let splitters = device.splitter_count();
    let ratios = if device.ratios.len() == 1 {
        splitters
    } else {
        device.ratios.len()
    };
    for (key, listed) in [("ratios", ratios), ("couplers", device.couplers.len())] {
        if listed > 0 && listed != splitters {
            return Err(table.require(key)?.error(format!(
                "it lists {listed}, and the device has {splitters} couplers; list one for each"
            )));
        }
    }
    if device.phases.len() > 1 && device.phases.len() != count {
        return Err(table.require("phase")?.error(format!(
            "it has {} values and needs {count}; give one, or one for each",
            device.phases.len()
        )));
    } else if kind == CompoundKind::Switch && device.inputs.len() != device.outputs.len() {
        return Err(table.error(
            "each input goes to the output in the same place of its list; list as many of each",
        ));
    } else if device.add.is_some() && device.drop.is_none() {
        return Err(table.error("add needs a drop port; add the key \"drop\""));
    }
    Ok(())
}
