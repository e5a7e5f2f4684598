//! `stages.csv` and `progress.csv`, which have several lines for a run. A folder has each only if a
//! run has such lines.

use super::runs_csv::{Cells, places, seconds_cell};
use crate::harness::row::{Milestone, Row};
use crate::problem::StageStats;
use crate::support::error::{Error, Result};
use crate::support::input::Sheet;
use crate::support::text::csv_cell;

/// These repeat what `runs.csv` says of the run, so that each file can be used alone.
const OF_THE_RUN: [&str; 4] = ["run", "benchmark", "parameters", "strategy"];

pub(crate) struct Details {
    pub(crate) file: &'static str,
    columns: &'static [&'static str],
    /// The cells under `columns`.
    write: fn(&Row) -> Vec<Vec<String>>,
    read: fn(&Cells<'_>, &mut Row) -> Result<()>,
}

pub(crate) const DETAILS: [Details; 2] = [
    Details {
        file: "stages.csv",
        columns: &[
            "stage",
            "calls",
            "answers",
            "pushes",
            "seconds",
            "total_pushes",
            "total_seconds",
        ],
        write: |row| row.stages.iter().map(stage_cells).collect(),
        read: read_stage,
    },
    Details {
        file: "progress.csv",
        columns: &["objective", "pushes", "seconds", "best", "bound"],
        write: |row| {
            row.progress
                .0
                .iter()
                .map(|it| milestone_cells(row, it))
                .collect()
        },
        read: read_milestone,
    },
];

impl Details {
    pub(crate) fn header(&self) -> Vec<String> {
        OF_THE_RUN
            .iter()
            .chain(self.columns)
            .map(|&name| name.into())
            .collect()
    }

    pub(crate) fn lines(&self, row: &Row) -> Vec<Vec<String>> {
        let whole = |own| {
            let names = [&row.benchmark, &row.parameters, &row.strategy];
            let names = names.map(|text| csv_cell(text).into_owned());
            [row.run.to_string()]
                .into_iter()
                .chain(names)
                .chain(own)
                .collect()
        };
        (self.write)(row).into_iter().map(whole).collect()
    }

    /// Gives `rows`, which are in the order of their runs, their lines. Those of other runs are
    /// passed over: a study that was killed may have written the lines of a run, and not its row.
    pub(crate) fn read_into(&self, rows: &mut [Row], text: &str) -> Result<()> {
        let last = self.columns[self.columns.len() - 1];
        let Some(sheet) = Sheet::below(text, |cells| {
            cells.iter().any(|it| it.eq_ignore_ascii_case(last))
        })?
        else {
            let header = self.header().join(",");
            return Err(Error::new(format!(
                "it has no header; restore the line {header}"
            )));
        };
        let places = places(&sheet, OF_THE_RUN.iter().chain(self.columns).copied())?;
        for (line, record) in &sheet.rows {
            let cells = Cells {
                record,
                places: &places,
            };
            let read = cells.count("run").and_then(|run| {
                let place = rows.binary_search_by_key(&run, |row| row.run);
                place.map_or(Ok(()), |place| (self.read)(&cells, &mut rows[place]))
            });
            read.map_err(|error| error.on_line(*line))?;
        }
        Ok(())
    }
}

fn stage_cells(stage: &StageStats) -> Vec<String> {
    vec![
        csv_cell(&stage.name).into_owned(),
        stage.calls.to_string(),
        stage.answers.to_string(),
        stage.pushes.to_string(),
        seconds_cell(stage.seconds),
        stage.total_pushes.to_string(),
        seconds_cell(stage.total_seconds),
    ]
}

fn read_stage(cells: &Cells<'_>, row: &mut Row) -> Result<()> {
    let name = cells.text("stage");
    if row.stages.iter().any(|known| known.name == name) {
        return Err(Error::new(format!(
            "run {} has this stage twice; keep one",
            row.run
        )));
    }
    row.stages.push(StageStats {
        name,
        calls: cells.count("calls")?,
        answers: cells.count("answers")?,
        pushes: cells.count("pushes")?,
        seconds: cells.seconds("seconds")?,
        total_pushes: cells.count("total_pushes")?,
        total_seconds: cells.seconds("total_seconds")?,
    });
    Ok(())
}

fn milestone_cells(row: &Row, milestone: &Milestone) -> Vec<String> {
    vec![
        if row.lowers_loss() {
            "loss_db"
        } else {
            "wire_length"
        }
        .into(),
        milestone.pushes.to_string(),
        seconds_cell(milestone.seconds),
        milestone.best.to_string(),
        milestone.bound.to_string(),
    ]
}

fn read_milestone(cells: &Cells<'_>, row: &mut Row) -> Result<()> {
    let cost = |column| cells.amount(column, "a wire length or a loss, such as 4.5");
    let milestone = Milestone {
        pushes: cells.count("pushes")?,
        seconds: cells.seconds("seconds")?,
        best: cost("best")?,
        bound: cost("bound")?,
    };
    // A spreadsheet may have sorted the lines.
    let place = row
        .progress
        .0
        .partition_point(|it| (it.pushes, it.seconds) <= (milestone.pushes, milestone.seconds));
    row.progress.0.insert(place, milestone);
    Ok(())
}
