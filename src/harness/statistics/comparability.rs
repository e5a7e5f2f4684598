//! Warning the reader when the times of some rows were not measured under the same conditions.

use std::collections::HashSet;

use crate::harness::groups::grouped;
use crate::harness::row::Row;
use crate::harness::store::results::Results;
use crate::harness::store::stamp::BuildStamp;

/// The strategies count as run at different times if more than one problem in this many is
/// affected. Resuming a study splits only the problems that were under way.
const FEW_PROBLEMS: usize = 10;
/// The most strategies that are named for one build.
const MOST_LABELS: usize = 6;

/// A sentence that says in which ways the conditions of `rows` differ. The sentence begins with a
/// space. The result is empty if the times of `rows` can be compared.
pub(crate) fn mixed_conditions(rows: &[&Row]) -> String {
    let differences = [
        (differ(rows, |row| &row.build), "by different builds"),
        (differ(rows, |row| &row.cpu), "on different processors"),
        (ran_apart(rows), "at different times"),
    ];
    let ways = differences.iter().filter(|(differs, _)| *differs);
    let ways = Vec::from_iter(ways.map(|&(_, way)| way));
    if ways.is_empty() {
        return String::new();
    }
    let ways = ways.join(" and ");
    format!(" The runs were timed {ways}, so their times may not be comparable.")
}

/// Whether `rows` have several values for `condition`. An empty value means that it is not known.
fn differ(rows: &[&Row], condition: fn(&Row) -> &String) -> bool {
    let mut values = HashSet::<_>::from_iter(rows.iter().map(|row| condition(row).as_str()));
    values.remove("");
    values.len() > 1
}

/// Whether the strategies ran at different times on more than a few problems. Normally they take
/// turns on each problem, so that a change in the machine's speed affects them all alike.
fn ran_apart(rows: &[&Row]) -> bool {
    let problems = grouped(rows.iter().copied(), |row| row.problem_key());
    let is_split = |rows: &[&Row]| rows.iter().any(|row| row.started != rows[0].started);
    let split = problems.iter().filter(|(_, rows)| is_split(rows)).count();
    split * FEW_PROBLEMS > problems.len()
}

impl Results {
    /// Everything that a reader must know before quoting or comparing the times of `rows`. Returns
    /// `None` if one release build timed the rows together on one kind of processor.
    pub(crate) fn time_caution(&self, rows: &[&Row]) -> Option<String> {
        let caution = mixed_conditions(rows) + &self.build_notes(rows);
        (!caution.is_empty()).then(|| caution.trim_start().into())
    }

    /// The part of `time_caution` that describes the builds. Each sentence begins with a space.
    pub(super) fn build_notes(&self, rows: &[&Row]) -> String {
        let builds = grouped(rows.iter().copied(), |row| self.origin.build_of(row));
        let Some(&(first, _)) = builds.first() else {
            return String::new();
        };
        let mut sentences = Vec::new();
        if builds.len() > 1 {
            sentences.extend(builds.iter().map(|(build, rows)| work_of(build, rows)));
        }
        if builds.iter().any(|(build, _)| build.kind != first.kind) {
            sentences.push("Times from different kinds of build cannot be compared.".into());
        } else {
            if builds
                .iter()
                .any(|(build, _)| build.compiler != first.compiler)
            {
                sentences.push("The builds also differ in their compilers.".into());
            }
            sentences.extend(first.kind.caution());
        }
        sentences.iter().map(|it| format!(" {it}")).collect()
    }
}

/// A sentence that says which strategies `build` ran in `rows`.
fn work_of(build: &BuildStamp, rows: &[&Row]) -> String {
    let strategies = grouped(rows, |row| row.strategy.as_str());
    let named = strategies.iter().take(MOST_LABELS).map(|&(label, _)| label);
    let mut labels = Vec::from_iter(named).join(", ");
    if let more @ 1.. = strategies.len().saturating_sub(MOST_LABELS) {
        labels += &format!(" and {more} more");
    }
    format!("The {} {} ran {labels}.", build.kind, build.hash)
}
