//! Totals for each benchmark and strategy: `summary.csv`, and the table for the terminal.

use super::results::{Results, grouped};
use super::row::Row;
use super::statistics::median;
use crate::problem::Status;
use crate::text::{csv, csv_cell, duration, thousands};

/// Sums over some runs. Unsolved runs count with the work that they had done when they stopped.
pub(super) struct Totals<'a>(pub(super) &'a [&'a Row]);

impl Totals<'_> {
    pub(super) fn count(&self, status: Status) -> usize {
        self.0.iter().filter(|row| row.status == status).count()
    }

    pub(super) fn solved(&self) -> usize {
        self.0.iter().filter(|row| row.is_solved()).count()
    }

    pub(super) fn pushes(&self) -> u64 {
        self.0.iter().map(|row| row.pushes).fold(0, u64::saturating_add)
    }

    pub(super) fn seconds(&self) -> f64 {
        self.0.iter().map(|row| row.seconds).sum()
    }

    pub(super) fn wire_length(&self) -> u64 {
        self.0.iter().filter_map(|row| row.wire_length).fold(0, u64::saturating_add)
    }

    pub(super) fn median_pushes(&self) -> f64 {
        self.median_of(|row| row.pushes as f64)
    }

    pub(super) fn median_seconds(&self) -> f64 {
        self.median_of(|row| row.seconds)
    }

    fn median_of(&self, figure: fn(&Row) -> f64) -> f64 {
        median(self.0.iter().filter(|row| row.status != Status::Invalid).map(|row| figure(row)))
    }
}

impl Results {
    pub(super) fn summary_csv(&self) -> String {
        let header = "benchmark,family,parameters,strategy,runs,routed,infeasible,unknown,invalid,\
                      pushes_total,pushes_median,wire_length_total,seconds_total,seconds_median";
        let mut lines = vec![header.split(',').map(String::from).collect::<Vec<_>>()];
        for (key, rows) in grouped(&self.rows, |row| [&row.benchmark, &row.family, &row.parameters, &row.strategy]) {
            let totals = Totals(&rows);
            let mut cells: Vec<_> = key.map(|text| csv_cell(text).into_owned()).into();
            cells.push(rows.len().to_string());
            cells.extend(
                [Status::Routed, Status::Infeasible, Status::Unknown, Status::Invalid]
                    .map(|status| totals.count(status).to_string()),
            );
            cells.extend([
                totals.pushes().to_string(),
                totals.median_pushes().to_string(),
                totals.wire_length().to_string(),
            ]);
            cells.extend([totals.seconds(), totals.median_seconds()].map(|seconds| format!("{seconds:.9}")));
            lines.push(cells);
        }
        csv(lines)
    }

    /// A comparison of the strategies on each benchmark, as text in columns.
    pub fn table(&self) -> String {
        let header = [
            "benchmark",
            "strategy",
            "solved",
            "total pushes",
            "median pushes",
            "total time",
            "median time",
            "mean wire",
        ];
        let mut lines = vec![header.map(String::from)];
        for (benchmark, rows) in grouped(self.valid_rows(), |row| &row.benchmark) {
            for (place, (strategy, rows)) in grouped(rows, |row| &row.strategy).into_iter().enumerate() {
                let (totals, routed) = (Totals(&rows), Totals(&rows).count(Status::Routed));
                lines.push([
                    if place == 0 { benchmark.clone() } else { String::new() },
                    strategy.clone(),
                    format!("{}/{}", totals.solved(), rows.len()),
                    thousands(totals.pushes()),
                    thousands(totals.median_pushes().round() as u64),
                    duration(totals.seconds()),
                    duration(totals.median_seconds()),
                    if routed == 0 {
                        "-".into()
                    } else {
                        format!("{:.1}", totals.wire_length() as f64 / routed as f64)
                    },
                ]);
            }
        }
        let widths: Vec<_> = (0..header.len())
            .map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0))
            .collect();
        let pad = |(column, (cell, &width)): (usize, (&String, &usize))| {
            if column < 2 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        lines
            .iter()
            .map(|line| line.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ") + "\n")
            .collect()
    }
}
