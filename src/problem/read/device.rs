//! From parsed JSON or TOML to a device.

use super::names::{Names, phase, share};
use super::target::{targets, tolerance};
use crate::mesh::{CouplerName, Pin};
use crate::problem::devices::compound::{Compound, KINDS, Kind, Size};
use crate::problem::devices::target::Tolerance;
use crate::problem::devices::{Arms, Device, Mzi, Ring};
use crate::problem::types::MAX_LENGTH;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, keyword};

const MAX_STAGES: u32 = 10_000;
const SHARED_KEYS: [&str; 6] = [
    "type",
    "name",
    "delay_ps",
    "fsr_ghz",
    "length_um",
    "tolerance",
];

impl Device {
    /// Reads one device of any type from JSON, as it stands in a problem on a lattice.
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
    let kinds = [("mzi", Err(true)), ("ring", Err(false))]
        .into_iter()
        .chain(KINDS.map(|(name, kind)| (name, Ok(kind))));
    match written.place(keyword("device type", written.text()?, kinds))? {
        Err(true) => {
            let keys = [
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
            mzi(&table(&keys)?, names).map(Device::Mzi)
        }
        Err(false) => {
            let keys = [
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
            ring(&table(&keys)?, names).map(Device::Ring)
        }
        Ok(kind) => {
            let more: &[&str] = match kind {
                Kind::CoupledRings => &["ratios", "couplers", "phase", "drop", "add"],
                Kind::RingLoadedMzi => &["ratios", "couplers", "phase", "difference", "arm_phase"],
                Kind::Beamformer => &["phase"],
                Kind::Switch => &[],
                Kind::Sagnac => &["ratios", "couplers"],
                _ => &["ratios", "couplers", "phase"],
            };
            let keys = [
                &[kind.input_key(), kind.output_key(), kind.size_key()],
                kind.count_key().as_slice(),
                kind.has_several_sizes().then_some("match").as_slice(),
                more,
            ]
            .concat();
            compound(kind, &table(&keys)?, names).map(Device::Compound)
        }
    }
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

/// The sizes under `key`, or else in physical units. Only a difference or a step may be negative.
fn sizes(table: &Table<'_>, key: &str) -> Result<Vec<Size>> {
    let most = i64::from(MAX_LENGTH);
    let is_signed = key != "length";
    let targets = targets(table, key, is_signed)?;
    let length = |field: Field<'_>| {
        field
            .integer(if is_signed { -most } else { 0 }..=most)
            .map(Size::Length)
    };
    let lengths = table.optional(key, |field| field.one_or_each(length))?;
    Ok(lengths.unwrap_or_else(|| targets.into_iter().map(Size::Target).collect()))
}

fn matching(field: Field<'_>, sizes: &[Size]) -> Result<Tolerance> {
    match sizes {
        [Size::Target(target)] => tolerance(field, target.quantity),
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
        (None, &[Size::Length(more @ 0..)]) => Arms::Difference(more as u32),
        (None, &[Size::Length(less)]) => Arms::Shorter(-less as u32),
        (None, &[Size::Target(target)]) => Arms::Target(target),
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
        [Size::Length(length)] => ring.length = length as u32,
        [Size::Target(target)] => ring.target = Some(target),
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

fn compound(kind: Kind, table: &Table<'_>, names: Names<'_>) -> Result<Compound> {
    let pins = |key: &str| match key.ends_with('s') {
        false => Ok(vec![pin_or_any(table, key, names)?]),
        true => match table.require(key)?.each(|field| names.pin(field))? {
            pins if pins.len() < 2 => Err(table.require(key)?.error("list at least two pins")),
            pins => Ok(pins),
        },
    };
    let sizes = sizes(table, kind.size_key())?;
    let size_key = kind.size_key();
    let stated = kind
        .count_key()
        .and_then(|key| table.get(key))
        .map(|field| field.integer(1..=MAX_STAGES))
        .transpose()?;
    let count = stated.map_or(
        if kind.count_key().is_some() {
            sizes.len()
        } else {
            1
        },
        |count| count as usize,
    );
    if sizes.is_empty() && !matches!(kind, Kind::Sagnac | Kind::Combiner | Kind::Switch) {
        return Err(table.error(format!(
            "give \"{size_key}\", \"delay_ps\", \"fsr_ghz\" or \"length_um\""
        )));
    } else if sizes.len() > 1 && sizes.len() != count {
        return Err(table.error(format!(
            "it has {} values for a {size_key} and needs {count}; give one, or one for each",
            sizes.len()
        )));
    }
    let mut device = Compound {
        kind,
        name: table.require("name")?.name()?,
        inputs: pins(kind.input_key())?,
        // A mirror has an output only if it is given one.
        outputs: if kind == Kind::Sagnac && table.get("output").is_none() {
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
            .filter(|_| kind == Kind::RingLoadedMzi)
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
    let splitters = device.splitter_count();
    let ratios = if device.ratios.len() == 1 {
        splitters
    } else {
        device.ratios.len()
    };
    if device.ratios.windows(2).all(|pair| pair[0] == pair[1]) {
        device.ratios.truncate(1);
    }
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
    } else if kind == Kind::Switch && device.inputs.len() != device.outputs.len() {
        return Err(table.error(
            "each input goes to the output in the same place of its list; list as many of each",
        ));
    } else if device.add.is_some() && device.drop.is_none() {
        return Err(table.error("add needs a drop port; add the key \"drop\""));
    }
    Ok(device)
}
