//! `stages.csv`: a line for each stage of each run. A folder has one only if a strategy's stages
//! were counted.

use super::row::Row;
use super::runs_csv::{Cells, places, seconds_cell};
use crate::error::{Error, Result};
use crate::input::Sheet;
use crate::problem::StageStats;
use crate::text::csv_cell;

/// The first four repeat what `runs.csv` says of the run, so that the file can be used alone.
pub(crate) const HEADER: [&str; 11] = [
    "run",
    "benchmark",
    "parameters",
    "strategy",
    "stage",
    "calls",
    "answers",
    "pushes",
    "seconds",
    "total_pushes",
    "total_seconds",
];

pub(crate) fn lines(row: &Row) -> impl Iterator<Item = Vec<String>> {
    row.stages.iter().map(|stage| {
        let mut cells = vec![row.run.to_string()];
        cells.extend(
            [&row.benchmark, &row.parameters, &row.strategy, &stage.name]
                .map(|text| csv_cell(text).into_owned()),
        );
        cells.extend([stage.calls, stage.answers, stage.pushes].map(|count| count.to_string()));
        cells.extend([
            seconds_cell(stage.seconds),
            stage.total_pushes.to_string(),
            seconds_cell(stage.total_seconds),
        ]);
        cells
    })
}

/// Gives `rows`, which are in the order of their runs, their stages. The lines of other runs are
/// passed over: a study that was killed may have written those of a run, and not its row.
pub(crate) fn read_into(rows: &mut [Row], text: &str) -> Result<()> {
    let Some(sheet) = Sheet::below(text, |cells| {
        cells
            .iter()
            .any(|it| it.eq_ignore_ascii_case("total_pushes"))
    })?
    else {
        return Err(Error::new(format!(
            "it has no header; restore the line {}",
            HEADER.join(",")
        )));
    };
    let places = places(&sheet, HEADER.into_iter())?;
    for (line, record) in &sheet.rows {
        let cells = Cells {
            record,
            places: &places,
        };
        let (run, stage) = read_line(&cells).map_err(|error| error.on_line(*line))?;
        let Ok(place) = rows.binary_search_by_key(&run, |row| row.run) else {
            continue;
        };
        if rows[place]
            .stages
            .iter()
            .any(|known| known.name == stage.name)
        {
            return Err(
                Error::new(format!("run {run} has this stage twice; keep one")).on_line(*line),
            );
        }
        rows[place].stages.push(stage);
    }
    Ok(())
}

fn read_line(cells: &Cells<'_>) -> Result<(u64, StageStats)> {
    let stage = StageStats {
        name: cells.text("stage"),
        calls: cells.count("calls")?,
        answers: cells.count("answers")?,
        pushes: cells.count("pushes")?,
        seconds: cells.seconds("seconds")?,
        total_pushes: cells.count("total_pushes")?,
        total_seconds: cells.seconds("total_seconds")?,
    };
    Ok((cells.count("run")?, stage))
}
