//! Reading the `pieces` of a study file: the tables and charts that its report opens with. They
//! have no effect on the study's runs.

use std::str::FromStr;

use super::points::require_distinct;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, keyword, keywords, quoted};
use crate::support::text::plain;

const KEYS: [&str; 6] = [
    "name",
    "kind",
    "show",
    "benchmarks",
    "strategies",
    "virtual_best",
];

/// A table or a chart that a study asks for.
pub(crate) struct Piece {
    pub(crate) name: String,
    pub(crate) form: Form,
    /// The names of the benchmarks to show, in order. An empty list stands for all benchmarks.
    pub(crate) benchmarks: Vec<String>,
    /// The labels of the strategies to show, in order. An empty list stands for all strategies.
    pub(crate) strategies: Vec<String>,
}

/// What a piece shows, and how.
pub(crate) enum Form {
    /// A table with a row for each benchmark, and the scores of each strategy across the columns.
    Table {
        scores: Vec<Score>,
        has_virtual_best: bool,
    },
    /// For each score, a chart of that score against the swept parameter.
    Curves(Vec<Score>),
    /// A chart of the scores relative to the baseline, with a panel for each score.
    Columns(Vec<Score>),
    /// For each cost, a scatter plot of each strategy against the baseline.
    Scatter(Vec<Cost>),
}

/// A number that sums up a strategy's runs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Score {
    /// The number of solved runs.
    Solved,
    Of(Statistic, Cost),
}

/// How the costs of many runs are reduced to one number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Statistic {
    Median,
    Mean,
    Total,
    /// The mean, in which an unsolved run counts as twice the limit.
    Par2,
}

const STATISTICS: [(&str, Statistic); 4] = [
    ("median", Statistic::Median),
    ("mean", Statistic::Mean),
    ("total", Statistic::Total),
    ("PAR-2", Statistic::Par2),
];
keywords!(Statistic, "statistic", STATISTICS);

/// A measurement of one run, for which less is better.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cost {
    Time,
    Pushes,
    Wire,
}

const COSTS: [(&str, Cost); 3] = [
    ("time", Cost::Time),
    ("pushes", Cost::Pushes),
    ("wire", Cost::Wire),
];
keywords!(Cost, "cost", COSTS);

impl FromStr for Score {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let score = match text.trim().split_once(' ') {
            Some((statistic, cost)) => Self::Of(statistic.parse()?, cost.parse()?),
            None => keyword("score", text, [("solved", Self::Solved)]).map_err(|_| {
                Error::new(format!(
                    "{} is no score; use \"solved\", or a statistic and a cost, such as \
                     \"median time\"",
                    quoted(text)
                ))
            })?,
        };
        if score == Self::Of(Statistic::Par2, Cost::Wire) {
            return Err(Error::new("PAR-2 needs a limit; use it for time or pushes"));
        }
        Ok(score)
    }
}

/// The names that a piece may use.
pub(crate) struct KnownNames<'a> {
    pub(crate) benchmarks: Vec<&'a str>,
    pub(crate) strategies: Vec<&'a str>,
}

/// Reads the pieces in `list`. Without `known`, any name of a benchmark or a strategy is accepted.
pub(crate) fn read_pieces(list: Field<'_>, known: Option<&KnownNames<'_>>) -> Result<Vec<Piece>> {
    list.each(|field| {
        let table = field.table(&KEYS)?;
        let benchmarks = known.map(|known| &known.benchmarks[..]);
        let strategies = known.map(|known| &known.strategies[..]);
        Ok(Piece {
            name: plain(table.require("name")?.name()?.trim()),
            form: form(&table)?,
            benchmarks: names(table.get("benchmarks"), "benchmark", benchmarks)?,
            strategies: names(table.get("strategies"), "strategy label", strategies)?,
        })
    })
}

fn form(table: &Table<'_>) -> Result<Form> {
    let show = table.require("show")?;
    let kind = table.require("kind")?;
    let kinds = ["table", "curves", "columns", "scatter"].map(|name| (name, name));
    let kind = kind.place(keyword("kind", kind.text()?, kinds))?;
    let virtual_best = table.get("virtual_best");
    if let Some(field) = virtual_best.filter(|_| kind != "table") {
        return Err(field.error("only a table can show the virtual best; drop it"));
    }
    Ok(match kind {
        "table" => Form::Table {
            scores: shown(show)?,
            has_virtual_best: virtual_best.map_or(Ok(false), |field| field.switch())?,
        },
        "curves" => Form::Curves(shown(show)?),
        "columns" => Form::Columns(shown(show)?),
        _ => Form::Scatter(shown(show)?),
    })
}

/// The scores or the costs in `list`.
fn shown<T: FromStr<Err = Error>>(list: Field<'_>) -> Result<Vec<T>> {
    let texts = list.one_or_each(|field| field.text())?;
    require_distinct(&list, "name", texts, |text| text.trim().into())?;
    list.one_or_each(|field| field.parse())
}

/// The names in `list`, spelt as they are in `known`. `what` is the noun for a name in an error.
fn names(list: Option<Field<'_>>, what: &str, known: Option<&[&str]>) -> Result<Vec<String>> {
    let Some(list) = list else {
        return Ok(Vec::new());
    };
    let names = list.one_or_each(|field| {
        let written = plain(field.name()?.trim());
        let Some(known) = known else {
            return Ok(written);
        };
        let choices = known.iter().map(|&name| (name, name.to_owned()));
        field.place(keyword(what, &written, choices))
    })?;
    require_distinct(&list, "name", names, String::clone)
}
