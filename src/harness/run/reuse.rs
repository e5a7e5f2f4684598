//! Deciding which stored rows a study keeps. A row is kept only if the study would ask for exactly
//! that run again. A row that no longer fits is deleted only if the user asks for that.

use std::collections::{HashMap, HashSet};

use super::options::RunOptions;
use crate::harness::groups::{distinct, grouped};
use crate::harness::plan::numbering::NumberedTask;
use crate::harness::plan::outline::Outline;
use crate::harness::plan::renamed_points::RenamedPoints;
use crate::harness::plan::{Contender, Study, StudyTask};
use crate::harness::row::Row;
use crate::harness::store::results::Results;
use crate::harness::store::stamp::BuildStamp;
use crate::support::error::{Error, Result};
use crate::support::input::{keyword, quoted};
use crate::support::interrupt::unless_interrupted;

/// The most reasons that a refusal lists.
const MOST_REASONS: usize = 8;

/// The labels of strategies and the names of benchmarks whose rows the user wants redone.
pub(super) struct Redo<'a>(HashSet<&'a str>);

impl<'a> Redo<'a> {
    /// Looks up `names` in `study`. The label of a sweep stands for all strategies of the sweep.
    pub(super) fn of(study: &'a Study, names: &[String]) -> Result<Self> {
        let labels = study
            .contenders
            .iter()
            .flat_map(|it| [&it.group, &it.label]);
        let known = labels.chain(study.benchmarks.iter().map(|it| &it.name));
        let known = distinct(known.map(String::as_str));
        let choices = known.iter().map(|&name| (name, name));
        let find = |name: &String| keyword("strategy or benchmark", name, choices.clone());
        let found = names.iter().map(find).collect::<Result<_>>();
        found.map(Self).map_err(|error| error.at("--redo"))
    }

    fn covers(&self, task: &StudyTask<'_>, contender: &Contender) -> bool {
        let names = [&task.benchmark.name, &contender.label, &contender.group];
        names.iter().any(|name| self.0.contains(name.as_str()))
    }
}

/// A study beside the results that its folder already holds.
pub(super) struct Reuse<'a> {
    pub(super) study: &'a Study,
    /// The tasks that belong in the folder.
    pub(super) tasks: &'a [NumberedTask<'a>],
    pub(super) stored: &'a Results,
    /// The outline of the `stored` results.
    pub(super) outline: &'a Outline,
    pub(super) renamed: &'a RenamedPoints,
    /// The build that is about to run the study.
    pub(super) build: &'a BuildStamp,
}

/// The stored rows by their run numbers. A row that `--redo` covers is in no group.
#[derive(Default)]
struct SortedRows {
    kept: HashSet<u64>,
    /// The rows of strategies that cannot resume. These rows are run again each time.
    repeated: HashSet<u64>,
    /// The rows that no longer fit the study, each with the reason.
    misfits: HashMap<u64, String>,
}

impl Reuse<'_> {
    /// The numbers of the stored rows to keep. Fails if the study needs a permission that `options`
    /// do not give.
    pub(super) fn kept(&self, redo: &Redo<'_>, options: &RunOptions) -> Result<HashSet<u64>> {
        let sorted = self.sort_rows(redo)?;
        // A row without a valid problem holds no result, so nothing is lost with it.
        let reasons = self
            .stored
            .valid_rows()
            .filter_map(|row| sorted.misfits.get(&row.run));
        let reasons = Vec::from_iter(reasons.filter(|_| !options.prune));
        let has_fitting_rows = !sorted.kept.is_empty() || !sorted.repeated.is_empty();
        let needs_join = !options.join && has_fitting_rows && self.is_another_build();
        let objections = [
            (!reasons.is_empty()).then(|| objection_to_misfits(&reasons)),
            needs_join.then(|| self.objection_to_build(&sorted)),
        ];
        refuse(&Vec::from_iter(objections.into_iter().flatten()))?;
        Ok(sorted.kept)
    }

    fn sort_rows(&self, redo: &Redo<'_>) -> Result<SortedRows> {
        let changes = Changes::between(self.outline, &self.study.outline());
        let rows = self.stored.rows.iter().map(|row| (row.run, row));
        let mut unclaimed: HashMap<_, _> = rows.collect();
        let mut sorted = SortedRows::default();
        for NumberedTask { task, runs, .. } in self.tasks {
            let mut hash = None;
            for &(run, contender) in runs {
                let row = unclaimed.remove(&run);
                let Some(row) = row.filter(|_| !redo.covers(task, contender)) else {
                    continue;
                };
                let change = changes.of(row);
                let change = change.or_else(|| self.change_of_problem(row, task, &mut hash));
                if let Some(reason) = change {
                    sorted.misfits.insert(run, reason);
                } else if !contender.options.strategy.can_resume() {
                    sorted.repeated.insert(run);
                } else if let Some(reason) = self.study.need_for_solution(row) {
                    sorted.misfits.insert(run, reason);
                } else {
                    sorted.kept.insert(run);
                }
            }
            unless_interrupted()?;
        }
        let absent = unclaimed.values().map(|row| (row.run, self.absence(row)));
        sorted.misfits.extend(absent);
        Ok(sorted)
    }

    fn is_another_build(&self) -> bool {
        self.stored.origin.build.hash != self.build.hash
    }

    /// Describes the change if the problem of `task` is no longer the problem that `row` ran on.
    /// `hash` caches the hash of the task's problem.
    fn change_of_problem(
        &self,
        row: &Row,
        task: &StudyTask<'_>,
        hash: &mut Option<String>,
    ) -> Option<String> {
        // Generating is slow. If this build last ran the study, it has already made or checked
        // each problem of a built-in family.
        let is_checked = !self.is_another_build()
            && self.stored.origin.joined.is_empty()
            && self.renamed.is_empty();
        let is_certain = is_checked && task.is_built_in();
        let is_same = row.family == task.family()
            && (is_certain || row.problem_hash == *hash.get_or_insert_with(|| task.problem_hash()));
        let benchmark = &row.benchmark;
        (!is_same).then(|| format!("benchmark {} has other problems", quoted(benchmark)))
    }

    /// Says why the study has no run for `row`.
    fn absence(&self, row: &Row) -> String {
        let [label, name] = [&row.strategy, &row.benchmark].map(|it| quoted(it));
        let Study {
            contenders,
            benchmarks,
            ..
        } = self.study;
        let Some(contender) = contenders.iter().position(|it| it.label == row.strategy) else {
            return format!("the study has no strategy {label}");
        };
        let Some(benchmark) = benchmarks.iter().find(|it| it.name == row.benchmark) else {
            return format!("the study has no benchmark named {name}");
        };
        let lacking = if !benchmark.contenders.contains(&contender) {
            format!("strategy {label}")
        } else if !benchmark.seeds.contains(&row.seed) {
            format!("seed {}", row.seed)
        } else if !benchmark
            .points
            .iter()
            .any(|it| it.parameters() == row.parameters)
        {
            format!("sweep point {}", quoted(&row.parameters))
        } else {
            return format!("benchmark {name} has lost problems");
        };
        format!("benchmark {name} has no {lacking}")
    }

    fn objection_to_build(&self, sorted: &SortedRows) -> String {
        let fits =
            |row: &&Row| sorted.kept.contains(&row.run) || sorted.repeated.contains(&row.run);
        let rows = self.stored.rows.iter().filter(fits);
        let own = self.study.unversioned_among(rows);
        let flags = Vec::from_iter(own.iter().map(|label| format!("--redo {}", quoted(label))));
        let redo = if flags.is_empty() {
            "--redo LABEL".into()
        } else {
            flags.join(" ")
        };
        let build = self.stored.origin.build.contrast_with(self.build);
        if sorted.kept.is_empty() {
            return format!("the results of {build}.\nTo replace them, add {redo}");
        }
        format!(
            "the results of {build}.\nTo keep them and run only what is missing, add --join. To redo \
             the strategies that you edited and keep the rest, add --join {redo}"
        )
    }
}

impl Study {
    /// The outline of the results that an earlier version of this study has `stored`.
    pub(super) fn stored_outline(&self, stored: &Results) -> Outline {
        stored.outline(|names, labels| self.earlier(&stored.study_text, names, labels))
    }

    /// The user's own Rust or Python strategies that have no version and have some of `rows`. A
    /// sweep is listed once, by its own label. A new build may have changed these strategies.
    pub(crate) fn unversioned_among<'a>(&self, rows: impl Iterator<Item = &'a Row>) -> Vec<&str> {
        let labels = HashSet::<_>::from_iter(rows.map(|row| &row.strategy));
        let is_listed = |contender: &&Contender| {
            let strategy = &contender.options.strategy;
            strategy.is_foreign && strategy.version.is_none() && labels.contains(&contender.label)
        };
        let listed = self.contenders.iter().filter(is_listed);
        distinct(listed.map(|it| it.group.as_str()))
    }
}

/// The strategies and the benchmarks whose names now stand for something else. Each name maps to a
/// description of the change.
struct Changes {
    strategies: HashMap<String, String>,
    benchmarks: HashMap<String, String>,
}

impl Changes {
    fn between(stored: &Outline, current: &Outline) -> Self {
        let strategies = stored.strategies.iter().filter_map(|old| {
            let change = old.change_to(current.strategy(&old.label)?)?;
            let text = format!("strategy {} {change}", quoted(&old.label));
            Some((old.label.clone(), text))
        });
        let benchmarks = stored.benchmarks.iter().filter_map(|old| {
            let change = old.change_to(current.benchmark(&old.name)?)?;
            let text = format!("benchmark {} {change}", quoted(&old.name));
            Some((old.name.clone(), text))
        });
        Self {
            strategies: strategies.collect(),
            benchmarks: benchmarks.collect(),
        }
    }

    fn of(&self, row: &Row) -> Option<String> {
        let of_strategy = self.strategies.get(&row.strategy);
        of_strategy.or(self.benchmarks.get(&row.benchmark)).cloned()
    }
}

/// Lists why stored rows do not fit the study. `reasons` has one entry for each such row.
fn objection_to_misfits(reasons: &[&String]) -> String {
    let reasons = grouped(reasons, |&&reason| reason);
    let mut text = String::from("rows of a different study. These rows no longer fit:\n");
    for (reason, rows) in reasons.iter().take(MOST_REASONS) {
        let noun = if rows.len() == 1 { "row" } else { "rows" };
        text += &format!("  {} {noun}: {reason}\n", rows.len());
    }
    if let more @ 1.. = reasons.len().saturating_sub(MOST_REASONS) {
        text += &format!("  and rows with {more} more reasons\n");
    }
    text + "To keep these rows, undo the change. To delete only these rows and run what is then \
            missing, add --prune"
}

/// Fails if there are any `objections`. Each objection completes the words "it holds".
fn refuse(objections: &[String]) -> Result<()> {
    if objections.is_empty() {
        return Ok(());
    }
    Err(Error::new(format!(
        "it holds {}.\nOr choose another folder with --out, or start afresh with --overwrite",
        objections.join(".\nIt also holds ")
    )))
}
