//! `runs.csv`, written and read back.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::harness::row::{Clock, History, Row, Size};
use crate::problem::Failure;
use crate::support::error::{Error, Result};
use crate::support::input::{Sheet, quoted, whole_number};
use crate::support::text::{csv_cell, from_csv_cell};

/// The columns of format 1, which keep their places.
const FIRST_COLUMNS: &str = "run,benchmark,family,parameters,seed,instance,problem,problem_hash,strategy,status,limit,\
                             pushes,pops,peak_arena_bytes,wire_length,reason,repetitions,seconds,seconds_min,\
                             seconds_q1,seconds_q3,seconds_yardstick";
/// The size and the settings follow these.
const LATER_COLUMNS: &str =
    "outcome,clock,seconds_wall,seconds_reported,pushes_comparable,unconfirmed,cpu,content_hash";
/// These follow the size. Older results lack them.
const ANSWER_COLUMNS: [&str; 7] = [
    "wire_bound",
    "loss_db",
    "loss_bound_db",
    "moved",
    "fewest",
    "conflict",
    "failure",
];
const SETTING: &str = "param_";

/// The settings of some rows, a column each.
pub(crate) struct Settings(BTreeSet<String>);

impl Settings {
    pub(crate) fn of<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Self {
        Self(
            rows.into_iter()
                .flat_map(|row| row.settings.keys())
                .cloned()
                .collect(),
        )
    }

    pub(crate) fn cover(&self, row: &Row) -> bool {
        row.settings.keys().all(|name| self.0.contains(name))
    }

    pub(crate) fn header(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|name| format!("{SETTING}{name}"))
    }

    /// The values that all of `rows` share.
    pub(crate) fn cells(&self, rows: &[&Row]) -> impl Iterator<Item = String> {
        self.0.iter().map(|name| {
            let shared = rows[0]
                .settings
                .get(name)
                .filter(|&it| rows.iter().all(|row| row.settings.get(name) == Some(it)));
            // A negative number is no formula, and must stay a number.
            shared.map_or(String::new(), |it| {
                if it.parse().is_ok_and(f64::is_finite) {
                    it.clone()
                } else {
                    text(it)
                }
            })
        })
    }
}

fn text(text: &str) -> String {
    csv_cell(text).into_owned()
}

pub(crate) fn or_blank(value: Option<impl ToString>) -> String {
    value.map_or(String::new(), |value| value.to_string())
}

pub(crate) fn seconds_cell(seconds: f64) -> String {
    format!("{seconds:.9}")
}

pub(crate) fn header(settings: &Settings) -> Vec<String> {
    let fixed = FIRST_COLUMNS
        .split(',')
        .chain(LATER_COLUMNS.split(','))
        .chain(Size::NAMES)
        .chain(ANSWER_COLUMNS);
    fixed.map(String::from).chain(settings.header()).collect()
}

pub(crate) fn cells(row: &Row, settings: &Settings) -> Vec<String> {
    let mut cells = vec![
        row.run.to_string(),
        text(&row.benchmark),
        text(&row.family),
        text(&row.parameters),
    ];
    cells.extend([row.seed, row.instance].map(|number| number.to_string()));
    cells.extend([
        text(&row.problem),
        text(&row.problem_hash),
        text(&row.strategy),
        row.status.to_string(),
    ]);
    cells.push(or_blank(row.limit));
    let is_counted = |&count: &u64| count > 0 || row.pushes_comparable;
    cells.extend(
        [row.pushes, row.pops, row.peak_arena_bytes]
            .map(|count| or_blank(Some(count).filter(is_counted))),
    );
    cells.extend([
        or_blank(row.wire_length),
        text(&row.reason),
        row.repetitions.to_string(),
    ]);
    let times = [
        row.seconds,
        row.seconds_min,
        row.seconds_q1,
        row.seconds_q3,
        row.seconds_yardstick,
    ];
    cells.extend(times.map(seconds_cell));
    cells.extend([row.outcome().to_string(), row.clock.to_string()]);
    cells.extend(
        [row.seconds_wall, row.seconds_reported].map(|seconds| or_blank(seconds.map(seconds_cell))),
    );
    cells.extend(
        [row.pushes_comparable, row.unconfirmed].map(|switch| u8::from(switch).to_string()),
    );
    cells.extend([text(&row.cpu), text(&row.content_hash)]);
    cells.extend(
        (0..Size::NAMES.len()).map(|place| or_blank(row.size.map(|size| size.values()[place]))),
    );
    cells.extend([
        or_blank(row.wire_bound),
        or_blank(row.loss_db),
        or_blank(row.loss_bound_db),
    ]);
    cells.extend([row.moved, row.fewest.map(u64::from), row.conflict].map(or_blank));
    cells.push(or_blank(row.failure));
    cells.extend(settings.cells(&[row]));
    cells
}

/// `lines` under `header`, with numbers as numbers and null for a blank.
#[cfg(feature = "python")]
pub(crate) fn records(
    header: &[String],
    lines: impl Iterator<Item = Vec<String>>,
) -> serde_json::Value {
    const TEXT: [&str; 6] = [
        "benchmark",
        "family",
        "problem",
        "strategy",
        "reason",
        "cpu",
    ];
    let value = |(column, cell): (&String, String)| match cell.parse::<serde_json::Number>() {
        _ if cell.is_empty() => serde_json::Value::Null,
        Ok(number) if !TEXT.contains(&column.as_str()) => number.into(),
        _ => from_csv_cell(&cell).into(),
    };
    let records: Vec<Vec<_>> = lines
        .map(|line| header.iter().zip(line).map(value).collect())
        .collect();
    serde_json::json!([header, records])
}

/// Where each of `columns` stands.
pub(crate) fn places<'a>(
    sheet: &Sheet,
    columns: impl Iterator<Item = &'a str>,
) -> Result<HashMap<&'a str, usize>> {
    let place_of = |column| match sheet.column(|name| name.eq_ignore_ascii_case(column))? {
        Some(place) => Ok((column, place)),
        None => Err(
            Error::new(format!("the column \"{column}\" is missing; restore it"))
                .on_line(sheet.header_line),
        ),
    };
    columns.map(place_of).collect()
}

/// Reads `runs.csv`, also as a spreadsheet saves it: other separators, decimal commas, columns
/// moved or added. In format 1 it has only the first columns.
pub(crate) fn read_rows(text: &str, is_first_format: bool) -> Result<Vec<Row>> {
    let Some(sheet) = Sheet::below(text, |cells| {
        cells
            .iter()
            .any(|it| it.eq_ignore_ascii_case("problem_hash"))
    })?
    else {
        return Err(Error::new(format!(
            "it has no header; restore the line that begins {FIRST_COLUMNS}"
        )));
    };
    let later = LATER_COLUMNS
        .split(',')
        .chain(Size::NAMES)
        .filter(|_| !is_first_format);
    let present = ANSWER_COLUMNS.into_iter().filter(|column| {
        sheet
            .header
            .iter()
            .any(|it| it.eq_ignore_ascii_case(column))
    });
    let places = places(&sheet, FIRST_COLUMNS.split(',').chain(later).chain(present))?;
    let mut rows = Vec::new();
    let mut runs = HashSet::new();
    for (line, record) in &sheet.rows {
        let named = sheet
            .header
            .iter()
            .zip(record)
            .filter(|(_, value)| !value.is_empty());
        let settings = named
            .filter_map(|(name, value)| Some((name.strip_prefix(SETTING)?.into(), setting(value))));
        let row = Cells {
            record,
            places: &places,
        }
        .row(settings.collect())
        .map_err(|error| error.on_line(*line))?;
        if !runs.insert(row.run) {
            return Err(
                Error::new(format!("run {} stands twice; keep one", row.run)).on_line(*line),
            );
        }
        rows.push(row);
    }
    rows.sort_by_key(|row| row.run);
    Ok(rows)
}

fn setting(cell: &str) -> String {
    Some(cell.replace(',', "."))
        .filter(|it| it.parse().is_ok_and(f64::is_finite))
        .unwrap_or(from_csv_cell(cell).into())
}

pub(crate) struct Cells<'a> {
    pub(crate) record: &'a csv::StringRecord,
    pub(crate) places: &'a HashMap<&'a str, usize>,
}

impl Cells<'_> {
    fn row(&self, settings: BTreeMap<String, String>) -> Result<Row> {
        let pushes_comparable = self.given("pushes_comparable", Self::count)? != Some(0);
        let counted = |column| {
            if pushes_comparable {
                self.count(column)
            } else {
                Ok(self.given(column, Self::count)?.unwrap_or(0))
            }
        };
        Ok(Row {
            run: self.count("run")?,
            benchmark: self.text("benchmark"),
            family: self.text("family"),
            parameters: self.text("parameters"),
            seed: self.count("seed")?,
            instance: self.count("instance")?,
            problem: self.text("problem"),
            problem_hash: self.text("problem_hash").to_lowercase(),
            strategy: self.text("strategy"),
            status: self.word("status")?,
            limit: self.given("limit", Self::word)?,
            pushes: counted("pushes")?,
            pops: counted("pops")?,
            peak_arena_bytes: counted("peak_arena_bytes")?,
            wire_length: self.given("wire_length", Self::count)?,
            wire_bound: self.given("wire_bound", Self::count)?,
            loss_db: self.given("loss_db", Self::decibels)?,
            loss_bound_db: self.given("loss_bound_db", Self::decibels)?,
            moved: self.given("moved", Self::count)?,
            fewest: self.given("fewest", Self::count)?.map(|flag| flag > 0),
            conflict: self.given("conflict", Self::count)?,
            reason: self.text("reason"),
            failure: self.failure()?,
            repetitions: self.count("repetitions")?,
            seconds: self.seconds("seconds")?,
            seconds_min: self.seconds("seconds_min")?,
            seconds_q1: self.seconds("seconds_q1")?,
            seconds_q3: self.seconds("seconds_q3")?,
            seconds_yardstick: self.seconds("seconds_yardstick")?,
            clock: self.given("clock", Self::word)?.unwrap_or(Clock::Search),
            seconds_wall: self.given("seconds_wall", Self::seconds)?,
            seconds_reported: self.given("seconds_reported", Self::seconds)?,
            pushes_comparable,
            unconfirmed: self.given("unconfirmed", Self::count)? > Some(0),
            cpu: self.text("cpu"),
            content_hash: self.text("content_hash").to_lowercase(),
            size: self.given("couplers", |cells, _| {
                Size::read(|column| cells.count(column))
            })?,
            settings,
            stages: Vec::new(),
            progress: History::default(),
        })
    }

    /// Older results have no column for the failure.
    fn failure(&self) -> Result<Option<Failure>> {
        if self.places.contains_key("failure") {
            self.given("failure", Self::word)
        } else {
            Ok(Failure::from_old_reason(&self.text("reason")))
        }
    }

    fn cell(&self, column: &str) -> &str {
        self.places
            .get(column)
            .and_then(|&place| self.record.get(place))
            .unwrap_or("")
    }

    fn given<T>(&self, column: &str, read: impl Fn(&Self, &str) -> Result<T>) -> Result<Option<T>> {
        (!self.cell(column).is_empty())
            .then(|| read(self, column))
            .transpose()
    }

    pub(crate) fn text(&self, column: &str) -> String {
        from_csv_cell(self.cell(column)).into()
    }

    fn word<T: std::str::FromStr<Err = Error>>(&self, column: &str) -> Result<T> {
        self.cell(column)
            .parse()
            .map_err(|error: Error| error.at(column))
    }

    pub(crate) fn count(&self, column: &str) -> Result<u64> {
        let cell = self.cell(column);
        whole_number(&cell.replace(',', "."))
            .and_then(|number| number.try_into().ok())
            .ok_or_else(|| {
                let cure = "write a whole number, without thousands separators or an exponent";
                Error::new(format!("found {}; {cure}", quoted(cell))).at(column)
            })
    }

    pub(crate) fn seconds(&self, column: &str) -> Result<f64> {
        self.amount(column, "a time in seconds, such as 0.0025")
    }

    fn decibels(&self, column: &str) -> Result<f64> {
        self.amount(column, "a loss in decibels, such as 4.5")
    }

    /// Such figures are written without thousands marks, so a lone comma is a decimal one.
    pub(crate) fn amount(&self, column: &str, wanted: &str) -> Result<f64> {
        let cell = self.cell(column);
        let amount = cell
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|amount| (0.0..=1e12).contains(amount));
        amount
            .ok_or_else(|| Error::new(format!("found {}; write {wanted}", quoted(cell))).at(column))
    }
}
