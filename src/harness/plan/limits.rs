//! Describing the limits in a stored study file, even if the rest of the file cannot be read.

use super::read::{RunSettings, settings};
use crate::support::error::Result;
use crate::support::input::{Field, Value};
use crate::support::text::{duration, thousands};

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
