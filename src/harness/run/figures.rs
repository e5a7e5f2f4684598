//! Entering the user's own figures into rows. A strategy reports some figures about its search, and
//! each `Figure` of the study is worked out from a verified routing.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use crate::harness::figure::Figure;
use crate::harness::plan::Study;
use crate::harness::routing_figure::RoutingFigure;
use crate::harness::row::{Row, RunSolution};
use crate::harness::statistics::summary::summary_csv;
use crate::harness::store::folder::ResultFolder;
use crate::harness::store::results::{Results, SUMMARY};
use crate::harness::store::runs_csv::column_names;
use crate::harness::store::solutions::{KEEP_THEM, SolutionFiles};
use crate::problem::{Instance, Solution, Status};
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::interrupt::unless_interrupted;
use crate::support::text::plain;

/// The most characters that a figure's name may have.
const LONGEST_NAME: usize = 60;
/// The most figures that a strategy may report in one run. Each figure becomes a column.
const MOST_REPORTED: usize = 100;
/// The names that reports give to lmroute's own figures, where they differ from the columns' names.
const REPORT_NAMES: [&str; 3] = ["time", "wire", "loss"];

impl Study {
    /// Adds `figures` to the study, which then works them out for every routed run. The study also
    /// keeps its solutions, unless its file sets `keep_solutions = false`.
    ///
    /// Fails if two figures have the same name, or if a name is that of a column of `runs.csv`.
    pub fn with_figures(mut self, figures: &[Figure]) -> Result<Self> {
        self.extras.figures.extend_from_slice(figures);
        check_names(&self.extras.figures)?;
        Ok(self)
    }

    /// Works out the study's figures for the new `row`. The row then drops its solution, unless the
    /// study keeps solutions.
    pub(super) fn enter_figures(&self, row: &mut Row) {
        let mut found = std::mem::take(&mut row.solution);
        for figure in &self.extras.figures {
            if row.figures.remove(figure.name()).is_some() {
                let why = "the study has a figure with this name; rename the strategy's figure";
                let key = format!("{} (reported)", figure.name());
                row.figure_errors.insert(key, why.into());
            }
        }
        if let RunSolution::Found(instance, solution) = &mut found {
            solution.figures.clone_from(&row.figures);
            for figure in &self.extras.figures {
                enter(row, figure.name(), figure.of(instance, solution));
            }
        }
        if self.extras.keeps_solutions() {
            row.solution = found;
        }
    }

    /// Says why the study needs a solution that the stored `row` lacks. Returns `None` if the study
    /// can use the row as it is.
    pub(super) fn need_for_solution(&self, row: &Row) -> Option<String> {
        if !lacks_solution(row) {
            return None;
        }
        let has = |name| row.figures.contains_key(name) || row.figure_errors.contains_key(name);
        let mut names = self.extras.figures.iter().map(Figure::name);
        let cause = match names.find(|&name| !has(name)) {
            Some(name) => format!("the figure {}", quoted(name)),
            None if self.extras.keeps_solutions() => "keep_solutions".into(),
            None => return None,
        };
        Some(format!("{cause} needs solutions that were not kept"))
    }
}

/// Works out `figures` from the solutions that a finished study kept in `folder`, and stores them
/// in the folder. No strategy runs, so any build can do this. A figure replaces an earlier figure
/// with the same name.
pub fn add_figures(folder: impl AsRef<Path>, figures: &[Figure]) -> Result<Results> {
    let path = folder.as_ref();
    let in_folder = |error: Error| error.in_file(path.display());
    check_names(figures)?;
    let results = Results::read(path)?;
    if results.missing() > 0 && !path.join(SUMMARY).exists() {
        let message = "the study is unfinished; run its command again";
        return Err(in_folder(Error::new(message)));
    }
    let unkept = results.rows.iter().find(|row| lacks_solution(row));
    if let Some((figure, row)) = figures.first().zip(unkept) {
        return Err(in_folder(Error::new(format!(
            "the figure {} needs solutions that were not kept, such as that of run {}; {KEEP_THEM}",
            quoted(figure.name()),
            row.run
        ))));
    }
    let mut folder = ResultFolder::open(path, &results.origin, &results.study_text, false)?;
    work_out_stored(figures, &mut folder).map_err(in_folder)?;
    folder.finish(summary_csv)
}

/// Whether `row` records a routing that was not kept.
fn lacks_solution(row: &Row) -> bool {
    row.status == Status::Routed && SolutionFiles::of(row).is_none()
}

/// Works out `figures` from every solution that `folder` keeps, because a figure may be new or may
/// have changed. The folder's files are rewritten only if a row has changed.
pub(super) fn work_out_stored(figures: &[Figure], folder: &mut ResultFolder) -> Result<()> {
    if figures.is_empty() {
        return Ok(());
    }
    let rows = &mut folder.results.rows;
    for row in rows.iter().filter(|row| row.status != Status::Routed) {
        refuse_reported(figures, &row.figures, row)?;
    }
    let mut changed = 0;
    for same_problem in rows.chunk_by_mut(|one, other| one.problem_hash == other.problem_hash) {
        let Some(files) = same_problem.iter().find_map(SolutionFiles::of) else {
            continue;
        };
        let instance = files.read_problem()?;
        for row in same_problem {
            changed += usize::from(work_out_again(figures, &instance, row)?);
        }
    }
    if changed > 0 {
        folder.save_changed_rows()?;
    }
    Ok(())
}

/// Works out `figures` from the kept solution of `row`, if the row has one. Returns whether the row
/// has changed.
fn work_out_again(figures: &[Figure], instance: &Instance, row: &mut Row) -> Result<bool> {
    let Some(files) = SolutionFiles::of(row) else {
        return Ok(false);
    };
    let solution = files.read_solution(instance, row)?;
    refuse_reported(figures, &solution.figures, row)?;
    let before = row.clone();
    for figure in figures {
        enter(row, figure.name(), figure.of(instance, &solution));
    }
    unless_interrupted()?;
    Ok(*row != before)
}

/// Fails if one of `figures` would replace a figure that the strategy of `row` has `reported`.
fn refuse_reported(figures: &[Figure], reported: &BTreeMap<String, f64>, row: &Row) -> Result<()> {
    match figures.iter().find(|it| reported.contains_key(it.name())) {
        Some(figure) => Err(Error::new(format!(
            "the strategy {} reports a figure {} of its own; rename your figure",
            quoted(&row.strategy),
            quoted(figure.name())
        ))),
        None => Ok(()),
    }
}

/// Replaces the figures of `row` with those of `source`, which records the same run. A figure that
/// only `row` has stays. Returns whether `row` has changed.
pub(super) fn copy_figures(source: &Row, row: &mut Row) -> bool {
    let before = row.clone();
    for (name, &value) in &source.figures {
        enter(row, name, Ok(value));
    }
    for (name, why) in &source.figure_errors {
        enter(row, name, Err(Error::new(why)));
    }
    *row != before
}

/// Enters the figures that a strategy has reported in `solution`.
pub(super) fn enter_reported(row: &mut Row, solution: &Solution) {
    for (place, (name, &value)) in solution.figures.iter().enumerate() {
        let name = plain(name.trim());
        let value = check_name(&name).map(|()| value);
        let name = String::from_iter(name.chars().take(LONGEST_NAME));
        if place == MOST_REPORTED {
            let why = format!("the strategy reports over {MOST_REPORTED} figures; report fewer");
            return enter(row, &name, Err(Error::new(why)));
        }
        enter(row, &name, value);
    }
}

/// Enters the `value` of the figure `name`, or the reason why the figure has no value.
fn enter(row: &mut Row, name: &str, value: Result<f64>) {
    row.figures.remove(name);
    row.figure_errors.remove(name);
    let why = match value {
        Ok(value) if value.is_finite() => {
            row.figures.insert(name.into(), value);
            return;
        }
        Ok(value) if value.is_nan() => "its value is not a number".into(),
        Ok(_) => "its value is infinite".into(),
        Err(error) => plain(error.to_string().trim()),
    };
    row.figure_errors.insert(name.into(), why);
}

fn check_names(figures: &[Figure]) -> Result<()> {
    let mut seen = HashSet::new();
    for name in figures.iter().map(Figure::name) {
        let place = || format!("figure {}", quoted(name));
        check_name(name).map_err(|error| error.at(place()))?;
        if !seen.insert(name) {
            return Err(Error::new("two figures have this name; rename one").at(place()));
        }
    }
    Ok(())
}

/// The names that a figure must not have. Stored results may hold a figure that is named like a
/// `RoutingFigure`, so those names stay free.
fn reserved_names() -> impl Iterator<Item = &'static str> {
    let free = RoutingFigure::ALL.map(RoutingFigure::column);
    let columns = column_names().filter(move |name| !free.contains(name));
    columns.chain(REPORT_NAMES)
}

/// Fails unless a report can show `name`, and can tell it from the names of lmroute's own figures.
fn check_name(name: &str) -> Result<()> {
    let as_column = name.to_lowercase().replace([' ', '-'], "_");
    let flaw = if name.is_empty() {
        "its name is empty; give it a name".into()
    } else if name.chars().count() > LONGEST_NAME {
        format!("its name has over {LONGEST_NAME} characters; shorten it")
    } else if reserved_names().any(|it| it == as_column) {
        "lmroute has a column with this name; rename the figure".into()
    } else {
        return Ok(());
    };
    Err(Error::new(flaw))
}
