//! The table of results for a terminal. It has a row for each strategy, and shows two benchmarks
//! side by side if there is room.

use super::totals::{PUSHES, SECONDS, Totals, WIRE, routed_by_all};
use super::{ablation, own_figures};
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::Headline;
use crate::harness::routing_figure::RoutingFigure;
use crate::harness::row::{Row, shared_length_unit};
use crate::harness::store::results::Results;
use crate::problem::WAVEGUIDES;
use crate::support::text::{Align, columns, duration, rounded, thousands, wrapped};

/// The width at which the text below the table wraps, in characters.
const WIDTH: usize = 80;
/// The explanation of the columns for time and pushes, which is printed below the table.
const KEY: &str = "Time and pushes (search nodes) are medians, with unsolved runs as the worst; a \
    dash means that half are unsolved, or none were counted.";

/// The part of the table that shows one benchmark.
struct BenchmarkBlock<'a> {
    title: String,
    headings: Vec<String>,
    /// The label of each strategy, with its cells under `headings`.
    rows: Vec<(&'a str, Vec<String>)>,
}

impl Results {
    /// A text table that compares the strategies on the benchmarks, with a key below it. If the
    /// study has a `headline`, the table shows only the benchmarks and strategies listed there.
    pub fn table(&self) -> String {
        self.table_of(&self.origin.headline)
    }

    /// Like [`Self::table`], but shows every benchmark and strategy, ignoring the study's
    /// `headline`.
    pub fn full_table(&self) -> String {
        self.table_of(&Headline::default())
    }

    fn table_of(&self, headline: &Headline) -> String {
        let has = |names: &[String], name: &String| names.is_empty() || names.contains(name);
        let is_shown = |row: &&Row| {
            has(&headline.benchmarks, &row.benchmark) && has(&headline.strategies, &row.strategy)
        };
        let rows: Vec<_> = self.valid_rows().filter(is_shown).collect();
        let blocks: Vec<_> = grouped(rows.iter().copied(), |row| &row.benchmark)
            .into_iter()
            .map(|(benchmark, rows)| BenchmarkBlock::of(benchmark, rows))
            .collect();
        let mut table = String::new();
        let has_figures = rows.iter().any(|row| !row.figures.is_empty());
        let is_wide = has_figures || !routing_figures(&rows).is_empty();
        for blocks in blocks.chunks(if is_wide { 1 } else { 2 }) {
            table += &(side_by_side(blocks) + "\n");
        }
        let mut paragraphs = vec![key(&rows, has_figures), remarks(&rows)];
        if self.missing() == 0 {
            paragraphs.extend(unequal_problem_notes(&rows));
        }
        paragraphs.extend(own_figures::error_notes(&self.rows));
        paragraphs.extend(own_figures::gap_notes(&rows));
        paragraphs.push(self.build_notes(&rows));
        for paragraph in paragraphs {
            for line in wrapped(&paragraph, WIDTH) {
                table += &(line + "\n");
            }
        }
        table + &self.ablation_table()
    }

    /// The table that shows the benefit of each stage, with an explanation of the table. Empty
    /// unless the study turns stages off.
    fn ablation_table(&self) -> String {
        let rows = self.ablation();
        if rows.is_empty() {
            return String::new();
        }
        let table = columns(
            ablation::HEADER.map(|name| (name, Align::Left)),
            rows.iter().map(ablation::Absence::cells),
        );
        format!("\n{table}\n{}\n", wrapped(ablation::KEY, WIDTH).join("\n"))
    }
}

/// The explanation of the table that shows `rows`.
fn key(rows: &[&Row], has_figures: bool) -> String {
    let unit = match shared_length_unit(rows) {
        Some(WAVEGUIDES) => WAVEGUIDES,
        _ => "each chip's unit",
    };
    let mut key = format!(
        "{KEY} Wire is the mean length in {unit}, over the n problems that were routed by every \
         strategy whose wire is shown."
    );
    if !routing_figures(rows).is_empty() {
        key += " The columns after the wire are means on the same problems.";
    } else if has_figures {
        key += " Your own figures are means on the same problems.";
    }
    key + &Totals(rows).clock_notes()
}

/// The figures of the routings that the table shows for `rows`. One column is enough for the drive.
fn routing_figures(rows: &[&Row]) -> Vec<RoutingFigure> {
    let mut figures = RoutingFigure::ALL.to_vec();
    figures.retain(|&it| it != RoutingFigure::DriveMw && it.matters_in(rows.iter().copied()));
    figures
}

/// One note for each benchmark whose strategies did not all run on the same problems. Such a
/// benchmark arises when `merge` joins studies that have different seeds or sweep points.
fn unequal_problem_notes(rows: &[&Row]) -> Vec<String> {
    let mut notes = Vec::new();
    for (benchmark, rows) in grouped(rows.iter().copied(), |row| &row.benchmark) {
        let problems = distinct(rows.iter().map(|row| row.problem_key())).len();
        let strategies = distinct(rows.iter().map(|row| &row.strategy)).len();
        if rows.len() < problems * strategies {
            notes.push(format!(
                "In {benchmark}, the strategies ran on different problems, so their times and \
                 pushes cannot be compared."
            ));
        }
    }
    notes
}

/// One sentence for each strategy that has unsolved runs or unconfirmed proofs in `rows`.
fn remarks(rows: &[&Row]) -> String {
    let mut text = String::new();
    for (strategy, rows) in grouped(rows.iter().copied(), |row| &row.strategy) {
        let remarks = Totals(&rows).remarks();
        if !remarks.is_empty() {
            text += &format!(" {strategy}: {}.", remarks.join(", "));
        }
    }
    text
}

impl<'a> BenchmarkBlock<'a> {
    fn of(benchmark: &str, rows: Vec<&'a Row>) -> Self {
        let figures = own_figures::names(rows.iter().copied());
        let of_routings = routing_figures(&rows);
        let strategies = grouped(rows, |row| row.strategy.as_str());
        let common = routed_by_all(strategies.iter().map(|(_, rows)| rows));
        let count = common.iter().map(Vec::len).max().unwrap_or(0);
        let unit = shared_length_unit(&common.concat());
        let mut headings = Vec::from(["solved", "time", "pushes"].map(String::from));
        headings.push(wire_heading(unit));
        headings.extend(of_routings.iter().map(|figure| figure.column().into()));
        headings.extend(figures.iter().copied().cloned());
        let mut rows = Vec::new();
        for ((strategy, all), common) in strategies.iter().zip(&common) {
            let mut cells = Vec::from(work_cells(all));
            cells.push(unit.and(wire_cell(common)));
            cells.extend(
                of_routings
                    .iter()
                    .map(|it| mean_cell(common, |row| it.of(row))),
            );
            let own_cell =
                |&name: &&String| mean_cell(common, |row| row.figures.get(name).copied());
            cells.extend(figures.iter().map(own_cell));
            let cells = cells.into_iter().map(|cell| cell.unwrap_or("-".into()));
            rows.push((*strategy, cells.collect()));
        }
        Self {
            title: format!("{benchmark} (n = {count})"),
            headings,
            rows,
        }
    }

    /// The block's lines, padded to equal width. The title and headings come first, followed by one
    /// line for each entry of `strategies`. A strategy that did not run on this benchmark gets a
    /// blank line.
    fn lines(&self, strategies: &[&str]) -> Vec<String> {
        let mut widths = Vec::from_iter(self.headings.iter().map(|heading| width(heading)));
        for (_, cells) in &self.rows {
            for (column_width, cell) in widths.iter_mut().zip(cells) {
                *column_width = width(cell).max(*column_width);
            }
        }
        let aligned = |cells: &[String]| {
            let padded = cells
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:>width$}"));
            Vec::from_iter(padded).join(" ")
        };
        let mut lines = vec![self.title.clone(), aligned(&self.headings)];
        for strategy in strategies {
            lines.push(
                match self.rows.iter().find(|(label, _)| label == strategy) {
                    Some((_, cells)) => aligned(cells),
                    None => String::new(),
                },
            );
        }
        padded_alike(&lines)
    }
}

/// The heading of the column for wire lengths in `unit`. The key below the table explains lengths
/// that count waveguides, and lengths in older results, which record no unit.
fn wire_heading(unit: Option<&str>) -> String {
    match unit {
        Some(WAVEGUIDES | "") => "wire".into(),
        Some(unit) => format!("wire ({unit})"),
        None => "wire (units differ)".into(),
    }
}

/// The cells for the solved runs, the time and the pushes. `rows` holds all of a strategy's runs.
fn work_cells(rows: &[&Row]) -> [Option<String>; 3] {
    let totals = Totals(rows);
    let time = totals.median(SECONDS);
    let pushes = totals.median(PUSHES);
    [
        Some(format!("{}/{}", totals.solved(), rows.len())),
        time.map(|seconds| duration(seconds) + &totals.clock_mark()),
        pushes.map(|pushes| thousands(pushes.round() as u64)),
    ]
}

/// The mean wire length of `rows`.
fn wire_cell(rows: &[&Row]) -> Option<String> {
    let total = Totals(rows).sum(WIRE)?;
    Some(format!("{:.1}", total / rows.len() as f64))
}

/// The mean of a `figure`, or `None` unless all `rows` have a value.
fn mean_cell(rows: &[&Row], figure: impl Fn(&Row) -> Option<f64>) -> Option<String> {
    let total: f64 = rows.iter().map(|row| figure(row)).sum::<Option<_>>()?;
    (!rows.is_empty()).then(|| rounded(total / rows.len() as f64))
}

/// Prints `blocks` side by side, with a column of strategy labels on the left.
fn side_by_side(blocks: &[BenchmarkBlock<'_>]) -> String {
    let rows = blocks.iter().flat_map(|block| &block.rows);
    let strategies = distinct(rows.map(|(label, _)| *label));
    let mut lines = padded_alike(&[&["", ""], &strategies[..]].concat());
    for block in blocks {
        for (line, part) in lines.iter_mut().zip(block.lines(&strategies)) {
            *line += &format!("  {part}");
        }
    }
    lines
        .iter()
        .map(|line| line.trim_end().to_owned() + "\n")
        .collect()
}

/// Pads each line with spaces, so that all lines are as wide as the longest line.
fn padded_alike(lines: &[impl AsRef<str>]) -> Vec<String> {
    let lines = || lines.iter().map(AsRef::as_ref);
    let longest = lines().map(width).max().unwrap_or(0);
    lines().map(|line| format!("{line:longest$}")).collect()
}

fn width(text: &str) -> usize {
    text.chars().count()
}
