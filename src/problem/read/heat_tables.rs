//! Reads the two CSV tables of a chip's heat: the calibration of each shifter, and the crosstalk
//! between pairs of shifters.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use super::coupler_table::{CouplerRow, CouplerTable, decimal};
use super::headings::bare;
use crate::mesh::{ArcName, CouplerName};
use crate::problem::heat::{
    ARM_CURE, CrosstalkPair, POWERS, SHARES, SHIFTER_CURE, Shifter, ShifterOffset,
};
use crate::problem::origin::{RowOrigin, SourceTable};
use crate::problem::shifters::PHASES;
use crate::support::error::{Error, Result};
use crate::support::input::{quoted, read_bytes, source_name};
use crate::support::text::range_cure;

/// A column of numbers that a table may have.
struct Quantity {
    /// The heading that messages recommend.
    heading: &'static str,
    /// The words that may begin the column's heading, without their spaces and punctuation.
    names: &'static [&'static str],
    /// The ways to write the column's unit. One may follow the name in a heading, and the first may
    /// follow a number.
    units: &'static [&'static str],
    /// Parts of a heading that suggest this quantity under another name, or in another unit.
    hints: &'static [&'static str],
    range: RangeInclusive<f64>,
}

const OFFSET: Quantity = Quantity {
    heading: "offset_rad",
    names: &["offset", "offsets", "phaseoffset", "phi0", "rad"],
    units: &["rad", "radian", "radians"],
    hints: &["offset", "phase", "phi", "theta", "φ", "θ", "rad", "deg"],
    range: PHASES,
};
const POWER: Quantity = Quantity {
    heading: "pi_mw",
    names: &["pi", "π", "ppi", "pπ", "pipower", "powerforpi", "powerforπ"],
    units: &["mw"],
    hints: &["ppi", "piw", "piuw", "π", "mw", "power"],
    range: POWERS,
};
const SHARE: Quantity = Quantity {
    heading: "share",
    names: &["share", "crosstalk"],
    units: &[""],
    hints: &["share", "crosstalk"],
    range: SHARES,
};

/// The column of a table that holds a `Quantity`, if the table has one.
struct NumberColumn<'a>(&'a Quantity, Option<usize>);

/// The columns of a table that name one shifter in each row.
pub(super) struct NameColumns {
    coupler: Option<usize>,
    arm: Option<usize>,
    arc: Option<usize>,
}

/// Reads the calibration of a chip's shifters. It is a CSV file that names each shifter in the
/// columns `coupler` and `arm`, or in the column `arc`. The figures are in the columns `offset_rad`
/// and `pi_mw`, of which one may be left out. A blank figure means that it was not measured.
pub(crate) fn read_offsets(path: &Path) -> Result<Arc<[ShifterOffset]>> {
    read_table(path, |bytes, origin| {
        let is_figure = |heading: &str| OFFSET.is_headed(heading) || POWER.is_headed(heading);
        let table = CouplerTable::read_with(bytes, &["arc"], &[&is_figure], OFFSET.heading)?;
        let columns = [OFFSET.column(&table)?, POWER.column(&table)?];
        if columns.iter().all(|column| column.1.is_none()) {
            return Err(no_column(&table, "offset_rad or pi_mw"));
        }
        let names = NameColumns::of(&table)?;
        table.rows(|row| {
            let (rad, pi_mw) = (columns[0].number(&row)?, columns[1].number(&row)?);
            if rad.or(pi_mw).is_none() {
                return Ok(None);
            }
            Ok(Some(ShifterOffset {
                shifter: names.shifter(&row)?,
                rad,
                pi_mw,
                origin: origin(row.line),
            }))
        })
    })
}

/// Reads a CSV file of crosstalk. Each row names the driven shifter in columns that begin with
/// `from_`, and the warmed shifter in columns that begin with `to_`. The figure is under `share`.
pub(crate) fn read_crosstalk(path: &Path) -> Result<Arc<[CrosstalkPair]>> {
    read_table(path, |bytes, origin| {
        let is_share = |heading: &str| SHARE.is_headed(heading);
        let keys = ["fromcoupler", "fromarc"];
        let table = CouplerTable::read_with(bytes, &keys, &[&is_share], SHARE.heading)?;
        let shares = SHARE.column(&table)?;
        if shares.1.is_none() {
            return Err(no_column(&table, SHARE.heading));
        }
        let from = NameColumns::prefixed(&table, "from")?;
        let to = NameColumns::prefixed(&table, "to")?;
        table.rows(|row| {
            let Some(share) = shares.number(&row)? else {
                return Ok(None);
            };
            Ok(Some(CrosstalkPair {
                from: from.shifter(&row)?,
                to: to.shifter(&row)?,
                share,
                origin: origin(row.line),
            }))
        })
    })
}

/// Reads the file at `path` with `rows`, which gets the file's bytes, and a function that gives the
/// origin of a line. `rows` returns `None` for each row without figures.
fn read_table<T>(
    path: &Path,
    rows: impl FnOnce(&[u8], &dyn Fn(usize) -> RowOrigin) -> Result<Vec<Option<T>>>,
) -> Result<Arc<[T]>> {
    let file = source_name(path);
    let source = SourceTable::new(&file, &[]);
    let rows = rows(&read_bytes(path)?, &|line| RowOrigin::new(&source, line));
    let rows = rows.map_err(|error| error.in_file(&file))?;
    let entries: Arc<[T]> = rows.into_iter().flatten().collect();
    if entries.is_empty() {
        return Err(Error::new("it has no figures below its header; add them").in_file(&file));
    }
    Ok(entries)
}

fn no_column(table: &CouplerTable, wanted: &str) -> Error {
    let found = table.listed_headings();
    table.header_error(format!(
        "no column is headed {wanted} (found {found}); head one so"
    ))
}

impl Quantity {
    /// Whether `heading` names this quantity, alone or with its unit.
    fn is_headed(&self, heading: &str) -> bool {
        let heading = bare(&heading.replace('°', "deg"));
        let mut rests = self.names.iter().filter_map(|it| heading.strip_prefix(it));
        rests.any(|rest| rest.is_empty() || self.units.contains(&rest))
    }

    /// Finds this quantity's column. Fails if the table lacks it, but has a column that may be
    /// meant for it.
    fn column(&self, table: &CouplerTable) -> Result<NumberColumn<'_>> {
        let column = table.sheet.column(|heading| self.is_headed(heading))?;
        let is_suspect = |heading: &&str| {
            let is_known = OFFSET.is_headed(heading) || POWER.is_headed(heading);
            !is_known && self.hints.iter().any(|it| bare(heading).contains(it))
        };
        let mut headings = table.headings().map(|(_, heading)| heading);
        if let Some(column) = column {
            table.refuse_decimal_commas(column, |cell| decimal(cell, self.units[0]).is_some())?;
        } else if let Some(heading) = headings.find(is_suspect) {
            let (found, wanted) = (quoted(heading), self.heading);
            return Err(table.header_error(format!(
                "the column {found} may be meant as {wanted}; if so, head it {wanted} and give it in \
                 that unit, and otherwise remove it"
            )));
        }
        Ok(NumberColumn(self, column))
    }
}

impl NumberColumn<'_> {
    /// The number in this column of `row`, or `None` if the cell is blank.
    fn number(&self, row: &CouplerRow<'_>) -> Result<Option<f64>> {
        let Self(quantity, column) = *self;
        let parse = |cell| {
            let number = decimal(cell, quantity.units[0]).filter(|it| quantity.range.contains(it));
            number.ok_or_else(|| {
                let (found, cure) = (quoted(cell), range_cure(&quantity.range));
                Error::new(format!("found {found} as {}; {cure}", quantity.heading))
            })
        };
        row.value(column).map(parse).transpose()
    }
}

impl NameColumns {
    /// The columns `coupler`, `arm` and `arc` of `table`.
    pub(super) fn of(table: &CouplerTable) -> Result<Self> {
        let arc = table.sheet.column(|heading| bare(heading) == "arc")?;
        Ok(Self {
            coupler: Some(table.key_column()).filter(|&column| Some(column) != arc),
            arm: table.sheet.column(|heading| bare(heading) == "arm")?,
            arc,
        })
    }

    /// The columns of `table` whose headings are `prefix`, followed by `coupler`, `arm` and `arc`.
    fn prefixed(table: &CouplerTable, prefix: &str) -> Result<Self> {
        let column = |name| {
            table
                .sheet
                .column(|it| bare(it) == format!("{prefix}{name}"))
        };
        let columns = Self {
            coupler: column("coupler")?,
            arm: column("arm")?,
            arc: column("arc")?,
        };
        match columns.coupler.or(columns.arc) {
            Some(_) => Ok(columns),
            None => Err(no_column(
                table,
                &format!("{prefix}_coupler or {prefix}_arc"),
            )),
        }
    }

    /// The shifter that `row` names.
    pub(super) fn shifter(&self, row: &CouplerRow<'_>) -> Result<Shifter> {
        match (
            row.value(self.arm),
            row.cell(self.coupler),
            row.value(self.arc),
        ) {
            (Some(arm), Some(coupler), None) => Ok(Shifter::Heater {
                coupler: CouplerName::of_any_chip(coupler),
                // pandas writes whole numbers as decimals in a column that has gaps.
                arm: match decimal(arm, "") {
                    Some(number @ (0.0 | 1.0)) => number as u8,
                    _ => return Err(Error::new(format!("found {}; {ARM_CURE}", quoted(arm)))),
                },
            }),
            (None, _, Some(arc)) => Ok(Shifter::Waveguide {
                arc: ArcName::of_any_chip(arc),
            }),
            _ => Err(Error::new(SHIFTER_CURE)),
        }
    }
}
