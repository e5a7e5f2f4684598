//! Looking up a kept solution by the number of its run.

use super::results::Results;
use super::solutions::{KEEP_THEM, SolutionFiles};
use crate::harness::row::Row;
use crate::problem::{Instance, Solution, Status};
use crate::support::error::{Error, Result};

impl Results {
    /// Reads the problem and the solution of the run with the number `run`, and verifies the
    /// solution again. Fails if the run found no routing, or if the study did not keep its
    /// solutions.
    pub fn solution(&self, run: u64) -> Result<(Instance, Solution)> {
        let (row, files) = self.solution_files(run)?;
        let instance = files.read_problem()?;
        let solution = files.read_solution(&instance, row)?;
        Ok((instance, solution))
    }

    /// The row of `run`, and the files that hold the run's problem and solution.
    pub(crate) fn solution_files(&self, run: u64) -> Result<(&Row, SolutionFiles)> {
        let Some(row) = self.row(run) else {
            return Err(Error::new(format!(
                "there is no run {run}; take a number from the column `run` of runs.csv"
            )));
        };
        match SolutionFiles::of(row) {
            Some(files) => Ok((row, files)),
            None if row.status == Status::Routed => Err(Error::new(format!(
                "the solution of run {run} was not kept; {KEEP_THEM}"
            ))),
            None => Err(Error::new(format!(
                "run {run} has no routing, because its status is {} ({}); name a routed run",
                row.status, row.reason
            ))),
        }
    }
}
