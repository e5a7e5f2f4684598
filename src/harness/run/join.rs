//! Joining the whole result folders of different studies or builds.
//!
//! The folders must agree on what each label and each benchmark name stands for. A run that two
//! folders did separately is refused, unless the user gives each folder a name.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::harness::plan::Study;
use crate::harness::plan::numbering::number_problems_like;
use crate::harness::plan::outline::Outline;
use crate::harness::row::Row;
use crate::harness::store::results::Results;
use crate::support::error::{Error, Result};
use crate::support::input::quoted;
use crate::support::text::plain;

/// The cure for a label that stands for different runs in two folders.
const NAME_THE_FOLDERS: &str = "to keep both, give each folder a name, as in --as old,new";

/// A whole result folder, with the outline of its rows.
struct Part<'a> {
    folder: &'a Path,
    results: Results,
    outline: Outline,
}

/// The results of all `folders` as one. `names` is empty, or has a name for each folder. A label
/// that several folders use gets the folder's name in front.
///
/// The first folder supplies the study's name and baseline. Run numbers may repeat in the result.
pub(super) fn join(folders: Vec<(&Path, Results)>, names: &[String]) -> Result<Results> {
    let parts = folders.into_iter().map(Part::of);
    let mut parts = parts.collect::<Result<Vec<_>>>()?;
    if !names.is_empty() {
        name_shared_strategies(&mut parts, names)?;
    }
    let mut joined = parts.remove(0);
    for part in parts {
        let folder = part.folder;
        joined
            .include(part)
            .map_err(|error| error.in_file(folder.display()))?;
    }
    let Part {
        mut results,
        outline,
        ..
    } = joined;
    results.origin.runs = results.rows.len() as u64;
    results.origin.headline = Default::default();
    results.origin.outline = Some(outline);
    Ok(results)
}

fn name_shared_strategies(parts: &mut [Part<'_>], names: &[String]) -> Result<()> {
    let names = Vec::from_iter(names.iter().map(|name| plain(name.trim())));
    let distinct = HashSet::<_>::from_iter(names.iter().filter(|name| !name.is_empty()));
    if names.len() != parts.len() || distinct.len() != parts.len() {
        let cure = "give each folder a name of its own, in order, as in --as old,new";
        let message = format!("there are {} folders; {cure}", parts.len());
        return Err(Error::new(message).at("--as"));
    }
    let mut folders_with = HashMap::new();
    for label in parts.iter().flat_map(Part::labels) {
        *folders_with.entry(label).or_insert(0) += 1;
    }
    for (part, name) in parts.iter_mut().zip(names) {
        for label in part.labels().iter().filter(|&it| folders_with[it] > 1) {
            let new = format!("{name} {label}");
            if folders_with.contains_key(&new) {
                let message = format!("the label {} is taken; choose another name", quoted(&new));
                return Err(Error::new(message).at("--as"));
            }
            part.relabel(label, &new);
        }
    }
    Ok(())
}

impl<'a> Part<'a> {
    fn of((folder, mut results): (&'a Path, Results)) -> Result<Self> {
        let refuse = |message: &str| Err(Error::new(message).in_file(folder.display()));
        if results.origin.shard.is_some() {
            return refuse("it is a shard; merge the shards of its study first");
        } else if results.missing() > 0 {
            return refuse("its study is unfinished; run its command again");
        }
        let files = results.origin.files_from.as_deref();
        let outline = results.outline(|names, labels| {
            let files = files.unwrap_or(folder);
            Study::stored(&results.study_text, names, labels, files, &[], &[])
        });
        results.origin.joined = results.studies();
        Ok(Self {
            folder,
            results,
            outline,
        })
    }

    fn labels(&self) -> Vec<String> {
        let strategies = self.outline.strategies.iter();
        strategies.map(|it| it.label.clone()).collect()
    }

    fn relabel(&mut self, old: &str, new: &str) {
        self.outline.relabel(old, new);
        let Results { origin, rows, .. } = &mut self.results;
        let of_rows = rows.iter_mut().map(|row| &mut row.strategy);
        for label in of_rows
            .chain([&mut origin.baseline])
            .filter(|it| *it == old)
        {
            *label = new.into();
        }
        for study in &mut origin.joined {
            if let Some(original) = study.labels.remove(old) {
                study.labels.insert(new.into(), original);
            }
        }
    }

    fn include(&mut self, mut other: Self) -> Result<()> {
        self.check_names(&other.outline)?;
        number_problems_like(&self.results.rows, &mut other.results.rows);
        let new_rows = self.new_among(other.results.rows)?;
        self.results.rows.extend(new_rows);
        self.outline.include(other.outline);
        let origin = &mut self.results.origin;
        origin.include_machine(&other.results.origin);
        origin.include_builds(&other.results.origin);
        origin.joined.extend(other.results.origin.joined);
        Ok(())
    }

    /// Fails if a label or a benchmark's name stands for something else in `other`.
    fn check_names(&self, other: &Outline) -> Result<()> {
        let clash = |what: &str, name: &str, change: String, cure: &str| {
            let name = quoted(name);
            let message =
                format!("compared with an earlier folder, {what} {name} {change}; {cure}");
            Err(Error::new(message))
        };
        for strategy in &other.strategies {
            let known = self.outline.strategy(&strategy.label);
            if let Some(change) = known.and_then(|it| it.change_to(strategy)) {
                return clash("strategy", &strategy.label, change, NAME_THE_FOLDERS);
            }
        }
        for benchmark in &other.benchmarks {
            let known = self.outline.benchmark(&benchmark.name);
            if let Some(change) = known.and_then(|it| it.change_to(benchmark)) {
                let cure = "run it with equal settings, or under another name";
                return clash("benchmark", &benchmark.name, change, cure);
            }
        }
        Ok(())
    }

    /// The `rows` that are not copies of this part's rows. Fails if a row conflicts with them.
    fn new_among(&self, rows: Vec<Row>) -> Result<Vec<Row>> {
        let known = &self.results.rows;
        let problems = HashMap::<_, _>::from_iter(known.iter().map(|it| (it.problem_key(), it)));
        let runs = HashMap::<_, _>::from_iter(known.iter().map(|it| (it.run_key(), it)));
        let mut new_rows = Vec::new();
        for row in rows {
            let on_same_problem = problems.get(&row.problem_key());
            if on_same_problem.is_some_and(|it| it.problem_hash != row.problem_hash) {
                return Err(Error::new(format!(
                    "benchmark {} has other problems in an earlier folder; run it on the same \
                     problems, or under another name",
                    quoted(&row.benchmark)
                )));
            }
            match runs.get(&row.run_key()) {
                None => new_rows.push(row),
                Some(twin) if twin.is_same_execution(&row) => {}
                Some(_) => {
                    let title = row.title();
                    let message = format!("an earlier folder also ran {title}; {NAME_THE_FOLDERS}");
                    return Err(Error::new(message));
                }
            }
        }
        Ok(new_rows)
    }
}
