//! `summary.csv`, which has a line of totals for each strategy at each sweep point.

use super::own_figures;
use super::quantiles::median;
use super::totals::{PUSHES, SECONDS, Totals, WIRE};
use crate::harness::groups::grouped;
use crate::harness::routing_figure::RoutingFigure;
use crate::harness::row::{OUTCOMES, Row, RunOutcome, shared_length_unit};
use crate::harness::store::cells::{figure_cell, or_blank, seconds_cell, text_cell};
use crate::harness::store::results::Results;
use crate::harness::store::runs_csv::{FIGURE_PREFIX, NamedColumns};
use crate::problem::Status;
use crate::support::text::csv;

/// The first columns of the file. After them come one column for each outcome, the column
/// `length_unit`, the columns of the routing's figures and of the user's own, and one column for
/// each setting.
const FIRST_COLUMNS: &str = "benchmark,family,parameters,strategy,\
    runs,routed,infeasible,unknown,invalid,\
    pushes_total,pushes_median,wire_length_total,seconds_total,seconds_median";
/// The endings of the names of the columns that summarise one figure.
const FIGURE_COLUMNS: [&str; 3] = ["runs", "total", "median"];

/// The outcomes that have a column. `Invalid` is left out, because the status `invalid` already has
/// a column.
fn outcomes() -> impl Iterator<Item = (&'static str, RunOutcome)> {
    OUTCOMES
        .into_iter()
        .filter(|&(_, outcome)| outcome != RunOutcome::Invalid)
}

/// The text of `summary.csv`.
pub(crate) fn summary_csv(results: &Results) -> String {
    let settings = NamedColumns::of(&results.rows);
    let mut header = Vec::from_iter(FIRST_COLUMNS.split(',').map(String::from));
    header.extend(outcomes().map(|(name, _)| name.replace([' ', '-'], "_")));
    header.push("length_unit".into());
    let mut of_routings = RoutingFigure::ALL.to_vec();
    of_routings.retain(|figure| figure.matters_in(&results.rows));
    for figure in &of_routings {
        header.extend(FIGURE_COLUMNS.map(|ending| format!("{}_{ending}", figure.column())));
    }
    for name in &settings.figures {
        header.extend(FIGURE_COLUMNS.map(|ending| format!("{FIGURE_PREFIX}{name}_{ending}")));
    }
    header.extend(settings.header());
    let mut lines = vec![header];
    for (names, rows) in grouped(&results.rows, |row| {
        [&row.benchmark, &row.family, &row.parameters, &row.strategy]
    }) {
        let mut cells = Vec::from(names.map(|name| text_cell(name)));
        cells.extend(total_cells(&rows));
        for figure in &of_routings {
            cells.extend(figure_cells(
                rows.iter().filter_map(|row| figure.of(row)).collect(),
            ));
        }
        for name in &settings.figures {
            cells.extend(figure_cells(own_figures::values(&rows, name)));
        }
        cells.extend(settings.cells(&rows));
        lines.push(cells);
    }
    csv(lines)
}

/// The cells that summarise `rows`. They start at the column `runs`, and end with the column
/// `length_unit`.
fn total_cells(rows: &[&Row]) -> Vec<String> {
    let totals = Totals(rows);
    let statuses = [
        Status::Routed,
        Status::Infeasible,
        Status::Unknown,
        Status::Invalid,
    ];
    let unit = shared_length_unit(rows);
    let wire = unit.and(totals.sum(|row| WIRE(row).or(Some(0.0))));
    let times = [totals.sum(SECONDS), totals.median(SECONDS)];
    let mut cells = vec![rows.len().to_string()];
    cells.extend(statuses.map(|status| totals.count(status).to_string()));
    cells.extend([totals.sum(PUSHES), totals.median(PUSHES), wire].map(or_blank));
    cells.extend(times.map(|time| or_blank(time.map(seconds_cell))));
    cells.extend(outcomes().map(|(_, outcome)| totals.ended(outcome).to_string()));
    cells.push(or_blank(unit.map(text_cell)));
    cells
}

/// The cells that summarise the `values` of one figure, in the order of `FIGURE_COLUMNS`.
fn figure_cells(values: Vec<f64>) -> [String; 3] {
    let runs = values.len().to_string();
    if values.is_empty() {
        return [runs, String::new(), String::new()];
    }
    let total = figure_cell(values.iter().sum());
    [runs, total, figure_cell(median(values))]
}
