//! Reading the `pieces` of a study file: the tables and charts that its report opens with. They
//! have no effect on the study's runs.

use super::points::require_distinct;
use super::report_options::Average;
use crate::support::error::{Error, Result};
use crate::support::input::{Field, Table, is_one_of, keyword, quoted};
use crate::support::text::plain;

const KEYS: [&str; 6] = [
    "name",
    "kind",
    "show",
    "benchmarks",
    "strategies",
    "virtual_best",
];

/// The keys of the quantities that lmroute measures itself.
pub(crate) const QUANTITIES: [&str; 4] = ["time", "pushes", "wire", "cpu"];
/// The word that may precede the name of an own figure, to tell it from a built-in quantity.
pub(crate) const OWN: &str = "own ";

/// A table or a chart that a study asks for. `Q` describes a quantity, such as time.
pub(crate) struct Piece<Q> {
    pub(crate) name: String,
    pub(crate) form: Form<Q>,
    /// The names of the benchmarks to show, in order. An empty list stands for all benchmarks.
    pub(crate) benchmarks: Vec<String>,
    /// The labels of the strategies to show, in order. An empty list stands for all strategies.
    pub(crate) strategies: Vec<String>,
}

/// What a piece shows, and how.
pub(crate) enum Form<Q> {
    /// A table with a row for each benchmark, and the scores of each strategy across the columns.
    Table {
        scores: Vec<Score<Q>>,
        has_virtual_best: bool,
    },
    /// For each score, a chart of that score against the swept parameter.
    Curves(Vec<Score<Q>>),
    /// A chart of the scores relative to the baseline, with a panel for each score.
    Columns(Vec<Score<Q>>),
    /// For each quantity, a scatter plot of each strategy against the baseline.
    Scatter(Vec<Q>),
}

/// A number that sums up a strategy's runs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Score<Q> {
    /// The number of solved runs.
    Solved,
    Of(Statistic, Q),
}

/// How the values of many runs are reduced to one number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Statistic {
    Average(Average),
    Total,
    /// The mean, in which an unsolved run counts as twice the limit.
    Par2,
}

const STATISTICS: [(&str, Statistic); 4] = [
    ("median", Statistic::Average(Average::Median)),
    ("mean", Statistic::Average(Average::Mean)),
    ("total", Statistic::Total),
    ("PAR-2", Statistic::Par2),
];

/// The names that a piece may use.
pub(crate) struct KnownNames<'a> {
    pub(crate) benchmarks: Vec<&'a str>,
    pub(crate) strategies: Vec<&'a str>,
}

/// Checks the pieces in `list` before the study has run.
pub(super) fn check_pieces(list: Field<'_>, known: &KnownNames<'_>) -> Result<()> {
    read_pieces(list, Some(known), &check_quantity).map(drop)
}

/// Refuses a misspelling of a built-in quantity. Any other name may belong to an own figure, and
/// those names are known only after the runs.
fn check_quantity(written: &str) -> Result<()> {
    let is_near = |key: &&str| strsim::damerau_levenshtein(&written.to_lowercase(), key) == 1;
    match QUANTITIES.into_iter().find(is_near) {
        Some(key) => Err(Error::new(format!(
            "unknown quantity {}; did you mean \"{key}\"? For a figure of your own, write {}",
            quoted(written),
            quoted(&format!("{OWN}{written}"))
        ))),
        None => Ok(()),
    }
}

/// Reads the pieces in `list`. Without `known`, any name of a benchmark or a strategy is accepted.
/// The callback `quantity` looks up the name of a quantity.
pub(crate) fn read_pieces<Q>(
    list: Field<'_>,
    known: Option<&KnownNames<'_>>,
    quantity: &impl Fn(&str) -> Result<Q>,
) -> Result<Vec<Piece<Q>>> {
    list.each(|field| {
        let table = field.table(&KEYS)?;
        let benchmarks = known.map(|known| &known.benchmarks[..]);
        let strategies = known.map(|known| &known.strategies[..]);
        Ok(Piece {
            name: plain(table.require("name")?.name()?.trim()),
            form: form(&table, quantity)?,
            benchmarks: names(table.get("benchmarks"), "benchmark", benchmarks)?,
            strategies: names(table.get("strategies"), "strategy label", strategies)?,
        })
    })
}

fn form<Q>(table: &Table<'_>, quantity: &impl Fn(&str) -> Result<Q>) -> Result<Form<Q>> {
    let show = table.require("show")?;
    let kind = table.require("kind")?;
    let kinds = ["table", "curves", "columns", "scatter"].map(|name| (name, name));
    let kind = kind.place(keyword("kind", kind.text()?, kinds))?;
    let virtual_best = table.get("virtual_best");
    if let Some(field) = virtual_best.filter(|_| kind != "table") {
        return Err(field.error("only a table can show the virtual best; drop it"));
    }
    let scores = || shown(&show, |text| score(text, quantity));
    Ok(match kind {
        "table" => Form::Table {
            scores: scores()?,
            has_virtual_best: virtual_best.map_or(Ok(false), |field| field.switch())?,
        },
        "curves" => Form::Curves(scores()?),
        "columns" => Form::Columns(scores()?),
        _ => Form::Scatter(shown(&show, quantity)?),
    })
}

/// The scores or the quantities in `list`. The callback `parse` reads one entry.
fn shown<T>(list: &Field<'_>, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    let texts = list.one_or_each(|field| field.text())?;
    require_distinct(list, "name", texts, |text| text.trim().into())?;
    list.one_or_each(|field| field.place(parse(field.text()?.trim())))
}

fn score<Q>(text: &str, quantity: &impl Fn(&str) -> Result<Q>) -> Result<Score<Q>> {
    if is_one_of(text, ["solved"]) {
        return Ok(Score::Solved);
    }
    let Some((statistic, name)) = text.split_once(' ') else {
        return Err(Error::new(format!(
            "{} is no score; use \"solved\", or a statistic and a quantity, such as \"median time\"",
            quoted(text)
        )));
    };
    let statistic = keyword("statistic", statistic, STATISTICS)?;
    let found = quantity(name.trim())?;
    if statistic == Statistic::Par2 && !is_one_of(name, ["time", "pushes"]) {
        return Err(Error::new("PAR-2 needs a limit; use it for time or pushes"));
    }
    Ok(Score::Of(statistic, found))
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
