//! Writing and reading the subfolder `solutions`, in which a study can keep its verified routings.
//!
//! Each routed run has a solution file, and each problem has a problem file that its runs share.
//! Both files are written whole before the run's row, so a killed study leaves no row without them.

use std::fs;
use std::path::{Path, PathBuf};

use super::report_files::slug;
use crate::harness::row::{Row, RunSolution};
use crate::problem::{Instance, Problem, Solution, Status, verify};
use crate::support::error::{Error, Result, failure};
use crate::support::input::{decode, read_bytes};
use crate::support::output::write_whole;

/// The cure for a solution that was not kept.
pub(crate) const KEEP_THEM: &str =
    "set keep_solutions = true in the study, and run the study again with --prune";
const SUBFOLDER: &str = "solutions";
const PROBLEM_SUFFIX: &str = ".problem.json";
const SOLUTION_SUFFIX: &str = ".solution.json";

/// The paths of the two files that hold one run's problem and solution.
pub(crate) struct SolutionFiles {
    pub(crate) problem: PathBuf,
    pub(crate) solution: PathBuf,
}

impl SolutionFiles {
    /// The files that the result folder `folder` uses for `row`. They may not exist yet.
    fn in_folder(folder: &Path, row: &Row) -> Self {
        let solution = format!("run-{}{SOLUTION_SUFFIX}", row.run);
        Self::beside(folder.join(SUBFOLDER).join(solution), row)
    }

    /// The file `solution`, and the file for the problem of `row` in the same folder.
    fn beside(solution: PathBuf, row: &Row) -> Self {
        // The hash may come from an edited `runs.csv`, so it is made safe for a file name.
        let problem = slug(&row.problem_hash) + PROBLEM_SUFFIX;
        Self {
            problem: solution.with_file_name(problem),
            solution,
        }
    }

    /// The files of `row`, or `None` if its solution was not kept.
    pub(crate) fn of(row: &Row) -> Option<Self> {
        match &row.solution {
            RunSolution::Stored(file) => Some(Self::beside(file.clone(), row)),
            RunSolution::Absent | RunSolution::Found(..) => None,
        }
    }

    pub(crate) fn read_problem(&self) -> Result<Instance> {
        read(&self.problem, |text| {
            Instance::new(Problem::from_json(text)?)
        })
    }

    /// Reads the solution, and checks that it is a legal routing of `instance` with the wire length
    /// in `row`.
    pub(crate) fn read_solution(&self, instance: &Instance, row: &Row) -> Result<Solution> {
        let changed = |what: String| {
            let cure = "restore it, or delete it and run the study again with --prune";
            Error::new(format!("{what}; {cure}"))
        };
        read(&self.solution, |text| {
            let solution = Solution::from_json(text)?;
            verify(instance, &solution)
                .map_err(|why| changed(format!("it is not a legal routing: {why}")))?;
            if solution.wire_length != row.wire_length {
                let what = format!("its wire length is not that of run {}", row.run);
                return Err(changed(what));
            }
            Ok(solution)
        })
    }

    /// Writes both files. A problem file that exists is left alone, because its name is the hash of
    /// its contents.
    fn write(&self, problem: impl FnOnce() -> Result<Vec<u8>>, solution: &[u8]) -> Result<()> {
        if !self.problem.exists() {
            // If the subfolder cannot be made, the write fails and reports the cause.
            let _ = self.problem.parent().map(fs::create_dir);
            write_whole(&self.problem, problem()?)?;
        }
        write_whole(&self.solution, solution)
    }
}

fn read<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let parsed = decode(&read_bytes(path)?).and_then(|text| parse(&text));
    parsed.map_err(|error| error.in_file(path.display()))
}

/// Stores the solution of `row` in the result folder `folder`. The solution comes from memory, or
/// from a folder that is being merged. Afterwards, `row` holds only the path of the new file.
pub(super) fn store(folder: &Path, row: &mut Row) -> Result<()> {
    let files = SolutionFiles::in_folder(folder, row);
    let line = |json: String| (json + "\n").into_bytes();
    if let RunSolution::Found(instance, solution) = &row.solution {
        let problem = || Ok(line(instance.problem().to_json()));
        files.write(problem, &line(solution.to_json()))?;
    } else if let Some(source) = SolutionFiles::of(row) {
        let problem = || read_bytes(&source.problem);
        files.write(problem, &read_bytes(&source.solution)?)?;
    } else {
        // An earlier attempt at this run may have left a solution.
        return remove(&files.solution);
    }
    row.solution = RunSolution::Stored(files.solution);
    Ok(())
}

/// Records in each routed row where the result folder `folder` keeps the row's solution.
pub(super) fn locate(folder: &Path, rows: &mut [Row]) {
    if !folder.join(SUBFOLDER).exists() {
        return;
    }
    for row in rows.iter_mut().filter(|row| row.status == Status::Routed) {
        let file = SolutionFiles::in_folder(folder, row).solution;
        if file.exists() {
            row.solution = RunSolution::Stored(file);
        }
    }
}

/// Removes the kept solution of `row`, if it has one. The problem's file stays, because other runs
/// may share it.
pub(super) fn remove_of(row: &Row) -> Result<()> {
    SolutionFiles::of(row).map_or(Ok(()), |files| remove(&files.solution))
}

/// Removes the solutions and problems that a study kept in the result folder `folder`. Any other
/// files in the subfolder stay.
pub(super) fn remove_all(folder: &Path) -> Result<()> {
    let subfolder = folder.join(SUBFOLDER);
    for entry in fs::read_dir(&subfolder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if name.ends_with(SOLUTION_SUFFIX) || name.ends_with(PROBLEM_SUFFIX) {
            remove(&entry.path())?;
        }
    }
    let _ = fs::remove_dir(subfolder);
    Ok(())
}

/// Removes the file at `path`, if there is one.
fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(cause) if path.exists() => {
            let message = format!(
                "cannot remove it ({}); fix its permissions",
                failure(&cause)
            );
            Err(Error::new(message).in_file(path.display()))
        }
        _ => Ok(()),
    }
}
