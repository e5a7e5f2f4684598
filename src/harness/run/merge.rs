//! Merging result folders into one folder. This file joins the shards of a study, and `join` joins
//! whole folders.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::figures::copy_figures;
use super::join::join;
use crate::harness::plan::shard::Shard;
use crate::harness::row::Row;
use crate::harness::statistics::summary::summary_csv;
use crate::harness::store::folder::ResultFolder;
use crate::harness::store::origin::Origin;
use crate::harness::store::results::{Results, STUDY, SUMMARY};
use crate::support::error::{Error, Result};
use crate::support::input::{decode, quoted, read_bytes};

/// Merges result folders into the folder `out`.
///
/// The folders may be the shards of a study. All shards must then be present, and must come from
/// the same build. The folders may also be the whole results of different studies or builds. They
/// must then agree on what each label and each benchmark's name stands for, and no two of them may
/// have done the same run.
pub fn merge(
    folders: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    overwrite: bool,
) -> Result<Results> {
    let folders = Vec::from_iter(folders.iter().map(AsRef::as_ref));
    merge_named(&folders, &[], out.as_ref(), overwrite)
}

/// Like `merge`, but `names` may give each whole folder a name. A strategy that several folders
/// have is then labelled with each folder's name.
pub(crate) fn merge_named(
    folders: &[&Path],
    names: &[String],
    out: &Path,
    overwrite: bool,
) -> Result<Results> {
    let Results {
        origin, mut rows, ..
    } = combined(folders, names, out)?;
    let study_text = decode(&read_bytes(&folders[0].join(STUDY))?)?;
    let mut folder = ResultFolder::open(out, &origin, &study_text, overwrite)?;
    update_held_rows(&mut folder, &rows, out)?;
    let held = &folder.results.rows;
    let done = HashSet::<_>::from_iter(held.iter().map(Row::run_key));
    rows.retain(|row| !done.contains(&row.run_key()));
    renumber_repeats(held, &mut rows);
    folder.discard_numbering();
    folder.adopt(origin, &study_text, |_| true)?;
    for row in rows {
        folder.append(row)?;
    }
    folder.finish(summary_csv)
}

/// Updates the rows that `folder` holds from an earlier merge. Each row gets its figures and the
/// name of its sweep point from the `merged` row of the same run. Fails if the folder, whose path
/// is `out`, holds any other row.
fn update_held_rows(folder: &mut ResultFolder, merged: &[Row], out: &Path) -> Result<()> {
    let by_key = HashMap::<_, _>::from_iter(merged.iter().map(|row| (row.run_key(), row)));
    let by_number = HashMap::<_, _>::from_iter(merged.iter().map(|row| (row.run, row)));
    let held = &mut folder.results.rows;
    let sources = held.iter().map(|row| {
        // A run has a new key if its sweep point has been renamed, but it keeps its number.
        let twin = by_key.get(&row.run_key()).or_else(|| {
            let twin = by_number.get(&row.run);
            twin.filter(|it| it.strategy == row.strategy && it.problem_hash == row.problem_hash)
        });
        twin.copied().filter(|it| it.is_same_execution(row))
    });
    let Some(sources) = sources.collect::<Option<Vec<_>>>() else {
        let cure = "choose another folder with --out, or replace them with --overwrite";
        let message = format!("it holds other runs than these shards or folders do; {cure}");
        return Err(Error::new(message).in_file(out.display()));
    };
    let mut changed = 0;
    for (source, row) in sources.into_iter().zip(held) {
        changed += usize::from(copy_figures(source, row) || row.parameters != source.parameters);
        row.parameters.clone_from(&source.parameters);
    }
    if changed > 0 {
        folder.save_changed_rows()?;
    }
    Ok(())
}

/// The results of all `folders` as one. `out` must not be one of the folders.
fn combined(folders: &[&Path], names: &[String], out: &Path) -> Result<Results> {
    let mut read = Vec::new();
    for &folder in folders {
        read.push((folder, Results::read(folder)?));
        if folder.canonicalize().ok() == out.canonicalize().ok() {
            let message = "it is one of the folders to merge; merge into another folder";
            return Err(Error::new(message).in_file(folder.display()));
        }
    }
    match &read[..] {
        [] => Err(Error::new("there is nothing to merge; name the folders")),
        [(_, first), _, ..] if first.origin.shard.is_none() => join(read, names),
        _ if names.is_empty() => of_shards(read),
        _ => Err(Error::new("only two or more whole folders take names; drop it").at("--as")),
    }
}

/// The combined results of `shards`. Every shard must be finished, and together the shards must
/// cover one study.
fn of_shards(shards: Vec<(&Path, Results)>) -> Result<Results> {
    check_split(&shards)?;
    let mut shards = shards.into_iter().map(|(_, results)| results);
    let mut merged = shards.next().expect("the caller names a folder");
    for Results { origin, rows, .. } in shards {
        merged.origin.include_machine(&origin);
        merged.origin.include_builds(&origin);
        merged.rows.extend(rows);
    }
    merged.origin.shard = None;
    // Shards may overlap if they did not all grow in the same steps. The oldest row of a run has
    // the lowest number, and is kept.
    merged.rows.sort_by_key(|row| row.run);
    let mut seen = HashSet::new();
    let firsts = merged.rows.iter().filter(|row| seen.insert(row.run_key()));
    merged.rows = firsts.cloned().collect();
    if merged.rows.len() as u64 != merged.origin.runs || has_ambiguous_problem(&merged.rows) {
        return Err(Error::new(
            "the shards do not add up to the study. If rows were removed, run the shards' commands \
             again. If a shard started afresh after the study grew, empty its folder, copy the \
             file .numbers into it from another shard, and run it again",
        ));
    }
    Ok(merged)
}

/// Whether two different problems in `rows` have the same number.
fn has_ambiguous_problem(rows: &[Row]) -> bool {
    let mut hashes = HashMap::new();
    rows.iter().any(|row| {
        *hashes.entry(row.problem_key()).or_insert(&row.problem_hash) != &row.problem_hash
    })
}

/// Fails unless `shards` are all the finished parts of one split of one study.
fn check_split(shards: &[(&Path, Results)]) -> Result<()> {
    let (first_folder, first) = &shards[0];
    let mut seen = BTreeSet::new();
    let mut count = None;
    for (folder, Results { origin, .. }) in shards {
        let refuse = |message: &str| Err(Error::new(message).in_file(folder.display()));
        let Some(Ok(shard)) = origin.shard.as_deref().map(str::parse::<Shard>) else {
            return refuse("it is not a shard; name either all shards, or several whole folders");
        };
        let count = *count.get_or_insert(shard.count);
        if let Some(what) = clash(origin, &first.origin) {
            let first = first_folder.display();
            return refuse(&format!(
                "it is from {what} than {first}; run that shard again"
            ));
        } else if shard.count != count || !seen.insert(shard.index) {
            return refuse(&format!(
                "shard {shard} overlaps the others; name each part of one split once"
            ));
        } else if !folder.join(SUMMARY).exists() {
            return refuse(&format!(
                "shard {shard} is unfinished; run its command again"
            ));
        }
    }
    let count = count.unwrap_or(0);
    match (1..=count).find(|index| !seen.contains(index)) {
        Some(index) => Err(Error::new(format!(
            "shard {index}/{count} is missing; run it, and name its folder too"
        ))),
        None => Ok(()),
    }
}

/// Describes `origin` if its study or its latest build differs from that of `other`.
fn clash(origin: &Origin, other: &Origin) -> Option<String> {
    if origin.study_hash != other.study_hash {
        return Some(format!(
            "a different study ({}, or its files or programs as they were before)",
            quoted(&origin.study)
        ));
    }
    (origin.build.hash != other.build.hash).then(|| origin.build.contrast_with(&other.build))
}

/// Gives a new number to each of `rows` whose number is already used, by one of the `held` rows or
/// by an earlier one of `rows`.
fn renumber_repeats(held: &[Row], rows: &mut [Row]) {
    let mut last = held
        .iter()
        .chain(&*rows)
        .map(|row| row.run)
        .max()
        .unwrap_or(0);
    let mut used = HashSet::<_>::from_iter(held.iter().map(|row| row.run));
    for row in rows {
        if !used.insert(row.run) {
            last = last.saturating_add(1);
            row.run = last;
        }
    }
}
