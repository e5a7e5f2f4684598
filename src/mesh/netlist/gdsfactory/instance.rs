//! The netlist's description of one instance: its component, its array and its position.

use super::catalogue::{InstanceSettings, Known, LengthIn};
use super::declared::component;
use crate::mesh::netlist::chip::Placement;
use crate::mesh::netlist::lengths::MAX_UM;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value};

/// The range of coordinates that are accepted in placements. No picture needs a wider range.
const COORDINATES: std::ops::RangeInclusive<f64> = -1e12..=1e12;
/// The most columns, and the most rows, that an array may have.
const MAX_ARRAY_SIDE: u32 = 1_000_000;

/// One entry of a netlist's `instances`, as it is written.
pub(super) struct Description<'a> {
    pub(super) component: &'a str,
    pub(super) settings: InstanceSettings<'a>,
    pub(super) origin: InstanceOrigin,
    pub(super) array: Array,
    info: Option<Table<'a>>,
}

/// Whether an instance comes from a drawn layout or was written by hand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum InstanceOrigin {
    /// gdsfactory's `get_netlist()` wrote the instance, so it stands for real geometry.
    Layout,
    /// The instance was written by hand, so its component may be just the name of a model.
    Typed,
}

impl<'a> Description<'a> {
    pub(super) fn read(field: Field<'a>) -> Result<Self> {
        let component = component(field)?;
        let table = match field.value {
            Value::Text(_) => None,
            _ => Some(field.open_table(&[])?),
        };
        let get = |key| table.as_ref()?.get(key);
        let inner = |key| get(key).filter(|it| matches!(it.value, Value::Table(_)));
        let [settings, info] = ["settings", "info"].map(|key| inner(key)?.open_table(&[]).ok());
        Ok(Self {
            component,
            origin: match (&settings, &info) {
                (Some(_), Some(_)) => InstanceOrigin::Layout,
                _ => InstanceOrigin::Typed,
            },
            array: get("array").map_or(Ok(Array::SINGLE), Array::read)?,
            settings: InstanceSettings(settings),
            info,
        })
    }

    /// The instance's stated length in µm, if it has one. A value that is not a number, such as
    /// `${settings.length}`, is ignored.
    pub(super) fn length(&self, known: Option<Known>) -> Result<Option<f64>> {
        if known == Some(Known::Waveguide(LengthIn::Nowhere)) {
            return Ok(None);
        }
        let is_a_setting = known == Some(Known::Waveguide(LengthIn::InfoOrSettings));
        let in_info = self.info.as_ref().and_then(|info| info.get("length"));
        in_info
            .or_else(|| self.settings.get("length").filter(|_| is_a_setting))
            .filter(|field| field.as_number().is_some())
            .map(|field| field.number(0.0..=MAX_UM))
            .transpose()
    }
}

/// The grid of copies that an instance represents. Each copy is called a member, and the members
/// are numbered row by row.
#[derive(Clone, Copy)]
pub(super) struct Array {
    pub(super) columns: u32,
    pub(super) rows: u32,
    /// The offset `[x, y]` from one column to the next, and the offset from one row to the next.
    pitches: [[f64; 2]; 2],
}

impl Array {
    pub(super) const SINGLE: Self = Self {
        columns: 1,
        rows: 1,
        pitches: [[0.0; 2]; 2],
    };

    fn read(field: Field<'_>) -> Result<Self> {
        let upright = ["columns", "rows", "column_pitch", "row_pitch"];
        let table = field.table(&[upright, ["num_a", "num_b", "pitch_a", "pitch_b"]].concat())?;
        let count = |keys: [&str; 2]| {
            let field = keys.into_iter().find_map(|key| table.get(key));
            field.map_or(Ok(1), |field| field.integer(1..=MAX_ARRAY_SIDE))
        };
        let pitch = |key| table.get(key).and_then(coordinate).unwrap_or(0.0);
        let vector = |key| {
            let parts = table.each(key, |part| Ok(coordinate(part).unwrap_or(0.0)));
            parts.ok()?.try_into().ok()
        };
        Ok(Self {
            columns: count(["columns", "num_a"])?,
            rows: count(["rows", "num_b"])?,
            pitches: [
                vector("pitch_a").unwrap_or([pitch("column_pitch"), 0.0]),
                vector("pitch_b").unwrap_or([0.0, pitch("row_pitch")]),
            ],
        })
    }

    pub(super) fn count(&self) -> u64 {
        u64::from(self.columns) * u64::from(self.rows)
    }

    /// The column and the row of a member.
    pub(super) fn position(&self, member: u32) -> [u32; 2] {
        [member % self.columns, member / self.columns]
    }

    /// The placement of `member`, given that the array's first member is placed at `first`. The
    /// pitches are rotated with the array. They are not mirrored here, because gdsfactory has
    /// already mirrored them.
    pub(super) fn place(&self, member: u32, first: Placement) -> Placement {
        let [column, row] = self.position(member).map(f64::from);
        let [across, up] = self.pitches;
        moved(first, [0, 1].map(|it| column * across[it] + row * up[it]))
    }
}

/// Splits a name such as `grid<2.1>` into the array's name and `[column, row]`.
pub(super) fn split_member(name: &str) -> Option<(&str, [u32; 2])> {
    let (array, position) = name.strip_suffix('>')?.rsplit_once('<')?;
    let (column, row) = position.split_once('.')?;
    Some((array, [column.parse().ok()?, row.parse().ok()?]))
}

/// Moves `placement` by `[x, y]` along its own rotated axes.
pub(super) fn moved(placement: Placement, [x, y]: [f64; 2]) -> Placement {
    if [x, y] == [0.0; 2] {
        return placement;
    }
    let (sin, cos) = placement.rotation.unwrap_or(0.0).to_radians().sin_cos();
    // Adding 0.0 turns a negative zero into a plain zero.
    let round_to_nanometres = |value: f64| (value * 1e3).round() / 1e3 + 0.0;
    Placement {
        x: round_to_nanometres(placement.x + x * cos - y * sin),
        y: round_to_nanometres(placement.y + x * sin + y * cos),
        ..placement
    }
}

/// Combines two placements. `inner` is a position within a cell, and `outer` is the position of
/// that cell on the chip. Returns the position of `inner` on the chip.
pub(super) fn nested(outer: Placement, inner: Placement) -> Placement {
    let sense = if outer.mirror { -1.0 } else { 1.0 };
    let turn = outer.rotation.unwrap_or(0.0) + sense * inner.rotation.unwrap_or(0.0);
    Placement {
        rotation: outer.rotation.or(inner.rotation).map(|_| turn % 360.0),
        mirror: outer.mirror != inner.mirror,
        ..moved(outer, [inner.x, sense * inner.y])
    }
}

fn coordinate(field: Field<'_>) -> Option<f64> {
    field.as_number().filter(|it| COORDINATES.contains(it))
}

/// Reads an entry of `placements`. Returns `None` if the entry has no position, or if its position
/// is relative to another instance.
pub(in crate::mesh::netlist) fn placement(field: Field<'_>) -> Result<Option<Placement>> {
    let table = field.open_table(&["x", "y", "dx", "dy", "rotation", "mirror"])?;
    // An absent key counts as 0. A value that is not a number refers to another instance.
    let number = |key| table.get(key).map_or(Some(0.0), coordinate);
    let sum = |key, offset| Some(number(key)? + number(offset)?);
    let (Some(x), Some(y)) = (sum("x", "dx"), sum("y", "dy")) else {
        return Ok(None);
    };
    if table.get("x").or(table.get("y")).is_none() {
        return Ok(None);
    }
    let is_true = |field: Field<'_>| matches!(field.value, Value::Bool(true) | Value::Integer(1));
    Ok(Some(Placement {
        x,
        y,
        rotation: table.get("rotation").and_then(coordinate),
        mirror: table.get("mirror").is_some_and(is_true),
    }))
}
