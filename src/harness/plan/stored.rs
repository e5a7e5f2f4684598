//! Reading the copy of a study file that is stored in a result folder. The copy may refer to
//! strategies, families and files that are not available, so only the necessary part is read.

use std::path::Path;

use super::contenders::contenders;
use super::points::Tally;
use super::read::{RunSettings, Scope, benchmark, settings};
use super::study::{Contender, Study};
use crate::router::method::Strategy;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, quoted};

impl Study {
    /// Reads the study in `text`, keeping only the benchmark called `name`. Paths are relative to
    /// `folder`. `labels` lists the strategies that appear in the stored results. Any strategy that
    /// is not built in is replaced by a placeholder that always fails.
    pub(crate) fn one_benchmark(
        text: &str,
        name: &str,
        labels: &[&str],
        folder: &Path,
    ) -> Result<Self> {
        let value = Value::from_toml(text)?;
        let table = Field::root(&value).open_table(&["strategies", "limits", "benchmarks"])?;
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
        let shared = settings(&table, &RunSettings::default())?;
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
                        extras: Default::default(),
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

/// The names of the strategies in `list`. Entries that cannot be read are skipped.
fn names<'a>(list: Field<'a>) -> Vec<&'a str> {
    let name = |field: Field<'a>| {
        let in_table = || field.open_table(&["name"])?.require("name")?.text();
        Ok(field.text().or_else(|_| in_table()).ok())
    };
    list.each(name).into_iter().flatten().flatten().collect()
}
