//! Giving each run its number, and each problem its number and its shard.
//!
//! A new study is numbered in its own order. When a study grows, everything that already has a
//! number keeps that number, and the new runs get the next numbers. The shards of a study never see
//! each other's rows. They agree because each shard stores the numbering of the whole study.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::renamed_points::RenamedPoints;
use super::shard::Shard;
use super::study::{Contender, Study};
use super::task::StudyTask;
use crate::harness::groups::grouped;
use crate::harness::row::Row;

/// All the numbers that a result folder has given out.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Numbering {
    next_run: u64,
    /// For each series, its problems by their numbers. A series is the list of problems of one
    /// benchmark at one sweep point with one seed.
    series: BTreeMap<String, BTreeMap<u64, NumberedProblem>>,
}

#[derive(Serialize, Deserialize)]
struct NumberedProblem {
    /// The hash of a problem from a file. Empty for a generated problem.
    hash: String,
    shard: usize,
    /// The label of each strategy, with the number of its run.
    runs: Vec<(String, u64)>,
}

/// A task with the numbers that it has in one result folder.
pub(crate) struct NumberedTask<'a> {
    pub(crate) task: StudyTask<'a>,
    /// The value for the column `instance`.
    pub(crate) instance: u64,
    /// The number and the contender of each run.
    pub(crate) runs: Vec<(u64, &'a Contender)>,
}

fn series_key(benchmark: &str, parameters: &str, seed: u64) -> String {
    format!("{benchmark}\n{parameters}\n{seed}")
}

fn series_of(row: &Row) -> String {
    series_key(&row.benchmark, &row.parameters, row.seed)
}

/// The hash by which the problem of `row` is recognised in its series.
fn listed_hash(row: &Row) -> &str {
    if row.is_from_file() {
        &row.problem_hash
    } else {
        ""
    }
}

impl Numbering {
    /// The numbering of a folder that holds `rows` for `shard`. `stored` is the folder's stored
    /// numbering, and `spent` is the number of runs that the folder's study had.
    pub(crate) fn of_folder(
        study: &Study,
        shard: Shard,
        rows: &[Row],
        stored: Option<Self>,
        spent: u64,
    ) -> Self {
        if let Some(stored) = stored
            && rows.iter().all(|row| stored.problem_of(row).is_some())
        {
            return stored;
        }
        // A folder that has never grown is numbered in the study's order, even where rows are
        // missing.
        let mut in_order = Self::default();
        in_order.number(study, shard);
        let is_in_order = |row| {
            in_order
                .problem_of(row)
                .is_some_and(|it| it.hash == listed_hash(row))
        };
        if rows.iter().all(is_in_order) {
            return in_order;
        }
        Self::of_rows(rows, shard, spent)
    }

    /// Moves each series of a renamed sweep point to the point's new name.
    pub(crate) fn with_points(mut self, renamed: &RenamedPoints) -> Self {
        let new_key = |key: &str| {
            let (point, seed) = key.rsplit_once('\n')?;
            let (benchmark, parameters) = point.rsplit_once('\n')?;
            let parameters = renamed.new_name(benchmark, parameters)?;
            Some(series_key(benchmark, parameters, seed.parse().ok()?))
        };
        for old in Vec::from_iter(self.series.keys().cloned()) {
            if let Some(new) = new_key(&old)
                && let Some(problems) = self.series.remove(&old)
            {
                self.series.insert(new, problems);
            }
        }
        self
    }

    /// The problem of `row`, provided that this numbering gives the row's run the row's number.
    fn problem_of(&self, row: &Row) -> Option<&NumberedProblem> {
        let problem = self.series.get(&series_of(row))?.get(&row.instance)?;
        (problem.run_of(&row.strategy) == Some(row.run)).then_some(problem)
    }

    /// A numbering that has only the numbers of `rows`. New runs get numbers from `spent` upwards.
    fn of_rows(rows: &[Row], shard: Shard, spent: u64) -> Self {
        let mut numbering = Self {
            next_run: spent,
            ..Self::default()
        };
        for row in rows {
            let series = numbering.series.entry(series_of(row)).or_default();
            let problem = series
                .entry(row.instance)
                .or_insert_with(|| NumberedProblem {
                    hash: listed_hash(row).into(),
                    shard: shard.index,
                    runs: Vec::new(),
                });
            problem.runs.push((row.strategy.clone(), row.run));
            numbering.next_run = numbering.next_run.max(row.run.saturating_add(1));
        }
        numbering
    }

    /// Numbers whatever in `study` has no number yet. Returns the tasks of `shard`.
    pub(crate) fn number<'a>(&mut self, study: &'a Study, shard: Shard) -> Vec<NumberedTask<'a>> {
        let mut numbered = Vec::new();
        let mut shards = (1..=shard.count).cycle();
        for tasks in study.tasks().chunk_by(StudyTask::is_in_series_of) {
            let first = &tasks[0];
            let key = series_key(&first.benchmark.name, &first.parameters(), first.seed);
            let series = self.series.entry(key).or_default();
            let wanted = Vec::from_iter(tasks.iter().map(|it| (it.number(), it.listed_hash())));
            let known = Vec::from_iter(series.iter().map(|(&at, it)| (at, it.hash.clone())));
            let instances = matched_numbers(&known, &wanted);
            for (place, &task) in tasks.iter().enumerate() {
                let instance = instances[place];
                let new_problem = NumberedProblem {
                    hash: String::new(),
                    shard: shards.next().expect("a study has at least one shard"),
                    runs: Vec::new(),
                };
                let problem = series.entry(instance).or_insert(new_problem);
                problem.hash.clone_from(&wanted[place].1);
                let runs = problem.number(study.contenders_of(&task), &mut self.next_run);
                if problem.shard == shard.index {
                    numbered.push(NumberedTask {
                        task,
                        instance,
                        runs,
                    });
                }
            }
        }
        numbered
    }
}

impl NumberedProblem {
    fn run_of(&self, label: &str) -> Option<u64> {
        let known = self.runs.iter().find(|(known, _)| known == label);
        known.map(|&(_, run)| run)
    }

    /// The runs of `contenders` on this problem. A run without a number takes `next_run`.
    fn number<'a>(
        &mut self,
        contenders: impl Iterator<Item = &'a Contender>,
        next_run: &mut u64,
    ) -> Vec<(u64, &'a Contender)> {
        let mut runs = Vec::new();
        for contender in contenders {
            let run = self.run_of(&contender.label).unwrap_or_else(|| {
                let run = *next_run;
                self.runs.push((contender.label.clone(), run));
                *next_run = run.saturating_add(1);
                run
            });
            runs.push((run, contender));
        }
        runs
    }
}

/// A distinct number for each of the `wanted` problems. Each problem is a number and a hash.
///
/// A problem that is also `known` gets its known number, even if it has moved in the list. Any
/// other problem keeps its own number if that number is free.
fn matched_numbers(known: &[(u64, String)], wanted: &[(u64, String)]) -> Vec<u64> {
    let [is_known, is_wanted] = [known, wanted].map(HashSet::<_>::from_iter);
    let mut moved = HashMap::<_, VecDeque<_>>::new();
    for (number, hash) in known.iter().filter(|it| !is_wanted.contains(it)) {
        moved.entry(hash).or_default().push_back(*number);
    }
    let mut known_number = |problem @ (number, hash): &(u64, String)| {
        if is_known.contains(problem) {
            Some(*number)
        } else if hash.is_empty() {
            None
        } else {
            moved.get_mut(hash)?.pop_front()
        }
    };
    let found = Vec::from_iter(wanted.iter().map(&mut known_number));
    let taken = HashSet::<_>::from_iter(found.iter().flatten());
    let mut unused = known.iter().chain(wanted).map(|it| it.0).max().unwrap_or(0);
    let number = |(found, (own, _)): (&Option<u64>, &(u64, String))| match found {
        Some(number) => *number,
        None if !taken.contains(own) => *own,
        None => {
            unused = unused.saturating_add(1);
            unused
        }
    };
    found.iter().zip(wanted).map(number).collect()
}

/// Gives each problem from a file in `rows` the number that the same problem has in `model`. Two
/// folders number a problem differently if one of them gained problem files as it grew.
pub(crate) fn number_problems_like(model: &[Row], rows: &mut [Row]) {
    let problem = |row: &Row| (row.instance, row.problem_hash.clone());
    let mut known = HashMap::<_, BTreeMap<_, _>>::new();
    for row in model.iter().filter(|row| row.is_from_file()) {
        known
            .entry(series_of(row))
            .or_default()
            .extend([problem(row)]);
    }
    let listed = rows.iter_mut().filter(|row| row.is_from_file());
    for (series, rows) in grouped(listed, |row| series_of(row)) {
        let known = Vec::from_iter(known.remove(&series).unwrap_or_default());
        let (wanted, problems): (Vec<_>, Vec<_>) =
            grouped(rows, |row| problem(row)).into_iter().unzip();
        for (number, rows) in matched_numbers(&known, &wanted).into_iter().zip(problems) {
            for row in rows {
                row.instance = number;
            }
        }
    }
}
