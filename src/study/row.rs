//! One run as a row of `runs.csv`, written and read back.

use std::collections::HashSet;

use crate::error::{Error, Result};
use crate::input::{quoted, whole_number};
use crate::problem::{Limit, Status};
use crate::text::{csv_cell, from_csv_cell};

/// The timings come last; all other columns repeat exactly unless a time limit was reached.
pub(super) const COLUMNS: [&str; 22] = [
    "run",
    "benchmark",
    "family",
    "parameters",
    "seed",
    "instance",
    "problem",
    "problem_hash",
    "strategy",
    "status",
    "limit",
    "pushes",
    "pops",
    "peak_arena_bytes",
    "wire_length",
    "reason",
    "repetitions",
    "seconds",
    "seconds_min",
    "seconds_q1",
    "seconds_q3",
    "seconds_yardstick",
];

/// One strategy on one problem.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its place in the study, from 0.
    pub run: u64,
    /// The benchmark's name.
    pub benchmark: String,
    /// The generator family, or `file`.
    pub family: String,
    /// The parameters that the study sets, as `name=value` with spaces between.
    pub parameters: String,
    /// The seed of the generator and of the strategy.
    pub seed: u64,
    /// The problem's index for that seed, or in its file.
    pub instance: u64,
    /// The problem's name.
    pub problem: String,
    /// Differs whenever the problem does.
    pub problem_hash: String,
    /// The strategy's label.
    pub strategy: String,
    /// The verdict.
    pub status: Status,
    /// The limit that was reached, if any.
    pub limit: Option<Limit>,
    /// As in [`Stats`](crate::Stats).
    pub pushes: u64,
    /// As in [`Stats`](crate::Stats).
    pub pops: u64,
    /// As in [`Stats`](crate::Stats).
    pub peak_arena_bytes: u64,
    /// The wire length, if routed.
    pub wire_length: Option<u64>,
    /// Why it is not routed, or empty.
    pub reason: String,
    /// How often it was timed.
    pub repetitions: u64,
    /// The median time.
    pub seconds: f64,
    /// The least time.
    pub seconds_min: f64,
    /// The lower quartile.
    pub seconds_q1: f64,
    /// The upper quartile.
    pub seconds_q3: f64,
    /// The median time of a fixed task between the repetitions, which tells how fast the machine was then.
    pub seconds_yardstick: f64,
}

impl Row {
    /// Whether it ended in a route or a proof.
    pub fn is_solved(&self) -> bool {
        matches!(self.status, Status::Routed | Status::Infeasible)
    }

    /// What tells its problem from the others of a study.
    pub(super) fn problem_key(&self) -> (&str, &str, u64, u64) {
        (&self.benchmark, &self.parameters, self.seed, self.instance)
    }

    pub(super) fn cells(&self) -> Vec<String> {
        let text = |text: &str| csv_cell(text).into_owned();
        let mut cells = vec![self.run.to_string(), text(&self.benchmark), text(&self.family), text(&self.parameters)];
        cells.extend([self.seed, self.instance].map(|number| number.to_string()));
        cells.extend([text(&self.problem), text(&self.problem_hash), text(&self.strategy), self.status.to_string()]);
        cells.push(self.limit.map_or(String::new(), |limit| limit.to_string()));
        cells.extend([self.pushes, self.pops, self.peak_arena_bytes].map(|number| number.to_string()));
        cells.push(self.wire_length.map_or(String::new(), |wire_length| wire_length.to_string()));
        cells.extend([text(&self.reason), self.repetitions.to_string()]);
        let times = [self.seconds, self.seconds_min, self.seconds_q1, self.seconds_q3, self.seconds_yardstick];
        cells.extend(times.map(|seconds| format!("{seconds:.9}")));
        cells
    }
}

/// Reads `runs.csv`, also as a spreadsheet saves it: other separators, decimal commas, columns moved or added.
pub(super) fn read_rows(text: &str) -> Result<Vec<Row>> {
    let is_header = |line: &str| line.to_lowercase().contains("problem_hash");
    let Some((skipped, header)) = text.split('\n').enumerate().find(|(_, line)| is_header(line)) else {
        return Err(Error::new(format!("it has no header; restore the line {}", COLUMNS.join(","))));
    };
    let separator =
        [b',', b';', b'\t', b'|'].into_iter().max_by_key(|&byte| header.bytes().filter(|&other| other == byte).count());
    let separator = separator.unwrap_or(b',');
    let body = text.splitn(skipped + 1, '\n').last().unwrap_or(text);
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).flexible(true).trim(csv::Trim::All).from_reader(body.as_bytes());
    let unreadable = |cause: csv::Error| Error::new(format!("not valid CSV ({cause}); restore the file"));
    let header = reader.headers().map_err(unreadable)?.clone();
    let place_of = |column: &str| {
        let mut places = header.iter().enumerate().filter(|(_, name)| name.eq_ignore_ascii_case(column));
        match (places.next(), places.next()) {
            (Some((place, _)), None) => Ok(place),
            _ => Err(Error::new(format!("the column \"{column}\" must stand once; restore it")).on_line(skipped + 1)),
        }
    };
    let places = COLUMNS.into_iter().map(place_of).collect::<Result<Vec<_>>>()?;
    let (mut rows, mut runs) = (Vec::new(), HashSet::new());
    for record in reader.records() {
        let record = record.map_err(unreadable)?;
        if record.iter().all(str::is_empty) {
            continue;
        }
        let line = skipped + record.position().map_or(0, |position| position.line() as usize);
        if record.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            return Err(
                Error::new("it has more cells than the header; quote the cells that hold a separator").on_line(line)
            );
        }
        let row = Cells { record: &record, places: &places }.row().map_err(|error| error.on_line(line))?;
        if !runs.insert(row.run) {
            return Err(Error::new(format!("run {} stands twice; keep one", row.run)).on_line(line));
        }
        rows.push(row);
    }
    rows.sort_by_key(|row| row.run);
    Ok(rows)
}

struct Cells<'a> {
    record: &'a csv::StringRecord,
    /// Where each of `COLUMNS` stands.
    places: &'a [usize],
}

impl Cells<'_> {
    fn row(&self) -> Result<Row> {
        let is_given = |column| !self.cell(column).is_empty();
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
            limit: is_given("limit").then(|| self.word("limit")).transpose()?,
            pushes: self.count("pushes")?,
            pops: self.count("pops")?,
            peak_arena_bytes: self.count("peak_arena_bytes")?,
            wire_length: is_given("wire_length").then(|| self.count("wire_length")).transpose()?,
            reason: self.text("reason"),
            repetitions: self.count("repetitions")?,
            seconds: self.seconds("seconds")?,
            seconds_min: self.seconds("seconds_min")?,
            seconds_q1: self.seconds("seconds_q1")?,
            seconds_q3: self.seconds("seconds_q3")?,
            seconds_yardstick: self.seconds("seconds_yardstick")?,
        })
    }

    fn cell(&self, column: &str) -> &str {
        COLUMNS
            .iter()
            .position(|&name| name == column)
            .and_then(|index| self.record.get(self.places[index]))
            .unwrap_or("")
    }

    fn text(&self, column: &str) -> String {
        from_csv_cell(self.cell(column)).into()
    }

    fn word<T: std::str::FromStr<Err = Error>>(&self, column: &str) -> Result<T> {
        self.cell(column).parse().map_err(|error: Error| error.at(column))
    }

    fn count(&self, column: &str) -> Result<u64> {
        let cell = self.cell(column);
        whole_number(&cell.replace(',', ".")).and_then(|number| number.try_into().ok()).ok_or_else(|| {
            let cure = "write a whole number, without thousands separators or an exponent";
            Error::new(format!("found {}; {cure}", quoted(cell))).at(column)
        })
    }

    /// No time here reaches a thousand seconds with its nine decimals cut off, so a lone comma is a decimal one.
    fn seconds(&self, column: &str) -> Result<f64> {
        let cell = self.cell(column);
        let seconds = cell.replace(',', ".").parse().ok().filter(|seconds| (0.0..1e9).contains(seconds));
        seconds.ok_or_else(|| {
            Error::new(format!("found {}; write a time in seconds, such as 0.0025", quoted(cell))).at(column)
        })
    }
}
