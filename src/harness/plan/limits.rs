//! Finding the limits in a stored study file, even if the rest of the file cannot be read.

use std::path::Path;

use super::read::{RunSettings, settings};
use crate::problem::options::Limits;
use crate::support::error::Result;
use crate::support::input::{Field, Table, Value, is_one_of};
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

/// What a study file says about one benchmark.
struct StatedBenchmark {
    name: Option<String>,
    /// Whether the benchmark lists files and has no name. Its default name then depends on which
    /// files exist.
    may_have_any_name: bool,
    limits: Option<Limits>,
}

/// The limits of the benchmark called `name` in the study files `texts`. `None` if the studies
/// cannot be read, or leave the limits in doubt.
pub(crate) fn limits_of(texts: &[String], name: &str) -> Option<Limits> {
    let studies = texts.iter().filter_map(|text| stated_benchmarks(text).ok());
    let mut entries = Vec::from_iter(studies.flatten());
    let is_named = |entry: &StatedBenchmark| is_one_of(name, entry.name.as_deref());
    if entries.iter().any(is_named) {
        entries.retain(is_named);
    } else {
        entries.retain(|entry| entry.may_have_any_name);
    }
    let limits = entries.first()?.limits;
    limits.filter(|_| entries.iter().all(|entry| entry.limits == limits))
}

fn stated_benchmarks(text: &str) -> Result<Vec<StatedBenchmark>> {
    let value = Value::from_toml(text)?;
    let study = Field::root(&value).open_table(&["limits", "benchmarks"])?;
    let shared = settings(&study, &RunSettings::default())?;
    study.each("benchmarks", |field| {
        let entry = field.open_table(&["name", "family", "file", "limits"])?;
        Ok(StatedBenchmark {
            name: stated_name(&entry),
            may_have_any_name: entry.get("name").is_none() && entry.get("file").is_some(),
            limits: settings(&entry, &shared).ok().map(|it| it.limits),
        })
    })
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
