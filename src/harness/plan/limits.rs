//! Finding the limits in a stored study file, even if the rest of the file cannot be read.

use std::path::Path;

use super::read::{RunSettings, settings};
use crate::problem::options::Limits;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, keyword};
use crate::support::text::{duration, plain, thousands};

/// Describes the limits of the study in `text`. The first line has the limits for all runs, and one
/// line follows for each benchmark with limits of its own.
pub(crate) fn stated_limits(text: &str) -> Result<Vec<String>> {
    let value = Value::from_toml(text)?;
    let table = Field::root(&value).open_table(&["limits", "benchmarks"])?;
    let shared = settings(&table, &RunSettings::default())?;
    let mut lines = vec![format!("{}, for each run", in_words(&shared))];
    for field in table.require("benchmarks")?.each(Ok)? {
        let own = field.open_table(&["name", "family", "file", "limits"])?;
        let limits = in_words(&settings(&own, &shared)?);
        if limits != in_words(&shared) {
            let name = own
                .get("name")
                .or(own.get("family"))
                .map_or(own.require("file"), Ok)?;
            lines.push(format!(
                "on {}: {limits}",
                name.one_or_each(|it| it.text())?.join(", ")
            ));
        }
    }
    Ok(lines)
}

/// The limits of the benchmark called `name` in the study `text`. `None` if the study cannot be
/// read, or leaves the limits in doubt.
pub(crate) fn limits_of(text: &str, name: &str) -> Option<Limits> {
    let value = Value::from_toml(text).ok()?;
    let study = Field::root(&value).open_table(&["limits", "benchmarks"]);
    let study = study.ok()?;
    let shared = settings(&study, &RunSettings::default()).ok()?;
    let keys = ["name", "family", "file", "limits"];
    let mut entries = study.each("benchmarks", |it| it.open_table(&keys)).ok()?;
    let is_named = |entry: &Table<'_>| {
        stated_name(entry).is_some_and(|stated| keyword("name", &stated, [(name, ())]).is_ok())
    };
    if entries.iter().any(is_named) {
        entries.retain(is_named);
    } else {
        // The default name of a benchmark of several files depends on which files exist.
        entries.retain(|entry| entry.get("name").is_none() && entry.get("file").is_some());
    }
    let own_limits = |entry: &Table<'_>| Some(settings(entry, &shared).ok()?.limits);
    let limits = own_limits(entries.first()?)?;
    let agrees = |entry| own_limits(entry) == Some(limits);
    entries.iter().all(agrees).then_some(limits)
}

/// The name of the benchmark in `entry`, if the entry gives a name, a family or a single file.
fn stated_name(entry: &Table<'_>) -> Option<String> {
    let name = match entry.get("name").or(entry.get("family")) {
        Some(field) => field.text().ok()?,
        None => Path::new(entry.get("file")?.text().ok()?)
            .file_stem()?
            .to_str()?,
    };
    Some(plain(name.trim()))
}

fn in_words(settings: &RunSettings) -> String {
    let limits = settings.limits;
    let time = match (limits.time, settings.patience) {
        (Some(time), _) => duration(time.as_secs_f64()),
        (None, Some(time)) => format!(
            "no time limit ({} for a router from outside)",
            duration(time.as_secs_f64())
        ),
        (None, None) => "no time limit".into(),
    };
    format!(
        "{} pushes, {} MiB and {time}",
        thousands(limits.pushes),
        thousands(limits.memory >> 20)
    )
}
