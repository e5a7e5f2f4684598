//! From a study file to a study.

use std::path::Path;
use std::time::Duration;

use super::plan::{Benchmark, Contender, Source, Study};
use crate::error::{Error, Result};
use crate::generators::{Generator, PARAMETERS};
use crate::input::{Field, Table, Value, decode, keyword, quoted, read_bytes, source_name};
use crate::options::{Limits, Options, Strategy};
use crate::problem::{check_version, read_problems};
use crate::text::plain;

const BUILT_IN: [(&str, &str); 4] = [
    ("paper", include_str!("../../studies/paper.toml")),
    ("scaling", include_str!("../../studies/scaling.toml")),
    ("requests", include_str!("../../studies/requests.toml")),
    ("placed", include_str!("../../studies/placed.toml")),
];
const MAX_RUNS: u64 = 10_000_000;
const MAX_POINTS: usize = 100_000;

/// What a benchmark inherits from the top of the file.
#[derive(Clone)]
struct Settings {
    seeds: Vec<u64>,
    limits: Limits,
    repetitions: u32,
}

impl Study {
    /// Reads the built-in study `paper`, `scaling`, `requests` or `placed`, or else the study file at that path; `-` is standard input.
    /// It may name the built-in strategies and those in `extra`.
    pub fn load(name_or_path: impl AsRef<Path>, extra: &[Strategy]) -> Result<Self> {
        let path = name_or_path.as_ref();
        if let Some((_, text)) = BUILT_IN.iter().find(|(name, _)| path.as_os_str().eq_ignore_ascii_case(name)) {
            return Self::from_toml(text, extra);
        }
        if !path.exists() && path.extension().is_none() && path != Path::new("-") {
            return Err(Error::new("no such study; use paper, scaling, requests, placed or the path of a .toml file")
                .in_file(path.display()));
        }
        let folder = path.parent().unwrap_or(Path::new(""));
        let name = path.file_stem().filter(|&stem| stem != "-").map_or("study".into(), |stem| stem.to_string_lossy());
        let read = decode(&read_bytes(path)?).and_then(|text| study(&text, &name, folder, extra));
        read.map_err(|error| error.in_file(source_name(path)))
    }

    /// Reads a study from its text. Problem files are looked for from the current folder.
    pub fn from_toml(text: &str, extra: &[Strategy]) -> Result<Self> {
        study(text, "study", Path::new(""), extra)
    }
}

fn study(text: &str, default_name: &str, folder: &Path, extra: &[Strategy]) -> Result<Study> {
    let value = Value::from_toml(text)?;
    let keys = ["version", "name", "baseline", "seeds", "limits", "repetitions", "strategies", "benchmarks"];
    check_version(&Field::root(&value).open_table(&keys)?)?;
    let table = Field::root(&value).table(&keys)?;
    let known = [extra, &Strategy::builtin()].concat();
    let contenders = match table.get("strategies") {
        Some(field) => {
            distinct(&field, "label", field.each(|field| contender(&field, &known, folder))?, |it| it.label.clone())?
        }
        None => known.iter().map(|strategy| plain_contender(strategy.clone())).collect(),
    };
    // Only pushes are limited unless the file says otherwise, so that the counts repeat.
    let limits = Limits { time: None, pushes: 5_000_000, ..Limits::default() };
    let shared = settings(&table, &Settings { seeds: vec![0], limits, repetitions: 5 })?;
    let list = table.require("benchmarks")?;
    let benchmarks = list.each(|field| benchmark(&field, &shared, &contenders, folder))?;
    let benchmarks = distinct(&list, "name", benchmarks, |it| it.name.clone())?;
    let runs = |it: &Benchmark| {
        let (points, count) = it.source.size();
        [points, it.seeds.len(), it.contenders.len()]
            .into_iter()
            .fold(count, |runs, factor| runs.saturating_mul(factor as u64))
    };
    if benchmarks.iter().map(runs).fold(0, u64::saturating_add) > MAX_RUNS {
        return Err(list.error(format!("they come to over {MAX_RUNS} runs; split the study")));
    }
    let baseline = table.optional("baseline", |field| find_label(&field, &contenders))?.unwrap_or(0);
    let name = plain(table.optional("name", |field| field.text())?.unwrap_or(default_name).trim());
    Ok(Study { name, text: text.into(), baseline: contenders[baseline].label.clone(), contenders, benchmarks })
}

/// Refuses an empty list, and two items of one name.
fn distinct<T>(list: &Field<'_>, what: &str, items: Vec<T>, name: impl Fn(&T) -> String) -> Result<Vec<T>> {
    let mut names: Vec<_> = items.iter().map(|item| name(item).to_lowercase().replace('_', "-")).collect();
    names.sort_unstable();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(list.error(format!("{} stands twice; give each a {what} of its own", quoted(&pair[0])))),
        None if items.is_empty() => Err(list.error("the list is empty; add to it")),
        None => Ok(items),
    }
}

fn find_label(field: &Field<'_>, contenders: &[Contender]) -> Result<usize> {
    field.place(keyword("strategy label", field.text()?, contenders.iter().map(|it| it.label.as_str()).zip(0..)))
}

fn plain_contender(strategy: Strategy) -> Contender {
    Contender { label: plain(strategy.name()), options: Options::new(strategy), command: Vec::new() }
}

fn contender(field: &Field<'_>, known: &[Strategy], folder: &Path) -> Result<Contender> {
    let named = |field: &Field<'_>| field.place(Strategy::find(field.text()?, known)).map(plain_contender);
    if matches!(field.value, Value::Text(_)) {
        return named(field);
    }
    let keys = ["name", "label", "tie_break", "estimator", "ordering", "revisit", "effort", "optimal", "command"];
    let table = field.table(&keys)?;
    if let Some(command) = table.get("command") {
        let label = plain(field.table(&["label", "command"])?.require("label")?.text()?.trim());
        let folder = if folder.as_os_str().is_empty() { ".".into() } else { folder.to_string_lossy() };
        let words = command.each(|word| Ok(word.text()?.replace("{folder}", &folder)))?;
        if words.is_empty() {
            return Err(command.error("the list is empty; name a program"));
        }
        return Ok(Contender { label, options: Options::default(), command: words });
    }
    let mut contender = named(&table.require("name")?)?;
    let options = &mut contender.options;
    options.tie_break = table.optional("tie_break", |field| field.parse())?.unwrap_or(options.tie_break);
    options.estimator = table.optional("estimator", |field| field.parse())?.unwrap_or(options.estimator);
    options.order_sinks = table.optional("ordering", |field| field.switch())?.unwrap_or(options.order_sinks);
    options.revisit = table.optional("revisit", |field| field.switch())?.unwrap_or(options.revisit);
    options.effort = table.optional("effort", |field| field.integer(0..=u32::MAX))?.unwrap_or(options.effort);
    options.optimal = table.optional("optimal", |field| field.switch())?.unwrap_or(options.optimal);
    for key in &keys[2..] {
        if let Some(value) = table.optional(key, |field| field.scalar())? {
            contender.label += &format!(" {key}={value}");
        }
    }
    contender.label = table.optional("label", |field| Ok(plain(field.text()?.trim())))?.unwrap_or(contender.label);
    Ok(contender)
}

fn settings(table: &Table<'_>, inherited: &Settings) -> Result<Settings> {
    let mut settings = inherited.clone();
    if let Some(field) = table.get("seeds") {
        settings.seeds =
            distinct(&field, "value", field.one_or_each(|seed| seed.integer(0..=u64::MAX))?, u64::to_string)?;
    }
    settings.repetitions =
        table.optional("repetitions", |field| field.integer(1..=100_000))?.unwrap_or(settings.repetitions);
    if let Some(table) = table.optional("limits", |field| field.table(&["pushes", "seconds", "memory_mib"]))? {
        let limits = &mut settings.limits;
        limits.pushes = table.optional("pushes", |field| field.integer(0..=u64::MAX))?.unwrap_or(limits.pushes);
        limits.memory =
            table.optional("memory_mib", |field| Ok(field.integer(0..=1u64 << 40)? << 20))?.unwrap_or(limits.memory);
        let time = |field: Field<'_>| Ok(Duration::try_from_secs_f64(field.number(0.0..=f64::INFINITY)?).ok());
        limits.time = table.optional("seconds", time)?.unwrap_or(limits.time);
    }
    Ok(settings)
}

fn benchmark(field: &Field<'_>, shared: &Settings, contenders: &[Contender], folder: &Path) -> Result<Benchmark> {
    let common = ["name", "file", "strategies", "seeds", "limits", "repetitions"];
    let table = field.table(&[&common[..], &["family", "count"], &PARAMETERS.map(|(name, _)| name)].concat())?;
    let (default_name, source) = match (table.get("family"), table.get("file")) {
        (Some(family), None) => {
            let generator = family.place(Generator::new(family.text()?))?;
            let count = table.optional("count", |field| field.integer(1..=MAX_RUNS))?.unwrap_or(10);
            (generator.family().into(), Source::Family(sweep(&table, generator)?, count))
        }
        (None, Some(file)) => {
            field.table(&common)?;
            let path = folder.join(file.text()?);
            (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), Source::File(read_problems(path)?))
        }
        _ => return Err(field.error("give either \"family\" or \"file\"")),
    };
    let chosen = |list: Field<'_>| {
        distinct(&list, "label", list.each(|label| find_label(&label, contenders))?, |&index| {
            contenders[index].label.clone()
        })
    };
    let Settings { seeds, limits, repetitions } = settings(&table, shared)?;
    Ok(Benchmark {
        name: plain(table.optional("name", |field| field.text())?.unwrap_or(&default_name).trim()),
        contenders: table.optional("strategies", chosen)?.unwrap_or((0..contenders.len()).collect()),
        source,
        seeds,
        limits,
        repetitions,
    })
}

/// Every combination of the parameters' values.
fn sweep(table: &Table<'_>, generator: Generator) -> Result<Vec<(String, Generator)>> {
    let mut points = vec![(String::new(), generator)];
    for (name, field) in PARAMETERS.iter().filter_map(|&(name, _)| Some((name, table.get(name)?))) {
        let values = distinct(&field, "value", field.one_or_each(|value| value.scalar())?, String::clone)?;
        if points.len() * values.len() > MAX_POINTS {
            return Err(field.error(format!("the sweep has over {MAX_POINTS} points; split the study")));
        }
        let set = |((text, generator), value): (&(String, Generator), &String)| {
            let mut generator = generator.clone();
            field.place(generator.set(name, value))?;
            Ok((format!("{text} {name}={value}").trim_start().to_owned(), generator))
        };
        points = points
            .iter()
            .flat_map(|point| values.iter().map(move |value| (point, value)))
            .map(set)
            .collect::<Result<_>>()?;
    }
    Ok(points)
}
