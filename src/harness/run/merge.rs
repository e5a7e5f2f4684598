//! Putting the shards of a study together.

use std::collections::BTreeSet;
use std::path::Path;

use crate::harness::plan::shard::Shard;
use crate::harness::row::Row;
use crate::harness::store::folder::Folder;
use crate::harness::store::results::{Results, STUDY};
use crate::support::error::{Error, Result};
use crate::support::input::{decode, read_bytes};

/// Joins all the shards of one study and one build into the folder `out`.
pub fn merge(
    shards: &[impl AsRef<Path>],
    out: impl AsRef<Path>,
    overwrite: bool,
) -> Result<Results> {
    let first = shards
        .first()
        .ok_or_else(|| Error::new("there is nothing to merge; name the shards' folders"))?
        .as_ref();
    let mut merged = Results {
        rows: Vec::new(),
        ..Results::read(first)?
    };
    let mut seen = BTreeSet::new();
    let mut count = None;
    for folder in shards.iter().map(AsRef::as_ref) {
        let Results { origin, rows, .. } = Results::read(folder)?;
        let refuse = |message: String| Err(Error::new(message).in_file(folder.display()));
        let Some(shard) = origin
            .shard
            .as_deref()
            .and_then(|shard| shard.parse::<Shard>().ok())
        else {
            return refuse(
                "it is not a shard; name folders that `lmroute study --shard` wrote".into(),
            );
        };
        if let Some(what) = origin.clash(&merged.origin) {
            return refuse(format!(
                "it is from {what} than {}; run that shard again",
                first.display()
            ));
        } else if *count.get_or_insert(shard.count) != shard.count || !seen.insert(shard.index) {
            return refuse(format!(
                "shard {shard} overlaps the others; name each part of one split once"
            ));
        } else if folder.canonicalize().ok() == out.as_ref().canonicalize().ok() {
            return refuse("it is one of the shards; merge into another folder".into());
        } else if !folder
            .join(crate::harness::store::results::SUMMARY)
            .exists()
        {
            return refuse(format!(
                "shard {shard} is unfinished; run its command again"
            ));
        }
        merged.origin.include_machine(&origin);
        merged.rows.extend(rows);
    }
    let count = count.unwrap_or(0);
    if let Some(index) = (1..=count).find(|index| !seen.contains(index)) {
        return Err(Error::new(format!(
            "shard {index}/{count} is missing; run it, and name its folder too"
        )));
    } else if !merged
        .rows
        .iter()
        .map(|row| row.run)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .eq(0..merged.origin.runs)
    {
        return Err(Error::new(
            "rows were removed from the shards; run their commands again",
        ));
    }
    merged.origin.shard = None;
    let mut folder = Folder::open(
        out.as_ref(),
        merged.origin,
        &decode(&read_bytes(&first.join(STUDY))?)?,
        overwrite,
    )?;
    merged.rows.sort_by_key(|row| row.run);
    // A merge may void a proof, so it is the times that tell whether a run is the same.
    let is_same = |row: &Row| {
        let new = &merged.rows[row.run as usize];
        (new.seconds, new.seconds_yardstick, new.pushes)
            == (row.seconds, row.seconds_yardstick, row.pushes)
    };
    if !folder.results.rows.iter().all(is_same) {
        let cure = "choose another folder with --out, or replace them with --overwrite";
        return Err(
            Error::new(format!("it holds other runs than these shards do; {cure}"))
                .in_file(out.as_ref().display()),
        );
    }
    let done: BTreeSet<_> = folder.results.rows.iter().map(|row| row.run).collect();
    merged
        .rows
        .into_iter()
        .filter(|row| !done.contains(&row.run))
        .try_for_each(|row| folder.append(row))?;
    folder.finish()
}
