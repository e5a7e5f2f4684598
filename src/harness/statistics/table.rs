//! The table of results for a terminal. It has a row for each strategy, and shows two benchmarks
//! side by side.

use super::ablation;
use super::totals::{PUSHES, SECONDS, Totals, WIRE, routed_by_all};
use crate::harness::groups::grouped;
use crate::harness::plan::Headline;
use crate::harness::row::Row;
use crate::harness::store::results::Results;
use crate::support::text::{Align, columns, duration, thousands, wrapped};

/// The width at which the text below the table wraps, in characters.
const WIDTH: usize = 80;
/// The headings of each benchmark's columns.
const COLUMNS: [&str; 4] = ["solved", "time", "pushes", "wire"];
/// The explanation that is printed below the table.
const KEY: &str = "Time and pushes (search nodes) are medians, with unsolved runs as the worst; a \
    dash means that half are unsolved, or none were counted. Wire is the mean length, in each \
    chip's unit, on the n problems that all with a figure routed.";

/// The part of the table that shows one benchmark.
struct BenchmarkBlock<'a> {
    title: String,
    /// The label of each strategy, with its cells under `COLUMNS`.
    rows: Vec<(&'a str, [String; 4])>,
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
        for pair in blocks.chunks(2) {
            table += &(side_by_side(pair) + "\n");
        }
        let key = KEY.to_owned() + &Totals(&rows).clock_notes();
        let caution = self.build_notes(&rows);
        for paragraph in [key, remarks(&rows), caution] {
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
        let strategies = grouped(rows, |row| row.strategy.as_str());
        let common = routed_by_all(strategies.iter().map(|(_, rows)| rows));
        let count = common.iter().map(Vec::len).max().unwrap_or(0);
        let rows = strategies
            .iter()
            .zip(&common)
            .map(|((strategy, rows), common)| (*strategy, cells(rows, common)));
        Self {
            title: format!("{benchmark} (n = {count})"),
            rows: rows.collect(),
        }
    }

    /// The block's lines, padded to equal width. The title and headings come first, followed by one
    /// line for each entry of `strategies`. A strategy that did not run on this benchmark gets a
    /// blank line.
    fn lines(&self, strategies: &[&str]) -> Vec<String> {
        let mut widths = COLUMNS.map(width);
        for (_, cells) in &self.rows {
            for (column_width, cell) in widths.iter_mut().zip(cells) {
                *column_width = width(cell).max(*column_width);
            }
        }
        let aligned = |cells: [&str; 4]| {
            let padded = cells
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("{cell:>width$}"));
            Vec::from_iter(padded).join(" ")
        };
        let mut lines = vec![self.title.clone(), aligned(COLUMNS)];
        for strategy in strategies {
            lines.push(
                match self.rows.iter().find(|(label, _)| label == strategy) {
                    Some((_, cells)) => aligned(cells.each_ref().map(String::as_str)),
                    None => String::new(),
                },
            );
        }
        padded_alike(&lines)
    }
}

/// One strategy's cells, in the order of `COLUMNS`. `rows` holds all of the strategy's runs.
/// `common` holds only its runs on problems that every strategy routed.
fn cells(rows: &[&Row], common: &[&Row]) -> [String; 4] {
    let totals = Totals(rows);
    let time = totals.median(SECONDS);
    let pushes = totals.median(PUSHES);
    let wire = Totals(common).sum(WIRE);
    let cells = [
        Some(format!("{}/{}", totals.solved(), rows.len())),
        time.map(|seconds| duration(seconds) + &totals.clock_mark()),
        pushes.map(|pushes| thousands(pushes.round() as u64)),
        wire.map(|wire| format!("{:.1}", wire / common.len() as f64)),
    ];
    cells.map(|cell| cell.unwrap_or("-".into()))
}

/// Prints `blocks` side by side, with a column of strategy labels on the left.
fn side_by_side(blocks: &[BenchmarkBlock<'_>]) -> String {
    let rows = blocks.iter().flat_map(|block| &block.rows);
    let by_strategy = grouped(rows, |(label, _)| *label).into_iter();
    let strategies: Vec<_> = by_strategy.map(|(label, _)| label).collect();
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
