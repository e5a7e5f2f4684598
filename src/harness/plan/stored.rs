//! Reading the copy of a study file that is stored in a result folder. The copy may refer to
//! strategies, families and files that are not available, so only the available part is read.

use std::path::Path;

use super::contenders::contenders;
use super::points::Tally;
use super::read::{RunSettings, Scope, benchmark, settings};
use super::study::{Contender, ProblemSource, Study};
use crate::generators::Generator;
use crate::router::method::Strategy;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Value, quoted};

impl Study {
    /// Reads the study in `text`, keeping only the benchmarks in `names`. Fails if none of those
    /// benchmarks can be read.
    ///
    /// Paths are relative to `folder`. `labels` lists the strategies that appear in the stored
    /// results. `strategies` and `families` are the user's own. A strategy that this program lacks
    /// is replaced by a stand-in that always fails.
    pub(crate) fn stored(
        text: &str,
        names: &[&str],
        labels: &[&str],
        folder: &Path,
        strategies: &[Strategy],
        families: &[Generator],
    ) -> Result<Self> {
        let scope = Scope {
            folder,
            strategies,
            families,
        };
        read_part(text, names, labels, scope)
    }

    /// Like `stored`, but `text` is an earlier version of this study. The earlier version may use
    /// this study's folder, strategies and families.
    pub(crate) fn earlier(&self, text: &str, names: &[&str], labels: &[&str]) -> Result<Self> {
        let own = self.contenders.iter().map(|it| &it.options.strategy);
        let strategies = Vec::from_iter(own.filter(|it| it.is_foreign).cloned());
        let mut families = Vec::new();
        for point in self.benchmarks.iter().filter_map(|it| it.points.first()) {
            if let ProblemSource::Family { generator, .. } = &point.source
                && generator.is_custom()
            {
                families.push(generator.clone());
            }
        }
        Self::stored(text, names, labels, &self.folder, &strategies, &families)
    }
}

fn read_part(text: &str, wanted: &[&str], labels: &[&str], scope: Scope<'_>) -> Result<Study> {
    let value = Value::from_toml(text)?;
    let table = Field::root(&value).open_table(&["strategies", "limits", "benchmarks"])?;
    let contenders = stored_contenders(table.get("strategies"), labels, scope)?;
    let shared = settings(&table, &RunSettings::default())?;
    let mut benchmarks = Vec::new();
    let mut first_error = None;
    for field in table.require("benchmarks")?.each(Ok)? {
        match benchmark(&field, &shared, &contenders, scope, &mut Tally::default()) {
            Ok(benchmark) if wanted.contains(&&*benchmark.name) => benchmarks.push(benchmark),
            Ok(_) => {}
            Err(error) => first_error = first_error.or(Some(error)),
        }
        if benchmarks.len() == wanted.len() {
            break;
        }
    }
    if benchmarks.is_empty() {
        let lacking = format!("it has no benchmark {}", quoted(&wanted.join(", ")));
        return Err(first_error.unwrap_or(Error::new(lacking)));
    }
    Ok(Study {
        name: String::new(),
        text: text.into(),
        folder: scope.folder.into(),
        files_from: None,
        baseline: contenders[0].label.clone(),
        headline: Default::default(),
        extras: Default::default(),
        contenders,
        benchmarks,
        scripts: Default::default(),
    })
}

/// The contenders in `list`, or every known strategy if the study has no list.
fn stored_contenders(
    list: Option<Field<'_>>,
    labels: &[&str],
    scope: Scope<'_>,
) -> Result<Vec<Contender>> {
    let mut known = [scope.strategies, &Strategy::builtin()].concat();
    let named = list.map_or(Vec::new(), names);
    for name in named.iter().chain(labels) {
        if Strategy::find(name, &known).is_err() {
            known.push(Strategy::absent(name.to_string()));
        }
    }
    match list {
        Some(list) => contenders(&list, &known, scope.folder),
        None => Ok(known.into_iter().map(Contender::of).collect()),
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
