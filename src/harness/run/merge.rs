//! Joining the shards of a study into one result folder.

use std::collections::BTreeSet;
use std::path::Path;

use crate::harness::plan::shard::Shard;
use crate::harness::row::Row;
use crate::harness::statistics::summary::summary_csv;
use crate::harness::store::folder::ResultFolder;
use crate::harness::store::results::{Results, STUDY, SUMMARY};
use crate::support::error::{Error, Result};
use crate::support::input::{decode, read_bytes};

/// Merges the shards of a study into the folder `out`. All shards must be present, and must come
/// from the same build.
pub fn merge(
    shards: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    overwrite: bool,
) -> Result<Results> {
    let shards = Vec::from_iter(shards.iter().map(AsRef::as_ref));
    let out = out.as_ref();
    let Some(&first) = shards.first() else {
        return Err(Error::new(
            "there is nothing to merge; name the shards' folders",
        ));
    };
    let Results { origin, rows, .. } = read_shards(&shards, out)?;
    let study_text = decode(&read_bytes(&first.join(STUDY))?)?;
    let mut folder = ResultFolder::open(out, origin, &study_text, overwrite)?;
    let held = &folder.results.rows;
    if !held
        .iter()
        .all(|row| is_same_run(row, &rows[row.run as usize]))
    {
        let cure = "choose another folder with --out, or replace them with --overwrite";
        let message = format!("it holds other runs than these shards do; {cure}");
        return Err(Error::new(message).in_file(out.display()));
    }
    let done: BTreeSet<_> = held.iter().map(|row| row.run).collect();
    for row in rows {
        if !done.contains(&row.run) {
            folder.append(row)?;
        }
    }
    folder.finish(summary_csv)
}

/// The combined results of all `shards`, sorted by run. Every shard must be finished, and together
/// the shards must cover one study exactly once. `out` must not be one of the shards.
fn read_shards(shards: &[&Path], out: &Path) -> Result<Results> {
    let mut merged = Results {
        rows: Vec::new(),
        ..Results::read(shards[0])?
    };
    let mut seen = BTreeSet::new();
    let mut count = None;
    for folder in shards {
        let Results { origin, rows, .. } = Results::read(folder)?;
        let refuse = |message: &str| Err(Error::new(message).in_file(folder.display()));
        let Some(Ok(shard)) = origin.shard.as_deref().map(str::parse::<Shard>) else {
            return refuse("it is not a shard; name folders that `lmroute study --shard` wrote");
        };
        let count = *count.get_or_insert(shard.count);
        if let Some(what) = origin.clash(&merged.origin) {
            let first = shards[0].display();
            return refuse(&format!(
                "it is from {what} than {first}; run that shard again"
            ));
        } else if shard.count != count || seen.contains(&shard.index) {
            return refuse(&format!(
                "shard {shard} overlaps the others; name each part of one split once"
            ));
        } else if folder.canonicalize().ok() == out.canonicalize().ok() {
            return refuse("it is one of the shards; merge into another folder");
        } else if !folder.join(SUMMARY).exists() {
            return refuse(&format!(
                "shard {shard} is unfinished; run its command again"
            ));
        }
        seen.insert(shard.index);
        merged.origin.include_machine(&origin);
        merged.rows.extend(rows);
    }
    let count = count.unwrap_or(0);
    if let Some(index) = (1..=count).find(|index| !seen.contains(index)) {
        return Err(Error::new(format!(
            "shard {index}/{count} is missing; run it, and name its folder too"
        )));
    }
    let runs: BTreeSet<_> = merged.rows.iter().map(|row| row.run).collect();
    if !runs.into_iter().eq(0..merged.origin.runs) {
        return Err(Error::new(
            "rows were removed from the shards; run their commands again",
        ));
    }
    merged.origin.shard = None;
    merged.rows.sort_by_key(|row| row.run);
    Ok(merged)
}

/// Whether two rows record the same execution of a run. Their answers are not compared, because an
/// earlier merge may have voided a proof.
fn is_same_run(one: &Row, other: &Row) -> bool {
    let figures = |row: &Row| (row.seconds, row.seconds_yardstick, row.pushes);
    figures(one) == figures(other)
}
