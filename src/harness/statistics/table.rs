//! The table for the terminal: strategies down the side, and two benchmarks across.

use super::ablation;
use super::summary::{PUSHES, SECONDS, Totals, WIRE, routed_by_all};
use crate::harness::plan::Headline;
use crate::harness::store::results::{Results, grouped};
use crate::harness::store::row::Row;
use crate::support::text::{Align, columns, duration, thousands, wrapped};

const WIDTH: usize = 80;
const COLUMNS: [&str; 4] = ["solved", "time", "pushes", "wire"];
const KEY: &str = "Time and pushes (search nodes) are medians, with unsolved runs as the worst; a dash means that half \
                   are unsolved, or none were counted. Wire is the mean length, in each chip's unit, on the n \
                   problems that all with a figure routed.";

/// One benchmark's columns.
struct Block<'a> {
    title: String,
    cells: Vec<(&'a str, [String; 4])>,
}

impl Results {
    /// A comparison of the strategies on the benchmarks, as text in columns, with a key. If the
    /// study names a `headline`, it shows only that.
    pub fn table(&self) -> String {
        self.table_of(&self.origin.headline)
    }

    /// The same for every benchmark and strategy.
    pub fn full_table(&self) -> String {
        self.table_of(&Headline::default())
    }

    fn table_of(
        &self,
        Headline {
            benchmarks,
            strategies,
        }: &Headline,
    ) -> String {
        let has = |names: &[String], name: &String| names.is_empty() || names.contains(name);
        let is_shown =
            |row: &&Row| has(benchmarks, &row.benchmark) && has(strategies, &row.strategy);
        let rows: Vec<_> = self.valid_rows().filter(is_shown).collect();
        let by_strategy = grouped(rows.iter().copied(), |row| row.strategy.as_str());
        let blocks: Vec<_> = grouped(rows.iter().copied(), |row| &row.benchmark)
            .iter()
            .map(block)
            .collect();
        let mut table: String = blocks.chunks(2).map(|pair| band(pair) + "\n").collect();
        let remarks = by_strategy
            .iter()
            .map(|(strategy, rows)| (strategy, Totals(rows).remarks().join(", ")));
        let remarks = remarks
            .filter(|it| !it.1.is_empty())
            .map(|(strategy, remarks)| format!(" {strategy}: {remarks}."));
        for paragraph in [
            KEY.to_owned() + &Totals(&rows).clock_notes(),
            remarks.collect(),
            self.origin.build_kind.caution().unwrap_or_default(),
        ] {
            table.extend(
                wrapped(&paragraph, WIDTH)
                    .into_iter()
                    .map(|line| line + "\n"),
            );
        }
        table + &self.ablation_table()
    }

    /// Empty unless the study turns stages off.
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

fn block<'a>((benchmark, rows): &(&String, Vec<&'a Row>)) -> Block<'a> {
    let entrants = grouped(rows.iter().copied(), |row| row.strategy.as_str());
    let common = routed_by_all(&Vec::from_iter(entrants.iter().map(|(_, rows)| &rows[..])));
    let cells = entrants
        .iter()
        .zip(&common)
        .map(|((strategy, rows), common)| {
            let totals = Totals(rows);
            let cells = [
                Some(format!("{}/{}", totals.solved(), rows.len())),
                totals
                    .median(SECONDS)
                    .map(|seconds| duration(seconds) + &totals.clock_mark()),
                totals
                    .median(PUSHES)
                    .map(|pushes| thousands(pushes.round() as u64)),
                Totals(common)
                    .sum(WIRE)
                    .map(|wire| format!("{:.1}", wire / common.len() as f64)),
            ];
            (*strategy, cells.map(|cell| cell.unwrap_or("-".into())))
        });
    Block {
        title: format!(
            "{benchmark} (n = {})",
            common.iter().map(Vec::len).max().unwrap_or(0)
        ),
        cells: cells.collect(),
    }
}

fn band(blocks: &[Block<'_>]) -> String {
    let width = |text: &str| text.chars().count();
    let names = grouped(blocks.iter().flat_map(|block| &block.cells), |cells| {
        cells.0
    });
    let side = names.iter().map(|(name, _)| width(name)).max().unwrap_or(0);
    let mut lines: Vec<_> = ["", ""]
        .into_iter()
        .chain(names.iter().map(|it| it.0))
        .map(|name| format!("{name:side$}"))
        .collect();
    for Block { title, cells } in blocks {
        let widths = [0, 1, 2, 3].map(|at| {
            cells
                .iter()
                .map(|it| width(&it.1[at]))
                .fold(width(COLUMNS[at]), usize::max)
        });
        let row = |cells: [&str; 4]| {
            [0, 1, 2, 3]
                .map(|at| format!("{:>1$}", cells[at], widths[at]))
                .join(" ")
        };
        let of_name = |name| {
            cells
                .iter()
                .find(|it| it.0 == name)
                .map_or(String::new(), |it| row(it.1.each_ref().map(|it| &it[..])))
        };
        let whole = width(&row(COLUMNS)).max(width(title));
        lines[0] += &format!("  {title:whole$}");
        let rows = [row(COLUMNS)]
            .into_iter()
            .chain(names.iter().map(|it| of_name(it.0)));
        lines[1..]
            .iter_mut()
            .zip(rows)
            .for_each(|(line, row)| *line += &format!("  {row:whole$}"));
    }
    lines
        .iter()
        .map(|line| line.trim_end().to_owned() + "\n")
        .collect()
}
