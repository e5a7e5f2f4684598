//! Writing and reading `stages.csv`, `progress.csv` and `figure_errors.csv`, which can have several
//! lines for each run. A result folder has these files only if some run has lines for them.

use super::cells::{
    COST, COUNT, CsvLine, SECONDS, TEXT, places, seconds_cell, sheet_with, text_cell,
};
use crate::harness::row::{Milestone, Row};
use crate::problem::StageStats;
use crate::support::error::{Error, Result};

/// The first columns of each file. They repeat what `runs.csv` says about the run, so that the file
/// can be used alone.
const OF_THE_RUN: [&str; 4] = ["run", "benchmark", "parameters", "strategy"];

/// A CSV file that has any number of lines for each run.
pub(crate) struct DetailFile {
    pub(crate) file: &'static str,
    /// The columns that are specific to this file. They come after the columns that identify the
    /// run.
    columns: &'static [&'static str],
    /// Returns the lines for one run. Each line has a cell for each entry of `columns`.
    write: fn(&Row) -> Vec<Vec<String>>,
    /// Parses one line of the file, and adds the line's data to the given row.
    read: fn(&CsvLine<'_>, &mut Row) -> Result<()>,
}

pub(crate) const DETAIL_FILES: [DetailFile; 3] = [
    DetailFile {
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
    DetailFile {
        file: "progress.csv",
        columns: &["objective", "pushes", "seconds", "best", "bound"],
        write: |row| {
            row.progress
                .milestones
                .iter()
                .map(|it| milestone_cells(row, it))
                .collect()
        },
        read: read_milestone,
    },
    DetailFile {
        file: "figure_errors.csv",
        columns: &["figure", "reason"],
        write: |row| row.figure_errors.iter().map(figure_error_cells).collect(),
        read: read_figure_error,
    },
];

impl DetailFile {
    pub(crate) fn header(&self) -> Vec<String> {
        OF_THE_RUN
            .iter()
            .chain(self.columns)
            .map(|&name| name.into())
            .collect()
    }

    /// The lines of this file for the run `row`.
    pub(crate) fn lines(&self, row: &Row) -> Vec<Vec<String>> {
        let mut lines = (self.write)(row);
        for line in &mut lines {
            let of_the_run = [
                row.run.to_string(),
                text_cell(&row.benchmark),
                text_cell(&row.parameters),
                text_cell(&row.strategy),
            ];
            line.splice(..0, of_the_run);
        }
        lines
    }

    /// Parses the file's `text`, and adds the data from each line to the matching row. `rows` must
    /// be sorted by run. Lines without a matching row are skipped. Such lines occur if a study is
    /// killed after it writes a run's details but before it writes the run's row.
    pub(crate) fn read_into(&self, rows: &mut [Row], text: &str) -> Result<()> {
        let Some(sheet) = sheet_with(text, self.columns[self.columns.len() - 1])? else {
            let header = self.header().join(",");
            return Err(Error::new(format!(
                "it has no header; restore the line {header}"
            )));
        };
        let places = places(&sheet, OF_THE_RUN.iter().chain(self.columns).copied())?;
        for (number, record) in &sheet.rows {
            let line = CsvLine {
                record,
                places: &places,
            };
            self.read_line(&line, rows)
                .map_err(|error| error.on_line(*number))?;
        }
        Ok(())
    }

    fn read_line(&self, line: &CsvLine<'_>, rows: &mut [Row]) -> Result<()> {
        let run = line.read("run", COUNT)?;
        match rows.binary_search_by_key(&run, |row| row.run) {
            Ok(place) => (self.read)(line, &mut rows[place]),
            Err(_) => Ok(()),
        }
    }
}

fn stage_cells(stage: &StageStats) -> Vec<String> {
    vec![
        text_cell(&stage.name),
        stage.calls.to_string(),
        stage.answers.to_string(),
        stage.pushes.to_string(),
        seconds_cell(stage.seconds),
        stage.total_pushes.to_string(),
        seconds_cell(stage.total_seconds),
    ]
}

fn read_stage(line: &CsvLine<'_>, row: &mut Row) -> Result<()> {
    let name = line.read("stage", TEXT)?;
    if row.stages.iter().any(|known| known.name == name) {
        return Err(Error::new(format!(
            "run {} has this stage twice; keep one",
            row.run
        )));
    }
    row.stages.push(StageStats {
        name,
        calls: line.read("calls", COUNT)?,
        answers: line.read("answers", COUNT)?,
        pushes: line.read("pushes", COUNT)?,
        seconds: line.read("seconds", SECONDS)?,
        total_pushes: line.read("total_pushes", COUNT)?,
        total_seconds: line.read("total_seconds", SECONDS)?,
    });
    Ok(())
}

fn milestone_cells(row: &Row, milestone: &Milestone) -> Vec<String> {
    let objective = if row.lowers_loss() {
        "loss_db"
    } else {
        "wire_length"
    };
    vec![
        objective.into(),
        milestone.pushes.to_string(),
        seconds_cell(milestone.seconds),
        milestone.best.to_string(),
        milestone.bound.to_string(),
    ]
}

fn read_milestone(line: &CsvLine<'_>, row: &mut Row) -> Result<()> {
    let milestone = Milestone {
        pushes: line.read("pushes", COUNT)?,
        seconds: line.read("seconds", SECONDS)?,
        best: line.read("best", COST)?,
        bound: line.read("bound", COST)?,
    };
    // The milestone is inserted in order, because a spreadsheet may have reordered the lines.
    let place = row
        .progress
        .milestones
        .partition_point(|it| (it.pushes, it.seconds) <= (milestone.pushes, milestone.seconds));
    row.progress.milestones.insert(place, milestone);
    Ok(())
}

fn figure_error_cells((name, reason): (&String, &String)) -> Vec<String> {
    vec![text_cell(name), text_cell(reason)]
}

fn read_figure_error(line: &CsvLine<'_>, row: &mut Row) -> Result<()> {
    let name = line.read("figure", TEXT)?;
    row.figure_errors.insert(name, line.read("reason", TEXT)?);
    Ok(())
}
