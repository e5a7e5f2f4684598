//! The copy of a study that a result folder keeps. It may name strategies, families and files that
//! are not at hand, so it is read only as far as it is needed.

use std::path::Path;

use super::contenders::{contenders, names};
use super::points::Tally;
use super::read::{Scope, Settings, benchmark, settings};
use super::{Contender, Study};
use crate::error::{Error, Result};
use crate::input::{Field, Table, Value, quoted};
use crate::solve::Strategy;
use crate::text::{duration, thousands};

fn top(value: &Value) -> Result<Table<'_>> {
    Field::root(value).open_table(&["strategies", "limits", "benchmarks"])
}

impl Study {
    /// The part of the study in `text` that is the benchmark `name`. Its files are looked for from
    /// `folder`. Strategies from outside, of which `labels` has the runs, get a stand-in.
    pub(crate) fn one_benchmark(
        text: &str,
        name: &str,
        labels: &[&str],
        folder: &Path,
    ) -> Result<Self> {
        let value = Value::from_toml(text)?;
        let table = top(&value)?;
        let list = table.get("strategies");
        let mut known = Strategy::builtin();
        let named = list.map_or(Vec::new(), names);
        for name in named.iter().chain(labels) {
            if Strategy::find(name, &known).is_err() {
                let absent = |_: &_, _: &_| Err(Error::new("it is no part of this program"));
                known.push(Strategy::for_problems(name.to_string(), absent));
            }
        }
        let contenders = match list {
            Some(list) => contenders(&list, &known, folder)?,
            None => known.iter().cloned().map(Contender::of).collect(),
        };
        let shared = settings(&table, &Settings::default())?;
        let scope = Scope {
            folder,
            strategies: &[],
            families: &[],
        };
        let mut first_error = None;
        for field in table.require("benchmarks")?.each(Ok)? {
            match benchmark(&field, &shared, &contenders, scope, &mut Tally::default()) {
                Ok(benchmark) if benchmark.name == name => {
                    return Ok(Self {
                        name: name.into(),
                        text: text.into(),
                        files_from: None,
                        baseline: contenders[0].label.clone(),
                        headline: Default::default(),
                        contenders,
                        benchmarks: vec![benchmark],
                        scripts: String::new(),
                    });
                }
                Ok(_) => {}
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.unwrap_or(Error::new(format!("it has no benchmark {}", quoted(name)))))
    }
}

/// The limits of the study in `text`, in words: those of all runs, then of each benchmark that has
/// its own.
pub(crate) fn stated_limits(text: &str) -> Result<Vec<String>> {
    let value = Value::from_toml(text)?;
    let table = top(&value)?;
    let shared = settings(&table, &Settings::default())?;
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

fn in_words(
    Settings {
        limits, patience, ..
    }: &Settings,
) -> String {
    let time = match (limits.time, patience) {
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
