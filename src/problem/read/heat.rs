//! Reads a problem's `heat`, and the entries that name a shifter.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::heat_tables::{read_crosstalk, read_offsets};
use super::names::phase;
use crate::mesh::{ArcName, CouplerName, MeshReader};
use crate::problem::chip_state::ListedDrive;
use crate::problem::heat::{
    ARM_CURE, Crosstalk, CrosstalkPair, Drive, Heat, POWERS, SHARES, SHIFTER_CURE, Shifter,
    ShifterOffset,
};
use crate::problem::origin::RowOrigin;
use crate::problem::shifters::PHASES;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value};

/// The tables that have been read so far, by their files. Problems that name the same file share
/// one copy of its table.
#[derive(Default)]
pub(super) struct HeatReader {
    offsets: TableCache<ShifterOffset>,
    pairs: TableCache<CrosstalkPair>,
}

type TableCache<T> = HashMap<PathBuf, Result<Arc<[T]>>>;

impl HeatReader {
    /// Reads the table under the key `heat`. `meshes` knows the folder in which files are found.
    pub(super) fn heat(&mut self, field: Field<'_>, meshes: &mut MeshReader) -> Result<Heat> {
        let table = field.table(&["crosstalk", "offsets", "pi_mw", "most_rad", "most_mw"])?;
        let crosstalk = table.optional("crosstalk", |field| match field.value {
            Value::Text(_) => {
                cached(&mut self.pairs, field, meshes, read_crosstalk).map(Crosstalk::Pairs)
            }
            Value::List(_) => Ok(Crosstalk::Pairs(field.each(pair)?.into())),
            _ => field.number(SHARES).map(Crosstalk::Share),
        })?;
        let offsets = table.optional("offsets", |field| match field.value {
            Value::Text(_) => cached(&mut self.offsets, field, meshes, read_offsets),
            _ => Ok(field.each(offset)?.into()),
        })?;
        Ok(Heat {
            crosstalk: crosstalk.unwrap_or_default(),
            offsets: offsets.unwrap_or_default(),
            pi_mw: table.optional("pi_mw", power)?,
            most_rad: table.optional("most_rad", |field| field.number(0.0..=*PHASES.end()))?,
            most_mw: table.optional("most_mw", power)?,
        })
    }
}

/// The table in the file that `file` names. It is read with `read`, unless `cache` has it.
fn cached<T>(
    cache: &mut TableCache<T>,
    file: Field<'_>,
    meshes: &mut MeshReader,
    read: fn(&Path) -> Result<Arc<[T]>>,
) -> Result<Arc<[T]>> {
    let known = cache.entry(meshes.path(file)?);
    let table = known.or_insert_with_key(|path| read(path)).clone();
    table.map_err(|error| file.error(error.to_string()))
}

fn power(field: Field<'_>) -> Result<f64> {
    field.number(POWERS)
}

fn offset(field: Field<'_>) -> Result<ShifterOffset> {
    let table = field.table(&["coupler", "arm", "arc", "rad", "offset_rad", "pi_mw"])?;
    // The rows of a calibration table, as Python passes them, have the table's heading.
    let rad = table
        .get("rad")
        .or(table.get("offset_rad"))
        .map(phase)
        .transpose()?;
    let pi_mw = table.optional("pi_mw", power)?;
    if rad.or(pi_mw).is_none() {
        return Err(table.missing("rad"));
    }
    Ok(ShifterOffset {
        shifter: shifter(&table)?,
        rad,
        pi_mw,
        origin: RowOrigin::default(),
    })
}

fn pair(field: Field<'_>) -> Result<CrosstalkPair> {
    let table = field.table(&["from", "to", "share"])?;
    let end = |key| shifter(&table.require(key)?.table(&["coupler", "arm", "arc"])?);
    let share = table.require("share")?.number(SHARES)?;
    Ok(CrosstalkPair::new(end("from")?, end("to")?, share))
}

/// Reads an entry of a solution's `drive`. The verifier judges its figures.
pub(super) fn drive(field: Field<'_>) -> Result<Drive> {
    let table = field.open_table(&["coupler", "arm", "arc", "rad", "mw"])?;
    Ok(Drive {
        shifter: shifter(&table)?,
        rad: phase(table.require("rad")?)?,
        mw: table.optional("mw", |field| field.number(f64::MIN..=f64::MAX))?,
    })
}

/// Reads an entry of `drive` in a chip's settings, where the milliwatts may stand alone.
pub(super) fn listed_drive(field: Field<'_>) -> Result<ListedDrive> {
    let table = field.open_table(&["coupler", "arm", "arc", "rad", "mw"])?;
    let (None, Some(mw)) = (table.get("rad"), table.get("mw")) else {
        return Ok((&drive(field)?).into());
    };
    Ok(ListedDrive {
        shifter: shifter(&table)?,
        rad: None,
        mw: Some(mw.number(f64::MIN..=f64::MAX)?),
        origin: RowOrigin::default(),
    })
}

/// Reads the keys of `table` that name a shifter.
fn shifter(table: &Table<'_>) -> Result<Shifter> {
    match (table.get("coupler"), table.get("arm"), table.get("arc")) {
        (Some(coupler), Some(arm), None) => Ok(Shifter::Heater {
            coupler: CouplerName::of_any_chip(&coupler.name()?),
            arm: arm.integer(0..=1).map_err(|_| arm.error(ARM_CURE))?,
        }),
        (None, None, Some(arc)) => Ok(Shifter::Waveguide {
            arc: ArcName::of_any_chip(&arc.name()?),
        }),
        _ => Err(table.error(SHIFTER_CURE)),
    }
}
